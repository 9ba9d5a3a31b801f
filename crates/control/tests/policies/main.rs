//! The crate against closed forms, figures found by other methods, and simulation.
#![expect(clippy::unwrap_used, reason = "a test fails by panicking, in its helpers too")]

mod bad_input;
mod closed_forms;
mod investment;
mod penalties;
mod policies;
mod reinsurance;
mod replay;
mod solver;
mod support;
mod sweep;
mod uncertain;
mod volatility;

type Outcome = Result<(), Box<dyn std::error::Error>>;
