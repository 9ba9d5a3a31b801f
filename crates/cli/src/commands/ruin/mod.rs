//! `lundberg ruin`: the probability of ruin, or the expected discounted penalty at it.

mod charts;
mod view;

use claims::{GerberShiu, Nystrom, Paths, Ruin, Sequence, Surplus};

use super::example::Sample;
use crate::{
    formula::Formula,
    model::{Keys, ModelFlags},
    run::{Failure, Progress, Run},
};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Keys of the model file:
  premium, waiting, severity, surplus      required
  discount, interest, penalty, horizon     what is asked, and of which process
  barrier, smoothing                       dividends
  method, sequence, tolerance              how it is solved

Example:
  lundberg example surplus | lundberg ruin -")]
pub(crate) struct Flags {
    #[command(flatten)]
    model: ModelFlags,
}

const KEYS: &[&str] = &[
    "premium",
    "waiting",
    "severity",
    "surplus",
    "discount",
    "interest",
    "penalty",
    "barrier",
    "smoothing",
    "horizon",
    "method",
    "sequence",
    "tolerance",
];

/// What the model file asks.
struct Question {
    problem: GerberShiu<'static>,
    surpluses: Vec<f64>,
    method: Method,
    tolerance: Option<f64>,
    /// Whether the answer is a probability: there is no discount, and the penalty is 1.
    is_probability: bool,
    barrier: Option<f64>,
    horizon: Option<f64>,
    /// A claim of middling size, which sets the scale of a chart.
    typical_claim: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Nystrom,
    Paths(Sequence),
}

pub(super) const SAMPLES: &[Sample] = &[Sample {
    name: "surplus",
    used_by: "ruin",
    description: "A surplus with gamma claims",
    source: "Made up",
    contents: include_str!("../../../samples/surplus.toml"),
}];

pub(crate) fn run(flags: &Flags, run: &Run) -> Result<(), Failure> {
    let file = flags.model.read(run)?;
    let keys = file.keys(KEYS)?;
    let question = Question::read(&keys)?;
    let ruin = keys.check(question.solve(&question.surpluses, question.tolerance, "Solving", run))?;
    let curve = run.wants_report().then(|| charts::curve(&question, &ruin, run));
    let warnings = file.warnings().into_iter().chain(ruin.warnings().iter().map(ToString::to_string));
    let document = view::document(&question, &ruin, curve.as_ref());
    run.finish(&document.with_inputs(keys.inputs()).with_warnings(warnings.collect()))
}

/// The `penalty` at ruin, unless it is 1.
pub(super) fn penalty(keys: &Keys<'_>) -> Result<Option<impl Fn(f64, f64) -> f64 + use<>>, Failure> {
    let formula = keys.find("penalty").map(|entry| entry.formula(&["surplus", "deficit"])).transpose()?;
    let formula = formula.filter(|formula: &Formula| formula.constant() != Some(1.0));
    Ok(formula.map(|formula| move |surplus, deficit| formula.evaluate(&[surplus, deficit])))
}

impl Question {
    fn read(keys: &Keys<'_>) -> Result<Self, Failure> {
        let (barrier, horizon) = (keys.optional("barrier")?, keys.optional("horizon")?);
        keys.needs("smoothing", barrier.is_some(), "a `barrier`")?;
        let (premium, waiting) = (keys.get("premium")?, keys.get("waiting")?);
        let severity: claims::Distribution = keys.get("severity")?;
        let typical_claim = severity.inverse_survival(0.5 * severity.survival(0.0));
        let mut process = (keys.check(Surplus::new(premium, waiting, severity))?)
            .with_interest(keys.get_or("interest", 0.0)?)
            .with_smoothing(keys.get_or("smoothing", 0.0)?);
        if let Some(barrier) = barrier {
            process = process.with_barrier(barrier);
        }

        let discount = keys.get_or("discount", 0.0)?;
        let mut problem = GerberShiu::new(process).with_discount(discount);
        if let Some(horizon) = horizon {
            problem = problem.with_horizon(horizon);
        }
        let penalty = penalty(keys)?;
        let is_probability = discount == 0.0 && penalty.is_none();
        if let Some(penalty) = penalty {
            problem = problem.with_penalty(penalty);
        }

        let sequence =
            keys.choice("sequence", &[("sobol", Sequence::Sobol), ("halton", Sequence::Halton)])?;
        let methods = [("nystrom", Method::Nystrom), ("qmc", Method::Paths(sequence.unwrap_or_default()))];
        let method = keys.choice("method", &methods)?.unwrap_or(Method::Nystrom);
        keys.needs("sequence", method != Method::Nystrom, "`method = \"qmc\"`")?;
        let (surpluses, tolerance) = (keys.entry("surplus")?.one_or_more()?, keys.optional("tolerance")?);
        Ok(Self { problem, surpluses, method, tolerance, is_probability, barrier, horizon, typical_claim })
    }

    /// Without a tolerance, the method takes its own.
    fn solve(
        &self,
        surpluses: &[f64],
        tolerance: Option<f64>,
        label: &'static str,
        run: &Run,
    ) -> Result<Ruin, claims::Error> {
        let progress = Progress::whole(label);
        match self.method {
            Method::Nystrom => {
                let method = Nystrom::default().with_progress(progress);
                tolerance.into_iter().fold(method, Nystrom::with_tolerance).solve(&self.problem, surpluses)
            }
            Method::Paths(sequence) => {
                let method =
                    Paths::default().with_sequence(sequence).with_seed(run.seed()).with_progress(progress);
                tolerance.into_iter().fold(method, Paths::with_tolerance).solve(&self.problem, surpluses)
            }
        }
    }

    /// What people see a value multiplied by, and the end of a label that says so.
    fn unit(&self) -> (f64, &'static str) {
        if self.is_probability { (100.0, " (%)") } else { (1.0, "") }
    }

    /// What the values are.
    fn quantity(&self) -> &'static str {
        if self.is_probability { "Probability of ruin" } else { "Expected penalty" }
    }
}
