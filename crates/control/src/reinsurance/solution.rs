use qmc_core::Estimate;

use super::{Asymptote, ReinsurancePolicy};
use crate::Warning;

/// What a [`ReinsuranceSolver`](crate::ReinsuranceSolver) found.
#[derive(Debug, Clone)]
pub struct ReinsuranceSolution {
    pub(super) surpluses: Vec<f64>,
    pub(super) values: Vec<Estimate>,
    pub(super) without_reinsurance: Vec<Estimate>,
    pub(super) policy: ReinsurancePolicy,
    pub(super) asymptote: Option<Asymptote>,
    pub(super) warnings: Vec<Warning>,
}

impl ReinsuranceSolution {
    /// The initial surpluses, as they were given.
    pub fn surpluses(&self) -> &[f64] {
        &self.surpluses
    }

    /// The least expected penalty from each.
    pub fn values(&self) -> &[Estimate] {
        &self.values
    }

    /// The expected penalty from each if nothing is ever ceded. It may be ∞.
    pub fn without_reinsurance(&self) -> &[Estimate] {
        &self.without_reinsurance
    }

    /// The best policy. Away from its jumps, a share is right to about 0.01 and an amount to 3%, at least up to the
    /// highest surplus that was asked for.
    pub fn policy(&self) -> &ReinsurancePolicy {
        &self.policy
    }

    /// The model's [`asymptote`](crate::ReinsuranceModel::asymptote).
    pub fn asymptote(&self) -> Option<Asymptote> {
        self.asymptote
    }

    /// What a reader of these figures should know.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
