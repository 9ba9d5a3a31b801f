//! `lundberg aggregate`: quantiles, expected shortfalls and stop-loss premiums of a total of claims.

mod charts;
mod view;

use claims::{Aggregation, Compound, Convolution};

use super::example::Sample;
use crate::{
    model::{Keys, ModelFlags},
    run::{Failure, Progress, Run},
};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Keys of the model file:
  count, severity         required
  layer                   what is paid of each claim
  levels, retentions      what is asked
  method, tolerance       how it is solved

Example:
  lundberg example large-claims | lundberg aggregate -")]
pub(crate) struct Flags {
    #[command(flatten)]
    model: ModelFlags,
}

pub(super) const SAMPLES: &[Sample] = &[Sample {
    name: "large-claims",
    used_by: "aggregate",
    description: "A layer on lognormal claims",
    source: "Made up",
    contents: include_str!("../../../samples/large-claims.toml"),
}];

pub(crate) fn run(flags: &Flags, run: &Run) -> Result<(), Failure> {
    let file = flags.model.read(run)?;
    let keys = file.keys(&["count", "severity", "layer", "levels", "retentions", "method", "tolerance"])?;
    let total = total(&keys)?;
    let list = |key| keys.find(key).map(|entry| entry.one_or_more::<f64>()).transpose();
    let retentions = list("retentions")?.unwrap_or_default();
    let convolution = keys.choice("method", &[("fft", Convolution::Fft), ("panjer", Convolution::Panjer)])?;

    let method = (Aggregation::default().with_retentions(&retentions))
        .with_method(convolution.unwrap_or_default())
        .with_progress(Progress::whole("Summing"));
    let method = list("levels")?.into_iter().fold(method, Aggregation::with_levels);
    let method = keys.optional("tolerance")?.into_iter().fold(method, Aggregation::with_tolerance);
    let found = keys.check(method.run(&total))?;
    drop(method);

    let warnings = file.warnings().into_iter().chain(found.warnings().iter().map(ToString::to_string));
    let document = view::document(&total, keys.find("layer").is_some(), &retentions, &found);
    run.finish(&document.with_inputs(keys.inputs()).with_warnings(warnings.collect()))
}

fn total(keys: &Keys<'_>) -> Result<Compound, Failure> {
    let total = keys.check(Compound::new(keys.get("count")?, keys.get("severity")?))?;
    let Some(layer) = keys.find("layer") else { return Ok(total) };
    let layer = layer.keys(&["attachment", "limit"])?;
    layer.check(total.layer(layer.get_or("attachment", 0.0)?, layer.get_or("limit", f64::INFINITY)?))
}
