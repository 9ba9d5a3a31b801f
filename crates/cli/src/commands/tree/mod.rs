//! `lundberg tree`: a regression tree that is pruned by p-values, and predictions from it.

mod charts;
mod file;
mod fit;
mod predict;
mod rules;
mod view;

use super::example::Sample;
use crate::run::{Failure, Run};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Example:
  lundberg example policies > policies.csv
  lundberg tree fit policies.csv --target claims --weight years --loss poisson --save tariff.json
  lundberg tree predict tariff.json policies.csv --format csv")]
pub(crate) struct Flags {
    #[command(subcommand)]
    action: Action,
}

#[derive(Debug, clap::Subcommand)]
enum Action {
    /// Grow a tree on a table, and prune it where its p-values sum to the tolerance
    Fit(Box<fit::Flags>),
    /// The value and the leaf of each row of a table, from a saved tree
    Predict(predict::Flags),
}

pub(super) const SAMPLES: &[Sample] = &[Sample {
    name: "policies",
    used_by: "tree fit --target claims --weight years --loss poisson",
    description: "Claim counts of 3,000 motor policies",
    source: "Simulated",
    contents: include_str!("../../../samples/policies.csv"),
}];

pub(crate) fn run(flags: &Flags, run: &Run) -> Result<(), Failure> {
    match &flags.action {
        Action::Fit(flags) => fit::run(flags, run),
        Action::Predict(flags) => predict::run(flags, run),
    }
}

/// Nothing in fitting a tree can fail to converge, so every error is one of the input.
impl From<trees::Error> for Failure {
    fn from(error: trees::Error) -> Self {
        let trees::Error::Parameter(invalid) = error else { return Self::input(error) };
        let flag = invalid.name().replace('_', "-");
        Self::Input(format!("--{flag} must be {}, but is {}", invalid.requirement(), invalid.found()))
    }
}
