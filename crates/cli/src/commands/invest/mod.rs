//! `lundberg invest`: when to trade a risky asset, under costs, so as to survive.

mod charts;
mod view;

use control::{InvestmentModel, InvestmentSolver};

use super::example::Sample;
use crate::{
    model::ModelFlags,
    run::{Failure, Progress, Run},
};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Keys of the model file:
  drift, volatility                 the insurance business; required
  asset_drift, asset_volatility     the asset; required
  fixed_cost, proportional_cost     the costs of a trade; the first is required
  surplus, position                 the starts; the first is required

Example:
  lundberg example risky-asset | lundberg invest -")]
pub(crate) struct Flags {
    #[command(flatten)]
    model: ModelFlags,
}

pub(super) const SAMPLES: &[Sample] = &[Sample {
    name: "risky-asset",
    used_by: "invest",
    description: "An asset that is costly to trade",
    source: "Thonhauser (2013)",
    contents: include_str!("../../../samples/risky-asset.toml"),
}];

const KEYS: &[&str] = &[
    "drift",
    "volatility",
    "asset_drift",
    "asset_volatility",
    "fixed_cost",
    "proportional_cost",
    "surplus",
    "position",
];

pub(crate) fn run(flags: &Flags, run: &Run) -> Result<(), Failure> {
    let file = flags.model.read(run)?;
    let keys = file.keys(KEYS)?;
    let model = InvestmentModel::new(
        keys.get("drift")?,
        keys.get("volatility")?,
        keys.get("asset_drift")?,
        keys.get("asset_volatility")?,
    );
    let model =
        keys.check(model)?.with_costs(keys.get("fixed_cost")?, keys.get_or("proportional_cost", 0.0)?);
    let surpluses: Vec<f64> = keys.entry("surplus")?.one_or_more()?;
    let positions = keys.find("position").map_or(Ok(vec![0.0]), |entry| entry.one_or_more())?;
    let solution = keys.check(
        InvestmentSolver::default()
            .with_progress(Progress::whole("Solving"))
            .solve(&model, surpluses, positions),
    )?;
    run.finish(&view::document(&model, &solution).with_inputs(keys.inputs()).with_warnings(file.warnings()))
}
