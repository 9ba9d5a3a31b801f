//! The compound Poisson model, in which the chain ladder can be held against the truth.

use claims::{Compound, Count, Distribution};
use ndarray::{Array2, Axis};
use qmc_core::check::{self, InvalidParameter};
use rand::{Rng, RngExt};

use crate::{ChainLadder, Error, Reserve, Triangle};

/// A square of claims in which each increment is an independent compound Poisson sum.
///
/// Origin i pays in its year t the sum of Poisson(a·λᵢ·qₜ) independent claims Z, where a is the exposure, λ the origins'
/// intensities and q the payment pattern. Mack's assumptions fail here, as the next increment does not depend on the
/// amount so far. Yet his formulas hold as a → ∞. Below, Qₜ = q₁ + … + qₜ, κ = E Z²/E Z, and Λₜ = λ₁ + … + λ_(T−t).
///
/// # References
/// Engler (2026), doctoral thesis, Stockholm University, sections 2.5 and 6.1. The estimator of the error is unbiased
/// in the limit only on average over triangles, and only with the true σ of the last step.
///
/// # Examples
/// ```
/// use reserving::{ChainLadder, CompoundPoisson};
///
/// let claim = claims::Distribution::gamma(2.0, 1.5)?;
/// let model = CompoundPoisson::new(1e6, [1.0, 1.2, 0.9], [0.5, 0.3, 0.2], claim)?;
/// let square = model.square(&mut qmc_core::random::Streams::new(0).stream(0));
/// let fit = ChainLadder::default().fit(&model.triangle(&square)?)?;
/// assert!((fit.factors()[0] - model.factors()[0]).abs() < 4.0 * model.factor_ses()[0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct CompoundPoisson {
    intensities: Vec<f64>,
    /// Qₜ for each year.
    shares: Vec<f64>,
    /// a·E Z: the expected ultimate for a unit of intensity.
    volume: f64,
    kappa: f64,
    /// The law of each increment, origin by origin, or `None` for one that is always 0.
    increments: Array2<Option<Compound>>,
}

/// The mean squared error of a chain ladder reserve, given the triangle: the truth and Mack's estimate of it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SquaredError {
    exact: f64,
    mack: Option<f64>,
}

/// The [`SquaredError`]s of one triangle.
#[derive(Debug, Clone, PartialEq)]
pub struct SquaredErrors {
    origins: Vec<SquaredError>,
    total: SquaredError,
}

impl CompoundPoisson {
    /// From the exposure a, an intensity for each of T origins, a share for each of T years, and the claim size.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless T is from 2 to 2,400, the exposure, the intensities and the first share are positive,
    /// the shares are not negative and add up to 1, and claims are never negative and have a positive mean and a
    /// finite variance.
    pub fn new(
        exposure: f64,
        intensities: impl AsRef<[f64]>,
        pattern: impl AsRef<[f64]>,
        claim: Distribution,
    ) -> Result<Self, Error> {
        let (intensities, pattern) = (intensities.as_ref(), pattern.as_ref());
        positive("exposure", exposure)?;
        let size = intensities.len();
        if !(2..=2400).contains(&size) || pattern.len() != size {
            let found = format!("{} long for {size} `intensities`", pattern.len());
            return Err(
                InvalidParameter::new("pattern", "as long as `intensities`, from 2 to 2,400", found).into()
            );
        }
        intensities.iter().try_for_each(|&intensity| positive("intensities", intensity).map(drop))?;
        let total =
            pattern.iter().map(|&share| check::at_least("pattern", share, 0.0)).sum::<Result<f64, _>>()?;
        check::that("pattern", total, (total - 1.0).abs() <= 1e-9, "of sum 1")?;
        check::that("pattern", pattern[0], pattern[0] >= 1e-100, "positive in the first year")?;
        let kappa = claim.mean() + claim.variance() / claim.mean();
        if !(claim.support().0 >= 0.0 && kappa.is_finite()) {
            let requirement = "never negative, with a positive mean and a finite variance";
            return Err(InvalidParameter::new("claim", requirement, format_args!("{claim:?}")).into());
        }

        let mut increments = Array2::from_elem((size, size), None);
        for ((origin, year), increment) in
            increments.indexed_iter_mut().filter(|((_, year), _)| pattern[*year] > 0.0)
        {
            let count =
                Count::poisson(exposure * intensities[origin] * pattern[year]).map_err(Error::from_claims)?;
            *increment = Some(Compound::new(count, claim.clone()).map_err(Error::from_claims)?);
        }
        let cumulate = |sum: &mut f64, share: &f64| {
            *sum += share;
            Some(*sum / total)
        };
        let shares = pattern.iter().scan(0.0, cumulate).collect();
        Ok(Self {
            intensities: intensities.to_vec(),
            shares,
            volume: exposure * claim.mean(),
            kappa,
            increments,
        })
    }

    /// Simulates the cumulative amounts, by origin and year.
    ///
    /// Gamma and exponential claims take two draws for a cell. Others are drawn one by one.
    pub fn square(&self, rng: &mut (impl Rng + ?Sized)) -> Array2<f64> {
        let mut square =
            self.increments.map(|increment| increment.as_ref().map_or(0.0, |law| rng.sample(law)));
        square.accumulate_axis_inplace(Axis(1), |before, amount| *amount += before);
        square
    }

    /// What is known of a square when its youngest origin is one year old.
    ///
    /// # Errors
    /// As [`Triangle::from_rows`].
    pub fn triangle(&self, square: &Array2<f64>) -> Result<Triangle, Error> {
        let rows = square.rows().into_iter().zip((1..=self.shares.len()).rev());
        Triangle::from_rows(rows.map(|(row, known)| row.iter().take(known).copied().collect::<Vec<_>>()))
    }

    /// The limits of the chain ladder's factors: fₜ = Qₜ₊₁/Qₜ.
    pub fn factors(&self) -> Vec<f64> {
        self.shares.windows(2).map(|pair| pair[1] / pair[0]).collect()
    }

    /// The σ of each step: σₜ² = κ·fₜ·(fₜ − 1).
    pub fn sigmas(&self) -> Vec<f64> {
        self.factors().iter().map(|factor| (self.kappa * factor * (factor - 1.0)).sqrt()).collect()
    }

    /// The standard errors that the estimated factors approach: σₜ/√(a·E Z·Qₜ·Λₜ).
    pub fn factor_ses(&self) -> Vec<f64> {
        let se = |(step, sigma): (usize, &f64)| {
            sigma / (self.volume * self.shares[step] * self.observed(step)).sqrt()
        };
        self.sigmas().iter().enumerate().map(se).collect()
    }

    /// The limiting law of the estimate of σ² for a step, counted from 0. It is σ²·χ²/ν, with ν one less than the
    /// number of link ratios: however large the book, the estimate does not converge.
    ///
    /// It is `None` for the last step, which has no estimate, and for one in which nothing is paid.
    pub fn squared_sigma_law(&self, step: usize) -> Option<Distribution> {
        let freedom = (self.shares.len() - 2).checked_sub(step)? as f64;
        Distribution::gamma(freedom / 2.0, 2.0 * self.sigmas()[step].powi(2) / freedom).ok()
    }

    /// For each origin, the limit of the mean of either [`SquaredError`] over the origin's latest amount:
    ///
    /// ```text
    /// (κ/Qₛ)·Σₜ (1/Qₜ − 1/Qₜ₊₁)·(1 + λᵢ/Λₜ)        over the steps t ≥ s that it has still to take
    /// ```
    pub fn limiting_error_ratios(&self) -> Vec<f64> {
        let last = self.shares.len() - 1;
        let ratio = |(origin, intensity): (usize, &f64)| {
            let term = |t: usize| {
                (1.0 / self.shares[t] - 1.0 / self.shares[t + 1]) * (1.0 + intensity / self.observed(t))
            };
            self.kappa / self.shares[last - origin] * (last - origin..last).fold(0.0, |sum, t| sum + term(t))
        };
        self.intensities.iter().enumerate().map(ratio).collect()
    }

    /// The errors of the plain chain ladder on a [`triangle`](Self::triangle) of this model.
    ///
    /// # Errors
    /// [`Error::Parameter`] if the triangle has another shape, as when its latest cells are all 0, and those of
    /// [`ChainLadder::fit`].
    pub fn squared_errors(&self, triangle: &Triangle) -> Result<SquaredErrors, Error> {
        let size = self.shares.len();
        if triangle.origins().len() != size
            || (0..size).any(|origin| triangle.latest(origin).0 != size - 1 - origin)
        {
            let requirement = format_args!("a full triangle of {size} origins");
            return Err(InvalidParameter::new("triangle", requirement, "of another shape").into());
        }
        let fit = ChainLadder::default().fit(triangle)?.with_last_sigma(self.sigmas()[size - 2])?;
        let futures: Vec<f64> = self
            .intensities
            .iter()
            .zip(self.shares.iter().rev())
            .map(|(intensity, paid)| self.volume * intensity * (1.0 - paid))
            .collect();
        let error = |(future, reserve): (&f64, &Reserve)| SquaredError {
            exact: self.kappa * future + (future - reserve.reserve()).powi(2),
            mack: reserve.se().map(|se| se * se),
        };
        Ok(SquaredErrors {
            origins: futures.iter().zip(fit.origins()).map(error).collect(),
            total: error((&futures.iter().sum(), fit.total())),
        })
    }

    /// Λ: the intensity of the origins that have taken a step.
    fn observed(&self, step: usize) -> f64 {
        self.intensities[..self.shares.len() - 1 - step].iter().sum()
    }
}

fn positive(name: &'static str, value: f64) -> Result<f64, InvalidParameter> {
    check::that(name, check::above(name, value, 0.0)?, (1e-30..=1e30).contains(&value), "from 1e-30 to 1e30")
}

impl SquaredErrors {
    /// Those of each origin's reserve.
    pub fn origins(&self) -> &[SquaredError] {
        &self.origins
    }

    /// Those of the total reserve.
    pub fn total(&self) -> SquaredError {
        self.total
    }
}

impl SquaredError {
    /// κ·M + (M − reserve)², where M is the mean of what is still to be paid. This holds at any exposure.
    pub fn exact(&self) -> f64 {
        self.exact
    }

    /// The square of Mack's standard error, given the true σ of the last step. It agrees with the exact error only on
    /// average: from one triangle to the next the two are all but uncorrelated.
    pub fn mack(&self) -> Option<f64> {
        self.mack
    }
}
