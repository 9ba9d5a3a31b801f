//! The table `[cash_flow]` of a model file.

use claims::{DelayedPayments, Distribution};
use ndarray::Array2;
use valuation::{
    ArGarch, Autoregressive, CashFlow, Garch, Gaussian, Life, Method, NegativeMultinomial, ReviewedClaims,
    Scenario, ScenarioTree, Yearly,
};

use crate::{
    model::{Entry, FromEntry, Keys, Variant},
    names::shortened,
    run::Failure,
};

/// A cash flow, with what the command must know of its model.
pub(super) struct Liability {
    pub(super) cash_flow: Box<dyn CashFlow>,
    pub(super) title: &'static str,
    /// What its formula is, in words.
    pub(super) formula: &'static str,
    pub(super) only_method: Option<Method>,
    pub(super) gaussian: Option<Gaussian>,
}

const CLOSED_FORM: &str = "closed form";
const LARGE_EXPOSURE: &str = "large-exposure formula";

const MODELS: &[Variant<Liability>] = &[
    ("gaussian", &["means", "covariance", "information"], gaussian),
    ("autoregressive", &["years", "coefficient", "noise", "start"], autoregressive),
    ("compound", &["count", "severity", "delay"], compound),
    ("negative-multinomial", &["means", "size", "exposure"], negative_multinomial),
    ("life", &["lives", "death_probabilities", "death_benefit", "survival_benefit"], life),
    ("compound-poisson", &["years", "rate", "severity", "steps_per_year"], compound_poisson),
    ("tree", &["nodes"], tree),
    ("ar-garch", &["years", "coefficient", "variance", "intercept", "start"], ar_garch),
];

impl FromEntry<'_> for Liability {
    fn from_entry(entry: Entry<'_>) -> Result<Self, Failure> {
        entry.variant("model", MODELS)
    }
}

impl Liability {
    fn new(cash_flow: impl CashFlow + 'static, title: &'static str, formula: &'static str) -> Self {
        Self { cash_flow: Box::new(cash_flow), title, formula, only_method: None, gaussian: None }
    }
}

fn gaussian(keys: &Keys<'_>) -> Result<Liability, Failure> {
    let (means, information): (Vec<f64>, Vec<usize>) =
        (keys.get("means")?, keys.get_or("information", Vec::new())?);
    let entries: Vec<Entry<'_>> = keys.get("covariance")?;
    let square = |entry: &Entry<'_>| match entry.read::<Vec<f64>>()? {
        row if row.len() == entries.len() => Ok(row),
        _ => Err(entry.must_be(format!("a list of {}, as there are so many rows", entries.len()))),
    };
    let rows = entries.iter().map(square).collect::<Result<Vec<_>, _>>()?;
    let covariance = Array2::from_shape_fn((rows.len(), rows.len()), |(row, column)| rows[row][column]);
    let gaussian = keys.check(Gaussian::new(means, &covariance, information))?;
    Ok(Liability {
        gaussian: Some(gaussian.clone()),
        ..Liability::new(gaussian, "Gaussian payments", CLOSED_FORM)
    })
}

fn autoregressive(keys: &Keys<'_>) -> Result<Liability, Failure> {
    let (years, coefficient) = (keys.get("years")?, keys.get("coefficient")?);
    let model = Autoregressive::new(years, coefficient, keys.get("noise")?);
    let model = keys.check(model)?.with_start(keys.get_or("start", 0.0)?);
    Ok(Liability::new(model, "autoregressive payments", CLOSED_FORM))
}

fn compound(keys: &Keys<'_>) -> Result<Liability, Failure> {
    let (count, severity): (_, Distribution) = (keys.get("count")?, keys.get("severity")?);
    let model = DelayedPayments::new(count, keys.get::<Vec<f64>>("delay")?, [severity]);
    Ok(Liability::new(keys.check(model)?, "claims paid after a delay", LARGE_EXPOSURE))
}

fn negative_multinomial(keys: &Keys<'_>) -> Result<Liability, Failure> {
    let model = NegativeMultinomial::new(keys.get::<Vec<f64>>("means")?, keys.get("size")?);
    let model = keys.check(model)?.with_exposure(keys.get_or("exposure", 1.0)?);
    Ok(Liability::new(model, "negative multinomial claims", LARGE_EXPOSURE))
}

fn life(keys: &Keys<'_>) -> Result<Liability, Failure> {
    let (lives, probabilities): (_, Vec<f64>) = (keys.get("lives")?, keys.get("death_probabilities")?);
    let benefit = |key| keys.get_or(key, Yearly::from(0.0));
    let model = keys
        .check(Life::new(lives, probabilities))?
        .with_death_benefit(benefit("death_benefit")?)
        .with_survival_benefit(benefit("survival_benefit")?);
    Ok(Liability::new(model, "life policies", LARGE_EXPOSURE))
}

fn compound_poisson(keys: &Keys<'_>) -> Result<Liability, Failure> {
    let (years, rate): (_, Yearly) = (keys.get("years")?, keys.get("rate")?);
    let model = keys.check(ReviewedClaims::new(years, rate, keys.get("severity")?))?;
    let model = model.with_steps_per_year(keys.get_or("steps_per_year", 1)?);
    Ok(Liability::new(model, "compound Poisson claims", "continuous-time limit"))
}

fn tree(keys: &Keys<'_>) -> Result<Liability, Failure> {
    let entries: Vec<Entry<'_>> = keys.get("nodes")?;
    let node = |entry: &Entry<'_>| {
        let keys = entry.keys(&["name", "parent", "probability", "payment"])?;
        let node = Scenario::new(keys.get::<&str>("name")?, keys.get("probability")?, keys.get("payment")?);
        Ok(keys.optional::<&str>("parent")?.into_iter().fold(node, Scenario::with_parent))
    };
    match ScenarioTree::new(entries.iter().map(node).collect::<Result<Vec<_>, Failure>>()?) {
        Err(valuation::Error::Scenario { index, name, problem, .. }) => {
            Err(entries[index].refuse(format!("(`{}`) {}", shortened(&name, 60), shortened(&problem, 120))))
        }
        tree => Ok(Liability::new(keys.check(tree)?, "a scenario tree", CLOSED_FORM)),
    }
}

fn ar_garch(keys: &Keys<'_>) -> Result<Liability, Failure> {
    let variance = keys.entry("variance")?.keys(&["start", "constant", "previous", "shock", "payment"])?;
    let weight = |key| variance.get_or(key, 0.0);
    let garch = variance
        .check(Garch::new(variance.get("start")?))?
        .with_constant(weight("constant")?)
        .with_previous(weight("previous")?)
        .with_shock(weight("shock")?)
        .with_payment(weight("payment")?);
    let model = keys
        .check(ArGarch::new(keys.get("years")?, keys.get("coefficient")?, garch))?
        .with_intercept(keys.get_or("intercept", 0.0)?)
        .with_start(keys.get_or("start", 0.0)?);
    Ok(Liability {
        only_method: Some(Method::Lsm),
        ..Liability::new(model, "AR-GARCH payments", CLOSED_FORM)
    })
}
