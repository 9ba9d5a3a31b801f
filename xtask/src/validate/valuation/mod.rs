mod market;
mod regulatory;
mod simulation;
mod trees;

use anyhow::Result;
use qmc_core::normal;
use valuation::{
    CashFlow, CostOfCapital, Count, DelayedPayments, Distribution, Gaussian, Life, NegativeMultinomial,
    ReviewedClaims, Spectrum,
};

use super::Checks;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    one_step(checks)?;
    spectra(checks)?;
    large_exposure(checks)?;
    continuous_time(checks)?;
    simulation::checks(checks)?;
    market::checks(checks)?;
    trees::checks(checks)?;
    regulatory::checks(checks)
}

fn one_step(checks: &mut Checks) -> Result<()> {
    let valued = CostOfCapital::default().value(&Gaussian::from_yearly_errors([0.0], [1.0])?)?;
    let (requirement, steps) = (normal::quantile(0.995), 100_000);
    let width = (requirement + 10.0) / f64::from(steps);
    let surplus = (0..steps).map(|step| (f64::from(step) + 0.5) * width);
    let returned: f64 = surplus.map(|surplus| surplus * normal::density(requirement - surplus) * width).sum();
    checks
        .group(
            "One standard normal risk, at 99.5% and 6%",
            "the investor's expected return, by the midpoint rule",
        )
        .near("capital", valued.capital(), returned / 1.06, 1e-9)
        .near("margin", valued.margin(), requirement - returned / 1.06, 1e-9);
    Ok(())
}

/// The greatest of n exponential draws has the mean 1 + ½ + … + 1/n. The greater of two, cut off at R, has the mean
/// ∫₀ᴿ (2e⁻ˣ − e⁻²ˣ) dx.
fn spectra(checks: &mut Checks) -> Result<()> {
    let loss = Distribution::exponential(1.0)?;
    let terms = CostOfCapital::default().with_spectral_measure(Spectrum::new(|u| 20.0 * u.powi(19))?);
    let year = terms.clone().with_utility(Spectrum::new(|u| 2.0 * (1.0 - u))?).one_year(&loss)?;
    let assets: f64 = (1..=20).map(|draw| 1.0 / f64::from(draw)).sum();
    let value = |paid: f64| (0.06 * assets + paid) / 1.06;
    let beyond = (-assets).exp();
    checks
        .group(
            "An exponential risk, with assets for the worst of 20 draws",
            "the means of order statistics, in closed form",
        )
        .near("spectral measure", year.requirement(), assets, 1e-9)
        .near("value", terms.one_year(&loss)?.value(), value(1.0 - beyond), 1e-9)
        .near(
            "value, if the investor counts on the worse of 2",
            year.value(),
            value(1.5 - 2.0 * beyond + beyond * beyond / 2.0),
            1e-9,
        );
    Ok(())
}

/// Skewness, and the step of a count, fall as 1/√exposure beside the standard deviation.
fn large_exposure(checks: &mut Checks) -> Result<()> {
    let terms = CostOfCapital::default();
    let group = checks.group(
        "The exact margin over the large-exposure formula's",
        "Engler (2026), eq. (2.17); the ratio may differ from 1 by 0.8/√exposure",
    );
    let mut compare = |name: &str, exposure: f64, book: &dyn CashFlow| -> Result<()> {
        let ratio = terms.exact(book)?.margin() / terms.formula(book)?.margin();
        group.near(format!("{name}, exposure {exposure}"), ratio, 1.0, 0.8 / exposure.sqrt());
        Ok(())
    };
    let exposures = [1.0, 10.0, 100.0, 1000.0];
    for exposure in exposures {
        compare(
            "negative multinomial",
            exposure,
            &NegativeMultinomial::new([3.0, 2.0], 2.0)?.with_exposure(exposure),
        )?;
    }
    for exposure in exposures {
        compare(
            "life",
            exposure,
            &Life::new(200 * exposure as u64, [0.01, 0.012, 0.014])?.with_death_benefit(1.0),
        )?;
    }
    for exposure in exposures {
        let (count, claim) = (Count::poisson(10.0 * exposure)?, Distribution::gamma(2.0, 5.0)?);
        compare("delayed claims", exposure, &DelayedPayments::new(count, [0.5, 0.3, 0.2], [claim])?)?;
    }
    Ok(())
}

fn continuous_time(checks: &mut Checks) -> Result<()> {
    // For exponential claims of mean 1 at the rate λ, the requirement is R = ln(λ/h), and λ·E min(Z, R) = λ − h.
    let (terms, rate, hazard) = (CostOfCapital::default(), 3.0, -0.995_f64.ln());
    let limit = rate - hazard + (rate / hazard).ln() * 1.06_f64.ln();
    let group = checks.group(
        "A year of compound Poisson claims, reviewed ever more often",
        "the continuous-time limit in closed form; the value may differ by 0.3/steps",
    );
    let claims = |steps| {
        ReviewedClaims::new(1, rate, Distribution::exponential(1.0)?)
            .map(|model| model.with_steps_per_year(steps))
    };
    for steps in [1, 12, 365, 10_000] {
        group.near(
            format!("steps a year: {steps}"),
            terms.exact(&claims(steps)?)?.value(),
            limit,
            0.3 / f64::from(steps),
        );
    }
    group.near("the formula", terms.formula(&claims(1)?)?.value(), limit, 1e-12);
    Ok(())
}
