//! The search for the parameters.

use std::cell::Cell;
use std::f64::consts::FRAC_PI_2;

use ndarray::Array2;
use qmc_core::roots::Search;
use rayon::prelude::*;

use super::{Estimator, Fit, Fitting};
use crate::copula::{Elliptical, Radial};
use crate::{Copula, Correlation, Empirical, Error, Family, Warning};

/// The strongest τ that a fit returns, and the same for Frank's copula.
const STRONGEST: f64 = 0.9999;
const STRONGEST_FRANK: f64 = 0.992;
/// The degrees of freedom that are searched.
const DF_RANGE: [f64; 2] = [0.25, 1000.0];
/// About the most trials that a search takes.
const TRIALS: u64 = 50;

pub(super) fn fit(fitting: &Fitting, sample: &Empirical) -> Result<Fit, Error> {
    let rows = sample.pseudo_observations().rows().into_iter().map(|row| row.to_vec()).collect();
    let job = Job { fitting, sample, rows, done: Cell::new(0) };
    let fit = match fitting.family {
        Family::Gaussian | Family::Student => job.elliptical(),
        Family::Clayton | Family::Gumbel | Family::Frank => job.archimedean(),
    };
    fit.inspect(|_| fitting.progress.report(job.total(), job.total()))
}

/// One fit under way.
struct Job<'a> {
    fitting: &'a Fitting,
    sample: &'a Empirical,
    rows: Vec<Vec<f64>>,
    done: Cell<u64>,
}

impl Job<'_> {
    fn archimedean(&self) -> Result<Fit, Error> {
        let (family, dimensions) = (self.fitting.family, self.sample.dimensions());
        let high = if family == Family::Frank { STRONGEST_FRANK } else { STRONGEST };
        let low = if family == Family::Frank && dimensions == 2 { -high } else { 0.0 };
        let at = |tau: f64| {
            let copula = Copula::from_tau(family, dimensions, tau)?;
            let copula = if self.fitting.is_survival { copula.survival() } else { copula };
            let log_likelihood = total(&self.rows, |row| copula.ln_density(row).ok().flatten());
            self.step();
            Ok(Fit { copula, log_likelihood, parameter_count: 1, warnings: Vec::new() })
        };
        let sums = (1..dimensions).map(|second| Ok(self.taus_before(second)?.iter().sum::<f64>()));
        self.over_tau(at, sums.sum::<Result<f64, Error>>()? / self.pair_count() as f64, [low, high])
    }

    fn elliptical(&self) -> Result<Fit, Error> {
        let mut taus = Array2::eye(Correlation::check_size("sample", self.sample.dimensions())?);
        for second in 1..taus.nrows() {
            for (first, tau) in self.taus_before(second)?.into_iter().enumerate() {
                (taus[[first, second]], taus[[second, first]]) = (tau, tau);
            }
        }
        let pairwise =
            (taus.nrows() > 2).then(|| Correlation::repaired(&taus.mapv(|tau| (FRAC_PI_2 * tau).sin())));
        let pairwise = pairwise.transpose()?;
        let with_df = |df: Option<f64>| {
            let at = self.likelihood_of_correlations(df)?;
            let fit = match &pairwise {
                Some((matrix, is_repaired)) => {
                    at(matrix.clone())?.warning_if(*is_repaired, Warning::RepairedCorrelation)
                }
                None => {
                    let of_tau = |tau| at(Correlation::from_common_tau(2, tau)?);
                    self.over_tau(of_tau, taus[[0, 1]], [-STRONGEST, STRONGEST])?
                }
            };
            self.step();
            Ok(fit)
        };
        match (self.fitting.family, self.fitting.df) {
            (Family::Student, None) => {
                let fit = best(|ln_df| with_df(Some(ln_df.exp())), DF_RANGE.map(f64::ln), 1e-4)?;
                Ok(Fit { parameter_count: fit.parameter_count + 1, ..fit })
            }
            (Family::Student, df) => with_df(df),
            _ => with_df(None),
        }
    }

    /// The fit at any correlations, with these degrees of freedom or none.
    fn likelihood_of_correlations(
        &self,
        df: Option<f64>,
    ) -> Result<impl Fn(Correlation) -> Result<Fit, Error>, Error> {
        let radial = df.map_or(Ok(Radial::NORMAL), Radial::student)?;
        let scores: Vec<_> = self.rows.par_iter().map(|row| radial.scores(row)).collect();
        Ok(move |correlation: Correlation| {
            let law = Elliptical { correlation: correlation.clone(), radial: radial.clone() };
            let copula = match df {
                Some(df) => Copula::student(correlation, df)?,
                None => Copula::gaussian(correlation),
            };
            let log_likelihood = total(&scores, |row| law.ln_density_at(row));
            Ok(Fit { copula, log_likelihood, parameter_count: self.pair_count(), warnings: Vec::new() })
        })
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
        if self.fitting.estimator == Estimator::Tau {
            return Ok(matched);
        }
        let likeliest = best(at, range, 1e-8)?;
        Ok(if likeliest.log_likelihood >= matched.log_likelihood { likeliest } else { matched })
    }

    /// Kendall's τ of a column with each one before it.
    fn taus_before(&self, second: usize) -> Result<Vec<f64>, Error> {
        let sample = self.sample;
        let taus = (0..second).into_par_iter().map(|first| sample.kendall_tau(first, second)).collect();
        self.step();
        taus
    }

    fn pair_count(&self) -> usize {
        self.sample.dimensions() * (self.sample.dimensions() - 1) / 2
    }

    fn step(&self) {
        self.done.update(|done| (done + 1).min(self.total() - 1));
        self.fitting.progress.report(self.done.get(), self.total());
    }

    fn total(&self) -> u64 {
        self.sample.dimensions() as u64 + TRIALS
    }
}

/// The likeliest fit over one parameter.
fn best(at: impl Fn(f64) -> Result<Fit, Error>, range: [f64; 2], tolerance: f64) -> Result<Fit, Error> {
    let loss = |parameter| at(parameter).map_or(f64::INFINITY, |fit| -fit.log_likelihood);
    let found = Search::default().with_absolute_tolerance(tolerance).minimum(loss, range[0], range[1])?;
    let is_at_limit = range.iter().any(|end| (found.location.value - end).abs() <= 10.0 * tolerance);
    Ok(at(found.location.value)?.warning_if(is_at_limit, Warning::FitAtLimit))
}

/// Adds in order, so that the number of threads does not matter.
fn total<T: Sync>(rows: &[T], ln_density: impl Fn(&T) -> Option<f64> + Sync) -> f64 {
    let of_chunk = |rows: &[T]| rows.iter().map(|row| ln_density(row).unwrap_or(f64::NEG_INFINITY)).sum();
    rows.par_chunks(1024).map(of_chunk).collect::<Vec<f64>>().iter().sum()
}
