//! Quasi-Monte Carlo and Monte Carlo that are fast and repeatable, with the numerical methods that go with them.
//!
//! Low-discrepancy points integrate a smooth function with a far smaller error than random ones, and scrambling them
//! gives an honest standard error:
//!
//! ```
//! use qmc_core::{Integration, Sobol, normal};
//!
//! // The expected maximum of three standard normal variables.
//! let greatest = |point: &[f64]| normal::quantile(point.iter().copied().fold(0.0, f64::max));
//! let mean = Integration::default().run(&Sobol::new(3)?.with_seed(7), greatest)?.estimate();
//! assert!((mean.value - 1.5 / std::f64::consts::PI.sqrt()).abs() < 4.0 * mean.error && mean.error < 1e-4);
//! # Ok::<(), qmc_core::Error>(())
//! ```
//!
//! | For | Use |
//! |---|---|
//! | points | [`Sobol`], [`Halton`] and [`Lattice`], through [`PointSet`]; [`discrepancy`] measures them |
//! | integrals | [`Integration`] over a cube, [`quadrature`] over a line |
//! | normal variables and paths | [`normal`], [`BrownianBridge`] |
//! | integral equations | [`equations`] |
//! | roots and minima | [`roots`] |
//! | simulations of your own | [`Chunks`], [`random`], [`simd`], [`Sample`] |
//!
//! # The same bytes on any number of threads
//! A job is cut into fixed [`Chunks`]. Each draws from its own stream or range of points, they run on the caller's
//! rayon pool, and their results come back in order. Vector instructions are chosen at run time.
//!
//! ```
//! use qmc_core::{Chunks, Sample, normal, random::Streams};
//!
//! let streams = Streams::new(7);
//! let (draws, _) = Chunks::new(100_000, 4096).fill(|chunk, draws| {
//!     streams.wide(chunk.index()).fill_uniform(draws);
//!     normal::quantile_in_place(draws);
//! })?;
//! let quantile = Sample::new(draws)?.quantile(0.975)?;
//! assert!((quantile.value - 1.959964).abs() < 4.0 * quantile.error);
//! # Ok::<(), qmc_core::Error>(())
//! ```
//!
//! # Features
//! - `linalg`: the module `linalg`, on faer, and the Fredholm solvers.
//! - `lapack`: the same, with dense factorisations by the system's OpenBLAS.
//! - `fft`: `Lattice::construct`.
//! - `serde`: estimates, samples and parts of integrals can be sent between machines.

mod bridge;
pub mod check;
mod chunks;
pub mod discrepancy;
pub mod equations;
mod error;
mod estimate;
mod integration;
#[cfg(feature = "linalg")]
pub mod linalg;
pub mod normal;
mod points;
mod progress;
pub mod quadrature;
pub mod random;
pub mod roots;
mod sample;
pub mod simd;

pub use bridge::BrownianBridge;
pub use chunks::{Chunk, Chunks};
pub use error::Error;
pub use estimate::Estimate;
pub use integration::{Block, Integral, Integration};
pub use points::{Halton, Lattice, PointSet, Scramble, Sobol};
pub use progress::Progress;
pub use sample::{Histogram, Sample};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
