//! Measures of how strongly the coordinates of a copula move together.

use qmc_core::Estimate;

use super::{Copula, Correlation, Parameters, check_pair};
use crate::Error;

/// The chance that one coordinate is extreme, given that the other is.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct TailDependence {
    /// The limit of C(q, q)/q as q falls to 0.
    pub lower: f64,
    /// The limit of (1 − 2q + C(q, q))/(1 − q) as q rises to 1. With losses, this is the one that matters.
    pub upper: f64,
}

impl TailDependence {
    pub(super) fn both(value: f64) -> Self {
        Self { lower: value, upper: value }
    }
}

/// # Errors
/// [`Error::Parameter`] unless `first` and `second` are different coordinates, and [`Error::Numerical`] if a
/// quadrature fails. Below, U and V are those two coordinates, and C is their copula.
#[expect(clippy::missing_errors_doc, reason = "stated once, for all of them")]
impl Copula {
    /// The copula C itself.
    pub fn pair(&self, first: usize, second: usize) -> Result<Self, Error> {
        check_pair(first, second, self.dimensions())?;
        let between = |all: &Correlation| Correlation::common(2, all.matrix()[[first, second]]);
        let parameters =
            Parameters { correlation: self.correlation().map(between).transpose()?, ..self.parameters };
        Ok(Self { law: self.law.pair(first, second)?, parameters })
    }

    /// Kendall's τ: the chance that two independent draws are ordered alike in U and V, less the chance that they are
    /// not.
    pub fn kendall_tau(&self, first: usize, second: usize) -> Result<f64, Error> {
        self.pair(first, second)?.law.kendall_tau()
    }

    /// Spearman's ρ = 12·E UV − 3, the correlation of U and V. That of a t copula is found on Sobol points.
    pub fn spearman_rho(&self, first: usize, second: usize) -> Result<Estimate, Error> {
        Ok(spearman_of_product(self.pair(first, second)?.law.mean_product()?, 2))
    }

    /// Spearman's ρ of all the coordinates: (d + 1)(2ᵈ·E ΠUⱼ − 1)/(2ᵈ − d − 1). Without a closed form it is found on
    /// Sobol points: up to 2²⁰ of them, and above 32 coordinates fewer, down to 4,096.
    ///
    /// It is 0 for independence and 1 at most. For d = 3 its least value is −0.56157.
    pub fn multivariate_spearman_rho(&self) -> Result<Estimate, Error> {
        Ok(spearman_of_product(self.law.mean_product()?, self.dimensions()))
    }

    /// Blomqvist's β = 4·C(½, ½) − 1.
    pub fn blomqvist_beta(&self, first: usize, second: usize) -> Result<f64, Error> {
        Ok(4.0 * self.pair(first, second)?.law.cdf(&[0.5, 0.5])?.value - 1.0)
    }

    /// Gini's γ = 2·E(|U + V − 1| − |U − V|).
    pub fn gini_gamma(&self, first: usize, second: usize) -> Result<Estimate, Error> {
        self.pair(first, second)?.law.gini_gamma()
    }

    /// The coefficients of lower and upper tail dependence. Each family's constructor gives their formulas.
    pub fn tail_dependence(&self, first: usize, second: usize) -> Result<TailDependence, Error> {
        self.pair(first, second)?.law.tail_dependence()
    }
}

/// Spearman's ρ from E ΠUⱼ, written so that 2ᵈ cannot overflow.
pub(crate) fn spearman_of_product(mean: Estimate, dimensions: usize) -> Estimate {
    let (independent, comonotone) = (0.5_f64.powi(dimensions as i32), 1.0 / (dimensions + 1) as f64);
    let span = comonotone - independent;
    Estimate::new((mean.value - independent) / span, mean.error / span)
}
