//! Regression trees that choose their own size from one fit, with no cross-validation and no randomness.
//!
//! Every split gets a p-value: the chance that noise alone would have offered so good a one. The tree grows as far as
//! it can, and is cut back until its p-values sum to at most 0.05. So on pure noise it seldom splits at all, and the
//! same rows give the same tree, to the bit, in any order and on any number of threads.
//!
//! ```
//! use trees::{Cart, Dataset, Features, Rule};
//!
//! // Drivers under 25 cost 300 more, beside some noise.
//! let age: Vec<f64> = (0..600).map(|row| f64::from(18 + row % 50)).collect();
//! let cost: Vec<f64> = (0..600).map(|row| 300.0 * f64::from(age[row] < 25.0) + (row * 37 % 401) as f64).collect();
//!
//! let fit = Cart::default().fit(&Dataset::new(Features::default().with_numeric("age", &age), "cost", &cost))?;
//! assert_eq!(fit.tree().leaf_count(), 2);
//! assert_eq!(fit.tree().nodes()[0].split().map(|split| split.rule()), Some(&Rule::AtMost(24.5)));
//! # Ok::<(), trees::Error>(())
//! ```
//!
//! | For | Use |
//! |---|---|
//! | data from named columns or an `ndarray` matrix | [`Features`], then [`Dataset`] |
//! | claim frequencies | [`Loss::Poisson`], with exposures as the weights |
//! | one tree, and the formulas behind it | [`Cart`], which gives a [`Fit`] and its [`Tree`] |
//! | values for new rows, and their error | [`Tree::predict`] and [`Tree::score`] |
//! | a smooth signal, on which one tree stops early | [`Boosting`] |
//! | a tariff from another model's predictions | [`Cart::calibrate`] and [`Cart::describe`] |
//! | a shift in the mean of a sequence | [`ChangePoint`] |
//!
//! The tests assume light tails and equal variances. Read [`Fit::warnings`], which tell where the data have neither.
//!
//! # Features
//! - `serde`: a [`Tree`] can be saved and read back.
//! - `tables`: `DatasetReader` takes data from CSV files and workbooks, through the crate `lundberg-tables`, which is
//!   re-exported as `tables`.

mod boosting;
mod cart;
mod change_point;
mod dataset;
mod diagnostics;
mod ensemble;
mod error;
mod features;
mod fit;
mod grow;
mod loss;
mod prune;
#[cfg(feature = "tables")]
mod read;
mod tail;
mod tree;
mod warning;

pub use boosting::Boosting;
pub use cart::{Cart, Pruning};
pub use change_point::ChangePoint;
pub use dataset::Dataset;
pub use ensemble::Ensemble;
pub use error::Error;
pub use features::Features;
pub use fit::Fit;
pub use loss::Loss;
pub use prune::Subtree;
pub use qmc_core::check::InvalidParameter;
#[cfg(feature = "tables")]
pub use read::DatasetReader;
#[cfg(feature = "tables")]
pub use tables;
pub use tree::{Feature, Kind, Node, Predictions, Rule, Score, Side, Split, Tree};
pub use warning::Warning;

/// Two numbers tie if they differ by less than this share of the greater, so that rounding decides nothing.
const TIE: f64 = 1e-9;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
