//! Which models make sense: the range of each parameter, and the features that exclude each other.

use qmc_core::check::{self, InvalidParameter};

use super::{DividendModel, Problem};
use crate::checks::{amount, claim_size, positive, refuse_any};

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
        if let Some(jumps) = &self.jumps {
            positive("jumps.rate", jumps.rate)?;
            claim_size("jumps.size", &jumps.size)?;
        }
        self.stochastic_volatility.map_or(Ok(()), |volatility| volatility.check())
    }

    fn check_mixture(&self) -> Result<(), InvalidParameter> {
        let max_rate = ("max_rate", self.max_rate.is_some());
        let wandering = ("stochastic_volatility", self.stochastic_volatility.is_some());
        if self.problem != Problem::Dividends {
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
