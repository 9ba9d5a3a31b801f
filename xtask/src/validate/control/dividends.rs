use anyhow::{Context, Result};
use claims::Distribution;
use control::{
    DividendModel, DividendReplay, DividendSolution, DividendSolver, Problem, SkorokhodMap,
    StochasticVolatility,
};
use qmc_core::{Estimate, random::Streams};

use super::one_region::{DISCOUNT, DRIFT, Increasing, VOLATILITY, near_ruin};
use crate::validate::{Checks, checks::Group};

/// The initial surplus, which is below every boundary but for those of distress.
const START: f64 = 2.0;

/// The solver's promises: for a value as a share of it, and for a boundary as a share of the highest.
const VALUE: f64 = 2e-4;
const BOUNDARY: f64 = 0.01;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    let base = DividendModel::new(DRIFT, VOLATILITY, DISCOUNT)?;
    against_closed_forms(checks, &base)?;
    against_smooth_fit(checks, &base)?;
    against_replays(checks, &base)?;
    merton(checks, &base)?;
    skorokhod(checks)
}

fn against_closed_forms(checks: &mut Checks, base: &DividendModel) -> Result<()> {
    let source = "the closed forms of Engler (2026), chapter 5 and section 6.4, completed by smooth fit";
    let group = checks.group("Dividends on a grid, where there is a formula", source);
    for (name, model) in [
        ("barrier", base.clone()),
        ("bounded rate", base.clone().with_max_rate(0.8)),
        ("low distress level", base.clone().with_distress(2.0, 0.3)),
        ("two regions", base.clone().with_distress(6.0, 0.3)),
        ("high distress level", base.clone().with_distress(11.0, 0.3)),
    ] {
        let exact = DividendSolver::default().solve(&model, [START])?;
        compare(group, name, &model, exact.values()[0].value, &boundaries(&exact))?;
    }
    Ok(())
}

fn against_smooth_fit(checks: &mut Checks, base: &DividendModel) -> Result<()> {
    let source = "smooth fit on the increasing solution of the equation for waiting";
    let group = checks.group("Dividends on a grid, where there is one paying region", source);
    let (claim, large_claim) = (Distribution::exponential(1.0)?, Distribution::lognormal(0.0, 1.0)?);
    let without_volatility = DividendModel::new(DRIFT, 0.0, DISCOUNT)?.with_jumps(2.0, claim.clone());
    for (name, model, increasing) in [
        ("interest", base.clone().with_interest(0.04), Increasing::with_interest(0.04)),
        (
            "lognormal claims",
            base.clone().with_jumps(0.5, large_claim.clone()),
            Increasing::with_jumps(0.5, &large_claim)?,
        ),
        ("reinsurance", base.clone().with_reinsurance(true), Increasing::with_reinsurance()),
        ("no volatility", without_volatility, Increasing::without_volatility(2.0)),
    ] {
        let barrier = increasing.barrier()?;
        compare(group, name, &model, increasing.value(barrier, START), &[barrier])?;
    }

    let (plain, costly) = (Increasing::plain(), base.clone().with_fixed_cost(0.5));
    let lumps = plain.lumps(0.5)?;
    compare(group, "fixed cost", &costly, plain.value(lumps[1], START), &lumps)?;
    let boundary = plain.stopping(0.5)?;
    compare(
        group,
        "stopping",
        &costly.with_problem(Problem::Stopping),
        plain.value(boundary, START),
        &[boundary],
    )?;

    let [power, share] = near_ruin(1.0, &claim)?;
    let solution = DividendSolver::default()
        .solve(&base.clone().with_reinsurance(true).with_jumps(1.0, claim), [1.0, 2.0])?;
    let doubling = solution.values()[1].value / solution.values()[0].value;
    group.near("claims and reinsurance, power near ruin", doubling.log2(), power, VALUE).near(
        "claims and reinsurance, retention",
        solution.policy().action(1.0)?.retention,
        share,
        0.01,
    );
    Ok(())
}

fn against_replays(checks: &mut Checks, base: &DividendModel) -> Result<()> {
    let group = checks.group(
        "Dividend policies replayed on 10,000 paths",
        "the solver's value; four standard errors are allowed",
    );
    let (claim, reinsured) = (Distribution::gamma(2.0, 1.0)?, base.clone().with_reinsurance(true));
    let motion = StochasticVolatility::new(2.0, 1.0, 0.5)?.with_correlation(-0.5);
    for (name, model) in [
        ("two regions, with interest", base.clone().with_distress(6.0, 0.3).with_interest(0.01)),
        (
            "two bands without volatility",
            DividendModel::new(1.4, 0.0, DISCOUNT)?.with_jumps(10.0, claim.clone()),
        ),
        (
            "claims, reinsurance and costs",
            reinsured.clone().with_jumps(0.5, claim).with_fixed_cost(0.5).with_tax(0.2),
        ),
        ("bounded rate and reinsurance", reinsured.clone().with_max_rate(0.5)),
        ("consumption", reinsured.with_problem(Problem::Consumption { utility_power: 0.3 })),
        ("stochastic volatility", base.clone().with_stochastic_volatility(motion)),
    ] {
        let solution =
            DividendSolver::default().with_replay(DividendReplay::default()).solve(&model, [6.0])?;
        let replayed = solution.simulated().context("there was no replay")?[0];
        group.near(name, replayed.value, solution.values()[0].value, 4.0 * replayed.error);
    }
    Ok(())
}

/// Near ruin the best retention is far below 1, so that its bound costs nothing.
fn merton(checks: &mut Checks, base: &DividendModel) -> Result<()> {
    let model = base.clone().with_reinsurance(true).with_problem(Problem::Consumption { utility_power: 0.2 });
    let solution = DividendSolver::default().solve(&model, [1e-6, START])?;
    let (near, bound) = (solution.values()[0].value, model.consumption_bound(1e-6)?);
    checks
        .group("Consumption on a grid", "Merton's value, which has no bound on the retention")
        .near("near ruin, where they meet", near, bound, VALUE * bound)
        .at_most("from a surplus of 2", solution.values()[1].value, model.consumption_bound(START)?);
    Ok(())
}

/// A fair walk of n unit steps, held at its start, pays as much as its greatest height.
fn skorokhod(checks: &mut Checks) -> Result<()> {
    const STEPS: u32 = 100;
    let mut stream = Streams::new(0).stream(0);
    let paid = |_| {
        let walk = (0..STEPS).scan(0.0, |height, _| {
            *height += if stream.uniform() < 0.5 { 1.0 } else { -1.0 };
            Some(*height)
        });
        Ok(SkorokhodMap::new(walk.collect::<Vec<_>>(), 0.0)?.paid()[STEPS as usize - 1])
    };
    let found = Estimate::of_replicates(&(0..10_000).map(paid).collect::<Result<Vec<_>>>()?);
    let at_start: f64 = (1..=STEPS / 2).map(|pair| 1.0 - 0.5 / f64::from(pair)).product();
    let source = "the reflection principle: (n + ½)·P(the walk ends at 0) − ½, within four standard errors";
    let exact = (f64::from(STEPS) + 0.5) * at_start - 0.5;
    checks.group("Skorokhod's map of 10,000 walks of 100 steps", source).near(
        "mean paid",
        found.value,
        exact,
        4.0 * found.error,
    );
    Ok(())
}

/// Holds the grid's value and its boundaries against the exact ones.
fn compare(group: &mut Group, name: &str, model: &DividendModel, value: f64, exact: &[f64]) -> Result<()> {
    let solution = DividendSolver::default().with_closed_forms(false).solve(model, [START])?;
    let found = boundaries(&solution);
    let highest = exact.iter().copied().fold(0.0, f64::max);
    let misses = found.iter().zip(exact).map(|(found, exact)| (found - exact).abs() / highest);
    let worst = if found.len() == exact.len() { misses.fold(0.0, f64::max) } else { f64::INFINITY };
    group.near(format!("{name}, value"), solution.values()[0].value, value, VALUE * value);
    group.at_most(format!("{name}, worst boundary's share off"), worst, BOUNDARY);
    Ok(())
}

/// Any target, and then the finite ends of the regions.
fn boundaries(solution: &DividendSolution) -> Vec<f64> {
    let ends = solution.policy().pay_regions().iter().flat_map(|region| [region.start(), region.end()]);
    solution.policy().target().into_iter().chain(ends.filter(|end| end.is_finite())).collect()
}
