//! A [`Markov`] model as a chain to simulate.

use claims::Atom;
use qmc_core::{Estimate, Progress, random::Stream};

use super::{Chain, Inner, Lsm, Markov, Simulated, total_at_most};
use crate::cash_flow::{Model, lacks};
use crate::step::{Rule, Terms};
use crate::{Error, OneYear, Regulatory, Valuation};

/// A [`Markov`] model in today's money.
pub(crate) struct Simulation<'a, M> {
    pub(crate) model: &'a M,
    discounts: &'a [f64],
    /// The values of each year's noise. A year that has none is sampled.
    atoms: Vec<&'a [Atom]>,
}

impl<'a, M> Simulation<'a, M> {
    pub(crate) fn new(model: &'a M, discounts: &'a [f64]) -> Self {
        Self { model, discounts, atoms: vec![&[]; discounts.len()] }
    }

    /// Goes through these values of each year's noise, if it has any, in place of a sample.
    pub(crate) fn with_atoms(&self, atoms: Vec<&'a [Atom]>) -> Self {
        Self { atoms, ..*self }
    }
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

    fn branch(&self, time: usize, state: &M::State, inner: &mut Inner<'_>) -> Result<OneYear, Error> {
        let (model, discount, state) = (self.model, self.discounts[time], state.clone());
        // After the last year nothing is left to value, and the model need not know that time.
        if time + 1 == self.discounts.len() {
            return inner.value(
                self.atoms[time],
                #[inline(always)]
                move |noise, slot| slot.set(discount * model.step(time, &state, noise).1, []),
            );
        }
        inner.value(
            self.atoms[time],
            #[inline(always)]
            move |noise, slot| {
                let (next, payment) = model.step(time, &state, noise);
                slot.set(discount * payment, model.features(time + 1, &next));
            },
        )
    }
}

impl<M: Markov> Model for Simulation<'_, M> {
    fn value(&self, terms: &Terms<'_>) -> Result<Valuation, Error> {
        self.simulate(terms, &Lsm::default().reporting_to(terms.progress))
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
    fn first_surprise(&self, options: &Regulatory) -> Result<Estimate, Error> {
        let (rule, rates) = (Rule::solvency(), vec![0.0; self.discounts.len()]);
        let terms =
            Terms { rule: &rule, rates, discounts: self.discounts.to_vec(), progress: &Progress::default() };
        Ok(Simulated::run(self, &terms, &options.half(0).lsm())?.capital)
    }

    fn total_at_most(&self, amounts: &[f64], options: &Regulatory) -> Result<Vec<Estimate>, Error> {
        total_at_most(self, self.discounts.len(), amounts, 0.0, &options.half(1))
    }
}
