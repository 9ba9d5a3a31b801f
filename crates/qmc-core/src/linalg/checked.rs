//! What all square systems share: the estimate of the condition number, and the check of each solution.

use crate::Error;

/// Beyond this, fewer than two digits of a solution can be trusted.
pub(crate) const MAX_CONDITION: f64 = 1e14;

/// A real matrix A, whose rows have been scaled, with its factors.
pub(super) trait Factored {
    /// Overwrites b with A⁻¹b, or with A⁻ᵀb.
    fn solve(&self, values: &mut [f64], transposed: bool);

    /// Takes Ax from `values`.
    fn subtract_product(&self, x: &[f64], values: &mut [f64]);
}

/// The scaling and condition of a system that is not singular.
#[derive(Debug)]
pub(super) struct Checked {
    row_scales: Vec<f64>,
    norm: f64,
    pub(super) condition: f64,
}

impl Checked {
    /// `norm` is the largest sum of absolute values in a row, after scaling.
    pub(super) fn new(system: &dyn Factored, row_scales: Vec<f64>, norm: f64) -> Result<Self, Error> {
        let condition = norm * inverse_norm(system, row_scales.len());
        if condition <= MAX_CONDITION {
            Ok(Self { row_scales, norm, condition })
        } else {
            Err(if condition.is_nan() { singular() } else { Error::Singular { condition } })
        }
    }

    pub(super) fn size(&self) -> usize {
        self.row_scales.len()
    }

    pub(super) fn solve(&self, system: &dyn Factored, mut right: Vec<f64>) -> Result<Vec<f64>, Error> {
        const REFINEMENTS: usize = 4;
        right.iter_mut().zip(&self.row_scales).for_each(|(value, scale)| *value *= scale);
        let (mut solution, mut residual) = (vec![0.0; right.len()], right.clone());
        for round in 0..=REFINEMENTS {
            system.solve(&mut residual, false);
            solution.iter_mut().zip(&residual).for_each(|(x, change)| *x += change);
            if !solution.iter().all(|x| x.is_finite()) {
                return Err(Error::NotFinite { what: "the solution of the linear system".into() });
            }
            residual.copy_from_slice(&right);
            system.subtract_product(&solution, &mut residual);
            // A long row's residual cannot itself be computed to the last bit, so later rounds ask for less.
            let allowed = [4.0, 64.0, 64.0, 1e3, 1e4][round] * f64::EPSILON;
            let allowed = allowed * self.norm * largest(&solution) + allowed * largest(&right);
            if residual.iter().all(|value| value.abs() <= allowed.max(f64::MIN_POSITIVE)) {
                return Ok(solution);
            }
        }
        let reason =
            format!("a residual of {:.1e} is left after {REFINEMENTS} refinements", largest(&residual));
        Err(Error::NotConverged { what: "the solution of the linear system", reason })
    }
}

pub(super) fn singular() -> Error {
    Error::Singular { condition: f64::INFINITY }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}

/// A lower bound, seldom far off, on ‖A⁻¹‖∞ = max ‖A⁻ᵀx‖₁ over ‖x‖₁ = 1. It climbs from corner to corner of that ball.
fn inverse_norm(system: &dyn Factored, size: usize) -> f64 {
    let stretch = |x: &mut [f64]| {
        let length = |x: &[f64]| x.iter().map(|value| value.abs()).sum::<f64>();
        let before = length(x);
        system.solve(x, true);
        let ratio = length(x) / before;
        if ratio.is_nan() { f64::INFINITY } else { ratio }
    };
    let mut x = vec![1.0; size];
    let mut best = stretch(&mut x);
    for _ in 0..4 {
        x.iter_mut().for_each(|value| *value = 1.0_f64.copysign(*value));
        system.solve(&mut x, false);
        let steepest = (0..size).max_by(|&i, &j| x[i].abs().total_cmp(&x[j].abs())).unwrap_or(0);
        x.fill(0.0);
        x[steepest] = 1.0;
        let (before, found) = (best, stretch(&mut x));
        best = best.max(found);
        if found <= 1.1 * before {
            break;
        }
    }
    // A vector without the symmetries that can stall the climb.
    for (index, value) in x.iter_mut().enumerate() {
        *value = (1.0 + index as f64 / size as f64) * if index % 2 == 0 { 1.0 } else { -1.0 };
    }
    best.max(stretch(&mut x))
}
