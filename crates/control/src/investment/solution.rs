use qmc_core::Estimate;

use super::{InvestmentPolicy, NoTradeBand};
use crate::Warning;

/// What an [`InvestmentSolver`](crate::InvestmentSolver) found.
#[derive(Debug, Clone)]
pub struct InvestmentSolution {
    pub(super) starts: Vec<(f64, f64)>,
    pub(super) values: Vec<Estimate>,
    pub(super) without_trading: Vec<Estimate>,
    pub(super) policy: InvestmentPolicy,
    pub(super) band: Option<NoTradeBand>,
    pub(super) warnings: Vec<Warning>,
}

impl InvestmentSolution {
    /// Each initial (surplus, position), with the position changing fastest. The surplus includes the position.
    pub fn starts(&self) -> &[(f64, f64)] {
        &self.starts
    }

    /// The greatest probability of survival from each. It is at most the [frictionless](crate::Frictionless::survival)
    /// one.
    pub fn values(&self) -> &[Estimate] {
        &self.values
    }

    /// The probability of survival from each if the position is never changed.
    pub fn without_trading(&self) -> &[Estimate] {
        &self.without_trading
    }

    /// The best policy. It is read from the finest grid and, where ruin is less likely than about 1e-6, from the band.
    /// A position to trade to is right to about 3% of the frictionless one, and the edge of a region to a cell.
    pub fn policy(&self) -> &InvestmentPolicy {
        &self.policy
    }

    /// The model's [`band`](crate::InvestmentModel::band), unless the trades were limited.
    pub fn band(&self) -> Option<NoTradeBand> {
        self.band
    }

    /// What a reader of these figures should know.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
