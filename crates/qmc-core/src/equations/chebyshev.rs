//! Polynomial interpolation on a tensor grid of Chebyshev points in the unit cube.

use std::f64::consts::FRAC_PI_2;

/// A function is held point by point, the last coordinate running fastest and a point's components side by side.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Grid {
    /// The points along one side, ends included.
    pub(super) side: Vec<f64>,
    pub(super) dimensions: usize,
}

impl Grid {
    pub(super) fn new(side: usize, dimensions: usize) -> Self {
        let point = |index| (FRAC_PI_2 * (index as f64 / (side - 1) as f64)).sin().powi(2);
        Self { side: (0..side).map(point).collect(), dimensions }
    }

    /// The coordinates of all points, one after the other.
    pub(super) fn points(&self) -> Vec<f64> {
        let (side, dimensions) = (self.side.len(), self.dimensions as u32);
        let point =
            |index: usize| (0..dimensions).rev().map(move |axis| self.side[index / side.pow(axis) % side]);
        (0..side.pow(dimensions)).flat_map(point).collect()
    }

    /// Replaces `values` by the interpolant on another tensor grid, whose points along axis k are `scales[k]`·`side`.
    ///
    /// Taking one axis at a time costs s·m^(s+1) for m points on each of s axes, and not m^(2s).
    pub(super) fn resample(&self, values: &mut Vec<f64>, side: &[f64], scales: &[f64], spare: &mut Vec<f64>) {
        let (old, new) = (self.side.len(), side.len());
        let (mut inner, mut basis) = (values.len(), [0.0; MAX_SIDE]);
        for scale in scales {
            inner /= old;
            spare.clear();
            spare.resize(values.len() / old * new, 0.0);
            for (index, x) in side.iter().enumerate() {
                self.basis(scale * x, &mut basis[..old]);
                for (from, to) in values.chunks_exact(old * inner).zip(spare.chunks_exact_mut(new * inner)) {
                    combine(&basis[..old], from, &mut to[index * inner..][..inner]);
                }
            }
            std::mem::swap(values, spare);
        }
    }

    /// The Lagrange polynomials at `x`, by the barycentric formula.
    fn basis(&self, x: f64, basis: &mut [f64]) {
        if let Some(node) = self.side.iter().position(|node| (x - node).abs() < 1e-100) {
            basis.fill(0.0);
            basis[node] = 1.0;
            return;
        }
        for (index, (value, node)) in basis.iter_mut().zip(&self.side).enumerate() {
            *value = if index % 2 == 0 { 1.0 } else { -1.0 } / (x - node);
        }
        basis[0] *= 0.5;
        basis[self.side.len() - 1] *= 0.5;
        let scale = 1.0 / basis.iter().sum::<f64>();
        basis.iter_mut().for_each(|value| *value *= scale);
    }
}

/// The most points along one side.
pub(super) const MAX_SIDE: usize = 64;

/// Adds the weighted sum of the `rows` to `sum`.
fn combine(weights: &[f64], rows: &[f64], sum: &mut [f64]) {
    if let [sum] = sum {
        *sum += weights.iter().zip(rows).map(|(weight, value)| weight * value).sum::<f64>();
        return;
    }
    for (weight, row) in weights.iter().zip(rows.chunks_exact(sum.len())) {
        sum.iter_mut().zip(row).for_each(|(sum, value)| *sum += weight * value);
    }
}
