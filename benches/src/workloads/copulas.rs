//! A linear program, a rearrangement, and a sum under a copula.

use anyhow::{Result, ensure};
use copulas::{
    Bound, Combination, Combined, Copula, Distribution, LinearProgram, Objective, Rearrangement, RiskMeasure,
};

use crate::python::Script;
use crate::{Job, Peer, Workload};

const PEERS: Script = Script { file: "copulas.py", packages: &["highspy==1.16.*", "numpy"] };

pub(super) fn workloads() -> Vec<Workload> {
    vec![
        Workload::new("lp-product-3x60", product).against(Peer::python("highspy", PEERS, 50.0, 1e-7)),
        // The two sides start from other shuffles, and so end at other local optima.
        Workload::new("worst-var-56x65536", worst_var).against(Peer::python("numpy", PEERS, 4.0, 2e-5)),
        Workload::new("combine", combine).parallel().growing(),
    ]
}

/// Without a range the objective takes one program, and a small one at half the grid for its error.
fn product(_: usize) -> Result<Job> {
    let uniforms = vec![Distribution::uniform(0.0, 1.0)?; 3];
    let product = Objective::new(|x| x[0] * x[1] * x[2]);
    let run = move || Ok(LinearProgram::default().with_grid(60).minimum(&uniforms, &product)?);
    Ok(Job::new(run, |least: &Bound| {
        ensure!((least.value() - 0.054_844_907_4).abs() < 1e-9, "the least value is {}", least.value());
        Ok(vec![least.value()])
    }))
}

fn worst_var(_: usize) -> Result<Job> {
    let (paretos, measure) = (vec![Distribution::pareto(2.0, 1.0)?; 56], RiskMeasure::value_at_risk(0.99)?);
    let run = move || Ok(Rearrangement::default().with_grid(1 << 16).maximum(&paretos, measure)?);
    Ok(Job::new(run, |worst: &Bound| {
        let (lower, upper) = (worst.lower(), worst.upper());
        // Wang's formula gives the figure in the middle.
        ensure!([1053.7, lower, 1053.955, upper, 1054.2].is_sorted(), "the range is {lower} to {upper}");
        Ok(vec![lower, upper])
    }))
}

/// Five Pareto risks under the survival Clayton copula, whose sum has a beta prime law.
///
/// The points come in powers of two, so ten times the size is ten times the risks.
fn combine(size: usize) -> Result<Job> {
    let paretos = vec![Distribution::pareto(2.5, 10.0)?; 5 * size];
    let copula = Copula::clayton(paretos.len(), 0.4)?.survival();
    let share = Distribution::beta(paretos.len() as f64, 2.5)?.quantile(0.99);
    let run = move || Ok(Combination::default().run(&paretos, &copula, 0.99)?);
    Ok(Job::new(run, move |sum: &Combined| {
        let (found, exact) = (sum.value_at_risk(), 10.0 * share / (1.0 - share));
        ensure!((found.value() - exact).abs() < 5.0 * found.error(), "{} is not {exact}", found.value());
        Ok(vec![found.value()])
    }))
}
