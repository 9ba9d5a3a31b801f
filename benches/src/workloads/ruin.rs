//! Gerber-Shiu functions, which no other tool computes in this generality.

use anyhow::{Result, ensure};
use claims::{Distribution, GerberShiu, Nystrom, Paths, Ruin, Surplus};

use crate::{Job, Workload};

pub(super) fn workloads() -> Vec<Workload> {
    vec![
        Workload::new("ruin-barrier", barrier),
        Workload::new("ruin-pareto", pareto),
        Workload::new("ruin-qmc", paths).parallel().growing(),
    ]
}

fn under_barrier() -> Result<GerberShiu<'static>> {
    let process = Surplus::new(2.0, Distribution::exponential(1.0)?, Distribution::exponential(1.25)?)?;
    Ok(GerberShiu::new(process.with_barrier(3.0)).with_discount(0.05))
}

/// The values, once the first has been found within `tolerance` of its closed form.
fn checked(exact: f64, tolerance: f64) -> impl Fn(&Ruin) -> Result<Vec<f64>> {
    move |ruin| {
        ensure!((ruin.values()[0].value - exact).abs() <= tolerance, "{} is not {exact}", ruin.values()[0]);
        Ok(ruin.values().iter().map(|estimate| estimate.value).collect())
    }
}

fn barrier(_: usize) -> Result<Job> {
    let run = || Ok(Nystrom::default().solve(&under_barrier()?, [1.2, 0.0, 3.0, 5.0])?);
    Ok(Job::new(run, checked(0.757_663_362_6, 1e-8)))
}

fn pareto(_: usize) -> Result<Job> {
    let problem =
        GerberShiu::new(Surplus::new(1.1, Distribution::exponential(1.0)?, Distribution::pareto(2.0, 1.0)?)?);
    let run = move || Ok(Nystrom::default().solve(&problem, [0.0, 10.0, 100.0, 1000.0])?);
    Ok(Job::new(run, checked(1.0 / 1.1, 1e-8)))
}

fn paths(size: usize) -> Result<Job> {
    let run = move || Ok(Paths::default().with_points(2048 * size as u64).solve(&under_barrier()?, [1.2])?);
    Ok(Job::new(run, checked(0.757_663_362_6, 3e-4)))
}
