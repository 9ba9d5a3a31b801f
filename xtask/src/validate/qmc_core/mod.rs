mod equations;
mod integration;
mod points;

use anyhow::Result;
use qmc_core::normal;

use super::Checks;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    let group = checks.group("The normal distribution", "roots of erfc in 400-digit arithmetic (mpmath)");
    for (p, quantile) in
        [(0.975, 1.959_963_984_540_054), (1e-10, -6.361_340_902_404_056), (1e-300, -37.047_096_299_361_2)]
    {
        group.near(format!("quantile at {p:e}"), normal::quantile(p), quantile, 1e-14 * f64::abs(quantile));
    }
    let round_trip =
        |power: i32| (normal::cdf(normal::quantile(0.5_f64.powi(power))) / 0.5_f64.powi(power) - 1.0).abs();
    checks
        .group("The distribution function undoes the quantile", "an identity, at p = 2⁻ᵏ for k = 1 to 1000")
        .at_most("largest relative error", (1..=1000).map(round_trip).fold(0.0, f64::max), 2e-12);
    checks.group("Its stop-loss transform", "the closed form").near(
        "E max(Z, 0)",
        normal::stop_loss(0.0),
        std::f64::consts::TAU.sqrt().recip(),
        1e-15,
    );
    points::checks(checks)?;
    integration::checks(checks)?;
    equations::checks(checks)?;
    Ok(())
}
