use rand::{Rng, RngExt};

use crate::distribution::invert::{self, Level};
use crate::distribution::law::Law;
use crate::distribution::special::IncompleteBeta;

#[derive(Debug)]
pub(in crate::distribution) struct Beta {
    alpha: f64,
    beta: f64,
    standard: IncompleteBeta,
}

impl Beta {
    pub(in crate::distribution) fn new(alpha: f64, beta: f64) -> Self {
        Self { alpha, beta, standard: IncompleteBeta::new(alpha, beta) }
    }

    /// Solves for the distance from the nearer end.
    fn solve(&self, level: Level) -> f64 {
        let middle = self.standard.tails(0.5);
        if if level.is_upper { middle.upper <= level.tail } else { middle.lower >= level.tail } {
            return invert::quantile(self, level, self.mean().min(0.5));
        }
        let mirrored = Self { alpha: self.beta, beta: self.alpha, standard: self.standard.mirrored() };
        1.0 - invert::quantile(&mirrored, level.mirrored(), mirrored.mean().min(0.5))
    }
}

impl Law for Beta {
    fn cdf(&self, x: f64) -> f64 {
        self.standard.tails(x).lower
    }

    fn survival(&self, x: f64) -> f64 {
        self.standard.tails(x).upper
    }

    fn density(&self, x: f64) -> f64 {
        match x {
            0.0 => self.beta * x.powf(self.alpha - 1.0),
            1.0 => self.alpha * 0f64.powf(self.beta - 1.0),
            _ => self.standard.leading(x) / (x * (1.0 - x)),
        }
    }

    fn quantile(&self, p: f64) -> f64 {
        self.solve(Level::below(p))
    }

    fn inverse_survival(&self, q: f64) -> f64 {
        self.solve(Level::above(q))
    }

    fn mean(&self) -> f64 {
        self.alpha / (self.alpha + self.beta)
    }

    fn variance(&self) -> f64 {
        let total = self.alpha + self.beta;
        self.alpha * self.beta / (total * total * (total + 1.0))
    }

    fn limited_mean(&self, limit: f64) -> f64 {
        self.mean() * IncompleteBeta::new(self.alpha + 1.0, self.beta).tails(limit).lower
            + limit * self.survival(limit)
    }

    fn stop_loss(&self, retention: f64) -> f64 {
        if retention < 0.5 {
            return (self.mean() - retention) * self.survival(retention)
                + self.standard.leading(retention) / (self.alpha + self.beta);
        }
        // Near 1 those terms cancel, but not the same ones for 1 − Y.
        let beyond = IncompleteBeta::new(self.alpha, self.beta + 1.0).tails(retention).upper;
        (1.0 - retention) * self.survival(retention) - self.beta / (self.alpha + self.beta) * beyond
    }

    fn decay_rate(&self) -> f64 {
        f64::INFINITY
    }

    fn support(&self) -> (f64, f64) {
        (0.0, 1.0)
    }

    fn sample(&self, rng: &mut dyn Rng) -> f64 {
        rand_distr::Beta::new(self.alpha, self.beta).map_or(self.mean(), |law| rng.sample(law))
    }
}
