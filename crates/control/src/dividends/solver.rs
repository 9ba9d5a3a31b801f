use qmc_core::Progress;

use super::closed_form::ClosedForm;
use super::grid::Request;
use super::solution::Value;
use super::{DividendModel, DividendReplay, DividendSolution, line, plane};
use crate::{Error, Warning, checks};

/// Finds the best policy of a [`DividendModel`], and its value.
///
/// With k = 1 − tax, V = 0 below 0, and the discount c(x) raised by the hazard rate in distress, let
///
/// ```text
/// LV = max over a of  ½a²σ²·V″ + (a·p + ρ·x)·V′ − c(x)·V + λ·(E V(x − aY) − V)
/// ```
///
/// | Problem | Equation |
/// |---|---|
/// | dividends | max(LV, k − V′) = 0 |
/// | at a rate of at most M | LV + M·max(k − V′, 0) = 0 |
/// | with a fixed cost K | max(LV, max over z < x of V(z) + k·(x − z) − K − V) = 0 |
/// | stopping | max(LV, k·x − K − V) = 0 |
/// | consumption | LV + max over u of (u^β/β − u·V′) = 0 |
///
/// Stochastic volatility adds the generator of z = ln σ, and the cross term r·a·σ·κ·∂²V/∂x∂z.
///
/// # Closed forms
/// Plain dividends, a bounded rate, and distress each have one, which tax multiplies by k. Let g₁ > 0 > g₂ solve
/// ½σ²g² + μg = c, and let w(x) = exp(g₁x) − exp(g₂x).
///
/// - **Plain.** The barrier is b = 2·ln(−g₂/g₁)/(g₁ − g₂). Up to it V = w(x)/w′(b), and from V(b) = μ/c the slope is 1.
/// - **A bounded rate.** Let e be g₂ at the drift μ − M, and H = max(0, M/c + 1/e). The firm pays M from
///   b = ln((1 − H·g₂)/(1 − H·g₁))/(g₁ − g₂) on. Below b, V = w(x)/w′(b), and above, V = M/c − (M/c − H)·exp(e·(x − b)).
/// - **Distress** below y, at the hazard rate q. Let b₀ be the plain barrier at the discount c + q. For y ≥ b₀ + μ/c −
///   μ/(c + q) that is the only barrier. For a low y there is one barrier, above y. Between these
///   [thresholds](DividendSolution::distress_thresholds) the firm pays from b₀ to some l < y, and again from a barrier
///   above y. Where it waits, V is a sum of the two exponentials for the discount there. The ends are found as roots, so
///   that V′ is continuous and V″ = 0 at each barrier.
///
/// # Method
/// Any other model is put on a grid, where policy iteration lets each node choose for itself, so that there may be any
/// number of paying regions. The grid reaches to where paying is provably right for ever after, or else to where its end
/// no longer matters. Its cells are halved until Richardson's extrapolation meets the tolerance and the boundaries are
/// placed to 1% of the highest, or 4% under stochastic volatility.
///
/// The work is linear in the number of nodes without jumps, and at most quadratic with them.
///
/// # Limits
/// Claims that are very many and very small need cells as small as they are, which may be more than can be afforded.
/// Stochastic volatility may not settle with a correlation near ±1, or a speed near its bound. Both end in an error.
#[derive(Debug, Clone)]
pub struct DividendSolver {
    tolerance: Option<f64>,
    uses_closed_forms: bool,
    replay: Option<DividendReplay>,
    progress: Progress,
}

impl Default for DividendSolver {
    fn default() -> Self {
        Self { tolerance: None, uses_closed_forms: true, replay: None, progress: Progress::default() }
    }
}

impl DividendSolver {
    /// The error allowed as a share of each value, from 1e-10 to 0.1.
    ///
    /// Unless set it is 2e-4; 5e-4 with both jumps and reinsurance; and 3e-3 under stochastic volatility. With
    /// [erratic convergence](Warning::ErraticConvergence), an error of ten times this is let pass on the largest grid.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// Whether to use a closed form where there is one, as by default. Without them, the grid can be tested on them.
    #[must_use]
    pub fn with_closed_forms(self, uses_closed_forms: bool) -> Self {
        Self { uses_closed_forms, ..self }
    }

    /// Also simulates the policy from each surplus, and warns where that disagrees with the value.
    #[must_use]
    pub fn with_replay(self, replay: DividendReplay) -> Self {
        Self { replay: Some(replay), ..self }
    }

    /// Calls `callback(done, total)` as grids are solved. The total is a forecast, and may change.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Progress::new(callback), ..self }
    }

    /// Solves the model, with values at 11 even steps from 0 to twice the highest boundary, or to 2μ/c without one.
    ///
    /// # Errors
    /// As [`solve`](Self::solve).
    pub fn solve_evenly(&self, model: &DividendModel) -> Result<DividendSolution, Error> {
        self.run(model, &[])
    }

    /// Solves the model, with values at these 1 to 10,000 initial surpluses.
    ///
    /// # Errors
    /// - [`Error::Parameter`] for a value out of range, or features that do not go together.
    /// - [`Error::MissedTolerance`], [`Error::Unsettled`], [`Error::NoGrid`] or [`Error::NotFinite`] for a sound model
    ///   that could not be solved.
    pub fn solve(
        &self,
        model: &DividendModel,
        surpluses: impl AsRef<[f64]>,
    ) -> Result<DividendSolution, Error> {
        self.run(model, checks::amounts("surplus", surpluses.as_ref())?)
    }

    fn run(&self, model: &DividendModel, surpluses: &[f64]) -> Result<DividendSolution, Error> {
        model.check()?;
        let request =
            Request { model, surpluses, tolerance: self.tolerance_for(model)?, progress: &self.progress };
        let closed_form = if self.uses_closed_forms { ClosedForm::of(model)? } else { None };
        let solution = match (closed_form, model.stochastic_volatility) {
            (Some(form), _) => DividendSolution::new(form.policy(), Value::Exact(form)),
            (None, Some(motion)) => plane::solve(request, motion)?,
            (None, None) => line::solve(request)?,
        };
        let end = 2.0 * solution.policy.highest_boundary().unwrap_or(model.perpetuity());
        let steps: Vec<_> = (0..=10).map(|step| end * f64::from(step) / 10.0).collect();
        let mut solution = solution.at(if surpluses.is_empty() { &steps } else { surpluses })?;
        if let Some(replay) = &self.replay {
            confirm(&mut solution, model, replay)?;
        }
        Ok(solution)
    }

    fn tolerance_for(&self, model: &DividendModel) -> Result<f64, Error> {
        Ok(match self.tolerance {
            Some(given) => checks::tolerance(given, 1e-10)?,
            None if model.stochastic_volatility.is_some() => 3e-3,
            None if model.has_reinsurance && model.jumps.is_some() => 5e-4,
            None => 2e-4,
        })
    }
}

fn confirm(
    solution: &mut DividendSolution,
    model: &DividendModel,
    replay: &DividendReplay,
) -> Result<(), Error> {
    let simulated = replay.run(model, &solution.policy, &solution.surpluses)?;
    let mut rows = solution.surpluses.iter().zip(&solution.values).zip(&simulated);
    let apart = rows.find(|((_, solved), replayed)| {
        (replayed.value - solved.value).abs() > 4.0 * replayed.error + 0.01 * solved.value
    });
    solution.warnings.extend(apart.map(|((&surplus, _), _)| Warning::ReplayDisagrees { surplus }));
    solution.simulated = Some(simulated);
    Ok(())
}
