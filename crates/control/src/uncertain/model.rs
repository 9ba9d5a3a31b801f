use qmc_core::{Estimate, roots};

use super::UncertainProcess;
use crate::checks::{amount, refuse_any};
use crate::dividends::Exponents;
use crate::{DividendModel, Error, Problem};

/// The barriers that are compared before the best of them is polished.
const SCANNED: u32 = 64;

/// A [`DividendModel`] whose surplus also gains a·dU, for the retention a and an [`UncertainProcess`] U.
///
/// On the α-path of U this is the same model with another drift. There are three ways to value it, which differ:
/// - [at one belief](Self::at_belief), as a pessimist or an optimist would;
/// - [at the mean drift](Self::at_mean_drift), which is what an equation of optimality gives if it takes the
///   expectation afresh at each instant;
/// - by the [expectation over all beliefs](Self::barrier_value), for a policy that is fixed beforehand.
///
/// # References
/// Mgobhozi (2015), *Combined impulse control and optimal stopping in insurance and interest rate theory*, doctoral
/// thesis, University of KwaZulu-Natal, chapters 6 and 7. Its equations of optimality are the second way. It values a
/// reward at a horizon with any retention, where we value the payments until ruin with a retention of at most 1.
///
/// # Examples
/// ```
/// use control::{DividendModel, DividendSolver, UncertainModel, UncertainProcess};
///
/// let model = UncertainModel::new(DividendModel::new(1.0, 2.0, 0.1)?, UncertainProcess::liu(0.5)?)?;
/// let cautious = DividendSolver::default().solve(&model.at_belief(0.1)?, [2.0])?.values()[0];
/// assert!(cautious.value < model.best_barrier(2.0)?.value.value);
/// # Ok::<(), control::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct UncertainModel {
    pub(super) model: DividendModel,
    pub(super) process: UncertainProcess,
}

/// The barrier with the greatest expected value over all beliefs.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct BestBarrier {
    /// Where it is.
    pub level: Estimate,
    /// Its expected value.
    pub value: Estimate,
}

impl UncertainModel {
    /// Adds the process to the model's surplus.
    ///
    /// # Errors
    /// [`Error::Parameter`] if the model is not sound.
    pub fn new(model: DividendModel, process: UncertainProcess) -> Result<Self, Error> {
        model.check()?;
        Ok(Self { model, process })
    }

    /// The drift on the α-path of this belief. It may be negative.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the belief is strictly between 0 and 1.
    pub fn drift_at(&self, belief: f64) -> Result<f64, Error> {
        Ok(self.model.drift + self.process.alpha_path(belief, 1.0)?)
    }

    /// The expected drift.
    pub fn mean_drift(&self) -> f64 {
        self.model.drift + self.process.mean_slope()
    }

    /// The ordinary model on the α-path of this belief. Where its drift is not positive, it is best to pay all the
    /// dividends at once, unless there are jumps, costs or a bounded rate. Consumption is still spread over time, since
    /// its utility is concave.
    ///
    /// # Errors
    /// As [`drift_at`](Self::drift_at).
    pub fn at_belief(&self, belief: f64) -> Result<DividendModel, Error> {
        Ok(DividendModel { drift: self.drift_at(belief)?, ..self.model.clone() })
    }

    /// The ordinary model at the expected drift. A Liu process has no effect on it.
    pub fn at_mean_drift(&self) -> DividendModel {
        DividendModel { drift: self.mean_drift(), ..self.model.clone() }
    }

    /// The expected value of paying out all above the `barrier`, from this `surplus`.
    ///
    /// Those dividends rise with the path, so this is the integral over α of their value at that belief. Lumps that wait
    /// for a threshold do not, and have no such rule.
    ///
    /// # Errors
    /// [`Error::Parameter`] for a negative amount, or a model with any feature but tax.
    pub fn barrier_value(&self, barrier: f64, surplus: f64) -> Result<Estimate, Error> {
        let (model, barrier, surplus) =
            (&self.model, amount("barrier", barrier)?, amount("surplus", surplus)?);
        let features = [
            ("problem", model.problem != Problem::Dividends),
            ("interest", model.interest > 0.0),
            ("fixed_cost", model.fixed_cost > 0.0),
            ("max_rate", model.max_rate.is_some()),
            ("reinsurance", model.has_reinsurance),
            ("jumps", model.jumps.is_some()),
            ("distress", model.distress.is_some()),
            ("stochastic_volatility", model.stochastic_volatility.is_some()),
        ];
        refuse_any(&features, "the expected value of a barrier")?;
        self.process
            .expectation(|slope| model.after_tax() * self.exponents(slope).barrier_value(barrier, surplus))
    }

    /// The barrier with the greatest [expected value](Self::barrier_value). Unlike the best at one belief, it depends on
    /// the surplus. From 0 every barrier is worth nothing, and this is the best from just above.
    ///
    /// # Errors
    /// As [`barrier_value`](Self::barrier_value).
    pub fn best_barrier(&self, surplus: f64) -> Result<BestBarrier, Error> {
        // No barrier above the best of every belief can be best. As a function of the drift, that peaks at 0.94·σ/√c.
        let step = self.model.volatility / self.model.discount.sqrt() / f64::from(SCANNED);
        // Above them all, more surplus adds the same to each and only drowns their differences. At 0 each is worth 0.
        let start = amount("surplus", surplus)?.clamp(1e-9 * step, f64::from(SCANNED + 1) * step);
        let mut best = (0.0, self.barrier_value(0.0, start)?.value);
        for barrier in (1..=SCANNED).map(|index| step * f64::from(index)) {
            let value = self.barrier_value(barrier, start)?.value;
            best = if value > best.1 { (barrier, value) } else { best };
        }
        let loss = |barrier| self.barrier_value(barrier, start).map_or(f64::NAN, |found| -found.value);
        let level = roots::minimum(loss, (best.0 - step).max(0.0), best.0 + step)?.location;
        Ok(BestBarrier { level, value: self.barrier_value(level.value, surplus)? })
    }

    fn exponents(&self, slope: f64) -> Exponents {
        Exponents::new(self.model.drift + slope, self.model.volatility, self.model.discount)
    }
}
