//! The uncertain models against plain sums over beliefs and direct searches.

use std::f64::consts::PI;

use anyhow::Result;
use control::{
    DividendModel, DividendSolver, ForwardBackward, UncertainModel, UncertainProcess, UncertainReserve,
};
use qmc_core::{normal, roots};

use super::one_region::{DISCOUNT, DRIFT, VOLATILITY};
use crate::validate::Checks;

const START: f64 = 2.0;
const INTEREST: f64 = 0.03;

/// The terms of a midpoint sum, and the error that is allowed beside one.
const TERMS: u32 = 20_000;
const SUMMED: f64 = 1e-6;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    let noise = UncertainProcess::liu(0.5)?.plus(UncertainProcess::v_jump(0.4, 0.2, 0.6)?);
    let base = DividendModel::new(DRIFT, VOLATILITY, DISCOUNT)?;
    checks
        .group("Uncertain processes", "the moments of their definitions")
        .near(
            "variance of a Liu process",
            UncertainProcess::liu(1.0)?.expectation(|c| c * c)?.value,
            1.0,
            1e-9,
        )
        .near("mean with V-jumps", noise.mean_slope(), over_beliefs(|drift| drift - DRIFT), SUMMED);
    barriers(checks, &UncertainModel::new(base.clone(), noise.clone())?)?;
    let earning = base.with_interest(INTEREST);
    reserve(checks, &UncertainModel::new(earning.clone(), noise.clone())?)?;
    plan(checks, &UncertainModel::new(earning.with_tax(0.2).with_fixed_cost(0.5), noise)?)
}

fn barriers(checks: &mut Checks, model: &UncertainModel) -> Result<()> {
    let solved =
        |model| Ok::<_, control::Error>(DividendSolver::default().solve(&model, [START])?.values()[0].value);
    let best_at = |drift: f64| roots::minimum(|barrier| -barrier_value(drift, barrier), START, 10.0);
    let expected = |barrier: f64| over_beliefs(|drift| barrier_value(drift, barrier));
    let searched = roots::minimum(|barrier| -expected(barrier), START, 10.0)?;
    let best = model.best_barrier(START)?;
    checks
        .group("Barriers under uncertainty", "the barrier's formula, summed over 20,000 beliefs and searched")
        .near(
            "best value at a belief of 0.9",
            solved(model.at_belief(0.9)?)?,
            -best_at(drift_at(0.9))?.value,
            1e-9,
        )
        .near("best value at the mean drift", solved(model.at_mean_drift())?, -best_at(1.22)?.value, 1e-9)
        .near(
            "expected value of a barrier at 5",
            model.barrier_value(5.0, START)?.value,
            expected(5.0),
            SUMMED,
        )
        .near("best barrier", best.level.value, searched.location.value, 1e-5)
        .near("its expected value", best.value.value, -searched.value, SUMMED);
    Ok(())
}

fn reserve(checks: &mut Checks, model: &UncertainModel) -> Result<()> {
    const TIME: f64 = 2.0;
    let accrued = |rate: f64| TIME * mean(|share| (rate * share * TIME).exp());
    let (growth, deviation) = (accrued(INTEREST), VOLATILITY * accrued(2.0 * INTEREST).sqrt());
    let path = |drift: f64| START * (INTEREST * TIME).exp() + drift * growth;
    let in_debt = over_beliefs(|drift| normal::cdf(-path(drift) / deviation));
    let reserve = UncertainReserve::new(model, START, 1.0, TIME)?;
    checks
        .group("The uncertain reserve after 2 years", "sums over 20,000 times and as many beliefs")
        .near("α-path at 0.9", reserve.alpha_path(0.9)?, path(drift_at(0.9)), SUMMED)
        .near("mean", reserve.mean(), over_beliefs(path), SUMMED)
        .near("chance of being below 0", reserve.chance_at_most(0.0)?.value, in_debt, SUMMED);
    Ok(())
}

/// With one payment, after 1 year of 3. The mean surplus is stepped forwards under any retention and payment.
fn plan(checks: &mut Checks, model: &UncertainModel) -> Result<()> {
    const STEPS: u32 = 3000;
    let plan = ForwardBackward::new(3.0, [1.0])?.with_terminal_weight(0.9).solve(model, START)?;
    let step = 3.0 / f64::from(STEPS);
    let retentions = (0..STEPS).map(|index| plan.retention((f64::from(index) + 0.5) * step));
    let retentions = retentions.collect::<Result<Vec<_>, _>>()?;
    let objective = |scale: f64, payment: f64| {
        let (mut surplus, mut penalty) = (START, (0.8 * payment - 0.5).powi(2));
        for (index, retention) in (0..).zip(retentions.iter().map(|retention| scale * retention)) {
            surplus -= if index == STEPS / 3 { payment } else { 0.0 };
            surplus =
                surplus * (INTEREST * step).exp() + 1.22 * retention * step * (0.5 * INTEREST * step).exp();
            penalty += 0.5 * retention * retention * step;
        }
        0.9 * (-3.0 * DISCOUNT).exp() * surplus + (-DISCOUNT).exp() * payment - penalty
    };
    let payment = roots::minimum(|payment| -objective(1.0, payment), 0.0, 5.0)?;
    let scale = roots::minimum(|scale| -objective(scale, payment.location.value), 0.5, 1.1)?;
    checks
        .group(
            "The forward-backward plan",
            "a direct search, with the mean surplus taken through 3,000 steps",
        )
        .near("payment", plan.payments()[0], payment.location.value, 1e-5)
        .near("best multiple of its retention", 1.0, scale.location.value, 1e-5)
        .near("objective", plan.objective().value, -scale.value, SUMMED);
    Ok(())
}

/// With 0.5 of a Liu process, and 0.4 of a V-jump process that is level from 0.2 to 0.6.
fn drift_at(belief: f64) -> f64 {
    let jump = match belief {
        ..0.2 => belief / 0.4,
        ..0.6 => 0.5,
        _ => 0.5 + (belief - 0.6) / 0.8,
    };
    DRIFT + 0.5 * 3_f64.sqrt() / PI * (belief / (1.0 - belief)).ln() + 0.4 * jump
}

/// From the start, which is below the barrier.
fn barrier_value(drift: f64, barrier: f64) -> f64 {
    let variance = VOLATILITY * VOLATILITY;
    let root = (drift * drift + 2.0 * DISCOUNT * variance).sqrt();
    let (up, down) = ((root - drift) / variance, (-root - drift) / variance);
    ((up * START).exp() - (down * START).exp()) / (up * (up * barrier).exp() - down * (down * barrier).exp())
}

/// The mean of a function of the drift. The beliefs crowd towards 0 and 1, where the drift has no bound.
fn over_beliefs(quantity: impl Fn(f64) -> f64) -> f64 {
    mean(|share| 6.0 * share * (1.0 - share) * quantity(drift_at(share * share * (3.0 - 2.0 * share))))
}

/// The midpoint rule from 0 to 1.
fn mean(function: impl Fn(f64) -> f64) -> f64 {
    (0..TERMS).map(|index| function((f64::from(index) + 0.5) / f64::from(TERMS))).sum::<f64>()
        / f64::from(TERMS)
}
