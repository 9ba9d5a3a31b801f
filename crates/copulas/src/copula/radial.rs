//! What sets the Gaussian and t copulas apart: the law of one coordinate, and how the density falls with distance.
//!
//! With few degrees of freedom a t variable overflows, so it is held as ln(t²/ν), here called its *size*.

use std::f64::consts::LN_2;

use claims::Distribution;
use qmc_core::{check, normal};

use super::gamma_quantile::LnGammaQuantile;
use super::special::ln_1p_exp;
use crate::Error;

/// Beyond this size the tail is a power, to the last digit.
const FAR: f64 = 40.0;

#[derive(Debug, Clone)]
pub(crate) struct Radial(Option<Student>);

#[derive(Debug, Clone)]
struct Student {
    /// ν/2.
    half: f64,
    /// The laws of t²/(ν + t²) and of ν/(ν + t²), each of which is used below ½.
    near: Distribution,
    far: Distribution,
    /// Far out, ln P(|T| > t) is this less the size times ν/2.
    ln_constant: f64,
    /// Of χ²/2.
    mixing: LnGammaQuantile,
    /// The same with one more degree of freedom.
    mixing_given_one: LnGammaQuantile,
}

/// The quantiles of a point's coordinates. For a t copula, t²/ν is the square of a value times e^scale.
#[derive(Debug, Clone)]
pub(crate) struct Scores {
    pub(super) values: Vec<f64>,
    pub(super) scale: f64,
    /// The part of the logarithm of the density that does not depend on the correlations.
    pub(super) ln_rest: f64,
}

impl Radial {
    pub(crate) const NORMAL: Self = Self(None);

    /// Beyond 10⁸ degrees of freedom nothing changes that rounding would not swamp.
    pub(crate) fn student(df: f64) -> Result<Self, Error> {
        let half = check::at_least("df", check::above("df", df, 0.0)?, 0.002)?.min(1e8) / 2.0;
        let ln_constant = libm::lgamma(half + 0.5) - libm::lgamma(half + 1.0) - libm::lgamma(0.5);
        let (near, far) = (Distribution::beta(0.5, half)?, Distribution::beta(half, 0.5)?);
        let (mixing, mixing_given_one) = (LnGammaQuantile::new(half)?, LnGammaQuantile::new(half + 0.5)?);
        Ok(Self(Some(Student { half, near, far, ln_constant, mixing, mixing_given_one })))
    }

    pub(crate) fn scores(&self, point: &[f64]) -> Scores {
        let Some(student) = &self.0 else {
            let values: Vec<f64> = point.iter().map(|&u| normal::quantile(u)).collect();
            return Scores { ln_rest: values.iter().map(|z| 0.5 * z * z).sum(), values, scale: 0.0 };
        };
        let sizes: Vec<f64> = point.iter().map(|&u| student.size(2.0 * u.min(1.0 - u))).collect();
        let scale = sizes.iter().copied().fold(0.0, f64::max);
        let values = sizes.iter().zip(point).map(|(size, u)| (0.5 * (size - scale)).exp().copysign(u - 0.5));
        let (half, d) = (student.half, point.len() as f64);
        let ln_gamma_step = |step: f64| libm::lgamma(half + step) - libm::lgamma(half);
        let ln_margins = (half + 0.5) * sizes.iter().map(|&size| ln_1p_exp(size)).sum::<f64>();
        let ln_rest = ln_gamma_step(0.5 * d) - d * ln_gamma_step(0.5) + ln_margins;
        Scores { values: values.collect(), scale, ln_rest }
    }

    /// ln exp(−q/2) or ln (1 + q/ν)^(−(ν + d)/2), for a quadratic form q in scores of this scale.
    pub(super) fn ln_decay(&self, form: f64, scale: f64, dimensions: usize) -> f64 {
        match &self.0 {
            None => -0.5 * form,
            Some(student) => -(student.half + 0.5 * dimensions as f64) * ln_1p_exp(scale + form.ln()),
        }
    }

    /// The normal variable behind a coordinate at `u`. For a t copula it comes with ln χ², drawn at `p` from its law
    /// given that coordinate: that of a χ² with ν + 1 degrees of freedom, over 1 + t²/ν.
    pub(super) fn behind(&self, u: f64, p: f64) -> (f64, f64) {
        let Some(student) = &self.0 else { return (normal::quantile(u), 0.0) };
        let (size, ln_free) = (student.size(2.0 * u.min(1.0 - u)), LN_2 + student.mixing_given_one.at(p));
        ((0.5 * (ln_free - ln_1p_exp(-size))).exp().copysign(u - 0.5), ln_free - ln_1p_exp(size))
    }

    /// Turns normal variables into uniform ones. Those of draw k share the mixing variable at `a[k]`.
    pub(super) fn to_uniform(&self, a: &[f64], points: &mut [f64]) {
        let Some(student) = &self.0 else {
            return points.iter_mut().for_each(|z| *z = normal::cdf(*z));
        };
        let ln_chi_squares: Vec<f64> =
            student.mixing.at_each(a).into_iter().map(|ln_gamma| LN_2 + ln_gamma).collect();
        for (z, ln_chi_square) in points.iter_mut().zip(ln_chi_squares.iter().cycle()) {
            let tail = 0.5 * student.both_tails(2.0 * z.abs().ln() - ln_chi_square);
            *z = if *z < 0.0 { tail } else { 1.0 - tail };
        }
    }

    /// 2·T(−√((ν + 1)(1 − ρ)/(1 + ρ))) with ν + 1 degrees of freedom, and its limit for the Gaussian copula.
    pub(super) fn tail_dependence(&self, correlation: f64) -> Result<f64, Error> {
        match &self.0 {
            None => Ok(f64::from(correlation == 1.0)),
            Some(student) => Ok(Distribution::beta(student.half + 0.5, 0.5)?.cdf(0.5 * (1.0 + correlation))),
        }
    }

    pub(super) fn is_normal(&self) -> bool {
        self.0.is_none()
    }
}

impl Student {
    /// P(|T| > t).
    fn both_tails(&self, size: f64) -> f64 {
        match size {
            FAR.. => (self.ln_constant - self.half * size).exp(),
            0.0.. => self.far.cdf(1.0 / (1.0 + size.exp())),
            _ => self.near.survival(1.0 / (1.0 + (-size).exp())),
        }
    }

    /// The inverse of [`both_tails`](Self::both_tails).
    fn size(&self, both_tails: f64) -> f64 {
        let power = (self.ln_constant - both_tails.ln()) / self.half;
        let logit = |x: f64| x.ln() - (-x).ln_1p();
        if power >= FAR {
            power
        } else if both_tails < self.far.cdf(0.5) {
            -logit(self.far.quantile(both_tails))
        } else {
            logit(self.near.inverse_survival(both_tails))
        }
    }
}
