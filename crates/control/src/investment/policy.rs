use std::sync::Arc;

use qmc_core::check;

use super::surface::Surface;
use super::{InvestmentModel, NoTradeBand};
use crate::Error;

/// When to trade, and to which position.
///
/// It is read from the solver's finest grid and, where ruin is less likely than about 1e-6, from the
/// [`NoTradeBand`]. A position to trade to is right to about 3% of the frictionless one, and the edge of a region to a
/// cell of the grid.
#[derive(Debug, Clone)]
pub struct InvestmentPolicy {
    pub(super) model: InvestmentModel,
    /// With the most trades left first. A policy without a limit has one.
    pub(super) stages: Arc<[Surface]>,
    pub(super) band: Option<NoTradeBand>,
    /// The surplus from which on the grid is too near its edge to be trusted.
    pub(super) far: f64,
}

impl InvestmentPolicy {
    /// The position to move to now, or nothing to hold. Under a limit on trades, this is with all of them left.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless both amounts are finite and not negative.
    pub fn trade_to(&self, surplus: f64, position: f64) -> Result<Option<f64>, Error> {
        Ok(self.after(
            0,
            check::at_least("surplus", surplus, 0.0)?,
            check::at_least("position", position, 0.0)?,
        ))
    }

    /// The same, after so many trades.
    pub(super) fn after(&self, trades: usize, surplus: f64, position: f64) -> Option<f64> {
        let last = self.stages.len() - 1;
        let (stage, next) = (&self.stages[trades.min(last)], &self.stages[(trades + 1).min(last)]);
        stage.highest_target?;
        let is_far = |target: f64| surplus - self.model.cost(position, target) >= self.far;
        match self.band {
            Some(band) if position < band.buy_below && is_far(band.buy_to) => return Some(band.buy_to),
            Some(band) if position > band.sell_above && is_far(band.sell_to) => return Some(band.sell_to),
            Some(band) if (band.buy_below..=band.sell_above).contains(&position) && surplus >= self.far => {
                return None;
            }
            _ => {}
        }
        if stage.trading_share(surplus, position).0 < 0.5 {
            return None;
        }
        // A trade next to the grid's far edge aims for that edge.
        stage
            .decide(next, surplus, position)
            .trade_to
            .filter(|&target| !is_far(target) || self.band.is_none() && position > target.max(self.far))
    }
}
