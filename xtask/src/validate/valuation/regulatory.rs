use anyhow::Result;
use valuation::{Autoregressive, CostOfCapital, Distribution, Regulatory, RiskMargin};

use super::Checks;

/// Three independent exponential payments of mean 1 have the best estimates 3, 2 and 1, and a gamma total.
pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    let cash_flow = Autoregressive::new(3, 0.0, Distribution::exponential(1.0)?)?;
    let valued = CostOfCapital::default().value(&cash_flow)?;
    let figures = Regulatory::default().figures(&cash_flow, &valued)?;
    let (scr, value, level) = (200_f64.ln() - 1.0, valued.value(), figures.confidence_level());
    let [margin, amended] =
        [figures.risk_margin(), figures.risk_margin_2027()].map(|found| found.unwrap_or(f64::NAN));
    checks
        .group(
            "Regulatory figures of three exponential payments",
            "closed forms; the simulated level within four standard errors",
        )
        .near("solvency capital requirement", figures.scr().value, scr, 1e-12)
        .near("risk margin", margin, 0.06 * scr * 2.0, 1e-12)
        .near("risk margin from 2027", amended, 0.0475 * scr * (3.0 + 2.0 * 0.96 + 0.96 * 0.96) / 3.0, 1e-12)
        .near(
            "confidence level",
            level.value,
            1.0 - (-value).exp() * (1.0 + value + value * value / 2.0),
            4.0 * level.error,
        );

    // 0.96¹⁷ is the first power below the floor of a half.
    let discounts: Vec<f64> = (1..=30).map(|year| 1.02_f64.powi(-year)).collect();
    let annuity = |ratio: f64, years: i32| (1.0 - ratio.powi(years)) / (1.0 - ratio) / 1.02;
    let floored = annuity(0.96 / 1.02, 17) + 0.5 * (annuity(1.0 / 1.02, 30) - annuity(1.0 / 1.02, 17));
    checks
        .group("The risk margin on a requirement of 1 for 30 years, at 2% interest", "geometric series")
        .near(
            "rule of 2015",
            RiskMargin::default().of([1.0; 30], &discounts)?,
            0.06 * annuity(1.0 / 1.02, 30),
            1e-12,
        )
        .near("rule from 2027", RiskMargin::from_2027().of([1.0; 30], &discounts)?, 0.0475 * floored, 1e-12);
    Ok(())
}
