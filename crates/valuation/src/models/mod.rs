//! The built-in cash flows.

mod ar_garch;
mod autoregressive;
mod counts;
mod gaussian;
mod poisson;
mod tree;

pub use ar_garch::{ArGarch, Garch};
pub use autoregressive::Autoregressive;
pub use counts::{Life, NegativeMultinomial};
pub use gaussian::Gaussian;
pub(crate) use gaussian::{Factor, Normal, length};
pub use poisson::ReviewedClaims;
#[cfg(feature = "transport")]
pub use tree::Wasserstein;
pub use tree::{Position, Scenario, ScenarioTree, Stopping};

/// Each year's amount in today's money.
fn discounted(amounts: impl IntoIterator<Item = f64>, discounts: &[f64]) -> Vec<f64> {
    amounts.into_iter().zip(discounts).map(|(amount, discount)| discount * amount).collect()
}
