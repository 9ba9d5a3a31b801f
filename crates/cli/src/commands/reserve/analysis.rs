//! The calls to the libraries for one segment.

use qmc_core::{Estimate, Sample};
use reserving::{Fit, ReserveDistribution, RunOff, Test, Triangle};
use valuation::{CostOfCapital, Gaussian};

use super::Discount;
use crate::commands::triangles::{self, Method, Task, reason};

/// The levels of the bootstrap's quantiles.
pub(super) const LEVELS: [f64; 6] = [0.5, 0.75, 0.9, 0.95, 0.99, 0.995];

/// The methods that the flags ask for.
pub(super) struct Analysis<'a> {
    pub(super) method: Method,
    pub(super) discount: &'a Discount,
    pub(super) capital: CostOfCapital,
    pub(super) wants_histogram: bool,
}

pub(super) type Outcome<'a> = triangles::Outcome<'a, Reserved<'a>>;

/// The results for a segment that could be fitted.
pub(super) struct Reserved<'a> {
    pub(super) triangle: &'a Triangle,
    pub(super) fit: Fit,
    discounted: Option<RunOff>,
    pub(super) best_estimate: f64,
    pub(super) margin: Option<f64>,
    pub(super) value: Option<f64>,
    pub(super) calendar: Option<Test>,
    pub(super) correlation: Option<Test>,
    bootstrap: Option<Simulated>,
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
}

impl Analysis<'_> {
    pub(super) fn reserve<'p>(&self, task: &mut Task<'p>) -> Result<Reserved<'p>, String> {
        let fit = self.method.fit(task.triangle)?;
        let diagnostics = fit.diagnostics();
        task.warnings.extend(fit.warnings().iter().chain(diagnostics.warnings()));
        let discounted = self.discount.curve.as_ref().map(|curve| fit.discounted_run_off(curve));
        let discounted = discounted.transpose().map_err(reason)?;
        let run_off = discounted.as_ref().unwrap_or(fit.run_off());
        let valuation = (run_off.errors())
            .map(|errors| self.capital.value(&Gaussian::from_yearly_errors(run_off.payments(), errors)?))
            .transpose()
            .map_err(reason)?;
        Ok(Reserved {
            best_estimate: valuation
                .as_ref()
                .map_or_else(|| run_off.total(), |valuation| valuation.best_estimate()),
            margin: valuation.as_ref().map(|valuation| valuation.margin()),
            value: valuation.as_ref().map(|valuation| valuation.value()),
            bootstrap: task
                .simulate(&fit)
                .map(|simulated| self.keep(&simulated))
                .transpose()
                .map_err(reason)?,
            calendar: diagnostics.calendar(),
            correlation: diagnostics.correlation(),
            triangle: task.triangle,
            fit,
            discounted,
        })
    }

    fn keep(&self, distribution: &ReserveDistribution) -> Result<Simulated, qmc_core::Error> {
        let sample = distribution.sample();
        Ok(Simulated {
            scale: distribution.scale(),
            mean: sample.mean(),
            sd: sample.sd(),
            quantiles: sample.quantiles(LEVELS)?,
            histogram: if self.wants_histogram { central_histogram(sample)? } else { Vec::new() },
        })
    }
}

/// Bins between the 0.1% and 99.9% quantiles: a few wild draws would squeeze all others into one bin.
fn central_histogram(sample: &Sample) -> Result<Vec<(f64, f64, f64)>, qmc_core::Error> {
    let ends = sample.quantiles([0.001, 0.999])?;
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

impl Reserved<'_> {
    /// The run-off in present values.
    pub(super) fn discounted(&self) -> &RunOff {
        self.discounted.as_ref().unwrap_or(self.fit.run_off())
    }

    pub(super) fn simulated(&self) -> Option<&Simulated> {
        self.bootstrap.as_ref()
    }
}
