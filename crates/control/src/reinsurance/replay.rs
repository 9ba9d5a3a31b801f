use qmc_core::check::{self, InvalidParameter};
use qmc_core::random::Stream;
use qmc_core::{Estimate, Progress};
use rand::RngExt;

use super::{ReinsuranceModel, ReinsurancePolicy};
use crate::paths::Paths;
use crate::{Error, checks};

/// The cells on each of which the premium is constant.
const CELLS: usize = 2000;

/// Finds the value of any [`ReinsurancePolicy`] by simulating its claims. It uses the model and the policy but none of
/// the solver's equations.
///
/// Between claims the surplus follows the premium of the policy, which is held constant over each of some 2,000 cells. A
/// path that reaches a ceiling counts as safe. One whose discount factor falls below 0.1 is dropped at the toss of a
/// coin, and otherwise counts double, so that there is no horizon.
///
/// # Limits
/// The [ceiling](Self::with_ceiling) makes the result too low, which the standard error does not show. If none of n
/// paths is ruined, the result and its error are 0, and yet the probability of ruin may be up to about 3/n.
///
/// # Examples
/// ```
/// use control::{Distribution, ReinsuranceModel, ReinsurancePolicy, ReinsuranceReplay, Treaty};
///
/// let model = ReinsuranceModel::new(1.0, Distribution::exponential(1.0)?, Treaty::Proportional, 0.5, 0.7)?;
/// let half = ReinsurancePolicy::constant(Treaty::Proportional, 0.5)?;
/// let ruin = ReinsuranceReplay::default().run(&model, &half, [0.0])?[0];
/// assert!((ruin.value - 0.5 / 0.65).abs() < 4.0 * ruin.error);
/// # Ok::<(), control::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct ReinsuranceReplay {
    paths: Paths,
    ceiling: Option<f64>,
}

impl ReinsuranceReplay {
    /// The number of paths: 10,000 unless set.
    #[must_use]
    pub fn with_paths(self, paths: u64) -> Self {
        Self { paths: Paths { count: paths, ..self.paths }, ..self }
    }

    /// The seed of the random numbers: 0 unless set.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { paths: Paths { seed, ..self.paths }, ..self }
    }

    /// The surplus that counts as safe, which lowers the result by at most the value there.
    ///
    /// Unless set, it is 12/γ above the start, where γ is the adjustment coefficient of the policy's last retention.
    /// The value there is about 6e-6 of that at the start. If there is no γ, it is 2,000 mean claims above. Under a heavy
    /// tail with no discount that may be far too low: keeping all of Pareto claims of shape 1.5, at a loading of 0.5,
    /// still ends in ruin from there with a probability of about 0.03.
    #[must_use]
    pub fn with_ceiling(self, ceiling: f64) -> Self {
        Self { ceiling: Some(ceiling), ..self }
    }

    /// Calls `callback(done, total)` as paths finish.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { paths: Paths { progress: Progress::new(callback), ..self.paths }, ..self }
    }

    /// The mean discounted penalty from each initial surplus, with its standard error.
    ///
    /// # Errors
    /// [`Error::Parameter`] for a value out of its range, unless there are 1 to 10,000 surpluses, for a policy for
    /// another treaty, or for paths that would take over a million claims each or 10¹⁰ in all.
    pub fn run(
        &self,
        model: &ReinsuranceModel<'_>,
        policy: &ReinsurancePolicy,
        surpluses: impl AsRef<[f64]>,
    ) -> Result<Vec<Estimate>, Error> {
        model.check()?;
        let surpluses = checks::amounts("surplus", surpluses.as_ref())?;
        if policy.treaty() != model.treaty {
            return Err(InvalidParameter::new("policy", "for the model's treaty", "for another").into());
        }
        let decay = model.decay_under(policy.at(f64::INFINITY))?;
        let rise = decay.map_or(2000.0 * model.severity.mean(), |rate| 12.0 / rate);
        let highest = surpluses.iter().copied().fold(0.0, f64::max);
        self.paths.means(surpluses, [highest, surpluses[0]], |surplus| {
            let ceiling = self.ceiling.unwrap_or((surplus + rise).max(surplus * 1.001));
            let flow = Flow::new(model, policy, check::above("ceiling", ceiling, surplus)?)?;
            Ok(move |most_claims, stream: &mut Stream| flow.path(surplus, most_claims, stream))
        })
    }
}

struct Flow<'a> {
    model: &'a ReinsuranceModel<'a>,
    policy: &'a ReinsurancePolicy,
    edges: Vec<f64>,
    speeds: Vec<f64>,
}

impl<'a> Flow<'a> {
    fn new(
        model: &'a ReinsuranceModel<'a>,
        policy: &'a ReinsurancePolicy,
        ceiling: f64,
    ) -> Result<Self, Error> {
        let unit = 0.5 * model.severity.mean();
        let edge = |index: usize| unit * ((ceiling / unit).ln_1p() * index as f64 / CELLS as f64).exp_m1();
        let jumps = policy.stretches().map(|stretch| stretch[0].0).filter(|&jump| jump < ceiling);
        let mut cuts: Vec<f64> = (0..=CELLS).map(edge).chain(jumps).collect();
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let (gross, mut edges, mut speeds) = (model.gross()?, vec![0.0], Vec::new());
        for cell in cuts.windows(2) {
            let speed = model.claim_rate * (gross - model.ceded(policy.at(cell[0].midpoint(cell[1])))?);
            if speeds.last() == Some(&speed) {
                edges.pop();
            } else {
                speeds.push(speed);
            }
            edges.push(cell[1]);
        }
        Ok(Self { model, policy, edges, speeds })
    }

    /// The discounted penalty of one path, and the claims that it waited for.
    fn path(&self, mut surplus: f64, most_claims: u64, stream: &mut Stream) -> Result<(f64, u64), Error> {
        let (model, mut weight) = (self.model, 1.0);
        for claims in 1..=most_claims {
            let wait = -stream.uniform().ln() / model.claim_rate;
            let (before, spare) = self.drift(surplus, wait, stream);
            weight *= (-model.discount * (wait - spare)).exp();
            if spare > 0.0 {
                return Ok((if before == 0.0 { weight * model.penalty_at(0.0, 0.0)? } else { 0.0 }, claims));
            }
            let (share, cap) = model.treaty.share_and_cap(self.policy.at(before));
            let kept = share * stream.sample(&model.severity).min(cap);
            if kept > before * (1.0 + 1e-12) {
                return Ok((weight * model.penalty_at(before, kept - before)?, claims));
            }
            surplus = (before - kept).max(0.0);
            if weight < 0.1 {
                if stream.uniform() < 0.5 {
                    return Ok((0.0, claims));
                }
                weight *= 2.0;
            }
        }
        Ok((0.0, most_claims))
    }

    /// The surplus after a time without claims, and the time to spare if it first left through 0 or the ceiling.
    fn drift(&self, mut surplus: f64, mut time: f64, stream: &mut Stream) -> (f64, f64) {
        let mut cell = self.edges[1..self.speeds.len()].partition_point(|&edge| edge <= surplus);
        loop {
            let speed = self.speeds[cell];
            let (edge, next) = if speed > 0.0 {
                (self.edges[cell + 1], cell + 1)
            } else {
                (self.edges[cell], cell.wrapping_sub(1))
            };
            if (speed * time).abs() <= (edge - surplus).abs() {
                return (surplus + speed * time, 0.0);
            }
            (surplus, time) = (edge, time - (edge - surplus) / speed);
            match self.speeds.get(next) {
                None => return (edge, time.max(f64::MIN_POSITIVE)),
                // Held between opposite drifts, it shares its time between the two cells so as to stay.
                Some(&other) if other * speed < 0.0 => {
                    let side = if stream.uniform() < other / (other - speed) { cell } else { next };
                    return (
                        self.edges[side].midpoint(self.edges[side + 1]).clamp(0.998 * edge, 1.002 * edge),
                        0.0,
                    );
                }
                Some(_) => cell = next,
            }
        }
    }
}
