//! Measures and fits of draws from known copulas.

use anyhow::{Context, Result};
use copulas::{Copula, Correlation, Empirical, Estimator, Family, Fitting};
use qmc_core::{PointSet, Sobol, random::Streams};

use super::Checks;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    measures(checks)?;
    fits(checks)
}

fn measures(checks: &mut Checks) -> Result<()> {
    let copula = Copula::gumbel(3, 2.0)?;
    let sample = Empirical::new(&copula.sample(40_000, &mut Streams::new(0).stream(0))?)?;
    // On the diagonal, C(q, q) = q^√2.
    let diagonal = |q: f64| q.powf(2_f64.sqrt());
    let source = "the copula's own, within about four standard errors";
    checks
        .group("Measures of 40,000 random draws from Gumbel's copula with θ = 2", source)
        .near("empirical copula at (½, ½)", sample.cdf(&[0.5, 0.5, 1.0])?, diagonal(0.5), 0.02)
        .near("its checkerboard there", sample.to_copula().cdf(&[0.5, 0.5, 1.0])?.value, diagonal(0.5), 0.02)
        .near("Kendall's τ", sample.kendall_tau(0, 1)?, 0.5, 0.02)
        .near("Spearman's ρ", sample.spearman_rho(0, 1)?, copula.spearman_rho(0, 1)?.value, 0.02)
        .near(
            "Spearman's ρ of three",
            sample.multivariate_spearman_rho(),
            copula.multivariate_spearman_rho()?.value,
            0.02,
        )
        .near("Blomqvist's β", sample.blomqvist_beta(0, 1)?, 4.0 * diagonal(0.5) - 1.0, 0.02)
        .near("Gini's γ", sample.gini_gamma(0, 1)?, copula.gini_gamma(0, 1)?.value, 0.02)
        .near("lower tail at 0.1", sample.lower_tail_dependence(0, 1, 0.1)?, diagonal(0.1) / 0.1, 0.03)
        .near(
            "upper tail at 0.9",
            sample.upper_tail_dependence(0, 1, 0.9)?,
            (diagonal(0.9) - 0.8) / 0.1,
            0.03,
        );
    Ok(())
}

fn fits(checks: &mut Checks) -> Result<()> {
    const ROWS: usize = 4096;
    let points = Sobol::new(4)?.to_array(ROWS)?;
    let drawn = |copula: &Copula| Empirical::new(&copula.transform(&points)?);
    let source = "the copula that was drawn from, within about two standard errors of as many random draws";
    let group = checks.group("Fits to 4,096 Sobol draws of a pair with Kendall's τ of 0.5", source);
    for family in [Family::Gaussian, Family::Clayton, Family::Gumbel, Family::Frank] {
        let sample = drawn(&Copula::from_tau(family, 2, 0.5)?)?;
        for (name, estimator) in [("τ", Estimator::Tau), ("likelihood", Estimator::Likelihood)] {
            let fit = Fitting::new(family).with_estimator(estimator).fit(&sample)?;
            group.near(format!("τ of {family:?}, by {name}"), fit.copula().kendall_tau(0, 1)?, 0.5, 0.015);
        }
    }
    let correlation = Correlation::from_common_tau(2, 0.5)?;
    let student = Fitting::new(Family::Student).fit(&drawn(&Copula::student(correlation.clone(), 4.0)?)?)?;
    let gaussian = Fitting::new(Family::Gaussian).fit(&drawn(&Copula::gaussian(correlation))?)?;
    // The mean of the logarithm of a Gaussian copula's density is −ln(1 − ρ²)/2, and here ρ² is ½.
    let (rows, information) = (ROWS as f64, 0.5 * 2_f64.ln());
    group
        .near("degrees of freedom of t", student.copula().df().context("there are none")?, 4.0, 0.7)
        .near("Gaussian log-likelihood per row", gaussian.log_likelihood() / rows, information, 0.02)
        .near("its AIC per row", gaussian.aic() / rows, 2.0 / rows - 2.0 * information, 0.04);
    Ok(())
}
