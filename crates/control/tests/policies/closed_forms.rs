//! The expected figures solve the smooth-fit equations by another program, and finite differences confirmed them.

use approx::assert_relative_eq;
use control::{DividendModel, DividendSolver, Payment, SkorokhodMap};
use proptest::prelude::*;

use crate::support::{assert_boundaries, assert_values, base, boundaries, seeded, solve};

const SURPLUSES: [f64; 4] = [0.5, 2.0, 5.0, 10.0];

#[test]
fn the_barrier_is_worth_the_profits_for_ever() {
    let solution = solve(&base(), SURPLUSES);
    assert_values(&solution, &[1.861_220_4, 5.483_533_8, 9.257_513_92, 14.261_214_1], 1e-8);
    assert_boundaries(&solution, &[5.738_785_88], 1e-8);
    assert_relative_eq!(solution.value(boundaries(&solution)[0]).unwrap().value, 10.0, max_relative = 1e-14);
    assert_eq!((solution.is_exact(), solution.values()[0].error), (true, 0.0));
}

#[test]
fn a_bounded_rate_has_a_threshold_unless_it_is_small() {
    let solution = solve(&base().with_max_rate(0.8), SURPLUSES);
    assert_values(&solution, &[1.272_100_95, 3.747_868_09, 6.161_568_07, 7.544_669_13], 1e-8);
    assert_boundaries(&solution, &[2.609_816_51], 1e-8);
    assert_eq!(solution.policy().pay_regions()[0].payment(), Payment::AtRate(0.8));

    let always = solve(&base().with_max_rate(0.15).with_tax(0.25), SURPLUSES);
    assert_values(&always, &[0.257_989_332, 0.728_137_378, 1.041_848_19, 1.118_854_02], 1e-8);
    assert_eq!(boundaries(&always), [0.0]);
}

#[test]
fn distress_has_three_regimes() {
    let at_level = |level| solve(&base().with_distress(level, 0.3), [0.5, 10.0]);
    assert_values(&at_level(2.0), &[1.502_991_57, 13.919_845_6], 1e-8);
    assert_boundaries(&at_level(2.0), &[6.080_154_38], 1e-8);
    assert_values(&at_level(6.0), &[0.750_720_867, 10.946_552_7], 1e-8);
    assert_boundaries(&at_level(6.0), &[2.082_048_52, 5.294_564_85, 9.053_447_27], 1e-8);
    assert_values(&at_level(11.0), &[0.750_720_867, 10.417_951_5], 1e-8);
    assert_boundaries(&at_level(11.0), &[2.082_048_52], 1e-8);

    let [lower, upper] = at_level(6.0).distress_thresholds().unwrap();
    assert_relative_eq!(lower, 4.948_830_13, max_relative = 1e-8);
    assert_relative_eq!(upper, 9.582_048_52, max_relative = 1e-8);
    for threshold in [lower, upper] {
        let just_above: Vec<_> =
            at_level(threshold + 1e-9).values().iter().map(|found| found.value).collect();
        assert_values(&at_level(threshold - 1e-9), &just_above, 1e-8);
    }
}

#[test]
fn extreme_features_tend_to_their_limits() {
    let barrier = [1.861_220_4, 5.483_533_8, 9.257_513_92, 14.261_214_1];
    assert_values(&solve(&base().with_max_rate(1e14), SURPLUSES), &barrier, 1e-8);
    assert_values(&solve(&base().with_distress(3.0, 1e-14), SURPLUSES), &barrier, 1e-8);
    // A firm that is about to be closed is worth its surplus, and one with no risk x + μ/c.
    assert_values(&solve(&base().with_distress(1.0, 1e14), [0.5]), &[0.5], 1e-6);
    assert_values(&solve(&DividendModel::new(1.0, 1e-6, 0.1).unwrap(), [2.0]), &[12.0], 1e-9);
}

#[test]
fn skorokhods_map_pays_the_running_excess() {
    let map = SkorokhodMap::new([0.0, 0.6, 1.3, 0.9, 1.5, 0.2], 1.0).unwrap();
    let expected = [(0.0, 0.0), (0.0, 0.6), (0.3, 1.0), (0.3, 0.6), (0.5, 1.0), (0.5, -0.3)];
    for (index, (paid, left)) in expected.into_iter().enumerate() {
        assert!((map.paid()[index] - paid).abs() < 1e-15 && (map.reflected()[index] - left).abs() < 1e-15);
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    /// The two routes share no formula, so each checks the other, and the error must cover the difference.
    #[test]
    fn the_grid_finds_the_closed_forms(
        volatility in -3.0..2.5_f64,
        feature in 0..4,
        level in 0.1..12.0_f64,
        rate in -3.0..3.0_f64,
    ) {
        let plain = DividendModel::new(1.0, volatility.exp(), 0.1).unwrap().with_tax(0.1);
        let model = match feature {
            0 => plain,
            1 => plain.with_max_rate(rate.exp()),
            _ => plain.with_distress(level, rate.exp()),
        };
        let surpluses = [0.01, 0.5, 3.0, 8.0, 40.0];
        let exact = solve(&model, surpluses);
        let on_grid = DividendSolver::default().with_closed_forms(false).solve(&model, surpluses).unwrap();
        for (found, exact) in on_grid.values().iter().zip(exact.values()) {
            let miss = (found.value - exact.value).abs();
            prop_assert!(miss <= 2e-4 * exact.value && miss <= 2.0 * found.error + 3e-6 * exact.value, "{found} is not {exact}");
        }
        // A band that is as narrow as the error of its ends may be lost.
        let ends = boundaries(&exact);
        if ends.windows(2).all(|band| band[1] - band[0] > 0.02 * ends[ends.len() - 1]) {
            assert_boundaries(&on_grid, &ends, 0.01);
        }
    }
}
