//! The incomplete gamma and beta functions, with both tails to full relative accuracy.
//!
//! Their leading factor is formed from Stirling's series and the deviance, not from a difference of large logarithms,
//! which loses digits as the shapes grow.

mod beta;
mod gamma;

use std::f64::consts::TAU;

pub(super) use beta::IncompleteBeta;
pub(super) use gamma::IncompleteGamma;

/// The probabilities below and above a point.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tails {
    pub(super) lower: f64,
    pub(super) upper: f64,
}

impl Tails {
    fn from_lower(lower: f64) -> Self {
        Self { lower: lower.min(1.0), upper: (1.0 - lower).max(0.0) }
    }

    fn mirrored(self) -> Self {
        Self { lower: self.upper, upper: self.lower }
    }
}

/// ln(aᵃ·e⁻ᵃ/Γ(a)), which is about ½·ln(a/2π).
fn ln_peak(a: f64) -> f64 {
    if a < 15.0 {
        return a * a.ln() - a - libm::lgamma(a);
    }
    let series = [1.0 / 1188.0, -1.0 / 1680.0, 1.0 / 1260.0, -1.0 / 360.0, 1.0 / 12.0];
    0.5 * (a / TAU).ln() - series.iter().fold(0.0, |sum, term| sum / (a * a) + term) / a
}

/// a·ln(a/x) + x − a, without cancellation near x = a.
fn deviance(a: f64, x: f64) -> f64 {
    let v = (a - x) / (a + x);
    if v.abs() > 0.1 {
        let ratio = a / x;
        return a * if ratio.is_normal() { ratio.ln() } else { a.ln() - x.ln() } + x - a;
    }
    let odd_powers = (1..=8).rev().fold(0.0, |sum, k| (sum + 1.0 / f64::from(2 * k + 1)) * v * v);
    (a - x) * v + 2.0 * a * v * odd_powers
}

/// first + n₁/(d₁ + n₂/(d₂ + …)) by Lentz's method, where `term(k)` is (nₖ, dₖ).
fn continued_fraction(first: f64, term: impl Fn(f64) -> (f64, f64)) -> f64 {
    let away_from_zero = |x: f64| if x == 0.0 { 1e-300 } else { x };
    let mut value = away_from_zero(first);
    let (mut above, mut below) = (value, 0.0);
    for k in 1..1_000_000 {
        let (numerator, denominator) = term(f64::from(k));
        above = away_from_zero(denominator + numerator / above);
        below = 1.0 / away_from_zero(denominator + numerator * below);
        value *= above * below;
        if (above * below - 1.0).abs() <= f64::EPSILON {
            break;
        }
    }
    value
}
