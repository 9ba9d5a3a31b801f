//! The checks that all models share.

use qmc_core::check::{self, InvalidParameter};

/// The most years of any model.
pub(crate) const MOST_YEARS: usize = 2400;

pub(crate) type Checked<T> = Result<T, InvalidParameter>;
pub(crate) type Check = fn(&'static str, f64) -> Checked<f64>;

/// Passes a list that sets the number of years, if each item passes `check`.
pub(crate) fn list(name: &'static str, list: &[f64], check: Check) -> Checked<Vec<f64>> {
    if !(1..=MOST_YEARS).contains(&list.len()) {
        return Err(InvalidParameter::new(name, "a list of 1 to 2,400", format_args!("{} long", list.len())));
    }
    list.iter().map(|&number| check(name, number)).collect()
}

pub(crate) fn years(years: usize) -> Checked<usize> {
    check::within("years", years, 1, MOST_YEARS)
}

pub(crate) fn amount(name: &'static str, value: f64) -> Checked<f64> {
    check::that(name, value, value.abs() <= 1e100, "finite, and of a size up to 1e100")
}

/// Passes an expected number of claims.
pub(crate) fn expected_count(name: &'static str, value: f64) -> Checked<f64> {
    check::that(name, value, (0.0..=1e12).contains(&value), "from 0 to 1e12")
}

pub(crate) fn finite_mean(name: &'static str, law: &claims::Distribution) -> Checked<f64> {
    match law.mean() {
        mean if mean.is_finite() => Ok(mean),
        _ => Err(InvalidParameter::new(name, "a law with a finite mean", "one whose mean is infinite")),
    }
}
