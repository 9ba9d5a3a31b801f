use anyhow::Result;
use qmc_core::normal;
use valuation::{CostOfCapital, Gaussian};

use super::Checks;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    let valued = CostOfCapital::default().value(&Gaussian::from_yearly_errors(&[0.0], &[1.0])?)?;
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
