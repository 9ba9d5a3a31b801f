//! The figures that Solvency II and IFRS 17 ask for.

mod risk_margin;

use qmc_core::check::{self, InvalidParameter};
use qmc_core::random::{Stream, Streams};
use qmc_core::{Chunks, Estimate, Progress, Sample};

pub use risk_margin::RiskMargin;

use crate::cash_flow::Model;
use crate::lsm::Purpose;
use crate::models::Normal;
use crate::{CashFlow, Error, Lsm, Valuation, Warning};

/// Finds the regulatory figures that go beside a value.
///
/// The solvency capital requirement is the 99.5% quantile of the first year's change in the forecast of the total,
/// and at least 0. It does not depend on the terms of the valuation, apart from the interest. The confidence level is
/// P(ΣX ≤ V₀): the chance that the value covers all the discounted payments.
///
/// Both use the normal law if the large-exposure formula gave the value, and otherwise the model's true law. The
/// confidence level is simulated where the law of the total is not at hand. The requirement is simulated only for a
/// [`Markov`](crate::Markov) model of your own. The confidence level's error includes what the value's own error
/// does to it.
///
/// ```
/// use valuation::{CostOfCapital, Gaussian, Regulatory};
///
/// let cash_flow = Gaussian::from_yearly_errors([600.0, 400.0], [80.0, 60.0])?;
/// let figures = Regulatory::default().figures(&cash_flow, &CostOfCapital::default().value(&cash_flow)?)?;
/// assert_eq!((figures.scr().value.round(), (100.0 * figures.confidence_level().value).round()), (206.0, 58.0));
/// # Ok::<(), valuation::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Regulatory {
    paths: u64,
    seed: u64,
    lsm: Lsm,
    progress: Progress,
}

impl Default for Regulatory {
    fn default() -> Self {
        Self { paths: 1 << 18, seed: 0, lsm: Lsm::default(), progress: Progress::default() }
    }
}

impl Regulatory {
    /// The paths of a simulated confidence level, from 1,024 to 2²⁷: 2¹⁸ unless set.
    #[must_use]
    pub fn with_paths(self, paths: u64) -> Self {
        Self { paths, ..self }
    }

    /// The seed of all that is simulated: 0 unless set.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The method that finds the requirement of a [`Markov`](crate::Markov) model: the default one unless set. Its
    /// seed and its callback give way to those set here.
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
        check::within("paths", self.paths, 1024, 1 << 27)?;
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
        let surprise = model.first_surprise(self)?;
        let scr = Estimate::new(surprise.value.max(0.0), surprise.error);
        let confidence_level = self.confidence_level(&*model, valuation)?;
        let risk_margin = RiskMargin::default().proportional(scr.value, valuation)?;
        let risk_margin_2027 = RiskMargin::from_2027().proportional(scr.value, valuation)?;
        Ok(RegulatoryFigures { scr, risk_margin, risk_margin_2027, confidence_level })
    }

    fn confidence_level(&self, model: &dyn Model, valuation: &Valuation) -> Result<Estimate, Error> {
        // A total that equals the value is covered by it, whichever way the two were rounded.
        let covered = if valuation.value() == 0.0 { 0.0 } else { valuation.value() + valuation.rounding() };
        let error = valuation.error();
        if error <= valuation.rounding() {
            return Ok(model.total_at_most(&[covered], self)?[0]);
        }
        let levels = model.total_at_most(&[covered - error, covered, covered + error], self)?;
        let moved = (levels[2].value - levels[0].value) / 2.0;
        Ok(Estimate::new(levels[1].value, levels[1].error.hypot(moved)))
    }

    /// The method for the requirement of a model that must be simulated.
    pub(crate) fn lsm(&self) -> Lsm {
        self.lsm.clone().with_seed(self.seed).with_diagnostics(false).reporting_to(&self.progress)
    }

    /// The same options for the first or second half, 0 or 1, of the work.
    pub(crate) fn half(&self, half: u64) -> Self {
        let progress = self.progress.clone();
        self.clone().with_progress(move |done, total| progress.report(500 * half + 500 * done / total, 1000))
    }

    /// The share of simulated totals that are at most each amount, once they are raised by `base`. `add` adds one path's
    /// payments to each of its zeros.
    pub(crate) fn shares_at_most(
        &self,
        amounts: &[f64],
        base: f64,
        add: impl Fn(&mut [f64], &mut Stream) -> Result<(), Error> + Sync,
    ) -> Result<Vec<Estimate>, Error> {
        let streams = Purpose::Total.of(Streams::new(self.seed));
        let (totals, outcomes) = Chunks::new(self.paths, 1024)
            .with_progress(self.progress.clone())
            .fill(|chunk, totals| add(totals, &mut streams.stream(chunk.index())))?;
        outcomes.into_iter().collect::<Result<(), Error>>()?;
        let totals = Sample::new(totals)?;
        Ok(amounts.iter().map(|amount| totals.cdf(amount - base)).collect())
    }
}

/// What [`Regulatory`] found.
#[derive(Debug, Clone, PartialEq)]
pub struct RegulatoryFigures {
    scr: Estimate,
    risk_margin: Option<f64>,
    risk_margin_2027: Option<f64>,
    confidence_level: Estimate,
}

impl RegulatoryFigures {
    /// The solvency capital requirement today. The risk margins are multiples of it, and have the same relative error.
    pub fn scr(&self) -> Estimate {
        self.scr
    }

    /// The [proportional](RiskMargin::proportional) risk margin under the rule of 2015.
    pub fn risk_margin(&self) -> Option<f64> {
        self.risk_margin
    }

    /// The same under the rule [from 2027](RiskMargin::from_2027), whose figures you should check.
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
