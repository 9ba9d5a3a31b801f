use claims::Distribution;
use qmc_core::check;

use super::StochasticVolatility;
use crate::Error;
use crate::checks::{amount, positive};

/// An insurer whose owners choose when to take money out, and perhaps how much of the risk to keep.
///
/// ```text
/// dX = (a·p + ρ·X) dt + a·σ dW − a dS − dD,        p = μ + λ·E Y
/// ```
///
/// X is the surplus, W a Brownian motion, S the sum of claims Y that come at the Poisson rate λ, and D the total paid
/// out. The retention a is 1 unless there is reinsurance. The drift μ is the expected profit *net of claims*, so that
/// adding claims changes the risk and not the mean. Everything ends at ruin, when X first falls below 0. The value V(x)
/// is the greatest expected reward from the surplus x, discounted at the rate c.
///
/// The features mix freely, but for the few pairs that their methods rule out. The setters cannot fail: whatever
/// takes the model checks it.
///
/// # References
/// The barrier, the bounded rate and distress are in Engler (2026), *Large exposure asymptotics in insurance valuation
/// and reserving, tree regularisation and stochastic control*, doctoral thesis, Stockholm University, chapter 5 and
/// section 6.4.
///
/// Stopping, interest, jumps, costs, reinsurance, stochastic volatility and consumption are the problems of Mgobhozi
/// (2015), *Combined impulse control and optimal stopping in insurance and interest rate theory*, doctoral thesis,
/// University of KwaZulu-Natal, chapters 3 to 5 and 7. Its closed forms do not solve them, and ours will not match them.
///
/// # Examples
/// ```
/// use control::{Distribution, DividendModel, DividendSolver};
///
/// let model = DividendModel::new(1.0, 2.0, 0.1)?.with_jumps(0.5, Distribution::lognormal(0.0, 1.0)?);
/// let solution = DividendSolver::default().solve(&model, [2.0])?;
/// assert!((solution.values()[0].value - 5.2601).abs() < 1e-3);
/// # Ok::<(), control::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct DividendModel {
    pub(crate) drift: f64,
    pub(crate) volatility: f64,
    pub(crate) discount: f64,
    pub(crate) problem: Problem,
    pub(crate) interest: f64,
    pub(crate) tax: f64,
    pub(crate) fixed_cost: f64,
    pub(crate) max_rate: Option<f64>,
    pub(crate) has_reinsurance: bool,
    pub(crate) jumps: Option<Jumps>,
    pub(crate) distress: Option<Distress>,
    pub(crate) stochastic_volatility: Option<StochasticVolatility>,
}

/// What the owners of a [`DividendModel`] maximise. Below, k is 1 − tax and K is the fixed cost.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub enum Problem {
    /// The dividends. A payment of ξ brings kξ − K.
    #[default]
    Dividends,
    /// The one sum kX − K on winding the firm up. Ruin brings nothing.
    Stopping,
    /// The utility u^β/β of paying out at the rate u. It goes with neither tax nor a fixed cost.
    Consumption {
        /// The power β, between 0 and 1.
        utility_power: f64,
    },
}

#[derive(Debug, Clone)]
pub(crate) struct Jumps {
    pub(crate) rate: f64,
    pub(crate) size: Distribution,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Distress {
    pub(crate) level: f64,
    pub(crate) rate: f64,
}

impl DividendModel {
    /// From the drift μ, the volatility σ and the discount rate c. The volatility may be 0 once there are jumps.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the drift and the discount are positive and the volatility is not negative. Like
    /// every amount and rate of the model, those that are not 0 must be from 1e-50 to 1e50.
    pub fn new(drift: f64, volatility: f64, discount: f64) -> Result<Self, Error> {
        Ok(Self {
            drift: positive("drift", drift)?,
            volatility: if volatility > 0.0 {
                positive("volatility", volatility)?
            } else {
                check::at_least("volatility", volatility, 0.0)?
            },
            discount: positive("discount", discount)?,
            problem: Problem::Dividends,
            interest: 0.0,
            tax: 0.0,
            fixed_cost: 0.0,
            max_rate: None,
            has_reinsurance: false,
            jumps: None,
            distress: None,
            stochastic_volatility: None,
        })
    }

    /// What is maximised; dividends unless set.
    #[must_use]
    pub fn with_problem(self, problem: Problem) -> Self {
        Self { problem, ..self }
    }

    /// The interest ρ that the surplus earns. It must be below the discount rate, or waiting would cost nothing.
    #[must_use]
    pub fn with_interest(self, interest: f64) -> Self {
        Self { interest, ..self }
    }

    /// The share of each payment that does not reach the owners, below 1.
    #[must_use]
    pub fn with_tax(self, tax: f64) -> Self {
        Self { tax, ..self }
    }

    /// The cost K of making a payment, which then comes in lumps.
    #[must_use]
    pub fn with_fixed_cost(self, fixed_cost: f64) -> Self {
        Self { fixed_cost, ..self }
    }

    /// Lets dividends flow at no more than this rate. It needs a volatility, and no fixed cost.
    #[must_use]
    pub fn with_max_rate(self, max_rate: f64) -> Self {
        Self { max_rate: Some(max_rate), ..self }
    }

    /// Lets the firm choose at each moment which share of its business to keep, and cede the rest on the original
    /// terms. It needs a volatility.
    #[must_use]
    pub fn with_reinsurance(self, has_reinsurance: bool) -> Self {
        Self { has_reinsurance, ..self }
    }

    /// Claims at the Poisson `rate` λ, whose `size` is never negative and has a finite mean.
    #[must_use]
    pub fn with_jumps(self, rate: f64, size: Distribution) -> Self {
        Self { jumps: Some(Jumps { rate, size }), ..self }
    }

    /// While the surplus is below `level`, the firm is also closed at the hazard `rate`, with nothing for its owners.
    /// This is the omega clock.
    #[must_use]
    pub fn with_distress(self, level: f64, rate: f64) -> Self {
        Self { distress: Some(Distress { level, rate }), ..self }
    }

    /// Lets the volatility wander from the model's own, which is today's. This is for dividends without jumps, distress
    /// or a bounded rate.
    #[must_use]
    pub fn with_stochastic_volatility(self, volatility: StochasticVolatility) -> Self {
        Self { stochastic_volatility: Some(volatility), ..self }
    }

    /// What is maximised.
    pub fn problem(&self) -> Problem {
        self.problem
    }

    /// Whether money leaves at a finite rate, and never in lumps: under a bounded rate, and in consumption.
    pub fn pays_at_a_rate(&self) -> bool {
        self.max_rate.is_some() || self.utility_power().is_some()
    }

    /// Merton's value m^(β−1)·x^β/β of consuming from the surplus x if the retention could exceed 1, where
    /// m = (c − ρβ − βμ²/(2σ²(1 − β)))/(1 − β). The true value is at most this. It is ∞ unless m is positive.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the model is a sound one of consumption, and the surplus is not negative.
    pub fn consumption_bound(&self, surplus: f64) -> Result<f64, Error> {
        self.check()?;
        let surplus = amount("surplus", surplus)?;
        let Some(power) = self.utility_power() else {
            return Err(check::InvalidParameter::new("problem", "consumption", "another").into());
        };
        let premium = (self.drift.max(0.0) / self.volatility).powi(2) / (2.0 * (1.0 - power));
        let share = (self.discount - power * (self.interest + premium)) / (1.0 - power);
        Ok(if share > 0.0 { share.powf(power - 1.0) * surplus.powf(power) / power } else { f64::INFINITY })
    }

    /// The share k of a payment that reaches the owners.
    pub(crate) fn after_tax(&self) -> f64 {
        1.0 - self.tax
    }

    /// The premium rate p.
    pub(super) fn premium(&self) -> f64 {
        self.drift + self.jumps.as_ref().map_or(0.0, |jumps| jumps.rate * jumps.size.mean())
    }

    /// The claim rate λ.
    pub(super) fn claim_rate(&self) -> f64 {
        self.jumps.as_ref().map_or(0.0, |jumps| jumps.rate)
    }

    /// The discount rate c + q of a firm in distress.
    pub(super) fn highest_discount(&self) -> f64 {
        self.discount + self.distress.map_or(0.0, |distress| distress.rate)
    }

    pub(super) fn utility_power(&self) -> Option<f64> {
        if let Problem::Consumption { utility_power } = self.problem { Some(utility_power) } else { None }
    }

    /// The worth μ/c of the profits for ever, which is the scale of money where no boundary gives one. At a low belief
    /// an uncertain model makes no profit, and the scale is that of its risk.
    pub(super) fn perpetuity(&self) -> f64 {
        if self.drift > 0.0 {
            self.drift / self.discount
        } else {
            (self.rough_variance() / self.discount).sqrt()
        }
    }

    /// The variance per unit of time, were the claims exponential.
    pub(super) fn rough_variance(&self) -> f64 {
        let claims = self.jumps.as_ref().map_or(0.0, |jumps| 2.0 * jumps.rate * jumps.size.mean().powi(2));
        self.volatility.powi(2) + claims
    }
}
