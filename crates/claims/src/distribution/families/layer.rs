use qmc_core::Estimate;
use rand::Rng;

use crate::distribution::law::Law;
use crate::{Atom, Distribution, Error};

/// The law of min(max(Y − attachment, 0), limit), where that is neither constant nor discrete.
#[derive(Debug)]
pub(in crate::distribution) struct Layer {
    base: Distribution,
    attachment: f64,
    limit: f64,
    atoms: Vec<Atom>,
    variance: f64,
}

impl Layer {
    pub(in crate::distribution) fn new(
        base: Distribution,
        attachment: f64,
        limit: f64,
    ) -> Result<Self, Error> {
        let (top, inner) = (attachment + limit, base.atoms().iter().filter(|atom| atom.value > attachment));
        let at_top: f64 = inner.clone().filter(|atom| atom.value == top).map(|atom| atom.probability).sum();
        let mut atoms = vec![Atom::new(0.0, base.cdf(attachment))];
        atoms.extend(
            inner
                .filter(|atom| atom.value < top)
                .map(|atom| Atom::new(atom.value - attachment, atom.probability)),
        );
        atoms.push(Atom::new(limit, base.survival(top) + at_top));
        atoms.retain(|atom| atom.probability > 0.0);

        let mut layer = Self { base, attachment, limit, atoms, variance: f64::INFINITY };
        let mean = layer.mean();
        if layer.tail_index().is_infinite() {
            layer.variance = layer.expectation(&|x| (x - mean).powi(2), &[])?.value;
        } else if layer.tail_index() > 2.0 {
            layer.variance = (layer.excess_moment(2, 0.0)? - mean * mean).max(0.0);
        }
        Ok(layer)
    }

    fn pay(&self, claim: f64) -> f64 {
        (claim - self.attachment).clamp(0.0, self.limit)
    }

    /// The claim that pays x. The sum may round to just below an atom that pays exactly x, and then it is that atom.
    fn claim(&self, x: f64) -> f64 {
        let atoms = self.base.atoms();
        let paying_up_to_x = &atoms[..atoms.partition_point(|atom| atom.value - self.attachment <= x)];
        paying_up_to_x.last().map_or(self.attachment + x, |atom| atom.value.max(self.attachment + x))
    }

    /// ∫ P(X > x) dx between two payments: a difference of closed forms, unless that would lose over four digits.
    fn between(&self, low: f64, high: f64) -> f64 {
        let (from, to) = (self.attachment + low, self.attachment + high);
        let (beyond, below) = (self.base.stop_loss(from), self.base.limited_mean(to));
        if to == f64::INFINITY {
            return beyond;
        }
        let (size, difference) = if beyond < below.abs() {
            (beyond, beyond - self.base.stop_loss(to))
        } else {
            (below.abs(), below - self.base.limited_mean(from))
        };
        if difference >= 1e-4 * size {
            return difference;
        }
        let thin = self.base.0.expectation(&|y| (y - from).clamp(0.0, high - low), &[from, to]);
        thin.map_or(difference.max(0.0), |found| found.value)
    }
}

impl Law for Layer {
    fn cdf(&self, x: f64) -> f64 {
        self.base.cdf(self.claim(x))
    }

    fn survival(&self, x: f64) -> f64 {
        self.base.survival(self.claim(x))
    }

    fn density(&self, x: f64) -> f64 {
        self.base.density(self.attachment + x)
    }

    fn quantile(&self, p: f64) -> f64 {
        self.pay(self.base.quantile(p))
    }

    fn upper_quantile(&self, p: f64) -> f64 {
        self.pay(self.base.upper_quantile(p))
    }

    fn quantile_in_place(&self, values: &mut [f64]) {
        self.base.0.quantile_in_place(values);
        values.iter_mut().for_each(|value| *value = self.pay(*value));
    }

    fn inverse_survival(&self, q: f64) -> f64 {
        self.pay(self.base.inverse_survival(q))
    }

    fn mean(&self) -> f64 {
        self.between(0.0, self.limit)
    }

    fn variance(&self) -> f64 {
        self.variance
    }

    fn limited_mean(&self, limit: f64) -> f64 {
        self.between(0.0, limit)
    }

    fn stop_loss(&self, retention: f64) -> f64 {
        self.between(retention, self.limit)
    }

    fn decay_rate(&self) -> f64 {
        if self.limit.is_finite() { f64::INFINITY } else { self.base.decay_rate() }
    }

    fn support(&self) -> (f64, f64) {
        let (least, greatest) = self.base.support();
        (self.pay(least), self.pay(greatest))
    }

    fn tail_index(&self) -> f64 {
        if self.limit.is_finite() { f64::INFINITY } else { self.base.tail_index() }
    }

    fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    fn kinks(&self) -> Vec<f64> {
        let (least, greatest) = self.support();
        self.base.kinks().into_iter().map(|kink| self.pay(kink)).chain([least, greatest]).collect()
    }

    fn sample(&self, rng: &mut dyn Rng) -> f64 {
        self.pay(self.base.0.sample(rng))
    }

    fn expectation(&self, f: &dyn Fn(f64) -> f64, breaks: &[f64]) -> Result<Estimate, Error> {
        let breaks: Vec<f64> = breaks.iter().chain(&[0.0, self.limit]).map(|x| self.attachment + x).collect();
        self.base.0.expectation(&|y| f(self.pay(y)), &breaks)
    }

    fn excess_moment(&self, order: i32, threshold: f64) -> Result<f64, Error> {
        if self.limit.is_infinite() && threshold >= 0.0 {
            return self.base.0.excess_moment(order, self.attachment + threshold);
        }
        Ok(self.expectation(&|x| (x - threshold).max(0.0).powi(order), &[threshold])?.value)
    }
}
