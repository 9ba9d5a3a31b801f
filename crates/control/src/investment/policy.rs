use std::fmt;
use std::sync::Arc;

use qmc_core::check::{self, InvalidParameter};

use super::surface::Surface;
use super::{InvestmentModel, NoTradeBand};
use crate::Error;

/// When to trade, and to which position.
///
/// The solver returns the best one. Build another to see what it would cost:
///
/// ```
/// use control::{InvestmentModel, InvestmentPolicy, InvestmentReplay};
///
/// let rebalance = InvestmentPolicy::new(|_surplus, position| ((position - 1.0).abs() > 0.2).then_some(1.0));
/// let model = InvestmentModel::new(0.1, 0.4, 0.15, 0.25, 0.1)?;
/// let survival = InvestmentReplay::default().with_paths(1000).run(&model, &rebalance, [1.0], [0.0])?[0];
/// assert!(survival.value < 0.75); // the best policy trades less often, and reaches 0.86
/// # Ok::<(), control::Error>(())
/// ```
#[derive(Clone)]
pub struct InvestmentPolicy(Arc<dyn Fn(u32, f64, f64) -> Option<f64> + Send + Sync>);

/// The best policy, as the solver leaves it.
pub(super) struct Solved {
    pub(super) model: InvestmentModel,
    /// With the most trades left first. A policy without a limit has one.
    pub(super) stages: Vec<Surface>,
    pub(super) band: Option<NoTradeBand>,
    /// The surplus from which on the grid is too near its edge to be trusted.
    pub(super) far: f64,
}

impl InvestmentPolicy {
    /// Follows `rule(surplus, position)`, which gives the position to move to, or nothing to hold.
    pub fn new(rule: impl Fn(f64, f64) -> Option<f64> + Send + Sync + 'static) -> Self {
        Self(Arc::new(move |_, surplus, position| rule(surplus, position)))
    }

    /// The position to move to now, or nothing to hold. Under a limit on trades, this is with all of them left.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless both amounts, and the position that the policy gives, are finite and not negative.
    pub fn trade_to(&self, surplus: f64, position: f64) -> Result<Option<f64>, Error> {
        self.trade_to_after(0, surplus, position)
    }

    /// The same after so many `trades`, which matters only under a [limit](crate::InvestmentSolver::with_max_trades).
    ///
    /// # Errors
    /// As [`trade_to`](Self::trade_to).
    pub fn trade_to_after(&self, trades: u32, surplus: f64, position: f64) -> Result<Option<f64>, Error> {
        check::at_least("surplus", surplus, 0.0)?;
        match self.0(trades, surplus, check::at_least("position", position, 0.0)?) {
            Some(target) if !(0.0..f64::INFINITY).contains(&target) => {
                let found = format_args!("one that trades to {target} at a surplus of {surplus}");
                Err(InvalidParameter::new("policy", "one whose positions are finite and not negative", found)
                    .into())
            }
            target => Ok(target),
        }
    }
}

impl fmt::Debug for InvestmentPolicy {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("InvestmentPolicy").finish_non_exhaustive()
    }
}

impl Solved {
    pub(super) fn into_policy(self) -> InvestmentPolicy {
        InvestmentPolicy(Arc::new(move |trades, surplus, position| self.after(trades, surplus, position)))
    }

    fn after(&self, trades: u32, surplus: f64, position: f64) -> Option<f64> {
        let last = self.stages.len() - 1;
        let now = last.min(trades as usize);
        let (stage, next) = (&self.stages[now], &self.stages[last.min(now + 1)]);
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
