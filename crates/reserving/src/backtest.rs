//! Forecasts held against what then happened.

use qmc_core::{Sample, normal};

use crate::{Error, Fit, Triangle};

/// One forecast, made from a triangle that was cut at an earlier date, beside its outcome.
///
/// The outcome is the sum of the cut triangle's origins at its last age. Its percentile is taken from a lognormal law
/// with the forecast ultimate U as its mean and Mack's standard error s:
///
/// ```text
/// percentile = Φ((ln(outcome/U) + v/2)/√v)        v = ln(1 + s²/U²)
/// ```
///
/// # Examples
/// ```
/// use reserving::{ChainLadder, Month, Score, Triangle};
///
/// let square = Triangle::from_rows([[100.0, 150.0], [200.0, 320.0], [100.0, 170.0]])?;
/// let score = Score::new(&ChainLadder::default().fit(&square.cut(Month::new(3, 12)?)?)?, &square)?;
/// assert_eq!((score.reserve().round(), score.actual()), (57.0, 70.0));
/// assert!(score.percentile().is_some_and(|percentile| percentile > 0.9));
/// # Ok::<(), reserving::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Score {
    latest: f64,
    reserve: f64,
    se: Option<f64>,
    actual: f64,
    percentile: Option<f64>,
}

impl Score {
    /// Scores a fit against a `later` triangle of the same origins.
    ///
    /// # Errors
    /// [`Error::NotComplete`] if `later` lacks a cell of the outcome, and [`Error::Parameter`] if the fit has a tail,
    /// which no triangle can confirm.
    pub fn new(forecast: &Fit, later: &Triangle) -> Result<Self, Error> {
        let (tail, triangle, total) = (forecast.tail().factor(), forecast.triangle(), forecast.total());
        qmc_core::check::that("tail", tail, tail == 1.0, "1 in a backtest")?;
        let age = triangle.age(triangle.age_count() - 1);
        let cell = |origin: &crate::Origin| {
            let known = later.locate(origin.start(), age).and_then(|(row, column)| later.get(row, column));
            known.ok_or_else(|| Error::NotComplete { origin: origin.label().into(), age })
        };
        let outcome = triangle.origins().iter().map(cell).sum::<Result<f64, Error>>()?;
        let ultimate = total.ultimate();
        let percentile = total.se().filter(|&se| ultimate > 0.0 && se > 1e-9 * ultimate).map(|se| {
            let variance = (se / ultimate).powi(2).ln_1p().min(f64::MAX);
            if outcome > 0.0 {
                normal::cdf((outcome.ln() - ultimate.ln() + variance / 2.0) / variance.sqrt())
            } else {
                0.0
            }
        });
        Ok(Self {
            latest: total.latest(),
            reserve: total.reserve(),
            se: total.se(),
            actual: outcome - total.latest(),
            percentile,
        })
    }

    /// Takes the percentile from simulated reserves instead: the share of them that are at most the actual payments.
    /// With `None`, for a fit that could not be simulated, there is no percentile.
    #[must_use]
    pub fn with_simulations(self, reserves: Option<&Sample>) -> Self {
        Self { percentile: reserves.map(|reserves| reserves.cdf(self.actual).value), ..self }
    }

    /// What had been paid at the cut.
    pub fn latest(&self) -> f64 {
        self.latest
    }

    /// What was forecast to be paid after it.
    pub fn reserve(&self) -> f64 {
        self.reserve
    }

    /// Mack's standard error of that forecast.
    pub fn se(&self) -> Option<f64> {
        self.se
    }

    /// What was paid after the cut.
    pub fn actual(&self) -> f64 {
        self.actual
    }

    /// The forecast probability of paying at most that. There is none unless U is positive and s above 1e-9·U.
    pub fn percentile(&self) -> Option<f64> {
        self.percentile
    }
}

/// How well a method forecast many independent triangles.
///
/// If its distributions are right, the percentiles of the outcomes are uniform. On real data they are not. Of 593 paid
/// triangles in the Casualty Actuarial Society's Loss Reserve Database, for the accident years 1998 to 2007, 68% ended
/// within Mack's 90% interval and 81% within the 99% one. So errors and margins built on it are likely too small.
///
/// Triangles of one market share their calendar years, so the critical value of the test is only a guide.
#[derive(Debug, Clone, PartialEq)]
pub struct Backtest {
    percentiles: Vec<f64>,
    relative_error: Option<f64>,
}

impl Backtest {
    /// Sums up the scores.
    pub fn new(scores: impl IntoIterator<Item = Score>) -> Self {
        let (mut percentiles, mut missed, mut paid) = (Vec::new(), 0.0, 0.0);
        for score in scores {
            percentiles.extend(score.percentile);
            missed += (score.actual - score.reserve).abs();
            paid += score.actual.abs();
        }
        percentiles.sort_by(f64::total_cmp);
        Self { percentiles, relative_error: Some(missed / paid).filter(|ratio: &f64| ratio.is_finite()) }
    }

    /// The percentiles of the scores that have one, rising. Without any, the figures drawn from them are `None`.
    pub fn percentiles(&self) -> &[f64] {
        &self.percentiles
    }

    /// The share of outcomes within the central interval of this level, which should be about the level.
    pub fn coverage(&self, level: f64) -> Option<f64> {
        // The slack keeps a simulated percentile that is on an end of the interval inside it.
        let inside =
            self.percentiles.iter().filter(|&&percentile| (percentile - 0.5).abs() <= level / 2.0 + 1e-15);
        Some(inside.count() as f64 / self.count()?)
    }

    /// Kolmogorov and Smirnov's statistic: the greatest gap between the percentiles' distribution and the uniform one.
    pub fn ks(&self) -> Option<f64> {
        let count = self.count()?;
        let gap = |(before, percentile): (usize, &f64)| {
            (percentile - (before as f64 + 0.5) / count).abs() + 0.5 / count
        };
        self.percentiles.iter().enumerate().map(gap).reduce(f64::max)
    }

    /// The gap that a right method exceeds one time in twenty: 1.358/√n, for many scores.
    pub fn ks_critical(&self) -> Option<f64> {
        Some(1.358 / self.count()?.sqrt())
    }

    /// Σ|actual − reserve| / Σ|actual| over all scores, by which any two methods can be compared; `None` if nothing was paid.
    pub fn relative_error(&self) -> Option<f64> {
        self.relative_error
    }

    fn count(&self) -> Option<f64> {
        (!self.percentiles.is_empty()).then_some(self.percentiles.len() as f64)
    }
}
