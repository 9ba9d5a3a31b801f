//! Functions that keep the digits of very large and very small numbers by holding their logarithms.

use std::f64::consts::LN_2;

use claims::Distribution;
use qmc_core::normal;

use crate::Error;

/// ln(1 + eˣ).
pub(super) fn ln_1p_exp(x: f64) -> f64 {
    x.max(0.0) + (-x.abs()).exp().ln_1p()
}

/// ln(1 − e⁻ˣ), for x ≥ 0.
pub(super) fn ln_1m_exp(x: f64) -> f64 {
    if x < LN_2 { (-(-x).exp_m1()).ln() } else { (-(-x).exp()).ln_1p() }
}

/// ln(eˣ + eʸ).
pub(super) fn ln_add(x: f64, y: f64) -> f64 {
    if x.min(y) == f64::NEG_INFINITY { x.max(y) } else { x.max(y) + ln_1p_exp(-(x - y).abs()) }
}

/// The logarithm of the quantile of a gamma law with scale 1.
#[derive(Debug, Clone)]
pub(super) struct LnGammaQuantile {
    shape: f64,
    ln_factorial: f64,
    /// None for a shape above 10⁴. There the exact quantile is slow, and Wilson and Hilferty's cube is good to 1e-6.
    exact: Option<Distribution>,
}

impl LnGammaQuantile {
    pub(super) fn new(shape: f64) -> Result<Self, Error> {
        let exact = (shape <= 1e4).then(|| Distribution::gamma(shape, 1.0)).transpose()?;
        Ok(Self { shape, ln_factorial: libm::lgamma(shape + 1.0), exact })
    }

    pub(super) fn at(&self, p: f64) -> f64 {
        let Some(exact) = &self.exact else {
            let variance = 1.0 / (9.0 * self.shape);
            return self.shape.ln() + 3.0 * (normal::quantile(p) * variance.sqrt() - variance).ln_1p();
        };
        // Near 0 the distribution function is xᵃ/a!, and the quantile itself may underflow.
        let power = (p.ln() + self.ln_factorial) / self.shape;
        if power < -40.0 { power } else { exact.quantile(p).ln() }
    }
}
