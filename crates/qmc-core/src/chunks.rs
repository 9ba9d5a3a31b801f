use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::{Error, Progress, check};

/// The most values that [`Chunks::fill`] holds: 8 GiB of them.
const MAX_VALUES: u64 = 1 << 30;

/// A job of many items, cut into chunks of a fixed size that run in parallel and come back in order.
///
/// The cut depends on the two numbers given to [`new`](Self::new) alone. So work that takes its random
/// stream or its point offset from the [`Chunk`] gives the same bytes on any number of threads, and a range
/// of chunks can run [on its own](Self::with_range), on another machine if need be.
///
/// ```
/// let sums = qmc_core::Chunks::new(10, 4).map(|chunk| chunk.items().sum::<u64>());
/// assert_eq!(sums, [0 + 1 + 2 + 3, 4 + 5 + 6 + 7, 8 + 9]);
/// ```
#[derive(Debug, Clone)]
pub struct Chunks {
    items: u64,
    size: u64,
    range: Range<u64>,
    progress: Progress,
}

/// One piece of a job that [`Chunks`] has cut.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Chunk {
    index: u64,
    items: Range<u64>,
}

impl Chunk {
    /// The chunk's place in the whole job, from 0.
    pub fn index(&self) -> u64 {
        self.index
    }

    /// The places of its items in the whole job.
    pub fn items(&self) -> Range<u64> {
        self.items.clone()
    }
}

impl Chunks {
    /// Cuts `items` into chunks of `size` (at least 1). The last chunk may be shorter.
    pub fn new(items: u64, size: u64) -> Self {
        let size = size.max(1);
        Self { items, size, range: 0..items.div_ceil(size), progress: Progress::default() }
    }

    /// Runs only the chunks whose indices are in `range`. The part of it past the job's end is ignored.
    #[must_use]
    pub fn with_range(self, range: Range<u64>) -> Self {
        let end = range.end.min(self.items.div_ceil(self.size));
        Self { range: range.start.min(end)..end, ..self }
    }

    /// Reports the items done after each chunk.
    #[must_use]
    pub fn with_progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// The indices of the chunks that will run.
    pub fn range(&self) -> Range<u64> {
        self.range.clone()
    }

    /// Runs `work` on each chunk and returns the results in the chunks' order.
    pub fn map<T: Send>(&self, work: impl Fn(Chunk) -> T + Sync) -> Vec<T> {
        let done = Mutex::new(0);
        self.range().into_par_iter().map(|index| self.run(index, &done, &work)).collect()
    }

    /// Like [`map`](Self::map), but `work` also writes one value for each item of its chunk.
    ///
    /// Returns all the values, and what `work` returned, both in order.
    ///
    /// # Errors
    /// [`Error::Parameter`] if the values would take more than 8 GiB.
    pub fn fill<T: Send>(
        &self,
        work: impl Fn(Chunk, &mut [f64]) -> T + Sync,
    ) -> Result<(Vec<f64>, Vec<T>), Error> {
        let mut values = vec![0.0; check::within("items", self.items_to_run(), 0, MAX_VALUES)? as usize];
        let done = Mutex::new(0);
        let results = values
            .par_chunks_mut(self.size.min(MAX_VALUES) as usize)
            .with_max_len(1)
            .enumerate()
            .map(|(offset, values)| {
                self.run(self.range.start + offset as u64, &done, |chunk| work(chunk, values))
            })
            .collect();
        Ok((values, results))
    }

    fn run<T>(&self, index: u64, done: &Mutex<u64>, work: impl FnOnce(Chunk) -> T) -> T {
        let items = self.first_item(index)..self.first_item(index + 1);
        let result = work(Chunk { index, items: items.clone() });
        // Reporting under the lock keeps the counts that the callback hears in rising order.
        let mut done = done.lock().unwrap_or_else(PoisonError::into_inner);
        *done += items.end - items.start;
        self.progress.report(*done, self.items_to_run());
        result
    }

    fn first_item(&self, index: u64) -> u64 {
        index.saturating_mul(self.size).min(self.items)
    }

    fn items_to_run(&self) -> u64 {
        self.first_item(self.range.end) - self.first_item(self.range.start)
    }
}
