//! The size of a claim, the total of many, and the chance that they ruin the insurer.
//!
//! ```
//! use claims::{Aggregation, Compound, Count, Distribution, GerberShiu, Nystrom, Surplus};
//!
//! // Ten claims a year, with a mean of 2.
//! let claim = Distribution::gamma(2.0, 1.0)?;
//!
//! // The year's total that is exceeded once in 200 years.
//! let year = Aggregation::default().with_levels([0.995]).run(&Compound::new(Count::poisson(10.0)?, claim.clone())?)?;
//! assert!((year.levels()[0].value_at_risk.value - 43.528).abs() < 1e-3);
//!
//! // The chance of ever being ruined on a premium of 25 a year, from no capital and from 30.
//! let surplus = Surplus::new(25.0, Distribution::exponential(0.1)?, claim)?;
//! let ruin = Nystrom::default().solve(&GerberShiu::new(surplus), [0.0, 30.0])?;
//! assert!((ruin.values()[0].value - 0.8).abs() < 1e-8 && ruin.values()[1].value < 0.02);
//! # Ok::<(), claims::Error>(())
//! ```
//!
//! | For | Use |
//! |---|---|
//! | the size of a claim | [`Distribution`], which takes a [`CustomDistribution`] of your own too; [`Fitting`] fits one |
//! | value at risk and expected shortfall | [`RiskMeasure`] |
//! | the number of claims | [`Count`] |
//! | their total | [`Compound`], solved by [`Aggregation`] |
//! | their payments over time | [`DelayedPayments`] |
//! | ruin | a [`Surplus`] and a [`GerberShiu`] function of it, solved by [`Nystrom`] or by [`Paths`] |
//!
//! A method chooses its own grid, and returns each figure as an [`Estimate`] with its error. One that cannot meet its
//! tolerance returns an error instead.
//!
//! # Features
//! Both are on by default.
//! - `aggregate`: [`Aggregation`], which needs a Fourier transform.
//! - `ruin`: all that concerns ruin, which needs linear algebra.

#[cfg(feature = "aggregate")]
mod aggregate;
mod compound;
mod count;
mod delayed;
mod distribution;
mod error;
mod fit;
mod risk;
#[cfg(feature = "ruin")]
mod ruin;
mod warning;

#[cfg(feature = "aggregate")]
pub use aggregate::{Aggregate, Aggregation, Convolution, Grid, TailRisk};
pub use compound::Compound;
pub use count::Count;
pub use delayed::DelayedPayments;
pub use distribution::{Atom, CustomDistribution, Distribution};
pub use error::Error;
pub use fit::{Family, Fit, Fitting};
pub use qmc_core::{Estimate, check::InvalidParameter};
pub use risk::{Measure, RiskMeasure};
#[cfg(feature = "ruin")]
pub use ruin::{GerberShiu, Nystrom, Paths, Ruin, Sequence, Surplus};
pub use warning::Warning;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
