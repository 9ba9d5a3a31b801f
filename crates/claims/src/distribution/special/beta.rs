use super::{Tails, continued_fraction, deviance, ln_peak};

/// The beta law of one pair of shapes.
#[derive(Debug, Clone, Copy)]
pub(in crate::distribution) struct IncompleteBeta {
    a: f64,
    b: f64,
    ln_peak: f64,
}

impl IncompleteBeta {
    pub(in crate::distribution) fn new(a: f64, b: f64) -> Self {
        Self { a, b, ln_peak: ln_peak(a) + ln_peak(b) - ln_peak(a + b) }
    }

    /// The law of 1 − Y.
    pub(in crate::distribution) fn mirrored(&self) -> Self {
        Self { a: self.b, b: self.a, ..*self }
    }

    /// xᵃ·(1 − x)ᵇ/B(a, b): x·(1 − x) times the density.
    pub(in crate::distribution) fn leading(&self, x: f64) -> f64 {
        let total = self.a + self.b;
        (self.ln_peak - deviance(self.a, total * x) - deviance(self.b, total * (1.0 - x))).exp()
    }

    /// By the continued fraction of whichever tail it converges quickly in.
    pub(in crate::distribution) fn tails(&self, x: f64) -> Tails {
        let lower = |a: f64, b: f64, y: f64| {
            let term = |k: f64| {
                let m = (k / 2.0).floor();
                let product = if k == 2.0 * m { m * (b - m) } else { -(a + m) * (a + b + m) };
                (product * y / ((a + k - 1.0) * (a + k)), 1.0)
            };
            Tails::from_lower(self.leading(x) / (a * continued_fraction(1.0, term)))
        };
        let Self { a, b, .. } = *self;
        if x * (a + b + 2.0) < a + 1.0 { lower(a, b, x) } else { lower(b, a, 1.0 - x).mirrored() }
    }
}
