use std::fmt;

/// A value with its absolute error: a standard error if it was simulated, and 0 for a closed form.
///
/// ```
/// assert_eq!(format!("{:.2}", qmc_core::Estimate::new(1.254, 0.031)), "1.25 ± 0.03");
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Estimate {
    /// The best value at hand.
    pub value: f64,
    /// An estimate of its distance from the truth.
    pub error: f64,
}

impl Estimate {
    /// A value with its absolute error.
    pub const fn new(value: f64, error: f64) -> Self {
        Self { value, error }
    }

    /// A value that has no error beyond rounding.
    pub const fn exact(value: f64) -> Self {
        Self::new(value, 0.0)
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(formatter)?;
        formatter.write_str(" ± ")?;
        self.error.fmt(formatter)
    }
}
