use qmc_core::random::Stream;
use qmc_core::{Estimate, Progress};
use rand::RngExt;
use rand_distr::StandardNormal;

use super::{InvestmentModel, InvestmentPolicy};
use crate::paths::Paths;
use crate::{Error, checks};

/// Finds the probability of survival under any [`InvestmentPolicy`] by simulation. It uses the model and the policy but
/// none of the solver's equations.
///
/// Cash and position take exact steps, and a Brownian bridge finds the ruin between them. The policy is asked after
/// each step, in which the position moves by about 5% at most.
///
/// # Limits
/// A path counts as safe once its cash, the surplus less the position, is above 10·σ²/(2μ). An insurer that stopped
/// trading there would be ruined with a probability below 5e-5, and so would one with the best policy. A reckless policy
/// is valued as if it did stop there.
///
/// If all of n paths survive, the standard error is 0, and yet the probability of ruin may be up to about 3/n.
///
/// # Examples
/// ```
/// use control::{InvestmentModel, InvestmentReplay, InvestmentSolver};
///
/// let model = InvestmentModel::new(0.3, 0.8, 0.2, 0.4, 0.1)?.with_proportional_cost(0.02);
/// let solution = InvestmentSolver::default().with_tolerance(2e-3).solve(&model, [1.0], [0.0])?;
/// let replayed = InvestmentReplay::default().with_paths(1000).run(&model, solution.policy(), [1.0], [0.0])?[0];
/// assert!((replayed.value - solution.values()[0].value).abs() < 4.0 * replayed.error);
/// # Ok::<(), control::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct InvestmentReplay {
    paths: Paths,
}

impl InvestmentReplay {
    /// The number of paths: 10,000 unless set.
    #[must_use]
    pub fn with_paths(self, paths: u64) -> Self {
        Self { paths: Paths { count: paths, ..self.paths } }
    }

    /// The seed of the random numbers: 0 unless set.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { paths: Paths { seed, ..self.paths } }
    }

    /// Calls `callback(done, total)` as paths finish.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { paths: Paths { progress: Progress::new(callback), ..self.paths } }
    }

    /// The share of paths that survive from each of these surpluses with each of these positions, with its standard
    /// error. The position changes fastest. The model may be another than the one that the policy was made for.
    ///
    /// # Errors
    /// [`Error::Parameter`] for a value out of its range, unless there are 1 to 10,000 pairs, or for paths that would
    /// take over a million steps each or 10¹⁰ in all.
    pub fn run(
        &self,
        model: &InvestmentModel,
        policy: &InvestmentPolicy,
        surpluses: impl AsRef<[f64]>,
        positions: impl AsRef<[f64]>,
    ) -> Result<Vec<Estimate>, Error> {
        model.check()?;
        let starts = checks::starts(surpluses.as_ref(), positions.as_ref())?;
        self.paths.means(&starts, [starts[0], starts[starts.len() - 1]], |start| {
            Ok(move |most_steps, stream: &mut Stream| survival(model, policy, start, most_steps, stream))
        })
    }
}

/// 1 if a path survives and otherwise 0, and the steps that it took.
fn survival(
    model: &InvestmentModel,
    policy: &InvestmentPolicy,
    (mut surplus, mut position): (f64, f64),
    most_steps: u64,
    stream: &mut Stream,
) -> Result<(f64, u64), Error> {
    let InvestmentModel { drift, volatility, asset_drift, asset_volatility, .. } = *model;
    let (safe, mut trades) = (10.0 * model.length(), 0);
    let longest = (0.05 / asset_volatility).powi(2).min(0.02 / asset_drift);
    for steps in 1..=most_steps {
        if let Some(target) = policy.trade_to_after(trades, surplus, position)? {
            (surplus, position, trades) = (surplus - model.cost(position, target), target, trades + 1);
        }
        if surplus <= 0.0 || surplus - position >= safe {
            return Ok((f64::from(surplus > 0.0), steps));
        }
        let variance = volatility.powi(2) + (asset_volatility * position).powi(2);
        let time = ((0.2 * surplus).powi(2).max(0.003 * model.frictionless().exponent.powi(-2)) / variance)
            .min(longest);
        let [shock, asset_shock] = [(); 2].map(|()| time.sqrt() * stream.sample::<f64, _>(StandardNormal));
        let gain = position
            * ((asset_drift - 0.5 * asset_volatility.powi(2)) * time + asset_volatility * asset_shock)
                .exp_m1();
        let next = surplus + drift * time + volatility * shock + gain;
        if next <= 0.0 || stream.uniform() < (-2.0 * surplus * next / (variance * time)).exp() {
            return Ok((0.0, steps));
        }
        if position > 1e9 * safe && next > position * 0.5 {
            return Ok((1.0, steps));
        }
        (surplus, position) = (next, position + gain);
    }
    Ok((0.0, most_steps))
}
