//! Parameters that may change from year to year, and the checks that all models share.

use qmc_core::check::{self, InvalidParameter};

/// The most years of any model.
pub(crate) const MOST_YEARS: usize = 2400;

/// One number for every year, or a list with one for each. It is made from an `f64`, an array, a slice or a `Vec`.
#[derive(Debug, Clone, PartialEq)]
pub struct Yearly(Form);

#[derive(Debug, Clone, PartialEq)]
enum Form {
    Same(f64),
    Each(Vec<f64>),
}

impl Yearly {
    /// A number for each of the years, each of which has passed `check`. A list must have just so many.
    pub(crate) fn exactly(&self, name: &'static str, years: usize, check: Check) -> Checked<Vec<f64>> {
        match &self.0 {
            Form::Each(list) if list.len() != years => Err(wrong_length(name, "", years, list)),
            _ => self.at_least(name, years, check),
        }
    }

    /// The same, but a list may go on beyond the last year.
    pub(crate) fn at_least(&self, name: &'static str, years: usize, check: Check) -> Checked<Vec<f64>> {
        match &self.0 {
            Form::Same(number) => Ok(vec![check(name, *number)?; years]),
            Form::Each(list) => {
                list.iter().try_for_each(|&number| check(name, number).map(drop))?;
                list.get(..years)
                    .map(<[f64]>::to_vec)
                    .ok_or_else(|| wrong_length(name, "at least ", years, list))
            }
        }
    }
}

impl From<f64> for Yearly {
    fn from(number: f64) -> Self {
        Self(Form::Same(number))
    }
}

impl From<Vec<f64>> for Yearly {
    fn from(list: Vec<f64>) -> Self {
        Self(Form::Each(list))
    }
}

impl From<&[f64]> for Yearly {
    fn from(list: &[f64]) -> Self {
        list.to_vec().into()
    }
}

impl<const YEARS: usize> From<[f64; YEARS]> for Yearly {
    fn from(list: [f64; YEARS]) -> Self {
        list.to_vec().into()
    }
}

type Checked<T> = Result<T, InvalidParameter>;
type Check = fn(&'static str, f64) -> Checked<f64>;

fn wrong_length(name: &'static str, bound: &str, years: usize, list: &[f64]) -> InvalidParameter {
    let requirement = format_args!("one number, or a list of {bound}{years}: one for each year");
    InvalidParameter::new(name, requirement, format_args!("{} long", list.len()))
}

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

/// At each year, the sum of the terms from that year on.
pub(crate) fn tail_sums(terms: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut sums: Vec<f64> = terms.into_iter().collect();
    for year in (1..sums.len()).rev() {
        sums[year - 1] += sums[year];
    }
    sums
}
