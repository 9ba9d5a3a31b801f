use qmc_core::Estimate;
use rand::Rng;

use crate::distribution::law::Law;
use crate::{Atom, Distribution, Error};

/// The law of factor·Y.
#[derive(Debug)]
pub(in crate::distribution) struct Scaled {
    base: Distribution,
    factor: f64,
    atoms: Vec<Atom>,
}

impl Scaled {
    pub(in crate::distribution) fn new(base: Distribution, factor: f64) -> Self {
        let atoms =
            base.atoms().iter().map(|atom| Atom::new(factor * atom.value, atom.probability)).collect();
        Self { base, factor, atoms }
    }

    /// x/factor, but exactly the base's atom if x is one of ours.
    fn unscaled(&self, x: f64) -> f64 {
        let atom = self.atoms.binary_search_by(|atom| atom.value.total_cmp(&x));
        atom.map_or(x / self.factor, |index| self.base.atoms()[index].value)
    }
}

impl Law for Scaled {
    fn cdf(&self, x: f64) -> f64 {
        self.base.cdf(self.unscaled(x))
    }

    fn survival(&self, x: f64) -> f64 {
        self.base.survival(self.unscaled(x))
    }

    fn density(&self, x: f64) -> f64 {
        self.base.density(x / self.factor) / self.factor
    }

    fn quantile(&self, p: f64) -> f64 {
        self.factor * self.base.quantile(p)
    }

    fn upper_quantile(&self, p: f64) -> f64 {
        self.factor * self.base.upper_quantile(p)
    }

    fn quantile_in_place(&self, values: &mut [f64]) {
        self.base.0.quantile_in_place(values);
        values.iter_mut().for_each(|value| *value *= self.factor);
    }

    fn inverse_survival(&self, q: f64) -> f64 {
        self.factor * self.base.inverse_survival(q)
    }

    fn mean(&self) -> f64 {
        self.factor * self.base.mean()
    }

    fn variance(&self) -> f64 {
        self.factor * self.factor * self.base.variance()
    }

    fn limited_mean(&self, limit: f64) -> f64 {
        self.factor * self.base.limited_mean(limit / self.factor)
    }

    fn stop_loss(&self, retention: f64) -> f64 {
        self.factor * self.base.stop_loss(retention / self.factor)
    }

    fn decay_rate(&self) -> f64 {
        self.base.decay_rate() / self.factor
    }

    fn support(&self) -> (f64, f64) {
        let (least, greatest) = self.base.support();
        (self.factor * least, self.factor * greatest)
    }

    fn tail_index(&self) -> f64 {
        self.base.tail_index()
    }

    fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    fn kinks(&self) -> Vec<f64> {
        self.base.kinks().iter().map(|kink| self.factor * kink).collect()
    }

    fn sample(&self, rng: &mut dyn Rng) -> f64 {
        self.factor * self.base.0.sample(rng)
    }

    fn sample_sum(&self, count: u64, rng: &mut dyn Rng) -> f64 {
        self.factor * self.base.0.sample_sum(count, rng)
    }

    fn expectation(&self, f: &dyn Fn(f64) -> f64, breaks: &[f64]) -> Result<Estimate, Error> {
        let breaks: Vec<f64> = breaks.iter().map(|x| x / self.factor).collect();
        self.base.0.expectation(&|y| f(self.factor * y), &breaks)
    }

    fn excess_moment(&self, order: i32, threshold: f64) -> Result<f64, Error> {
        Ok(self.factor.powi(order) * self.base.0.excess_moment(order, threshold / self.factor)?)
    }

    fn cumulant(&self, t: f64) -> Result<f64, Error> {
        self.base.cumulant(self.factor * t)
    }
}
