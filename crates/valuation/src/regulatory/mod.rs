//! The figures that Solvency II and IFRS 17 ask for.

mod risk_margin;

use qmc_core::check::{self, InvalidParameter};
use qmc_core::random::{Stream, Streams};
use qmc_core::{Chunks, Estimate, Progress};

pub use risk_margin::RiskMargin;

use crate::lsm::Purpose;
use crate::models::Normal;
use crate::{CashFlow, Error, Lsm, Valuation, Warning};

/// The level of the solvency capital requirement.
const LEVEL: f64 = 0.995;

/// Finds the regulatory figures that go beside a value.
///
/// The solvency capital requirement is the 99.5% quantile of the first year's change in the forecast of the total,
/// and at least 0. It does not depend on the terms of the valuation, apart from the interest. The confidence level is
/// P(ΣX ≤ V₀): the chance that the value covers all the discounted payments.
///
/// Both use the normal law if the large-exposure formula gave the value, and otherwise the model's true law. The
/// confidence level is simulated where the law of the total is not at hand. The requirement is simulated only for a
/// [`Markov`](crate::Markov) model of your own.
///
/// ```
/// use valuation::{CostOfCapital, Gaussian, Regulatory};
///
/// let cash_flow = Gaussian::from_yearly_errors(&[600.0, 400.0], &[80.0, 60.0])?;
/// let figures = Regulatory::default().figures(&cash_flow, &CostOfCapital::default().value(&cash_flow)?)?;
/// assert_eq!((figures.scr().round(), (100.0 * figures.confidence_level().value).round()), (206.0, 58.0));
/// # Ok::<(), valuation::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Regulatory {
    paths: u64,
    streams: Streams,
    pub(crate) lsm: Lsm,
    pub(crate) progress: Progress,
}

impl Default for Regulatory {
    fn default() -> Self {
        Self { paths: 1 << 18, streams: Streams::new(0), lsm: Lsm::default(), progress: Progress::default() }
    }
}

impl Regulatory {
    /// The paths of a simulated confidence level, from 1,024 to 2³²: 2¹⁸ unless set.
    #[must_use]
    pub fn with_paths(self, paths: u64) -> Self {
        Self { paths, ..self }
    }

    /// The seed of those paths: 0 unless set.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { streams: Streams::new(seed), ..self }
    }

    /// The method that finds the requirement of a [`Markov`](crate::Markov) model: the default one unless set.
    #[must_use]
    pub fn with_lsm(self, lsm: Lsm) -> Self {
        Self { lsm, ..self }
    }

    /// Calls `callback(done, total)` as paths are simulated.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Progress::new(callback), ..self }
    }

    /// The figures for a cash flow and a valuation of it.
    ///
    /// # Errors
    /// [`Error::Parameter`] for an option out of its range or a valuation of another number of years, and otherwise
    /// those of valuing the cash flow.
    pub fn figures(
        &self,
        cash_flow: &(impl CashFlow + ?Sized),
        valuation: &Valuation,
    ) -> Result<RegulatoryFigures, Error> {
        check::within("paths", self.paths, 1024, 1 << 32)?;
        let (years, valued_years) = (cash_flow.term(), valuation.periods().len());
        if years != valued_years {
            let (requirement, found) = (format!("one of {years} years"), format!("one of {valued_years}"));
            return Err(InvalidParameter::new("valuation", requirement, found).into());
        }
        let model = match &valuation.stand_in {
            Some(errors) => {
                let payments = valuation.periods().iter().map(|period| period.payment()).collect();
                Box::new(Normal::new(payments, errors.clone()))
            }
            None => cash_flow.discounted(valuation.discount_factors())?.0,
        };
        let scr = model.first_surprise(LEVEL, self)?.max(0.0);
        // A total that equals the value is covered by it, whichever way the two were rounded.
        let covered = if valuation.value() == 0.0 { 0.0 } else { valuation.value() + valuation.rounding() };
        let confidence_level = model.total_at_most(covered, self)?;
        let risk_margin = RiskMargin::default().proportional(scr, valuation)?;
        let risk_margin_2027 = RiskMargin::from_2027().proportional(scr, valuation)?;
        Ok(RegulatoryFigures { scr, risk_margin, risk_margin_2027, confidence_level })
    }

    /// The share of simulated totals that are at most this amount. `add` adds one path's payments to each of its zeros.
    pub(crate) fn share_at_most(
        &self,
        amount: f64,
        add: impl Fn(&mut [f64], &mut Stream) -> Result<(), Error> + Sync,
    ) -> Result<Estimate, Error> {
        let counts = Chunks::new(self.paths, 1024).with_progress(self.progress.clone()).map(|chunk| {
            let mut totals = vec![0.0; chunk.items().count()];
            add(&mut totals, &mut Purpose::Total.of(self.streams).stream(chunk.index()))?;
            Ok(totals.iter().filter(|&&total| total <= amount).count())
        });
        let share = counts.into_iter().sum::<Result<usize, Error>>()? as f64 / self.paths as f64;
        Ok(Estimate::new(share, (share * (1.0 - share) / self.paths as f64).sqrt()))
    }
}

/// What [`Regulatory`] found.
#[derive(Debug, Clone, PartialEq)]
pub struct RegulatoryFigures {
    scr: f64,
    risk_margin: Option<f64>,
    risk_margin_2027: Option<f64>,
    confidence_level: Estimate,
}

impl RegulatoryFigures {
    /// The solvency capital requirement today.
    pub fn scr(&self) -> f64 {
        self.scr
    }

    /// The [proportional](RiskMargin::proportional) risk margin under the rule of 2015.
    pub fn risk_margin(&self) -> Option<f64> {
        self.risk_margin
    }

    /// The same under the rule [from 2027](RiskMargin::from_2027).
    pub fn risk_margin_2027(&self) -> Option<f64> {
        self.risk_margin_2027
    }

    /// The confidence level to which the value corresponds, as IFRS 17 has it disclosed.
    pub fn confidence_level(&self) -> Estimate {
        self.confidence_level
    }

    /// What a reader of these figures should know.
    pub fn warnings(&self) -> &[Warning] {
        if self.risk_margin.is_none() { &[Warning::NotProportional] } else { &[] }
    }
}
