//! The size of a claim, the total of many, and the chance that they ruin the insurer.
//!
//! ```
//! use claims::{Distribution, RiskMeasure};
//!
//! let claim = Distribution::pareto(2.0, 100.0)?;
//! assert!((claim.layer(100.0, 200.0)?.mean() - 25.0).abs() < 1e-12);
//! assert!((RiskMeasure::expected_shortfall(0.99)?.of(&claim) - 1900.0).abs() < 1e-9);
//! # Ok::<(), claims::Error>(())
//! ```

mod distribution;
mod error;
mod fit;
mod risk;
mod ruin;
mod warning;

pub use distribution::{Atom, Distribution, Family};
pub use error::Error;
pub use fit::{Fit, MaximumLikelihood};
pub use qmc_core::Estimate;
pub use risk::{Measure, RiskMeasure};
pub use ruin::{GerberShiu, Paths, Ruin, Sequence, Surplus};
pub use warning::Warning;
