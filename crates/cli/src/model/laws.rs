//! Distributions, claim counts and risk measures as model files write them.

use claims::{Count, Distribution, RiskMeasure};

use super::{Entry, FromEntry, Keys, Variant};
use crate::run::Failure;

/// The variant `name`, whose keys are the arguments of a library's constructor, in order.
macro_rules! variant {
    ($name:literal, $constructor:path, $($key:literal),+) => {
        ($name, &[$($key),+], |keys| keys.check($constructor($(keys.get($key)?),+)))
    };
}

const DISTRIBUTIONS: &[Variant<Distribution>] = &[
    variant!("exponential", Distribution::exponential, "mean"),
    variant!("gamma", Distribution::gamma, "shape", "scale"),
    variant!("weibull", Distribution::weibull, "shape", "scale"),
    variant!("lognormal", Distribution::lognormal, "mu", "sigma"),
    variant!("pareto", Distribution::pareto, "shape", "scale"),
    variant!("single-pareto", Distribution::single_pareto, "shape", "min"),
    variant!("uniform", Distribution::uniform, "min", "max"),
    variant!("normal", Distribution::normal, "mean", "sd"),
    variant!("beta", Distribution::beta, "alpha", "beta"),
    variant!("constant", Distribution::constant, "value"),
    ("mixture", &["weights", "parts"], mixture),
    ("empirical", &["values", "file", "column"], empirical),
];

impl FromEntry<'_> for Distribution {
    fn from_entry(entry: Entry<'_>) -> Result<Self, Failure> {
        entry.variant("family", DISTRIBUTIONS)
    }
}

impl FromEntry<'_> for Count {
    fn from_entry(entry: Entry<'_>) -> Result<Self, Failure> {
        let counts: [Variant<Self>; 3] = [
            variant!("poisson", Self::poisson, "mean"),
            variant!("negative-binomial", Self::negative_binomial, "mean", "size"),
            variant!("binomial", Self::binomial, "trials", "probability"),
        ];
        entry.variant("family", &counts)
    }
}

impl FromEntry<'_> for RiskMeasure {
    fn from_entry(entry: Entry<'_>) -> Result<Self, Failure> {
        let measures: [Variant<Self>; 2] = [
            variant!("var", Self::value_at_risk, "level"),
            variant!("es", Self::expected_shortfall, "level"),
        ];
        entry.variant("measure", &measures)
    }
}

fn mixture(keys: &Keys<'_>) -> Result<Distribution, Failure> {
    let (weights, parts): (Vec<f64>, Vec<Distribution>) = (keys.get("weights")?, keys.get("parts")?);
    keys.check(Distribution::mixture(weights, parts))
}

fn empirical(keys: &Keys<'_>) -> Result<Distribution, Failure> {
    keys.needs("column", keys.find("file").is_some(), "`file`")?;
    let values: Vec<f64> = match (keys.find("values"), keys.find("file")) {
        (Some(values), None) => values.read()?,
        (None, Some(file)) => column(file, keys.entry("column")?)?,
        _ => return Err(keys.refuse("needs either `values`, or `file` and `column`")),
    };
    keys.check(Distribution::empirical(values))
}

fn column(file: Entry<'_>, name: Entry<'_>) -> Result<Vec<f64>, Failure> {
    let table =
        file.file.table(file.read()?).map_err(|cause| file.refuse(format!("cannot be used: {cause}")))?;
    let numbers = table.column(name.read()?).and_then(tables::Column::numbers);
    numbers.map_err(|cause| name.refuse(format!("cannot be used: {cause}")))
}
