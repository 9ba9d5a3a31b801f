use anyhow::{Context, Result};
use control::{InvestmentModel, InvestmentReplay, InvestmentSolver, NoTradeBand};

use crate::validate::Checks;

/// Table 1 of Thonhauser (2013): μ, σ, a and b, and the costs K and k.
const MARKET: [f64; 4] = [0.1, 0.4, 0.15, 0.25];
const COSTS: [f64; 2] = [0.1, 0.02];

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    let source = "Thonhauser (2013), which misprints the first as 0.304";
    let group = checks.group("Browne's position if trades are free", source);
    let calm = [([0.3, 0.4, 0.2, 0.4], 0.3028), ([0.3, 0.4, 0.2, 0.6], 0.1415)];
    for ([drift, volatility, a, b], printed) in
        calm.into_iter().chain([([0.3, 0.8, 0.2, 0.4], 1.0), ([0.3, 0.8, 0.2, 0.6], 0.507), (MARKET, 1.067)])
    {
        let position = InvestmentModel::new(drift, volatility, a, b, COSTS[0])?.frictionless().position;
        group.near(format!("σ = {volatility}, b = {b}"), position, printed, 5e-4);
    }

    let model = InvestmentModel::new(MARKET[0], MARKET[1], MARKET[2], MARKET[3], COSTS[0])?
        .with_proportional_cost(COSTS[1]);
    let band = model.band()?.context("there is no band")?;
    six_equations(checks, band);

    let solution = InvestmentSolver::default().solve(&model, [1.0], [0.0, 4.0])?;
    let target =
        |position| Ok::<_, control::Error>(solution.policy().trade_to(4.0, position)?.unwrap_or(f64::NAN));
    checks
        .group("The grid's trades at a surplus of 4", "the band, within 3% of Browne's position")
        .near("buy up to", target(0.0)?, band.buy_to, 0.032)
        .near("sell down to", target(3.0)?, band.sell_to, 0.032);

    let once = InvestmentSolver::default().with_max_trades(1).solve(&model, [1.0], [0.0])?;
    let never = InvestmentSolver::default().with_max_trades(0).solve(&model, [1.0], [4.0])?;
    let group =
        checks.group("Survival from a surplus of 1", "10,000 replayed paths, within four standard errors");
    for (name, solution, row) in [
        ("buying first", &solution, 0),
        ("selling first", &solution, 1),
        ("one trade at most", &once, 0),
        ("holding 4 for ever", &never, 0),
    ] {
        let (surplus, position) = solution.starts()[row];
        let replayed = InvestmentReplay::default().run(&model, solution.policy(), [surplus], [position])?[0];
        group.near(name, solution.values()[row].value, replayed.value, 4.0 * replayed.error);
    }
    Ok(())
}

/// Starts from the first equation, G′ = −gk at the buying edge, and follows G through the band.
fn six_equations(checks: &mut Checks, band: NoTradeBand) {
    let ([drift, volatility, a, b], [fixed, share], g) = (MARKET, COSTS, band.exponent);
    let bend = |position: f64, slope: f64| {
        let rate = slope - g;
        (2.0 * g * drift - (g * volatility).powi(2) - 2.0 * a * position * rate) / (b * position).powi(2)
            - rate * rate
    };
    let (mut position, mut height, mut slope) = (band.buy_below, 0.0, -g * share);
    let [bought, sold, edge] = [band.buy_to, band.sell_to, band.sell_above].map(|end| {
        let step = (end - position) / 20_000.0;
        for _ in 0..20_000 {
            let middle = slope + 0.5 * step * bend(position, slope);
            (position, height, slope) =
                (position + step, height + step * middle, slope + step * bend(position + 0.5 * step, middle));
        }
        (height, slope)
    });
    checks
        .group("The band far from ruin", "its six equations, with G integrated numerically from the first")
        .near("G′ at the buying target", bought.1, -g * share, 1e-6)
        .near("G′ at the selling target", sold.1, g * share, 1e-6)
        .near("G′ at the selling edge", edge.1, g * share, 1e-6)
        .near("gain of a purchase", -bought.0, g * (fixed + share * (band.buy_to - band.buy_below)), 1e-6)
        .near(
            "gain of a sale",
            edge.0 - sold.0,
            g * (fixed + share * (band.sell_above - band.sell_to)),
            1e-6,
        );
}
