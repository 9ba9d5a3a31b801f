//! The sums over a node's rows, and the gain of a split of them.

use crate::Loss;
use crate::loss::log_likelihood_ratio;

/// A gain below this share of the node's deviance, or of its count, is rounding error.
const NEGLIGIBLE: f64 = 1e-12;

/// A row's target and weight. Without weights it is half the size, and twice as many stay in the cache.
pub(crate) trait Observation: Copy + Default + Send + Sync {
    fn new(target: f64, weight: f64) -> Self;
    fn target(self) -> f64;
    fn weight(self) -> f64;
}

impl Observation for f64 {
    fn new(target: f64, _: f64) -> Self {
        target
    }

    #[inline(always)]
    fn target(self) -> f64 {
        self
    }

    #[inline(always)]
    fn weight(self) -> f64 {
        1.0
    }
}

impl Observation for (f64, f64) {
    fn new(target: f64, weight: f64) -> Self {
        (target, weight)
    }

    #[inline(always)]
    fn target(self) -> f64 {
        self.0
    }

    #[inline(always)]
    fn weight(self) -> f64 {
        self.1
    }
}

/// Σ `terms(target, weight)`. Adding in two stages keeps the rounding error of millions of rows small.
#[inline(always)]
pub(crate) fn sum<const N: usize>(
    observations: &[impl Observation],
    terms: impl Fn(f64, f64) -> [f64; N],
) -> [f64; N] {
    let add = |a: [f64; N], b: [f64; N]| std::array::from_fn(|index| a[index] + b[index]);
    let parts = observations.chunks(512);
    let parts =
        parts.map(|part| part.iter().map(|row| terms(row.target(), row.weight())).fold([0.0; N], add));
    parts.fold([0.0; N], add)
}

/// What is known of a node before it is split.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Summary {
    pub(crate) loss: Loss,
    pub(crate) rows: usize,
    pub(crate) weight: f64,
    pub(crate) value: f64,
    /// The sum of squared residuals.
    pub(crate) squares: f64,
    /// What gains are measured against: the deviance for the squared loss, and the count for Poisson's.
    pub(crate) scale: f64,
}

impl Summary {
    /// `observations` are in the order of their targets, and there is at least one.
    pub(super) fn of<O: Observation>(loss: Loss, observations: &[O]) -> Self {
        let rows = observations.len();
        let (weight, value, [squares, scale]) = match loss {
            Loss::Squared => {
                let [weight, total] = sum(observations, |y, w| [w, w * y]);
                let value = (total / weight).clamp(observations[0].target(), observations[rows - 1].target());
                let terms = |y: f64, w: f64| [(w * (y - value)).powi(2), w * (y - value).powi(2)];
                (weight, value, sum(observations, terms))
            }
            Loss::Poisson => {
                let [weight, count] = sum(observations, |y, w| [w, y]);
                let value = count / weight;
                (weight, value, sum(observations, |y, w| [(y - w * value).powi(2), y]))
            }
        };
        Self { loss, rows, weight, value, squares, scale }
    }

    /// The dispersion that the node's own rows show.
    pub(crate) fn dispersion(&self) -> f64 {
        self.loss.dispersion(self.squares, self.weight, self.scale)
    }

    pub(super) fn negligible_gain(&self) -> f64 {
        NEGLIGIBLE * self.scale
    }

    /// One row's part of the sums. Amounts are taken about the node's value, which keeps the digits of 5e9 ± 100.
    #[inline(always)]
    pub(super) fn term(&self, row: impl Observation) -> Sums {
        let total = match self.loss {
            Loss::Squared => row.weight() * (row.target() - self.value),
            Loss::Poisson => row.target(),
        };
        Sums { weight: row.weight(), total }
    }

    /// The fall in deviance from parting the node's rows in this way. It is convex in `left`.
    #[inline(always)]
    pub(super) fn gain(&self, left: Sums, right: Sums) -> f64 {
        match self.loss {
            Loss::Squared => {
                (left.mean() - right.mean()).powi(2) * (left.weight * right.weight / self.weight)
            }
            Loss::Poisson => {
                let side = |sums: Sums| log_likelihood_ratio(sums.total, sums.weight * self.value);
                2.0 * (side(left) + side(right))
            }
        }
    }
}

/// The weight of some rows, and their count or their weighted distance from the node's value.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Sums {
    pub(super) weight: f64,
    pub(super) total: f64,
}

impl Sums {
    #[inline(always)]
    pub(super) fn mean(self) -> f64 {
        self.total / self.weight
    }
}

impl std::ops::Add for Sums {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { weight: self.weight + other.weight, total: self.total + other.total }
    }
}

/// Fills `after` with the sum of what follows each of `parts`.
///
/// The total less what came before would be quicker, but is all rounding error where only light rows are left.
#[inline(always)]
pub(super) fn sums_after(
    parts: impl DoubleEndedIterator<Item = Sums> + ExactSizeIterator,
    last: Sums,
    after: &mut Vec<Sums>,
) {
    after.resize(parts.len(), last);
    let mut running = last;
    for (after, part) in after.iter_mut().zip(parts).rev() {
        *after = running;
        running = running + part;
    }
}
