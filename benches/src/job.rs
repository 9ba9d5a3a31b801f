//! Work that is ready to be timed.
#![expect(clippy::missing_errors_doc, reason = "a job fails when its work does")]

use std::time::{Duration, Instant};

use anyhow::{Context, Result};

/// Work with its input at hand, and a way to sum up its result in a few numbers. Only the work is timed.
pub struct Job(Box<dyn Work>);

trait Work: Send {
    fn run(&mut self) -> Result<()>;
    fn answer(&self) -> Result<Vec<f64>>;
}

impl<S, R, A> Work for (S, R, A)
where
    S: Send,
    R: FnMut(&mut S) -> Result<()> + Send,
    A: Fn(&S) -> Result<Vec<f64>> + Send,
{
    fn run(&mut self) -> Result<()> {
        (self.1)(std::hint::black_box(&mut self.0))
    }

    fn answer(&self) -> Result<Vec<f64>> {
        (self.2)(&self.0)
    }
}

impl Job {
    /// Work that returns its result.
    pub(crate) fn new<T: Send + 'static>(
        mut run: impl FnMut() -> Result<T> + Send + 'static,
        answer: impl Fn(&T) -> Result<Vec<f64>> + Send + 'static,
    ) -> Self {
        let keep = move |result: &mut Option<T>| {
            *result = None; // so that two results are never held at once
            *result = Some(run()?);
            Ok(())
        };
        Self::in_place(None, keep, move |result| answer(result.as_ref().context("the job has not run")?))
    }

    /// Work that writes its result into `state`.
    pub(crate) fn in_place<S: Send + 'static>(
        state: S,
        run: impl FnMut(&mut S) -> Result<()> + Send + 'static,
        answer: impl Fn(&S) -> Result<Vec<f64>> + Send + 'static,
    ) -> Self {
        Self(Box::new((state, run, answer)))
    }

    /// Does the work once, on the current rayon pool.
    pub fn run(&mut self) -> Result<()> {
        self.0.run()
    }

    /// The numbers that a peer's result is compared by.
    pub fn answer(&self) -> Result<Vec<f64>> {
        self.0.answer()
    }

    /// The seconds of the fastest run on this many threads, of at least three that take a second in all.
    pub fn seconds(&mut self, threads: usize) -> Result<f64> {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(|| {
            let (start, mut runs, mut best) = (Instant::now(), 0, Duration::MAX);
            while runs < 3 || start.elapsed() < Duration::from_secs(1) {
                let lap = Instant::now();
                self.run()?;
                (runs, best) = (runs + 1, best.min(lap.elapsed()));
            }
            Ok(best.as_secs_f64())
        })
    }
}

impl std::fmt::Debug for Job {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Job")
    }
}
