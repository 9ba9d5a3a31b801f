//! The core against closed forms, published figures and its own promises.

mod bridge;
mod chunks;
mod discrepancy;
mod fredholm;
mod gamma;
mod integration;
mod linalg;
mod normal;
mod panels;
mod points;
mod quadrature;
mod roots;
mod sample;
mod volterra;

use proptest::test_runner::{Config, RngSeed};

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// The same cases on every run.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Runs `work` on a pool of this many threads.
fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("a pool").install(work)
}
