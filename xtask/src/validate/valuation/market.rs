use anyhow::Result;
use ndarray::array;
use qmc_core::normal;
use valuation::{CostOfCapital, Distribution, Gaussian, Hedge, Market};

use super::Checks;

/// The asset pays independent standard normal amounts A₁ and A₂. The liability pays A₁ + 2ε₁, and then A₁ + 4A₂ + ε₂.
///
/// So a holding v leaves the yearly variances (2 − v)² + 4 and (4 − v)² + 1. Their sum is least at 3, and the greater of
/// them where they meet, at 9/4. The payments' own variances add up to (1 − v)² + (4 − v)² + 6, which is least at 5/2.
pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    let loadings =
        array![[1.0, 0.0, 2.0, 0.0], [1.0, 4.0, 0.0, 1.0], [1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0]];
    let (terms, covariance) = (CostOfCapital::default(), loadings.dot(&loadings.t()));
    let cash_flow = Gaussian::new([10.0, 10.0], &covariance, [1, 2])?;
    let market = Market::new([0.0; 4]).with_assets([[2, 3]]);
    let group = checks.group(
        "The holding of an asset that hedges two Gaussian payments",
        "the minimum of each aim, in closed form",
    );
    for (name, hedge, weight) in [
        ("terminal value", Hedge::TerminalValue, 3.0),
        ("cash flow", Hedge::CashFlow, 2.5),
        ("capital", Hedge::Capital, 2.25),
    ] {
        group.near(
            name,
            market.clone().with_hedge(hedge).value(&terms, &cash_flow)?.weights()[0],
            weight,
            1e-6,
        );
    }

    let priced = Market::new([3.0]).value(&terms, &Gaussian::new([10.0], &array![[4.0]], [])?)?;
    let assets = 10.0 + 2.0 * normal::quantile(0.995);
    let left =
        Distribution::normal(13.0, 2.0)?.expectation(|paid| (assets - paid).max(0.0), &[assets])?.value;
    checks
        .group("One Gaussian payment at market prices", "the price of what is left, by quadrature")
        .near("capital", priced.valuation().capital(), left, 1e-9)
        .near("value", priced.valuation().value(), assets - left, 1e-9);
    Ok(())
}
