//! Unless a test says otherwise, its figures come from smooth fit on the increasing solution of the waiting equation,
//! or for consumption from collocation. Neither uses a grid of ours.

use std::sync::{Arc, Mutex};

use approx::{assert_abs_diff_eq, assert_relative_eq};
use claims::Distribution;
use control::{DividendModel, DividendReplay, DividendSolver, Error, Payment, Problem, Warning};

use crate::support::{assert_boundaries, assert_values, base, boundaries, exponential, solve};

const SURPLUSES: [f64; 4] = [0.5, 2.0, 5.0, 10.0];

fn all_controls(unit: f64) -> DividendModel {
    let model = DividendModel::new(unit, 2.0 * unit, 0.1).unwrap().with_jumps(1.0, exponential(unit));
    model.with_fixed_cost(0.5 * unit).with_tax(0.2).with_reinsurance(true).with_interest(0.03)
}

#[test]
fn interest_and_heavy_tails_move_the_barrier() {
    let solution = solve(&base().with_interest(0.04), SURPLUSES);
    assert_values(&solution, &[2.298_432_74, 6.707_981_02, 10.952_502_1, 15.984_828_2], 2e-5);
    assert_boundaries(&solution, &[6.691_953_43], 0.006);

    let solution = solve(&base().with_jumps(0.5, Distribution::lognormal(0.0, 1.0).unwrap()), SURPLUSES);
    assert_values(&solution, &[2.013_010_25, 5.260_122_57, 8.738_424_44, 13.740_377_2], 2e-5);
    assert_boundaries(&solution, &[5.707_581_08], 0.006);
}

#[test]
fn all_controls_together_give_the_same_answer_in_any_unit_of_money() {
    for unit in [1.0, 1e-9, 3e11] {
        let solution = solve(&all_controls(unit), [0.5, 2.0, 5.0, 14.0].map(|surplus| unit * surplus));
        let values = [1.959_343_17, 4.124_196_37, 6.760_092_18, 13.486_251_6];
        assert_values(&solution, &values.map(|value| unit * value), 1e-4);
        assert_boundaries(&solution, &[11.906_540_5 * unit], 0.006);
        assert_abs_diff_eq!(solution.policy().target().unwrap() / unit, 4.110_690_26, epsilon = 0.05);
        assert_abs_diff_eq!(
            solution.policy().action(2.0 * unit).unwrap().retention,
            0.788_120_889,
            epsilon = 0.01
        );
    }
}

#[test]
fn under_reinsurance_the_value_is_a_power_near_ruin() {
    // With γ = c/(c + μ²/2σ²) = 4/9, the value is proportional to x^γ up to 20/9, and is 6.51752136 at 2.
    let surpluses = [1e-200, 1e-9, 1e-3, 0.5];
    let exact = surpluses.map(|surplus: f64| 6.517_521_36 * (surplus / 2.0).powf(4.0 / 9.0));
    assert_values(&solve(&base().with_reinsurance(true), surpluses), &exact, 2e-4);
}

#[test]
fn gamma_claims_without_volatility_make_two_bands() {
    // The example of Azcue and Muler, solved by matrix exponentials.
    let model =
        DividendModel::new(1.4, 0.0, 0.1).unwrap().with_jumps(10.0, Distribution::gamma(2.0, 1.0).unwrap());
    let solution = solve(&model, [0.0, 1.0, 5.0, 12.0]);
    assert_values(&solution, &[2.118_811_88, 3.118_811_88, 7.377_233_97, 14.455_807], 1e-4);
    assert_boundaries(&solution, &[0.0, 1.803_018_55, 10.216_107_4], 0.006);
}

#[test]
fn a_barrier_may_sit_exactly_on_the_distress_level() {
    // Every claim ruins, so at the level y the firm is worth p/(c + λ), and below it that is discounted over the climb.
    let model =
        DividendModel::new(1.0, 0.0, 0.1).unwrap().with_jumps(0.01, Distribution::constant(100.0).unwrap());
    let solution = solve(&model.with_distress(1.0, 0.5), [0.0, 1.0, 3.0]);
    let at_level = 2.0 / 0.11;
    assert_values(&solution, &[at_level * (-0.61_f64 / 2.0).exp(), at_level, at_level + 2.0], 1e-6);
    assert_eq!(boundaries(&solution), [1.0]);
}

#[test]
fn stopping_winds_up_later_than_a_barrier_pays() {
    let stopping = base().with_problem(Problem::Stopping).with_fixed_cost(1.0);
    let solution = solve(&stopping, [0.5, 2.0, 5.0, 20.0]);
    assert_values(&solution, &[1.176_285_26, 3.465_575_57, 5.850_718_76, 19.0], 2e-5);
    assert_boundaries(&solution, &[12.689_752_2], 0.006);
    assert_eq!(solution.policy().pay_regions()[0].payment(), Payment::WindUp);

    let solution = solve(&stopping.with_interest(0.03).with_jumps(1.0, exponential(1.0)), SURPLUSES);
    assert_values(&solution, &[1.450_772_98, 3.848_561_67, 6.558_318_91, 10.105_612_5], 5e-5);
}

#[test]
fn consumption_matches_collocation() {
    let model = base().with_problem(Problem::Consumption { utility_power: 0.3 }).with_interest(0.03);
    let solution = solve(&model, SURPLUSES);
    assert_values(&solution, &[6.693_474_21, 19.074_865_7, 28.798_866_1, 34.517_537_4], 5e-5);
    assert_relative_eq!(solution.policy().action(5.0).unwrap().rate, 0.418_589_884, max_relative = 2e-3);
    assert!(solution.policy().pay_regions().is_empty() && solution.value(1e4).is_err());
    assert!(solution.policy().action(1e4).is_err_and(|error| error.to_string().contains("as far as")));
    assert!(DividendReplay::default().run(&model, solution.policy(), [1e4]).is_err());

    // Far from ruin the profits are as good as capital of μ/ρ, and risk does not matter: V = m^(β−1)·(x + μ/ρ)^β/β.
    let share: f64 = (0.1 - 0.03 * 0.3) / 0.7;
    let far = solve(&model, [1e6]);
    assert_values(&far, &[share.powf(-0.7) * (1e6_f64 + 1.0 / 0.03).powf(0.3) / 0.3], 1e-4);
    assert_relative_eq!(far.policy().action(1e6).unwrap().rate, share * 1e6, max_relative = 2e-3);
}

#[test]
fn a_bounded_rate_keeps_its_retention_however_large_the_surplus() {
    // Far out, V = M/c − A·exp(−θx) with θ = (c + μ²/2σ²)/M, and so the retention is μ/(σ²θ).
    let solution = solve(&base().with_max_rate(0.5).with_reinsurance(true), [1e3, 1e12]);
    assert_values(&solution, &[5.0, 5.0], 1e-5);
    for surplus in [10.0, 1e3, 1e12] {
        assert_abs_diff_eq!(
            solution.policy().action(surplus).unwrap().retention,
            0.25 * 0.5 / 0.225,
            epsilon = 3e-3
        );
    }
}

#[test]
fn many_small_claims_act_as_a_volatility() {
    // They add λ·E Y² = 3 to the variance of 1. What is left is of the order of one claim.
    let model = DividendModel::new(1.0, 1.0, 0.1).unwrap().with_jumps(15_000.0, exponential(0.01));
    let solution = DividendSolver::default().with_tolerance(3e-3).solve(&model, [2.0, 10.0]).unwrap();
    assert_values(&solution, &[5.483_533_8, 14.261_214_1], 5e-3);
}

#[test]
fn a_vanishing_volatility_tends_to_none() {
    // The cells next to ruin are then specks, whose weight in a claim was once lost in rounding.
    for volatility in [0.0, 1e-4, 1e-40] {
        let model = DividendModel::new(0.5, volatility, 0.05).unwrap().with_jumps(1.0, exponential(1.0));
        assert_values(&solve(&model, [1.0, 5.0]), &[4.294_940_26, 8.864_931_25], 1e-4);
    }
}

#[test]
fn atoms_under_reinsurance_bring_a_warning() {
    let model = base().with_reinsurance(true).with_jumps(1.0, Distribution::constant(2.0).unwrap());
    assert_eq!(solve(&model, [2.0]).warnings(), [Warning::ErraticConvergence]);
}

#[test]
fn the_retention_finds_the_cliff_where_a_claim_just_fails_to_ruin() {
    // With little volatility that peak is too narrow for a scan, and losing it once cost 8% of the value.
    let model = DividendModel::new(2.544, 0.269, 0.1).unwrap().with_fixed_cost(0.791).with_reinsurance(true);
    let model = model.with_jumps(0.43, Distribution::constant(7.352).unwrap());
    let solution = DividendSolver::default().with_tolerance(0.01).solve(&model, [0.076, 3.0, 6.0]).unwrap();
    for surplus in [3.0, 6.0] {
        assert_abs_diff_eq!(
            solution.policy().action(surplus).unwrap().retention,
            surplus / 7.352,
            epsilon = 0.01
        );
    }
}

#[test]
fn the_tolerance_is_met_or_missed_aloud() {
    let model = base().with_interest(0.04);
    let tight = DividendSolver::default().with_tolerance(1e-8).solve(&model, [2.0]).unwrap();
    assert_values(&tight, &[6.707_981_02], 1e-8);
    let hopeless = DividendSolver::default().with_tolerance(1e-10).solve_evenly(&all_controls(1.0));
    assert!(matches!(hopeless, Err(Error::MissedTolerance { .. })), "{hopeless:?}");
}

#[test]
fn the_default_surpluses_run_to_twice_the_highest_boundary() {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let listener = heard.clone();
    let solver = DividendSolver::default()
        .with_progress(move |done, total| listener.lock().unwrap().push((done, total)));
    let solution = solver.solve_evenly(&base().with_fixed_cost(0.5)).unwrap();
    assert_eq!((solution.surpluses().len(), solution.surpluses()[0]), (11, 0.0));
    assert_relative_eq!(solution.surpluses()[10], 2.0 * boundaries(&solution)[0], max_relative = 1e-15);
    assert!(heard.lock().unwrap().last().is_some_and(|(done, total)| done == total));
}
