//! Models that are given by one step of one path.

use qmc_core::check;

use super::Simulation;
use crate::cash_flow::{Discounted, Sealed};
use crate::{CashFlow, Error, checks};

/// A cash flow of your own, given by a state that moves once a year. [`Lsm`](crate::Lsm) values it.
///
/// The state at time t must hold all that is known at t and matters later. The best estimate is simulated along with
/// the value. Mind that method's limits if the model has rare states, or steps with a few outcomes.
///
/// ```
/// use valuation::{CostOfCapital, Distribution, Lsm, Markov};
///
/// /// A pension of 100 that follows a price index with 2% inflation and 5% volatility.
/// struct Pension { growth: Distribution }
///
/// impl Markov for Pension {
///     type State = f64;
///     fn years(&self) -> usize { 5 }
///     fn start(&self) -> f64 { 1.0 }
///     fn step(&self, _time: usize, index: &f64, uniforms: &[f64]) -> (f64, f64) {
///         let index = index * self.growth.quantile(uniforms[0]);
///         (index, 100.0 * index)
///     }
///     fn features(&self, _time: usize, index: &f64) -> impl IntoIterator<Item = f64> { [*index] }
/// }
///
/// let pension = Pension { growth: Distribution::lognormal(1.02_f64.ln() - 0.05 * 0.05 / 2.0, 0.05)? };
/// let valued = Lsm::default().value(&CostOfCapital::default().with_interest(0.02), &pension)?;
/// assert!((valued.best_estimate() - 500.0).abs() < 0.05 && (valued.margin() - 11.5).abs() < 0.1);
/// # Ok::<(), valuation::Error>(())
/// ```
///
/// # Speed
/// The loop over the inner draws is compiled for your model, with the processor's widest vector instructions. To gain
/// from them, mark `step` and `features` `#[inline(always)]`, keep the state a few numbers, move quantile functions
/// into [`transform`](Self::transform), and take `exp` and `ln` from [`qmc_core::simd`].
pub trait Markov: Sync {
    /// What is known at one time.
    type State: Clone + Send + Sync;

    /// The number T of yearly payments, from 1 to 2,400.
    fn years(&self) -> usize;

    /// The state at time 0.
    fn start(&self) -> Self::State;

    /// From the state at `time`, which is 0 to T − 1, the next state and the undiscounted payment that comes with it.
    ///
    /// All chance must come from `noise`. Unless transformed, its numbers are independent and uniform, strictly between
    /// 0 and 1. The sampling works best if the outcome rises or falls smoothly with each.
    fn step(&self, time: usize, state: &Self::State, noise: &[f64]) -> (Self::State, f64);

    /// The numbers that the value at `time` is a polynomial of: up to 64, and equally many for all states of one time.
    /// The time is that of the state, from 0 to T − 1.
    fn features(&self, time: usize, state: &Self::State) -> impl IntoIterator<Item = f64>;

    /// How many random numbers a step takes, from 1 to 4,096: one unless overridden.
    fn dimensions(&self) -> usize {
        1
    }

    /// Applies the quantile function of one dimension of the noise to each of these numbers. It does nothing unless
    /// overridden, as by [`qmc_core::normal::quantile_in_place`] or
    /// [`Distribution::quantile_in_place`](crate::Distribution::quantile_in_place).
    ///
    /// It must be monotone. In one dimension it is then tabulated where it is smooth, to within 1e-7 of the gap between
    /// neighbouring draws, so that even a slow one costs little.
    fn transform(&self, time: usize, dimension: usize, uniforms: &mut [f64]) {
        let _ = (time, dimension, uniforms);
    }

    /// Whether the features are a basis of your own. If so, the value is fitted as a constant plus a multiple of each,
    /// whatever the degree.
    fn has_own_basis(&self) -> bool {
        false
    }
}

impl<M: Markov> CashFlow for M {}

impl<M: Markov> Sealed for M {
    fn term(&self) -> usize {
        self.years()
    }

    fn discounted<'a>(&'a self, discounts: &'a [f64]) -> Result<Discounted<'a>, Error> {
        checks::years(discounts.len())?;
        check::within("dimensions", self.dimensions(), 1, 4096)?;
        Ok(Discounted::new(Simulation::new(self, discounts)))
    }
}
