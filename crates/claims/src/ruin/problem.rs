use std::sync::Arc;

use qmc_core::Estimate;
use qmc_core::check::{self, InvalidParameter};

use super::{Ruin, Surplus};
use crate::{Error, Warning};

/// The expected discounted penalty at ruin, as a function of the initial surplus x. By default, the ruin probability.
///
/// ```text
/// V(x) = E[exp(−δτ)·w(surplus just before ruin, deficit at ruin); τ ≤ T]
/// ```
///
/// Here τ is the time of ruin of a [`Surplus`], δ the discount rate, w the penalty and T the horizon.
/// [`Nystrom`](crate::Nystrom) finds V to many digits from its integral equation, and [`Paths`](crate::Paths) to a few
/// by simulation.
///
/// # References
/// Preischl (2019), Progress in risk theory and dependence modeling, doctoral thesis, TU Graz, chapter 2. There the
/// penalty takes the deficit first.
///
/// # Examples
/// ```
/// use claims::{Distribution, GerberShiu, Paths, Surplus};
///
/// // Under a barrier ruin is certain, and the deficit of an exponential claim is again exponential.
/// let process = Surplus::new(2.0, Distribution::exponential(1.0)?, Distribution::exponential(1.25)?)?;
/// let deficit = GerberShiu::new(process.with_barrier(1.0)).with_penalty(|_surplus, deficit| deficit);
/// let found = Paths::default().with_tolerance(1e-3).solve(&deficit, [0.5])?.values()[0];
/// assert!((found.value - 1.25).abs() < 4.0 * found.error);
/// # Ok::<(), claims::Error>(())
/// ```
#[derive(Clone)]
pub struct GerberShiu<'a> {
    pub(crate) process: Surplus,
    pub(crate) discount: f64,
    pub(crate) horizon: Option<f64>,
    penalty: Option<Arc<dyn Fn(f64, f64) -> f64 + Send + Sync + 'a>>,
}

/// The most initial surpluses in one call.
const MAX_SURPLUSES: usize = 10_000;

impl<'a> GerberShiu<'a> {
    /// The probability that this process is ever ruined.
    pub fn new(process: Surplus) -> Self {
        Self { process, discount: 0.0, horizon: None, penalty: None }
    }

    /// The discount rate δ ≥ 0, continuously compounded; 0 unless set.
    #[must_use]
    pub fn with_discount(self, discount: f64) -> Self {
        Self { discount, ..self }
    }

    /// Counts only ruin up to the time T > 0.
    #[must_use]
    pub fn with_horizon(self, horizon: f64) -> Self {
        Self { horizon: Some(horizon), ..self }
    }

    /// The penalty `w(surplus, deficit)`, where the deficit is a positive amount; 1 unless set.
    #[must_use]
    pub fn with_penalty(self, penalty: impl Fn(f64, f64) -> f64 + Send + Sync + 'a) -> Self {
        Self { penalty: Some(Arc::new(penalty)), ..self }
    }

    #[inline]
    pub(crate) fn penalty(&self, surplus: f64, deficit: f64) -> f64 {
        self.penalty.as_ref().map_or(1.0, |penalty| penalty(surplus, deficit))
    }

    pub(crate) fn has_unit_penalty(&self) -> bool {
        self.penalty.is_none()
    }

    /// The size against which a small value's error is judged: |w(m, m)| at the median m of the positive claims.
    pub(crate) fn penalty_scale(&self) -> f64 {
        let median = self.typical_claim();
        Some(self.penalty(median, median).abs()).filter(|scale| scale.is_finite()).unwrap_or(0.0)
    }

    pub(crate) fn typical_claim(&self) -> f64 {
        self.process.severity.inverse_survival(0.5 * self.process.severity.survival(0.0))
    }

    /// What every method does alike. `values` gets the surpluses capped at the barrier, unless ruin is certain.
    pub(crate) fn solve_with(
        &self,
        surpluses: &[f64],
        values: impl FnOnce(&[f64]) -> Result<Vec<Estimate>, Error>,
    ) -> Result<Ruin, Error> {
        self.check(surpluses)?;
        let process = &self.process;
        let is_unprofitable = self.horizon.is_none() && process.is_unprofitable();
        let is_probability = self.discount == 0.0 && self.horizon.is_none() && self.has_unit_penalty();
        let mut warnings = Vec::from_iter(is_unprofitable.then_some(Warning::CertainRuin));
        let mut values = if is_probability && (is_unprofitable || process.is_doomed_by_barrier()) {
            warnings.extend((!is_unprofitable).then_some(Warning::CertainRuinUnderBarrier));
            vec![Estimate::exact(1.0); surpluses.len()]
        } else {
            let barrier = process.barrier.unwrap_or(f64::INFINITY);
            values(&surpluses.iter().map(|surplus| surplus.min(barrier)).collect::<Vec<_>>())?
        };
        if self.has_unit_penalty() {
            values.iter_mut().for_each(|estimate| estimate.value = estimate.value.clamp(0.0, 1.0));
        }
        let adjustment_coefficient = process.adjustment_coefficient()?;
        Ok(Ruin {
            surpluses: surpluses.to_vec(),
            values,
            adjustment_coefficient,
            has_barrier: process.barrier.is_some(),
            warnings,
        })
    }

    fn check(&self, surpluses: &[f64]) -> Result<(), InvalidParameter> {
        self.process.check()?;
        check::at_least("discount", self.discount, 0.0)?;
        check::above("horizon", self.horizon.unwrap_or(1.0), 0.0)?;
        if !(1..=MAX_SURPLUSES).contains(&surpluses.len()) {
            return Err(InvalidParameter::new(
                "surplus",
                "a list of 1 to 10,000 amounts",
                format!("{} long", surpluses.len()),
            ));
        }
        surpluses.iter().try_for_each(|&surplus| check::at_least("surplus", surplus, 0.0).map(drop))
    }
}

impl std::fmt::Debug for GerberShiu<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("GerberShiu");
        fields
            .field("process", &self.process)
            .field("discount", &self.discount)
            .field("horizon", &self.horizon);
        fields.finish_non_exhaustive()
    }
}
