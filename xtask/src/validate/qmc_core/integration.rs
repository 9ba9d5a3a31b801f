//! Integration, the Brownian bridge and discrepancies.

use std::f64::consts::E;

use anyhow::Result;
use qmc_core::{
    BrownianBridge, Error, Halton, Integration, Lattice, PointSet, Scramble, Sobol, discrepancy, normal,
};

use super::Checks;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    integrals(checks)?;
    bridge(checks)?;
    discrepancies(checks)
}

fn integrals(checks: &mut Checks) -> Result<()> {
    let product = |x: &[f64]| x.iter().map(|x| x.exp() / (E - 1.0)).product();
    let (job, sobol) = (Integration::default(), Sobol::new(5)?);
    let lattice = Lattice::new(1021, [1, 374, 428, 453, 240])?.with_fold(true);
    let group =
        checks.group("∫ ∏ exp(xⱼ)/(e − 1) in 5 dimensions", "the closed form, within our 99% interval");
    for (points, integral) in [
        ("Sobol", job.run(&sobol, product)?),
        ("shifted Sobol", job.run(&sobol.clone().with_scramble(Scramble::Shift), product)?),
        ("Halton", job.run(&Halton::new(5)?, product)?),
        ("folded lattice", job.run(&lattice, product)?),
    ] {
        let estimate = integral.estimate();
        group.near(points, estimate.value, 1.0, integral.coverage_factor() * estimate.error);
    }

    let (job, mut covered) = (job.with_points(256), 0.0);
    for seed in 0..1000 {
        let integral = job.run(&sobol.clone().with_seed(seed), product)?;
        let estimate = integral.estimate();
        covered += f64::from((estimate.value - 1.0).abs() <= integral.coverage_factor() * estimate.error);
    }
    checks
        .group(
            "The 99% interval of that integral, over 1,000 seeds",
            "its stated rate, within three deviations",
        )
        .near("share that holds the truth", covered / 1000.0, 0.99, 3.0 * (0.99 * 0.01 / 1000.0_f64).sqrt());
    Ok(())
}

fn bridge(checks: &mut Checks) -> Result<()> {
    const DATES: usize = 64;
    let (rate, volatility, bridge) = (0.05_f64, 0.2, BrownianBridge::uniform(DATES, 1.0)?);
    let drift = (rate - volatility * volatility / 2.0) * bridge.times().iter().sum::<f64>() / DATES as f64;
    let call = Integration::default().run_blocks(&Sobol::new(DATES)?, 1, |block, sums| {
        let (mut normals, mut path) = (vec![0.0; DATES * block.point_count()], [0.0; DATES]);
        block.point_set().fill(block.indices().start, &mut normals)?;
        normal::quantile_in_place(&mut normals);
        for normals in normals.as_chunks::<DATES>().0 {
            bridge.fill(normals, &mut path)?;
            let growth = (drift + volatility * path.iter().sum::<f64>() / DATES as f64).exp();
            sums[0] += (-rate).exp() * 100.0 * (growth - 1.0).max(0.0);
        }
        Ok::<(), Error>(())
    })?;
    let estimate = call.estimate();
    checks
        .group("A call on a geometric mean of 64 prices, by the Brownian bridge", "the lognormal closed form")
        .near("price", estimate.value, 5.620_434_431_8, call.coverage_factor() * estimate.error);
    Ok(())
}

fn discrepancies(checks: &mut Checks) -> Result<()> {
    let points = Sobol::new(2)?.with_scramble(Scramble::None).to_array(16)?;
    checks
        .group(
            "Discrepancies of the first 16 Sobol points in 2 dimensions",
            "the definitions, in exact fractions",
        )
        .near("star", discrepancy::star(&points)?, 0.171_875, 1e-15)
        .near("L2-star", discrepancy::l2_star(&points)?, 0.047_766_230_96, 5e-12)
        .near("centred", discrepancy::centred(&points)?, 0.060_202_875_82, 5e-12);
    Ok(())
}
