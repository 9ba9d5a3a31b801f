//! The distribution function of the Gaussian and t copulas.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use qmc_core::{Estimate, Integration, Sobol, normal, quadrature::Adaptive, simd};

use super::{EDGE, Radial, law::budget};
use crate::Error;

/// Integrates the derivative of C in ρ = −cos φ, from the countermonotone copula at φ = 0.
///
/// That derivative is 1/2π times the chance that a radius in two dimensions exceeds
/// √(x² + y² + 2xy·cos φ)/sin φ. It is positive, so a small probability keeps its digits.
pub(super) fn of_two(radial: &Radial, u: f64, v: f64, correlation: f64) -> Result<Estimate, Error> {
    let scores = radial.scores(&[u, v]);
    let (x, y) = (scores.values[0], scores.values[1]);
    let slope = |angle: f64| {
        let (sin, cos) = angle.sin_cos();
        let y = if angle < FRAC_PI_2 { y } else { -y };
        let form = ((x + y) / sin).powi(2) - 2.0 * x * y / (1.0 + cos.abs());
        radial.ln_decay(form.max(0.0), scores.scale, 0).exp() / TAU
    };
    // Where x is near −y or y, the slope drops to 0 in a thin layer at that end.
    let layer =
        |gap: f64| (1..6).map(|k| 0.01_f64.powi(k)).filter(move |&width| gap > 0.0 && width > 0.01 * gap);
    let breaks = layer((x + y).abs()).chain(layer((x - y).abs()).map(|width| PI - width));
    let rule = Adaptive::default().with_absolute_tolerance(1e-290).with_breaks(breaks);
    let gain = rule.integrate(slope, 0.0, (-correlation).acos())?;
    Ok(Estimate::new((u + v - 1.0).max(0.0) + gain.value, gain.error))
}

/// Genz's method: each normal variable in turn is drawn below its limit given the earlier ones, and the chances of
/// that are multiplied.
///
/// The first coordinate, whose limit is the least, is drawn before the χ² of a t copula. Far out, nearly all of the
/// probability comes from values of χ² so small that its own law would never give them.
pub(super) fn of_many(
    radial: &Radial,
    point: &[f64],
    correlation: impl Fn(usize, usize) -> f64,
) -> Result<Estimate, Error> {
    let factor = cholesky(point.len(), correlation);
    let scores: Vec<_> = point.iter().map(|&u| radial.scores(&[u])).collect();
    let inside = |p: f64| p.clamp(f64::MIN_POSITIVE, 1.0 - EDGE);
    let integrand = |uniforms: &[f64]| {
        // The Gaussian copula has no χ², and leaves the second input to the next variable.
        let (first, ln_chi_square) = radial.behind(inside(uniforms[0] * point[0]), uniforms[1]);
        let uniforms = &uniforms[if radial.is_normal() { 1 } else { 2 }..];
        let (mut chance, mut normals) = (point[0], Vec::with_capacity(point.len()));
        normals.push(first);
        for ((row, score), uniform) in factor.iter().zip(&scores).skip(1).zip(uniforms) {
            let limit = score.values[0] * (0.5 * (score.scale + ln_chi_square)).exp();
            let room = limit - simd::dot(row, &normals);
            let spread = row[normals.len()];
            let below = if spread > 0.0 { normal::cdf(room / spread) } else { f64::from(room >= 0.0) };
            chance *= below;
            normals.push(normal::quantile(inside(uniform * below)));
        }
        chance
    };
    let integration = Integration::default().with_relative_tolerance(1e-5).with_coverage_factor(1.0);
    Ok(integration
        .with_budget(budget(point.len(), 1 << 19))
        .run(&Sobol::new(point.len() + 1)?, integrand)?
        .estimate())
}

/// The rows of a lower triangular factor. A variable that the earlier ones determine gets a zero column.
fn cholesky(size: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<Vec<f64>> {
    let mut rows: Vec<Vec<f64>> = Vec::with_capacity(size);
    for i in 0..size {
        let mut row = Vec::with_capacity(i + 1);
        for (j, earlier) in rows.iter().enumerate() {
            let rest = entry(i, j) - simd::dot(&row, earlier);
            row.push(if earlier[j] > 0.0 { rest / earlier[j] } else { 0.0 });
        }
        let variance = 1.0 - simd::dot(&row, &row);
        row.push(if variance > 1e-13 { variance.sqrt() } else { 0.0 });
        rows.push(row);
    }
    rows
}
