//! The commands. Each has its flags and a `run` that ends in [`Run::finish`], unless it prints a file as it is.

mod aggregate;
mod backtest;
mod bounds;
mod combine;
mod completions;
mod dividends;
mod example;
mod invest;
mod points;
mod reinsure;
mod reserve;
mod ruin;
mod tree;
mod triangles;
mod value;

use crate::run::{Failure, Run};

/// The sample files of each command.
const SAMPLES: &[&[example::Sample]] = &[
    reserve::SAMPLES,
    backtest::SAMPLES,
    value::SAMPLES,
    aggregate::SAMPLES,
    ruin::SAMPLES,
    tree::SAMPLES,
    bounds::SAMPLES,
    combine::SAMPLES,
    dividends::SAMPLES,
    reinsure::SAMPLES,
    invest::SAMPLES,
];

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Reserves, their errors, run-off and value from claims triangles
    Reserve(Box<reserve::Flags>),
    /// How past reserves compare with what was then paid
    Backtest(Box<backtest::Flags>),
    /// What a liability cash flow is worth, with a margin for the cost of capital
    Value(value::Flags),
    /// Quantiles, expected shortfalls and stop-loss premiums of a total of claims
    Aggregate(aggregate::Flags),
    /// The probability of ruin, or the expected penalty at ruin, of a surplus process
    Ruin(ruin::Flags),
    /// Fit a regression tree that is pruned by p-values, or predict from one
    Tree(tree::Flags),
    /// The best and worst case for risks whose dependence is unknown
    Bounds(bounds::Flags),
    /// The sum of risks under a copula, and its allocation
    Combine(combine::Flags),
    /// The best way to pay dividends, stop or consume, and its value
    Dividends(dividends::Flags),
    /// The reinsurance that makes ruin least likely or least costly, at each surplus
    Reinsure(reinsure::Flags),
    /// When to trade a risky asset, under costs, so as to survive
    Invest(invest::Flags),
    /// Sobol or Halton points, which cover the unit cube evenly
    Points(points::Flags),
    /// List the built-in sample files, or print one
    Example(example::Flags),
    /// Print a script with which a shell completes commands and flags
    Completions(completions::Flags),
}

impl Command {
    pub(crate) fn run(&self, run: &Run) -> Result<(), Failure> {
        match self {
            Self::Reserve(flags) => reserve::run(flags, run),
            Self::Backtest(flags) => backtest::run(flags, run),
            Self::Value(flags) => value::run(flags, run),
            Self::Aggregate(flags) => aggregate::run(flags, run),
            Self::Ruin(flags) => ruin::run(flags, run),
            Self::Tree(flags) => tree::run(flags, run),
            Self::Bounds(flags) => bounds::run(flags, run),
            Self::Combine(flags) => combine::run(flags, run),
            Self::Dividends(flags) => dividends::run(flags, run),
            Self::Reinsure(flags) => reinsure::run(flags, run),
            Self::Invest(flags) => invest::run(flags, run),
            Self::Points(flags) => points::run(flags, run),
            Self::Example(flags) => example::run(flags, run),
            Self::Completions(flags) => completions::run(flags, run),
        }
    }
}
