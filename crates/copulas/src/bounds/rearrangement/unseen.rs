//! What the means of the cells hide from a convex function.

use std::collections::BTreeMap;
use std::sync::Arc;

use qmc_core::simd;

use super::convex::{Convex, Means};
use super::{Arrangement, Operation};
use crate::bounds::{Interval, cells};

/// An unbounded cell is cut into this many slices, each half as likely as the one before.
const SLICES: usize = 100;

/// The most that the spread within the bounded rows can add: on each, the function lies below its chord.
pub(super) fn in_bounded_rows(convex: &Convex<'_>, rows: &[f64], ranges: &[Interval]) -> f64 {
    let gap = |(&mean, range): (&f64, &Interval)| {
        let (low, high) = (convex.at(range.low()), convex.at(range.high()));
        low + (high - low) * ((mean - range.low()) / (range.high() - range.low())) - convex.at(mean)
    };
    let bounded = rows.iter().zip(ranges).filter(|(_, range)| (range.high() - range.low()).is_finite());
    bounded.map(gap).filter(|gap| gap.is_finite()).sum::<f64>().abs() / rows.len() as f64
}

/// Twice what the expectation gains if the unbounded cells of each row go out through their slices together.
///
/// For a sum the gain is Jensen's gap. A product gains even under a straight function, as its factors rise together. The
/// gain is doubled because slices too hide a little.
pub(super) fn in_tails(
    convex: &Convex<'_>,
    cells: &[Arc<Means>],
    arrangement: &Arrangement,
    rows: &[f64],
) -> f64 {
    let grid = rows.len();
    let shares: [f64; SLICES] = std::array::from_fn(|slice| 0.5_f64.powi(slice as i32 + 1));
    let beyond_centres = shares.map(|share| 1.5 * share / grid as f64);
    let tails = cells::of_each(convex.marginals, |law| {
        let (low, high) = law.support();
        let lower = low.is_infinite().then(|| (0, beyond_centres.map(|p| law.quantile(p))));
        let upper = high.is_infinite().then(|| (grid - 1, beyond_centres.map(|q| law.inverse_survival(q))));
        Vec::from_iter(lower.into_iter().chain(upper))
    });

    let mean_over_slices = |values: [f64; SLICES]| simd::dot(&values, &shares);
    // For each row, its figure in every slice, and that of the slices' means.
    let mut sliced = BTreeMap::new();
    for ((tails, cells), places) in tails.iter().zip(cells).zip(&arrangement.0) {
        for (cell, centres) in tails.iter() {
            let (row, mean) = (places[*cell] as usize, cells.means[*cell]);
            let replace = |total: f64, value: f64| match convex.operation {
                Operation::Sum => total + (value - mean),
                Operation::Product if mean > 0.0 => total * (value / mean),
                Operation::Product => total,
            };
            let (totals, of_means) = sliced.entry(row).or_insert(([rows[row]; SLICES], rows[row]));
            *totals = std::array::from_fn(|slice| replace(totals[slice], centres[slice]));
            *of_means = replace(*of_means, mean_over_slices(*centres));
        }
    }
    let gap = |&(totals, of_means): &([f64; SLICES], f64)| {
        mean_over_slices(totals.map(|total| convex.at(total))) - convex.at(of_means)
    };
    let gain = sliced.values().map(gap).sum::<f64>() / grid as f64;
    if gain.is_nan() { f64::INFINITY } else { 2.0 * gain.abs() }
}
