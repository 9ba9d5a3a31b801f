//! The expected loss of value by a claim.
//!
//! For a V that is linear between the nodes xⱼ and 0 below them, with Λ(t) = E min(Y, t),
//!
//! ```text
//! V(z) − E V(z − aY) = V(0)·P(aY > z) + Σⱼ slopeⱼ·a·[Λ((z − xⱼ)/a) − Λ(max(z − xⱼ₊₁, 0)/a)]
//! ```
//!
//! exactly. So atoms and heavy tails need nothing special.

use claims::Distribution;
use qmc_core::simd;

use crate::dividends::model::Jumps;

/// The claims, with Λ as a table of chords.
///
/// A chord's place in the table is the leading bits of its argument, so a look-up takes no logarithm. The chords are
/// concave, and so they are exactly the Λ of a distribution with the same mean and very nearly the same variance.
#[derive(Debug)]
pub(super) struct Claims<'a> {
    pub(super) rate: f64,
    pub(super) size: &'a Distribution,
    /// The intercept and slope of each chord. The first runs from 0, and the last is level.
    chords: Vec<[f64; 2]>,
    /// The bits of an argument that do not choose its chord.
    dropped_bits: u32,
    /// The leading bits of the first chord.
    first: u64,
    /// Where the last chord starts: no claim that matters is larger.
    reach: f64,
}

impl<'a> Claims<'a> {
    /// For surpluses of about this `scale`.
    pub(super) fn new(Jumps { rate, size }: &'a Jumps, scale: f64, tolerance: f64) -> Self {
        // The variance is off by the square of a chord's relative width. An atom is smeared by that width itself.
        let bits = (10.0 / tolerance).log(4.0).ceil() as u32 + if size.atoms().is_empty() { 0 } else { 4 };
        let dropped_bits = f64::MANTISSA_DIGITS - 1 - bits.min(15);
        let mean = size.mean();
        let first = (size.support().0.max(mean.min(scale) * 0.5_f64.powi(bits as i32 + 4)).to_bits()
            >> dropped_bits)
            - 1;
        let matters =
            |&reach: &f64| size.stop_loss(reach) > 1e-7 * tolerance * mean && reach < 1e18 * mean.max(scale);
        let widened = std::iter::successors(Some(mean), |reach| matters(reach).then_some(1.25 * reach));
        let last = (widened.last().unwrap_or(mean).to_bits() >> dropped_bits).max(first) + 1;

        let (mut chords, mut start, mut height) = (Vec::new(), 0.0, 0.0);
        for end in (first + 1..=last).map(|leading| f64::from_bits(leading << dropped_bits)) {
            let next = size.limited_mean(end);
            let slope = (next - height) / (end - start);
            chords.push([height - slope * start, slope]);
            (start, height) = (end, next);
        }
        chords.push([height, 0.0]);
        Self { rate: *rate, size, chords, dropped_bits, first, reach: start }
    }

    /// Λ(t), for t ≥ 0.
    #[inline(always)]
    pub(super) fn limited_mean(&self, limit: f64) -> f64 {
        let [intercept, slope] = self.chord(limit);
        intercept + slope * limit
    }

    #[inline(always)]
    fn chord(&self, limit: f64) -> [f64; 2] {
        let place = (limit.to_bits() >> self.dropped_bits).saturating_sub(self.first) as usize;
        self.chords[place.min(self.chords.len() - 1)]
    }

    /// The lowest cell that a claim can reach from this surplus.
    pub(super) fn lowest_cell(&self, nodes: &[f64], surplus: f64, retention: f64) -> usize {
        nodes.partition_point(|&node| node <= surplus - retention * self.reach).saturating_sub(1)
    }

    /// Sets the weight of each cell's slope in λ·(V(z) − E V(z − aY)), and returns the first cell that has one. The
    /// cells start at the `nodes`, none of which is above the `surplus` z.
    pub(super) fn weigh(&self, nodes: &[f64], surplus: f64, retention: f64, weights: &mut Vec<f64>) -> usize {
        let lowest = self.lowest_cell(nodes, surplus, retention);
        let (nodes, per_share, scale) = (&nodes[lowest..], retention.recip(), self.rate * retention);
        weights.resize(nodes.len(), 0.0);
        let weights = weights.as_mut_slice();
        simd::dispatch(
            #[inline(always)]
            || {
                for (weight, node) in weights.iter_mut().zip(nodes) {
                    *weight = scale * self.limited_mean((surplus - node) * per_share);
                }
                for cell in 1..weights.len() {
                    weights[cell - 1] -= weights[cell];
                }
            },
        );
        // Across the specks of cells next to ruin that difference is all rounding, and yet the slopes there are vast.
        let landing = self.rate * self.chord(surplus * per_share)[1];
        for (weight, cell) in
            weights.iter_mut().zip(nodes.windows(2)).take_while(|(_, cell)| cell[1] < 1e-6 * surplus)
        {
            *weight = landing * (cell[1] - cell[0]);
        }
        lowest
    }
}
