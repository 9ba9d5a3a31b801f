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

    /// The mean of independent replicates, with its standard error. Fewer than two give an infinite error.
    ///
    /// ```
    /// assert_eq!(format!("{:.2}", qmc_core::Estimate::of_replicates(&[1.0, 3.0])), "2.00 ± 1.00");
    /// ```
    pub fn of_replicates(values: &[f64]) -> Self {
        let &[first, _, ..] = values else {
            return Self::new(values.first().copied().unwrap_or(0.0), f64::INFINITY);
        };
        let count = values.len() as f64;
        let mean = first + values.iter().map(|value| (value - first) / count).sum::<f64>();
        // Squares would overflow or vanish for values of extreme scale.
        let spread = values.iter().fold(0.0, |length, value| libm::hypot(length, value - mean));
        Self::new(mean, spread / (count * (count - 1.0)).sqrt())
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(formatter)?;
        formatter.write_str(" ± ")?;
        self.error.fmt(formatter)
    }
}
