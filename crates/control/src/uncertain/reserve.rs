use qmc_core::{Estimate, check, normal};

use super::{UncertainModel, UncertainProcess};
use crate::Error;
use crate::checks::{amount, refuse_any};

/// The surplus of an [`UncertainModel`] at a later time, if nothing is paid out and ruin does not stop it.
/// Nor does distress: any that the model has is ignored.
///
/// On each α-path it is normal. From the surplus x, with the retention a and the drift μ_α of that belief,
///
/// ```text
/// mean  R_α = x·exp(ρt) + a·μ_α·(exp(ρt) − 1)/ρ        variance  s² = a²σ²·(exp(2ρt) − 1)/2ρ
/// ```
///
/// The model is that of Mgobhozi (2015), doctoral thesis, University of KwaZulu-Natal, chapters 6 and 7.
///
/// ```
/// use control::{DividendModel, UncertainModel, UncertainProcess, UncertainReserve};
///
/// let model = UncertainModel::new(DividendModel::new(1.0, 2.0, 0.1)?, UncertainProcess::liu(0.5)?)?;
/// let reserve = UncertainReserve::new(&model, 2.0, 1.0, 3.0)?;
/// assert!((reserve.chance_at_most(5.0)?.value - 0.5).abs() < 1e-9);
/// # Ok::<(), control::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct UncertainReserve {
    process: UncertainProcess,
    /// The mean if the process stays at 0, and what each unit of its slope adds.
    base: f64,
    exposure: f64,
    deviation: f64,
}

impl UncertainReserve {
    /// From this `surplus`, with a constant `retention`, after this `time`.
    ///
    /// # Errors
    /// - [`Error::Parameter`] unless the surplus is not negative, the retention is above 0 and at most 1, and the time
    ///   is positive; and for a model with jumps or stochastic volatility, whose surplus is not normal.
    /// - [`Error::NotFinite`] if the interest overflows.
    pub fn new(model: &UncertainModel, surplus: f64, retention: f64, time: f64) -> Result<Self, Error> {
        let UncertainModel { model, process } = model;
        let features = [
            ("jumps", model.jumps.is_some()),
            ("stochastic_volatility", model.stochastic_volatility.is_some()),
        ];
        refuse_any(&features, "the distribution of the reserve")?;
        check::that("retention", retention, retention > 0.0 && retention <= 1.0, "above 0 and at most 1")?;
        check::above("time", amount("time", time)?, 0.0)?;
        let accrued = |rate: f64| if rate * time > 0.0 { (rate * time).exp_m1() / rate } else { time };
        let exposure = retention * accrued(model.interest);
        let base = amount("surplus", surplus)? * (model.interest * time).exp() + model.drift * exposure;
        let deviation = retention * model.volatility * accrued(2.0 * model.interest).sqrt();
        if !(base + deviation).is_finite() {
            return Err(Error::NotFinite { what: "the reserve".into() });
        }
        Ok(Self { process: process.clone(), base, exposure, deviation })
    }

    /// The mean R_α on the α-path of this belief.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the belief is strictly between 0 and 1.
    pub fn alpha_path(&self, belief: f64) -> Result<f64, Error> {
        Ok(self.base + self.exposure * self.process.alpha_path(belief, 1.0)?)
    }

    /// The expected value over both chance and belief.
    pub fn mean(&self) -> f64 {
        self.base + self.exposure * self.process.mean_slope()
    }

    /// The chance distribution at `level`: the integral over α of Φ((level − R_α)/s).
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the level is finite, and [`Error::Numerical`] if the integral fails.
    pub fn chance_at_most(&self, level: f64) -> Result<Estimate, Error> {
        let gap = check::finite("level", level)? - self.base;
        let found =
            self.process.expectation(|slope| normal::cdf((gap - self.exposure * slope) / self.deviation))?;
        Ok(Estimate::new(found.value.clamp(0.0, 1.0), found.error))
    }
}
