//! The exact value, by a recursion over the number of events so far.

use claims::Atom;
use qmc_core::Chunks;

use super::law::{NEGLIGIBLE, Row};
use super::{Counting, Counts};
use crate::step::{Atoms, Terms};
use crate::{Error, Method, Step, Valuation};

const MOST_TRANSITIONS: f64 = 1e9;

/// The probability of the states that are left out at each end. Each year's step leans towards the tail, so over many
/// years states matter that are far too rare to be seen.
const UNREACHED: f64 = 1e-30;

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

pub(super) fn value(counts: &Counts<'_, impl Counting>, terms: &Terms<'_>) -> Result<Valuation, Error> {
    let years = counts.payments.len();
    afford(counts.counting, years)?;
    let (mut later, mut means, mut states) =
        (Margins { first: 0, margins: vec![0.0] }, Vec::new(), Row::default());
    for time in (0..years).rev() {
        counts.counting.so_far(time).fill(&mut states, UNREACHED)?;
        let chunks = Chunks::new(states.probabilities.len() as u64, 64).map(|chunk| {
            let (mut row, mut losses) = (Row::default(), Vec::new());
            let step = |index: u64| {
                let so_far = states.first + index;
                let law = counts.counting.next(time, so_far);
                law.fill(&mut row, NEGLIGIBLE)?;
                let loss = |count: u64| counts.surprise(time, law.mean(), count) + later.at(so_far + count);
                losses.clear();
                losses.extend(row.counts().map(|(count, probability)| Atom::new(loss(count), probability)));
                Ok(terms.rule.cover(&Atoms::sorting(&mut losses))?.at(terms.rates[time]))
            };
            chunk.items().map(step).collect::<Result<Vec<Step>, Error>>()
        });
        let steps = chunks.into_iter().collect::<Result<Vec<_>, Error>>()?.concat();
        later = Margins { first: states.first, margins: steps.iter().map(Step::value).collect() };
        let mean = Step::mean_of(states.probabilities.iter().copied().zip(steps));
        means.push(mean.with_error(1e-12 * mean.capital().abs()));
        terms.progress.report((years - time) as u64, years as u64);
    }
    means.reverse();
    Ok(Valuation::new(Method::Exact, &counts.payments, &means))
}

/// Refuses a recursion that is too long, judging each year by the rows of a few of its states.
fn afford(counting: &impl Counting, years: usize) -> Result<(), Error> {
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
            return Err(Error::TooLarge {
                what: "the exact recursion",
                limit: "1e9 transitions; use the formula",
            });
        }
    }
    Ok(())
}
