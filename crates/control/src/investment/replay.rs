use qmc_core::check::InvalidParameter;
use qmc_core::random::Stream;
use qmc_core::{Estimate, Progress};
use rand::RngExt;
use rand_distr::StandardNormal;

use super::{InvestmentModel, InvestmentPolicy};
use crate::paths::Paths;
use crate::{Error, amounts};

const MOST_STEPS: u32 = 20_000_000;

/// Finds the probability of survival under an [`InvestmentPolicy`] by simulation. It shares no code with the solver.
///
/// Cash and position take exact steps, and a Brownian bridge finds the ruin between them. The policy is asked after
/// each step, in which the position moves by about 5% at most. Cash above 10·σ²/(2μ) counts as safe, which is wrong
/// with a probability below 5e-5.
///
/// ```
/// use control::{InvestmentModel, InvestmentReplay, InvestmentSolver};
///
/// let model = InvestmentModel::new(0.3, 0.8, 0.2, 0.4)?.with_costs(0.1, 0.02);
/// let solution = InvestmentSolver::default().with_tolerance(2e-3).solve(&model, [1.0], [0.0])?;
/// let replayed = InvestmentReplay::default().with_paths(1000).run(&model, solution.policy(), 1.0, 0.0)?;
/// assert!((replayed.value - solution.values()[0].value.value).abs() < 4.0 * replayed.error);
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

    /// The share of paths from this start that survive, with its standard error. The model may be another than the one
    /// that the policy was made for.
    ///
    /// # Errors
    /// [`Error::Parameter`] for a value out of its range, or a path that is still going after twenty million steps.
    pub fn run(
        &self,
        model: &InvestmentModel,
        policy: &InvestmentPolicy,
        surplus: f64,
        position: f64,
    ) -> Result<Estimate, Error> {
        model.check()?;
        amounts::checked("surplus", &[surplus])?;
        amounts::checked("position", &[position])?;
        self.paths.mean(|stream| survives(model, policy, (surplus, position), stream).map(f64::from))
    }
}

fn survives(
    model: &InvestmentModel,
    policy: &InvestmentPolicy,
    (mut surplus, mut position): (f64, f64),
    stream: &mut Stream,
) -> Result<bool, Error> {
    let InvestmentModel { drift, volatility, asset_drift, asset_volatility, .. } = *model;
    let (safe, mut trades) = (10.0 * model.length(), 0);
    let longest = (0.05 / asset_volatility).powi(2).min(0.02 / asset_drift);
    for _ in 0..MOST_STEPS {
        if let Some(target) = policy.after(trades, surplus, position) {
            (surplus, position, trades) = (surplus - model.cost(position, target), target, trades + 1);
        }
        if surplus <= 0.0 || surplus - position >= safe {
            return Ok(surplus > 0.0);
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
            return Ok(false);
        }
        if position > 1e9 * safe && next > position * 0.5 {
            return Ok(true);
        }
        (surplus, position) = (next, position + gain);
    }
    Err(InvalidParameter::new(
        "drift",
        "large enough for the paths to end",
        "not, after twenty million steps",
    )
    .into())
}
