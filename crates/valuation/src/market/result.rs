use crate::{Valuation, Warning};

/// What a [`Market`](crate::Market) makes of a cash flow.
#[derive(Debug, Clone, PartialEq)]
pub struct MarketValue {
    pub(super) valuation: Valuation,
    pub(super) weights: Vec<f64>,
    pub(super) expected: f64,
    pub(super) default_option: f64,
}

impl MarketValue {
    /// The price of the portfolio plus the value of the residual, and the residual's capital. Best estimates are means
    /// under the real measure, and later values under Q.
    pub fn valuation(&self) -> &Valuation {
        &self.valuation
    }

    /// How much of each asset is held.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// E_Q ΣX, which the value never exceeds.
    pub fn expected(&self) -> f64 {
        self.expected
    }

    /// What the investor's right to walk away is worth.
    pub fn default_option(&self) -> f64 {
        self.default_option
    }

    /// The greatest capital of any year.
    pub fn max_capital(&self) -> f64 {
        self.valuation.periods().iter().map(|period| period.capital()).fold(f64::NEG_INFINITY, f64::max)
    }

    /// What a reader of these figures should know.
    pub fn warnings(&self) -> &[Warning] {
        self.valuation.warnings()
    }
}
