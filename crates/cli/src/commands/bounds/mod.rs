//! `lundberg bounds`: the least and the greatest value of a figure over all copulas.

mod charts;
mod marginals;
mod objective;
mod view;

use copulas::{Bounds, LinearProgram, Objective, Rearrangement, RiskMeasure};

pub(super) use charts::heat_map;
pub(super) use marginals::Marginals;
use objective::Argument;

use super::example::Sample;
use crate::{
    model::{Entry, Keys, ModelFlags},
    run::{Failure, Progress, Run},
};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Keys of the model file:
  risk, objective, first_to_default      what is bounded; give exactly one
  method, grid                           how it is solved
  [[marginals]]                          two or more, each with a distribution, and perhaps weight, copies and name

Example:
  lundberg example worst-case | lundberg bounds -")]
pub(crate) struct Flags {
    #[command(flatten)]
    model: ModelFlags,
}

const KEYS: &[&str] = &["objective", "first_to_default", "risk", "method", "grid", "marginals"];

pub(super) const SAMPLES: &[Sample] = &[
    Sample {
        name: "worst-case",
        used_by: "bounds",
        description: "Value at risk of three lines",
        source: "Made up",
        contents: include_str!("../../../samples/worst-case.toml"),
    },
    Sample {
        name: "layer",
        used_by: "bounds",
        description: "A layer on two lines",
        source: "Made up",
        contents: include_str!("../../../samples/layer.toml"),
    },
    Sample {
        name: "first-to-default",
        used_by: "bounds",
        description: "A swap on three names",
        source: "Preischl (2019)",
        contents: include_str!("../../../samples/first-to-default.toml"),
    },
];

/// What the model file asks.
struct Question {
    marginals: Marginals,
    target: Target,
    grid: Option<usize>,
}

/// What is bounded, in the form that its method takes.
enum Target {
    Formula(Objective<'static>),
    Swap(Objective<'static>),
    Convex(Argument, Objective<'static>),
    Risk(RiskMeasure),
}

#[derive(Clone, Copy, PartialEq)]
enum Method {
    LinearProgram,
    Rearrangement,
}

pub(crate) fn run(flags: &Flags, run: &Run) -> Result<(), Failure> {
    let file = flags.model.read(run)?;
    let keys = file.keys(KEYS)?;
    let marginals: Marginals = keys.get("marginals")?;
    let target = Target::read(&keys, marginals.laws.len())?;
    let question = Question { marginals, target, grid: keys.optional("grid")? };
    let bounds = keys.check(question.solve(run))?;
    let warnings = file.warnings().into_iter().chain(bounds.warnings().iter().map(ToString::to_string));
    run.finish(
        &view::document(&question, &bounds).with_inputs(keys.inputs()).with_warnings(warnings.collect()),
    )
}

impl Question {
    fn solve(&self, run: &Run) -> Result<Bounds, copulas::Error> {
        let laws = &self.marginals.laws;
        let rearrangement = || {
            let method =
                Rearrangement::default().with_seed(run.seed()).with_progress(Progress::whole("Rearranging"));
            self.grid.into_iter().fold(method, Rearrangement::with_grid)
        };
        match &self.target {
            Target::Formula(objective) | Target::Swap(objective) => {
                let method =
                    LinearProgram::default().with_seed(run.seed()).with_progress(Progress::whole("Solving"));
                self.grid.into_iter().fold(method, LinearProgram::with_grid).bounds(laws, objective)
            }
            Target::Convex(Argument::Sum, function) => rearrangement().bounds_of_sum(laws, function),
            Target::Convex(Argument::Product, function) => rearrangement().bounds_of_product(laws, function),
            Target::Risk(measure) => rearrangement().bounds(laws, *measure),
        }
    }
}

impl Target {
    fn read(keys: &Keys<'_>, risks: usize) -> Result<Self, Failure> {
        let methods = [("lp", Method::LinearProgram), ("rearrangement", Method::Rearrangement)];
        let method = keys.choice("method", &methods)?;
        let only = |fitting: Method, name: &str, target: &str| match keys.find("method") {
            Some(entry) if method != Some(fitting) => {
                Err(entry.must_be(format!("\"{name}\" for `{target}`")))
            }
            _ => Ok(()),
        };
        match ["objective", "first_to_default", "risk"].map(|key| keys.find(key)) {
            [Some(formula), None, None] if method == Some(Method::Rearrangement) => {
                objective::of_total(formula, risks)
                    .map(|(argument, function)| Self::Convex(argument, function))
            }
            [Some(formula), None, None] => objective::of_risks(formula, risks).map(Self::Formula),
            [None, Some(terms), None] => {
                only(Method::LinearProgram, "lp", "first_to_default")?;
                swap(terms).map(Self::Swap)
            }
            [None, None, Some(measure)] => {
                only(Method::Rearrangement, "rearrangement", "risk")?;
                measure.read().map(Self::Risk)
            }
            _ => Err(keys.refuse("needs exactly one of the keys `objective`, `first_to_default` and `risk`")),
        }
    }

    fn method(&self) -> Method {
        match self {
            Self::Formula(_) | Self::Swap(_) => Method::LinearProgram,
            Self::Convex(..) | Self::Risk(_) => Method::Rearrangement,
        }
    }
}

fn swap(terms: Entry<'_>) -> Result<Objective<'static>, Failure> {
    let keys = terms.keys(&["recoveries", "rate", "payment_times"])?;
    let (recoveries, times): (Vec<f64>, Vec<f64>) = (keys.get("recoveries")?, keys.get("payment_times")?);
    keys.check(Objective::first_to_default(recoveries, keys.get("rate")?, times))
}
