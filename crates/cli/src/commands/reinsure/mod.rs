//! `lundberg reinsure`: the retention that makes ruin least likely or least costly, at each surplus.

mod charts;
mod view;

use control::{Distribution, Principle, ReinsuranceModel, ReinsuranceSolver, Treaty};

use super::example::Sample;
use crate::{
    model::{Keys, ModelFlags},
    run::{Failure, Progress, Run},
};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Keys of the model file:
  claim_rate, severity, surplus            required
  treaty, loading, reinsurer_loading       required
  principle                                how premiums are set
  discount, penalty                        what is made least

Example:
  lundberg example treaty | lundberg reinsure -")]
pub(crate) struct Flags {
    #[command(flatten)]
    model: ModelFlags,
}

pub(super) const SAMPLES: &[Sample] = &[Sample {
    name: "treaty",
    used_by: "reinsure",
    description: "A quota share of exponential claims",
    source: "Preischl (2019)",
    contents: include_str!("../../../samples/treaty.toml"),
}];

const KEYS: &[&str] = &[
    "claim_rate",
    "severity",
    "loading",
    "reinsurer_loading",
    "principle",
    "treaty",
    "discount",
    "penalty",
    "surplus",
];

/// What the model file asks.
struct Question {
    model: ReinsuranceModel<'static>,
    surpluses: Vec<f64>,
    /// Whether the penalty is 1, so that the value is a probability, though perhaps a discounted one.
    is_probability: bool,
    is_discounted: bool,
    mean_claim: f64,
}

pub(crate) fn run(flags: &Flags, run: &Run) -> Result<(), Failure> {
    let file = flags.model.read(run)?;
    let keys = file.keys(KEYS)?;
    let question = Question::read(&keys)?;
    let solution = keys.check(
        ReinsuranceSolver::default()
            .with_progress(Progress::whole("Solving"))
            .solve(&question.model, &question.surpluses),
    )?;
    let choice = |&surplus: &f64| {
        let retention = solution.policy().retention(surplus)?;
        Ok::<_, control::Error>((retention, question.model.premium(retention)?))
    };
    let choices: Vec<_> = keys.check(question.surpluses.iter().map(choice).collect())?;
    let warnings = file.warnings().into_iter().chain(solution.warnings().iter().map(ToString::to_string));
    let document = view::document(&question, &solution, &choices);
    run.finish(&document.with_inputs(keys.inputs()).with_warnings(warnings.collect()))
}

impl Question {
    fn read(keys: &Keys<'_>) -> Result<Self, Failure> {
        let treaty = keys
            .entry("treaty")?
            .choice(&[("proportional", Treaty::Proportional), ("excess-of-loss", Treaty::ExcessOfLoss)])?;
        let principles = [
            ("expected-value", Principle::ExpectedValue),
            ("variance", Principle::Variance),
            ("exponential", Principle::Exponential),
        ];
        let (severity, discount): (Distribution, f64) =
            (keys.get("severity")?, keys.get_or("discount", 0.0)?);
        let (mean_claim, loadings) =
            (severity.mean(), (keys.get("loading")?, keys.get("reinsurer_loading")?));
        let mut model = (keys.check(ReinsuranceModel::new(
            keys.get("claim_rate")?,
            severity,
            treaty,
            loadings.0,
            loadings.1,
        ))?)
        .with_principle(keys.choice("principle", &principles)?.unwrap_or_default())
        .with_discount(discount);
        let penalty = super::ruin::penalty(keys)?;
        let (is_probability, is_discounted) = (penalty.is_none(), discount > 0.0);
        if let Some(penalty) = penalty {
            model = model.with_penalty(penalty);
        }
        Ok(Self {
            model,
            surpluses: keys.entry("surplus")?.one_or_more()?,
            is_probability,
            is_discounted,
            mean_claim,
        })
    }

    /// What the values are.
    fn quantity(&self) -> &'static str {
        match (self.is_probability, self.is_discounted) {
            (true, false) => "Probability of ruin",
            (true, true) => "Discounted probability of ruin",
            (false, _) => "Expected penalty",
        }
    }

    /// What a retention is.
    fn retention(&self) -> &'static str {
        if self.model.treaty() == Treaty::Proportional {
            "share kept of a claim"
        } else {
            "most kept of a claim"
        }
    }
}
