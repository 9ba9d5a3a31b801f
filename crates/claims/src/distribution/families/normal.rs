use qmc_core::normal;

use crate::Error;
use crate::distribution::law::Law;

#[derive(Debug)]
pub(in crate::distribution) struct Normal {
    pub(in crate::distribution) mean: f64,
    pub(in crate::distribution) sd: f64,
}

impl Normal {
    fn score(&self, x: f64) -> f64 {
        (x - self.mean) / self.sd
    }
}

impl Law for Normal {
    fn cdf(&self, x: f64) -> f64 {
        normal::cdf(self.score(x))
    }

    fn survival(&self, x: f64) -> f64 {
        normal::survival(self.score(x))
    }

    fn density(&self, x: f64) -> f64 {
        normal::density(self.score(x)) / self.sd
    }

    fn quantile(&self, p: f64) -> f64 {
        self.mean + self.sd * normal::quantile(p)
    }

    fn quantile_in_place(&self, values: &mut [f64]) {
        normal::quantile_in_place(values);
        values.iter_mut().for_each(|value| *value = self.mean + self.sd * *value);
    }

    fn inverse_survival(&self, q: f64) -> f64 {
        self.mean - self.sd * normal::quantile(q)
    }

    fn mean(&self) -> f64 {
        self.mean
    }

    fn variance(&self) -> f64 {
        self.sd * self.sd
    }

    fn limited_mean(&self, limit: f64) -> f64 {
        limit.min(self.mean) - self.sd * normal::stop_loss(self.score(limit).abs())
    }

    fn stop_loss(&self, retention: f64) -> f64 {
        (self.mean - retention).max(0.0) + self.sd * normal::stop_loss(self.score(retention).abs())
    }

    fn decay_rate(&self) -> f64 {
        f64::INFINITY
    }

    fn support(&self) -> (f64, f64) {
        (f64::NEG_INFINITY, f64::INFINITY)
    }

    fn cumulant(&self, t: f64) -> Result<f64, Error> {
        Ok(t * (self.mean + 0.5 * t * self.variance()))
    }
}
