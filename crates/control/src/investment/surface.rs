//! A solved grid, read between its nodes.

use qmc_core::roots::Search;

use super::plane::{Plane, mean};
use super::stage::HOLD;
use crate::interpolate::cubic;

/// A probability of ruin that counts as none.
const NONE: f64 = 1e-30;

/// The probability of ruin and the policy at each node.
#[derive(Debug, Clone)]
pub(super) struct Surface {
    pub(super) plane: Plane,
    pub(super) values: Vec<f64>,
    /// The row to trade to, or [`HOLD`].
    pub(super) targets: Vec<u32>,
    /// The highest row to trade to, if there may be a trade.
    pub(super) highest_target: Option<usize>,
}

/// What to do at one point.
pub(super) struct Decision {
    pub(super) ruin: f64,
    pub(super) trade_to: Option<f64>,
    /// What may be missed because no node lies between the point and ruin.
    pub(super) doubt: f64,
}

impl Surface {
    /// `after` is the surface on which a trade lands.
    pub(super) fn decide(&self, after: &Self, surplus: f64, position: f64) -> Decision {
        let (share, is_unresolved) = self.trading_share(surplus, position);
        let held = self.ruin(surplus, position, share == 0.0);
        let Some(highest) = self.highest_target.filter(|_| share > 0.0) else {
            return Decision { ruin: held, trade_to: None, doubt: 0.0 };
        };
        let (traded, target) = after.best_trade(surplus, position, highest);
        let doubt = if is_unresolved { (held - traded).abs() } else { 0.0 };
        // Where a trade is best, the two differ by the noise of interpolation alone.
        let is_best = share == 1.0 || (share >= 0.5 && traded - held <= 0.01 * held.min(1.0 - held));
        if is_best && traded < 1.0 {
            Decision { ruin: traded, trade_to: Some(target), doubt }
        } else {
            Decision { ruin: held.min(traded), trade_to: None, doubt }
        }
    }

    /// How much of the weight of the nodes around a point is on those that trade, and whether one of them is ruined.
    pub(super) fn trading_share(&self, surplus: f64, position: f64) -> (f64, bool) {
        let (plane, low) = (&self.plane, self.row(position));
        let up =
            ((position - plane.positions[low]) / (plane.positions[low + 1] - plane.positions[low])).min(1.0);
        let (mut trading, mut total, mut is_beside_ruin) = (0.0, 0.0, false);
        for (row, of_row) in [(low, 1.0 - up), (low + 1, up)] {
            for (index, weight) in plane.landing(surplus, row) {
                if plane.is_ruined(plane.place(index).0, row) {
                    is_beside_ruin = true;
                } else {
                    total += of_row * weight;
                    trading += if self.targets[index] == HOLD { 0.0 } else { of_row * weight };
                }
            }
        }
        (if total > 0.0 { trading / total } else { 0.0 }, is_beside_ruin)
    }

    /// The row that begins the cell of a position.
    fn row(&self, position: f64) -> usize {
        self.plane.positions[1..self.plane.axis.rows].partition_point(|&node| node <= position)
    }

    /// Cubics in the logarithm, along four rows and then across them. They are crossed at equal surplus, on which the
    /// value mostly depends, unless a large position is `held` with little debt: then it mostly depends on the cash.
    fn ruin(&self, surplus: f64, position: f64, held: bool) -> f64 {
        if surplus <= 0.0 {
            return 1.0;
        }
        let (positions, first) =
            (&self.plane.positions, self.row(position).saturating_sub(1).min(self.plane.axis.rows - 4));
        let by_cash = held
            && surplus > 0.5 * position
            && surplus > 2.0 * (position - positions[first])
            && position > 2.0 * self.plane.axis.scale;
        let in_row = |row: usize| {
            self.ln_ruin(if by_cash { surplus + positions[row] - position } else { surplus }, row)
        };
        cubic(&positions[first..], |offset| in_row(first + offset), position).min(0.0).exp()
    }

    fn ln_ruin(&self, surplus: f64, row: usize) -> f64 {
        let (plane, cash) = (&self.plane, surplus - self.plane.positions[row]);
        let column = plane.column(cash, row);
        if column + 2 == plane.cash.len() {
            return NONE.ln();
        }
        let first = column.saturating_sub(1).max(plane.axis.rows - row).min(plane.cash.len() - 5);
        let heights: [f64; 4] =
            std::array::from_fn(|offset| self.values[plane.index(first + offset, row)].max(NONE).ln());
        let (left, right) = (heights[column - first], heights[column - first + 1]);
        cubic(&plane.cash[first..], |offset| heights[offset], cash).clamp(left.min(right), left.max(right))
    }

    /// The least probability of ruin that one trade reaches on this surface, and its position.
    fn best_trade(&self, surplus: f64, position: f64, highest: usize) -> (f64, f64) {
        let (plane, positions) = (&self.plane, &self.plane.positions);
        let left = |target: f64| surplus - plane.model.cost(position, target);
        let rough = |row: usize| (mean(&self.values, plane.landing(left(positions[row]), row)), row);
        let row = (0..=highest).map(rough).fold((f64::MAX, 0), |a, b| if b.0 < a.0 { b } else { a }).1;
        let (low, high) = (positions[row.saturating_sub(1)], positions[row + 1]);
        let ruin = |target: f64| self.ruin(left(target), target, false);
        let found = Search::default().with_absolute_tolerance(1e-3 * (high - low)).minimum(ruin, low, high);
        found.map_or((ruin(positions[row]), positions[row]), |found| (found.value, found.location.value))
    }
}
