//! The figures are for μ = 1, σ = 2, c = 0.1 and x = 2, with 0.5 of a Liu process and 0.4 of a V-jump process with
//! r₁ = 0.2 and r₂ = 0.6. They were found by another program, and are good to their last digit.

use approx::assert_abs_diff_eq;
use control::{DividendModel, ForwardBackward, Problem, UncertainModel, UncertainProcess, UncertainReserve};

use crate::support::{assert_values, base, boundaries, exponential, solve};

fn noise() -> UncertainProcess {
    UncertainProcess::liu(0.5).unwrap().plus(UncertainProcess::v_jump(0.4, 0.2, 0.6).unwrap())
}

fn uncertain(model: DividendModel) -> UncertainModel {
    UncertainModel::new(model, noise()).unwrap()
}

#[test]
fn a_process_has_the_moments_of_its_definition() {
    assert_abs_diff_eq!(noise().expectation(|slope| slope).unwrap().value, 0.22, epsilon = 1e-11);
    let liu = UncertainProcess::liu(3.0).unwrap();
    assert_abs_diff_eq!(liu.expectation(|slope| slope).unwrap().value, 0.0, epsilon = 1e-11);
    assert_abs_diff_eq!(liu.expectation(|slope| slope * slope).unwrap().value, 9.0, epsilon = 1e-9);
}

#[test]
fn the_reserve_has_its_alpha_paths_and_its_chance_distribution() {
    let reserve = UncertainReserve::new(&uncertain(base().with_interest(0.03)), 2.0, 1.0, 2.0).unwrap();
    assert_abs_diff_eq!(reserve.alpha_path(0.9).unwrap(), 6.154_791, epsilon = 5e-7);
    assert_abs_diff_eq!(reserve.chance_at_most(0.0).unwrap().value, 0.070_590_4, epsilon = 5e-8);
    assert_abs_diff_eq!(
        UncertainReserve::new(&uncertain(base()), 2.0, 0.5, 2.0).unwrap().mean(),
        3.22,
        epsilon = 1e-14
    );
}

#[test]
fn the_value_at_a_belief_is_that_of_its_drift() {
    for (belief, drift, value) in
        [(0.01, -0.256_711, 2.0), (0.1, 0.494_303, 2.717_540), (0.9, 1.955_697, 14.484_436)]
    {
        assert_abs_diff_eq!(uncertain(base()).drift_at(belief).unwrap(), drift, epsilon = 5e-7);
        let solution = solve(&uncertain(base()).at_belief(belief).unwrap(), [2.0]);
        assert_abs_diff_eq!(solution.values()[0].value, value, epsilon = 5e-7);
    }
}

#[test]
fn a_firm_that_is_believed_to_lose_money_pays_out_at_once() {
    for model in [base().with_interest(0.03).with_reinsurance(true), base().with_distress(1.0, 0.5)] {
        let solution = solve(&uncertain(model).at_belief(0.01).unwrap(), [2.0]);
        assert_values(&solution, &[2.0], 1e-9);
        assert_eq!(boundaries(&solution), [0.0]);
    }
    // Unless rare and ruinous claims are the cause: the owners take the premium p until the first, and never pay it.
    let gambler = DividendModel::new(1.0, 0.0, 0.1).unwrap().with_jumps(0.01, exponential(1e6));
    let premium = 1e4 + uncertain(base()).drift_at(0.01).unwrap();
    assert_values(&solve(&uncertain(gambler).at_belief(0.01).unwrap(), [0.0]), &[premium / 0.11], 1e-4);
}

#[test]
fn the_expected_value_of_a_barrier_integrates_over_beliefs() {
    let model = uncertain(base());
    assert_abs_diff_eq!(model.barrier_value(5.0, 2.0).unwrap().value, 7.873_811, epsilon = 5e-7);
    let best = model.best_barrier(2.0).unwrap();
    assert_abs_diff_eq!(best.level.value, 5.671_74, epsilon = 5e-6);
    assert_abs_diff_eq!(best.value.value, 7.979_369, epsilon = 5e-7);
    // It is the same from every surplus above it, and has a limit at 0.
    let level = |surplus| model.best_barrier(surplus).unwrap().level.value;
    assert_abs_diff_eq!(level(1e18), level(20.0), epsilon = 1e-5);
    assert_abs_diff_eq!(level(0.0), level(1e-5), epsilon = 1e-4);
    assert!(uncertain(base().with_fixed_cost(1.0)).barrier_value(5.0, 2.0).is_err());
}

#[test]
fn the_mean_drift_gives_another_criterion() {
    assert_abs_diff_eq!(
        solve(&uncertain(base()).at_mean_drift(), [2.0]).values()[0].value,
        7.229_891,
        epsilon = 5e-7
    );

    let consumer = base().with_problem(Problem::Consumption { utility_power: 0.3 }).with_interest(0.03);
    let model = uncertain(consumer.with_reinsurance(true)).at_mean_drift();
    let solution = solve(&model, [2.0]);
    assert_values(&solution, &[27.9313], 5e-5);
    let action = solution.policy().action(2.0).unwrap();
    assert_abs_diff_eq!(action.retention, 0.6595, epsilon = 1e-3);
    assert_abs_diff_eq!(action.rate, 0.230_85, epsilon = 3e-4);
    // m = (0.1 − 0.009 − 0.3·1.22²/5.6)/0.7 = 0.0160918.
    let bound = model.consumption_bound(2.0).unwrap();
    assert_abs_diff_eq!(bound, 0.016_091_8_f64.powf(-0.7) * 2.0_f64.powf(0.3) / 0.3, epsilon = 1e-3);
}

#[test]
fn the_forward_backward_plan_matches_a_direct_search() {
    let model = base().with_interest(0.03).with_tax(0.2).with_fixed_cost(0.5);
    let model = UncertainModel::new(model, UncertainProcess::liu(0.5).unwrap()).unwrap();
    let problem = ForwardBackward::new(3.0, [1.0, 2.0]).unwrap().with_penalty_power(3.0);
    let plan = problem.clone().with_terminal_weight(0.9).solve(&model, 2.0).unwrap();
    let found =
        [plan.retention(0.0).unwrap(), plan.retention(3.0).unwrap(), plan.payments()[0], plan.payments()[1]];
    for (found, expected) in found.into_iter().zip([0.854_123, 0.816_539, 0.778_807, 0.727_882]) {
        assert_abs_diff_eq!(found, expected, epsilon = 5e-7);
    }
    assert_abs_diff_eq!(plan.objective().value, 2.852_068, epsilon = 5e-7);

    // Where the surplus that is left counts for much, all the risk is kept and nothing is paid.
    let thrifty = problem.with_terminal_weight(5.0).solve(&model, 2.0).unwrap();
    assert_eq!((thrifty.retention(3.0).unwrap(), thrifty.payments()), (1.0, &[0.0, 0.0][..]));
}

#[test]
fn a_plan_keeps_none_of_a_business_that_loses_money() {
    let losing = uncertain(base()).at_belief(0.001).unwrap();
    let model = UncertainModel::new(losing, UncertainProcess::default()).unwrap();
    for power in [2.0, 3.0] {
        let plan =
            ForwardBackward::new(3.0, []).unwrap().with_penalty_power(power).solve(&model, 2.0).unwrap();
        assert_eq!(plan.retention(1.0).unwrap(), 0.0);
        assert_abs_diff_eq!(plan.objective().value, 2.0 * (-0.3_f64).exp(), epsilon = 1e-14);
    }
}
