//! The lists of surpluses and positions at which a solver is asked for values.

use qmc_core::check::{self, InvalidParameter};

pub(crate) const MOST_ROWS: usize = 10_000;

/// Passes 1 to 10,000 amounts that are not negative.
pub(crate) fn checked<'a>(name: &'static str, amounts: &'a [f64]) -> Result<&'a [f64], InvalidParameter> {
    if !(1..=MOST_ROWS).contains(&amounts.len()) {
        return Err(InvalidParameter::new(
            name,
            "a list of 1 to 10,000",
            format_args!("{} long", amounts.len()),
        ));
    }
    for &amount in amounts {
        check::that(name, check::at_least(name, amount, 0.0)?, amount <= 1e100, "at most 1e100")?;
    }
    Ok(amounts)
}
