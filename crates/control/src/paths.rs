//! The options of every replay, and the mean of a quantity over simulated paths.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use qmc_core::check::InvalidParameter;
use qmc_core::random::{Stream, Streams};
use qmc_core::{Chunks, Estimate, Progress, Sample};

use crate::Error;

/// The paths that share a random stream.
const CHUNK: u64 = 256;

/// The most paths from one start, whose results are all held at once.
const MOST_PATHS: u64 = 100_000_000;

/// The most steps that a run may be forecast to take, which is some minutes of work. It is stopped at twice as many.
const MOST_STEPS: u64 = 10_000_000_000;

/// The steps at which one path is given up, and the run with it.
const LONGEST_PATH: u64 = 100_000_000;

/// The paths that measure the work beforehand, and the most steps that they may take together.
const TRIAL_PATHS: u64 = 8;
const MOST_TRIAL_STEPS: u64 = TRIAL_PATHS * 1_000_000;

/// The families of random streams for those, and for paths that are traced. The others are numbered by start.
const TRIALS: u64 = u64::MAX - 1;
pub(crate) const TRACES: u64 = u64::MAX;

#[derive(Debug, Clone)]
pub(crate) struct Paths {
    pub(crate) count: u64,
    pub(crate) seed: u64,
    pub(crate) progress: Progress,
}

/// Simulates one path from some start, for at most so many steps. Returns its result and the steps that it took.
pub(crate) trait Path: Fn(u64, &mut Stream) -> Result<(f64, u64), Error> + Sync {}

impl<P: Fn(u64, &mut Stream) -> Result<(f64, u64), Error> + Sync> Path for P {}

impl Default for Paths {
    fn default() -> Self {
        Self { count: 10_000, seed: 0, progress: Progress::default() }
    }
}

impl Paths {
    /// The mean result from each start, with its standard error. The work is forecast from the two `trials`.
    pub(crate) fn means<S: Copy, P: Path>(
        &self,
        starts: &[S],
        trials: [S; 2],
        path_from: impl Fn(S) -> Result<P, Error>,
    ) -> Result<Vec<Estimate>, Error> {
        let total = starts.len() as u64;
        self.check_work(total, &[path_from(trials[0])?, path_from(trials[1])?])?;
        let steps_left = AtomicU64::new(2 * MOST_STEPS);
        let mean = |(index, &start): (u64, &S)| {
            let progress = self.progress.clone();
            let progress =
                Progress::new(move |done, paths| progress.report(index * paths + done, total * paths));
            self.mean(&path_from(start)?, Streams::new(self.seed).branch(index), progress, &steps_left)
        };
        (0..).zip(starts).map(mean).collect()
    }

    /// Refuses more paths than can be afforded, as a few trial ones show.
    fn check_work(&self, starts: u64, trials: &[impl Path]) -> Result<(), Error> {
        let (mut stream, mut total) = (Streams::new(self.seed).branch(TRIALS).stream(0), 0);
        for path in trials.iter().cycle().take(TRIAL_PATHS as usize) {
            total += path(MOST_TRIAL_STEPS - total, &mut stream)?.1;
        }
        if total == MOST_TRIAL_STEPS {
            return Err(self.refusal("left out where each takes over a million steps"));
        }
        let steps = (total / TRIAL_PATHS).max(MOST_STEPS / MOST_PATHS);
        let most = MOST_STEPS / (steps * starts);
        if (2..=most).contains(&self.count) {
            return Ok(());
        }
        Err(self.refusal(&format!("at least 2, and at most {most} where each takes about {steps} steps")))
    }

    /// Whether the steps run out does not depend on the order of the chunks, since none stops until they have.
    fn mean(
        &self,
        path: &impl Path,
        streams: Streams,
        progress: Progress,
        steps_left: &AtomicU64,
    ) -> Result<Estimate, Error> {
        let chunks = Chunks::new(self.count, CHUNK).with_progress(progress);
        let (results, outcomes) = chunks.fill(|chunk, results| -> Result<(), Error> {
            let mut stream = streams.stream(chunk.index());
            for result in results.iter_mut().take_while(|_| steps_left.load(Relaxed) > 0) {
                let steps;
                (*result, steps) = path(LONGEST_PATH, &mut stream)?;
                let spent = if steps < LONGEST_PATH { steps } else { u64::MAX };
                steps_left.update(Relaxed, Relaxed, |left| left.saturating_sub(spent));
            }
            Ok(())
        })?;
        if steps_left.load(Relaxed) == 0 {
            return Err(self.refusal("fewer, or left out, where some of them all but never end"));
        }
        outcomes.into_iter().collect::<Result<(), _>>()?;
        let sample =
            Sample::new(results).map_err(|_| Error::NotFinite { what: "the result of a path".into() })?;
        Ok(sample.mean())
    }

    fn refusal(&self, requirement: &str) -> Error {
        InvalidParameter::new("paths", requirement, self.count).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_paths_that_the_trials_miss_stop_the_run() {
        // One in a thousand is long. Nothing is simulated: each path only says how many steps it took.
        for long in [LONGEST_PATH, LONGEST_PATH / 2] {
            let path =
                move |_, stream: &mut Stream| Ok((1.0, if stream.uniform() < 1e-3 { long } else { 1 }));
            let paths = Paths { count: 1_000_000, ..Paths::default() };
            let refusal = paths.means(&[()], [(); 2], |()| Ok(path)).map_err(|error| error.to_string());
            assert!(refusal.is_err_and(|message| message.contains("never end")));
        }
    }
}
