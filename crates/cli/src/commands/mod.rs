//! The commands. Each has its flags and a `run` that ends in [`Run::finish`].

mod example;
mod points;
mod reserve;

use crate::run::{Failure, Run};

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Reserves, their errors, run-off and value from claims triangles
    Reserve(Box<reserve::Flags>),
    /// Sobol or Halton points, which cover the unit cube evenly
    Points(points::Flags),
    /// List the built-in sample files, or print one
    Example(example::Flags),
}

impl Command {
    pub(crate) fn run(&self, run: &Run) -> Result<(), Failure> {
        match self {
            Self::Reserve(flags) => reserve::run(flags, run),
            Self::Points(flags) => points::run(flags, run),
            Self::Example(flags) => example::run(flags, run),
        }
    }
}
