//! Functions that keep the digits of very large and very small numbers by holding their logarithms.

use std::f64::consts::LN_2;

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
