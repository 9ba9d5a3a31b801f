use crate::distribution::law::Law;

#[derive(Debug)]
pub(in crate::distribution) struct Uniform {
    pub(in crate::distribution) min: f64,
    pub(in crate::distribution) max: f64,
}

impl Uniform {
    fn width(&self) -> f64 {
        self.max - self.min
    }
}

impl Law for Uniform {
    fn cdf(&self, x: f64) -> f64 {
        (x - self.min) / self.width()
    }

    fn survival(&self, x: f64) -> f64 {
        (self.max - x) / self.width()
    }

    fn density(&self, _: f64) -> f64 {
        1.0 / self.width()
    }

    fn quantile(&self, p: f64) -> f64 {
        (self.min + p * self.width()).min(self.max)
    }

    fn inverse_survival(&self, q: f64) -> f64 {
        (self.max - q * self.width()).max(self.min)
    }

    fn mean(&self) -> f64 {
        self.min.midpoint(self.max)
    }

    fn variance(&self) -> f64 {
        self.width().powi(2) / 12.0
    }

    fn limited_mean(&self, limit: f64) -> f64 {
        limit - 0.5 * (limit - self.min) * self.cdf(limit)
    }

    fn stop_loss(&self, retention: f64) -> f64 {
        0.5 * (self.max - retention) * self.survival(retention)
    }

    fn decay_rate(&self) -> f64 {
        f64::INFINITY
    }

    fn support(&self) -> (f64, f64) {
        (self.min, self.max)
    }
}
