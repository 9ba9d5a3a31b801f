//! Penalties at ruin that are hard to integrate.
//!
//! With no surplus, reinsurance or discount, the deficit has the density λ·P(Y > y)/c. After exponential claims it is
//! exponential from any surplus.

use control::Treaty::{ExcessOfLoss, Proportional};
use control::{
    Distribution, Error, Estimate, ReinsuranceModel, ReinsuranceReplay, ReinsuranceSolution,
    ReinsuranceSolver, Treaty, Warning,
};

use crate::Outcome;
use crate::support::exponential;

fn model(claim: Distribution, treaty: Treaty, penalty: fn(f64) -> f64) -> ReinsuranceModel<'static> {
    ReinsuranceModel::new(1.0, claim, treaty, 0.5, 0.7)
        .unwrap()
        .with_penalty(move |_, deficit| penalty(deficit))
}

fn solve(model: &ReinsuranceModel<'_>, surplus: f64) -> Result<ReinsuranceSolution, Error> {
    ReinsuranceSolver::default().solve(model, [surplus])
}

#[track_caller]
fn assert_covers(found: Estimate, exact: f64) {
    assert!((found.value - exact).abs() <= found.error, "{found} misses {exact}");
}

/// The value without reinsurance, for a penalty with this `mean` under the unit exponential distribution.
#[track_caller]
fn assert_mean(penalty: fn(f64) -> f64, mean: f64) {
    let solution = solve(&model(exponential(1.0), Proportional, penalty), 1.0).unwrap();
    assert_covers(solution.without_reinsurance()[0], mean * (-1.0_f64 / 3.0).exp() / 1.5);
}

#[test]
fn a_penalty_that_only_just_has_a_mean_is_finite() -> Outcome {
    assert_mean(|y| (0.98 * y).exp(), 50.0);
    assert_mean(|y| (0.999 * y).exp_m1(), 999.0);
    // For Pareto claims of shape α, the deficit from no surplus is Pareto of shape α − 1.
    let heavy = model(Distribution::pareto(3.2, 1.0)?, Proportional, |y| y * y);
    assert_covers(solve(&heavy, 0.0)?.without_reinsurance()[0], 2.0 / (1.2 * 0.2) / 1.5);
    let hopeless = model(Distribution::pareto(3.01, 1.0)?, Proportional, |y| y * y);
    assert!(matches!(solve(&hopeless, 0.0), Err(Error::NoGrid { .. })));
    let heavier = model(Distribution::pareto(2.05, 1.0)?, Proportional, |y| y * y).with_discount(0.1);
    assert_eq!(solve(&heavier, 0.0)?.warnings(), [Warning::FreeExit]);
    Ok(())
}

#[test]
fn a_penalty_that_only_just_has_no_mean_is_infinite() -> Outcome {
    for model in [
        model(exponential(1.0), Proportional, f64::exp_m1),
        model(Distribution::pareto(2.0, 1.0)?, Proportional, |y| y * y).with_discount(0.1),
        model(Distribution::pareto(3.0, 1.0)?, Proportional, |y| y * y),
    ] {
        assert_eq!(solve(&model, 0.0)?.warnings(), [Warning::InfiniteWithoutReinsurance, Warning::FreeExit]);
    }
    Ok(())
}

#[test]
fn a_vast_penalty_on_a_remote_deficit_counts() {
    assert_mean(|y| 1.0 + 1e12 * (y - 30.0).max(0.0), 1.0 + 1e12 * (-30.0_f64).exp());
}

#[test]
fn a_formula_may_overflow_where_nothing_matters() {
    assert_mean(|y| y * (2.0 * y).exp() / (2.0 * y).exp(), 1.0);
}

#[test]
fn a_step_in_the_penalty_is_found() -> Outcome {
    assert_mean(|y| f64::from(y > 2.0), (-2.0_f64).exp());
    for treaty in [Proportional, ExcessOfLoss] {
        let model = model(exponential(1.0), treaty, |y| if y > 0.3 { 3.0 } else { 1.0 }).with_discount(0.05);
        let solution = solve(&model, 0.5)?;
        let replayed =
            ReinsuranceReplay::default().with_paths(20_000).run(&model, solution.policy(), [0.5])?[0];
        assert_covers(Estimate::new(replayed.value, 4.0 * replayed.error), solution.values()[0].value);
    }
    Ok(())
}

#[test]
fn a_step_in_the_surplus_is_found() -> Outcome {
    // From no surplus, the surplus before ruin has the same density as the deficit.
    for level in [0.3, 1.0, 1.7, 2.9] {
        let model =
            model(exponential(1.0), Proportional, |_| 0.0).with_penalty(move |x, _| f64::from(x > level));
        assert_covers(solve(&model, 0.0)?.without_reinsurance()[0], (-level).exp() / 1.5);
    }
    Ok(())
}

#[test]
fn a_penalty_that_cannot_be_integrated_is_named() {
    let noise = model(exponential(1.0), Proportional, |y| 1.0 + (1e9 * y).sin());
    assert!(solve(&noise, 1.0).is_err_and(|error| error.to_string().contains("`penalty`")));
}
