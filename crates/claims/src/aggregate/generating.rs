//! The counts of Panjer's class, by their generating functions.

use qmc_core::check::InvalidParameter;
use realfft::num_complex::Complex64;

use crate::Count;
use crate::count::Kind;

/// A count with ln E (1 + v)ᴺ = −size·ln(1 − v·mean/size). The size is ∞ for a Poisson count, and minus the trials for
/// a binomial one.
#[derive(Debug, Clone, Copy)]
pub(super) struct Generating {
    pub(super) mean: f64,
    pub(super) size: f64,
}

impl Generating {
    pub(super) fn of(count: &Count) -> Result<Self, InvalidParameter> {
        let size = match count.0 {
            Kind::Poisson { .. } | Kind::Binomial { trials: 0, .. } => f64::INFINITY,
            Kind::NegativeBinomial { size, .. } => size,
            Kind::Binomial { trials, .. } => -(trials as f64),
            Kind::MixedPoisson { .. } | Kind::Renewal { .. } => {
                return Err(InvalidParameter::new(
                    "count",
                    "Poisson, negative binomial or binomial",
                    "of another kind",
                ));
            }
        };
        Ok(Self { mean: count.mean(), size })
    }

    /// ln E (1 + v)ᴺ, for v from −1 to 0.
    pub(super) fn real(self, v: f64) -> f64 {
        if self.size.is_infinite() {
            self.mean * v
        } else {
            -self.size * (-v * self.mean / self.size).max(-1.0).ln_1p()
        }
    }

    /// The same, for |1 + v| ≤ 1.
    pub(super) fn complex(self, v: Complex64) -> Complex64 {
        if self.size.is_infinite() { v * self.mean } else { ln_1p(v * (-self.mean / self.size)) * -self.size }
    }
}

fn ln_1p(w: Complex64) -> Complex64 {
    let square = w.norm_sqr();
    let re = if square < 0.25 { 0.5 * (2.0 * w.re + square).ln_1p() } else { (1.0 + w.re).hypot(w.im).ln() };
    Complex64::new(re, w.im.atan2(1.0 + w.re))
}

/// e^(re + i·im) − 1, given e^re − 1.
pub(super) fn exp_m1(growth: f64, im: f64) -> Complex64 {
    let (sin, cos) = (0.5 * im).sin_cos();
    Complex64::new(growth - 2.0 * sin * sin * (1.0 + growth), 2.0 * sin * cos * (1.0 + growth))
}
