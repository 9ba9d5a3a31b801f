use anyhow::Result;
use claims::{Count, DelayedPayments, Distribution};
use qmc_core::normal;
use valuation::{
    ArGarch, Autoregressive, CashFlow, CompoundPoisson, CostOfCapital, Garch, Gaussian, Life, Lsm,
    NegativeMultinomial, Node, Tree,
};

use super::Checks;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    one_step(checks)?;
    large_exposure(checks)?;
    continuous_time(checks)?;
    least_squares(checks)?;
    distances(checks)
}

fn one_step(checks: &mut Checks) -> Result<()> {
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

/// Skewness, and the step of a count, fall as 1/√exposure beside the standard deviation.
fn large_exposure(checks: &mut Checks) -> Result<()> {
    let terms = CostOfCapital::default();
    let group = checks.group(
        "The exact margin over the large-exposure formula's",
        "Engler (2026), eq. (2.17); the ratio may differ from 1 by 0.8/√exposure",
    );
    let mut compare = |name: &str, exposure: f64, book: &dyn CashFlow| -> Result<()> {
        let ratio = terms.exact(book)?.margin() / terms.formula(book)?.margin();
        group.near(format!("{name}, exposure {exposure}"), ratio, 1.0, 0.8 / exposure.sqrt());
        Ok(())
    };
    let exposures = [1.0, 10.0, 100.0, 1000.0];
    for exposure in exposures {
        compare("negative multinomial", exposure, &NegativeMultinomial::new([3.0, 2.0], 2.0, exposure)?)?;
    }
    for exposure in exposures {
        compare("life", exposure, &Life::new(200 * exposure as u64, [0.01, 0.012, 0.014], 1.0, 0.0)?)?;
    }
    for exposure in exposures {
        let (count, claim) = (Count::poisson(10.0 * exposure)?, Distribution::gamma(2.0, 5.0)?);
        compare("delayed claims", exposure, &DelayedPayments::new(count, [0.5, 0.3, 0.2], [claim])?)?;
    }
    Ok(())
}

fn continuous_time(checks: &mut Checks) -> Result<()> {
    // For exponential claims of mean 1 at the rate λ, the requirement is R = ln(λ/h), and λ·E min(Z, R) = λ − h.
    let (terms, rate, hazard) = (CostOfCapital::default(), 3.0, -0.995_f64.ln());
    let limit = rate - hazard + (rate / hazard).ln() * 1.06_f64.ln();
    let group = checks.group(
        "A year of compound Poisson claims, reviewed ever more often",
        "the continuous-time limit in closed form; the value may differ by 0.3/steps",
    );
    let claims = |steps| CompoundPoisson::new(1, rate, Distribution::exponential(1.0)?, steps);
    for steps in [1, 12, 365, 10_000] {
        group.near(
            format!("steps a year: {steps}"),
            terms.exact(&claims(steps)?)?.value(),
            limit,
            0.3 / f64::from(steps),
        );
    }
    group.near("the formula", terms.formula(&claims(1)?)?.value(), limit, 1e-12);
    Ok(())
}

fn least_squares(checks: &mut Checks) -> Result<()> {
    let (terms, lsm) = (CostOfCapital::default(), Lsm::default().with_diagnostics(false));
    let covariance = ndarray::array![[100.0, 40.0, 12.0], [40.0, 64.0, 20.0], [12.0, 20.0, 25.0]];
    let models: [(&str, &dyn CashFlow, f64); 5] = [
        ("Gaussian", &Gaussian::new([100.0, 60.0, 30.0], &covariance, [])?, 0.002),
        ("autoregressive", &Autoregressive::new(4, 0.8, Distribution::weibull(1.5, 2.0)?, 10.0)?, 0.002),
        ("compound Poisson", &CompoundPoisson::new(2, 3.0, Distribution::exponential(1.0)?, 1)?, 0.002),
        ("life", &Life::new(1000, [0.016, 0.018, 0.019, 0.021, 0.023], 1.0, 0.0)?, 0.01),
        ("negative multinomial", &NegativeMultinomial::new([3.0, 2.0], 2.0, 100.0)?, 0.01),
    ];
    let group = checks
        .group("Margins by least-squares Monte Carlo", "the exact methods, within 0.2%, or 1% for counts");
    for (name, model, share) in models {
        let exact = terms.exact(model)?.margin();
        group.near(name, lsm.value(&terms, model)?.margin(), exact, share * exact);
    }

    let valued = terms.value(&ArGarch::new(6, 1.0, 1.0, Garch::new(1.0, 0.1, 0.1, 0.0, 0.1)?, 0.0)?)?;
    let group = checks
        .group("Six years of AR-GARCH payments", "quadrature on a grid of states, and the terms themselves");
    group.near("margin", valued.margin(), 3.028, 0.006).near("capital", valued.capital(), 16.20, 0.03);
    for (period, year) in valued.periods().iter().zip(1..).step_by(5) {
        let [defaults, earned] =
            [period.default_probability(), period.return_on_capital()].map(|found| found.unwrap_or(f64::NAN));
        group.near(format!("defaults on fresh paths, year {year}"), defaults, 0.005, 7e-4);
        group.near(format!("return on fresh paths, year {year}"), earned, 0.06, 4e-3);
    }
    Ok(())
}

fn distances(checks: &mut Checks) -> Result<()> {
    let second = |name: &str, parent: &str, probability, payment| {
        Node::new(name, probability, payment).with_parent(parent)
    };
    let late = Tree::new([
        Node::new("none", 1.0, 0.0),
        second("up", "none", 0.5, 1.0),
        second("down", "none", 0.5, -1.0),
    ])?;
    let hints = [Node::new("high", 0.5, 0.1), Node::new("low", 0.5, -0.1)];
    let early = Tree::new(
        hints.into_iter().chain([second("up", "high", 1.0, 1.0), second("down", "low", 1.0, -1.0)]),
    )?;
    checks
        .group(
            "Trees that pay alike but learn at different times",
            "Engler (2026), example (3.3) at n = 10, in closed form",
        )
        .near("Wasserstein, order 1", early.wasserstein(&late, 1.0)?, 0.1, 1e-10)
        .near(
            "adapted, order 1",
            early.adapted_wasserstein(&late, 1.0)?,
            (0.1 + 4.01_f64.sqrt()) / 2.0,
            1e-10,
        )
        .near("adapted, order 2", early.adapted_wasserstein(&late, 2.0)?, 2.01_f64.sqrt(), 1e-10);
    Ok(())
}
