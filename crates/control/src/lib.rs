//! Optimal control of an insurer's surplus.

mod error;
mod iteration;
mod warning;

pub use error::Error;
pub use qmc_core::Estimate;
pub use warning::Warning;
