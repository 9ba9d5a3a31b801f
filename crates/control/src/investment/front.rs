//! Gaussian elimination by the frontal method.
//!
//! The matrices here are those of Markov chains, so they need no pivoting, and even a tiny probability keeps its
//! relative accuracy. They are banded but for a few long rows and columns. So few unknowns are in play at any time, and
//! they fit a small dense matrix, the front, on which each step is one vectorised update.

use qmc_core::simd::{self, LANES};

/// The place in the front of each row or column, which it holds from its first entry until its own step.
struct Slots {
    of: Vec<usize>,
    /// At each step, how many slots have been used so far.
    used: Vec<usize>,
}

impl Slots {
    /// `needed` has the (step, line) of each entry, by rising step.
    fn new(order: usize, needed: impl Iterator<Item = (usize, usize)>) -> Self {
        let (mut of, mut used, mut free, mut count) =
            (vec![usize::MAX; order], Vec::with_capacity(order), Vec::new(), 0);
        let mut needed = needed.peekable();
        for step in 0..order {
            for line in std::iter::from_fn(|| Some(needed.next_if(|next| next.0 == step)?.1)).chain([step]) {
                if of[line] == usize::MAX {
                    of[line] = free.pop().unwrap_or(count);
                    count = count.max(of[line] + 1);
                }
            }
            used.push(count);
            free.push(of[step]);
        }
        Self { of, used }
    }
}

/// Solves (I − P)x = `right`, where P has these entries (row, column, value).
pub(super) fn solve(mut entries: Vec<(usize, usize, f64)>, mut right: Vec<f64>) -> Vec<f64> {
    let order = right.len();
    entries.sort_by_key(|&(row, column, _)| row.min(column));
    let rows = Slots::new(order, entries.iter().map(|&(row, column, _)| (row.min(column), row)));
    let columns = Slots::new(order, entries.iter().map(|&(row, column, _)| (row.min(column), column)));
    let width = |step: usize| columns.used[step].next_multiple_of(LANES);
    let Some(last) = order.checked_sub(1) else { return right };

    let (stride, height) = (width(last), rows.used[last]);
    let (mut front, mut sums) = (vec![0.0; stride * height], vec![0.0; height]);
    let (mut upper, mut entries) =
        (Vec::with_capacity((0..order).map(width).sum()), entries.into_iter().peekable());
    simd::dispatch(
        #[inline(always)]
        || {
            for step in 0..order {
                while let Some((row, column, value)) = entries.next_if(|entry| entry.0.min(entry.1) == step) {
                    front[rows.of[row] * stride + columns.of[column]] -= value;
                }
                // The step's own row leaves the front, divided by its pivot.
                let (own, column, start) =
                    (&mut front[rows.of[step] * stride..][..width(step)], columns.of[step], upper.len());
                let scale = (1.0 + std::mem::take(&mut own[column])).recip();
                upper.extend(own.iter_mut().map(|entry| std::mem::take(entry) * scale));
                right[step] = (right[step] + std::mem::take(&mut sums[rows.of[step]])) * scale;
                let pivot = upper[start..].as_chunks::<LANES>().0;
                for (row, sum) in front.chunks_exact_mut(stride).zip(&mut sums).take(rows.used[step]) {
                    let factor = std::mem::take(&mut row[column]);
                    if factor.abs() > 1e-60 {
                        *sum -= factor * right[step];
                        for (block, pivot) in row.as_chunks_mut::<LANES>().0.iter_mut().zip(pivot) {
                            *block = std::array::from_fn(|lane| block[lane] - factor * pivot[lane]);
                        }
                    }
                }
            }
            // Going back, each slot holds the value of the unknown that was in it at that step.
            let (mut known, mut end) = (vec![0.0; stride], upper.len());
            for step in (0..order).rev() {
                let (start, mut lanes) = (end - width(step), [0.0; LANES]);
                for (row, known) in
                    upper[start..end].as_chunks::<LANES>().0.iter().zip(known.as_chunks::<LANES>().0)
                {
                    lanes = std::array::from_fn(|lane| lanes[lane] + row[lane] * known[lane]);
                }
                right[step] -= lanes.iter().sum::<f64>();
                (known[columns.of[step]], end) = (right[step], start);
            }
        },
    );
    right
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_solution_satisfies_a_chain_with_long_jumps() {
        let jumps =
            |row: usize| [(row + 1) % 90, (row + 89) % 90, row * 37 % 90].map(|column| (row, column, 0.3));
        let entries: Vec<_> = (0..90).flat_map(jumps).collect();
        let right: Vec<f64> = (0..90).map(|row| f64::from(row % 7)).collect();
        let solution = super::solve(entries.clone(), right.clone());
        let mut left = solution.clone();
        entries.iter().for_each(|&(row, column, value)| left[row] -= value * solution[column]);
        approx::assert_abs_diff_eq!(&left[..], &right[..], epsilon = 1e-12);
    }
}
