use anyhow::Result;
use claims::{Aggregation, Compound, Convolution, Count, DelayedPayments, Distribution};
use qmc_core::{Sample, random::Streams};
use rand::RngExt;

use super::Checks;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    let geometric = Compound::new(Count::negative_binomial(4.0, 1.0)?, Distribution::exponential(2.0)?)?;
    let quantile = 10.0 * 160_f64.ln();
    let group =
        checks.group("A geometric count of exponential claims", "the closed form P(S > x) = 0.8·exp(−x/10)");
    for (name, method) in [("FFT", Convolution::Fft), ("Panjer", Convolution::Panjer)] {
        let found = Aggregation::default()
            .with_levels([0.995])
            .with_retentions([30.0])
            .with_method(method)
            .run(&geometric)?;
        let risk = found.levels()[0];
        group
            .near(format!("value at risk at 99.5%, {name}"), risk.value_at_risk.value, quantile, 5e-5)
            .near(format!("expected shortfall, {name}"), risk.expected_shortfall.value, quantile + 10.0, 6e-5)
            .near(format!("premium above 30, {name}"), found.premiums()[0].value, 8.0 * (-3_f64).exp(), 4e-7);
    }

    let pair = Compound::new(Count::binomial(2, 0.5)?, Distribution::exponential(1.0)?)?;
    checks.group("A binomial count of exponential claims, two trials at ½", "the closed form").near(
        "premium above 3",
        Aggregation::default().with_retentions([3.0]).run(&pair)?.premiums()[0].value,
        1.75 * (-3_f64).exp(),
        9e-8,
    );

    let value_at_risk = |mean: f64, claim: Distribution, level: f64| -> Result<f64> {
        let found =
            Aggregation::default().with_levels([level]).run(&Compound::new(Count::poisson(mean)?, claim)?)?;
        Ok(found.levels()[0].value_at_risk.value)
    };
    let many = value_at_risk(1e5, Distribution::gamma(2.0, 1.0)?, 0.995)?;
    checks.group("100,000 gamma claims", "a series of gamma laws").near(
        "value at risk at 99.5%",
        many,
        201_998.983_25,
        0.2,
    );
    checks
        .group("Poisson sums with heavy tails", "inversion of the Laplace transform")
        .near(
            "100 lognormal(0, 2), 99.9%",
            value_at_risk(100.0, Distribution::lognormal(0.0, 2.0)?, 0.999)?,
            5_853.060_03,
            6e-3,
        )
        .near(
            "50 Pareto(1.5), 99.5%",
            value_at_risk(50.0, Distribution::pareto(1.5, 1.0)?, 0.995)?,
            561.882_884,
            6e-4,
        )
        .near(
            "10 Pareto(0.8), 99.5%",
            value_at_risk(10.0, Distribution::pareto(0.8, 1.0)?, 0.995)?,
            13_561.624_19,
            1.4e-2,
        );
    delayed(checks)
}

fn delayed(checks: &mut Checks) -> Result<()> {
    let renewal = Count::renewal(Distribution::gamma(4.0, 0.25)?, 200.0)?;
    let group = checks
        .group("Covariance of two periods' payments", "20,000 simulations, within four standard errors");
    for (name, count) in [
        ("negative binomial count", Count::negative_binomial(50.0, 10.0)?),
        ("mixed Poisson count", Count::mixed_poisson(50.0, Distribution::uniform(0.5, 1.5)?)?),
        ("renewal count", renewal),
    ] {
        let flow = DelayedPayments::new(count, [0.6, 0.4], [Distribution::gamma(3.0, 1.0)?])?;
        let (means, mut stream) = (flow.means(), Streams::new(0).stream(0));
        let product = |paid: Vec<f64>| (paid[0] - means[0]) * (paid[1] - means[1]);
        let simulated = Sample::new((0..20_000).map(|_| product(stream.sample(&flow))).collect())?.mean();
        group.near(name, flow.covariance()[[0, 1]], simulated.value, 4.0 * simulated.error);
    }
    Ok(())
}
