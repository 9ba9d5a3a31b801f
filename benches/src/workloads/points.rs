//! Low-discrepancy points in 32 dimensions, set-up included, into a buffer that the caller holds.

use anyhow::Result;
use qmc_core::{Halton, PointSet, Scramble, Sobol, normal};

use crate::python::Script;
use crate::{Job, Peer, Workload};

const SCRIPT: Script = Script { file: "points.py", packages: &["qmcpy==2.4", "scipy~=1.17.0"] };
const DIMENSIONS: usize = 32;

pub(super) fn workloads() -> Vec<Workload> {
    // Scrambled points differ between the tools, so they are compared by two integrals.
    let qmcpy = |target, tolerance| Peer::python("QMCPy", SCRIPT, target, tolerance);
    let fill = Peer::rust("memory fill", "", memory_fill, 1.0 / 1.3, 1e-5);
    vec![
        Workload::new("sobol-plain", sobol_plain).against(qmcpy(3.0, 1e-9)).against(fill),
        Workload::new("sobol-scrambled", |_| Ok(sobol_scrambled(20))).against(qmcpy(2.0, 1e-5)),
        Workload::new("sobol-scrambled-normal", sobol_normal).against(qmcpy(4.0, 1e-3)),
        Workload::new("sobol-burley", |_| Ok(sobol_scrambled(16))).against(Peer::rust(
            "sobol_burley",
            "0.5.0",
            burley,
            3.0,
            1e-4,
        )),
        Workload::new("halton-scrambled", halton).against(Peer::python("SciPy", SCRIPT, 3.0, 1e-4)),
    ]
}

/// Work on a buffer of 2^`power` points.
fn on_buffer(power: u32, work: fn(&mut [f64]) -> Result<()>) -> Job {
    Job::in_place(vec![0.0; DIMENSIONS << power], move |points| work(points), |points| Ok(integrals(points)))
}

/// The mean size of a coordinate, and of the product of a point's first and last.
fn integrals(points: &[f64]) -> Vec<f64> {
    let products = points.chunks(DIMENSIONS).map(|point| (point[0] * point[DIMENSIONS - 1]).abs());
    let sums = [points.iter().map(|x| x.abs()).sum(), products.sum::<f64>() * DIMENSIONS as f64];
    sums.map(|sum| sum / points.len() as f64).into()
}

fn sobol_plain(_: usize) -> Result<Job> {
    Ok(on_buffer(20, |points| Ok(Sobol::new(DIMENSIONS)?.with_scramble(Scramble::None).fill(0, points)?)))
}

fn sobol_scrambled(power: u32) -> Job {
    on_buffer(power, |points| Ok(Sobol::new(DIMENSIONS)?.fill(0, points)?))
}

fn sobol_normal(_: usize) -> Result<Job> {
    Ok(on_buffer(20, |points| {
        let sobol = Sobol::new(DIMENSIONS)?;
        // Each block is transformed while it is still in the cache.
        for (block, first) in points.chunks_mut(128 * DIMENSIONS).zip((0..).step_by(128)) {
            sobol.fill(first, block)?;
            normal::quantile_in_place(block);
        }
        Ok(())
    }))
}

fn halton(_: usize) -> Result<Job> {
    Ok(on_buffer(20, |points| Ok(Halton::new(DIMENSIONS)?.fill(0, points)?)))
}

fn memory_fill() -> Result<Job> {
    Ok(on_buffer(20, |points| {
        qmc_core::simd::dispatch(
            #[inline(always)]
            || points.fill(0.5),
        );
        Ok(())
    }))
}

/// `sobol_burley` fills a buffer of its own `f32`.
fn burley() -> Result<Job> {
    let work = |points: &mut Vec<f32>| {
        for (point, index) in points.chunks_exact_mut(DIMENSIONS).zip(0..) {
            for (four, set) in point.as_chunks_mut().0.iter_mut().zip(0..) {
                *four = sobol_burley::sample_4d(index, set, 0);
            }
        }
        Ok(())
    };
    let answer =
        |points: &Vec<f32>| Ok(integrals(&points.iter().copied().map(f64::from).collect::<Vec<_>>()));
    Ok(Job::in_place(vec![0.0; DIMENSIONS << 16], work, answer))
}
