use qmc_core::{Estimate, check, normal};

use super::autoregressive::Line;
use crate::cash_flow::{Discounted, Model, Sealed};
use crate::lsm::{self, Simulated, Simulation};
use crate::step::{SOLVENCY_LEVEL, Terms};
use crate::{CashFlow, Error, Lsm, Markov, Regulatory, Valuation, checks};

/// Autoregressive payments whose volatility has a memory: xₜ = intercept + coefficient·xₜ₋₁ + sₜ·εₜ, where the εₜ are
/// independent and standard normal, and sₜ follows a [`Garch`] recursion.
///
/// It has no closed form. [`Lsm`], which has an example, regresses on xₜ and sₜ₊₁. The best estimate is exact.
#[derive(Debug, Clone, PartialEq)]
pub struct ArGarch(Process);

/// The recursion for the variance of an [`ArGarch`] payment:
///
/// ```text
/// s₁² = start        sₜ₊₁² = constant + previous·sₜ² + shock·(sₜ·εₜ)² + payment·xₜ²
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Garch {
    start: f64,
    constant: f64,
    previous: f64,
    shock: f64,
    payment: f64,
}

#[derive(Debug, Clone, PartialEq)]
struct Process {
    years: usize,
    intercept: f64,
    coefficient: f64,
    variance: Garch,
    start: f64,
}

impl Garch {
    /// From the first year's variance. The four weights are 0 unless set, and [`ArGarch::new`] checks them.
    ///
    /// With none set, the later years have no variance of their own. `with_previous(1.0)` keeps the first year's.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the variance is finite and positive.
    pub fn new(start: f64) -> Result<Self, Error> {
        let start = check::above("start", start, 0.0)?;
        Ok(Self { start, constant: 0.0, previous: 0.0, shock: 0.0, payment: 0.0 })
    }

    /// What every later variance has at least.
    #[must_use]
    pub fn with_constant(self, constant: f64) -> Self {
        Self { constant, ..self }
    }

    /// The weight of the last variance.
    #[must_use]
    pub fn with_previous(self, previous: f64) -> Self {
        Self { previous, ..self }
    }

    /// The weight of the last squared shock.
    #[must_use]
    pub fn with_shock(self, shock: f64) -> Self {
        Self { shock, ..self }
    }

    /// The weight of the last squared payment.
    #[must_use]
    pub fn with_payment(self, payment: f64) -> Self {
        Self { payment, ..self }
    }
}

impl ArGarch {
    /// So many years, in each of which this multiple of the last payment is paid again.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there are 1 to 2,400 years, the numbers are finite and no weight of the variance is
    /// negative.
    pub fn new(years: usize, coefficient: f64, variance: Garch) -> Result<Self, Error> {
        check::at_least("constant", variance.constant, 0.0)?;
        check::at_least("previous", variance.previous, 0.0)?;
        check::at_least("shock", variance.shock, 0.0)?;
        check::at_least("payment", variance.payment, 0.0)?;
        let (years, coefficient) = (checks::years(years)?, check::finite("coefficient", coefficient)?);
        Ok(Self(Process { years, intercept: 0.0, coefficient, variance, start: 0.0 }))
    }

    /// What is added to each payment: 0 unless set.
    #[must_use]
    pub fn with_intercept(self, intercept: f64) -> Self {
        Self(Process { intercept, ..self.0 })
    }

    /// The payment x₀ before the first: 0 unless set.
    #[must_use]
    pub fn with_start(self, start: f64) -> Self {
        Self(Process { start, ..self.0 })
    }
}

impl CashFlow for ArGarch {}

impl Sealed for ArGarch {
    fn term(&self) -> usize {
        self.0.years
    }

    fn discounted<'a>(&'a self, discounts: &'a [f64]) -> Result<Discounted<'a>, Error> {
        let line = Line::new(
            self.0.start,
            checks::amount("intercept", self.0.intercept)?,
            self.0.coefficient,
            discounts,
        )?;
        Ok(Discounted::new(Volatile { line, chain: Simulation::new(&self.0, discounts) }))
    }
}

struct Volatile<'a> {
    line: Line,
    chain: Simulation<'a, Process>,
}

impl Model for Volatile<'_> {
    fn value(&self, terms: &Terms<'_>) -> Result<Valuation, Error> {
        self.simulate(terms, &Lsm::default().reporting_to(terms.progress))
    }

    fn exact(&self, terms: &Terms<'_>) -> Result<Valuation, Error> {
        self.chain.exact(terms)
    }

    fn formula(&self, terms: &Terms<'_>) -> Result<Valuation, Error> {
        self.chain.formula(terms)
    }

    fn simulate(&self, terms: &Terms<'_>, lsm: &Lsm) -> Result<Valuation, Error> {
        Ok(Simulated::run(&self.chain, terms, lsm)?.against(&self.line.payments, terms))
    }

    fn first_surprise(&self, _: &Regulatory) -> Result<Estimate, Error> {
        let deviation = self.line.effects[0].abs() * self.chain.model.variance.start.sqrt();
        Ok(Estimate::exact(deviation * normal::quantile(SOLVENCY_LEVEL)))
    }

    fn total_at_most(&self, amounts: &[f64], options: &Regulatory) -> Result<Vec<Estimate>, Error> {
        lsm::total_at_most(&self.chain, self.chain.model.years, amounts, 0.0, options)
    }
}

impl Markov for Process {
    /// The last payment, and the standard deviation of the next.
    type State = [f64; 2];

    fn years(&self) -> usize {
        self.years
    }

    fn start(&self) -> [f64; 2] {
        [self.start, self.variance.start.sqrt()]
    }

    fn transform(&self, _: usize, _: usize, uniforms: &mut [f64]) {
        normal::quantile_in_place(uniforms);
    }

    #[inline(always)]
    fn step(&self, _: usize, &[last, deviation]: &[f64; 2], noise: &[f64]) -> ([f64; 2], f64) {
        let (weights, shock) = (&self.variance, deviation * noise[0]);
        let payment = self.intercept + self.coefficient * last + shock;
        let variance = weights.constant
            + weights.previous * deviation * deviation
            + weights.shock * shock * shock
            + weights.payment * payment * payment;
        ([payment, variance.sqrt()], payment)
    }

    #[inline(always)]
    fn features(&self, _: usize, state: &[f64; 2]) -> impl IntoIterator<Item = f64> {
        *state
    }
}
