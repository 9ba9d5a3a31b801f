//! Which models make sense: the range of each parameter, and the features that exclude each other.

use qmc_core::check::{self, InvalidParameter};

use super::model::Jumps;
use super::{DividendModel, Objective};

/// Within these sizes, the squares and ratios of parameters stay far from overflow.
const SMALLEST: f64 = 1e-50;
const LARGEST: f64 = 1e50;

/// The most initial surpluses in one call.
const MAX_SURPLUSES: usize = 10_000;

/// Passes a rate or an amount that must be above 0.
pub(super) fn positive(name: &'static str, value: f64) -> Result<f64, InvalidParameter> {
    check::above(name, value, 0.0)?;
    check::that(
        name,
        value,
        (SMALLEST..=LARGEST).contains(&value),
        format_args!("from {SMALLEST:e} to {LARGEST:e}"),
    )
}

/// Passes a rate or an amount that may be 0.
pub(crate) fn amount(name: &'static str, value: f64) -> Result<f64, InvalidParameter> {
    check::at_least(name, value, 0.0)?;
    check::that(name, value, value <= LARGEST, format_args!("at most {LARGEST:e}"))
}

/// Passes a list of initial surpluses.
pub(super) fn surpluses(surpluses: &[f64]) -> Result<&[f64], InvalidParameter> {
    if !(1..=MAX_SURPLUSES).contains(&surpluses.len()) {
        let requirement = format_args!("a list of 1 to {MAX_SURPLUSES} values");
        return Err(InvalidParameter::new(
            "surplus",
            requirement,
            format_args!("one of {}", surpluses.len()),
        ));
    }
    surpluses.iter().try_for_each(|&surplus| amount("surplus", surplus).map(drop))?;
    Ok(surpluses)
}

/// Refuses the first of the named features that is on, as one that cannot go with `other`.
pub(crate) fn refuse_any(features: &[(&'static str, bool)], other: &str) -> Result<(), InvalidParameter> {
    match features.iter().find(|(_, is_on)| *is_on) {
        Some((name, _)) => Err(InvalidParameter::new(name, format_args!("left out with {other}"), "given")),
        None => Ok(()),
    }
}

impl DividendModel {
    pub(crate) fn check(&self) -> Result<(), InvalidParameter> {
        self.check_ranges()?;
        self.check_mixture()
    }

    fn check_ranges(&self) -> Result<(), InvalidParameter> {
        let Self { interest, discount, tax, .. } = *self;
        amount("interest", interest)?;
        let requirement = format_args!("below the `discount` of {discount}, or else waiting costs nothing");
        check::that("interest", interest, interest < discount, requirement)?;
        check::that("tax", tax, (0.0..1.0).contains(&tax), "at least 0 and below 1")?;
        amount("fixed_cost", self.fixed_cost)?;
        if let Some(max_rate) = self.max_rate {
            positive("max_rate", max_rate)?;
        }
        if let Some(power) = self.utility_power() {
            check::between("utility_power", power, 0.0, 1.0)?;
        }
        if let Some(distress) = self.distress {
            positive("distress.level", distress.level)?;
            positive("distress.rate", distress.rate)?;
        }
        self.jumps.as_ref().map_or(Ok(()), Jumps::check)?;
        self.stochastic_volatility.map_or(Ok(()), |volatility| volatility.check())
    }

    fn check_mixture(&self) -> Result<(), InvalidParameter> {
        let max_rate = ("max_rate", self.max_rate.is_some());
        let wandering = ("stochastic_volatility", self.stochastic_volatility.is_some());
        if self.objective != Objective::Dividends {
            refuse_any(&[max_rate, wandering], "a `problem` other than dividends")?;
        }
        if self.utility_power().is_some() {
            refuse_any(&[("tax", self.tax > 0.0), ("fixed_cost", self.fixed_cost > 0.0)], "consumption")?;
        }
        if self.fixed_cost > 0.0 {
            refuse_any(&[max_rate], "a `fixed_cost`")?;
        }
        if wandering.1 {
            let others = [("jumps", self.jumps.is_some()), ("distress", self.distress.is_some()), max_rate];
            refuse_any(&others, "`stochastic_volatility`")?;
        }
        let needing_volatility = [
            ("with `stochastic_volatility`", wandering.1),
            ("with `reinsurance`", self.has_reinsurance),
            ("with a `max_rate`", max_rate.1),
            ("for consumption", self.utility_power().is_some()),
            ("without `jumps`", self.jumps.is_none()),
            ("where the premium is not positive", self.premium() <= 0.0),
        ];
        match needing_volatility.iter().find(|(_, applies)| *applies && self.volatility == 0.0) {
            Some((reason, _)) => {
                Err(InvalidParameter::new("volatility", format_args!("above 0 {reason}"), 0))
            }
            None => Ok(()),
        }
    }
}

impl Jumps {
    fn check(&self) -> Result<(), InvalidParameter> {
        positive("jumps.rate", self.rate)?;
        let refuse =
            |requirement: &str, found: &str| Err(InvalidParameter::new("jumps.size", requirement, found));
        let mean = self.size.mean();
        if self.size.support().0 < 0.0 {
            refuse("a distribution that is never negative", "one that can be")
        } else if !mean.is_finite() {
            refuse("a distribution with a finite mean", "one without")
        } else if !(SMALLEST..=LARGEST).contains(&mean) {
            refuse(
                &format!("a distribution with a mean from {SMALLEST:e} to {LARGEST:e}"),
                &format!("one with {mean:e}"),
            )
        } else {
            Ok(())
        }
    }
}
