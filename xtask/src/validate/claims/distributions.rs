use std::f64::consts::{E, LN_2, TAU};

use anyhow::Result;
use claims::{Distribution, Family, Fitting, RiskMeasure};

use super::Checks;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    let (gamma, beta) = (Distribution::gamma(0.05, 1.0)?, Distribution::beta(300.0, 500.0)?);
    checks
        .group("Quantiles far into the tails", "bisection in 60-digit arithmetic (mpmath)")
        .near("gamma(0.05), 1e-12 below", gamma.quantile(1e-12), 5.844_632_057_286_676e-241, 6e-253)
        .near("gamma(0.05), 1e-100 above", gamma.inverse_survival(1e-100), 222.152_187_244_933_26, 2e-10)
        .near("beta(300, 500), 1e-12 below", beta.quantile(1e-12), 0.261_313_564_128_003_6, 3e-13);

    let claim = Distribution::pareto(2.0, 1.0)?;
    checks
        .group("A Pareto(2, 1) claim", "closed forms")
        .near("value at risk at 99%", RiskMeasure::value_at_risk(0.99)?.of(&claim), 9.0, 1e-12)
        .near("expected shortfall at 99%", RiskMeasure::expected_shortfall(0.99)?.of(&claim), 19.0, 1e-12)
        .near("mean square of the layer 2 xs 1", claim.layer(1.0, 2.0)?.moment(2)?, 4f64.ln() - 1.0, 1e-11);

    let amounts = [0.2, 0.5, 0.9, 1.3, 2.1, 3.4, 6.0, 11.5, 27.0, 80.0];
    let group =
        checks.group("Maximum likelihood on ten amounts", "the likelihood equations, solved independently");
    for (family, shape) in
        [(Family::Gamma, 0.455_828), (Family::Weibull, 0.581_327), (Family::Pareto, 0.854_747)]
    {
        group.near(
            format!("{family:?} shape"),
            Fitting::new(family).fit(amounts)?.parameters()[0].1,
            shape,
            5e-7,
        );
    }
    let group = checks.group("Maximum likelihood on the amounts 1 and 4", "closed forms");
    for (family, parameter, exact) in [
        (Family::Exponential, 0, 2.5),
        (Family::Lognormal, 1, LN_2),
        (Family::SinglePareto, 0, 1.0 / LN_2),
        (Family::Normal, 1, 1.5),
    ] {
        let (name, value) = Fitting::new(family).fit([1.0, 4.0])?.parameters()[parameter];
        group.near(format!("{family:?} {name}"), value, exact, 1e-14);
    }
    premiums(checks)
}

fn premiums(checks: &mut Checks) -> Result<()> {
    let (exponential, uniform) = (Distribution::exponential(1.0)?, Distribution::uniform(0.0, 2.0)?);
    let group = checks
        .group("The stop-loss premium above 1 of each family", "the survival function, integrated by hand");
    for (name, law, exact) in [
        ("exponential(1)", exponential.clone(), 1.0 / E),
        ("gamma(2, 1)", Distribution::gamma(2.0, 1.0)?, 3.0 / E),
        ("Weibull(0.5, 1)", Distribution::weibull(0.5, 1.0)?, 4.0 / E),
        ("lognormal(0, 1)", Distribution::lognormal(0.0, 1.0)?, E.sqrt() * 0.841_344_746_068_542_9 - 0.5),
        ("Pareto(3, 1)", Distribution::pareto(3.0, 1.0)?, 0.125),
        ("single-parameter Pareto(2, 0.5)", Distribution::single_pareto(2.0, 0.5)?, 0.25),
        ("uniform(0, 2)", uniform.clone(), 0.25),
        ("normal(1, 2)", Distribution::normal(1.0, 2.0)?, 2.0 / TAU.sqrt()),
        ("twice beta(2, 1)", Distribution::beta(2.0, 1.0)?.scaled(2.0)?, 5.0 / 12.0),
        ("0, 2 or 5, equally likely", Distribution::empirical([0.0, 2.0, 5.0])?, 5.0 / 3.0),
        (
            "half exponential, half uniform",
            Distribution::mixture([0.5, 0.5], [exponential, uniform])?,
            0.5 / E + 0.125,
        ),
    ] {
        group.near(name, law.stop_loss(1.0), exact, 1e-13);
    }
    Ok(())
}
