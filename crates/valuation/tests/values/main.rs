//! Values against closed forms, independent routes and the axioms that they must satisfy.

// Helpers outside `#[test]` functions fail a test by panicking, too.
#![allow(clippy::unwrap_used)]

mod counts;
#[cfg(feature = "transport")]
mod distances;
mod gaussian;
mod hostile;
mod lsm;
mod market;
mod poisson;
mod properties;
mod regulatory;
mod step;
mod trees;

use claims::RiskMeasure;
use qmc_core::random::Streams;
use valuation::CostOfCapital;

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// The margin of a standard normal loss on the default terms.
const PHI: f64 = 0.144_310_529_9;

fn uniforms(seed: u64) -> impl FnMut() -> f64 {
    let mut stream = Streams::new(seed).stream(0);
    move || stream.uniform()
}

/// Both risk measures, with both kinds of liability.
fn four_terms(level: f64) -> Vec<CostOfCapital> {
    let measures = [RiskMeasure::value_at_risk(level), RiskMeasure::expected_shortfall(level)];
    let terms = measures.map(|measure| CostOfCapital::default().with_risk_measure(measure.unwrap()));
    terms
        .iter()
        .flat_map(|terms| [true, false].map(|limited| terms.clone().with_limited_liability(limited)))
        .collect()
}
