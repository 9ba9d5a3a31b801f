use qmc_core::quadrature::Adaptive;
use qmc_core::{Estimate, check};

use super::UncertainModel;
use crate::checks::{amount, refuse_any};
use crate::{Error, Problem};

/// The problem of planning the retention and the payments on given dates, up to a horizon T and with no ruin.
///
/// The owners' wealth Y solves a backward equation with the driver −c·Y and the end Y(T) = ω·X(T), so that
/// Y(0) = E[ω·exp(−cT)·X(T) + Σ exp(−c·tᵢ)·ξᵢ]. With k = 1 − tax and the fixed cost K, they maximise
///
/// ```text
/// Y(0) − ∫ a^ν/ν dt − Σ (k·ξᵢ − K)²
/// ```
///
/// A unit of surplus at the time t is worth P(t) = ω·exp(−cT + ρ·(T − t)), which is not random. So neither the noise
/// nor what is known of it matters, and with the mean drift μ the plan is
///
/// ```text
/// a(t) = min(1, (max(μ, 0)·P(t))^(1/(ν − 1)))        ξᵢ = max(0, K/k + (exp(−c·tᵢ) − P(tᵢ))/2k²)
/// ```
///
/// The penalties are not in units of money, so unlike the rest of the crate the plan depends on that unit.
///
/// # References
/// Mgobhozi (2015), doctoral thesis, University of KwaZulu-Natal, chapter 8. Its eq. (8.40) adds the squares and leaves
/// the dates free, which rewards ever larger and more frequent payments. Here the squares are subtracted, and the dates
/// are given.
///
/// # Examples
/// ```
/// use control::{DividendModel, ForwardBackward, UncertainModel, UncertainProcess};
///
/// let model = UncertainModel::new(DividendModel::new(1.0, 2.0, 0.1)?, UncertainProcess::liu(0.5)?)?;
/// let plan = ForwardBackward::new(3.0, [1.0, 2.0])?.with_terminal_weight(0.9).solve(&model, 2.0)?;
/// assert!(plan.payments()[0] > plan.payments()[1] && plan.retention(0.0)? < 1.0);
/// # Ok::<(), control::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ForwardBackward {
    horizon: f64,
    dates: Vec<f64>,
    terminal_weight: f64,
    penalty_power: f64,
}

/// The solution of a [`ForwardBackward`] problem.
#[derive(Debug, Clone, PartialEq)]
pub struct PaymentPlan {
    retention: Retention,
    payments: Vec<f64>,
    objective: Estimate,
}

/// What the best retention depends on.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Retention {
    horizon: f64,
    /// μ·P(0), or 0 for a loss, which fades at the rate of interest.
    profit: f64,
    interest: f64,
    power: f64,
}

impl ForwardBackward {
    /// Up to the `horizon`, with a payment on each of the `dates`.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the horizon is positive and each date is from 0 to it.
    pub fn new(horizon: f64, dates: impl AsRef<[f64]>) -> Result<Self, Error> {
        check::above("horizon", amount("horizon", horizon)?, 0.0)?;
        let dates = dates.as_ref().iter().map(|&date| check::within("dates", date, 0.0, horizon));
        Ok(Self {
            horizon,
            dates: dates.collect::<Result<_, _>>()?,
            terminal_weight: 1.0,
            penalty_power: 2.0,
        })
    }

    /// The weight ω ≥ 0 of the surplus that is left at the horizon; 1 unless set.
    #[must_use]
    pub fn with_terminal_weight(self, terminal_weight: f64) -> Self {
        Self { terminal_weight, ..self }
    }

    /// The power ν > 1 in the penalty on the retention; 2 unless set.
    #[must_use]
    pub fn with_penalty_power(self, penalty_power: f64) -> Self {
        Self { penalty_power, ..self }
    }

    /// The best plan from this surplus. The retention is chosen whether or not the model has reinsurance.
    ///
    /// # Errors
    /// [`Error::Parameter`] for a value out of range, or a model with distress, a bounded rate or another objective.
    pub fn solve(&self, model: &UncertainModel, surplus: f64) -> Result<PaymentPlan, Error> {
        let (drift, model) = (model.mean_drift(), &model.model);
        let features = [
            ("problem", model.problem != Problem::Dividends),
            ("max_rate", model.max_rate.is_some()),
            ("distress", model.distress.is_some()),
        ];
        refuse_any(&features, "a forward-backward plan")?;
        let power = check::above("penalty_power", self.penalty_power, 1.0)?;
        let growth = ((model.interest - model.discount) * self.horizon).exp();
        let worth = amount("terminal_weight", self.terminal_weight)? * growth;
        let retention = Retention {
            horizon: self.horizon,
            profit: drift.max(0.0) * worth,
            interest: model.interest,
            power,
        };

        let (after_tax, cost) = (model.after_tax(), model.fixed_cost);
        let mut objective = retention.total_gain()?;
        objective.value += worth * amount("surplus", surplus)?;
        let mut payments = Vec::new();
        for date in &self.dates {
            let margin = (-model.discount * date).exp() - worth * (-model.interest * date).exp();
            let payment = (cost / after_tax + margin / (2.0 * after_tax * after_tax)).max(0.0);
            objective.value += margin * payment - (after_tax * payment - cost).powi(2);
            payments.push(payment);
        }
        Ok(PaymentPlan { retention, payments, objective })
    }
}

impl PaymentPlan {
    /// The payment on each date, in the order given.
    pub fn payments(&self) -> &[f64] {
        &self.payments
    }

    /// The retention at this time.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the time is from 0 to the horizon.
    pub fn retention(&self, time: f64) -> Result<f64, Error> {
        Ok(self.retention.at(check::within("time", time, 0.0, self.retention.horizon)?))
    }

    /// The greatest value of the objective.
    pub fn objective(&self) -> Estimate {
        self.objective
    }
}

impl Retention {
    fn profit_at(self, time: f64) -> f64 {
        self.profit * (-self.interest * time).exp()
    }

    fn at(self, time: f64) -> f64 {
        self.profit_at(time).powf((self.power - 1.0).recip()).min(1.0)
    }

    /// The integral of μ·P·a − a^ν/ν.
    fn total_gain(self) -> Result<Estimate, Error> {
        let gain = |time| self.profit_at(time) * self.at(time) - self.at(time).powf(self.power) / self.power;
        let leaves_one = Some(self.profit.ln() / self.interest).filter(|time| time.is_finite());
        Ok(Adaptive::default().with_breaks(leaves_one).integrate(gain, 0.0, self.horizon)?)
    }
}
