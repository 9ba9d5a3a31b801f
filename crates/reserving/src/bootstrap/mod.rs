//! The over-dispersed Poisson bootstrap: its options and result, the fitted model, and the simulation.

mod kernel;
mod model;
mod pool;

use std::ops::Range;

use qmc_core::{Chunks, Progress, Sample, check, random::Streams};

use crate::{Error, Fit, Warning};
use model::Model;

/// The over-dispersed Poisson bootstrap, which simulates the whole distribution of what is still to be paid.
///
/// # Method
/// Each increment X has a mean μ and the variance φ·|μ|, where the means are the chain ladder's, found by
/// dividing each latest amount back through the factors.
///
/// 1. The N cells with μ ≠ 0 have residuals r = (X − μ)/√|μ|. With q parameters, one for each origin and each
///    age that has such a cell, less one, the scale is φ = Σr²/(N − q).
/// 2. A simulation draws a residual r* for every cell from all N, each enlarged by √(N/(N − q)). It fits the chain
///    ladder to the increments μ + r*·√|μ| and projects them, with the tail factor held fixed.
/// 3. Each projected increment μ* becomes a gamma variable with mean |μ*|, variance φ·|μ*| and the sign of μ*.
///    The simulation's result is their sum, not discounted.
///
/// The simulations run in vector lanes on the caller's rayon pool, take 8 bytes each, and give the same bytes
/// on any number of threads.
///
/// # Limits
/// The fit must use volume-weighted factors from all pairs. The simulated mean is usually a little above the
/// chain ladder's reserve, since a factor is a ratio of two random sums. Where the lower sum can come near 0,
/// the mean and standard deviation never settle, and the result carries [`Warning::UnstableBootstrap`].
///
/// # Examples
/// ```
/// use reserving::{Bootstrap, ChainLadder, Triangle};
///
/// let triangle = Triangle::from_rows([vec![100.0, 160.0, 180.0], vec![110.0, 170.0], vec![120.0]])?;
/// let simulated = Bootstrap::default().with_seed(7).run(&ChainLadder::default().fit(&triangle)?)?;
/// assert!(simulated.sample().quantile(0.99)?.value > simulated.sample().mean().value);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Bootstrap {
    simulations: u64,
    seed: u64,
    chunks: Range<u64>,
    progress: Progress,
}

/// Simulations in a chunk. It is part of what a seed means.
const CHUNK: u64 = 1024;

impl Default for Bootstrap {
    fn default() -> Self {
        Self { simulations: 10_000, seed: 0, chunks: 0..u64::MAX, progress: Progress::default() }
    }
}

impl Bootstrap {
    /// How many reserves to simulate, from 100 to 100,000,000. The default is 10,000.
    #[must_use]
    pub fn with_simulations(self, simulations: u64) -> Self {
        Self { simulations, ..self }
    }

    /// The seed of the random numbers.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Calls `callback(done, total)` as simulations finish.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Progress::new(callback), ..self }
    }

    /// Runs only these of the [`chunk_count`](Self::chunk_count) chunks, so that a job can be spread over
    /// machines. [`ReserveDistribution::merge`] joins the parts to the bytes of the single run.
    #[must_use]
    pub fn with_chunks(self, chunks: Range<u64>) -> Self {
        Self { chunks, ..self }
    }

    /// The number of chunks that the whole job is cut into.
    pub fn chunk_count(&self) -> u64 {
        self.simulations.div_ceil(CHUNK)
    }

    /// Checks the options, as [`run`](Self::run) does, without a fit.
    ///
    /// # Errors
    /// [`Error::Parameter`] if the simulations are too few or too many, or the chosen chunks hold none.
    pub fn check(&self) -> Result<(), Error> {
        check::within("simulations", self.simulations, 100, 100_000_000)?;
        if self.chunks.is_empty() || self.chunks.start >= self.chunk_count() {
            let requirement = format_args!("a range that meets 0..{}", self.chunk_count());
            return Err(
                check::InvalidParameter::new("chunks", requirement, format!("{:?}", self.chunks)).into()
            );
        }
        Ok(())
    }

    /// Simulates the total of the future payments.
    ///
    /// # Errors
    /// - [`Error::NoBootstrap`] if the fit uses another average or leaves out pairs, a cell is missing, a factor is
    ///   not positive, or there are no more cells than parameters.
    /// - [`Error::Parameter`] as in [`check`](Self::check), and [`Error::Overflow`].
    pub fn run(&self, fit: &Fit) -> Result<ReserveDistribution, Error> {
        self.check()?;
        let model = Model::new(fit)?;
        let streams = Streams::new(self.seed);
        let chunks = Chunks::new(self.simulations, CHUNK)
            .with_range(self.chunks.clone())
            .with_progress(self.progress.clone());
        let (totals, unstable) = chunks
            .fill(|chunk, totals| kernel::simulate(&model, streams.branch(chunk.index()), totals))
            .map_err(Error::from_core)?;
        Ok(ReserveDistribution {
            sample: Sample::new(totals).map_err(Error::from_core)?,
            scale: model.scale,
            unstable: unstable.iter().sum(),
            seed: self.seed,
            chunks: chunks.range(),
        })
    }
}

/// The simulated totals of a [`Bootstrap`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct ReserveDistribution {
    sample: Sample,
    scale: f64,
    /// The simulations in which the amounts that some step starts from added up to the other sign.
    unstable: u64,
    seed: u64,
    chunks: Range<u64>,
}

impl ReserveDistribution {
    /// The totals, with their mean, standard deviation and quantiles.
    pub fn sample(&self) -> &Sample {
        &self.sample
    }

    /// The scale φ: an increment's variance over its mean.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// What a reader of these results should know.
    pub fn warnings(&self) -> &[Warning] {
        if self.unstable > self.sample.values().len() as u64 / 1000 {
            &[Warning::UnstableBootstrap]
        } else {
            &[]
        }
    }

    /// Appends the part whose chunks follow this one's: see [`Bootstrap::with_chunks`].
    ///
    /// # Errors
    /// [`Error::NotAdjacent`] if `next` has another seed or scale, or does not start where this part ends.
    pub fn merge(self, next: &Self) -> Result<Self, Error> {
        if (self.seed, self.scale, self.chunks.end) != (next.seed, next.scale, next.chunks.start) {
            return Err(Error::NotAdjacent);
        }
        let mut totals = Vec::from(self.sample);
        totals.extend_from_slice(next.sample.values());
        Ok(Self {
            sample: Sample::new(totals).map_err(Error::from_core)?,
            unstable: self.unstable.saturating_add(next.unstable),
            chunks: self.chunks.start..next.chunks.end,
            ..self
        })
    }
}
