use anyhow::{Context, Result};
use claims::Distribution;
use qmc_core::{Chunks, Sample, random::Streams};
use reserving::{ChainLadder, CompoundPoisson, Fit, SquaredErrors};

use super::Checks;

const SQUARES: u64 = 100_000;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    let claim = Distribution::gamma(2.0, 1.5)?;
    let model = CompoundPoisson::new(1e5, [1.0, 1.2, 0.9, 1.1, 1.3], [0.4, 0.3, 0.15, 0.1, 0.05], claim)?;
    let runs = simulate(&model)?;
    let sample = |figure: &dyn Fn(&(Fit, SquaredErrors)) -> Option<f64>| {
        Ok::<_, anyhow::Error>(Sample::new(
            runs.iter().map(figure).collect::<Option<_>>().context("no errors")?,
        )?)
    };

    let source =
        "the limits of Engler (2026), section 6.1, against 100,000 squares; four standard errors are allowed";
    let group = checks.group("The chain ladder on compound Poisson claims at an exposure of 10⁵", source);
    for (step, (factor, se)) in model.factors().into_iter().zip(model.factor_ses()).enumerate() {
        let estimates = sample(&|(fit, _)| Some(fit.factors()[step]))?;
        group.near(
            format!("mean of factor {}", step + 1),
            estimates.mean().value,
            factor,
            4.0 * estimates.mean().error,
        );
        group.near(
            format!("spread of factor {}", step + 1),
            estimates.sd(),
            se,
            4.0 * se / (2.0 * SQUARES as f64).sqrt(),
        );
    }
    for (origin, limit) in model.limiting_error_ratios().into_iter().enumerate().skip(1) {
        let exact =
            sample(&|(fit, errors)| Some(errors.origins()[origin].exact() / fit.origins()[origin].latest()))?
                .mean();
        let mack =
            sample(&|(fit, errors)| Some(errors.origins()[origin].mack()? / fit.origins()[origin].latest()))?
                .mean();
        let name = |kind| format!("origin {}: {kind} squared error over latest", origin + 1);
        group.near(name("exact"), exact.value, limit, 4.0 * exact.error);
        // Origin 2 takes the last step alone, whose σ is given. With hardly any noise, what shows is the bias of order 1/a.
        group.near(name("Mack's"), mack.value, limit, 4.0 * mack.error + 1e-4 * limit);
    }

    let group = checks
        .group("The estimates of σ² keep a scaled χ² law", "Kolmogorov and Smirnov's critical value at 0.1%");
    for step in 0..3 {
        let law = model.squared_sigma_law(step).context("no law")?;
        let mut levels = Vec::from(sample(&|(fit, _)| Some(law.cdf(fit.sigmas()?[step].powi(2))))?);
        levels.sort_by(f64::total_cmp);
        let gaps = levels
            .iter()
            .enumerate()
            .map(|(rank, level)| (level - (rank as f64 + 0.5) / SQUARES as f64).abs());
        group.at_most(
            format!("greatest gap at step {}", step + 1),
            gaps.fold(0.0, f64::max),
            1.95 / (SQUARES as f64).sqrt(),
        );
    }
    Ok(())
}

fn simulate(model: &CompoundPoisson) -> Result<Vec<(Fit, SquaredErrors)>> {
    let run = |square| {
        let triangle = model.triangle(&model.square(&mut Streams::new(0).stream(square)))?;
        Ok((ChainLadder::default().fit(&triangle)?, model.squared_errors(&triangle)?))
    };
    Chunks::new(SQUARES, 1000)
        .map(|chunk| chunk.items().map(run).collect::<Vec<_>>())
        .into_iter()
        .flatten()
        .collect()
}
