//! The claim's stop-loss transform from a table, since a solve asks for it millions of times.

use claims::Distribution;

/// Each doubling of the amount is cut into 2^BITS cells.
const BITS: u32 = 7;
const SHIFT: u32 = 52 - BITS;

/// Hermite's cubic on each cell, apart from those that hold an atom or a kink.
pub(super) struct StopLoss {
    law: Distribution,
    mean: f64,
    first: u64,
    cells: Vec<[f64; 4]>,
}

impl StopLoss {
    /// For amounts up to `end`. Others are passed on to the law.
    pub(super) fn new(law: &Distribution, end: f64) -> Self {
        let (first, last) = ((1e-4 * law.mean()).to_bits() >> SHIFT, end.to_bits() >> SHIFT);
        let at = |edge: u64| {
            let amount = f64::from_bits(edge << SHIFT);
            (amount, law.stop_loss(amount), -law.survival(amount))
        };
        let edges: Vec<_> = (first..=last + 1).map(at).collect();
        let cubic = |pair: &[(f64, f64, f64)]| {
            let width = pair[1].0 - pair[0].0;
            let (rise, left, right) = (pair[1].1 - pair[0].1, width * pair[0].2, width * pair[1].2);
            [pair[0].1, left, 3.0 * rise - 2.0 * left - right, left + right - 2.0 * rise]
        };
        let mut cells: Vec<_> = edges.windows(2).map(cubic).collect();
        let atoms = law.atoms().iter().flat_map(|atom| [atom.value.next_down(), atom.value]);
        for rough in law.kinks().into_iter().chain(atoms) {
            if let Some(cell) = cells.get_mut((rough.to_bits() >> SHIFT).wrapping_sub(first) as usize) {
                cell[0] = -1.0;
            }
        }
        Self { law: law.clone(), mean: law.mean(), first, cells }
    }

    /// E max(Y − amount, 0).
    #[inline(always)]
    pub(super) fn at(&self, amount: f64) -> f64 {
        let bits = amount.to_bits();
        match self.cells.get((bits >> SHIFT).wrapping_sub(self.first) as usize) {
            Some(cubic) if cubic[0] >= 0.0 => {
                let t = (bits & ((1 << SHIFT) - 1)) as i64 as f64 / (1u64 << SHIFT) as f64;
                (cubic[0] + t * cubic[1]) + t * t * (cubic[2] + t * cubic[3])
            }
            _ if amount == 0.0 => self.mean,
            _ => self.law.stop_loss(amount),
        }
    }
}
