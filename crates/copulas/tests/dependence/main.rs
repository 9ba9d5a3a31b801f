//! The copulas crate, through its public interface.

mod bad_input;
mod combination;
mod data;
mod families;
mod intervals;
mod patchwork;
mod program;
mod rearrangement;
mod simplex;

use copulas::{Copula, Correlation, Distribution, Error, Family, Objective};
use proptest::test_runner::{Config, RngSeed};
use qmc_core::random::{Stream, Streams};

type Outcome = Result<(), Error>;

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..Config::default() }
}

fn stream(seed: u64) -> Stream {
    Streams::new(seed).stream(0)
}

fn uniforms(count: usize) -> Result<Vec<Distribution>, Error> {
    Ok(vec![Distribution::uniform(0.0, 1.0)?; count])
}

fn product() -> Objective<'static> {
    Objective::new(|x| x.iter().product()).with_range(|x| x.iter().copied().product())
}

/// Each family that has a parameter, at this τ, with the survival forms that differ.
fn families(dimensions: usize, tau: f64) -> Result<Vec<Copula>, Error> {
    let mut copulas = vec![
        Copula::from_tau(Family::Gaussian, dimensions, tau)?,
        Copula::student(Correlation::from_common_tau(dimensions, tau)?, 3.5)?,
    ];
    for (family, tau) in [(Family::Clayton, tau), (Family::Gumbel, tau), (Family::Frank, tau.min(0.992))] {
        let copula = Copula::from_tau(family, dimensions, tau)?;
        copulas.extend([copula.survival(), copula]);
    }
    Ok(copulas)
}

/// The result of a job on one thread and on three.
fn on_one_and_three_threads<T: Send>(job: impl Fn() -> T + Sync) -> [Option<T>; 2] {
    [1, 3].map(|threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok().map(|pool| pool.install(&job))
    })
}
