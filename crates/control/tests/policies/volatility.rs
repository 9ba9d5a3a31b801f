use approx::{assert_abs_diff_eq, assert_relative_eq};
use control::{DividendModel, DividendReplay, DividendSolver, StochasticVolatility};

use crate::support::{assert_boundaries, assert_values, base, solve};

fn motion(level: f64, speed: f64, volatility: f64) -> StochasticVolatility {
    StochasticVolatility::new(level, speed, volatility).unwrap()
}

#[test]
fn the_plane_matches_an_independent_solution() {
    // The figures are from another program's finite differences, which simulation confirmed.
    let solution = solve(&base().with_stochastic_volatility(motion(2.0, 1.0, 0.5)), [0.5, 2.0, 5.0, 10.0]);
    assert_values(&solution, &[1.999_689_85, 5.721_989_3, 9.464_109_55, 14.470_215_5], 5e-4);
    assert_boundaries(&solution, &[6.008_828_12], 0.02);

    let model = base().with_fixed_cost(0.5).with_tax(0.2).with_interest(0.03).with_reinsurance(true);
    let solution =
        solve(&model.with_stochastic_volatility(motion(2.0, 1.0, 0.5).with_correlation(0.5)), [0.5, 5.0]);
    assert_values(&solution, &[3.878_641_27, 8.131_411_95], 1e-3);
    assert_boundaries(&solution, &[9.406_997_78], 0.02);
    assert_abs_diff_eq!(solution.policy().action(1.5).unwrap().retention, 0.639_362_148, epsilon = 0.01);
}

#[test]
fn a_volatility_that_barely_moves_gives_the_barrier() {
    let solution = solve(&base().with_stochastic_volatility(motion(2.0, 1.0, 1e-4)), [0.5, 10.0]);
    assert_values(&solution, &[1.861_220_4, 14.261_214_1], 2e-4);
    assert_boundaries(&solution, &[5.738_785_88], 0.02);
}

#[test]
fn the_surface_holds_the_answers_for_other_volatilities() {
    let from = |today| {
        DividendModel::new(1.0, today, 0.1).unwrap().with_stochastic_volatility(motion(2.0, 1.0, 0.5))
    };
    let (surface, rough) = (solve(&from(2.0), [2.0]), solve(&from(3.1), [2.0]));
    assert_relative_eq!(
        surface.value_at_volatility(2.0, 3.1).unwrap().value,
        rough.values()[0].value,
        max_relative = 1e-3
    );
    let barrier = surface.policy().at_volatility(3.1).pay_regions()[0].start();
    assert_boundaries(&rough, &[barrier], 0.05);
    assert!(surface.value_at_volatility(2.0, 1e3).is_err());
    assert!(solve(&base(), [2.0]).value_at_volatility(2.0, 2.0).is_err());
}

#[test]
fn a_replay_confirms_volatilities_that_drift_or_roam_far() {
    // The second and third reach volatilities so low that the cross term once kept the policy from settling.
    let motions = [
        motion(0.8, 0.5, 0.01),
        motion(2.2, 0.066, 0.236).with_correlation(0.54),
        motion(1.9, 1.37, 1.0).with_correlation(0.37),
    ];
    for motion in motions {
        let solver = DividendSolver::default().with_replay(DividendReplay::default().with_paths(1000));
        assert_eq!(solver.solve(&base().with_stochastic_volatility(motion), [2.0]).unwrap().warnings(), []);
    }
}
