//! The exact value, by a recursion over the number of events so far.

use claims::Atom;
use qmc_core::Chunks;

use super::law::{NEGLIGIBLE, Row};
use super::{Counting, Counts};
use crate::step::{Atoms, Terms};
use crate::{Error, Method, OneYear, Valuation};

const MOST_TRANSITIONS: f64 = 1e9;

/// The probability of the states that the first pass leaves out at each end.
const UNREACHED: f64 = 1e-30;

/// The share of all the years' capital within which two passes agree.
const SETTLED: f64 = 1e-10;

/// The margin of each state of one time. Beyond those that were valued it is taken to be flat.
struct Margins {
    first: u64,
    margins: Vec<f64>,
}

impl Margins {
    fn at(&self, so_far: u64) -> f64 {
        self.margins[(so_far.saturating_sub(self.first) as usize).min(self.margins.len() - 1)]
    }
}

/// Each year's step leans towards the tail, so over many years states matter that are far too rare to be seen. The range
/// of states is therefore widened until the value settles.
pub(super) fn value(counts: &Counts<impl Counting>, terms: &Terms<'_>) -> Result<Valuation, Error> {
    let years = counts.payments.len() as u64;
    let transitions = transitions(&counts.counting, counts.payments.len())?;
    let fewest = if UNREACHED * greatest_lean(terms) <= 1e-12 { 1 } else { 2 };
    let run = |passes: u64, widening: f64| {
        pass(counts, terms, widening, |done| {
            terms.progress.report((passes - 1) * years + done, passes.max(fewest) * years);
        })
    };
    let (mut valuation, mut passes, mut widening) = (run(1, 0.0)?, 1, 0.0);
    let mut is_settled = fewest == 1;
    while !is_settled {
        (passes, widening) = (passes + 1, 2.0 * widening + 0.25);
        if transitions * widening > MOST_TRANSITIONS {
            return Err(too_long());
        }
        let mut wider = run(passes, widening)?;
        let change = (wider.margin() - valuation.margin()).abs();
        let capital: f64 = wider.periods().iter().map(|period| period.capital().abs()).sum();
        is_settled = change <= SETTLED * (capital + wider.margin().abs()) || !change.is_finite();
        wider.error += change;
        valuation = wider;
    }
    Ok(valuation)
}

/// The greatest factor by which the steps of all years together can raise the weight of a path.
fn greatest_lean(terms: &Terms<'_>) -> f64 {
    match terms.rule.requirement.level().filter(|_| !terms.rule.needs_whole_law()) {
        Some(level) => terms.rates.iter().map(|rate| 2.0 + rate / (1.0 - level)).product(),
        None => f64::INFINITY,
    }
}

/// One recursion, whose range of states is longer at each end by the share `widening`. It reports the years done.
fn pass(
    counts: &Counts<impl Counting>,
    terms: &Terms<'_>,
    widening: f64,
    report: impl Fn(u64),
) -> Result<Valuation, Error> {
    let years = counts.payments.len();
    let (mut later, mut means, mut states) =
        (Margins { first: 0, margins: vec![0.0] }, Vec::new(), Row::default());
    for time in (0..years).rev() {
        let reached = counts.counting.so_far(time);
        reached.fill(&mut states, UNREACHED)?;
        let width = states.probabilities.len() as u64 - 1;
        let extra = (widening * width as f64).ceil() as u64;
        let (first, last) =
            (states.first.saturating_sub(extra), reached.most().min(states.first + width + extra));
        let chunks = Chunks::new(last - first + 1, 64).map(|chunk| {
            let (mut row, mut losses) = (Row::default(), Vec::new());
            let step = |index: u64| {
                let so_far = first + index;
                let law = counts.counting.next(time, so_far);
                law.fill(&mut row, NEGLIGIBLE)?;
                let loss = |count: u64| counts.surprise(time, law.mean(), count) + later.at(so_far + count);
                losses.clear();
                losses.extend(row.counts().map(|(count, probability)| Atom::new(loss(count), probability)));
                Ok(terms.rule.cover(&Atoms::sorting(&mut losses))?.at(terms.rates[time]))
            };
            chunk.items().map(step).collect::<Result<Vec<OneYear>, Error>>()
        });
        let steps = chunks.into_iter().collect::<Result<Vec<_>, Error>>()?.concat();
        later = Margins { first, margins: steps.iter().map(OneYear::value).collect() };
        let seen = steps.into_iter().skip((states.first - first) as usize);
        let mean = OneYear::mean_of(states.probabilities.iter().copied().zip(seen));
        means.push(mean.with_error(1e-12 * mean.capital().abs()));
        report((years - time) as u64);
    }
    means.reverse();
    Ok(Valuation::new(Method::Exact, &counts.payments, &means))
}

/// The length of a recursion, unless it is too long. Each year is judged by the rows of a few of its states.
fn transitions(counting: &impl Counting, years: usize) -> Result<f64, Error> {
    const PROBES: u64 = 8;
    let mut transitions = 0.0;
    for time in 0..years {
        let states = counting.so_far(time).row()?;
        let count = states.probabilities.len() as u64;
        for probe in 0..PROBES {
            let row = counting.next(time, states.first + count * (2 * probe + 1) / (2 * PROBES)).row()?;
            transitions += row.probabilities.len() as f64 * count as f64 / PROBES as f64;
        }
        if transitions > MOST_TRANSITIONS {
            return Err(too_long());
        }
    }
    Ok(transitions)
}

fn too_long() -> Error {
    Error::TooLarge { what: "the exact recursion", limit: "1e9 transitions; use the formula" }
}
