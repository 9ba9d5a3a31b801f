//! A finite horizon, by inverting the Laplace transform in time with Euler's summation.

use std::f64::consts::PI;

use super::model::Model;
use super::system::{BATCH, System};
use crate::Error;

/// The partial sums that Euler's binomial average takes in, less one.
const AVERAGED: usize = 12;

/// Multiples of [`BATCH`].
const MIN_TERMS: usize = 40;
pub(super) const MAX_TERMS: usize = 320;

/// V at the horizon, on the nodes.
pub(super) struct Inverse {
    pub(super) values: Vec<f64>,
    /// The error of ending the series.
    pub(super) remainder: Vec<f64>,
    /// The error of aliasing, rounding and unseen ripples, as a share of the size of V.
    pub(super) accuracy: f64,
    pub(super) misfits: Vec<[f64; 2]>,
}

/// Waits of nearly one length make V rise in steps as the horizon grows. This is the size of those steps, and the
/// number of terms that it takes to see them.
fn ripple(model: &Model<'_>, horizon: f64) -> (f64, f64) {
    let (mean, variance) = (model.waits.law.mean(), model.waits.law.variance());
    let claims = horizon / mean;
    if !variance.is_finite() {
        return (0.0, 0.0);
    }
    let size = (-2.0 * PI * PI * claims * variance / (mean * mean)).exp() / claims.max(1.0);
    (size, 2.5 * claims + 2.0 * AVERAGED as f64)
}

/// Claims on a lattice make the rate of ruin a sawtooth in time, which too few terms do not see. This is a bound on its
/// effect, as a multiple of that rate.
fn unseen_teeth(model: &Model<'_>, horizon: f64, terms: usize) -> f64 {
    let (process, atoms) = (&model.problem.process, model.claims.law.atoms());
    let positive = atoms.iter().filter(|atom| atom.value > 0.0);
    let Some(heaviest) = positive.max_by(|a, b| a.probability.total_cmp(&b.probability)) else { return 0.0 };
    let effect = |parts: u32| {
        let step = heaviest.value / f64::from(parts);
        let period = step / process.premium;
        if 2.5 * horizon / period + 2.0 * AVERAGED as f64 <= terms as f64 {
            return 0.0;
        }
        // Claims off the lattice and interest both blur the teeth.
        let on_lattice = atoms.iter().map(|atom| atom.probability * (2.0 * PI * atom.value / step).cos());
        let blur = (1.0 - on_lattice.sum::<f64>()) / model.waits.size + process.interest;
        0.25 * period * (-blur * horizon).exp()
    };
    (1..=64).map(effect).fold(0.0, f64::max)
}

/// The number of terms to start with.
pub(super) fn first_terms(model: &Model<'_>) -> usize {
    match model.problem.horizon.map(|horizon| ripple(model, horizon)) {
        None => 0,
        Some((size, terms)) if size > 0.1 * model.tolerance && terms <= MAX_TERMS as f64 => {
            (terms as usize).next_multiple_of(BATCH).max(MIN_TERMS)
        }
        Some(_) => MIN_TERMS,
    }
}

/// V_T = (eᵃ/T)·Σ (−1)ᵏ·bₖ·Re[V at the discount δ + sₖ, over sₖ], with sₖ = (a + πik)/T.
///
/// The sum takes in exp(−2a) of the value at 3T as well, and magnifies rounding by exp(a).
pub(super) fn invert(
    model: &Model<'_>,
    system: &System<'_>,
    horizon: f64,
    terms: usize,
) -> Result<Inverse, Error> {
    let shift = (0.5 * (100.0 / model.tolerance).ln()).clamp(10.0, 13.0);
    let (mut sums, mut rates) = (Vec::new(), Vec::new());
    let mut samples = Vec::new();
    for first in (0..terms).step_by(BATCH) {
        let discount = [model.problem.discount + shift / horizon, PI * first as f64 / horizon];
        for (k, [real, imaginary]) in (first..).zip(system.solve_batch(discount, PI / horizon)?) {
            let frequency = PI * k as f64;
            let sign = if k == 0 { 0.5 } else { [1.0, -1.0][k % 2] };
            let weight = sign * shift.exp() / (shift * shift + frequency * frequency);
            let term = real.iter().zip(&imaginary).map(|(re, im)| weight * (shift * re + frequency * im));
            extend(&mut sums, term);
            extend(&mut rates, real.iter().map(|re| sign * shift.exp() / horizon * re));
            if k == first {
                samples.push((1.0 / shift.hypot(frequency), real));
            }
        }
    }
    let (mut sums, rates) = (average(sums), average(rates).pop().unwrap_or_default());
    let teeth = unseen_teeth(model, horizon, terms);
    let values = sums.pop().unwrap_or_default();
    // Where V bends at the horizon itself, the sums near their limit only like 1/k.
    let spread = |(node, value): (usize, &f64)| {
        sums[sums.len() / 2..]
            .iter()
            .map(|sum| 1.5 * (sum[node] - value).abs())
            .fold(teeth * rates[node].abs(), f64::max)
    };
    let remainder = values.iter().enumerate().map(spread).collect();

    // Earlier times count too, and the transforms show where those are rough.
    let mut misfits = system.misfits(&values, 1.0)?;
    for (weight, sample) in samples {
        for (worst, misfit) in misfits.iter_mut().zip(system.misfits(&sample, 1.0)?) {
            *worst = [0, 1].map(|part| worst[part].max(weight * misfit[part]));
        }
    }
    let (ripple, needed) = ripple(model, horizon);
    let unseen = if needed > terms as f64 + 1.0 { ripple } else { 0.0 };
    let accuracy = 3.0 * (-2.0 * shift).exp() + 2.0 * f64::EPSILON * shift.exp() + unseen;
    Ok(Inverse { values, remainder, accuracy, misfits })
}

/// Adds the next partial sum of a series at each node.
fn extend(sums: &mut Vec<Vec<f64>>, term: impl Iterator<Item = f64>) {
    sums.push(match sums.last() {
        Some(sum) => term.zip(sum).map(|(term, sum)| term + sum).collect(),
        None => term.collect(),
    });
}

/// Euler's binomial averages of successive partial sums.
fn average(sums: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let halfway = |pair: &[Vec<f64>]| pair[0].iter().zip(&pair[1]).map(|(a, b)| a.midpoint(*b)).collect();
    (0..AVERAGED).fold(sums, |sums, _| sums.windows(2).map(halfway).collect())
}
