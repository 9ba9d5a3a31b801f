//! Checks that pass results from one crate to the next.

use anyhow::{Context, Result};
use claims::{Count, DelayedPayments, Distribution, RiskMeasure};
use copulas::{Combination, Copula, Rearrangement};
use qmc_core::{Sample, random::Streams};
use reserving::{Bootstrap, ChainLadder, CompoundPoisson};
use valuation::{CostOfCapital, Gaussian};

use super::Checks;
use super::reserving::{RAA, TAYLOR_ASHE, triangle};

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    claims_to_value(checks)?;
    two_lines(checks)
}

/// In the compound Poisson model what is still to be paid is itself a compound Poisson cash flow, with an exact value.
fn claims_to_value(checks: &mut Checks) -> Result<()> {
    const EXPOSURE: f64 = 1e4;
    const PATTERN: [f64; 8] = [0.3, 0.25, 0.15, 0.1, 0.08, 0.06, 0.04, 0.02];
    let (claim, terms) = (Distribution::gamma(2.0, 1.5)?, CostOfCapital::default());
    let later: Vec<f64> = (1..PATTERN.len()).map(|year| PATTERN[year..].iter().sum()).collect();
    let unpaid: f64 = later.iter().sum();
    let delay: Vec<f64> = later.iter().map(|share| share / unpaid).collect();
    let exact =
        terms.exact(&DelayedPayments::new(Count::poisson(EXPOSURE * unpaid)?, delay, [claim.clone()])?)?;

    let (model, mut stream) =
        (CompoundPoisson::new(EXPOSURE, [1.0; 8], PATTERN, claim)?, Streams::new(0).stream(0));
    let (mut values, mut margins, mut with_doubt) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..4000 {
        let fit = ChainLadder::default().fit(&model.triangle(&model.square(&mut stream))?)?;
        let (payments, sigmas) = (fit.run_off().payments(), fit.sigmas().context("there are no sigmas")?);
        // Each step but the last estimates E Z²/E Z, which turns a year's mean into its variance.
        let ratios = sigmas
            .iter()
            .zip(fit.factors())
            .take(6)
            .map(|(sigma, factor)| sigma * sigma / (factor * (factor - 1.0)));
        let ratio = ratios.sum::<f64>() / 6.0;
        let errors: Vec<f64> = payments.iter().map(|payment| (ratio * payment).sqrt()).collect();
        let valued = terms.value(&Gaussian::from_yearly_errors(payments, &errors)?)?;
        values.push(valued.value());
        margins.push(valued.margin());
        with_doubt.push(
            terms
                .value(&Gaussian::from_yearly_errors(
                    payments,
                    fit.run_off().errors().context("there are no errors")?,
                )?)?
                .margin(),
        );
    }
    let [value, margin, with_doubt] =
        [values, margins, with_doubt].map(|draws| Sample::new(draws).map(|sample| sample.mean()));
    let (value, margin) = (value?, margin?);
    let source = "the exact value of the unpaid claims. The value is allowed four standard errors. The margin is allowed 5%, \
                  as the root of an estimated variance is biased low";
    checks
        .group("Simulated claims, reserved and then valued: the mean of 4,000 triangles", source)
        .near("value", value.value, exact.value(), 4.0 * value.error + 0.05 * exact.margin())
        .near("margin", margin.value, exact.margin(), 0.05 * exact.margin())
        .at_most(
            "exact margin, beside that on Merz and Wüthrich's errors",
            exact.margin(),
            with_doubt?.value,
        );
    Ok(())
}

fn two_lines(checks: &mut Checks) -> Result<()> {
    let reserves = |path: &str, seed: u64, scale: f64| -> Result<Vec<f64>> {
        let simulated = Bootstrap::default()
            .with_simulations(100_000)
            .with_seed(seed)
            .run(&ChainLadder::default().fit(&triangle(path)?)?)?;
        Ok(simulated.sample().values().iter().map(|reserve| scale * reserve).collect())
    };
    let draws = [reserves(TAYLOR_ASHE, 1, 1e-6)?, reserves(RAA, 2, 1e-4)?];
    let lines = [Distribution::empirical(&draws[0])?, Distribution::empirical(&draws[1])?];
    let paired = Sample::new(draws[0].iter().zip(&draws[1]).map(|(first, second)| first + second).collect())?
        .quantile(0.99)?;
    let combined = |copula: &Copula| {
        Ok::<_, copulas::Error>(Combination::default().run(&lines, copula, 0.99)?.value_at_risk().value())
    };
    let (independent, dependent) =
        (combined(&Copula::independence(2)?)?, combined(&Copula::gumbel(2, 2.0)?)?);
    let bounds = Rearrangement::default().bounds(&lines, RiskMeasure::value_at_risk(0.99)?)?;
    checks
        .group(
            "Two bootstrapped lines at 99%: Taylor-Ashe in millions, and RAA in ten thousands",
            "the draws added in pairs, within four standard errors; then the order that the figures must have",
        )
        .near("value at risk if independent", independent, paired.value, 4.0 * paired.error)
        .at_most("the best case, beside independence", bounds.minimum().upper(), independent)
        .at_most("independence, beside Gumbel's copula", independent, dependent)
        .at_most("Gumbel's copula, beside the worst case", dependent, bounds.maximum().lower());
    Ok(())
}
