//! Years that have no state.

use claims::{Atom, Distribution};

use super::{Lsm, Markov, Simulated, Simulation};
use crate::step::Terms;
use crate::{Error, Valuation};

/// Independent years, each of which pays a draw from its law less the mean beside it.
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
        let (stratum, level) = (1.0 / lsm.plan(terms)?.inner as f64, terms.rule.requirement.level());
        let atoms = self.0.iter().map(|(law, _)| -> &[Atom] {
            let is_exact = law.is_discrete() && level.is_some_and(|level| is_rough(law, level, stratum));
            if is_exact { law.atoms() } else { &[] }
        });
        let chain = Simulation::new(self, scales).with_atoms(atoms.collect());
        Ok(Simulated::run(&chain, terms, lsm)?.on_top_of(payments, terms))
    }
}

/// Whether strata of this width would blur the quantile: if it is a heavy atom, or the law has a gap close by.
fn is_rough(law: &Distribution, level: f64, stratum: f64) -> bool {
    let [far_below, below, at, above, far_above] =
        [-8.0, -2.0, 0.0, 2.0, 8.0].map(|strata| law.quantile(level + strata * stratum));
    law.cdf(at) - law.cdf(at.next_down()) > 0.5 * stratum || 2.0 * (above - below) > far_above - far_below
}

impl Markov for Independent {
    type State = ();

    fn years(&self) -> usize {
        self.0.len()
    }

    fn start(&self) {}

    fn transform(&self, time: usize, _: usize, uniforms: &mut [f64]) {
        self.0[time].0.quantile_in_place(uniforms);
    }

    #[inline(always)]
    fn step(&self, time: usize, (): &(), noise: &[f64]) -> ((), f64) {
        ((), noise[0] - self.0[time].1)
    }

    #[inline(always)]
    fn features(&self, _: usize, (): &()) -> impl IntoIterator<Item = f64> {
        []
    }
}
