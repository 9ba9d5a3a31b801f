use anyhow::{Context, Result};
use claims::{Distribution, GerberShiu, Nystrom, Surplus};
use control::Treaty::{ExcessOfLoss, Proportional};
use control::{ReinsuranceModel, ReinsuranceReplay, ReinsuranceSolver};

use crate::validate::Checks;

fn steep(surplus: f64, deficit: f64) -> f64 {
    ((surplus + 0.5) * (deficit + 1.0).powi(2)).min(1e10)
}

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    let model = |claim, treaty| ReinsuranceModel::new(1.0, claim, treaty, 0.5, 0.7);
    let exponential = model(Distribution::exponential(1.0)?, Proportional)?;
    let group = checks.group("The share kept far from ruin", "Preischl (2019), below eq. (3.8)");
    for (discount, printed) in [(0.05, 0.3275), (0.1, 0.2423)] {
        let far =
            exponential.clone().with_discount(discount).asymptote()?.context("there is no asymptote")?;
        group.near(format!("discount of {discount}"), far.retention, printed, 5e-5);
    }

    let pareto = |shape: f64, treaty| -> Result<_> { Ok(model(Distribution::pareto(shape, 1.0)?, treaty)?) };
    let examples = [
        ("exponential", exponential.clone().with_discount(0.05), 0.2969),
        ("exponential, steep penalty", exponential.with_discount(0.1).with_penalty(steep), 0.2508),
        ("Pareto(2)", pareto(2.0, Proportional)?.with_discount(0.05), 0.3059),
        (
            "Pareto(3), steep penalty",
            pareto(3.0, Proportional)?.with_discount(0.1).with_penalty(steep),
            0.1580,
        ),
        (
            "Pareto(3), excess of loss",
            pareto(3.0, ExcessOfLoss)?.with_discount(0.1).with_penalty(|x, y| x + y + 10.0),
            0.2506,
        ),
    ];
    let source = "the examples of Preischl (2019), section 3.4, which prints no values: a separate solver within 0.1%, and \
                  40,000 replayed paths within four standard errors";
    let group = checks.group("The best reinsurance from a surplus of 1", source);
    for (name, model, reference) in examples {
        let solution = ReinsuranceSolver::default().solve(&model, [1.0, 30.0])?;
        let replayed =
            ReinsuranceReplay::default().with_paths(40_000).run(&model, solution.policy(), [1.0])?[0];
        let value = solution.values()[0].value;
        group.near(name, value, reference, 1e-3 * reference).near(
            "  replayed",
            value,
            replayed.value,
            4.0 * replayed.error,
        );
    }

    let group = checks.group(
        "The value without reinsurance, from a surplus of 5",
        "Nyström's method in `claims`, within our stated error",
    );
    for (name, claim, discount) in [
        ("Weibull(0.7), discounted", Distribution::weibull(0.7, 1.0)?, 0.05),
        ("Pareto(3)", Distribution::pareto(3.0, 2.0)?, 0.0),
    ] {
        let penalty = |surplus: f64, deficit: f64| 1.0 + (surplus + deficit).sqrt();
        let process = Surplus::new(1.5 * claim.mean(), Distribution::exponential(1.0)?, claim.clone())?;
        let problem = GerberShiu::new(process).with_discount(discount).with_penalty(penalty);
        let model = model(claim, ExcessOfLoss)?.with_discount(discount).with_penalty(penalty);
        let found = ReinsuranceSolver::default().solve(&model, [5.0])?.without_reinsurance()[0];
        group.near(
            name,
            found.value,
            Nystrom::default().with_tolerance(1e-6).solve(&problem, [5.0])?.values()[0].value,
            found.error,
        );
    }
    Ok(())
}
