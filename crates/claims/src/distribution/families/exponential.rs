use qmc_core::simd;
use rand::{Rng, RngExt};

use crate::Error;
use crate::distribution::law::Law;

#[derive(Debug)]
pub(in crate::distribution) struct Exponential {
    pub(in crate::distribution) mean: f64,
}

impl Law for Exponential {
    fn cdf(&self, x: f64) -> f64 {
        -(-x / self.mean).exp_m1()
    }

    fn survival(&self, x: f64) -> f64 {
        (-x / self.mean).exp()
    }

    fn density(&self, x: f64) -> f64 {
        self.survival(x) / self.mean
    }

    fn quantile(&self, p: f64) -> f64 {
        -self.mean * (-p).ln_1p()
    }

    fn quantile_in_place(&self, values: &mut [f64]) {
        let mean = self.mean;
        simd::map_in_place(
            values,
            #[inline(always)]
            |p| -mean * simd::ln_1p(-p),
        );
    }

    fn inverse_survival(&self, q: f64) -> f64 {
        -self.mean * q.ln()
    }

    fn mean(&self) -> f64 {
        self.mean
    }

    fn variance(&self) -> f64 {
        self.mean * self.mean
    }

    fn limited_mean(&self, limit: f64) -> f64 {
        self.mean * self.cdf(limit)
    }

    fn stop_loss(&self, retention: f64) -> f64 {
        self.mean * self.survival(retention)
    }

    fn decay_rate(&self) -> f64 {
        1.0 / self.mean
    }

    fn sample_sum(&self, count: u64, rng: &mut dyn Rng) -> f64 {
        self.mean * rand_distr::Gamma::new(count as f64, 1.0).map_or(0.0, |law| rng.sample(law))
    }

    fn cumulant(&self, t: f64) -> Result<f64, Error> {
        Ok(-(-t * self.mean).max(-1.0).ln_1p())
    }
}
