//! Fitting a family of copulas to a sample.

mod search;

use qmc_core::Progress;

use crate::{Copula, Empirical, Error, Family, Warning};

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
/// The rows are taken to be independent draws of continuous variables. Many ties bias the fit, and it gives no standard
/// errors.
///
/// A θ, or the correlation of two columns, is sought where Kendall's τ is within ±0.9999, or ±0.992 for Frank's copula.
/// The degrees of freedom are sought from 0.25 to 1,000. A fit at such a limit, or at independence in a family that has
/// no negative dependence, has [`Warning::FitAtLimit`]. With more columns the correlations come from τ pair by pair,
/// and may have [`Warning::RepairedCorrelation`].
#[derive(Debug, Clone)]
pub struct Fitting {
    family: Family,
    estimator: Estimator,
    df: Option<f64>,
    is_survival: bool,
    progress: Progress,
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
    log_likelihood: f64,
    parameter_count: usize,
    warnings: Vec<Warning>,
}

impl Fitting {
    /// Fits this family by [`Estimator::Likelihood`].
    pub fn new(family: Family) -> Self {
        Self {
            family,
            estimator: Estimator::default(),
            df: None,
            is_survival: false,
            progress: Progress::default(),
        }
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

    /// Calls `callback(done, total)` after the values of τ of each column, and each trial of the search. The total is
    /// about the most that a fit takes, and `done` jumps to it at the end.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Progress::new(callback), ..self }
    }

    /// Fits the sample.
    ///
    /// # Errors
    /// [`Error::Parameter`] for degrees of freedom out of range, or more than 2,048 columns in a Gaussian or t copula.
    /// [`Error::Numerical`] if the search fails.
    pub fn fit(&self, sample: &Empirical) -> Result<Fit, Error> {
        search::fit(self, sample)
    }
}

impl Fit {
    /// The copula, which also gives its parameters.
    pub fn copula(&self) -> &Copula {
        &self.copula
    }

    /// Σ ln density of the pseudo-observations. It is 0 for independence, and compares families on one sample.
    pub fn log_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// Akaike's criterion, 2·(parameters − log-likelihood). Among fits to the same sample, less is better.
    ///
    /// It counts θ or each correlation, and degrees of freedom that were not given. It makes no allowance for the ranks
    /// standing in for the marginals, so a difference of a few units means little.
    pub fn aic(&self) -> f64 {
        2.0 * (self.parameter_count as f64 - self.log_likelihood)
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
