use qmc_core::check::{self, InvalidParameter};
use qmc_core::random::Stream;
use qmc_core::{Estimate, Progress};
use rand::RngExt;

use super::{ReinsuranceModel, ReinsurancePolicy};
use crate::Error;
use crate::paths::Paths;

/// The cells on each of which the premium is constant.
const CELLS: usize = 2000;
const MOST_CLAIMS: u32 = 10_000_000;

/// Finds the value of any [`ReinsurancePolicy`] by simulating its claims. It shares no code with the solver.
///
/// Between claims the surplus follows the premium of the policy, which is held constant over each of some 2,000 cells. A
/// path that reaches a ceiling counts as safe. One whose discount factor falls below 0.1 is dropped at the toss of a
/// coin, and otherwise counts double, so that there is no horizon.
///
/// ```
/// use control::{ReinsuranceModel, ReinsurancePolicy, ReinsuranceReplay, Treaty};
///
/// let model = ReinsuranceModel::new(1.0, claims::Distribution::exponential(1.0)?, Treaty::Proportional, 0.5, 0.7)?;
/// let ruin = ReinsuranceReplay::default().run(&model, &ReinsurancePolicy::constant(Treaty::Proportional, 0.5)?, 0.0)?;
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
    /// Unless set, it is 12/γ above the start, where γ is the adjustment coefficient of the policy's last retention, or
    /// 2,000 mean claims above if there is none.
    #[must_use]
    pub fn with_ceiling(self, ceiling: f64) -> Self {
        Self { ceiling: Some(ceiling), ..self }
    }

    /// Calls `callback(done, total)` as paths finish.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { paths: Paths { progress: Progress::new(callback), ..self.paths }, ..self }
    }

    /// The mean discounted penalty from this surplus, with its standard error.
    ///
    /// # Errors
    /// [`Error::Parameter`] for a value out of its range, a policy for another treaty, or a path that is still going
    /// after ten million claims.
    pub fn run(
        &self,
        model: &ReinsuranceModel<'_>,
        policy: &ReinsurancePolicy,
        surplus: f64,
    ) -> Result<Estimate, Error> {
        model.check()?;
        crate::amounts::checked("surplus", &[surplus])?;
        if policy.treaty != model.treaty {
            return Err(InvalidParameter::new("policy", "for the model's treaty", "for another").into());
        }
        let rise =
            model.decay_under(policy.beyond)?.map_or(2000.0 * model.severity.mean(), |rate| 12.0 / rate);
        let ceiling =
            check::above("ceiling", self.ceiling.unwrap_or((surplus + rise).max(surplus * 1.001)), surplus)?;
        let flow = Flow::new(model, policy, ceiling)?;
        self.paths.mean(|stream| flow.path(surplus, stream))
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

    fn path(&self, mut surplus: f64, stream: &mut Stream) -> Result<f64, Error> {
        let (model, mut weight) = (self.model, 1.0);
        for _ in 0..MOST_CLAIMS {
            let wait = -stream.uniform().ln() / model.claim_rate;
            let (before, spare) = self.drift(surplus, wait, stream);
            weight *= (-model.discount * (wait - spare)).exp();
            if spare > 0.0 {
                return Ok(if before == 0.0 { weight * model.penalty_at(0.0, 0.0)? } else { 0.0 });
            }
            let (share, cap) = model.treaty.share_and_cap(self.policy.at(before));
            let kept = share * stream.sample(&model.severity).min(cap);
            if kept > before * (1.0 + 1e-12) {
                return Ok(weight * model.penalty_at(before, kept - before)?);
            }
            surplus = (before - kept).max(0.0);
            if weight < 0.1 {
                if stream.uniform() < 0.5 {
                    return Ok(0.0);
                }
                weight *= 2.0;
            }
        }
        Err(InvalidParameter::new("ceiling", "within reach of the paths", "not, after ten million claims")
            .into())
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
