//! `lundberg invest`: when to trade a risky asset, under costs, so as to survive.

mod charts;
mod view;

use control::{InvestmentModel, InvestmentSolver};

use super::example::Sample;
use crate::{
    model::{Keys, ModelFlags},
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

/// What the model file asks.
struct Question {
    model: InvestmentModel,
    surpluses: Vec<f64>,
    positions: Vec<f64>,
    /// The costs of a trade, which the report draws.
    fixed_cost: f64,
    proportional_cost: f64,
}

pub(crate) fn run(flags: &Flags, run: &Run) -> Result<(), Failure> {
    let file = flags.model.read(run)?;
    let keys = file.keys(KEYS)?;
    let question = Question::read(&keys)?;
    let solution =
        keys.check(InvestmentSolver::default().with_progress(Progress::whole("Solving")).solve(
            &question.model,
            &question.surpluses,
            &question.positions,
        ))?;
    let trade = |&(surplus, position): &(f64, f64)| solution.policy().trade_to(surplus, position);
    let trades: Vec<_> = keys.check(solution.starts().iter().map(trade).collect())?;
    let warnings = file.warnings().into_iter().chain(solution.warnings().iter().map(ToString::to_string));
    let document = view::document(&question, &solution, &trades);
    run.finish(&document.with_inputs(keys.inputs()).with_warnings(warnings.collect()))
}

impl Question {
    fn read(keys: &Keys<'_>) -> Result<Self, Failure> {
        let (drift, volatility) = (keys.get("drift")?, keys.get("volatility")?);
        let (asset_drift, asset_volatility) = (keys.get("asset_drift")?, keys.get("asset_volatility")?);
        let (fixed_cost, proportional_cost) =
            (keys.get("fixed_cost")?, keys.get_or("proportional_cost", 0.0)?);
        let model = InvestmentModel::new(drift, volatility, asset_drift, asset_volatility, fixed_cost);
        Ok(Self {
            model: keys.check(model)?.with_proportional_cost(proportional_cost),
            surpluses: keys.entry("surplus")?.one_or_more()?,
            positions: keys.find("position").map_or(Ok(vec![0.0]), |entry| entry.one_or_more())?,
            fixed_cost,
            proportional_cost,
        })
    }
}
