//! The ways to make a [`Distribution`].

use std::sync::Arc;

use qmc_core::check::{self, InvalidParameter};

use super::custom::Custom;
use super::families::{
    Beta, Discrete, Exponential, Gamma, Layer, Lognormal, Mixture, Normal, Pareto, Scaled, Uniform, Weibull,
};
use super::law::Law;
use super::{CustomDistribution, Distribution};
use crate::Error;

/// # Errors
/// Each constructor gives [`Error::Parameter`], with the parameter's name, if one is out of its range. An amount must
/// be of a size up to 1e100, a scale from 1e-100 to 1e100, and a shape from 1e-3 to 1e8.
#[expect(clippy::missing_errors_doc, reason = "stated once, for all of them")]
impl Distribution {
    /// The exponential law: P(Y > y) = exp(−y/mean).
    pub fn exponential(mean: f64) -> Result<Self, Error> {
        Ok(Self::of(Exponential { mean: size("mean", mean)? }))
    }

    /// The gamma law, with mean shape·scale and variance shape·scale².
    pub fn gamma(shape: f64, scale: f64) -> Result<Self, Error> {
        Ok(Self::of(Gamma::new(form("shape", shape)?, size("scale", scale)?)))
    }

    /// The Weibull law: P(Y > y) = exp(−(y/scale)^shape). The shape must be at least 0.02.
    pub fn weibull(shape: f64, scale: f64) -> Result<Self, Error> {
        let shape = check::at_least("shape", form("shape", shape)?, 0.02)?;
        Ok(Self::of(Weibull { shape, scale: size("scale", scale)? }))
    }

    /// The lognormal law, whose logarithm has the mean `mu` (within ±200) and the standard deviation `sigma` (1e-8 to 12).
    pub fn lognormal(mu: f64, sigma: f64) -> Result<Self, Error> {
        let mu = check::that("mu", mu, mu.abs() <= 200.0, "from -200 to 200, as it is a logarithm")?;
        let sigma = check::above("sigma", sigma, 0.0)?;
        let sigma = check::that(
            "sigma",
            sigma,
            (1e-8..=12.0).contains(&sigma),
            "from 1e-8 to 12, as it is of a logarithm",
        )?;
        Ok(Self::of(Lognormal { mu, sigma }))
    }

    /// The Pareto law from 0, also called Lomax's: P(Y > y) = (1 + y/scale)^−shape.
    pub fn pareto(shape: f64, scale: f64) -> Result<Self, Error> {
        Ok(Self::of(Pareto { shape: form("shape", shape)?, scale: size("scale", scale)?, start: 0.0 }))
    }

    /// The single-parameter Pareto law: P(Y > y) = (y/min)^−shape from `min` on.
    pub fn single_pareto(shape: f64, min: f64) -> Result<Self, Error> {
        Ok(Self::of(Pareto { shape: form("shape", shape)?, scale: size("min", min)?, start: min }))
    }

    /// The uniform law between two amounts.
    pub fn uniform(min: f64, max: f64) -> Result<Self, Error> {
        let (min, max) = (amount("min", min)?, amount("max", max)?);
        check::that("max", max, max - min >= 1e-100, format_args!("above `min`, which is {min}"))?;
        Ok(Self::of(Uniform { min, max }))
    }

    /// The normal law with this mean and standard deviation.
    pub fn normal(mean: f64, sd: f64) -> Result<Self, Error> {
        Ok(Self::of(Normal { mean: amount("mean", mean)?, sd: size("sd", sd)? }))
    }

    /// The beta law on (0, 1), with a density proportional to y^(alpha − 1)·(1 − y)^(beta − 1).
    pub fn beta(alpha: f64, beta: f64) -> Result<Self, Error> {
        Ok(Self::of(Beta::new(form("alpha", alpha)?, form("beta", beta)?)))
    }

    /// One certain value.
    pub fn constant(value: f64) -> Result<Self, Error> {
        Ok(Self::of(Discrete::new(vec![(amount("value", value)?, 1.0)])))
    }

    /// Each of these values with equal weight.
    pub fn empirical(values: impl AsRef<[f64]>) -> Result<Self, Error> {
        let weighted =
            at_least_one("values", values.as_ref())?.iter().map(|&value| Ok((amount("values", value)?, 1.0)));
        Ok(Self::of(Discrete::new(weighted.collect::<Result<_, Error>>()?)))
    }

    /// These values, with probabilities that add up to 1 within 1e-6.
    pub fn discrete(values: impl AsRef<[f64]>, probabilities: impl AsRef<[f64]>) -> Result<Self, Error> {
        let values = at_least_one("values", values.as_ref())?;
        values.iter().try_for_each(|&value| amount("values", value).map(drop))?;
        Ok(Self::of(Discrete::new(weighed("probabilities", probabilities.as_ref(), values)?)))
    }

    /// One of the parts, chosen with these weights, which must add up to 1 within 1e-6.
    pub fn mixture(weights: impl AsRef<[f64]>, parts: impl AsRef<[Self]>) -> Result<Self, Error> {
        Ok(Self::of(Mixture::new(weighed(
            "weights",
            weights.as_ref(),
            at_least_one("parts", parts.as_ref())?,
        )?)))
    }

    /// A family of your own. It is refused if its functions contradict each other at a few trial points.
    pub fn custom(family: impl CustomDistribution) -> Result<Self, Error> {
        Ok(Self::of(Custom::new(Box::new(family))?))
    }

    /// What a layer of cover pays: min(max(Y − attachment, 0), limit). The limit may be ∞.
    pub fn layer(&self, attachment: f64, limit: f64) -> Result<Self, Error> {
        let attachment = check::at_least("attachment", amount("attachment", attachment)?, 0.0)?;
        let limit = if limit == f64::INFINITY { limit } else { size("limit", limit)? };
        let (least, greatest) = self.support();
        let pay = |claim: f64| (claim - attachment).clamp(0.0, limit);
        if attachment == 0.0 && least >= 0.0 && limit >= greatest {
            Ok(self.clone())
        } else if self.is_discrete() {
            Ok(self.with_atoms_moved(pay))
        } else if pay(least) == pay(greatest) || self.survival(attachment) == 0.0 {
            Self::constant(pay(least))
        } else {
            Ok(Self::of(Layer::new(self.clone(), attachment, limit)?))
        }
    }

    /// The law of `factor`·Y for a positive factor, such as a quota share or inflation.
    pub fn scaled(&self, factor: f64) -> Result<Self, Error> {
        match size("factor", factor)? {
            1.0 => Ok(self.clone()),
            _ if self.is_discrete() => Ok(self.with_atoms_moved(|value| factor * value)),
            _ => Ok(Self::of(Scaled::new(self.clone(), factor))),
        }
    }

    fn with_atoms_moved(&self, moved: impl Fn(f64) -> f64) -> Self {
        Self::of(Discrete::new(
            self.atoms().iter().map(|atom| (moved(atom.value), atom.probability)).collect(),
        ))
    }

    fn of(law: impl Law + 'static) -> Self {
        Self(Arc::new(law))
    }
}

fn amount(name: &'static str, value: f64) -> Result<f64, InvalidParameter> {
    check::that(name, value, value.abs() <= 1e100, "finite, and of a size up to 1e100")
}

fn size(name: &'static str, value: f64) -> Result<f64, InvalidParameter> {
    check::that(
        name,
        check::above(name, value, 0.0)?,
        (1e-100..=1e100).contains(&value),
        "from 1e-100 to 1e100",
    )
}

fn form(name: &'static str, value: f64) -> Result<f64, InvalidParameter> {
    check::that(name, check::above(name, value, 0.0)?, (1e-3..=1e8).contains(&value), "from 0.001 to 1e8")
}

fn at_least_one<'a, T>(name: &'static str, items: &'a [T]) -> Result<&'a [T], InvalidParameter> {
    if items.is_empty() {
        Err(InvalidParameter::new(name, "a list of at least one", "empty"))
    } else {
        Ok(items)
    }
}

/// The items that have a positive weight, with the weights made to add up to 1.
fn weighed<T: Clone>(
    name: &'static str,
    weights: &[f64],
    items: &[T],
) -> Result<Vec<(T, f64)>, InvalidParameter> {
    if weights.len() != items.len() {
        return Err(InvalidParameter::new(
            name,
            format_args!("a list of {}", items.len()),
            format!("{} long", weights.len()),
        ));
    }
    let total = weights.iter().map(|&weight| check::at_least(name, weight, 0.0)).sum::<Result<f64, _>>()?;
    if (total - 1.0).abs() > 1e-6 {
        return Err(InvalidParameter::new(
            name,
            "a list that adds up to 1",
            format_args!("one that adds up to {total}"),
        ));
    }
    Ok(items
        .iter()
        .zip(weights)
        .filter(|pair| *pair.1 > 0.0)
        .map(|(item, weight)| (item.clone(), weight / total))
        .collect())
}
