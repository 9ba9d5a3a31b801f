//! What the tests of the dividend problems share.

use claims::Distribution;
use control::{DividendModel, DividendSolution, DividendSolver};
use proptest::test_runner::{Config, RngSeed};

/// The model that most figures are for: μ = 1, σ = 2 and c = 0.1.
pub(crate) fn base() -> DividendModel {
    DividendModel::new(1.0, 2.0, 0.1).unwrap()
}

pub(crate) fn exponential(mean: f64) -> Distribution {
    Distribution::exponential(mean).unwrap()
}

#[track_caller]
pub(crate) fn solve(model: &DividendModel, surpluses: impl AsRef<[f64]>) -> DividendSolution {
    DividendSolver::default().solve(model, surpluses).unwrap()
}

/// The finite ends of the regions, rising.
pub(crate) fn boundaries(solution: &DividendSolution) -> Vec<f64> {
    let ends = solution.policy().pay_regions().iter().flat_map(|region| [region.start(), region.end()]);
    ends.filter(|end| end.is_finite()).collect()
}

/// Each value is within this share of the expected one.
#[track_caller]
pub(crate) fn assert_values(solution: &DividendSolution, expected: &[f64], share: f64) {
    assert_eq!(solution.values().len(), expected.len());
    for (found, expected) in solution.values().iter().zip(expected) {
        assert!((found.value - expected).abs() <= share * expected, "{found} is not {expected}");
    }
}

/// Each boundary is within this share of the highest.
#[track_caller]
pub(crate) fn assert_boundaries(solution: &DividendSolution, expected: &[f64], share: f64) {
    let (found, allowed) = (boundaries(solution), share * expected[expected.len() - 1]);
    let is_near = found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() <= allowed);
    assert!(found.len() == expected.len() && is_near, "{found:?} is not {expected:?}");
}

/// So many cases, the same on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::default() }
}
