//! The tables of bounds in Preischl (2019).

use anyhow::Result;
use copulas::{Distribution, Interval, LinearProgram, Objective, Rearrangement};

use super::Checks;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    uniform_products(checks)?;
    other_products(checks)?;
    first_to_default(checks)?;
    stop_losses(checks)
}

fn product() -> Objective<'static> {
    Objective::new(|x| x.iter().product()).with_range(|x| x.iter().copied().product())
}

/// A law that is never negative, capped where it has this probability left.
fn capped(law: Distribution, beyond: f64) -> Result<Distribution> {
    Ok(law.layer(0.0, law.inverse_survival(beyond))?)
}

fn uniform_products(checks: &mut Checks) -> Result<()> {
    let uniforms = vec![Distribution::uniform(0.0, 1.0)?; 3];
    let source = "Preischl (2019), table 5.1, to a unit of its last digit";
    let group = checks.group("The least expected product of three uniforms", source);
    for (grid, [lower, estimate, upper]) in [
        (30, [0.044_414, 0.054_971, 0.066_341]),
        (40, [0.046_906, 0.054_897, 0.063_349]),
        (50, [0.048_433, 0.054_863, 0.061_587]),
        (60, [0.049_466, 0.054_844, 0.060_427]),
    ] {
        let least = LinearProgram::default().with_grid(grid).minimum(&uniforms, &product())?;
        group
            .near(format!("grid {grid}, lower end"), least.lower(), lower, 1e-6)
            .near(format!("grid {grid}, estimate"), least.value(), estimate, 1e-6)
            .near(format!("grid {grid}, upper end"), least.upper(), upper, 1e-6);
    }
    let bounds = Rearrangement::default().with_grid(100_000).bounds_of_product(&uniforms, &product())?;
    group
        .near("rearranged, lower end", bounds.minimum().lower(), 0.054_800, 1e-6)
        .near("rearranged, estimate", bounds.minimum().value(), 0.054_803, 1e-6)
        .near("rearranged, upper end", bounds.minimum().upper(), 0.054_807, 1e-6);
    Ok(())
}

fn other_products(checks: &mut Checks) -> Result<()> {
    let (uniform, beta) = (Distribution::uniform(0.0, 1.0)?, Distribution::beta(2.0, 5.0)?);
    let pareto = capped(Distribution::single_pareto(2.0, 0.2)?, 1e-6)?;
    let exponential = capped(Distribution::exponential(1.0)?, 1e-6)?;
    let source = "Preischl (2019), table 5.2, whose rows 1 and 3 cap a marginal at its 1 − 1e-6 quantile without \
                  saying so";
    let group = checks.group("The least expected product of other marginals", source);
    for (row, marginals, [lower, estimate, upper]) in [
        (1, [pareto, uniform.clone(), uniform.clone()], [0.043_123, 0.046_767, 0.054_226]),
        (2, [uniform.clone(), uniform.clone(), beta.clone()], [0.030_489, 0.033_876, 0.037_232]),
        (3, [exponential, uniform, beta], [0.044_647, 0.051_213, 0.058_365]),
    ] {
        let least = LinearProgram::default().with_grid(60).minimum(&marginals, &product())?;
        group
            .near(format!("row {row}, lower end"), least.lower(), lower, 1e-6)
            .near(format!("row {row}, estimate"), least.value(), estimate, 1e-6)
            .near(format!("row {row}, upper end"), least.upper(), upper, 1e-6);
    }
    Ok(())
}

fn first_to_default(checks: &mut Checks) -> Result<()> {
    let names =
        [Distribution::exponential(3.0)?, Distribution::exponential(2.0)?, Distribution::exponential(2.5)?];
    let swap = Objective::first_to_default([0.5, 0.7, 0.6], 0.05, [0.0, 1.0, 2.0])?;
    let source = "Preischl (2019), table 5.3. Its upper ends are wrong, most as if names that tie were all paid, and \
                  so is one lower end; HiGHS gives those references";
    let group = checks.group("A first-to-default swap", source);
    for (grid, printed, right) in [
        (30, [0.14093, 0.16104, 0.37090, 0.40287], [None, Some(0.15774), None, Some(0.38522)]),
        (40, [0.14566, 0.16072, 0.37693, 0.40086], [None, Some(0.15824), None, Some(0.38652)]),
        (50, [0.14572, 0.15775, 0.37777, 0.39690], [None, Some(0.15577), None, Some(0.38545)]),
        (70, [0.14777, 0.15424, 0.37889, 0.39102], [None, Some(0.15493), Some(0.37736), Some(0.38285)]),
    ] {
        let bounds = LinearProgram::default().with_grid(grid).bounds(&names, &swap)?;
        let ours = [
            bounds.minimum().lower(),
            bounds.minimum().upper(),
            bounds.maximum().lower(),
            bounds.maximum().upper(),
        ];
        for (index, end) in
            ["least, lower", "least, upper", "greatest, lower", "greatest, upper"].iter().enumerate()
        {
            let (name, reference) = entry(format!("grid {grid}, {end}"), printed[index], right[index], 5);
            group.near(name, ours[index], reference, 1e-5);
        }
    }
    Ok(())
}

/// The name and the reference of a printed figure, which may have to give way to the right one.
fn entry(name: String, printed: f64, right: Option<f64>, decimals: usize) -> (String, f64) {
    match right {
        Some(right) => (format!("{name} (printed wrongly as {printed:.decimals$})"), right),
        None => (name, printed),
    }
}

fn stop_losses(checks: &mut Checks) -> Result<()> {
    let uniform = Distribution::uniform;
    let exponential = |rate: f64| capped(Distribution::exponential(1.0 / rate)?, 1e-5);
    // The normal law is capped on both sides. It is moved up to start at 0, and the strike with it.
    let reach = Distribution::normal(0.0, 0.25)?.inverse_survival(1e-5);
    let normal = capped(Distribution::normal(reach, 0.25)?, 1e-5)?;
    let pareto = capped(Distribution::pareto(2.0, 1.0)?, 1e-5)?;
    let source = "Preischl (2019), table 6.1, which omits the strike of 0.3. Row 4 is wrong in two places, where \
                  HiGHS and the mean of the sum give the references";
    let group = checks.group("The least stop-loss premium of a weighted sum", source);
    for (row, laws, printed) in [
        (1, [uniform(0.0, 0.4)?, uniform(0.1, 0.5)?, uniform(0.0, 1.0)?], [0.0058, 0.0148, 0.0099, 0.0100]),
        (2, [exponential(1.0)?, exponential(2.0)?, exponential(4.0)?], [0.3416, 0.4711, 0.3749, 0.3750]),
        (3, [uniform(0.0, 0.4)?, exponential(3.0)?, uniform(0.0, 1.0)?], [0.0092, 0.0303, 0.0166, 0.0167]),
        (4, [exponential(1.0)?, pareto, normal], [0.2876, 1.4912, 0.3990, 0.4054]),
    ] {
        let (strike, right) = if row == 4 {
            (0.3 + 0.3 * reach, [Some(0.3339), None, None, Some(0.3997)])
        } else {
            (0.3, [None; 4])
        };
        let marginals = [laws[0].scaled(0.5)?, laws[1].scaled(0.2)?, laws[2].scaled(0.3)?];
        let stop_loss = Objective::new(|x| (x.iter().sum::<f64>() - strike).max(0.0))
            .with_range(|x| (x.iter().copied().sum::<Interval>() - strike).max(0.0));
        let program = LinearProgram::default().with_grid(60).minimum(&marginals, &stop_loss)?;
        let rearranged = Rearrangement::default().with_grid(100_000).bounds_of_sum(&marginals, &stop_loss)?;
        let ours =
            [program.lower(), program.upper(), rearranged.minimum().lower(), rearranged.minimum().upper()];
        for (index, end) in
            ["program, lower", "program, upper", "rearranged, lower", "rearranged, upper"].iter().enumerate()
        {
            let (name, reference) = entry(format!("row {row}, {end}"), printed[index], right[index], 4);
            group.near(name, ours[index], reference, 1e-4);
        }
    }
    Ok(())
}
