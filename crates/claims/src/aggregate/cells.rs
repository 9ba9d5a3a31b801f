//! One claim on a lattice.

use crate::{Atom, Distribution};

/// The cells that share one check of their quadrature.
const BLOCK: usize = 64;

/// P(lattice claim > kh) for k from 0, and the probability of the claims that are left out. The list ends where the
/// claim is capped, or has no mass left.
pub(super) struct Cells {
    pub(super) survival: Vec<f64>,
    pub(super) left_out: f64,
}

impl Cells {
    /// The mean of the survival function over each cell, which keeps the claim's mean. Below `negligible` it is 0.
    pub(super) fn of(claim: &Distribution, step: f64, count: usize, negligible: f64) -> Self {
        let end = claim.inverse_survival(negligible.min(0.5));
        let count = count.min((end / step + 1.0).min(1e18) as usize);
        if claim.is_discrete() {
            return Self::of_atoms(claim.atoms(), step, count, 0.0);
        }
        // Of the two closed forms, the smaller loses fewer digits in a difference.
        let half = 0.5 * claim.mean();
        let integral = |low: f64, high: f64| match claim.limited_mean(high) {
            below if below < half => (below - claim.limited_mean(low), below),
            _ => (claim.stop_loss(low) - claim.stop_loss(high), claim.stop_loss(low)),
        };
        let gauss = |cell: usize| {
            let at = |offset: f64| claim.survival((cell as f64 + 0.5 + offset) * step);
            0.5 * (at(-0.5 / 3f64.sqrt()) + at(0.5 / 3f64.sqrt()))
        };
        let mut survival = Vec::with_capacity(count);
        for first in (0..count).step_by(BLOCK) {
            let block = first..count.min(first + BLOCK);
            survival.extend(block.clone().map(gauss));
            let (exact, size) = integral(first as f64 * step, block.end as f64 * step);
            if (survival[first..].iter().sum::<f64>() * step - exact).abs() > 1e-12 * size {
                for cell in block {
                    survival[cell] = integral(cell as f64 * step, (cell + 1) as f64 * step).0 / step;
                }
            }
        }
        Self { survival, left_out: 0.0 }
    }

    /// These atoms alone, each shared between its two neighbours unless it is on a point.
    pub(super) fn of_atoms(atoms: &[Atom], step: f64, count: usize, left_out: f64) -> Self {
        let count =
            count.min(atoms.last().map_or(0.0, |atom| atom.value / step + 1.0).min(1e18) as usize).max(1);
        let mut survival = vec![0.0; count];
        for atom in atoms {
            let place = snapped(atom.value / step).min(count as f64);
            let (below, share) = (place as usize, place.fract());
            if below > 0 {
                survival[below - 1] += atom.probability * (1.0 - share);
            }
            if share > 0.0 {
                survival[below] += atom.probability * share;
            }
        }
        for cell in (1..count).rev() {
            survival[cell - 1] += survival[cell];
        }
        Self { survival, left_out }
    }
}

/// A place on the lattice, moved onto a point that it misses by rounding alone.
pub(super) fn snapped(place: f64) -> f64 {
    if (place - place.round()).abs() <= 1e-13 * place.abs() { place.round() } else { place }
}

/// The greatest step of which all these rising values are multiples, unless it is below `least`.
pub(super) fn common_step(values: &[f64], least: f64) -> Option<f64> {
    let (&first, mut parts) = (values.first()?, 1.0);
    for &value in values {
        // Continued fractions find the least number of parts into which the step must be cut for this value.
        let place = value / first * parts;
        let (mut rest, mut previous, mut cuts) = (place.fract(), 0.0, 1.0);
        while snapped(place * cuts).fract() != 0.0 && first / (parts * cuts) >= least {
            let quotient = (1.0 / rest + 1e-6).floor();
            (rest, previous, cuts) = ((1.0 / rest - quotient).abs(), cuts, quotient * cuts + previous);
        }
        parts *= cuts;
        if first / parts < least {
            return None;
        }
    }
    Some(first / parts)
}
