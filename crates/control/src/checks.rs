//! The checks of parameters that all the models share.

use claims::Distribution;
use qmc_core::check::{self, InvalidParameter};

/// Within these sizes, the squares and ratios of parameters stay far from overflow.
const SMALLEST: f64 = 1e-50;
const LARGEST: f64 = 1e50;

/// The most starts in one call.
const MOST_STARTS: usize = 10_000;

/// Passes a rate or an amount that must be above 0.
pub(crate) fn positive(name: &'static str, value: f64) -> Result<f64, InvalidParameter> {
    sized(name, check::above(name, value, 0.0)?, SMALLEST, LARGEST)
}

/// Passes a value from `low` to `high`, which are far from 1.
pub(crate) fn sized(name: &'static str, value: f64, low: f64, high: f64) -> Result<f64, InvalidParameter> {
    check::that(name, value, (low..=high).contains(&value), format_args!("from {low:e} to {high:e}"))
}

/// Passes a rate or an amount that may be 0.
pub(crate) fn amount(name: &'static str, value: f64) -> Result<f64, InvalidParameter> {
    check::at_least(name, value, 0.0)?;
    check::that(name, value, value <= LARGEST, format_args!("at most {LARGEST:e}"))
}

/// Passes a list of initial surpluses or positions.
pub(crate) fn amounts<'a>(name: &'static str, amounts: &'a [f64]) -> Result<&'a [f64], InvalidParameter> {
    if !(1..=MOST_STARTS).contains(&amounts.len()) {
        let found = format_args!("{} long", amounts.len());
        return Err(InvalidParameter::new(name, "a list of 1 to 10,000", found));
    }
    amounts.iter().try_for_each(|&value| amount(name, value).map(drop))?;
    Ok(amounts)
}

/// Passes a surplus up to that to which a model was solved, if there is such a limit.
pub(crate) fn solved(surplus: f64, limit: Option<f64>) -> Result<f64, InvalidParameter> {
    let (surplus, limit) = (check::at_least("surplus", surplus, 0.0)?, limit.unwrap_or(f64::MAX));
    let requirement = format_args!("at most {limit}, as far as the model was solved");
    check::that("surplus", surplus, surplus <= limit, requirement)
}

/// Each surplus with each position, which changes fastest.
pub(crate) fn starts(surpluses: &[f64], positions: &[f64]) -> Result<Vec<(f64, f64)>, InvalidParameter> {
    if amounts("surplus", surpluses)?.len() * amounts("position", positions)?.len() > MOST_STARTS {
        let found = format_args!("{} long, for {} surpluses", positions.len(), surpluses.len());
        return Err(InvalidParameter::new("position", "short enough to make at most 10,000 pairs", found));
    }
    let pairs = |&surplus: &f64| positions.iter().map(move |&position| (surplus, position));
    Ok(surpluses.iter().flat_map(pairs).collect())
}

/// Passes a tolerance from the `least` that a solver can reach to 0.1.
pub(crate) fn tolerance(tolerance: f64, least: f64) -> Result<f64, InvalidParameter> {
    let is_within = (least..=0.1).contains(&tolerance);
    check::that("tolerance", tolerance, is_within, format_args!("from {least:e} to 0.1"))
}

/// Passes a distribution that can be that of a claim.
pub(crate) fn claim_size(name: &'static str, size: &Distribution) -> Result<(), InvalidParameter> {
    let mean = size.mean();
    if size.support().0 < 0.0 {
        Err(InvalidParameter::new(name, "a distribution that is never negative", "one that can be"))
    } else if !mean.is_finite() {
        Err(InvalidParameter::new(name, "a distribution with a finite mean", "one without"))
    } else if !(SMALLEST..=LARGEST).contains(&mean) {
        let requirement = format_args!("a distribution with a mean from {SMALLEST:e} to {LARGEST:e}");
        Err(InvalidParameter::new(name, requirement, format_args!("one with {mean:e}")))
    } else {
        Ok(())
    }
}

/// Refuses the first of the named features that is on, as one that cannot go with `other`.
pub(crate) fn refuse_any(features: &[(&'static str, bool)], other: &str) -> Result<(), InvalidParameter> {
    match features.iter().find(|(_, is_on)| *is_on) {
        Some((name, _)) => Err(InvalidParameter::new(name, format_args!("left out with {other}"), "given")),
        None => Ok(()),
    }
}
