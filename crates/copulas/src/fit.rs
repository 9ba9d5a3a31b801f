use std::f64::consts::FRAC_PI_2;

use ndarray::Array2;
use qmc_core::roots::Search;
use rayon::prelude::*;

use crate::copula::{Elliptical, Radial};
use crate::{Copula, Correlation, Empirical, Error, Family, Warning};

/// The strongest τ that a fit returns, and the same for Frank's copula.
const STRONGEST: f64 = 0.9999;
const STRONGEST_FRANK: f64 = 0.992;
/// The degrees of freedom that are searched.
const DF_RANGE: [f64; 2] = [0.25, 1000.0];

/// Fits a family of copulas to the ranks of a sample, whatever its marginals.
///
/// ```
/// use copulas::{Copula, Empirical, Family, Fitting};
///
/// let data = Copula::gumbel(2, 3.0)?.sample(2000, &mut qmc_core::random::Streams::new(1).stream(0))?;
/// let fit = Fitting::new(Family::Gumbel).fit(&Empirical::new(&data)?)?;
/// assert!(fit.copula().theta().is_some_and(|theta| (theta - 3.0).abs() < 0.2));
/// # Ok::<(), copulas::Error>(())
/// ```
///
/// # Limits
/// Kendall's τ is kept within ±0.9999, or ±0.992 for Frank's copula, and the degrees of freedom from 0.25 to 1,000. A
/// fit at such a limit, or at independence in a family that has no negative dependence, has [`Warning::FitAtLimit`].
#[derive(Debug, Clone)]
pub struct Fitting {
    family: Family,
    estimator: Estimator,
    df: Option<f64>,
    is_survival: bool,
}

/// How the parameters are chosen. Either way, degrees of freedom that are not given maximise the likelihood.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Estimator {
    /// Matches Kendall's τ: its mean over the pairs for θ, and pair by pair for correlations. Eigenvalues below 1e-8
    /// are then raised to that, and the matrix is scaled back to a unit diagonal.
    Tau,
    /// Maximises Σ ln density of the pseudo-observations over θ, or over the correlation of two columns. With more
    /// columns the correlations are those of [`Tau`](Self::Tau).
    #[default]
    Likelihood,
}

/// A fitted copula.
#[derive(Debug, Clone)]
pub struct Fit {
    copula: Copula,
    ln_likelihood: f64,
    warnings: Vec<Warning>,
}

impl Fitting {
    /// Fits this family by [`Estimator::Likelihood`].
    pub fn new(family: Family) -> Self {
        Self { family, estimator: Estimator::default(), df: None, is_survival: false }
    }

    /// How the parameters are chosen.
    #[must_use]
    pub fn with_estimator(self, estimator: Estimator) -> Self {
        Self { estimator, ..self }
    }

    /// Fixes the degrees of freedom of a t copula. The other families ignore it.
    #[must_use]
    pub fn with_df(self, df: f64) -> Self {
        Self { df: Some(df), ..self }
    }

    /// Whether the family's [survival](Copula::survival) form is fitted.
    #[must_use]
    pub fn with_survival(self, is_survival: bool) -> Self {
        Self { is_survival, ..self }
    }

    /// Fits the sample.
    ///
    /// # Errors
    /// [`Error::Parameter`] for degrees of freedom out of range, or more than 2,048 columns in a Gaussian or t copula.
    /// [`Error::Numerical`] if the search fails.
    pub fn fit(&self, sample: &Empirical) -> Result<Fit, Error> {
        let rows: Vec<Vec<f64>> =
            sample.pseudo_observations().rows().into_iter().map(|row| row.to_vec()).collect();
        match self.family {
            Family::Gaussian => self.elliptical(&taus(sample)?, &rows, None),
            Family::Student => self.student(&taus(sample)?, &rows),
            _ => self.archimedean(sample, &rows),
        }
    }

    fn archimedean(&self, sample: &Empirical, rows: &[Vec<f64>]) -> Result<Fit, Error> {
        let dimensions = sample.dimensions();
        let high = if self.family == Family::Frank { STRONGEST_FRANK } else { STRONGEST };
        let low = if self.family == Family::Frank && dimensions == 2 { -high } else { 0.0 };
        let at = |tau: f64| {
            let copula = Copula::from_tau(self.family, dimensions, tau)?;
            let copula = if self.is_survival { copula.survival() } else { copula };
            let ln_likelihood = total(rows, |row| copula.ln_density(row).ok().flatten());
            Ok(Fit { copula, ln_likelihood, warnings: Vec::new() })
        };
        let mut mean = 0.0;
        for (first, second) in
            (0..dimensions).flat_map(|second| (0..second).map(move |first| (first, second)))
        {
            mean += sample.kendall_tau(first, second)? / (dimensions * (dimensions - 1) / 2) as f64;
        }
        self.over_tau(at, mean, [low, high])
    }

    fn student(&self, taus: &Array2<f64>, rows: &[Vec<f64>]) -> Result<Fit, Error> {
        match self.df {
            Some(df) => self.elliptical(taus, rows, Some(df)),
            None => best(|ln_df| self.elliptical(taus, rows, Some(ln_df.exp())), DF_RANGE.map(f64::ln), 1e-4),
        }
    }

    fn elliptical(&self, taus: &Array2<f64>, rows: &[Vec<f64>], df: Option<f64>) -> Result<Fit, Error> {
        let radial = df.map_or(Ok(Radial::NORMAL), Radial::student)?;
        let scores: Vec<_> = rows.par_iter().map(|row| radial.scores(row)).collect();
        let at = |correlation: Correlation| {
            let law = Elliptical { correlation: correlation.clone(), radial: radial.clone() };
            let copula = match df {
                Some(df) => Copula::student(correlation, df)?,
                None => Copula::gaussian(correlation),
            };
            Ok(Fit {
                copula,
                ln_likelihood: total(&scores, |row| law.ln_density_at(row)),
                warnings: Vec::new(),
            })
        };
        if taus.nrows() == 2 {
            let of_tau = |tau| at(Correlation::from_common_tau(2, tau)?);
            return self.over_tau(of_tau, taus[[0, 1]], [-STRONGEST, STRONGEST]);
        }
        let (correlation, is_repaired) = Correlation::repaired(&taus.mapv(|tau| (FRAC_PI_2 * tau).sin()))?;
        Ok(at(correlation)?.warning_if(is_repaired, Warning::RepairedCorrelation))
    }

    /// The fit at the sample's τ or, by likelihood, any better one in the range.
    fn over_tau(
        &self,
        at: impl Fn(f64) -> Result<Fit, Error>,
        tau: f64,
        range: [f64; 2],
    ) -> Result<Fit, Error> {
        let nearest = tau.clamp(range[0], range[1]);
        let matched = at(nearest)?.warning_if(nearest != tau, Warning::FitAtLimit);
        if self.estimator == Estimator::Tau {
            return Ok(matched);
        }
        let likeliest = best(at, range, 1e-8)?;
        Ok(if likeliest.ln_likelihood >= matched.ln_likelihood { likeliest } else { matched })
    }
}

impl Fit {
    /// The copula, which also gives its parameters.
    pub fn copula(&self) -> &Copula {
        &self.copula
    }

    /// Σ ln density of the pseudo-observations. It is 0 for independence, and compares families on one sample.
    pub fn ln_likelihood(&self) -> f64 {
        self.ln_likelihood
    }

    /// What the reader should know.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn warning_if(mut self, applies: bool, warning: Warning) -> Self {
        if applies && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
        self
    }
}

/// The likeliest fit over one parameter.
fn best(at: impl Fn(f64) -> Result<Fit, Error>, range: [f64; 2], tolerance: f64) -> Result<Fit, Error> {
    let loss = |parameter| at(parameter).map_or(f64::INFINITY, |fit| -fit.ln_likelihood);
    let found = Search::default().with_absolute_tolerance(tolerance).minimum(loss, range[0], range[1])?;
    let is_at_limit = range.iter().any(|end| (found.location.value - end).abs() <= 10.0 * tolerance);
    Ok(at(found.location.value)?.warning_if(is_at_limit, Warning::FitAtLimit))
}

/// Adds in order, so that the number of threads does not matter.
fn total<T: Sync>(rows: &[T], ln_density: impl Fn(&T) -> Option<f64> + Sync) -> f64 {
    let of_chunk = |rows: &[T]| rows.iter().map(|row| ln_density(row).unwrap_or(f64::NEG_INFINITY)).sum();
    rows.par_chunks(1024).map(of_chunk).collect::<Vec<f64>>().iter().sum()
}

fn taus(sample: &Empirical) -> Result<Array2<f64>, Error> {
    let mut taus = Array2::eye(Correlation::check_size("sample", sample.dimensions())?);
    for second in 0..sample.dimensions() {
        let row: Result<Vec<f64>, _> =
            (0..second).into_par_iter().map(|first| sample.kendall_tau(first, second)).collect();
        for (first, tau) in row?.into_iter().enumerate() {
            (taus[[first, second]], taus[[second, first]]) = (tau, tau);
        }
    }
    Ok(taus)
}
