//! The ways to make a [`Copula`].

use qmc_core::check;

use super::archimedean::Archimedean;
use super::extremes::{Comonotone, Independence};
use super::generator::{self, FRANK_LIMIT, Generator};
use super::special::LnGammaQuantile;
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

    /// The copula of normal variables. Kendall's τ is (2/π)·asin ρ. Unless ρ is 1, extremes are independent in the
    /// limit.
    pub fn gaussian(correlation: Correlation) -> Self {
        Self::elliptical(correlation, Radial::NORMAL, None)
    }

    /// The t copula: that of normal variables over the root of one χ² variable with `df` ≥ 0.002 degrees of freedom.
    /// It has the Gaussian's τ, and dependence in both tails even where ρ is 0.
    pub fn student(correlation: Correlation, df: f64) -> Result<Self, Error> {
        Ok(Self::elliptical(correlation, Radial::student(df)?, Some(df)))
    }

    /// Clayton's copula, with the generator ψ(t) = (1 + t)^(−1/θ) and θ from 0 to 1e100. Kendall's τ is θ/(θ + 2).
    /// Its small values come together, so for losses take its [`survival`](Self::survival) form.
    pub fn clayton(dimensions: usize, theta: f64) -> Result<Self, Error> {
        if theta_from(theta, 0.0)? < NEGLIGIBLE {
            return Self::archimedean(dimensions, theta, None);
        }
        let generator = Generator::Clayton(theta, LnGammaQuantile::new(1.0 + 1.0 / theta)?);
        Self::archimedean(dimensions, theta, Some(generator))
    }

    /// Gumbel's copula, with the generator ψ(t) = exp(−t^(1/θ)) and θ from 1 to 1e100. Kendall's τ is 1 − 1/θ. Its
    /// large values come together.
    pub fn gumbel(dimensions: usize, theta: f64) -> Result<Self, Error> {
        let is_dependent = theta_from(theta, 1.0)? >= 1.0 + NEGLIGIBLE;
        Self::archimedean(dimensions, theta, is_dependent.then_some(Generator::Gumbel(theta)))
    }

    /// Frank's copula, with the generator ψ(t) = −ln(1 − (1 − e^−θ)·e^−t)/θ and θ from −500 to 500. It has no tail
    /// dependence. A negative θ needs two dimensions.
    pub fn frank(dimensions: usize, theta: f64) -> Result<Self, Error> {
        check::within("theta", theta, -FRANK_LIMIT, FRANK_LIMIT)?;
        negative_only_in_a_pair("theta", theta, dimensions)?;
        let generator = (theta.abs() >= NEGLIGIBLE).then_some(Generator::Frank(theta.abs()));
        Self::archimedean(dimensions, theta, generator)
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
        Self::of(masses.patchwork())
    }

    /// A shuffle of Min.
    pub fn shuffle(shuffle: &Shuffle) -> Result<Self, Error> {
        Ok(Self::of(shuffle.patchwork()?))
    }

    fn elliptical(correlation: Correlation, radial: Radial, df: Option<f64>) -> Self {
        let parameters = Parameters { correlation: Some(correlation.clone()), df, theta: None };
        Self { parameters, ..Self::of(Elliptical { correlation, radial }) }
    }

    /// Without a generator it is independence. A negative θ turns the second coordinate round.
    fn archimedean(dimensions: usize, theta: f64, generator: Option<Generator>) -> Result<Self, Error> {
        let independence = Self::independence(dimensions)?;
        let is_turned = (0..dimensions).map(|j| j == 1 && theta < 0.0).collect();
        let copula =
            generator.map_or(independence, |generator| Self::of(Archimedean::new(generator, is_turned)));
        Ok(Self { parameters: Parameters { theta: Some(theta), ..Parameters::default() }, ..copula })
    }
}

fn theta_from(theta: f64, least: f64) -> Result<f64, Error> {
    Ok(check::that("theta", check::at_least("theta", theta, least)?, theta <= 1e100, "at most 1e100")?)
}

fn negative_only_in_a_pair(name: &'static str, value: f64, dimensions: usize) -> Result<f64, Error> {
    Ok(check::that(name, value, value >= 0.0 || dimensions <= 2, "at least 0 with more than two marginals")?)
}
