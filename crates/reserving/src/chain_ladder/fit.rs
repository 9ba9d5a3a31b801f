use ndarray::Array2;

use super::projection::{Outlook, Projection, Variance};
use super::steps::Steps;
use super::{ChainLadder, Step};
use crate::{Curve, Error, Triangle, Warning};

/// A triangle projected by the [`ChainLadder`]: factors, reserves, errors and run-off.
///
/// # Errors of prediction
/// Let B be the projected amount from which origin i starts step k, and H what one more unit after that step
/// adds to the outcome: the product of the later factors, or the like sum of discounted payments. Each step
/// ends in some future year. After t years the variance that is left is
///
/// ```text
/// V(t) = Σₖ σₖ²·Σᵢ H²·|B|^(2 − α)  +  Σₖ uₖ(t)·(Σᵢ H·B)²        over the steps that end after year t
/// uₖ(t) = uₖ·σₖ² / (σₖ² + uₖ·Σᵢ |B|^α)                          over the steps that have ended by then
/// ```
///
/// The two sums in V(0) are Mack's process and parameter variances. V(t − 1) − V(t) is the variance of year t's
/// claims development result, the change in the estimated ultimate; for t = 1 it is the one-year variance of
/// Merz and Wüthrich. The yearly variances add up to Mack's. The formula is a first-order one, in which the
/// outcome is linear in each step's surprise. It divides by no amount or factor, so zeros do no harm.
///
/// All errors are `None` if no step has two link ratios.
#[derive(Debug, Clone)]
pub struct Fit {
    method: ChainLadder,
    triangle: Triangle,
    steps: Steps,
    origins: Vec<Reserve>,
    total: Reserve,
    run_off: RunOff,
    warnings: Vec<Warning>,
}

impl Fit {
    pub(super) fn new(
        method: ChainLadder,
        triangle: Triangle,
        steps: Steps,
        mut warnings: Vec<Warning>,
    ) -> Result<Self, Error> {
        let projection =
            Projection::new(&triangle, &steps, method.average, |origin| triangle.latest(origin).1);
        let outlook = projection.outlook(None);
        let reserve = |(origin, variance): (usize, &Variance)| {
            let (age, latest) = triangle.latest(origin);
            let ultimate = steps.factors[age..].iter().fold(latest, |amount, factor| amount * factor);
            Reserve { latest, ultimate, variance: steps.has_errors.then_some(*variance) }
        };
        let origins: Vec<Reserve> = outlook.origins.iter().enumerate().map(reserve).collect();
        let total = Reserve {
            latest: origins.iter().map(Reserve::latest).sum(),
            ultimate: origins.iter().map(Reserve::ultimate).sum(),
            variance: steps.has_errors.then_some(outlook.total),
        };
        let estimates = [&steps.factors, &steps.sigmas, &steps.ses].into_iter().flatten();
        if !(origins.iter().chain([&total]).all(Reserve::is_finite) && all_finite(estimates)) {
            return Err(Error::Overflow);
        }

        if origins
            .iter()
            .enumerate()
            .any(|(origin, reserve)| reserve.latest == 0.0 && projection.is_open(origin))
        {
            warnings.push(Warning::ZeroLatest);
        }
        if outlook.payments.is_empty() {
            warnings.push(Warning::NothingToPay);
        }
        warnings.sort_unstable();
        warnings.dedup();
        let run_off = RunOff::new(outlook, steps.has_errors)?;
        Ok(Self { method, triangle, steps, origins, total, run_off, warnings })
    }

    /// The triangle that was fitted.
    pub fn triangle(&self) -> &Triangle {
        &self.triangle
    }

    /// The factor from each age to the next, without the tail.
    pub fn factors(&self) -> &[f64] {
        self.without_tail(&self.steps.factors)
    }

    /// The σ of each step, estimated or filled in, without the tail.
    pub fn sigmas(&self) -> Option<&[f64]> {
        self.steps.has_errors.then(|| self.without_tail(&self.steps.sigmas))
    }

    /// The standard error √u of each factor, without the tail.
    pub fn factor_ses(&self) -> Option<&[f64]> {
        self.steps.has_errors.then(|| self.without_tail(&self.steps.ses))
    }

    /// The step beyond the last age. Without a tail its factor is 1.
    pub fn tail(&self) -> Step {
        let (steps, last) = (&self.steps, self.factors().len());
        Step {
            factor: steps.factors[last],
            sigma: steps.has_errors.then_some(steps.sigmas[last]),
            se: steps.has_errors.then_some(steps.ses[last]),
        }
    }

    /// The reserve of each origin, in the triangle's order.
    pub fn origins(&self) -> &[Reserve] {
        &self.origins
    }

    /// The reserve of all origins together. They share their factors, so its variance is not the sum of theirs.
    pub fn total(&self) -> &Reserve {
        &self.total
    }

    /// The reserve and its error, spread over the future years.
    pub fn run_off(&self) -> &RunOff {
        &self.run_off
    }

    /// The run-off in today's money. Each payment is discounted from the middle of its step.
    ///
    /// # Errors
    /// [`Error::Overflow`] if a rate is so close to −1 that the amounts leave the range of `f64`.
    pub fn discounted_run_off(&self, curve: &Curve) -> Result<RunOff, Error> {
        let latest = |origin: usize| self.origins[origin].latest;
        let projection = Projection::new(&self.triangle, &self.steps, self.method.average, latest);
        RunOff::new(projection.outlook(Some(curve)), self.steps.has_errors)
    }

    /// The triangle by origin and age, with each origin projected from its latest cell to the last age.
    /// A missing cell before the latest stays NaN.
    pub fn completed(&self) -> Array2<f64> {
        let mut square = self.triangle.to_array();
        for (origin, mut row) in square.rows_mut().into_iter().enumerate() {
            for (step, factor) in self.factors().iter().enumerate().skip(self.triangle.latest(origin).0) {
                row[step + 1] = row[step] * factor;
            }
        }
        square
    }

    /// What a reader of these results should know, each kind once.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(crate) fn method(&self) -> &ChainLadder {
        &self.method
    }

    fn without_tail<'a>(&self, values: &'a [f64]) -> &'a [f64] {
        &values[..self.triangle.age_count() - 1]
    }
}

/// What is still to be paid for one origin, or for all.
#[derive(Debug, Clone, Copy)]
pub struct Reserve {
    latest: f64,
    ultimate: f64,
    variance: Option<Variance>,
}

impl Reserve {
    /// The last known cumulative amount.
    pub fn latest(&self) -> f64 {
        self.latest
    }

    /// The expected cumulative amount when all is paid.
    pub fn ultimate(&self) -> f64 {
        self.ultimate
    }

    /// The ultimate less the latest amount.
    pub fn reserve(&self) -> f64 {
        self.ultimate - self.latest
    }

    /// Mack's standard error of prediction: the root of the summed squares of the process and parameter errors.
    pub fn se(&self) -> Option<f64> {
        self.variance.map(|variance| (variance.process + variance.parameter).sqrt())
    }

    /// The error from the randomness of future claims, were the factors known.
    pub fn process_se(&self) -> Option<f64> {
        self.variance.map(|variance| variance.process.sqrt())
    }

    /// The error from estimating the factors.
    pub fn parameter_se(&self) -> Option<f64> {
        self.variance.map(|variance| variance.parameter.sqrt())
    }

    /// The standard error of the change in the estimated ultimate over the next twelve months.
    pub fn one_year_se(&self) -> Option<f64> {
        self.variance.map(|variance| root(variance.first_year))
    }

    fn is_finite(&self) -> bool {
        self.reserve().is_finite() && self.se().is_none_or(f64::is_finite)
    }
}

/// Expected payments and errors for each year after the valuation date, up to the last step of any origin.
#[derive(Debug, Clone, PartialEq)]
pub struct RunOff {
    payments: Vec<f64>,
    errors: Option<Vec<f64>>,
}

impl RunOff {
    fn new(outlook: Outlook, has_errors: bool) -> Result<Self, Error> {
        let Outlook { payments, yearly_variances, .. } = outlook;
        let errors = has_errors.then(|| yearly_variances.iter().copied().map(root).collect());
        let run_off = Self { payments, errors };
        (run_off.total().is_finite() && all_finite(&yearly_variances))
            .then_some(run_off)
            .ok_or(Error::Overflow)
    }

    /// The expected payment in each year.
    pub fn payments(&self) -> &[f64] {
        &self.payments
    }

    /// The standard error of each year's change in the estimate of all payments, past and future.
    pub fn errors(&self) -> Option<&[f64]> {
        self.errors.as_deref()
    }

    /// The sum of the payments: the reserve or, if they are discounted, its present value.
    pub fn total(&self) -> f64 {
        self.payments.iter().fold(0.0, |sum, payment| sum + payment)
    }
}

/// The root of a variance that rounding may have left just below 0.
fn root(variance: f64) -> f64 {
    variance.max(0.0).sqrt()
}

fn all_finite<'a>(values: impl IntoIterator<Item = &'a f64>) -> bool {
    values.into_iter().all(|value| value.is_finite())
}
