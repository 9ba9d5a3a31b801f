//! Models that are given by one step of one path.

use claims::Distribution;
use qmc_core::{Estimate, check, random::Stream};

use super::{Chain, Inner, Lsm, Simulated, total_at_most};
use crate::cash_flow::{Discounted, Model, Sealed, lacks};
use crate::step::{Rule, Terms};
use crate::{CashFlow, Error, Regulatory, Valuation, yearly};

/// A cash flow of your own, given by a state that moves once a year. [`Lsm`] values it.
///
/// The state at time t must hold all that is known at t and matters later. The best estimate is simulated along with
/// the value.
///
/// ```
/// use valuation::{CostOfCapital, Lsm, Markov};
///
/// /// A pension of 100 that follows a price index with 2% inflation and 5% volatility.
/// struct Pension;
///
/// impl Markov for Pension {
///     type State = f64;
///     fn years(&self) -> usize { 5 }
///     fn start(&self) -> f64 { 1.0 }
///     fn step(&self, _time: usize, index: &f64, uniforms: &[f64]) -> (f64, f64) {
///         let shock = 0.05 * qmc_core::normal::quantile(uniforms[0]);
///         let index = 1.02 * index * (shock - 0.05 * 0.05 / 2.0).exp();
///         (index, 100.0 * index)
///     }
///     fn features(&self, _time: usize, index: &f64) -> impl IntoIterator<Item = f64> { [*index] }
/// }
///
/// let valued = Lsm::default().value(&CostOfCapital::default().with_interest(0.02), &Pension)?;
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
    fn features(&self, time: usize, state: &Self::State) -> impl IntoIterator<Item = f64>;

    /// How many random numbers a step takes, from 1 to 4,096: one unless overridden.
    fn dimensions(&self) -> usize {
        1
    }

    /// Applies the quantile function of one dimension of the noise to each of these numbers. It does nothing unless
    /// overridden, as by [`qmc_core::normal::quantile_in_place`] or [`Distribution::quantile_in_place`].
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
        yearly::years(discounts.len())?;
        check::within("dimensions", self.dimensions(), 1, 4096)?;
        Ok(Discounted::new(Simulation { model: self, discounts }))
    }
}

/// A [`Markov`] model in today's money.
pub(crate) struct Simulation<'a, M> {
    pub(crate) model: &'a M,
    pub(crate) discounts: &'a [f64],
}

impl<M: Markov> Chain for Simulation<'_, M> {
    type State = M::State;

    fn start(&self) -> M::State {
        self.model.start()
    }

    fn dimensions(&self, _: usize) -> usize {
        self.model.dimensions()
    }

    fn transform(&self, time: usize, dimension: usize, uniforms: &mut [f64]) {
        self.model.transform(time, dimension, uniforms);
    }

    fn features(&self, time: usize, state: &M::State) -> impl IntoIterator<Item = f64> {
        self.model.features(time, state)
    }

    fn has_own_basis(&self) -> bool {
        self.model.has_own_basis()
    }

    fn advance(
        &self,
        time: usize,
        states: &mut [M::State],
        payments: &mut [f64],
        stream: &mut Stream,
    ) -> Result<(), Error> {
        let (paths, mut noise) = (states.len(), vec![0.0; self.model.dimensions()]);
        let mut columns: Vec<f64> = (0..paths * noise.len()).map(|_| stream.uniform()).collect();
        for (dimension, column) in columns.chunks_mut(paths).enumerate() {
            self.model.transform(time, dimension, column);
        }
        for (path, (state, payment)) in states.iter_mut().zip(payments).enumerate() {
            noise.iter_mut().zip(columns.chunks(paths)).for_each(|(number, column)| *number = column[path]);
            let (next, paid) = self.model.step(time, state, &noise);
            (*state, *payment) = (next, self.discounts[time] * paid);
        }
        Ok(())
    }

    fn branch(&self, time: usize, state: &M::State, inner: &mut Inner<'_>) -> Result<(), Error> {
        let (model, discount, state) = (self.model, self.discounts[time], state.clone());
        // After the last year nothing is left to value, and the model need not know that time.
        let next_time = (time + 1).min(self.discounts.len() - 1);
        inner.record(
            #[inline(always)]
            move |noise, slot| {
                let (next, payment) = model.step(time, &state, noise);
                slot.set(discount * payment, model.features(next_time, &next));
            },
        );
        Ok(())
    }
}

impl<M: Markov> Model for Simulation<'_, M> {
    fn value(&self, terms: &Terms<'_>) -> Result<Valuation, Error> {
        self.simulate(terms, &Lsm::default())
    }

    fn exact(&self, _: &Terms<'_>) -> Result<Valuation, Error> {
        Err(lacks("exact", "`lsm` for this model"))
    }

    fn formula(&self, _: &Terms<'_>) -> Result<Valuation, Error> {
        Err(lacks("formula", "`lsm` for this model"))
    }

    fn simulate(&self, terms: &Terms<'_>, lsm: &Lsm) -> Result<Valuation, Error> {
        Ok(Simulated::run(self, terms, lsm)?.with_simulated_payments(terms))
    }

    /// If capital is free and liability unlimited, the value is the forecast, and so the capital is this quantile.
    fn first_surprise(&self, level: f64, options: &Regulatory) -> Result<f64, Error> {
        let (rule, rates) = (Rule::value_at_risk(level), vec![0.0; self.discounts.len()]);
        let terms =
            Terms { rule: &rule, rates, discounts: self.discounts.to_vec(), progress: &options.progress };
        Ok(self.simulate(&terms, &options.lsm.clone().with_diagnostics(false))?.capital())
    }

    fn total_at_most(&self, amount: f64, options: &Regulatory) -> Result<Estimate, Error> {
        total_at_most(self, self.discounts.len(), amount, options)
    }
}

/// Independent years, each of which pays a draw from its law less the mean beside it. They have no state.
pub(crate) struct Independent(pub(crate) Vec<(Distribution, f64)>);

impl Independent {
    /// Values the years, each times its scale, on top of these expected payments.
    pub(crate) fn simulate(
        &self,
        scales: &[f64],
        payments: &[f64],
        terms: &Terms<'_>,
        lsm: &Lsm,
    ) -> Result<Valuation, Error> {
        let chain = Simulation { model: self, discounts: scales };
        Ok(Simulated::run(&chain, terms, lsm)?.on_top_of(payments, terms))
    }
}

impl Markov for Independent {
    type State = ();

    fn years(&self) -> usize {
        self.0.len()
    }

    fn start(&self) {}

    fn transform(&self, time: usize, _: usize, uniforms: &mut [f64]) {
        let (law, mean) = &self.0[time];
        law.quantile_in_place(uniforms);
        uniforms.iter_mut().for_each(|draw| *draw -= mean);
    }

    #[inline(always)]
    fn step(&self, _: usize, (): &(), noise: &[f64]) -> ((), f64) {
        ((), noise[0])
    }

    #[inline(always)]
    fn features(&self, _: usize, (): &()) -> impl IntoIterator<Item = f64> {
        []
    }
}
