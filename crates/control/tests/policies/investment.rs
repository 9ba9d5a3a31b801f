//! Optimal investment against closed forms, published figures and replays.

use approx::assert_abs_diff_eq;
use control::{Error, InvestmentModel, InvestmentPolicy, InvestmentReplay, InvestmentSolver, Warning};
use qmc_core::random::Streams;

use crate::Outcome;

/// Table 1 of Thonhauser (2013).
fn table_1(unit: f64) -> Result<InvestmentModel, Error> {
    Ok(InvestmentModel::new(0.1 * unit, 0.4 * unit, 0.15, 0.25, 0.1 * unit)?.with_proportional_cost(0.02))
}

#[test]
fn the_frictionless_positions_match_thonhauser_2013() -> Outcome {
    // Printed to three or four figures. The first is printed as 0.304, which does not solve its own equation.
    for (volatility, asset_volatility, printed) in
        [(0.4, 0.4, 0.3028), (0.4, 0.6, 0.1415), (0.8, 0.4, 1.0), (0.8, 0.6, 0.507)]
    {
        let free = InvestmentModel::new(0.3, volatility, 0.2, asset_volatility, 0.1)?.frictionless();
        assert_abs_diff_eq!(free.position, printed, epsilon = 1e-4);
    }
    Ok(())
}

#[test]
fn the_band_shrinks_to_the_frictionless_position_with_the_fourth_root_of_the_cost() -> Outcome {
    let mut stream = Streams::new(1).stream(0);
    for _ in 0..20 {
        let mut between = |low: f64, high: f64| low * (high / low).powf(stream.uniform());
        let market = [between(0.05, 1.0), between(0.2, 2.0), between(0.05, 0.3), between(0.1, 0.4)];
        let model = |cost: f64| InvestmentModel::new(market[0], market[1], market[2], market[3], cost);
        let free = model(1.0)?.frictionless();
        let width = |cost: f64| -> Result<f64, Box<dyn std::error::Error>> {
            let band = model(cost * free.position)?.band()?.ok_or("no band")?;
            assert!(
                band.buy_below < free.position
                    && free.position < band.sell_above
                    && band.exponent < free.exponent
            );
            Ok(band.sell_above - band.buy_below)
        };
        assert_abs_diff_eq!(width(16e-8)? / width(1e-8)?, 2.0, epsilon = 0.01);
    }
    Ok(())
}

#[test]
fn the_grid_tends_to_the_band_in_any_unit() -> Outcome {
    for unit in [1e-4, 1e8] {
        let solution = InvestmentSolver::default().solve(&table_1(unit)?, [unit], [0.0])?;
        let band = solution.band().ok_or("no band")?;
        let target = |position: f64| {
            solution.policy().trade_to(4.0 * unit, position).map(|found| found.map(|to| to / unit))
        };
        assert_abs_diff_eq!(
            target(0.85 * band.buy_below)?.ok_or("holds")?,
            band.buy_to / unit,
            epsilon = 0.03
        );
        assert_abs_diff_eq!(
            target(1.05 * band.sell_above)?.ok_or("holds")?,
            band.sell_to / unit,
            epsilon = 0.03
        );
        assert_eq!([target(1.15 * band.buy_below)?, target(0.95 * band.sell_above)?], [None, None]);
    }
    Ok(())
}

#[test]
fn each_further_trade_gains_less_and_its_replay_agrees() -> Outcome {
    let model = table_1(1.0)?;
    // From a separate solver, to three decimals.
    for (trades, expected) in [(0, 0.714), (1, 0.850), (2, 0.853)] {
        let solution = InvestmentSolver::default().with_max_trades(trades).with_tolerance(1e-3).solve(
            &model,
            [1.0],
            [0.0],
        )?;
        let value = solution.values()[0];
        let buys = |made| solution.policy().trade_to_after(made, 2.0, 0.0).map(|target| target.is_some());
        assert_eq!([buys(0)?, buys(1)?, buys(u32::MAX)?], [trades > 0, trades > 1, false]);
        assert_abs_diff_eq!(value.value, expected, epsilon = 1e-3);
        let replayed =
            InvestmentReplay::default().with_paths(1500).run(&model, solution.policy(), [1.0], [0.0])?[0];
        assert!((replayed.value - value.value).abs() <= 4.0 * replayed.error, "{replayed}, not {value}");
    }
    Ok(())
}

#[test]
fn a_sale_is_confirmed_by_its_replay() -> Outcome {
    let model = InvestmentModel::new(0.3, 0.4, 0.2, 0.4, 0.1)?.with_proportional_cost(0.02);
    let solution = InvestmentSolver::default().with_tolerance(2e-3).solve(&model, [0.5], [3.0])?;
    let (value, replayed) =
        (solution.values()[0], InvestmentReplay::default().run(&model, solution.policy(), [0.5], [3.0])?[0]);
    assert!(solution.policy().trade_to(0.5, 3.0)?.is_some_and(|target| target < 1.0));
    assert!(solution.without_trading()[0].value < value.value - 0.2);
    assert!((replayed.value - value.value).abs() <= 4.0 * replayed.error, "{replayed}, not {value}");
    Ok(())
}

#[test]
fn a_policy_of_ones_own_is_replayed_from_each_start() -> Outcome {
    let (model, replay) = (table_1(1.0)?, InvestmentReplay::default().with_paths(1000));
    let sell_all = InvestmentPolicy::new(|_, position| (position > 0.0).then_some(0.0));
    let found = replay.run(&model, &sell_all, [0.5, 2.0], [0.0, 10.0])?;
    for (found, left) in found.iter().zip([0.5_f64, 0.2, 2.0, 1.7]) {
        assert_abs_diff_eq!(found.value, 1.0 - (-1.25 * left).exp(), epsilon = 4.0 * found.error);
    }
    assert!(replay.run(&model, &InvestmentPolicy::new(|_, _| Some(f64::NAN)), [1.0], [0.0]).is_err());
    assert!(replay.with_paths(100_000_000).run(&model, &sell_all, [2.0], [0.0]).is_err());
    Ok(())
}

#[test]
fn the_error_covers_a_probability_of_ruin_that_is_too_small_for_the_grid() -> Outcome {
    let surpluses = [10.0, 14.0, 15.0, 16.0, 20.0];
    let solution = InvestmentSolver::default().solve(&table_1(1.0)?, surpluses, [1e-9])?;
    for (found, surplus) in solution.without_trading().iter().zip(surpluses) {
        assert_abs_diff_eq!(found.value, 1.0 - (-1.25 * surplus).exp(), epsilon = found.error);
    }
    Ok(())
}

#[test]
fn tiny_costs_leave_almost_the_frictionless_survival() -> Outcome {
    let model = InvestmentModel::new(0.1, 0.4, 0.15, 0.25, 1e-6)?;
    let found = InvestmentSolver::default().solve(&model, [0.5], [0.0])?.values()[0];
    assert_abs_diff_eq!(found.value, 1.0 - (-2.25 * 0.5_f64).exp(), epsilon = found.error + 1e-4);
    Ok(())
}

#[test]
fn extreme_values_are_refused_or_solved() -> Outcome {
    let (sound, solver) = (table_1(1.0)?, InvestmentSolver::default().with_tolerance(0.1));
    let with = |place: usize, value: f64| {
        let mut values = [0.1, 0.4, 0.15, 0.25, 0.1];
        values[place] = value;
        InvestmentModel::new(values[0], values[1], values[2], values[3], values[4])
    };
    for bad in [f64::NAN, f64::INFINITY, -1.0] {
        assert!((0..5).all(|place| with(place, bad).is_err()));
        assert!(solver.solve(&sound, [bad], [0.0]).is_err() && solver.solve(&sound, [1.0], [bad]).is_err());
        assert!(sound.with_proportional_cost(bad).band().is_err());
    }
    assert!(with(4, 0.0).is_err_and(|error| error.to_string().contains("frictionless")));
    assert!(matches!(
        solver.clone().with_tolerance(1e-5).solve(&sound, [1.0], [0.0]),
        Err(Error::Parameter(_))
    ));
    assert!(
        solver.solve(&sound, [1.0; 101], [0.0; 100]).is_err()
            && solver.solve(&sound, [0.0; 0], [0.0]).is_err()
    );
    assert_eq!(solver.solve(&with(4, 1e25)?, [1.0], [0.0])?.warnings(), [Warning::NoBand]);
    for (place, extreme) in (0..5).flat_map(|place| [(place, 1e-25), (place, 1e25)]) {
        let model = with(place, extreme)?.with_proportional_cost(0.5);
        let Ok(found) = solver.solve(&model, [0.0, 1.0, 1e50], [0.0, 1.0]) else { continue };
        for (index, start) in found.starts().iter().enumerate() {
            let (idle, best) = (found.without_trading()[index].value, found.values()[index].value);
            assert!([0.0, idle, best, model.frictionless().survival(start.0)].is_sorted());
        }
    }
    Ok(())
}
