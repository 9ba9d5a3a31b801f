//! Optimal dividends, which no other tool computes.

use anyhow::{Result, ensure};
use claims::Distribution;
use control::{DividendModel, DividendReplay, DividendSolver, Estimate, StochasticVolatility};

use crate::{Job, Workload};

pub(super) fn workloads() -> Vec<Workload> {
    vec![
        Workload::new("dividends-jumps", jumps),
        Workload::new("dividends-stochastic-volatility", stochastic_volatility),
        Workload::new("dividends-fine-grid", fine_grid).growing(),
        Workload::new("dividends-replay", replay).parallel().growing(),
    ]
}

/// The value of [`all_controls`] from a surplus of 2, by smooth fit.
const ALL_CONTROLS: f64 = 4.124_196_37;

fn costly_reinsured() -> Result<DividendModel> {
    Ok(DividendModel::new(1.0, 2.0, 0.1)?.with_fixed_cost(0.5).with_tax(0.2).with_reinsurance(true))
}

fn all_controls() -> Result<DividendModel> {
    Ok(costly_reinsured()?.with_interest(0.03).with_jumps(1.0, Distribution::exponential(1.0)?))
}

/// A job whose first value must be within this share of the `exact` one.
fn job(run: impl FnMut() -> Result<Vec<Estimate>> + Send + 'static, exact: f64, share: f64) -> Result<Job> {
    Ok(Job::new(run, move |values| {
        ensure!((values[0].value - exact).abs() <= share * exact, "{} is not {exact}", values[0]);
        Ok(values.iter().map(|estimate| estimate.value).collect())
    }))
}

fn solving(solver: DividendSolver, model: DividendModel, exact: f64, share: f64) -> Result<Job> {
    job(move || Ok(solver.solve(&model, [2.0, 0.5, 5.0, 14.0])?.values().to_vec()), exact, share)
}

fn jumps(_: usize) -> Result<Job> {
    solving(DividendSolver::default(), all_controls()?, ALL_CONTROLS, 5e-4)
}

fn stochastic_volatility(_: usize) -> Result<Job> {
    let model = DividendModel::new(1.0, 2.0, 0.1)?
        .with_stochastic_volatility(StochasticVolatility::new(2.0, 1.0, 0.5)?);
    solving(DividendSolver::default(), model, 5.721_989_3, 3e-3)
}

/// Without jumps. Grids only double, so ten times the size is a 64th of the tolerance and eight times the nodes.
fn fine_grid(size: usize) -> Result<Job> {
    let tolerance = 1e-6 / 64_f64.powf((size as f64).log10());
    solving(DividendSolver::default().with_tolerance(tolerance), costly_reinsured()?, 4.359_063_34, tolerance)
}

fn replay(size: usize) -> Result<Job> {
    let model = all_controls()?;
    let policy = DividendSolver::default().solve_evenly(&model)?.policy().clone();
    let replay = DividendReplay::default().with_paths(10_000 * size as u64);
    job(move || Ok(replay.run(&model, &policy, [2.0])?), ALL_CONTROLS, 0.03)
}
