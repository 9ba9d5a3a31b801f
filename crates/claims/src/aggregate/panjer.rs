//! The sum on a lattice by Panjer's recursion.

use qmc_core::simd::dot;

use super::cells::Cells;
use super::window::{Frame, Model};

/// The most products, and the most points, of one recursion: some seconds, and 256 MiB.
const MOST_PRODUCTS: f64 = 4e10;
const MOST_POINTS: f64 = (1u64 << 25) as f64;

/// As [`fft::masses`](super::fft::masses), or nothing if it would take too long.
///
/// pₖ = Σⱼ (a + b·j/k)·fⱼ·pₖ₋ⱼ/(1 − a·f₀). As p₀ may underflow, the recursion starts from 1 and keeps the logarithm of
/// its scale apart.
pub(super) fn masses(model: &Model<'_>, cells: &Cells, frame: &Frame) -> Option<Vec<f64>> {
    let points = frame.offset + frame.read as f64;
    if points > MOST_POINTS || points * cells.survival.len() as f64 > MOST_PRODUCTS {
        return None;
    }
    let (mean, size, positive) = (model.count.mean, model.count.size, cells.survival[0] + cells.left_out);
    let divisor = 1.0 + positive * mean / size;
    let (a, b) = (mean / size / divisor, mean * (1.0 - 1.0 / size) / divisor);

    // From the largest claim down, so that both lists of a product run the same way.
    let sizes = (1..=cells.survival.len()).rev();
    let mass = |j: usize| cells.survival[j - 1] - cells.survival.get(j).unwrap_or(&0.0);
    let plain: Vec<f64> = sizes.clone().map(|j| a * mass(j)).collect();
    let weighted: Vec<f64> = sizes.map(|j| b * j as f64 * mass(j)).collect();

    let ln_first = model.count.real(-positive);
    let mut masses = vec![0.0; points as usize];
    // The entries before `settled` are no longer read, and have their true scale.
    let (mut ln_scale, mut settled) = (ln_first, 0);
    let settle = |masses: &mut [f64], ln_scale: f64| {
        let root = (0.5 * ln_scale).exp();
        masses.iter_mut().for_each(|mass| *mass = *mass * root * root);
    };
    masses[0] = 1.0;
    for k in 1..masses.len() {
        let first = k.saturating_sub(plain.len());
        let (past, skip) = (&masses[first..k], plain.len() - (k - first));
        let shared = if a == 0.0 { 0.0 } else { dot(&plain[skip..], past) };
        masses[k] = shared + dot(&weighted[skip..], past) / k as f64;
        if masses[k].abs() > 1e100 {
            settle(&mut masses[settled..first], ln_scale);
            masses[first..=k].iter_mut().for_each(|mass| *mass *= 1e-100);
            (ln_scale, settled) = (ln_scale + 1e100_f64.ln(), first);
        }
    }
    settle(&mut masses[settled..], ln_scale);
    if masses[0] > 0.0 {
        masses[0] *= -(model.ln_nothing - ln_first).exp_m1();
    }
    Some(masses.split_off(frame.offset as usize))
}
