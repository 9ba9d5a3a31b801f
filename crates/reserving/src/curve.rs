use qmc_core::check::{self, InvalidParameter};

use crate::Error;

/// Yearly effective spot rates by term: linear in the rate between the given terms, and flat outside them.
///
/// ```
/// let curve = reserving::Curve::new([1.0, 3.0], [0.02, 0.04])?;
/// assert!((curve.discount_factor(2.0) - 1.03_f64.powi(-2)).abs() < 1e-15);
/// # Ok::<(), reserving::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Curve {
    /// Terms in years, rising, each with its rate. Never empty.
    points: Vec<(f64, f64)>,
}

impl Curve {
    /// One rate for every term.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the rate is finite and above −1.
    pub fn flat(rate: f64) -> Result<Self, Error> {
        Self::new([0.0], [rate])
    }

    /// A rate for each term in years. The terms may come in any order.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there is at least one term and as many rates, the terms are distinct and not
    /// negative, and the rates are above −1.
    pub fn new(terms: impl AsRef<[f64]>, rates: impl AsRef<[f64]>) -> Result<Self, Error> {
        let (terms, rates) = (terms.as_ref(), rates.as_ref());
        if terms.is_empty() || terms.len() != rates.len() {
            let found = format!("given {} times for {} terms", rates.len(), terms.len());
            return Err(
                InvalidParameter::new("rate", "given once for each of one or more terms", found).into()
            );
        }
        let mut points = Vec::with_capacity(terms.len());
        for (&term, &rate) in terms.iter().zip(rates) {
            points.push((check::at_least("term", term, 0.0)?, check::above("rate", rate, -1.0)?));
        }
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        for pair in points.windows(2) {
            check::that("term", pair[1].0, pair[0].0 < pair[1].0, "different from every other term")?;
        }
        Ok(Self { points })
    }

    /// The spot rate r(τ) for a term of τ years.
    pub fn rate(&self, years: f64) -> f64 {
        let after = self.points.partition_point(|&(term, _)| term <= years);
        let (near_term, near_rate) = self.points[after.saturating_sub(1)];
        match self.points.get(after) {
            Some(&(term, rate)) if after > 0 => {
                near_rate + (rate - near_rate) * ((years - near_term) / (term - near_term))
            }
            _ => near_rate,
        }
    }

    /// What 1 paid after τ years is worth today: (1 + r(τ))^−τ.
    pub fn discount_factor(&self, years: f64) -> f64 {
        (1.0 + self.rate(years)).powf(-years)
    }
}
