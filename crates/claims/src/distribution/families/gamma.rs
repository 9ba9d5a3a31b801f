use qmc_core::normal;
use rand::{Rng, RngExt};

use crate::Error;
use crate::distribution::invert::{self, Level};
use crate::distribution::law::Law;
use crate::distribution::special::IncompleteGamma;

#[derive(Debug)]
pub(in crate::distribution) struct Gamma {
    shape: f64,
    scale: f64,
    standard: IncompleteGamma,
}

impl Gamma {
    pub(in crate::distribution) fn new(shape: f64, scale: f64) -> Self {
        Self { shape, scale, standard: IncompleteGamma::new(shape) }
    }

    /// Starts from Wilson and Hilferty's cube of a normal score or, if that is less, from the leading term of the series,
    /// which is a lower bound.
    fn solve(&self, level: Level) -> f64 {
        let (shape, score) = (self.shape, normal::quantile(level.tail));
        let (score, ln_below) =
            if level.is_upper { (-score, (-level.tail).ln_1p()) } else { (score, level.tail.ln()) };
        let cube = shape * (1.0 - 1.0 / (9.0 * shape) + score / (3.0 * shape.sqrt())).powi(3);
        let power = ((ln_below + libm::lgamma(shape + 1.0)) / shape).exp();
        if power < 1e-17 {
            self.scale * power
        } else {
            invert::quantile(self, level, self.scale * cube.max(power))
        }
    }
}

impl Law for Gamma {
    fn cdf(&self, x: f64) -> f64 {
        self.standard.tails(x / self.scale).lower
    }

    fn survival(&self, x: f64) -> f64 {
        self.standard.tails(x / self.scale).upper
    }

    fn density(&self, x: f64) -> f64 {
        if x > 0.0 {
            self.standard.leading(x / self.scale) / x
        } else {
            x.powf(self.shape - 1.0) / self.scale
        }
    }

    fn quantile(&self, p: f64) -> f64 {
        self.solve(Level::below(p))
    }

    fn inverse_survival(&self, q: f64) -> f64 {
        self.solve(Level::above(q))
    }

    fn mean(&self) -> f64 {
        self.shape * self.scale
    }

    fn variance(&self) -> f64 {
        self.mean() * self.scale
    }

    fn limited_mean(&self, limit: f64) -> f64 {
        let z = limit / self.scale;
        self.mean() * IncompleteGamma::new(self.shape + 1.0).tails(z).lower + limit * self.survival(limit)
    }

    fn stop_loss(&self, retention: f64) -> f64 {
        (self.mean() - retention) * self.survival(retention)
            + self.scale * self.standard.leading(retention / self.scale)
    }

    fn decay_rate(&self) -> f64 {
        1.0 / self.scale
    }

    fn cumulant(&self, t: f64) -> Result<f64, Error> {
        Ok(-self.shape * (-t * self.scale).max(-1.0).ln_1p())
    }

    fn sample(&self, rng: &mut dyn Rng) -> f64 {
        self.sample_sum(1, rng)
    }

    fn sample_sum(&self, count: u64, rng: &mut dyn Rng) -> f64 {
        let shape = count as f64 * self.shape;
        rand_distr::Gamma::new(shape, self.scale).map_or(shape * self.scale, |law| rng.sample(law))
    }
}
