mod large_exposure;

use anyhow::{Context, Result, anyhow};
use qmc_core::{normal, random::Streams};
use reserving::{
    Average, Backtest, Bootstrap, ChainLadder, Curve, ExposureMethod, Fit, Month, Score, SigmaFill, Tail,
    Triangle, TriangleReader,
};

use super::Checks;

pub(super) const TAYLOR_ASHE: &str = "crates/cli/samples/taylor-ashe.csv";
pub(super) const RAA: &str = "crates/cli/samples/raa.csv";
const MERZ_WUTHRICH: &str = "xtask/data/merz-wuthrich-2008.csv";

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    published(checks)?;
    options(checks)?;
    averages(checks)?;
    run_off(checks)?;
    bootstrap(checks)?;
    exposure_methods(checks)?;
    assumptions(checks)?;
    large_exposure::checks(checks)
}

pub(super) fn triangle(path: &str) -> Result<Triangle> {
    let text = crate::shell::read(path)?;
    let portfolio =
        TriangleReader::default().read(&tables::Reader::default().read(path, text.as_bytes())?)?;
    let segment = portfolio.segments().first().context("the sample has no segment")?;
    segment.triangle().cloned().map_err(|cause| anyhow!("{cause}"))
}

fn fit(path: &str) -> Result<Fit> {
    Ok(ChainLadder::default().fit(&triangle(path)?)?)
}

/// An error that the triangle should allow. If it does not, the check misses.
fn known(error: Option<f64>) -> f64 {
    error.unwrap_or(f64::NAN)
}

fn published(checks: &mut Checks) -> Result<()> {
    let total = *fit(TAYLOR_ASHE)?.total();
    checks
        .group(
            "Chain ladder on Taylor and Ashe's triangle",
            "Mack (1993); last digits from R ChainLadder 0.2.21",
        )
        .near("reserve", total.reserve(), 18_680_856.0, 0.5)
        .near("standard error", known(total.se()), 2_447_095.0, 0.5);
    let total = *fit(RAA)?.total();
    checks
        .group("Chain ladder on the RAA triangle", "Mack (1994)")
        .near("reserve", total.reserve(), 52_135.0, 0.5)
        .near("standard error", known(total.se()), 26_909.0, 0.5);
    let total = *fit(MERZ_WUTHRICH)?.total();
    checks
        .group("The one-year error on Merz and Wüthrich's (2008) triangle", "R ChainLadder 0.2.21")
        .near("reserve", total.reserve(), 2_237_826.107, 5e-4)
        .near("standard error", known(total.se()), 108_401.387_5, 5e-5)
        .near("one-year standard error", known(total.one_year_se()), 81_080.546_79, 5e-6);
    Ok(())
}

fn options(checks: &mut Checks) -> Result<()> {
    let (raa, taylor_ashe, plain) = (triangle(RAA)?, triangle(TAYLOR_ASHE)?, ChainLadder::default);
    let group = checks
        .group("Options of the chain ladder", "R ChainLadder 0.2.21; for inverse power, chainladder 0.10");
    for (name, method, triangle, se) in [
        ("RAA, log-linear sigma", plain().with_sigma_fill(SigmaFill::LogLinear), &raa, 26_880.740),
        ("RAA, tail of 1.05", plain().with_tail(Tail::Factor(1.05)), &raa, 28_669.914),
        ("Taylor-Ashe, exponential tail", plain().with_tail(Tail::Exponential), &taylor_ashe, 2_566_247.626),
        (
            "Taylor-Ashe, inverse-power tail",
            plain().with_tail(Tail::InversePower),
            &taylor_ashe,
            3_943_387.506,
        ),
    ] {
        group.near(format!("{name}: standard error"), known(method.fit(triangle)?.total().se()), se, 5e-4);
    }
    Ok(())
}

fn averages(checks: &mut Checks) -> Result<()> {
    let triangle = Triangle::from_rows([vec![10.0, 30.0], vec![20.0, 40.0], vec![40.0, 40.0], vec![50.0]])?;
    let plain = ChainLadder::default;
    let group =
        checks.group("The factor of 10 to 30, 20 to 40 and 40 to 40", "the definitions, worked out exactly");
    for (name, method, factor) in [
        ("by volume", plain(), 11.0 / 7.0),
        ("simple average", plain().with_average(Average::Simple), 2.0),
        ("regression", plain().with_average(Average::Regression), 9.0 / 7.0),
        ("the latest two", plain().with_periods(2), 4.0 / 3.0),
        ("without the second", plain().with_exclusion(triangle.origins()[1].start(), 12), 1.4),
    ] {
        group.near(name, method.fit(&triangle)?.factors()[0], factor, 1e-15);
    }
    Ok(())
}

fn run_off(checks: &mut Checks) -> Result<()> {
    let taylor_ashe = fit(TAYLOR_ASHE)?;
    let errors = taylor_ashe.run_off().errors().context("there are no errors")?;
    checks
        .group("The run-off of Taylor and Ashe's triangle", "the years must add up to Mack's (1993) figures")
        .near("sum of the payments", taylor_ashe.run_off().total(), 18_680_856.0, 0.5)
        .near("root of the summed variances", errors.iter().copied().fold(0.0, f64::hypot), 2_447_095.0, 0.5);
    let doubling = Triangle::from_rows([vec![10.0, 20.0, 40.0], vec![10.0, 20.0], vec![10.0]])?;
    let discounted = ChainLadder::default().fit(&doubling)?.discounted_run_off(&Curve::flat(0.21)?)?;
    checks.group("Payments of 30 and 20, at mid-year", "worked out exactly").near(
        "present value at 21%",
        discounted.total(),
        30.0 / 1.1 + 20.0 / 1.331,
        1e-12,
    );
    Ok(())
}

fn bootstrap(checks: &mut Checks) -> Result<()> {
    let simulated = Bootstrap::default().with_simulations(200_000).run(&fit(TAYLOR_ASHE)?)?;
    let source =
        "the over-dispersed Poisson GLM and its delta-method error, which the bootstrap exceeds a little";
    checks
        .group("The bootstrap of Taylor and Ashe's triangle", source)
        .near("scale", simulated.scale(), 52_601.0, 0.5)
        .near("mean", simulated.sample().mean().value, 18_680_856.0, 0.015 * 18_680_856.0)
        .near("standard deviation", simulated.sample().sd(), 2_945_646.0, 0.03 * 2_945_646.0);
    Ok(())
}

fn exposure_methods(checks: &mut Checks) -> Result<()> {
    let triangle = Triangle::from_rows([vec![20.0, 40.0, 80.0], vec![30.0, 60.0], vec![0.0]])?;
    let fit = ChainLadder::default().fit(&triangle.with_exposures([100.0, 100.0, 200.0])?)?;
    let group =
        checks.group("Exposure methods, where every factor is 2", "the definitions, worked out exactly");
    for (name, method, reserve) in [
        ("Bornhuetter-Ferguson at 50%", ExposureMethod::bornhuetter_ferguson(0.5), 100.0),
        ("Cape Cod", ExposureMethod::cape_cod(), 140.0),
        ("Benktander at 50%", ExposureMethod::benktander(Some(0.5)), 98.75),
    ] {
        group.near(name, method.apply(&fit)?.total().reserve(), reserve, 1e-12);
    }
    Ok(())
}

fn assumptions(checks: &mut Checks) -> Result<()> {
    let diagnostics = fit(RAA)?.diagnostics();
    let (calendar, correlation) =
        diagnostics.calendar().zip(diagnostics.correlation()).context("no tests")?;
    checks
        .group(
            "Tests of the assumptions on the RAA triangle",
            "Mack (1994); last digits from R ChainLadder 0.2.21",
        )
        .near("calendar statistic", calendar.statistic(), 14.0, 0.0)
        .near("its p-value", calendar.p_value(), 0.572_742_7, 5e-8)
        .near("correlation statistic", correlation.statistic(), 0.069_557_8, 5e-8)
        .near("its p-value", correlation.p_value(), 0.712_824_5, 5e-8);

    let score = |seed| {
        let mut stream = Streams::new(seed).stream(0);
        let row = |_| [1000.0, 2000.0 + 60.0 * normal::quantile(stream.uniform())];
        let square = Triangle::from_rows((0..100).map(row))?;
        Ok(Score::new(&ChainLadder::default().fit(&square.cut(Month::new(100, 12)?)?)?, &square)?)
    };
    let backtest = Backtest::new((0..4000).map(score).collect::<Result<Vec<_>>>()?);
    checks
        .group(
            "A backtest of 4,000 squares that obey Mack's model",
            "the level, within four binomial standard errors",
        )
        .near("coverage of the 90% interval", known(backtest.coverage(0.9)), 0.9, 0.019);
    Ok(())
}
