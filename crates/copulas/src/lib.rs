//! Risks that move together: their sum under a chosen copula, and the best and worst that any dependence can give.
//!
//! ```
//! use copulas::{Combination, Copula, Distribution, Rearrangement, RiskMeasure};
//!
//! // Eight lines of business with heavy tails. Each has a value at risk of 9 at 99%.
//! let lines = vec![Distribution::pareto(2.0, 1.0)?; 8];
//!
//! // If large losses tend to come together, as Gumbel's copula has it, their sum has about 66.
//! let sum = Combination::default().run(&lines, &Copula::gumbel(8, 2.0)?, 0.99)?;
//! assert!((sum.value_at_risk().value() - 66.0).abs() < 2.0);
//!
//! // With nothing known of the dependence, it can be as low as 9 or nearly twice the sum of the parts.
//! let bounds = Rearrangement::default().bounds(&lines, RiskMeasure::value_at_risk(0.99)?)?;
//! assert!((bounds.minimum().value() - 9.0).abs() < 0.01 && (bounds.maximum().value() - 141.67).abs() < 0.15);
//! # Ok::<(), copulas::Error>(())
//! ```
//!
//! | For | Use |
//! |---|---|
//! | a model of dependence, with its measures | [`Copula`], from a [`Correlation`], a [`Checkerboard`] or a [`Shuffle`] too |
//! | the dependence in data | [`Empirical`]; [`Fitting`] fits a [`Family`] to it |
//! | the sum under a copula, and its allocation | [`Combination`] |
//! | bounds on the expectation of any [`Objective`] of a few risks | [`LinearProgram`], with [`Interval`] for proofs |
//! | bounds on value at risk, expected shortfall and convex functions, for many risks | [`Rearrangement`] |
//! | comparing how spread out two vectors are | [`majorisation`] |
//!
//! The marginals are a slice of 2 to 16,384 [`Distribution`]s. Give one a weight with [`Distribution::scaled`].
//!
//! # What is proven
//! The least or greatest value over all copulas is found on a grid, so it comes as a [`Bound`]: an estimate within a
//! range. An end of that range is *proven* if the true figure cannot lie beyond it, rounding aside. A linear program
//! proves both ends, but its grid has nᵈ cells. Rearrangement takes thousands of risks, and usually proves one end.

mod bounds;
mod combination;
mod concordance;
mod copula;
mod empirical;
mod error;
mod fit;
pub mod majorisation;
mod marginals;
mod warning;

pub use bounds::{
    Assignment, Bound, Bounds, Direction, Interval, LinearProgram, Objective, Rearranged, Rearrangement,
    Relation, RowFunction,
};
pub use claims::{Distribution, RiskMeasure};
pub use combination::{Combination, Combined, Contribution, Diversified};
pub use copula::{Checkerboard, Copula, Correlation, Family, Shuffle, TailDependence};
pub use empirical::Empirical;
pub use error::Error;
pub use fit::{Estimator, Fit, Fitting};
pub use qmc_core::{Estimate, check::InvalidParameter};
pub use warning::Warning;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
