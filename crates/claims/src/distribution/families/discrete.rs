use qmc_core::Estimate;
use rand::Rng;

use crate::count::draw_binomial;
use crate::distribution::law::Law;
use crate::{Atom, Error};

/// A level this close to a step of the distribution function is meant to be on it.
const ROUNDING: f64 = 1e-12;

/// P(Y in a set) and E[Y; Y in the set].
#[derive(Debug, Clone, Copy)]
struct Sums {
    probability: f64,
    amount: f64,
}

/// Finitely many values. Sums from both ends keep both tails exact, and make each function one search.
#[derive(Debug)]
pub(in crate::distribution) struct Discrete {
    atoms: Vec<Atom>,
    /// At k, the sums over the first k atoms.
    below: Vec<Sums>,
    /// At k, the sums over the others.
    above: Vec<Sums>,
}

impl Discrete {
    /// From at least one value, each with a positive weight. Equal values are merged.
    pub(in crate::distribution) fn new(mut weighted: Vec<(f64, f64)>) -> Self {
        weighted.sort_by(|a, b| a.0.total_cmp(&b.0));
        let merge = |equal: &[(f64, f64)]| (equal[0].0 + 0.0, equal.iter().map(|pair| pair.1).sum());
        let merged: Vec<(f64, f64)> = weighted.chunk_by(|a, b| a.0 == b.0).map(merge).collect();
        let total: f64 = merged.iter().map(|pair| pair.1).sum();
        let running = |pairs: &mut dyn Iterator<Item = &(f64, f64)>| {
            let add = |(weights, amounts): &mut (f64, f64), &(value, weight): &(f64, f64)| {
                (*weights, *amounts) = (*weights + weight, *amounts + weight * value);
                Some(Sums { probability: (*weights / total).min(1.0), amount: *amounts / total })
            };
            [&(0.0, 0.0)].into_iter().chain(pairs).scan((0.0, 0.0), add).collect::<Vec<_>>()
        };
        let (below, mut above) = (running(&mut merged.iter()), running(&mut merged.iter().rev()));
        above.reverse();
        Self {
            atoms: merged.iter().map(|&(value, weight)| Atom::new(value, weight / total)).collect(),
            below,
            above,
        }
    }

    fn count_up_to(&self, x: f64) -> usize {
        self.atoms.partition_point(|atom| atom.value <= x)
    }

    fn first_that(&self, index: usize) -> f64 {
        self.atoms[index.min(self.atoms.len() - 1)].value
    }
}

impl Law for Discrete {
    fn cdf(&self, x: f64) -> f64 {
        self.below[self.count_up_to(x)].probability
    }

    fn survival(&self, x: f64) -> f64 {
        self.above[self.count_up_to(x)].probability
    }

    fn density(&self, _: f64) -> f64 {
        0.0
    }

    fn quantile(&self, p: f64) -> f64 {
        self.first_that(self.below[1..].partition_point(|sums| sums.probability < p * (1.0 - ROUNDING)))
    }

    fn upper_quantile(&self, p: f64) -> f64 {
        self.first_that(self.below[1..].partition_point(|sums| sums.probability <= p * (1.0 + ROUNDING)))
    }

    fn inverse_survival(&self, q: f64) -> f64 {
        self.first_that(self.above[1..].partition_point(|sums| sums.probability > q * (1.0 + ROUNDING)))
    }

    fn mean(&self) -> f64 {
        if self.atoms.len() == 1 { self.atoms[0].value } else { self.above[0].amount }
    }

    fn variance(&self) -> f64 {
        self.atoms.iter().map(|atom| atom.probability * (atom.value - self.mean()).powi(2)).sum()
    }

    fn limited_mean(&self, limit: f64) -> f64 {
        let count = self.count_up_to(limit);
        self.below[count].amount + limit * self.above[count].probability
    }

    fn stop_loss(&self, retention: f64) -> f64 {
        let above = self.above[self.count_up_to(retention)];
        above.amount - retention * above.probability
    }

    fn decay_rate(&self) -> f64 {
        f64::INFINITY
    }

    fn support(&self) -> (f64, f64) {
        (self.atoms[0].value, self.atoms[self.atoms.len() - 1].value)
    }

    fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    fn is_discrete(&self) -> bool {
        true
    }

    fn kinks(&self) -> Vec<f64> {
        Vec::new()
    }

    /// With more draws than atoms, it is faster to draw how often each comes.
    fn sample_sum(&self, mut count: u64, rng: &mut dyn Rng) -> f64 {
        if count < self.atoms.len() as u64 {
            return (0..count).map(|_| self.sample(rng)).sum();
        }
        let amount = |(atom, rest): (&Atom, &Sums)| {
            let times = draw_binomial(count, atom.probability / rest.probability, rng);
            count -= times;
            times as f64 * atom.value
        };
        self.atoms.iter().zip(&self.above).map(amount).sum()
    }

    fn expectation(&self, f: &dyn Fn(f64) -> f64, _: &[f64]) -> Result<Estimate, Error> {
        Ok(Estimate::exact(self.atoms.iter().map(|atom| atom.probability * f(atom.value)).sum()))
    }
}
