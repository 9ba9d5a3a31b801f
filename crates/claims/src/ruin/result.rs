use qmc_core::Estimate;

use crate::Warning;

/// A [`GerberShiu`](crate::GerberShiu) function at the initial surpluses that were asked for.
#[derive(Debug, Clone, PartialEq)]
pub struct Ruin {
    pub(super) surpluses: Vec<f64>,
    pub(super) values: Vec<Estimate>,
    pub(super) adjustment_coefficient: Option<f64>,
    pub(super) has_barrier: bool,
    pub(super) warnings: Vec<Warning>,
}

impl Ruin {
    /// The initial surpluses, as given.
    pub fn surpluses(&self) -> &[f64] {
        &self.surpluses
    }

    /// The value at each, with its error: a standard error if it was simulated.
    pub fn values(&self) -> &[Estimate] {
        &self.values
    }

    /// The process's [`adjustment_coefficient`](crate::Surplus::adjustment_coefficient) R.
    pub fn adjustment_coefficient(&self) -> Option<f64> {
        self.adjustment_coefficient
    }

    /// Lundberg's upper bound exp(−Rx) on the probability of ruin from the surplus x. There is none under a barrier.
    pub fn lundberg_bound(&self, surplus: f64) -> Option<f64> {
        self.adjustment_coefficient
            .filter(|_| !self.has_barrier && surplus >= 0.0)
            .map(|rate| (-rate * surplus).exp())
    }

    /// What a reader of these results should know.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
