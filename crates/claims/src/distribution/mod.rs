//! The one type for the law of an amount or a time, and the families behind it.

mod constructors;
mod custom;
mod expectation;
mod families;
mod identity;
mod invert;
mod law;
mod special;

use std::sync::Arc;

use qmc_core::{Estimate, check};

pub use custom::CustomDistribution;
use law::Law;

use crate::Error;

/// The law of a claim, a waiting time or any other real quantity Y.
///
/// Make one from a built-in family, from data, by mixing or layering others, or from a [`CustomDistribution`] of your own. It is
/// cheap to clone, and draws from any [`rand::Rng`].
///
/// Both tails keep their relative accuracy, about 1e-12, down to probabilities of 1e-300: use
/// [`survival`](Self::survival) and [`inverse_survival`](Self::inverse_survival) for the upper one. A moment that
/// does not exist is ∞. Like the functions of `f64`, those here give NaN for NaN or for a probability outside [0, 1].
///
/// ```
/// use claims::Distribution;
///
/// let small = Distribution::gamma(2.0, 500.0)?;
/// let large = Distribution::single_pareto(1.5, 10_000.0)?;
/// let claim = Distribution::mixture([0.99, 0.01], [small, large])?;
/// assert!((claim.mean() - 1290.0).abs() < 1e-9 && claim.variance().is_infinite());
/// assert!((claim.inverse_survival(1e-5) - 1e6).abs() < 1e-6);
/// # Ok::<(), claims::Error>(())
/// ```
#[derive(Clone)]
pub struct Distribution(Arc<dyn Law>);

/// A value that is taken with a probability above 0.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Atom {
    /// The value.
    pub value: f64,
    /// Its probability.
    pub probability: f64,
}

impl Atom {
    /// A value with its probability.
    pub const fn new(value: f64, probability: f64) -> Self {
        Self { value, probability }
    }
}

impl Distribution {
    /// The distribution function P(Y ≤ x).
    pub fn cdf(&self, x: f64) -> f64 {
        self.inside(x, 0.0, 1.0, || self.0.cdf(x))
    }

    /// The survival function P(Y > x).
    pub fn survival(&self, x: f64) -> f64 {
        self.inside(x, 1.0, 0.0, || self.0.survival(x))
    }

    /// The density of the part that has no [`atoms`](Self::atoms). It may be ∞ at an end of the support.
    pub fn density(&self, x: f64) -> f64 {
        if x.is_finite() && x == self.support().1 {
            self.0.density(x)
        } else {
            self.inside(x, 0.0, 0.0, || self.0.density(x))
        }
    }

    /// The lower quantile: the least x with P(Y ≤ x) ≥ p. At 0 and 1 it is an end of the support.
    pub fn quantile(&self, p: f64) -> f64 {
        let (least, greatest) = self.support();
        if p > 0.0 && p < 1.0 { self.0.quantile(p) } else { at_ends(p, least, greatest) }
    }

    /// Replaces each probability by its [`quantile`](Self::quantile), faster than one at a time. The last digits
    /// may differ.
    pub fn quantile_in_place(&self, values: &mut [f64]) {
        if values.iter().fold(true, |all, &p| all & (p > 0.0) & (p < 1.0)) {
            self.0.quantile_in_place(values);
        } else {
            values.iter_mut().for_each(|value| *value = self.quantile(*value));
        }
    }

    /// The least x with P(Y > x) ≤ q: the quantile at 1 − q, without the rounding of that difference.
    pub fn inverse_survival(&self, q: f64) -> f64 {
        let (least, greatest) = self.support();
        if q > 0.0 && q < 1.0 { self.0.inverse_survival(q) } else { at_ends(q, greatest, least) }
    }

    /// The limit of the quantile from the right of p. It is above the lower quantile only where the distribution
    /// function stays at p over a gap.
    pub fn upper_quantile(&self, p: f64) -> f64 {
        if p > 0.0 && p < 1.0 { self.0.upper_quantile(p) } else { self.quantile(p) }
    }

    /// The least and the greatest possible value, which may be infinite.
    pub fn support(&self) -> (f64, f64) {
        self.0.support()
    }

    /// The values that have a probability of their own, rising.
    pub fn atoms(&self) -> &[Atom] {
        self.0.atoms()
    }

    /// Whether the atoms hold all the probability.
    pub fn is_discrete(&self) -> bool {
        self.0.is_discrete()
    }

    /// The finite points at which the density may jump or be otherwise not smooth, rising. A quadrature should cut
    /// there, and at the atoms.
    pub fn kinks(&self) -> Vec<f64> {
        let mut kinks = self.0.kinks();
        kinks.retain(|kink| kink.is_finite());
        kinks.sort_by(f64::total_cmp);
        kinks.dedup();
        kinks
    }

    /// The mean E Y.
    pub fn mean(&self) -> f64 {
        self.0.mean()
    }

    /// The variance.
    pub fn variance(&self) -> f64 {
        self.0.variance()
    }

    /// The limited mean E min(Y, limit), in closed form for the built-in families.
    pub fn limited_mean(&self, limit: f64) -> f64 {
        if limit >= self.support().1 {
            self.mean()
        } else {
            self.inside(limit, limit, limit, || self.0.limited_mean(limit))
        }
    }

    /// The stop-loss transform E max(Y − retention, 0), which unlike the mean less the limited mean is accurate far out.
    pub fn stop_loss(&self, retention: f64) -> f64 {
        if retention <= self.support().0 {
            self.mean() - retention
        } else {
            self.inside(retention, 0.0, 0.0, || self.0.stop_loss(retention).max(0.0))
        }
    }

    /// The moment E Yᵏ, to about 1e-11. That of a [`layer`](Self::layer) is a limited moment.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the order is from 1 to 32, and those of [`expectation`](Self::expectation).
    pub fn moment(&self, order: u32) -> Result<f64, Error> {
        let order = check::within("order", order, 1, 32)? as i32;
        if f64::from(order) >= self.tail_index() {
            return Ok(f64::INFINITY);
        }
        let negative_part = if self.support().0 < 0.0 {
            self.0.expectation(&|y| y.min(0.0).powi(order), &[0.0])?.value
        } else {
            0.0
        };
        Ok(negative_part + self.0.excess_moment(order, 0.0)?)
    }

    /// The cumulant generating function ln E exp(tY), which is ∞ past the [`decay_rate`](Self::decay_rate).
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `t` is finite, and those of [`expectation`](Self::expectation).
    pub fn cumulant(&self, t: f64) -> Result<f64, Error> {
        match check::finite("t", t)? {
            0.0 => Ok(0.0),
            t if t >= self.decay_rate() => Ok(f64::INFINITY),
            t => self.0.cumulant(t),
        }
    }

    /// The order from which on moments are infinite: a Pareto law's shape, and ∞ for lighter tails.
    pub fn tail_index(&self) -> f64 {
        self.0.tail_index()
    }

    /// The t from which on E exp(tY) is infinite. It is 0 for a heavy tail, and ∞ for one lighter than exponential.
    pub fn decay_rate(&self) -> f64 {
        self.0.decay_rate()
    }

    /// E f(Y), as a sum over the atoms and an adaptive quadrature over normal scores, to about 1e-11 of E |f(Y)|.
    ///
    /// `breaks` lists the values at which f is known to jump or bend. Others are found, at more cost.
    ///
    /// ```
    /// let discounted = claims::Distribution::exponential(2.0)?.expectation(|t| (-0.5 * t).exp(), &[])?;
    /// assert!((discounted.value - 0.5).abs() < 1e-12);
    /// # Ok::<(), claims::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::NotFinite`] if f is not finite, or still matters at a probability of 1e-290, and
    /// [`Error::Numerical`] if it is too rough to integrate.
    pub fn expectation(&self, f: impl Fn(f64) -> f64, breaks: &[f64]) -> Result<Estimate, Error> {
        let found = self.0.expectation(&f, breaks)?;
        if found.value.is_finite() { Ok(found) } else { Err(expectation::not_finite()) }
    }

    /// The sum of `count` independent draws.
    pub(crate) fn sample_sum<R: rand::Rng + ?Sized>(&self, count: u64, mut rng: &mut R) -> f64 {
        if count == 0 { 0.0 } else { self.0.sample_sum(count, &mut rng) }
    }

    /// Refuses, under this name, a law that can give a negative value.
    pub(crate) fn never_negative(&self, name: &'static str) -> Result<(), check::InvalidParameter> {
        match self.support().0 {
            0.0.. => Ok(()),
            _ => Err(check::InvalidParameter::new(name, "a law that is never negative", "one that can be")),
        }
    }

    /// `below` left of the support, `above` from its upper end on, and `formula` between.
    #[inline]
    fn inside(&self, x: f64, below: f64, above: f64, formula: impl FnOnce() -> f64) -> f64 {
        let (least, greatest) = self.support();
        match x {
            x if x.is_nan() => x,
            x if x < least || x == f64::NEG_INFINITY => below,
            x if x >= greatest => above,
            _ => formula(),
        }
    }
}

fn at_ends(probability: f64, at_zero: f64, at_one: f64) -> f64 {
    match probability {
        0.0 => at_zero,
        1.0 => at_one,
        _ => f64::NAN,
    }
}

impl rand::distr::Distribution<f64> for Distribution {
    fn sample<R: rand::Rng + ?Sized>(&self, mut rng: &mut R) -> f64 {
        self.0.sample(&mut rng)
    }
}

impl std::fmt::Debug for Distribution {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(formatter)
    }
}
