//! The simulation of a policy. It knows the model and the policy, and nothing of how the solver works.

mod motion;
mod walk;

use qmc_core::check::{self, InvalidParameter};
use qmc_core::random::Streams;
use qmc_core::{Chunks, Estimate, Progress};

use super::{DividendModel, DividendPolicy, Objective, Payment, rules};
use crate::Error;
use crate::paths::Paths;
use walk::Walk;

/// The paths that share a random stream.
const CHUNK: u64 = 256;

/// About the most steps in one run, which is some minutes of work.
const MAX_STEPS: u64 = 10_000_000_000;

/// The paths that measure the work beforehand, and the most steps that they may take together.
const TRIAL_PATHS: u64 = 8;
const MAX_TRIAL_STEPS: u64 = TRIAL_PATHS * 1_000_000;

/// The most points of one traced path.
const MAX_POINTS: usize = 1_000_000;

/// The families of random streams for those two. The others are numbered by surplus.
const TRIALS: u64 = u64::MAX - 1;
const TRACES: u64 = u64::MAX;

/// Finds what any [`DividendPolicy`] is worth by simulating it. This is the independent check of the solver.
///
/// Claims come at their exact times. Between them the controls are fixed for a short step, and the Brownian bridge
/// tells whether the surplus touched 0 or a paying region on the way, and how far it rose above a barrier. Distress
/// acts through the discount factor. A path whose factor falls below 0.1 is dropped or has it doubled, by the toss of a
/// coin, so no horizon is needed.
///
/// The steps leave a bias of under 1%, or a little more where the retention leaps. The standard error does not include
/// it. The result is the same on any number of threads.
///
/// ```
/// use control::{DividendModel, DividendReplay, DividendSolver};
///
/// let model = DividendModel::new(1.0, 2.0, 0.1)?.with_fixed_cost(0.5);
/// let solution = DividendSolver::default().solve_at(&model, [2.0])?;
/// let replayed = DividendReplay::default().with_seed(7).run(&model, solution.policy(), [2.0])?[0];
/// assert!((replayed.value - solution.values()[0].value).abs() < 4.0 * replayed.error);
/// # Ok::<(), control::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct DividendReplay {
    paths: Paths,
}

/// A moment in the life of a controlled surplus.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct PathPoint {
    /// The time since the start.
    pub time: f64,
    /// The surplus. It is 0 once the firm is ruined or wound up.
    pub surplus: f64,
    /// The total paid out so far, before tax, costs and discounting.
    pub paid: f64,
}

impl DividendReplay {
    /// The paths from each surplus, at least 2; 10,000 unless set.
    #[must_use]
    pub fn with_paths(self, paths: u64) -> Self {
        Self { paths: Paths { count: paths, ..self.paths } }
    }

    /// The seed of the random numbers.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { paths: Paths { seed, ..self.paths } }
    }

    /// Calls `callback(done, total)` as paths finish.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { paths: Paths { progress: Progress::new(callback), ..self.paths } }
    }

    /// The mean discounted reward from each initial surplus, with its standard error.
    ///
    /// # Errors
    /// - [`Error::Parameter`] for a value out of range, a policy that the model does not allow, or paths that would take
    ///   over a million steps each or 10¹⁰ in all.
    /// - [`Error::NotFinite`] if the rewards overflow.
    pub fn run(
        &self,
        model: &DividendModel,
        policy: &DividendPolicy,
        surpluses: impl AsRef<[f64]>,
    ) -> Result<Vec<Estimate>, Error> {
        let surpluses = rules::surpluses(surpluses.as_ref())?;
        let walk = checked_walk(model, policy)?;
        self.check_paths(&walk, surpluses)?;
        let from = |(index, &surplus): (usize, &f64)| {
            self.mean_reward(&walk, surplus, index as u64, surpluses.len() as u64)
        };
        surpluses.iter().enumerate().map(from).collect()
    }

    /// One path up to the `horizon`, or to its end if that is sooner. Each `index` gives another.
    ///
    /// Distress does not end it, since a replay treats that as discounting.
    ///
    /// # Errors
    /// [`Error::Parameter`] as for [`run`](Self::run), and for a horizon that would take over a million steps.
    pub fn path(
        &self,
        model: &DividendModel,
        policy: &DividendPolicy,
        surplus: f64,
        horizon: f64,
        index: u64,
    ) -> Result<Vec<PathPoint>, Error> {
        let (surplus, walk) = (rules::amount("surplus", surplus)?, checked_walk(model, policy)?);
        check::at_least("horizon", horizon, 0.0)?;
        let points = walk.trace(surplus, Streams::new(self.paths.seed).branch(TRACES).stream(index));
        let points: Vec<_> = points.take_while(|point| point.time <= horizon).take(MAX_POINTS).collect();
        check::that("horizon", horizon, points.len() < MAX_POINTS, "within a million steps")?;
        Ok(points)
    }

    /// Refuses more paths than can be afforded, as a few trial ones show.
    fn check_paths(&self, walk: &Walk<'_>, surpluses: &[f64]) -> Result<(), InvalidParameter> {
        let starts = [0.5 * walk.scale, surpluses.iter().copied().fold(0.0, f64::max)];
        let (mut stream, mut total) = (Streams::new(self.paths.seed).branch(TRIALS).stream(0), 0);
        for start in starts.into_iter().cycle().take(TRIAL_PATHS as usize) {
            total += walk.reward(start, MAX_TRIAL_STEPS - total, &mut stream).1;
        }
        if total == MAX_TRIAL_STEPS {
            return Err(InvalidParameter::new(
                "paths",
                "left out where each takes over a million steps",
                self.paths.count,
            ));
        }
        let steps = (total / TRIAL_PATHS).max(100);
        let most = MAX_STEPS / (steps * surpluses.len() as u64);
        if (2..=most).contains(&self.paths.count) {
            return Ok(());
        }
        let requirement = format_args!("at least 2, and at most {most} where each takes about {steps} steps");
        Err(InvalidParameter::new("paths", requirement, self.paths.count))
    }

    /// The estimate from the surplus that is at `index` among `count`.
    fn mean_reward(&self, walk: &Walk<'_>, surplus: f64, index: u64, count: u64) -> Result<Estimate, Error> {
        let (streams, progress) = (Streams::new(self.paths.seed).branch(index), self.paths.progress.clone());
        let progress = Progress::new(move |done, paths| progress.report(index * paths + done, count * paths));
        let (rewards, _) =
            Chunks::new(self.paths.count, CHUNK).with_progress(progress).fill(|chunk, rewards| {
                let mut stream = streams.stream(chunk.index());
                rewards.fill_with(|| walk.reward(surplus, u64::MAX, &mut stream).0);
            })?;
        let sample =
            qmc_core::Sample::new(rewards).map_err(|_| Error::NotFinite { what: "the reward of a path" })?;
        Ok(sample.mean())
    }
}

fn checked_walk<'a>(
    model: &'a DividendModel,
    policy: &'a DividendPolicy,
) -> Result<Walk<'a>, InvalidParameter> {
    model.check()?;
    let cases = policy.volatility_cases().map(|(_, case)| case);
    match cases.chain([policy]).find_map(|case| breach(model, case)) {
        Some(found) => Err(InvalidParameter::new("policy", "one that the model allows", found)),
        None => Ok(Walk::new(model, policy)),
    }
}

/// What the policy does that the model does not allow.
fn breach(model: &DividendModel, policy: &DividendPolicy) -> Option<&'static str> {
    let is_stopping = model.objective == Objective::Stopping;
    let most =
        if is_stopping || model.fixed_cost > 0.0 { 0.0 } else { model.max_rate.unwrap_or(f64::INFINITY) };
    let too_fast = |rate: f64| (rate > most).then_some("one that pays at too high a rate");
    let in_region = policy.regions.iter().find_map(|region| match region.payment {
        Payment::AtRate(rate) => too_fast(rate),
        _ if model.pays_at_a_rate() => Some("one that pays lumps"),
        Payment::WindUp => None,
        _ if is_stopping => Some("one that pays without winding up"),
        Payment::Excess if model.fixed_cost > 0.0 => {
            Some("one with a barrier, which pays the fixed cost without end")
        }
        Payment::Excess | Payment::DownTo(_) => None,
    });
    let cedes = !model.has_reinsurance && policy.retention.0.iter().any(|point| point.1 < 1.0);
    in_region
        .or(policy.rate.0.iter().find_map(|point| too_fast(point.1)))
        .or(cedes.then_some("one that reinsures"))
}
