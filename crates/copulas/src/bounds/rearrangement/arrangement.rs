//! The order of the entries in each column of a matrix, and the steps that improve it.

use qmc_core::random::{Stream, Streams};
use rand::RngExt;
use rayon::prelude::*;

use super::sort::Sorter;
use crate::Checkerboard;

const MOST_SWEEPS: usize = 50;
/// A sweep that changes the target by no more than this share is the last.
const SETTLED: f64 = 1e-6;

/// The entries of a column, rising.
pub(super) type Column<'a> = &'a [f64];

/// For each column, the row of its least entry, that of its second least, and so on.
///
/// The entries themselves are held apart. So copies of a marginal share them, and one arrangement can be applied to the
/// cells' edges, means and ranges alike.
#[derive(Clone)]
pub(super) struct Arrangement(pub(super) Vec<Vec<u32>>);

impl Arrangement {
    /// The comonotone arrangement.
    pub(super) fn rising(rows: usize, columns: usize) -> Self {
        Self(vec![(0..rows as u32).collect(); columns])
    }

    pub(super) fn shuffled(rows: usize, columns: usize, streams: Streams) -> Self {
        let mut arrangement = Self::rising(rows, columns);
        arrangement.0.par_iter_mut().enumerate().for_each(|(column, rows)| {
            // Fisher and Yates's shuffle. That of `rand` divides to save random numbers and is slower.
            let mut stream = streams.stream(column as u64);
            (1..rows.len() as u32)
                .for_each(|last| rows.swap(last as usize, stream.random_range(0..=last) as usize));
        });
        arrangement
    }

    /// Folds the entries of each row into one value.
    pub(super) fn fold<T, R: Copy>(&self, columns: &[&[T]], start: R, step: impl Fn(R, &T) -> R) -> Vec<R> {
        let mut folded = vec![start; self.0[0].len()];
        for (rows, entries) in self.0.iter().zip(columns) {
            rows.iter()
                .zip(*entries)
                .for_each(|(&row, entry)| folded[row as usize] = step(folded[row as usize], entry));
        }
        folded
    }

    pub(super) fn sums(&self, columns: &[Column<'_>]) -> Vec<f64> {
        self.fold(columns, 0.0, |sum, entry| sum + entry)
    }

    /// Orders each column opposite to the sums of the others, until the target of the row sums settles. Returns those.
    pub(super) fn sweep_sums(
        &mut self,
        columns: &[Column<'_>],
        target: impl Fn(&mut [f64]) -> f64,
    ) -> Vec<f64> {
        let (mut sums, mut sorter) = (self.sums(columns), Sorter::default());
        let mut others = sums.clone();
        let first = target(&mut others);
        // Rounding gathers in running sums. Beside very large entries it could hide the target, so they are added afresh.
        let largest: f64 =
            columns.iter().map(|entries| entries[0].abs().max(entries[entries.len() - 1].abs())).sum();
        let is_drifting = f64::EPSILON * largest > 1e-4 * SETTLED * first.abs();
        settle(first, || {
            for (rows, entries) in self.0.iter_mut().zip(columns) {
                for ((other, &row), entry) in others.iter_mut().zip(&*rows).zip(*entries) {
                    *other = sums[row as usize] - entry;
                }
                for rank in sorter.falling(&mut others, rows) {
                    sums[rows[rank] as usize] = others[rank] + entries[rank];
                }
            }
            if is_drifting {
                sums = self.sums(columns);
            }
            others.copy_from_slice(&sums);
            target(&mut others)
        });
        sums
    }

    /// So many times, splits the columns in two and orders the sums of one block opposite to those of the other.
    pub(super) fn oppose_blocks(&mut self, columns: &[Column<'_>], splits: usize, mut stream: Stream) {
        let (mut moved, mut sorter) = (vec![0; self.0[0].len()], Sorter::default());
        for _ in 0..splits {
            let is_moving: Vec<bool> = columns.iter().map(|_| stream.random()).collect();
            let [staying, moving] = [false, true].map(|block| {
                let own = columns
                    .iter()
                    .zip(&is_moving)
                    .map(|(&entries, &is)| if is == block { entries } else { &[] });
                sorter.order(self.sums(&own.collect::<Vec<_>>()))
            });
            moving.iter().zip(staying.iter().rev()).for_each(|(&from, &to)| moved[from as usize] = to);
            for (rows, _) in self.0.iter_mut().zip(&is_moving).filter(|(_, is_moving)| **is_moving) {
                rows.iter_mut().for_each(|row| *row = moved[*row as usize]);
            }
        }
    }

    /// A cell for each row.
    pub(super) fn into_checkerboard(mut self) -> Checkerboard {
        let count = self.0[0].len();
        let mut ranks = vec![0; count];
        for rows in &mut self.0 {
            rows.iter().zip(0..).for_each(|(&row, rank)| ranks[row as usize] = rank);
            std::mem::swap(rows, &mut ranks);
        }
        Checkerboard::of(count, self.0, vec![1.0; count])
    }
}

/// Sweeps until the target, which a sweep returns, has settled. Ties can keep the matrix itself changing for ever.
pub(super) fn settle(mut target: f64, mut sweep: impl FnMut() -> f64) {
    for _ in 0..MOST_SWEEPS {
        let before = std::mem::replace(&mut target, sweep());
        if (target - before).abs() <= SETTLED * target.abs() {
            break;
        }
    }
}
