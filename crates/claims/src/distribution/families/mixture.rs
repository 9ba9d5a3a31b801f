use qmc_core::Estimate;
use rand::{Rng, RngExt};

use crate::distribution::invert::{self, Level};
use crate::distribution::law::Law;
use crate::{Atom, Distribution, Error};

#[derive(Debug)]
pub(in crate::distribution) struct Mixture {
    /// Each with a positive weight.
    parts: Vec<(Distribution, f64)>,
    support: (f64, f64),
    atoms: Vec<Atom>,
}

impl Mixture {
    pub(in crate::distribution) fn new(parts: Vec<(Distribution, f64)>) -> Self {
        let mut atoms = Vec::new();
        for (part, weight) in &parts {
            atoms.extend(part.atoms().iter().map(|atom| Atom::new(atom.value, weight * atom.probability)));
        }
        atoms.sort_by(|a, b| a.value.total_cmp(&b.value));
        let merge =
            |equal: &[Atom]| Atom::new(equal[0].value, equal.iter().map(|atom| atom.probability).sum());
        let atoms = atoms.chunk_by(|a, b| a.value == b.value).map(merge).collect();
        let supports = parts.iter().map(|(part, _)| part.support());
        let support = supports.fold((f64::INFINITY, f64::NEG_INFINITY), |a, b| (a.0.min(b.0), a.1.max(b.1)));
        Self { parts, support, atoms }
    }

    fn average(&self, figure: impl Fn(&Distribution) -> f64) -> f64 {
        self.parts.iter().map(|(part, weight)| weight * figure(part)).sum()
    }

    fn least(&self, figure: impl Fn(&Distribution) -> f64) -> f64 {
        self.parts.iter().map(|(part, _)| figure(part)).fold(f64::INFINITY, f64::min)
    }

    /// Starts from the farthest point that one part alone would put at this level.
    fn solve(&self, level: Level) -> f64 {
        let able = self.parts.iter().filter(|(_, weight)| *weight > level.tail);
        let guess = if level.is_upper {
            able.map(|(part, weight)| part.inverse_survival(level.tail / weight)).reduce(f64::max)
        } else {
            able.map(|(part, weight)| part.quantile(level.tail / weight)).reduce(f64::min)
        };
        invert::quantile(self, level, guess.unwrap_or_else(|| self.parts[0].0.quantile(0.5)))
    }
}

impl Law for Mixture {
    fn cdf(&self, x: f64) -> f64 {
        self.average(|part| part.cdf(x)).min(1.0)
    }

    fn survival(&self, x: f64) -> f64 {
        self.average(|part| part.survival(x)).min(1.0)
    }

    fn density(&self, x: f64) -> f64 {
        self.average(|part| part.density(x))
    }

    fn quantile(&self, p: f64) -> f64 {
        self.solve(Level::below(p))
    }

    fn inverse_survival(&self, q: f64) -> f64 {
        self.solve(Level::above(q))
    }

    fn mean(&self) -> f64 {
        self.average(Distribution::mean)
    }

    fn variance(&self) -> f64 {
        let mean = self.mean();
        if mean.is_finite() {
            self.average(|part| part.variance() + (part.mean() - mean).powi(2))
        } else {
            mean
        }
    }

    fn limited_mean(&self, limit: f64) -> f64 {
        self.average(|part| part.limited_mean(limit))
    }

    fn stop_loss(&self, retention: f64) -> f64 {
        self.average(|part| part.stop_loss(retention))
    }

    fn decay_rate(&self) -> f64 {
        self.least(Distribution::decay_rate)
    }

    fn support(&self) -> (f64, f64) {
        self.support
    }

    fn tail_index(&self) -> f64 {
        self.least(Distribution::tail_index)
    }

    fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    fn is_discrete(&self) -> bool {
        self.parts.iter().all(|(part, _)| part.is_discrete())
    }

    fn kinks(&self) -> Vec<f64> {
        self.parts.iter().flat_map(|(part, _)| part.kinks()).collect()
    }

    fn has_gaps(&self) -> bool {
        true
    }

    fn sample(&self, rng: &mut dyn Rng) -> f64 {
        let mut left: f64 = rng.random();
        let is_chosen = |(_, weight): &&(Distribution, f64)| {
            left -= weight;
            left < 0.0
        };
        self.parts.iter().find(is_chosen).unwrap_or(&self.parts[0]).0.0.sample(rng)
    }

    fn expectation(&self, f: &dyn Fn(f64) -> f64, breaks: &[f64]) -> Result<Estimate, Error> {
        self.parts.iter().try_fold(Estimate::exact(0.0), |sum, (part, weight)| {
            let found = part.0.expectation(f, breaks)?;
            Ok(Estimate::new(sum.value + weight * found.value, sum.error + weight * found.error))
        })
    }

    fn excess_moment(&self, order: i32, threshold: f64) -> Result<f64, Error> {
        self.parts.iter().map(|(part, weight)| Ok(weight * part.0.excess_moment(order, threshold)?)).sum()
    }

    fn cumulant(&self, t: f64) -> Result<f64, Error> {
        let cumulants = self.parts.iter().map(|(part, _)| part.cumulant(t)).collect::<Result<Vec<_>, _>>()?;
        let largest = cumulants.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let weighted = |term: &dyn Fn(f64) -> f64| {
            self.parts.iter().zip(&cumulants).map(|(part, &k)| part.1 * term(k)).sum::<f64>()
        };
        Ok(match largest.abs() {
            ..1.0 => weighted(&f64::exp_m1).ln_1p(),
            f64::INFINITY => largest,
            _ => largest + weighted(&|cumulant| (cumulant - largest).exp()).ln(),
        })
    }
}
