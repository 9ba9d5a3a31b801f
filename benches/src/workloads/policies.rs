//! Optimal reinsurance and investment, which no public tool solves. The baseline is the same method in NumPy.

use anyhow::Result;
use claims::Distribution;
use control::{InvestmentModel, InvestmentSolver, ReinsuranceModel, ReinsuranceSolver, Treaty};

use crate::python::Script;
use crate::{Job, Peer, Workload};

const SCRIPT: Script = Script { file: "policies.py", packages: &["scipy~=1.17.0"] };

pub(super) fn workloads() -> Vec<Workload> {
    vec![
        Workload::new("reinsure-smooth-ruin", smooth_ruin).against(Peer::python("NumPy", SCRIPT, 2.0, 2e-3)),
        Workload::new("reinsure-undiscounted-pareto", |_| {
            Ok(reinsure(model(Distribution::pareto(2.0, 1.0)?, 0.5)?, &[0.0, 1.0, 14.0]))
        }),
        Workload::new("reinsure-thin-loading", |_| {
            Ok(reinsure(model(Distribution::exponential(1.0)?, 0.01)?, &[0.0, 10.0, 200.0]))
        }),
        Workload::new("invest", invest).against(Peer::python("SciPy", SCRIPT, 2.0, 2e-3)),
    ]
}

fn model(claim: Distribution, loading: f64) -> Result<ReinsuranceModel<'static>> {
    Ok(ReinsuranceModel::new(1.0, claim, Treaty::Proportional, loading, 1.4 * loading)?)
}

fn reinsure(model: ReinsuranceModel<'static>, surpluses: &'static [f64]) -> Job {
    Job::new(
        move || Ok(ReinsuranceSolver::default().solve(&model, surpluses)?),
        |found| Ok(found.values().iter().map(|it| it.value).collect()),
    )
}

fn smooth_ruin(_: usize) -> Result<Job> {
    let penalty = |surplus: f64, deficit: f64| ((surplus + 0.5) * (deficit + 1.0).powi(2)).min(1e10);
    let model = model(Distribution::exponential(1.0)?, 0.5)?.with_discount(0.1).with_penalty(penalty);
    Ok(reinsure(model, &[0.0, 0.5, 1.0, 2.0, 5.0, 10.0, 14.0]))
}

fn invest(_: usize) -> Result<Job> {
    let model = InvestmentModel::new(0.1, 0.4, 0.15, 0.25, 0.1)?.with_proportional_cost(0.02);
    Ok(Job::new(
        move || Ok(InvestmentSolver::default().solve(&model, [0.25, 1.0, 2.0], [0.0, 1.0, 4.0])?),
        |found| Ok(found.without_trading().iter().chain(found.values()).map(|it| it.value).collect()),
    ))
}
