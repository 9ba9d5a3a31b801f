//! Checks of parameters, which name the one at fault.
//!
//! Each check asks for what is good, so NaN fails them all, and returns the value that passed.
//!
//! ```
//! let refusal = qmc_core::check::above("scale", -2.0, 0.0).unwrap_err();
//! assert_eq!(refusal.to_string(), "`scale` must be finite and above 0, but is -2");
//! ```
#![expect(clippy::missing_errors_doc, reason = "each function's summary is its condition")]

use std::fmt::Display;

/// A parameter that is out of its range.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("`{name}` must be {requirement}, but is {found}")]
pub struct InvalidParameter {
    name: &'static str,
    requirement: Box<str>,
    found: Box<str>,
}

impl InvalidParameter {
    /// Reads as "`name` must be `requirement`, but is `found`".
    pub fn new(name: &'static str, requirement: impl Display, found: impl Display) -> Self {
        Self { name, requirement: requirement.to_string().into(), found: found.to_string().into() }
    }

    /// The parameter's name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What the parameter must be.
    pub fn requirement(&self) -> &str {
        &self.requirement
    }

    /// What it was.
    pub fn found(&self) -> &str {
        &self.found
    }
}

/// Passes a finite value for which `holds` is true; `requirement` says the same in words.
pub fn that(
    name: &'static str,
    value: f64,
    holds: bool,
    requirement: impl Display,
) -> Result<f64, InvalidParameter> {
    if value.is_finite() && holds {
        Ok(value)
    } else if value == 0.0 || (1e-5..1e16).contains(&value.abs()) {
        Err(InvalidParameter::new(name, requirement, value))
    } else {
        Err(InvalidParameter::new(name, requirement, format_args!("{value:e}")))
    }
}

/// Passes any finite value.
pub fn finite(name: &'static str, value: f64) -> Result<f64, InvalidParameter> {
    that(name, value, true, "finite")
}

/// Passes a finite value above `bound`.
pub fn above(name: &'static str, value: f64, bound: f64) -> Result<f64, InvalidParameter> {
    that(name, value, value > bound, format_args!("finite and above {bound}"))
}

/// Passes a finite value that is at least `bound`.
pub fn at_least(name: &'static str, value: f64, bound: f64) -> Result<f64, InvalidParameter> {
    that(name, value, value >= bound, format_args!("finite and at least {bound}"))
}

/// Passes a value strictly between `low` and `high`.
pub fn between(name: &'static str, value: f64, low: f64, high: f64) -> Result<f64, InvalidParameter> {
    that(name, value, low < value && value < high, format_args!("above {low} and below {high}"))
}

/// Passes a value from `low` to `high`, both included.
pub fn within<T: PartialOrd + Display>(
    name: &'static str,
    value: T,
    low: T,
    high: T,
) -> Result<T, InvalidParameter> {
    if low <= value && value <= high {
        Ok(value)
    } else {
        Err(InvalidParameter::new(name, format_args!("from {low} to {high}"), value))
    }
}

/// Passes a list that is as long as `expected`.
pub fn length(name: &'static str, length: usize, expected: usize) -> Result<(), InvalidParameter> {
    if length == expected {
        Ok(())
    } else {
        Err(InvalidParameter::new(name, format_args!("a list of {expected}"), format_args!("{length} long")))
    }
}
