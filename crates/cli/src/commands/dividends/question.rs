//! The model file of `lundberg dividends`.

use control::{DividendModel, Problem, StochasticVolatility};

use crate::{model::Keys, run::Failure};

pub(super) const KEYS: &[&str] = &[
    "drift",
    "volatility",
    "discount",
    "problem",
    "utility_power",
    "interest",
    "tax",
    "fixed_cost",
    "max_rate",
    "reinsurance",
    "jumps",
    "distress",
    "stochastic_volatility",
    "surplus",
    "paths",
    "tolerance",
];

/// What the model file asks.
pub(super) struct Question {
    pub(super) model: DividendModel,
    pub(super) surpluses: Option<Vec<f64>>,
    pub(super) paths: u64,
    pub(super) tolerance: Option<f64>,
    /// The parts of the model that the report draws.
    pub(super) volatility: f64,
    pub(super) discount: f64,
    pub(super) has_reinsurance: bool,
    pub(super) distress_level: Option<f64>,
}

impl Question {
    pub(super) fn read(keys: &Keys<'_>) -> Result<Self, Failure> {
        let (drift, volatility, discount) =
            (keys.get("drift")?, keys.get("volatility")?, keys.get("discount")?);
        let has_reinsurance = keys.get_or("reinsurance", false)?;
        let mut model = (keys.check(DividendModel::new(drift, volatility, discount))?)
            .with_problem(problem(keys)?)
            .with_interest(keys.get_or("interest", 0.0)?)
            .with_tax(keys.get_or("tax", 0.0)?)
            .with_fixed_cost(keys.get_or("fixed_cost", 0.0)?)
            .with_reinsurance(has_reinsurance);
        if let Some(max_rate) = keys.optional("max_rate")? {
            model = model.with_max_rate(max_rate);
        }

        let table = |key, valid| keys.find(key).map(|entry| entry.keys(valid)).transpose();
        if let Some(jumps) = table("jumps", &["rate", "size"])? {
            model = model.with_jumps(jumps.get("rate")?, jumps.get("size")?);
        }
        let mut distress_level = None;
        if let Some(distress) = table("distress", &["level", "rate"])? {
            model =
                model.with_distress(*distress_level.insert(distress.get("level")?), distress.get("rate")?);
        }
        if let Some(motion) =
            table("stochastic_volatility", &["level", "speed", "volatility", "correlation"])?
        {
            let read = StochasticVolatility::new(
                motion.get("level")?,
                motion.get("speed")?,
                motion.get("volatility")?,
            );
            let correlation = motion.get_or("correlation", 0.0)?;
            model = model.with_stochastic_volatility(keys.check(read)?.with_correlation(correlation));
        }

        let surpluses = keys.find("surplus").map(|entry| entry.one_or_more()).transpose()?;
        let (paths, tolerance) = (keys.get_or("paths", 0)?, keys.optional("tolerance")?);
        Ok(Self { model, surpluses, paths, tolerance, volatility, discount, has_reinsurance, distress_level })
    }
}

fn problem(keys: &Keys<'_>) -> Result<Problem, Failure> {
    // Consumption is the one problem that needs another key to say what it is.
    let problems = [
        ("dividends", Some(Problem::Dividends)),
        ("stopping", Some(Problem::Stopping)),
        ("consumption", None),
    ];
    let plain = keys.choice("problem", &problems)?.unwrap_or(Some(Problem::Dividends));
    keys.needs("utility_power", plain.is_none(), "`problem = \"consumption\"`")?;
    plain.map_or_else(|| Ok(Problem::Consumption { utility_power: keys.get("utility_power")? }), Ok)
}
