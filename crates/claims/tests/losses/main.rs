//! The crate against closed forms, published figures and independent routes.

#[cfg(feature = "aggregate")]
mod aggregate;
mod counts;
mod distributions;
mod fit;
#[cfg(feature = "ruin")]
mod nystrom;
#[cfg(feature = "ruin")]
mod paths;

use proptest::test_runner::{Config, RngSeed};

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// The same cases on every run.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
