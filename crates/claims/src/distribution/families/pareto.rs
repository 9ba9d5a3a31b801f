use qmc_core::simd;

use crate::Error;
use crate::distribution::law::Law;

/// The law of `start` + Z, where P(Z > z) = (1 + z/scale)^−shape.
#[derive(Debug)]
pub(in crate::distribution) struct Pareto {
    pub(in crate::distribution) shape: f64,
    pub(in crate::distribution) scale: f64,
    pub(in crate::distribution) start: f64,
}

impl Pareto {
    /// ln(1 + z/scale).
    fn depth(&self, x: f64) -> f64 {
        let ratio = (x - self.start) / self.scale;
        if ratio.is_finite() { ratio.ln_1p() } else { x.ln() - self.scale.ln() }
    }
}

impl Law for Pareto {
    fn cdf(&self, x: f64) -> f64 {
        -(-self.shape * self.depth(x)).exp_m1()
    }

    fn survival(&self, x: f64) -> f64 {
        (-self.shape * self.depth(x)).exp()
    }

    fn density(&self, x: f64) -> f64 {
        self.shape * self.survival(x) / (self.scale + (x - self.start))
    }

    fn quantile(&self, p: f64) -> f64 {
        self.start + self.scale * (-(-p).ln_1p() / self.shape).exp_m1()
    }

    fn quantile_in_place(&self, values: &mut [f64]) {
        let Self { shape, scale, start } = *self;
        simd::map_in_place(
            values,
            #[inline(always)]
            |p| start + scale * simd::exp_m1(-simd::ln_1p(-p) / shape),
        );
    }

    fn inverse_survival(&self, q: f64) -> f64 {
        self.start + self.scale * (-q.ln() / self.shape).exp_m1()
    }

    fn mean(&self) -> f64 {
        self.start + self.stop_loss(self.start)
    }

    fn variance(&self) -> f64 {
        let Self { shape, scale, .. } = *self;
        if shape > 2.0 { (scale / (shape - 1.0)).powi(2) * shape / (shape - 2.0) } else { f64::INFINITY }
    }

    fn limited_mean(&self, limit: f64) -> f64 {
        let (power, depth) = (1.0 - self.shape, self.depth(limit));
        self.start + self.scale * if power == 0.0 { depth } else { (power * depth).exp_m1() / power }
    }

    fn stop_loss(&self, retention: f64) -> f64 {
        let power = self.shape - 1.0;
        if power > 0.0 { self.scale * (-power * self.depth(retention)).exp() / power } else { f64::INFINITY }
    }

    fn decay_rate(&self) -> f64 {
        0.0
    }

    fn support(&self) -> (f64, f64) {
        (self.start, f64::INFINITY)
    }

    fn tail_index(&self) -> f64 {
        self.shape
    }

    fn excess_moment(&self, order: i32, threshold: f64) -> Result<f64, Error> {
        // Beyond any point the excess is Pareto again, with a larger scale. Expand (gap + excess)ᵏ.
        let from = threshold.max(self.start);
        let (gap, scale) = (from - threshold, self.scale + (from - self.start));
        let (mut term, mut sum) = (self.survival(from), self.survival(from) * gap.powi(order));
        for j in 1..=order {
            term *= scale * f64::from(order - j + 1) / (self.shape - f64::from(j));
            sum += term * gap.powi(order - j);
        }
        Ok(sum)
    }
}
