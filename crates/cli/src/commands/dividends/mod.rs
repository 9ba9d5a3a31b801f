//! `lundberg dividends`: when to pay surplus out, how much risk to keep, and what the firm is then worth.

mod charts;
mod question;
mod view;

use control::{DividendReplay, DividendSolver};
use qmc_core::check::InvalidParameter;

use super::example::Sample;
use crate::{
    model::{LibraryError, ModelFlags},
    run::{Failure, Progress, Run},
};
use question::{KEYS, Question};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Keys of the model file:
  drift, volatility, discount                  required
  problem, utility_power                       what is maximised
  tax, fixed_cost, max_rate, reinsurance       what the owners may do, and at what cost
  interest, jumps, distress,
  stochastic_volatility                        what else moves the surplus
  surplus, paths, tolerance                    what is reported

Example:
  lundberg example dividends | lundberg dividends -")]
pub(crate) struct Flags {
    #[command(flatten)]
    model: ModelFlags,
}

pub(super) const SAMPLES: &[Sample] = &[
    Sample {
        name: "dividends",
        used_by: "dividends",
        description: "Costly payments, with claims and reinsurance",
        source: "Made up",
        contents: include_str!("../../../samples/dividends.toml"),
    },
    Sample {
        name: "distress",
        used_by: "dividends",
        description: "A risk of closure that makes two paying regions",
        source: "Made up",
        contents: include_str!("../../../samples/distress.toml"),
    },
    Sample {
        name: "stochastic-volatility",
        used_by: "dividends",
        description: "A barrier that moves with the volatility",
        source: "Made up",
        contents: include_str!("../../../samples/stochastic-volatility.toml"),
    },
];

impl LibraryError for control::Error {
    fn parameter(&self) -> Option<&InvalidParameter> {
        if let Self::Parameter(invalid) = self { Some(invalid) } else { None }
    }
}

pub(crate) fn run(flags: &Flags, run: &Run) -> Result<(), Failure> {
    let file = flags.model.read(run)?;
    let keys = file.keys(KEYS)?;
    let question = Question::read(&keys)?;
    let replay = DividendReplay::default().with_seed(run.seed());
    let solution = keys.check({
        let mut solver =
            question.tolerance.into_iter().fold(DividendSolver::default(), DividendSolver::with_tolerance);
        solver = match question.paths {
            0 => solver.with_progress(Progress::whole("Solving")),
            paths => solver
                .with_replay(replay.clone().with_paths(paths).with_progress(Progress::whole("Replaying"))),
        };
        match &question.surpluses {
            Some(surpluses) => solver.solve(&question.model, surpluses),
            None => solver.solve_evenly(&question.model),
        }
    })?;
    let warnings = file.warnings().into_iter().chain(solution.warnings().iter().map(ToString::to_string));
    let document = view::document(&question, &solution, &replay);
    run.finish(&document.with_inputs(keys.inputs()).with_warnings(warnings.collect()))
}
