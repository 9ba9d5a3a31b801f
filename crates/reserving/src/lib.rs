//! What is still owed on claims that have already happened, how uncertain that is, and when it falls due.
//!
//! A [`Triangle`] holds the cumulative claims of each origin period as it ages. The [`ChainLadder`] projects
//! them to their ultimate amounts, and its [`Fit`] has the reserves, Mack's standard errors, the one-year
//! errors of Merz and Wüthrich and the [`RunOff`] by future year.
//!
//! ```
//! use reserving::{Bootstrap, ChainLadder, Curve, Triangle};
//!
//! let triangle = Triangle::from_rows([
//!     vec![100.0, 160.0, 180.0, 185.0],
//!     vec![110.0, 170.0, 195.0],
//!     vec![120.0, 200.0],
//!     vec![125.0],
//! ])?;
//! let fit = ChainLadder::default().fit(&triangle)?;
//! assert_eq!((fit.total().reserve().round(), fit.total().se().map(f64::round)), (148.0, Some(12.0)));
//!
//! // Its present value at 3%, and the reserve that suffices in 199 of 200 simulated futures.
//! let present_value = fit.discounted_run_off(&Curve::flat(0.03)?)?.total();
//! let prudent = Bootstrap::default().run(&fit)?.sample().quantile(0.995)?;
//! assert!(present_value < fit.total().reserve() && fit.total().reserve() < prudent.value);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Layout`] builds triangles that are quarterly or incremental. An [`ExposureMethod`] brings in premiums.
//! [`Diagnostics`] and a [`Backtest`] show how far to believe a fit, and [`CompoundPoisson`] simulates triangles whose
//! truth is known. The crate `lundberg-valuation` turns a discounted run-off into a value with a cost-of-capital margin.
//!
//! # Features
//! - `tables`: `TriangleReader`, which finds the triangles in a CSV file or workbook, and the crate `tables` that opens one.
//! - `serde`: a [`ReserveDistribution`] can be sent between machines.

mod backtest;
mod bootstrap;
mod chain_ladder;
mod curve;
mod error;
mod large_exposure;
#[cfg(feature = "tables")]
mod read;
mod triangle;
mod warning;

pub use backtest::{Backtest, Score};
pub use bootstrap::{Bootstrap, ReserveDistribution};
pub use chain_ladder::{
    Average, ChainLadder, Diagnostics, ExposureMethod, Fit, Reserve, Residual, RunOff, SigmaFill, Step, Tail,
    Test,
};
pub use claims::Distribution;
pub use curve::Curve;
pub use error::Error;
pub use large_exposure::{CompoundPoisson, SquaredError, SquaredErrors};
pub use qmc_core::{Estimate, Sample, check::InvalidParameter};
#[cfg(feature = "tables")]
pub use read::{Lag, Portfolio, ReadError, Segment, TriangleReader};
#[cfg(feature = "tables")]
pub use tables;
pub use triangle::{Cell, Layout, Month, Origin, Triangle};
pub use warning::Warning;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
