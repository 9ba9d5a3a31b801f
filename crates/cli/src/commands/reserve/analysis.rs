//! The calls to the libraries, segment by segment.

use qmc_core::{Estimate, Sample};
use rayon::prelude::*;
use reserving::{Bootstrap, ChainLadder, Fit, Month, Portfolio, RunOff, Segment, Triangle, Warning};
use valuation::{CostOfCapital, Gaussian};

use super::{Discount, Flags};
use crate::run::{Failure, Progress, Run};

/// The levels of the bootstrap's quantiles.
pub(super) const LEVELS: [f64; 6] = [0.5, 0.75, 0.9, 0.95, 0.99, 0.995];
/// Above this many simulations, segments take turns on all threads, so that one sample is held at a time.
const MOST_SIMULATIONS_SIDE_BY_SIDE: u64 = 100_000;

/// The methods that the flags ask for.
pub(super) struct Analysis<'a> {
    flags: &'a Flags,
    discount: &'a Discount,
    method: ChainLadder,
    capital: CostOfCapital,
    seed: u64,
    wants_histogram: bool,
}

/// What became of one segment.
pub(super) struct Outcome<'a> {
    pub(super) segment: &'a Segment,
    /// The results, or the reason why there are none.
    pub(super) result: Result<Reserved<'a>, String>,
}

/// The results for a segment that could be fitted.
pub(super) struct Reserved<'a> {
    pub(super) triangle: &'a Triangle,
    pub(super) fit: Fit,
    discounted: Option<RunOff>,
    pub(super) best_estimate: f64,
    pub(super) margin: Option<f64>,
    pub(super) value: Option<f64>,
    /// The bootstrap if it was asked for, or the reason why it could not run.
    pub(super) bootstrap: Option<Result<Simulated, String>>,
}

/// What is kept of a segment's simulations.
pub(super) struct Simulated {
    pub(super) scale: f64,
    pub(super) mean: Estimate,
    pub(super) sd: f64,
    /// One for each of [`LEVELS`].
    pub(super) quantiles: Vec<Estimate>,
    /// The left end, right end and percentage of each bin. Empty unless a report is wanted.
    pub(super) histogram: Vec<(f64, f64, f64)>,
    pub(super) warnings: Vec<Warning>,
}

impl<'a> Analysis<'a> {
    pub(super) fn new(flags: &'a Flags, discount: &'a Discount, run: &Run) -> Result<Self, Failure> {
        let method = flags.tail.apply(flags.factors.chain_ladder());
        method.check().map_err(Failure::input)?;
        let capital =
            CostOfCapital::new(flags.value.level, flags.value.cost_of_capital).map_err(Failure::input)?;
        Ok(Self { flags, discount, method, capital, seed: run.seed(), wants_histogram: run.wants_report() })
    }

    /// The outcome of every segment, in order. Fails only if they all do.
    pub(super) fn run<'p>(&self, portfolio: &'p Portfolio) -> Result<Vec<Outcome<'p>>, Failure> {
        let exclusions = self.exclusions(portfolio)?;
        let segments = portfolio.segments();
        let units = self.flags.simulations.unwrap_or(1);
        let label = if self.flags.simulations.is_some() { "Simulating" } else { "Fitting" };
        let progress = Progress::new(label, segments.len() as u64 * units);
        let outcome = |segment| {
            let part = std::sync::Arc::new(progress.part(units));
            let listener = part.clone();
            let result = self.reserve(segment, &exclusions, move |done, total| listener(done, total));
            part(1, 1);
            Outcome { segment, result }
        };
        let outcomes: Vec<_> = match units > MOST_SIMULATIONS_SIDE_BY_SIDE {
            true => segments.iter().map(outcome).collect(),
            false => segments.par_iter().map(outcome).collect(),
        };
        match outcomes.first() {
            Some(first @ Outcome { result: Err(reason), .. })
                if outcomes.iter().all(|o| o.result.is_err()) =>
            {
                Err(Failure::Input(match first.segment.key() {
                    [] => reason.clone(),
                    _ => format!("no segment could be reserved; {}: {reason}", first.name(portfolio)),
                }))
            }
            _ => Ok(outcomes),
        }
    }

    /// The origin and age of each `--exclude`, which must start a pair in some segment.
    fn exclusions(&self, portfolio: &Portfolio) -> Result<Vec<(Month, u32)>, Failure> {
        let triangles = || portfolio.segments().iter().filter_map(|segment| segment.triangle().ok());
        if triangles().next().is_none() {
            // Why no segment could be read is the more useful message.
            return Ok(Vec::new());
        }
        let find = |text: &String| {
            // A label may hold colons itself, as a date with a time does.
            (text.match_indices(':'))
                .filter_map(|(at, _)| portfolio.locate(text[..at].trim(), text[at + 1..].trim()))
                .find(|&(origin, age)| triangles().any(|triangle| triangle.has_pair(origin, age)))
                .ok_or_else(|| {
                    Failure::input(format!(
                        "--exclude `{text}` matches no link ratio; give the origin and development of the \
                         cell that the ratio starts from, labelled as in the file"
                    ))
                })
        };
        self.flags.factors.exclude.iter().map(find).collect()
    }

    fn reserve<'p>(
        &self,
        segment: &'p Segment,
        exclusions: &[(Month, u32)],
        progress: impl Fn(u64, u64) + Send + Sync + 'static,
    ) -> Result<Reserved<'p>, String> {
        let triangle = segment.triangle().map_err(reason)?;
        let fit = (exclusions.iter().filter(|&&(origin, age)| triangle.has_pair(origin, age)))
            .fold(self.method.clone(), |method, &(origin, age)| method.with_exclusion(origin, age))
            .fit(triangle)
            .map_err(reason)?;
        let discounted = self.discount.curve.as_ref().map(|curve| fit.discounted_run_off(curve));
        let discounted = discounted.transpose().map_err(reason)?;
        let run_off = discounted.as_ref().unwrap_or(fit.run_off());
        let valuation = (run_off.errors())
            .map(|errors| self.capital.value(&Gaussian::from_yearly_errors(run_off.payments(), errors)?))
            .transpose()
            .map_err(reason)?;
        let bootstrap = self.flags.simulations.map(|simulations| {
            self.simulate(&Bootstrap::new(simulations).with_seed(self.seed).with_progress(progress), &fit)
        });
        Ok(Reserved {
            best_estimate: valuation
                .as_ref()
                .map_or_else(|| run_off.payments().iter().sum(), |v| v.best_estimate()),
            margin: valuation.as_ref().map(|valuation| valuation.margin()),
            value: valuation.as_ref().map(|valuation| valuation.value()),
            triangle,
            fit,
            discounted,
            bootstrap,
        })
    }

    fn simulate(&self, bootstrap: &Bootstrap, fit: &Fit) -> Result<Simulated, String> {
        let distribution = bootstrap.run(fit).map_err(reason)?;
        let sample = distribution.sample();
        Ok(Simulated {
            scale: distribution.scale(),
            mean: sample.mean(),
            sd: sample.sd(),
            quantiles: sample.quantiles(&LEVELS).map_err(reason)?,
            histogram: if self.wants_histogram {
                central_histogram(sample).map_err(reason)?
            } else {
                Vec::new()
            },
            warnings: distribution.warnings().to_vec(),
        })
    }
}

fn reason(error: impl ToString) -> String {
    error.to_string()
}

/// Bins between the 0.1% and 99.9% quantiles: a few wild draws would squeeze all others into one bin.
fn central_histogram(sample: &Sample) -> Result<Vec<(f64, f64, f64)>, qmc_core::Error> {
    let ends = sample.quantiles(&[0.001, 0.999])?;
    let (low, high, draws) = (ends[0].value, ends[1].value, sample.values().len() as f64);
    if low >= high {
        return Ok(Vec::new());
    }
    let bins = (draws.sqrt() as usize).min(50);
    let width = (high - low) / bins as f64;
    let mut counts = vec![0_u32; bins];
    for value in sample.values().iter().filter(|value| (low..=high).contains(value)) {
        counts[(((value - low) / width) as usize).min(bins - 1)] += 1;
    }
    let edge = |bin: usize| low + bin as f64 * width;
    Ok((0..bins).map(|bin| (edge(bin), edge(bin + 1), 100.0 * f64::from(counts[bin]) / draws)).collect())
}

impl Outcome<'_> {
    /// The segment's key in words, such as `line=motor, company=7`.
    pub(super) fn name(&self, portfolio: &Portfolio) -> String {
        let pairs = portfolio.key_columns().iter().zip(self.segment.key());
        pairs.map(|(column, value)| format!("{column}={value}")).collect::<Vec<_>>().join(", ")
    }
}

impl Reserved<'_> {
    /// The run-off in present values.
    pub(super) fn discounted(&self) -> &RunOff {
        self.discounted.as_ref().unwrap_or(self.fit.run_off())
    }

    pub(super) fn simulated(&self) -> Option<&Simulated> {
        self.bootstrap.as_ref()?.as_ref().ok()
    }
}
