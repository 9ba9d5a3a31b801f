use super::{Tails, continued_fraction, deviance, ln_peak};

/// The gamma law of one shape and scale 1.
#[derive(Debug, Clone, Copy)]
pub(in crate::distribution) struct IncompleteGamma {
    shape: f64,
    ln_peak: f64,
}

impl IncompleteGamma {
    pub(in crate::distribution) fn new(shape: f64) -> Self {
        Self { shape, ln_peak: ln_peak(shape) }
    }

    /// xᵃ·e⁻ˣ/Γ(a): x times the density.
    pub(in crate::distribution) fn leading(&self, x: f64) -> f64 {
        if x.is_finite() { (self.ln_peak - deviance(self.shape, x)).exp() } else { 0.0 }
    }

    /// By the power series below a + 1, and by Legendre's continued fraction above.
    pub(in crate::distribution) fn tails(&self, x: f64) -> Tails {
        let (a, leading) = (self.shape, self.leading(x));
        if leading == 0.0 {
            return Tails::from_lower(f64::from(x > a));
        }
        if x >= a + 1.0 {
            let fraction = continued_fraction(x - a + 1.0, |k| (k * (a - k), x - a + 1.0 + 2.0 * k));
            return Tails::from_lower(leading / fraction).mirrored();
        }
        let (mut sum, mut term, mut divisor) = (1.0, 1.0, a);
        while term > 1e-18 * sum {
            divisor += 1.0;
            term *= x / divisor;
            sum += term;
        }
        Tails::from_lower(leading * sum / a)
    }
}
