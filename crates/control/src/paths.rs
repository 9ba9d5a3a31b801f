//! The options of every replay, and the mean of a quantity over simulated paths.

use qmc_core::random::{Stream, Streams};
use qmc_core::{Chunks, Estimate, Progress, check};

use crate::Error;

const CHUNK: u64 = 256;

#[derive(Debug, Clone)]
pub(crate) struct Paths {
    pub(crate) count: u64,
    pub(crate) seed: u64,
    pub(crate) progress: Progress,
}

impl Default for Paths {
    fn default() -> Self {
        Self { count: 10_000, seed: 0, progress: Progress::default() }
    }
}

impl Paths {
    /// The mean of `path`, with its standard error.
    pub(crate) fn mean(
        &self,
        path: impl Fn(&mut Stream) -> Result<f64, Error> + Sync,
    ) -> Result<Estimate, Error> {
        let count = check::within("paths", self.count, 2, 1_000_000_000)? as f64;
        let add = |sums: [f64; 2], more: Result<[f64; 2], Error>| {
            more.map(|more| [sums[0] + more[0], sums[1] + more[1]])
        };
        let chunks = Chunks::new(self.count, CHUNK).with_progress(self.progress.clone()).map(|chunk| {
            let mut stream = Streams::new(self.seed).stream(chunk.index());
            chunk
                .items()
                .map(|_| path(&mut stream).map(|value| [value, value * value]))
                .try_fold([0.0; 2], add)
        });
        let [mean, square] = chunks.into_iter().try_fold([0.0; 2], add)?.map(|sum| sum / count);
        if !square.is_finite() {
            return Err(Error::NotFinite { what: "the variance of the paths" });
        }
        Ok(Estimate::new(mean, ((square - mean * mean).max(0.0) / (count - 1.0)).sqrt()))
    }
}
