//! The simulation of a policy. It knows the model and the policy, and nothing of how the solver works.

mod motion;
mod walk;

use qmc_core::check::{self, InvalidParameter};
use qmc_core::random::{Stream, Streams};
use qmc_core::{Estimate, Progress};

use super::{DividendModel, DividendPolicy, Payment, Problem};
use crate::paths::{Paths, TRACES};
use crate::{Error, checks};
use walk::Walk;

/// The most points of one traced path.
const MAX_POINTS: usize = 1_000_000;

/// Finds what any [`DividendPolicy`] is worth by simulating it. It uses the model and the policy but none of the
/// solver's equations, and so is a check on them.
///
/// Claims come at their exact times. Between them the controls are fixed for a short step, and the Brownian bridge
/// tells whether the surplus touched 0 or a paying region on the way, and how far it rose above a barrier. Distress
/// acts through the discount factor. A path whose factor falls below 0.1 is dropped or has it doubled, by the toss of a
/// coin, so no horizon is needed.
///
/// The steps leave a bias of under 1%. Where the retention leaps, as it does for claims of one size, the result may be
/// 2 or 3% low. The standard error includes neither. The result is the same on any number of threads.
///
/// ```
/// use control::{DividendModel, DividendReplay, DividendSolver};
///
/// let model = DividendModel::new(1.0, 2.0, 0.1)?.with_fixed_cost(0.5);
/// let solution = DividendSolver::default().solve(&model, [2.0])?;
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
    /// - [`Error::Parameter`] for a value out of range, a policy that the model does not allow, a surplus at which the
    ///   policy has no [action](DividendPolicy::action), or paths that would take over a million steps each or 10¹⁰ in
    ///   all.
    /// - [`Error::NotFinite`] if the rewards overflow.
    pub fn run(
        &self,
        model: &DividendModel,
        policy: &DividendPolicy,
        surpluses: impl AsRef<[f64]>,
    ) -> Result<Vec<Estimate>, Error> {
        let surpluses = checks::amounts("surplus", surpluses.as_ref())?;
        let walk = &checked_walk(model, policy)?;
        let highest = checks::solved(surpluses.iter().copied().fold(0.0, f64::max), policy.solved_to)?;
        self.paths.means(surpluses, [0.5 * walk.scale, highest], |surplus| {
            Ok(move |most_steps, stream: &mut Stream| Ok(walk.reward(surplus, most_steps, stream)))
        })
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
        let (surplus, walk) = (checks::amount("surplus", surplus)?, checked_walk(model, policy)?);
        checks::solved(surplus, policy.solved_to)?;
        check::at_least("horizon", horizon, 0.0)?;
        let points = walk.trace(surplus, Streams::new(self.paths.seed).branch(TRACES).stream(index));
        let points: Vec<_> = points.take_while(|point| point.time <= horizon).take(MAX_POINTS).collect();
        check::that("horizon", horizon, points.len() < MAX_POINTS, "within a million steps")?;
        Ok(points)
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
    let is_stopping = model.problem == Problem::Stopping;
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
