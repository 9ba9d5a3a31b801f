//! A user's own family.

use qmc_core::check::{self, InvalidParameter};

use super::Atom;
use super::invert::{self, Level};
use super::law::Law;
use crate::Error;

/// A distribution of your own, for [`Distribution::custom`](super::Distribution::custom).
///
/// Two functions are enough for a positive claim with a light or lognormal tail: quantiles, limited means and moments
/// are then found numerically, to about 1e-10. The functions are only called within the support.
///
/// ```
/// /// The log-logistic law with median 1.
/// #[derive(Debug)]
/// struct LogLogistic(f64);
///
/// impl claims::CustomDistribution for LogLogistic {
///     fn survival(&self, y: f64) -> f64 {
///         1.0 / (1.0 + y.powf(self.0))
///     }
///     fn density(&self, y: f64) -> f64 {
///         self.0 * y.powf(self.0 - 1.0) * self.survival(y).powi(2)
///     }
///     fn tail_index(&self) -> f64 {
///         self.0
///     }
/// }
///
/// let claim = claims::Distribution::custom(LogLogistic(2.0))?;
/// assert!((claim.quantile(0.9) - 3.0).abs() < 1e-12);
/// assert!((claim.mean() - std::f64::consts::FRAC_PI_2).abs() < 1e-10);
/// # Ok::<(), claims::Error>(())
/// ```
pub trait CustomDistribution: std::fmt::Debug + Send + Sync + 'static {
    /// P(Y > y), with full relative accuracy where it is small.
    fn survival(&self, y: f64) -> f64;

    /// The density of the part without atoms.
    fn density(&self, y: f64) -> f64;

    /// P(Y ≤ y). Provide it if the lower tail matters beyond probabilities of 1e-8.
    fn cdf(&self, y: f64) -> f64 {
        1.0 - self.survival(y)
    }

    /// The least y with P(Y > y) ≤ q, if there is a formula for it. It makes simulation several times faster.
    fn inverse_survival(&self, _q: f64) -> Option<f64> {
        None
    }

    /// The least and the greatest possible value; 0 and ∞ unless provided.
    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    /// The values that have a probability of their own.
    fn atoms(&self) -> Vec<Atom> {
        Vec::new()
    }

    /// The points inside the support at which the density is not smooth.
    fn kinks(&self) -> Vec<f64> {
        Vec::new()
    }

    /// The order from which on moments are infinite; ∞ unless provided.
    fn tail_index(&self) -> f64 {
        f64::INFINITY
    }

    /// The t from which on E exp(tY) is infinite. Unless it is provided, an unbounded tail counts as heavy.
    fn decay_rate(&self) -> f64 {
        if self.support().1.is_finite() { f64::INFINITY } else { 0.0 }
    }
}

#[derive(Debug)]
pub(super) struct Custom {
    family: Box<dyn CustomDistribution>,
    atoms: Vec<Atom>,
    median: f64,
    mean: f64,
    variance: f64,
}

impl Custom {
    pub(super) fn new(family: Box<dyn CustomDistribution>) -> Result<Self, Error> {
        let (least, greatest) = family.support();
        if least.partial_cmp(&greatest).is_none_or(|order| order.is_ge()) {
            return Err(InvalidParameter::new(
                "support",
                "a rising pair",
                format_args!("({least}, {greatest})"),
            )
            .into());
        }
        check::within("tail_index", family.tail_index(), 1e-3, f64::INFINITY)?;
        check::within("decay_rate", family.decay_rate(), 0.0, f64::INFINITY)?;
        let mut atoms = family.atoms();
        for atom in &atoms {
            check::that("atoms", atom.value, (least..=greatest).contains(&atom.value), "within the support")?;
            check::between("atoms", atom.probability, 0.0, 1.0)?;
        }
        atoms.sort_by(|a, b| a.value.total_cmp(&b.value));
        let mut law = Self { family, atoms, median: f64::NAN, mean: f64::INFINITY, variance: f64::INFINITY };
        law.median = law.quantile(0.5);
        law.check_consistency()?;
        if law.tail_index() > 1.0 {
            law.mean = law.expectation(&|y| y, &[0.0])?.value;
        }
        if law.tail_index() > 2.0 {
            law.variance = law.expectation(&|y| (y - law.mean).powi(2), &[])?.value;
        }
        Ok(law)
    }

    /// At a few quantiles, the survival function must cross the level and fall at the rate that the density says.
    fn check_consistency(&self) -> Result<(), InvalidParameter> {
        let spread = self.inverse_survival(0.13) - self.inverse_survival(0.87);
        for level in [0.87, 0.47, 0.13] {
            let y = self.inverse_survival(level);
            let step = 1e-5 * spread.min(y - self.support().0).min(self.support().1 - y);
            if self
                .atoms
                .iter()
                .map(|atom| atom.value)
                .chain(self.family.kinks())
                .any(|rough| (rough - y).abs() <= step)
            {
                continue;
            }
            let survival = if y.is_finite() { self.survival(y) } else { y };
            let is_level = (survival - level).abs() < 1e-6 && (self.cdf(y) + level - 1.0).abs() < 1e-6;
            check::that(
                "survival",
                survival,
                is_level,
                format_args!("{level} at {y}, falling from 1 to 0 as `cdf` rises"),
            )?;
            let slope = (self.survival(y - step) - self.survival(y + step)) / (2.0 * step);
            let is_slope = (self.density(y) - slope).abs() <= 1e-3 * slope;
            check::that(
                "density",
                self.density(y),
                is_slope,
                format_args!("{slope:.4e} at {y}, the slope of `cdf`"),
            )?;
        }
        Ok(())
    }
}

impl Law for Custom {
    fn cdf(&self, x: f64) -> f64 {
        self.family.cdf(x)
    }

    fn survival(&self, x: f64) -> f64 {
        self.family.survival(x)
    }

    fn density(&self, x: f64) -> f64 {
        self.family.density(x)
    }

    fn quantile(&self, p: f64) -> f64 {
        let formula = if p > 1e-3 { self.family.inverse_survival(1.0 - p) } else { None };
        formula.unwrap_or_else(|| invert::quantile(self, Level::below(p), self.median))
    }

    fn inverse_survival(&self, q: f64) -> f64 {
        self.family
            .inverse_survival(q)
            .unwrap_or_else(|| invert::quantile(self, Level::above(q), self.median))
    }

    fn mean(&self) -> f64 {
        self.mean
    }

    fn variance(&self) -> f64 {
        self.variance
    }

    fn limited_mean(&self, limit: f64) -> f64 {
        // A bounded function fails to integrate only if the family's own functions are not numbers somewhere.
        self.expectation(&|y| y.min(limit), &[limit]).map_or(f64::NAN, |found| found.value)
    }

    fn stop_loss(&self, retention: f64) -> f64 {
        if self.mean.is_infinite() {
            return self.mean;
        }
        // Far out the quadrature may find too much of the integral beyond its reach; the difference still holds there.
        self.excess_moment(1, retention).unwrap_or_else(|_| self.mean - self.limited_mean(retention))
    }

    fn decay_rate(&self) -> f64 {
        self.family.decay_rate()
    }

    fn support(&self) -> (f64, f64) {
        self.family.support()
    }

    fn tail_index(&self) -> f64 {
        self.family.tail_index()
    }

    fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    fn is_discrete(&self) -> bool {
        self.atoms.iter().map(|atom| atom.probability).sum::<f64>() > 1.0 - 1e-12
    }

    fn kinks(&self) -> Vec<f64> {
        [self.family.kinks(), vec![self.support().0, self.support().1]].concat()
    }

    fn has_gaps(&self) -> bool {
        !self.atoms.is_empty() || !self.family.kinks().is_empty()
    }
}
