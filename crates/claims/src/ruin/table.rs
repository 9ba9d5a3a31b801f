//! Quantiles from a table, since many laws find each of theirs by a search.

use crate::Distribution;

/// Each halving of a tail is cut into 2^BITS cells, down to a tail of 2^−(1 + OCTAVES).
const BITS: u32 = 5;
const OCTAVES: u64 = 20;
const SHIFT: u32 = 52 - BITS;
const FIRST: u64 = (0.5_f64.to_bits() >> SHIFT) - (OCTAVES << BITS);
const CELLS: usize = (OCTAVES << BITS) as usize;

/// The relative error allowed, far below that of any simulation.
const ACCURACY: f64 = 1e-8;

/// A cubic for each cell of either tail. Where none fits, as at an atom or a gap, the law itself is asked.
pub(super) struct Quantiles<'a> {
    law: &'a Distribution,
    /// Newton's coefficients on the nodes 0, 1, 2 and 3, for the lower tail and the upper.
    cells: [Vec<Option<[f64; 4]>>; 2],
}

impl<'a> Quantiles<'a> {
    pub(super) fn new(law: &'a Distribution) -> Self {
        let fit = |exact: &dyn Fn(f64) -> f64, cell: u64| {
            let [low, high] = [cell, cell + 1].map(|edge| f64::from_bits((FIRST + edge) << SHIFT));
            let at = |node: f64| exact(low + (high - low) * node / 3.0);
            let [a, b, c, d] = [0.0, 1.0, 2.0, 3.0].map(at);
            let cubic = [a, b - a, ((c - b) - (b - a)) / 2.0, ((d - a) - 3.0 * (c - b)) / 6.0];
            let fits = |node: f64| (evaluate(&cubic, node) - at(node)).abs() <= ACCURACY * a.min(d);
            (fits(0.5) && fits(2.5)).then_some(cubic)
        };
        let tail = |exact: &dyn Fn(f64) -> f64| (0..CELLS as u64).map(|cell| fit(exact, cell)).collect();
        Self { law, cells: [tail(&|p| law.quantile(p)), tail(&|q| law.inverse_survival(q))] }
    }

    #[inline]
    pub(super) fn at(&self, p: f64) -> f64 {
        let bits = p.min(1.0 - p).to_bits();
        match self.cells[usize::from(p > 0.5)].get((bits >> SHIFT).wrapping_sub(FIRST) as usize) {
            Some(Some(cubic)) => {
                evaluate(cubic, (bits & ((1 << SHIFT) - 1)) as f64 * (3.0 / (1u64 << SHIFT) as f64))
            }
            _ => self.law.quantile(p),
        }
    }
}

#[inline]
fn evaluate(cubic: &[f64; 4], node: f64) -> f64 {
    cubic[0] + node * (cubic[1] + (node - 1.0) * (cubic[2] + (node - 2.0) * cubic[3]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_follows_the_law_across_atoms_gaps_and_both_tails() -> Result<(), crate::Error> {
        let parts = [Distribution::gamma(0.5, 1.0)?.layer(0.1, 2.0)?, Distribution::single_pareto(1.5, 9.0)?];
        for law in [Distribution::mixture([0.8, 0.2], &parts)?, Distribution::empirical([1.0, 2.0, 7.0])?] {
            let table = Quantiles::new(&law);
            for p in
                (0..=4000).map(|step| qmc_core::normal::cdf(f64::from(step) / 333.0 - 6.0)).chain([0.0, 0.5])
            {
                approx::assert_relative_eq!(table.at(p), law.quantile(p), max_relative = 4.0 * ACCURACY);
            }
        }
        Ok(())
    }
}
