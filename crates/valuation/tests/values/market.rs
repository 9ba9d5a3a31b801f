use approx::assert_abs_diff_eq;
use ndarray::{Array1, Array2, array};
use qmc_core::normal;
use valuation::{CostOfCapital, Error, Gaussian, Hedge, Market};

use crate::{Outcome, four_terms, uniforms};

/// Three payments and two assets, each of which pays in every year, with a shift that has no arbitrage.
fn random(seed: u64) -> (Gaussian, Array2<f64>, Market) {
    let mut uniform = uniforms(seed);
    let loadings = Array2::from_shape_simple_fn((9, 9), || uniform() - 0.3);
    let (covariance, prices) =
        (loadings.dot(&loadings.t()), Array1::from_shape_simple_fn(9, || 0.6 * uniform() - 0.3));
    let market = Market::new(loadings.dot(&prices).to_vec()).with_assets([[3, 4, 5], [6, 7, 8]]);
    (Gaussian::new([5.0, 4.0, 3.0], &covariance, [1, 2, 3, 1, 2, 3]).unwrap(), covariance, market)
}

#[test]
fn one_year_matches_the_price_of_what_is_left() -> Outcome {
    let valued = Market::new([3.0])
        .value(&CostOfCapital::new(0.9, 0.06)?, &Gaussian::new([10.0], &array![[4.0]], [])?)?;
    let assets = 10.0 + 2.0 * normal::quantile(0.9);
    let left = claims::Distribution::normal(13.0, 2.0)?
        .expectation(|paid| (assets - paid).max(0.0), &[assets])?
        .value;
    assert_abs_diff_eq!(valued.valuation().capital(), left, epsilon = 1e-10);
    assert_abs_diff_eq!(valued.valuation().value(), assets - left, epsilon = 1e-10);
    assert_abs_diff_eq!(valued.expected() - valued.default_option(), assets - left, epsilon = 1e-10);
    Ok(())
}

#[test]
fn no_shift_is_capital_that_costs_nothing() -> Outcome {
    let (cash_flow, ..) = random(0);
    for terms in four_terms(0.9) {
        let terms = terms.with_cost_of_capital(0.0).with_interest(0.05);
        let (priced, plain) = (Market::new([0.0; 9]).value(&terms, &cash_flow)?, terms.value(&cash_flow)?);
        assert_abs_diff_eq!(priced.valuation().value(), plain.value(), epsilon = 1e-12);
        assert_abs_diff_eq!(priced.valuation().capital(), plain.capital(), epsilon = 1e-12);
    }
    Ok(())
}

#[test]
fn no_nearby_portfolio_beats_a_hedge_at_its_own_aim() -> Outcome {
    for (seed, terms) in (0..8).zip(four_terms(0.99).iter().cycle()) {
        let (cash_flow, covariance, market) = random(seed);
        let variance = |weights: [f64; 2], years: &[usize]| {
            let held = |row: usize| {
                if years.contains(&(row % 3)) { [1.0, -weights[0], -weights[1]][row / 3] } else { 0.0 }
            };
            let held = Array1::from_shape_fn(9, held);
            held.dot(&covariance.dot(&held))
        };
        let aim = |hedge, weights| match hedge {
            Hedge::TerminalValue => variance(weights, &[0, 1, 2]),
            Hedge::CashFlow => (0..3).map(|year| variance(weights, &[year])).sum(),
            _ => market.clone().with_weights(weights).value(terms, &cash_flow).unwrap().max_capital(),
        };
        for hedge in [Hedge::TerminalValue, Hedge::CashFlow, Hedge::Capital] {
            let valued = market.clone().with_hedge(hedge).value(terms, &cash_flow)?;
            let best = [valued.weights()[0], valued.weights()[1]];
            assert!(valued.valuation().value() <= valued.expected() + 1e-12);
            for (sine, cosine) in (0..60).map(|turn| f64::from(turn).sin_cos()) {
                let nearby = [best[0] + 1e-3 * sine, best[1] + 1e-3 * cosine];
                assert!(aim(hedge, nearby) > aim(hedge, best), "{hedge:?} with seed {seed}");
            }
        }
    }
    Ok(())
}

#[test]
fn a_perfect_hedge_needs_no_capital_and_is_shared_between_equal_assets() -> Outcome {
    let cash_flow =
        Gaussian::new([10.0], &array![[36.0, 6.0, 0.0], [6.0, 1.0, 0.0], [0.0, 0.0, 0.0]], [1, 1])?;
    for hedge in [Hedge::TerminalValue, Hedge::CashFlow, Hedge::Capital] {
        let market = Market::new([1.2, 0.2, 0.0]).with_assets([[1], [1], [2]]).with_hedge(hedge);
        let valued = market.value(&CostOfCapital::default(), &cash_flow)?;
        assert_abs_diff_eq!(valued.weights(), &[3.0, 3.0, 0.0][..], epsilon = 1e-9);
        assert_abs_diff_eq!(valued.valuation().value(), 11.2, epsilon = 1e-9);
        assert_abs_diff_eq!(valued.max_capital(), 0.0, epsilon = 1e-9);
    }
    Ok(())
}

#[test]
fn a_capital_that_no_holding_changes_leaves_the_terminal_value_hedge() -> Outcome {
    let cash_flow =
        Gaussian::new([0.0; 2], &array![[100.0, 0.0, 0.0], [0.0, 5.0, 2.0], [0.0, 2.0, 1.0]], [2])?;
    let market = Market::new([0.0, 0.2, 0.1]).with_assets([[2]]).with_hedge(Hedge::Capital);
    assert_abs_diff_eq!(
        market.value(&CostOfCapital::default(), &cash_flow)?.weights()[0],
        2.0,
        epsilon = 1e-9
    );
    Ok(())
}

#[test]
fn an_arbitrage_a_bad_row_and_a_capital_without_minimum_are_refused() -> Outcome {
    let (terms, cash_flow) =
        (CostOfCapital::default(), Gaussian::new([10.0], &array![[4.0, 2.0], [2.0, 1.0]], [1])?);
    for (market, key) in [
        (Market::new([1.0, 1.0]), "shift"),
        (Market::new([1.0]), "shift"),
        (Market::new([2.0, 1.0]).with_assets([[0]]), "assets"),
        (Market::new([2.0, 1.0]).with_assets([[2]]), "assets"),
        (Market::new([2.0, 1.0]).with_assets([[1, 1]]), "assets"),
        (Market::new([2.0, 1.0]).with_weights([1.0]), "weights"),
    ] {
        assert!(
            matches!(market.value(&terms, &cash_flow), Err(Error::Parameter(invalid)) if invalid.name() == key)
        );
    }
    // The price of risk is above the 2.58 standard deviations that must be held.
    let market = Market::new([6.0, 3.0]).with_assets([[1]]).with_hedge(Hedge::Capital);
    assert!(matches!(
        market.value(&terms.with_limited_liability(false), &cash_flow),
        Err(Error::NoMinimum { .. })
    ));
    Ok(())
}

#[test]
fn the_unit_of_an_asset_changes_only_its_weight() -> Outcome {
    let (terms, (plain, covariance, _)) = (CostOfCapital::default(), random(1));
    let units = [1.0, 1.0, 1.0, 1e9, 1e9, 1e9, 1e-9, 1e-9, 1e-9];
    let covariance = Array2::from_shape_fn((9, 9), |(i, j)| units[i] * units[j] * covariance[[i, j]]);
    let scaled = Gaussian::new([5.0, 4.0, 3.0], &covariance, [1, 2, 3, 1, 2, 3])?;
    for hedge in [Hedge::TerminalValue, Hedge::CashFlow, Hedge::Capital] {
        let market = Market::new([0.0; 9]).with_assets([[3, 4, 5], [6, 7, 8], [3, 4, 5]]).with_hedge(hedge);
        let (found, expected) = (market.value(&terms, &scaled)?, market.value(&terms, &plain)?);
        assert_abs_diff_eq!(found.max_capital(), expected.max_capital(), epsilon = 1e-6);
        for ((found, expected), unit) in found.weights().iter().zip(expected.weights()).zip([1e9, 1e-9, 1e9])
        {
            assert_abs_diff_eq!(found * unit, expected, epsilon = 1e-5);
        }
    }
    Ok(())
}

#[test]
fn ties_take_the_shortest_weights_and_an_asset_that_cancels_is_not_held() -> Outcome {
    // The payment is 5 times the first asset, and the second asset twice the first. The last three rows add up to 0.
    let loadings = array![[5.0, 0.0], [1.0, 0.0], [2.0, 0.0], [0.1, 0.7], [0.2, 0.1], [-0.3, -0.8]];
    let cash_flow = Gaussian::new([0.0], &loadings.dot(&loadings.t()), [1; 5])?;
    let market = Market::new([0.0; 6]).with_assets([vec![3, 4, 5], vec![1], vec![2]]);
    let valued = market.value(&CostOfCapital::default(), &cash_flow)?;
    assert_abs_diff_eq!(valued.weights(), &[0.0, 1.0, 2.0][..], epsilon = 1e-9);
    Ok(())
}
