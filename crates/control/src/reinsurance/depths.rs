//! The claims without their atoms, on the scale s = −ln P(Y > y), where every tail weighs exp(−s).

use claims::Distribution;

/// The depth s at which the table ends.
const DEEPEST: f64 = 460.0;

/// Rising amounts and the depth of each. Both are linear in each other between.
pub(super) struct Depths {
    amounts: Vec<f64>,
    depths: Vec<f64>,
    /// The law's kinks, and last the end of the table.
    pub(super) cuts: Vec<f64>,
}

impl Depths {
    /// `accuracy(s)` is the error allowed in the depth s.
    pub(super) fn new(law: &Distribution, accuracy: impl Fn(f64) -> f64) -> Self {
        let mut atoms_above: Vec<f64> =
            law.atoms().iter().map(|atom| atom.probability).chain([0.0]).collect();
        (1..atoms_above.len()).rev().for_each(|atom| atoms_above[atom - 1] += atoms_above[atom]);
        let depth = |amount: f64| {
            let (all, atoms) =
                (law.survival(amount), atoms_above[law.atoms().partition_point(|atom| atom.value <= amount)]);
            if all - atoms > 1e-13 * all { -(all - atoms).ln().max(-DEEPEST) } else { DEEPEST }
        };
        let (start, end) = (law.support().0, law.inverse_survival((-DEEPEST).exp()).min(1e100 * law.mean()));
        let cuts: Vec<f64> =
            law.kinks().into_iter().filter(|&kink| start < kink && kink < end).chain([end]).collect();

        // The right ends of the cells still to be added, the nearest last.
        let doublings = std::iter::successors(Some(law.mean() / 1024.0), |amount| Some(2.0 * amount));
        let mut open: Vec<f64> =
            doublings.take_while(|&amount| amount < end).filter(|&amount| amount > start).collect();
        open.extend(&cuts);
        open.sort_by(|a, b| b.total_cmp(a));
        open.dedup();
        let (mut low, mut shallow) = (start, depth(start));
        let (mut amounts, mut depths) = (vec![low], vec![shallow]);
        while let Some(&high) = open.last() {
            let (middle, deep) = (low.midpoint(high), depth(high).max(shallow));
            let slope = (high - low) / (deep - shallow);
            let miss = slope * (depth(middle) - shallow.midpoint(deep)).abs();
            let allowed = accuracy(shallow) * slope.min(high).max(0.01 * law.mean());
            if deep - shallow > 1e-8 && miss > allowed {
                open.push(middle);
            } else {
                (low, shallow) = (high, deep);
                amounts.push(high);
                depths.push(deep);
                open.pop();
            }
        }
        Self { amounts, depths, cuts }
    }

    pub(super) fn depth(&self, amount: f64) -> f64 {
        read(&self.amounts, &self.depths, amount)
    }

    #[inline]
    pub(super) fn amount(&self, depth: f64) -> f64 {
        read(&self.depths, &self.amounts, depth)
    }

    pub(super) fn deepest(&self) -> f64 {
        self.depths[self.depths.len() - 1]
    }
}

/// The straight line across the cell that holds `at`, held between its ends.
#[inline]
fn read(from: &[f64], to: &[f64], at: f64) -> f64 {
    let cell = from[1..from.len() - 1].partition_point(|&known| known <= at);
    let share = (at - from[cell]) / (from[cell + 1] - from[cell]).max(f64::MIN_POSITIVE);
    to[cell] + share.clamp(0.0, 1.0) * (to[cell + 1] - to[cell])
}
