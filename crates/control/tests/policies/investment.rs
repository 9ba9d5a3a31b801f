//! Optimal investment against closed forms, published figures and replays.

use approx::assert_abs_diff_eq;
use control::{Error, InvestmentModel, InvestmentReplay, InvestmentSolver};
use qmc_core::random::Streams;

use crate::Outcome;

/// Table 1 of Thonhauser (2013).
fn table_1(unit: f64) -> Result<InvestmentModel, Error> {
    Ok(InvestmentModel::new(0.1 * unit, 0.4 * unit, 0.15, 0.25)?.with_costs(0.1 * unit, 0.02))
}

#[test]
fn the_frictionless_positions_match_thonhauser_2013() -> Outcome {
    // Printed to three or four figures. The first is printed as 0.304, which does not solve its own equation.
    for (volatility, asset_volatility, printed) in
        [(0.4, 0.4, 0.3028), (0.4, 0.6, 0.1415), (0.8, 0.4, 1.0), (0.8, 0.6, 0.507)]
    {
        let free = InvestmentModel::new(0.3, volatility, 0.2, asset_volatility)?.frictionless();
        assert_abs_diff_eq!(free.position, printed, epsilon = 1e-4);
    }
    Ok(())
}

#[test]
fn the_band_shrinks_to_the_frictionless_position_with_the_fourth_root_of_the_cost() -> Outcome {
    let mut stream = Streams::new(1).stream(0);
    for _ in 0..20 {
        let mut between = |low: f64, high: f64| low * (high / low).powf(stream.uniform());
        let model = InvestmentModel::new(
            between(0.05, 1.0),
            between(0.2, 2.0),
            between(0.05, 0.3),
            between(0.1, 0.4),
        )?;
        let free = model.frictionless();
        let width = |cost: f64| -> Result<f64, Box<dyn std::error::Error>> {
            let band = model.with_costs(cost * free.position, 0.0).band()?.ok_or("no band")?;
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
        let value = solution.values()[0].value;
        assert_abs_diff_eq!(value.value, expected, epsilon = 1e-3);
        let replayed =
            InvestmentReplay::default().with_paths(1500).run(&model, solution.policy(), 1.0, 0.0)?;
        assert!((replayed.value - value.value).abs() <= 4.0 * replayed.error, "{replayed}, not {value}");
    }
    Ok(())
}

#[test]
fn a_sale_is_confirmed_by_its_replay() -> Outcome {
    let model = InvestmentModel::new(0.3, 0.4, 0.2, 0.4)?.with_costs(0.1, 0.02);
    let solution = InvestmentSolver::default().with_tolerance(2e-3).solve(&model, [0.5], [3.0])?;
    let (row, replayed) =
        (solution.values()[0], InvestmentReplay::default().run(&model, solution.policy(), 0.5, 3.0)?);
    assert!(
        row.trade_to.is_some_and(|target| target < 1.0) && row.without_trading.value < row.value.value - 0.2
    );
    assert!(
        (replayed.value - row.value.value).abs() <= 4.0 * replayed.error,
        "{replayed}, not {}",
        row.value
    );
    Ok(())
}

#[test]
fn tiny_costs_leave_almost_the_frictionless_survival() -> Outcome {
    let row =
        InvestmentSolver::default().solve(&table_1(1.0)?.with_costs(1e-6, 0.0), [0.5], [0.0])?.values()[0];
    assert_abs_diff_eq!(row.value.value, 1.0 - (-2.25 * 0.5_f64).exp(), epsilon = row.value.error + 1e-4);
    Ok(())
}

#[test]
fn extreme_values_are_refused_or_solved() -> Outcome {
    let (sound, solver) = (table_1(1.0)?, InvestmentSolver::default().with_tolerance(0.2));
    for bad in [f64::NAN, f64::INFINITY, -1.0] {
        assert!(
            InvestmentModel::new(bad, 1.0, 1.0, 1.0).is_err()
                && InvestmentModel::new(1.0, 1.0, 1.0, bad).is_err()
        );
        assert!(solver.solve(&sound, [bad], [0.0]).is_err() && solver.solve(&sound, [1.0], [bad]).is_err());
        assert!(sound.with_costs(bad, 0.0).band().is_err() && sound.with_costs(0.1, bad).band().is_err());
    }
    assert!(sound.with_costs(0.0, 0.0).band().is_err_and(|error| error.to_string().contains("frictionless")));
    assert!(
        solver.solve(&sound, [1.0; 101], [0.0; 100]).is_err()
            && solver.solve(&sound, [0.0; 0], [0.0]).is_err()
    );
    for (place, extreme) in (0..5).flat_map(|place| [(place, 1e-25), (place, 1e25)]) {
        let mut values = [0.1, 0.4, 0.15, 0.25, 0.1];
        values[place] = extreme;
        let model =
            InvestmentModel::new(values[0], values[1], values[2], values[3])?.with_costs(values[4], 0.5);
        for row in solver
            .solve(&model, [0.0, 1.0, 1e100], [0.0, 1.0])
            .map_or(Vec::new(), |found| found.values().to_vec())
        {
            assert!(
                0.0 <= row.without_trading.value
                    && row.without_trading.value <= row.value.value
                    && row.value.value <= row.frictionless
            );
        }
    }
    Ok(())
}
