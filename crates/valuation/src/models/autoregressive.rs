use claims::Distribution;
use qmc_core::{Estimate, check, normal};
use rand::RngExt;

use super::Normal;
use crate::cash_flow::{Discounted, Model, Sealed};
use crate::lsm::{Simulated, Simulation};
use crate::step::{Rule, Terms};
use crate::{CashFlow, Error, Lsm, Markov, Method, Regulatory, Valuation, checks};

/// Payments xₜ = a·xₜ₋₁ + Zₜ, with independent noise Zₜ of any one law.
///
/// A unit of Zₜ adds βₜ = Σₛ₌ₜ dₛ·aˢ⁻ᵗ to the discounted total. So year t's margin is that of the single loss βₜ·Z, and
/// the closed form is exact. A negative βₜ turns the noise's lower tail into the risk. The variance may be infinite.
///
/// ```
/// use valuation::{Autoregressive, CostOfCapital, Distribution};
///
/// let cash_flow = Autoregressive::new(2, 0.5, Distribution::normal(0.0, 10.0)?)?.with_start(100.0);
/// let valued = CostOfCapital::default().value(&cash_flow)?;
/// assert!((valued.value() - (75.0 + 0.1443105 * (15.0 + 10.0))).abs() < 1e-5);
/// # Ok::<(), valuation::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Autoregressive(Process);

#[derive(Debug, Clone)]
struct Process {
    years: usize,
    coefficient: f64,
    noise: Distribution,
    start: f64,
}

impl Autoregressive {
    /// So many years with the coefficient a. The mean of the noise is the intercept.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there are 1 to 2,400 years, the coefficient is finite and the noise has a finite mean.
    pub fn new(years: usize, coefficient: f64, noise: Distribution) -> Result<Self, Error> {
        checks::finite_mean("noise", &noise)?;
        let (years, coefficient) = (checks::years(years)?, check::finite("coefficient", coefficient)?);
        Ok(Self(Process { years, coefficient, noise, start: 0.0 }))
    }

    /// The payment x₀ before the first: 0 unless set.
    #[must_use]
    pub fn with_start(self, start: f64) -> Self {
        Self(Process { start, ..self.0 })
    }
}

impl CashFlow for Autoregressive {}

impl Sealed for Autoregressive {
    fn term(&self) -> usize {
        self.0.years
    }

    fn discounted<'a>(&'a self, discounts: &'a [f64]) -> Result<Discounted<'a>, Error> {
        let Process { coefficient, noise, start, .. } = &self.0;
        let line = Line::new(*start, noise.mean(), *coefficient, discounts)?;
        Ok(Discounted::new(Noisy { line, chain: Simulation::new(&self.0, discounts) }))
    }
}

/// The forecasts of payments xₜ = intercept + coefficient·xₜ₋₁ + a shock of mean 0, in today's money.
pub(super) struct Line {
    pub(super) payments: Vec<f64>,
    /// What a unit of each year's shock adds to the total.
    pub(super) effects: Vec<f64>,
}

impl Line {
    pub(super) fn new(
        start: f64,
        intercept: f64,
        coefficient: f64,
        discounts: &[f64],
    ) -> Result<Self, Error> {
        let start = checks::amount("start", start)?;
        let means = std::iter::successors(Some(start), |mean| Some(intercept + coefficient * mean));
        let (payments, mut effects) = (super::discounted(means.skip(1), discounts), discounts.to_vec());
        for year in (1..effects.len()).rev() {
            effects[year - 1] += coefficient * effects[year];
        }
        let is_tame = payments.iter().chain(&effects).all(|amount| amount.abs() <= 1e250);
        check::that("coefficient", coefficient, is_tame, "small enough that the payments do not overflow")?;
        Ok(Self { payments, effects })
    }
}

struct Noisy<'a> {
    line: Line,
    chain: Simulation<'a, Process>,
}

impl Model for Noisy<'_> {
    fn exact(&self, terms: &Terms<'_>) -> Result<Valuation, Error> {
        self.formula(terms)
    }

    fn formula(&self, terms: &Terms<'_>) -> Result<Valuation, Error> {
        let (noise, effects) = (&self.chain.model.noise, &self.line.effects);
        let rising = terms.rule.cover_of(noise, 1.0)?;
        let falling = if effects.iter().any(|&effect| effect < 0.0) {
            terms.rule.cover_of(noise, -1.0)?
        } else {
            rising
        };
        let step = |(&effect, &rate): (&f64, &f64)| {
            if effect < 0.0 { falling } else { rising }.at(rate).times(effect.abs())
        };
        let steps: Vec<_> = effects.iter().zip(&terms.rates).map(step).collect();
        Ok(Valuation::new(Method::Formula, &self.line.payments, &steps))
    }

    fn simulate(&self, terms: &Terms<'_>, lsm: &Lsm) -> Result<Valuation, Error> {
        let noise = &self.chain.model.noise;
        let is_listed = noise.is_discrete() && noise.atoms().len() <= 8 * lsm.plan(terms)?.inner;
        let chain =
            self.chain.with_atoms(vec![if is_listed { noise.atoms() } else { &[] }; terms.rates.len()]);
        Ok(Simulated::run(&chain, terms, lsm)?.against(&self.line.payments, terms))
    }

    fn first_surprise(&self, _: &Regulatory) -> Result<Estimate, Error> {
        let effect = self.line.effects[0];
        let cover = Rule::solvency().cover_of(&self.chain.model.noise, effect.signum())?;
        Ok(Estimate::exact(effect.abs() * (cover.requirement.value - cover.mean)))
    }

    fn total_at_most(&self, amounts: &[f64], options: &Regulatory) -> Result<Vec<Estimate>, Error> {
        let noise = &self.chain.model.noise;
        let Some(deviation) = normal_deviation(noise) else {
            let mean = noise.mean();
            return options.shares_at_most(amounts, self.line.payments.iter().sum(), |totals, stream| {
                for total in totals {
                    *total =
                        self.line.effects.iter().map(|effect| effect * (stream.sample(noise) - mean)).sum();
                }
                Ok(())
            });
        };
        let errors = self.line.effects.iter().map(|effect| deviation * effect.abs());
        Normal::new(self.line.payments.clone(), errors.collect()).total_at_most(amounts, options)
    }
}

/// The standard deviation of a law whose quantiles are a normal law's, far into both tails.
fn normal_deviation(law: &Distribution) -> Option<f64> {
    let (mean, deviation) = (law.mean(), law.variance().sqrt());
    let fits = |step: i32| {
        let score = f64::from(step) / 4.0;
        let miss = law.quantile(normal::cdf(score)) - (mean + deviation * score);
        miss.abs() <= 1e-9 * deviation + 1e-15 * mean.abs()
    };
    (deviation.is_finite() && (-16..=16).all(fits)).then_some(deviation)
}

impl Markov for Process {
    type State = f64;

    fn years(&self) -> usize {
        self.years
    }

    fn start(&self) -> f64 {
        self.start
    }

    fn transform(&self, _: usize, _: usize, uniforms: &mut [f64]) {
        self.noise.quantile_in_place(uniforms);
    }

    #[inline(always)]
    fn step(&self, _: usize, last: &f64, noise: &[f64]) -> (f64, f64) {
        let payment = self.coefficient * last + noise[0];
        (payment, payment)
    }

    #[inline(always)]
    fn features(&self, _: usize, last: &f64) -> impl IntoIterator<Item = f64> {
        [*last]
    }
}
