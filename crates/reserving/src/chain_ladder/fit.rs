use ndarray::Array2;

use super::projection::{Projection, Variance};
use super::reserve::{Reserve, RunOff, all_finite};
use super::steps::Steps;
use super::{ChainLadder, Diagnostics, Step};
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
/// All errors are `None` if no step has two link ratios, and those of prediction also after an
/// [`ExposureMethod`](super::ExposureMethod).
#[derive(Debug, Clone)]
pub struct Fit {
    method: ChainLadder,
    triangle: Triangle,
    steps: Steps,
    origins: Vec<Reserve>,
    total: Reserve,
    run_off: RunOff,
    warnings: Vec<Warning>,
    prior: Option<Prior>,
}

/// What an exposure method puts in the place of the latest amounts.
#[derive(Debug, Clone)]
struct Prior {
    starts: Vec<f64>,
    loss_ratio: f64,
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
        Ok(Self { method, triangle, steps, origins, total, run_off, warnings, prior: None })
    }

    /// The same steps, taken from other amounts than the latest.
    pub(super) fn restarted(&self, starts: Vec<f64>, loss_ratio: f64) -> Result<Self, Error> {
        let mut fit = Self { prior: Some(Prior { starts, loss_ratio }), ..self.clone() };
        let reserve = |origin: usize| {
            let (age, latest) = fit.triangle.latest(origin);
            let growth = fit.steps.factors[age..].iter().product::<f64>() - 1.0;
            Reserve { latest, ultimate: latest + fit.start(origin) * growth, variance: None }
        };
        fit.origins = (0..self.origins.len()).map(reserve).collect();
        fit.total = Reserve {
            ultimate: fit.origins.iter().map(Reserve::ultimate).sum(),
            variance: None,
            ..fit.total
        };
        fit.run_off = fit.run_off_at(None)?;
        fit.warnings.retain(|warning| !matches!(warning, Warning::ZeroLatest | Warning::NoTailError));
        if fit.total.is_finite() && loss_ratio.is_finite() { Ok(fit) } else { Err(Error::Overflow) }
    }

    /// The same fit, given the σ of the last step, which rests on the oldest origin alone.
    pub(crate) fn with_last_sigma(mut self, sigma: f64) -> Result<Self, Error> {
        let last = self.factors().len() - 1;
        let before = self.triangle.latest(0).1 / self.steps.factors[last];
        (self.steps.sigmas[last], self.steps.ses[last]) =
            (sigma, if before > 0.0 { sigma / before.sqrt() } else { 0.0 });
        Self::new(self.method, self.triangle, self.steps, self.warnings)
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
        self.run_off_at(Some(curve))
    }

    /// The loss ratio, given or estimated, if this is the result of an [`ExposureMethod`](super::ExposureMethod).
    pub fn loss_ratio(&self) -> Option<f64> {
        self.prior.as_ref().map(|prior| prior.loss_ratio)
    }

    /// Tests the assumptions behind the factors and their errors.
    pub fn diagnostics(&self) -> Diagnostics {
        Diagnostics::new(self)
    }

    /// The triangle by origin and age, with each origin projected from its latest cell to the last age.
    /// A missing cell before the latest stays NaN.
    pub fn completed(&self) -> Array2<f64> {
        let mut square = self.triangle.to_array();
        for (origin, mut row) in square.rows_mut().into_iter().enumerate() {
            let ((age, latest), mut amount) = (self.triangle.latest(origin), self.start(origin));
            for (step, factor) in self.factors().iter().enumerate().skip(age) {
                amount *= factor;
                row[step + 1] = amount + (latest - self.start(origin));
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

    /// The amount from which an origin is projected.
    fn start(&self, origin: usize) -> f64 {
        self.prior.as_ref().map_or(self.origins[origin].latest, |prior| prior.starts[origin])
    }

    fn run_off_at(&self, curve: Option<&Curve>) -> Result<RunOff, Error> {
        let projection =
            Projection::new(&self.triangle, &self.steps, self.method.average, |origin| self.start(origin));
        RunOff::new(projection.outlook(curve), self.total.variance.is_some())
    }

    fn without_tail<'a>(&self, values: &'a [f64]) -> &'a [f64] {
        &values[..self.triangle.age_count() - 1]
    }
}
