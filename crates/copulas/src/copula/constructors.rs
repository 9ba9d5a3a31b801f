//! The ways to make a [`Copula`].

use qmc_core::check;

use super::archimedean::Archimedean;
use super::extremes::{Comonotone, Independence};
use super::gamma_quantile::LnGammaQuantile;
use super::generator::{self, FRANK_LIMIT, Generator};
use super::{Checkerboard, Copula, Correlation, Elliptical, Parameters, Radial, Shuffle};
use crate::{Error, marginals};

/// A θ this near to independence is taken for it.
const NEGLIGIBLE: f64 = 1e-12;

/// The families that have parameters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// See [`Copula::gaussian`].
    Gaussian,
    /// See [`Copula::student`].
    Student,
    /// See [`Copula::clayton`].
    Clayton,
    /// See [`Copula::gumbel`].
    Gumbel,
    /// See [`Copula::frank`].
    Frank,
}

/// # Errors
/// Each constructor gives [`Error::Parameter`], with the parameter's name, if one is out of its range. A copula has 2
/// to 16,384 dimensions.
#[expect(clippy::missing_errors_doc, reason = "stated once, for all of them")]
impl Copula {
    /// No dependence: C(u) = Πuⱼ.
    pub fn independence(dimensions: usize) -> Result<Self, Error> {
        Ok(Self::of(Independence(marginals::count("dimensions", dimensions)?)))
    }

    /// Perfect dependence, in which all coordinates are equal: C(u) = min uⱼ.
    pub fn comonotone(dimensions: usize) -> Result<Self, Error> {
        Ok(Self::of(Comonotone(marginals::count("dimensions", dimensions)?)))
    }

    /// The copula of normal variables with the correlations R: C(u) = Φ_R(Φ⁻¹(u₁), …, Φ⁻¹(u_d)).
    ///
    /// Kendall's τ is (2/π)·asin ρ, and Spearman's ρ is (6/π)·asin(ρ/2). There is no tail dependence unless ρ is 1.
    pub fn gaussian(correlation: Correlation) -> Self {
        Self::elliptical(correlation, Radial::NORMAL, None)
    }

    /// The t copula: that of normal variables over the root of one χ² variable with `df` ≥ 0.002 degrees of freedom.
    ///
    /// It has the Gaussian's τ. The dependence in each tail is 2·T(−√((ν + 1)(1 − ρ)/(1 + ρ))), where ν is `df` and T is
    /// the t distribution function with ν + 1 degrees of freedom. So there is some even where ρ is 0.
    pub fn student(correlation: Correlation, df: f64) -> Result<Self, Error> {
        Ok(Self::elliptical(correlation, Radial::student(df)?, Some(df)))
    }

    /// Clayton's copula, for θ from 0, which is independence, to 1e100.
    ///
    /// ```text
    /// C(u) = (Σ uⱼ^−θ − d + 1)^(−1/θ)
    /// ```
    ///
    /// It is *Archimedean*: C(u) = ψ(Σ ψ⁻¹(uⱼ)), here with the generator ψ(t) = (1 + t)^(−1/θ). So all pairs are alike.
    /// Kendall's τ is θ/(θ + 2). The lower tail dependence is 2^(−1/θ) and there is no upper one, so for losses take its
    /// [`survival`](Self::survival) form.
    pub fn clayton(dimensions: usize, theta: f64) -> Result<Self, Error> {
        if theta_from(theta, 0.0)? < NEGLIGIBLE {
            return Self::archimedean(Family::Clayton, dimensions, theta, None);
        }
        let generator = Generator::Clayton(theta, LnGammaQuantile::new(1.0 + 1.0 / theta)?);
        Self::archimedean(Family::Clayton, dimensions, theta, Some(generator))
    }

    /// Gumbel's copula, for θ from 1, which is independence, to 1e100.
    ///
    /// ```text
    /// C(u) = exp(−(Σ (−ln uⱼ)^θ)^(1/θ))
    /// ```
    ///
    /// Its generator is ψ(t) = exp(−t^(1/θ)), and Kendall's τ is 1 − 1/θ. The upper tail dependence is 2 − 2^(1/θ), and
    /// there is no lower one.
    pub fn gumbel(dimensions: usize, theta: f64) -> Result<Self, Error> {
        let is_dependent = theta_from(theta, 1.0)? >= 1.0 + NEGLIGIBLE;
        Self::archimedean(Family::Gumbel, dimensions, theta, is_dependent.then_some(Generator::Gumbel(theta)))
    }

    /// Frank's copula, for θ from −500 to 500. At 0 it is independence, and a negative θ needs two dimensions.
    ///
    /// ```text
    /// C(u) = −ln(1 + Π (exp(−θuⱼ) − 1) / (exp(−θ) − 1)^(d − 1)) / θ
    /// τ    = 1 − 4/θ + (4/θ²)·∫ s/(eˢ − 1) ds      from 0 to θ
    /// ```
    ///
    /// Its generator is ψ(t) = −ln(1 − (1 − e^−θ)·e^−t)/θ. It has no tail dependence.
    pub fn frank(dimensions: usize, theta: f64) -> Result<Self, Error> {
        check::within("theta", theta, -FRANK_LIMIT, FRANK_LIMIT)?;
        negative_only_in_a_pair("theta", theta, dimensions)?;
        let generator = (theta.abs() >= NEGLIGIBLE).then_some(Generator::Frank(theta.abs()));
        Self::archimedean(Family::Frank, dimensions, theta, generator)
    }

    /// The member of a family in which every pair has this value of Kendall's τ.
    ///
    /// A t copula needs its degrees of freedom too: give [`Correlation::from_common_tau`] to
    /// [`student`](Self::student).
    ///
    /// ```
    /// use copulas::{Copula, Family};
    ///
    /// assert_eq!(Copula::from_tau(Family::Gumbel, 3, 0.5)?.theta(), Some(2.0));
    /// # Ok::<(), copulas::Error>(())
    /// ```
    pub fn from_tau(family: Family, dimensions: usize, tau: f64) -> Result<Self, Error> {
        let positive = || check::that("tau", tau, (0.0..1.0).contains(&tau), "at least 0 and below 1");
        match family {
            Family::Gaussian => Ok(Self::gaussian(Correlation::from_common_tau(dimensions, tau)?)),
            Family::Student => Err(Error::invalid("family", "one that τ alone determines", "Student's t")),
            Family::Clayton => Self::clayton(dimensions, 2.0 * positive()? / (1.0 - tau)),
            Family::Gumbel => Self::gumbel(dimensions, 1.0 / (1.0 - positive()?)),
            Family::Frank => {
                let is_in_reach = tau.abs() <= generator::frank_tau(FRANK_LIMIT)?;
                check::that("tau", tau, is_in_reach, "from -0.992 to 0.992 for Frank's copula")?;
                negative_only_in_a_pair("tau", tau, dimensions)?;
                Self::frank(dimensions, generator::frank_theta(tau.abs())?.copysign(tau))
            }
        }
    }

    /// The copula that spreads the mass of each cell evenly over it.
    pub fn checkerboard(masses: &Checkerboard) -> Self {
        Self::of_boxes(masses.boxes())
    }

    /// A shuffle of Min.
    pub fn shuffle(shuffle: &Shuffle) -> Result<Self, Error> {
        Ok(Self::of(shuffle.patchwork()?))
    }

    fn elliptical(correlation: Correlation, radial: Radial, df: Option<f64>) -> Self {
        let family = Some(if df.is_some() { Family::Student } else { Family::Gaussian });
        let parameters =
            Parameters { family, correlation: Some(correlation.clone()), df, ..Parameters::default() };
        Self { parameters, ..Self::of(Elliptical { correlation, radial }) }
    }

    /// Without a generator it is independence. A negative θ turns the second coordinate round.
    fn archimedean(
        family: Family,
        dimensions: usize,
        theta: f64,
        generator: Option<Generator>,
    ) -> Result<Self, Error> {
        let independence = Self::independence(dimensions)?;
        let is_turned = (0..dimensions).map(|j| j == 1 && theta < 0.0).collect();
        let copula =
            generator.map_or(independence, |generator| Self::of(Archimedean::new(generator, is_turned)));
        Ok(Self {
            parameters: Parameters { family: Some(family), theta: Some(theta), ..Parameters::default() },
            ..copula
        })
    }
}

fn theta_from(theta: f64, least: f64) -> Result<f64, Error> {
    Ok(check::that("theta", check::at_least("theta", theta, least)?, theta <= 1e100, "at most 1e100")?)
}

fn negative_only_in_a_pair(name: &'static str, value: f64, dimensions: usize) -> Result<f64, Error> {
    Ok(check::that(name, value, value >= 0.0 || dimensions <= 2, "at least 0 with more than two marginals")?)
}
