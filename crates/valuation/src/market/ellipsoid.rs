//! The ellipsoid method, which minimises a convex function of a few variables however many kinks it has.

use ndarray::{Array1, Array2};

use crate::Error;
use crate::models::length;

/// How far above the minimum the search may stop, for values of about 1.
const GAP: f64 = 1e-13;

/// Where `function`, which gives its value and a subgradient, is least within `radius` of 0.
///
/// The minimum stays inside {centre + axes·x : |x| ≤ 1}. Each step keeps the half in which the function falls, and
/// takes the smallest ellipsoid around it. The slope across the ellipsoid bounds what is left to gain.
pub(super) fn minimum(
    function: impl Fn(&Array1<f64>) -> (f64, Array1<f64>),
    dimensions: usize,
    radius: f64,
) -> Result<Array1<f64>, Error> {
    let (mut centre, mut axes) = (Array1::zeros(dimensions), Array2::eye(dimensions) * radius);
    let (mut best, mut least, mut bound) = (centre.clone(), f64::INFINITY, f64::NEG_INFINITY);
    let n = dimensions as f64;
    let along = n / (n + 1.0);
    let across = if dimensions > 1 { n / (n * n - 1.0).sqrt() } else { along };
    for _ in 0..200 * (dimensions + 1).pow(2) {
        let is_inside = length(&centre) <= radius;
        let (value, slope) = if is_inside { function(&centre) } else { (f64::INFINITY, centre.clone()) };
        let mut direction = Array1::zeros(dimensions);
        axes.rows().into_iter().zip(&slope).for_each(|(row, &rise)| direction.scaled_add(rise, &row));
        let gain = direction.dot(&direction).sqrt();
        if value < least {
            (best, least) = (centre.clone(), value);
        }
        if is_inside {
            bound = bound.max(value - gain);
        }
        if least - bound <= GAP * (1.0 + least.abs() + length(&best)) {
            return Ok(best);
        }
        direction /= gain;
        let reach = axes.dot(&direction);
        centre.scaled_add(-1.0 / (n + 1.0), &reach);
        for (mut row, &reach) in axes.rows_mut().into_iter().zip(&reach) {
            row *= across;
            row.scaled_add((along - across) * reach, &direction);
        }
    }
    Err(Error::NoMinimum {})
}
