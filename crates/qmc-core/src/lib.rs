//! Simulation that is fast and repeatable: the same seed gives the same bytes on any number of threads.
//!
//! A job is cut into fixed [`Chunks`]. Each chunk draws from its own [`random`] stream, the chunks run on
//! the caller's rayon pool, and their results come back in order.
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
