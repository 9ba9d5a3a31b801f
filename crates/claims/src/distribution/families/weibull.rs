use std::f64::consts::PI;

use qmc_core::simd;

use crate::distribution::law::Law;
use crate::distribution::special::IncompleteGamma;

#[derive(Debug)]
pub(in crate::distribution) struct Weibull {
    pub(in crate::distribution) shape: f64,
    pub(in crate::distribution) scale: f64,
}

impl Weibull {
    /// −ln P(Y > x).
    fn hazard(&self, x: f64) -> f64 {
        (x / self.scale).powf(self.shape)
    }
}

impl Law for Weibull {
    fn cdf(&self, x: f64) -> f64 {
        -(-self.hazard(x)).exp_m1()
    }

    fn survival(&self, x: f64) -> f64 {
        (-self.hazard(x)).exp()
    }

    fn density(&self, x: f64) -> f64 {
        match self.survival(x) {
            0.0 => 0.0,
            survival => self.shape / self.scale * (x / self.scale).powf(self.shape - 1.0) * survival,
        }
    }

    fn quantile(&self, p: f64) -> f64 {
        self.scale * (-(-p).ln_1p()).powf(1.0 / self.shape)
    }

    fn quantile_in_place(&self, values: &mut [f64]) {
        let (shape, scale) = (self.shape, self.scale);
        simd::map_in_place(
            values,
            #[inline(always)]
            |p| scale * simd::exp(simd::ln(-simd::ln_1p(-p)) / shape),
        );
    }

    fn inverse_survival(&self, q: f64) -> f64 {
        self.scale * (-q.ln()).powf(1.0 / self.shape)
    }

    fn mean(&self) -> f64 {
        self.scale * libm::tgamma(1.0 + 1.0 / self.shape)
    }

    fn variance(&self) -> f64 {
        // ln(Γ(1 + 2s)/Γ(1 + s)²). For a small s its series, with the values of ζ, is free of cancellation.
        let s = 1.0 / self.shape;
        let series = s * s * (PI * PI / 6.0 - s * (2.404_113_806_319_188 - s * 3.5 * PI.powi(4) / 90.0));
        let ln_ratio =
            if s < 1e-4 { series } else { libm::lgamma(1.0 + 2.0 * s) - 2.0 * libm::lgamma(1.0 + s) };
        self.mean().powi(2) * ln_ratio.exp_m1()
    }

    fn limited_mean(&self, limit: f64) -> f64 {
        let hazard = self.hazard(limit);
        self.mean() * IncompleteGamma::new(1.0 + 1.0 / self.shape).tails(hazard).lower
            + limit * (-hazard).exp()
    }

    fn stop_loss(&self, retention: f64) -> f64 {
        let hazard = self.hazard(retention);
        if hazard < 1.0 {
            return self.mean() - self.limited_mean(retention);
        }
        self.mean() * IncompleteGamma::new(1.0 / self.shape).tails(hazard).upper
    }

    fn decay_rate(&self) -> f64 {
        match self.shape {
            1.0 => 1.0 / self.scale,
            ..1.0 => 0.0,
            _ => f64::INFINITY,
        }
    }
}
