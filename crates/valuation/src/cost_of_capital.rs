use claims::{Distribution, RiskMeasure};
use qmc_core::Progress;
use qmc_core::check::{self, InvalidParameter};

use crate::cash_flow::Model;
use crate::step::{Requirement, Rule, Terms};
use crate::{CashFlow, Error, OneYear, Spectrum, Valuation, Yearly, checks};

/// The terms on which capital is held: how much the regulator demands, and what the investor expects for it.
///
/// Let Y be next year's payment plus the value of what will then remain, and R = ρ(Y) the assets that the regulator
/// demands against it. An investor who adds capital C receives max(R − Y, 0) a year later, walking away from any
/// shortfall, and expects the return η. So
///
/// ```text
/// C = E max(R − Y, 0)/(1 + η)        V = R − C = (η·R + E min(Y, R))/(1 + η)
/// ```
///
/// The step is repeated from the last year back to today, each time given all that is then known. Payments fall at
/// the ends of years, and all amounts are in today's money. Adding a certain amount to a payment adds it to the value,
/// and scaling all payments by a positive factor scales the value. See Engler (2026), doctoral thesis, Stockholm
/// University, section 2.3, whose eq. (2.12) is the step with unlimited liability.
///
/// The default is Solvency II's calibration: value at risk at 0.995, η = 0.06, limited liability and no interest.
/// Options are checked when a value is asked for.
///
/// ```
/// use valuation::{CostOfCapital, Gaussian, RiskMeasure};
///
/// let terms = CostOfCapital::default().with_risk_measure(RiskMeasure::expected_shortfall(0.99)?);
/// let valued = terms.value(&Gaussian::from_yearly_errors([600.0, 400.0], [80.0, 20.0])?)?;
/// assert!((valued.value() - 1014.974).abs() < 1e-3);
/// # Ok::<(), valuation::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct CostOfCapital {
    rule: Rule,
    rates: Yearly,
    interest: Yearly,
    progress: Progress,
}

impl Default for CostOfCapital {
    fn default() -> Self {
        Self {
            rule: Rule { is_limited: true, ..Rule::solvency() },
            rates: 0.06.into(),
            interest: 0.0.into(),
            progress: Progress::default(),
        }
    }
}

impl CostOfCapital {
    /// Assets are held to the one-year value at risk at `level`, and capital earns `cost_of_capital` a year.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless 0.5 ≤ `level` < 1 and 0 ≤ `cost_of_capital` < 1.
    pub fn new(level: f64, cost_of_capital: f64) -> Result<Self, Error> {
        let measure = RiskMeasure::value_at_risk(checked_level(level)?)?;
        let terms = Self::default().with_risk_measure(measure).with_cost_of_capital(cost_of_capital);
        terms.over(0)?;
        Ok(terms)
    }

    /// The regulator demands this value at risk or expected shortfall, whose level must be at least 0.5.
    #[must_use]
    pub fn with_risk_measure(mut self, measure: RiskMeasure) -> Self {
        self.rule.requirement = Requirement::Measure(measure);
        self
    }

    /// The regulator demands R = ∫ Q(u)·m(u) du, where Q is the quantile function of Y and m this weight.
    #[must_use]
    pub fn with_spectral_measure(mut self, spectrum: Spectrum) -> Self {
        self.rule.requirement = Requirement::Spectral(spectrum);
        self
    }

    /// The investor values what is left after a year by weighting its quantiles so, and not by its mean. A weight that
    /// falls dislikes risk.
    #[must_use]
    pub fn with_utility(mut self, spectrum: Spectrum) -> Self {
        self.rule.utility = Some(spectrum);
        self
    }

    /// The return η above the interest, from 0 to below 1: one for all years, or at least one for each.
    #[must_use]
    pub fn with_cost_of_capital(self, cost_of_capital: impl Into<Yearly>) -> Self {
        Self { rates: cost_of_capital.into(), ..self }
    }

    /// Whether the investor may walk away from a shortfall. If not, V = (η·R + E Y)/(1 + η).
    ///
    /// That right is worth something, so with it a low level or rate makes the margin negative.
    #[must_use]
    pub fn with_limited_liability(mut self, is_limited: bool) -> Self {
        self.rule.is_limited = is_limited;
        self
    }

    /// Year t's payment is discounted by (1 + rₜ)⁻ᵗ: one rate above −1, or at least one spot rate for each year.
    #[must_use]
    pub fn with_interest(self, interest: impl Into<Yearly>) -> Self {
        Self { interest: interest.into(), ..self }
    }

    /// Calls `callback(done, total)` as an exact method, or the simulation that [`value`](Self::value) falls back on,
    /// goes through the years. The total grows if a recursion has to run again.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Progress::new(callback), ..self }
    }

    /// Values a cash flow by the first method that it has of [`exact`](Self::exact), [`formula`](Self::formula) and
    /// the default [`Lsm`](crate::Lsm). An exact recursion that is too long gives way to the formula, with a warning.
    ///
    /// # Errors
    /// Those of the method.
    pub fn value(&self, cash_flow: &(impl CashFlow + ?Sized)) -> Result<Valuation, Error> {
        self.apply(cash_flow, |model, terms| model.value(terms))
    }

    /// Values a cash flow under its true law, without simulation.
    ///
    /// # Errors
    /// [`Error::Parameter`] for an option out of its range or a model without this method, [`Error::TooLarge`] for a
    /// recursion of over 10⁹ transitions, [`Error::Claims`] or [`Error::Numerical`] if a law cannot be resolved,
    /// [`Error::NotFinite`] if a spectral measure or a utility is infinite, and [`Error::Overflow`].
    pub fn exact(&self, cash_flow: &(impl CashFlow + ?Sized)) -> Result<Valuation, Error> {
        self.apply(cash_flow, |model, terms| model.exact(terms))
    }

    /// Values a cash flow by its closed form, which for some models is a limit.
    ///
    /// # Errors
    /// [`Error::Parameter`] for an option out of its range, a model without a formula, or an infinite variance where
    /// the formula needs one. [`Error::NotFinite`] or [`Error::Numerical`] if a spectral measure or a utility is infinite
    /// or cannot be integrated, and [`Error::Overflow`].
    pub fn formula(&self, cash_flow: &(impl CashFlow + ?Sized)) -> Result<Valuation, Error> {
        self.apply(cash_flow, |model, terms| model.formula(terms))
    }

    /// Values one loss, which is already in today's money, at the first year's cost of capital.
    ///
    /// ```
    /// let year = valuation::CostOfCapital::default().one_year(&valuation::Distribution::normal(0.0, 1.0)?)?;
    /// assert!((year.requirement() - 2.5758).abs() < 1e-4 && (year.value() - 0.1443).abs() < 1e-4);
    /// # Ok::<(), valuation::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Parameter`] for an option out of its range or an infinite mean. [`Error::NotFinite`] or
    /// [`Error::Numerical`] if a spectral measure or a utility is infinite or cannot be integrated.
    pub fn one_year(&self, loss: &Distribution) -> Result<OneYear, Error> {
        checks::finite_mean("loss", loss)?;
        let terms = self.over(1)?;
        Ok(terms.rule.cover_of(loss, 1.0)?.at(terms.rates[0]))
    }

    /// Runs one method on the discounted cash flow.
    pub(crate) fn apply(
        &self,
        cash_flow: &(impl CashFlow + ?Sized),
        method: impl FnOnce(&dyn Model, &Terms<'_>) -> Result<Valuation, Error>,
    ) -> Result<Valuation, Error> {
        let terms = self.over(cash_flow.term())?;
        let valuation = method(&*cash_flow.discounted(&terms.discounts)?.0, &terms)?;
        valuation.finish(terms.discounts)
    }

    /// The checked terms for so many years.
    pub(crate) fn over(&self, years: usize) -> Result<Terms<'_>, Error> {
        check::within("years", years, 0, 1 << 20)?;
        self.rule.requirement.level().map(checked_level).transpose()?;
        let rates = self.rates.at_least("cost_of_capital", years, |name, rate| {
            check::that(name, rate, (0.0..1.0).contains(&rate), "at least 0 and below 1, such as 0.06 for 6%")
        })?;
        let mut discounts =
            self.interest.at_least("interest", years, |name, rate| check::above(name, rate, -1.0))?;
        for (entry, year) in discounts.iter_mut().zip(1..) {
            let discount = (1.0 + *entry).powi(-year);
            let is_in_range = (1e-100..=1e100).contains(&discount);
            check::that(
                "interest",
                *entry,
                is_in_range,
                "a rate whose discount factor is from 1e-100 to 1e100",
            )?;
            *entry = discount;
        }
        Ok(Terms { rule: &self.rule, rates, discounts, progress: &self.progress })
    }
}

fn checked_level(level: f64) -> Result<f64, InvalidParameter> {
    check::that("level", level, (0.5..1.0).contains(&level), "at least 0.5 and below 1")
}
