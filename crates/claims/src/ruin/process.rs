use qmc_core::check::{self, InvalidParameter};
use qmc_core::roots;

use super::flow::Flow;
use crate::{Distribution, Error};

/// An insurer's surplus in the renewal model.
///
/// Between claims the surplus x grows at the rate c + r·x, with the premium c and the interest r. After each waiting
/// time W it drops by a claim Y, all independent, and a whole W passes before the first. Exponential waits make it the
/// Cramér-Lundberg model. Ruin is the first time that the surplus is strictly below 0.
///
/// ```
/// use claims::{Distribution, Surplus};
///
/// let process = Surplus::new(1.25, Distribution::exponential(1.0)?, Distribution::exponential(1.0)?)?;
/// assert!(process.adjustment_coefficient()?.is_some_and(|r| (r - 0.2).abs() < 1e-14));
/// # Ok::<(), claims::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Surplus {
    pub(crate) premium: f64,
    pub(crate) waiting: Distribution,
    pub(crate) severity: Distribution,
    pub(crate) interest: f64,
    pub(crate) barrier: Option<f64>,
    pub(crate) smoothing: f64,
}

impl Surplus {
    /// From the premium per unit of time, the time between claims and the size of a claim.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the premium is positive, and waits and claims are never negative and not always 0.
    pub fn new(premium: f64, waiting: Distribution, severity: Distribution) -> Result<Self, Error> {
        check::above("premium", premium, 0.0)?;
        check::that("premium", premium, (1e-100..=1e100).contains(&premium), "from 1e-100 to 1e100")?;
        for (name, law) in [("waiting", &waiting), ("severity", &severity)] {
            law.never_negative(name)?;
            if law.support().1 == 0.0 {
                return Err(
                    InvalidParameter::new(name, "a distribution with a positive mean", "always 0").into()
                );
            }
        }
        Ok(Self { premium, waiting, severity, interest: 0.0, barrier: None, smoothing: 0.0 })
    }

    /// The interest r ≥ 0 that the surplus earns, continuously compounded; none unless set.
    #[must_use]
    pub fn with_interest(self, interest: f64) -> Self {
        Self { interest, ..self }
    }

    /// A dividend barrier a > 0: all surplus above it is paid out at once.
    #[must_use]
    pub fn with_barrier(self, barrier: f64) -> Self {
        Self { barrier: Some(barrier), ..self }
    }

    /// Slows the growth to 0 over the last ε below the barrier, by the factor z³·(10 − 15z + 6z²) at z = (a − x)/ε.
    #[must_use]
    pub fn with_smoothing(self, smoothing: f64) -> Self {
        Self { smoothing, ..self }
    }

    /// The root R > 0 of E exp(RY)·E exp(−RcW) = 1. Without a barrier, ruin has at most the probability exp(−Rx).
    ///
    /// Interest and the barrier play no part in it. There is none if c·E W ≤ E Y, if the claims have a heavy tail, or
    /// if no claim can exceed the premium earned while waiting for it.
    ///
    /// # Errors
    /// Those of [`Distribution::cumulant`] for the waiting time.
    pub fn adjustment_coefficient(&self) -> Result<Option<f64>, Error> {
        let (drift, decay) =
            (self.severity.mean() - self.premium * self.waiting.mean(), self.severity.decay_rate());
        if !(decay > 0.0 && drift < 0.0 && self.can_fall()) {
            return Ok(None);
        }
        // The sum of the cumulants is convex and 0 at 0, so its quotient by R rises, from the drift.
        let slope = |r: f64| {
            let claim = self.severity.cumulant(r).unwrap_or(f64::INFINITY);
            Ok::<_, Error>(if claim.is_finite() {
                (claim + self.waiting.cumulant(-r * self.premium)?) / r
            } else {
                claim
            })
        };
        let (mut low, mut high) = (0.0, (1.0 / self.severity.mean()).min(decay));
        while slope(high)? < 0.0 {
            (low, high) = (high, (2.0 * high).min(decay));
            if high * self.severity.mean() > 1e15 {
                return Ok(None);
            }
        }
        let root = roots::find(|r| if r == 0.0 { drift } else { slope(r).unwrap_or(f64::NAN) }, low, high)?;
        // A cumulant may leap from below the line to ∞ without meeting it.
        Ok(slope(root.value + root.error)?.is_finite().then_some(root.value))
    }

    pub(super) fn check(&self) -> Result<(), InvalidParameter> {
        check::at_least("interest", self.interest, 0.0)?;
        check::at_least("smoothing", self.smoothing, 0.0)?;
        let Some(barrier) = self.barrier else {
            return check::that("smoothing", self.smoothing, self.smoothing == 0.0, "0 without a `barrier`")
                .map(drop);
        };
        check::above("barrier", barrier, 0.0)?;
        let requirement = format_args!("at most the `barrier`, which is {barrier}");
        check::that("smoothing", self.smoothing, self.smoothing <= barrier, requirement).map(drop)
    }

    /// Whether a claim can exceed the premium earned while waiting for it.
    fn can_fall(&self) -> bool {
        self.severity.support().1 > self.premium * self.waiting.support().0
    }

    /// Whether the premium is at most the claims in the long run, with no interest to make up for it.
    pub(super) fn is_unprofitable(&self) -> bool {
        let income = self.premium * self.waiting.mean();
        self.interest == 0.0
            && income.is_finite()
            && income * (1.0 - 1e-14) <= self.severity.mean()
            && self.can_fall()
    }

    /// Whether there is a barrier from which a run of the largest claims after the shortest waits leads to ruin.
    /// Then that run comes sooner or later.
    pub(super) fn is_doomed_by_barrier(&self) -> bool {
        let Some(barrier) = self.barrier else { return false };
        let (wait, claim, flow) = (self.waiting.support().0, self.severity.support().1, Flow::new(self));
        let worst_step =
            |&surplus: &f64| Some(flow.after(surplus, wait) - claim).filter(|&next| next < surplus);
        wait == 0.0
            || (self.interest == 0.0 && self.can_fall())
            || std::iter::successors(Some(barrier), worst_step).take(100_000).any(|surplus| surplus < 0.0)
    }
}
