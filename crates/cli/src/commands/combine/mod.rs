//! `lundberg combine`: the sum of risks under a copula.

mod charts;
mod copula;
mod view;

use copulas::Combination;

use super::{bounds::Marginals, example::Sample};
use crate::{
    model::ModelFlags,
    run::{Failure, Progress, Run},
};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Keys of the model file:
  copula, level      required; the families are independence, comonotone, gaussian, t, clayton, gumbel and frank
  samples            the number of points
  [[marginals]]      two or more, each with a distribution, and perhaps weight, copies and name

Example:
  lundberg example portfolio | lundberg combine -")]
pub(crate) struct Flags {
    #[command(flatten)]
    model: ModelFlags,
}

const KEYS: &[&str] = &["copula", "level", "samples", "marginals"];

pub(super) const SAMPLES: &[Sample] = &[Sample {
    name: "portfolio",
    used_by: "combine",
    description: "Three lines under a copula",
    source: "Made up",
    contents: include_str!("../../../samples/portfolio.toml"),
}];

/// What the model file asks.
struct Question {
    marginals: Marginals,
    dependence: copula::Dependence,
    level: f64,
}

pub(crate) fn run(flags: &Flags, run: &Run) -> Result<(), Failure> {
    let file = flags.model.read(run)?;
    let keys = file.keys(KEYS)?;
    let marginals: Marginals = keys.get("marginals")?;
    let dependence = copula::read(keys.entry("copula")?, marginals.laws.len())?;
    let level = keys.get("level")?;

    let method = Combination::default().with_seed(run.seed()).with_progress(Progress::whole("Simulating"));
    let method = keys.optional("samples")?.into_iter().fold(method, Combination::with_samples);
    let sum = keys.check(method.run(&marginals.laws, &dependence.copula, level))?;

    let question = Question { marginals, dependence, level };
    let warnings = file.warnings().into_iter().chain(sum.warnings().iter().map(ToString::to_string));
    run.finish(&view::document(&question, &sum).with_inputs(keys.inputs()).with_warnings(warnings.collect()))
}
