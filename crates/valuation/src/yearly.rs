//! Parameters that may change from year to year.

use qmc_core::check::InvalidParameter;

use crate::checks::{Check, Checked};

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

fn wrong_length(name: &'static str, bound: &str, years: usize, list: &[f64]) -> InvalidParameter {
    let requirement = format_args!("one number, or a list of {bound}{years}: one for each year");
    InvalidParameter::new(name, requirement, format_args!("{} long", list.len()))
}
