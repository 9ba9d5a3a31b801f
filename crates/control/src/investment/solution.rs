use qmc_core::Estimate;

use super::{InvestmentPolicy, NoTradeBand};

/// What an [`InvestmentSolver`](crate::InvestmentSolver) found.
#[derive(Debug, Clone)]
pub struct InvestmentSolution {
    pub(super) values: Vec<Survival>,
    pub(super) policy: InvestmentPolicy,
}

/// The probabilities of survival from one start, in rising order.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Survival {
    /// The initial surplus, which includes the position.
    pub surplus: f64,
    /// The initial position.
    pub position: f64,
    /// If the position is never changed.
    pub without_trading: Estimate,
    /// Under the best policy.
    pub value: Estimate,
    /// If trades were free.
    pub frictionless: f64,
    /// The position to move to now, or nothing to hold.
    pub trade_to: Option<f64>,
}

impl InvestmentSolution {
    /// One for each pair of a surplus and a position, with the position changing fastest.
    pub fn values(&self) -> &[Survival] {
        &self.values
    }

    /// The best policy.
    pub fn policy(&self) -> &InvestmentPolicy {
        &self.policy
    }

    /// The model's [`band`](crate::InvestmentModel::band), unless the trades were limited.
    pub fn band(&self) -> Option<NoTradeBand> {
        self.policy.band
    }
}
