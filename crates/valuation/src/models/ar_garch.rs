use qmc_core::{Estimate, check, normal};

use super::autoregressive::Line;
use crate::cash_flow::{Discounted, Model, Sealed};
use crate::lsm::{Simulated, Simulation};
use crate::step::Terms;
use crate::{CashFlow, Error, Lsm, Markov, Regulatory, Valuation, yearly};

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
    /// From the first year's variance and the four weights.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless all are finite, the start is positive and no weight is negative.
    pub fn new(start: f64, constant: f64, previous: f64, shock: f64, payment: f64) -> Result<Self, Error> {
        Ok(Self {
            start: check::above("start", start, 0.0)?,
            constant: check::at_least("constant", constant, 0.0)?,
            previous: check::at_least("previous", previous, 0.0)?,
            shock: check::at_least("shock", shock, 0.0)?,
            payment: check::at_least("payment", payment, 0.0)?,
        })
    }
}

impl ArGarch {
    /// So many years, from x₀ = `start`.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there are 1 to 2,400 years and the numbers are finite.
    pub fn new(
        years: usize,
        intercept: f64,
        coefficient: f64,
        variance: Garch,
        start: f64,
    ) -> Result<Self, Error> {
        Ok(Self(Process {
            years: yearly::years(years)?,
            intercept: yearly::amount("intercept", intercept)?,
            coefficient: check::finite("coefficient", coefficient)?,
            variance,
            start: yearly::amount("start", start)?,
        }))
    }
}

impl CashFlow for ArGarch {}

impl Sealed for ArGarch {
    fn term(&self) -> usize {
        self.0.years
    }

    fn discounted<'a>(&'a self, discounts: &'a [f64]) -> Result<Discounted<'a>, Error> {
        let line = Line::new(self.0.start, self.0.intercept, self.0.coefficient, discounts)?;
        Ok(Discounted::new(Volatile { line, chain: Simulation { model: &self.0, discounts } }))
    }
}

struct Volatile<'a> {
    line: Line,
    chain: Simulation<'a, Process>,
}

impl Model for Volatile<'_> {
    fn value(&self, terms: &Terms<'_>) -> Result<Valuation, Error> {
        self.simulate(terms, &Lsm::default())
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

    fn first_surprise(&self, level: f64, _: &Regulatory) -> Result<f64, Error> {
        Ok(self.line.effects[0].abs() * self.chain.model.variance.start.sqrt() * normal::quantile(level))
    }

    fn total_at_most(&self, amount: f64, options: &Regulatory) -> Result<Estimate, Error> {
        self.chain.total_at_most(amount, options)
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
