//! Linear equations that reach only a little above the diagonal, but any way below it.
//!
//! That is the shape of a policy's equations: the surplus creeps up a node at a time, but a lump takes it far down.
//! Elimination by rows keeps the band, and spends nothing on the stretches where a node only pays. A general sparse LU
//! can use neither fact.

use qmc_core::simd;

/// Eliminates each equation as it is added, without pivoting, as suits a matrix whose diagonal all but dominates.
pub(super) struct Band {
    width: usize,
    /// For each equation so far, the `width` entries after the diagonal, over the pivot.
    upper: Vec<f64>,
    /// How many of those are in use.
    lengths: Vec<usize>,
    right: Vec<f64>,
    /// The equation in hand, at its full length.
    row: Vec<f64>,
}

impl Band {
    /// For equations that reach at most `width` unknowns past their own.
    pub(super) fn new(order: usize, width: usize) -> Self {
        Self {
            width,
            upper: Vec::with_capacity(order * width),
            lengths: Vec::with_capacity(order),
            right: Vec::with_capacity(order),
            row: vec![0.0; order + width + 1],
        }
    }

    /// Adds the next equation, from its entries (unknown, weight). Those for one unknown add up.
    pub(super) fn push(&mut self, entries: impl IntoIterator<Item = (usize, f64)>, mut right: f64) {
        let diagonal = self.right.len();
        let mut first = diagonal;
        for (unknown, weight) in entries {
            self.row[unknown] += weight;
            first = first.min(unknown);
        }
        simd::dispatch(
            #[inline(always)]
            || {
                for earlier in first..diagonal {
                    let multiple = std::mem::take(&mut self.row[earlier]);
                    if multiple != 0.0 {
                        let upper = &self.upper[earlier * self.width..][..self.lengths[earlier]];
                        for (entry, upper) in self.row[earlier + 1..].iter_mut().zip(upper) {
                            *entry -= multiple * upper;
                        }
                        right -= multiple * self.right[earlier];
                    }
                }
            },
        );
        let scale = std::mem::take(&mut self.row[diagonal]).recip();
        let after = &mut self.row[diagonal + 1..][..self.width];
        self.lengths.push(after.iter().rposition(|&entry| entry != 0.0).map_or(0, |last| last + 1));
        self.upper.extend(after.iter_mut().map(|entry| scale * std::mem::take(entry)));
        self.right.push(scale * right);
    }

    pub(super) fn solve(self) -> Vec<f64> {
        let mut solution = self.right;
        for (unknown, &length) in self.lengths.iter().enumerate().rev() {
            let upper = &self.upper[unknown * self.width..][..length];
            solution[unknown] -= upper.iter().zip(&solution[unknown + 1..]).map(|(a, b)| a * b).sum::<f64>();
        }
        solution
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_far_below_the_band_is_eliminated() {
        // The solution is 1, 2, 3, 4.
        let mut band = Band::new(4, 1);
        band.push([(0, 4.0), (1, -1.0)], 2.0);
        band.push([(0, -1.0), (1, 4.0), (2, -1.0)], 4.0);
        band.push([(1, -1.0), (2, 3.0), (2, 1.0), (3, -1.0)], 6.0);
        band.push([(0, -1.0), (3, 1.0)], 3.0);
        for (found, exact) in band.solve().into_iter().zip([1.0, 2.0, 3.0, 4.0]) {
            approx::assert_relative_eq!(found, exact, max_relative = 1e-14);
        }
    }
}
