//! Any number in any place ends in finite figures or in an error.

use claims::Distribution;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use reserving::{
    Backtest, Bootstrap, ChainLadder, CompoundPoisson, Curve, ExposureMethod, Fit, Layout, Score, Tail,
};

/// Mostly an ordinary value, so that the odd one gets far.
fn number(ordinary: f64) -> impl Strategy<Value = f64> {
    let odd = vec![
        f64::NAN,
        f64::INFINITY,
        f64::NEG_INFINITY,
        0.0,
        -1.0,
        5e-324,
        1e-160,
        1e160,
        f64::MAX,
        f64::MIN,
    ];
    prop_oneof![12 => (0.5..2.0).prop_map(move |factor: f64| factor * ordinary), 1 => prop::sample::select(odd)]
}

fn whole(ordinary: u32) -> impl Strategy<Value = u32> {
    prop_oneof![12 => Just(ordinary), 1 => prop::sample::select(vec![0, 1, 7, 1 << 20, u32::MAX])]
}

fn figures(fit: &Fit) -> Vec<f64> {
    let reserves = fit.origins().iter().chain([fit.total()]);
    reserves
        .flat_map(|reserve| [reserve.reserve(), reserve.se().unwrap_or(0.0)])
        .chain(fit.factors().iter().copied())
        .collect()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(3000) })]

    #[test]
    fn of_a_triangle_and_its_methods(
        cells in [number(10.0), number(30.0), number(90.0), number(10.0), number(30.0), number(10.0)],
        months in [whole(12), whole(12), whole(12)],
        tail in prop::option::of([number(1.1), number(0.1), number(0.1)]),
        [exposure, loss_ratio, rate, term] in [number(100.0), number(0.7), number(0.03), number(2.0)],
    ) {
        let layout = Layout::default().with_origin_months(months[0]).with_step_months(months[1]).with_first_age(months[2]);
        let Ok(triangle) = layout.rows([&cells[..3], &cells[3..5], &cells[5..]]) else { return Ok(()) };
        let triangle = triangle.clone().with_exposures([exposure, 90.0, 80.0]).unwrap_or(triangle);
        let with_tail = |[factor, sigma, se]: [f64; 3]| ChainLadder::default().with_tail(Tail::Factor(factor)).with_tail_sigma(sigma).with_tail_se(se);
        let Ok(fit) = tail.map_or_else(ChainLadder::default, with_tail).fit(&triangle) else { return Ok(()) };

        let mut found = figures(&fit);
        for method in [ExposureMethod::bornhuetter_ferguson(loss_ratio), ExposureMethod::benktander(None)] {
            found.extend(method.apply(&fit).iter().flat_map(figures));
        }
        let run_off = Curve::new([term, 5.0], [rate, 0.02]).and_then(|curve| fit.discounted_run_off(&curve));
        found.extend(run_off.map(|run_off| run_off.total()));
        found.extend(Bootstrap::default().with_simulations(16).run(&fit).map(|simulated| simulated.sample().sd()));
        let later = layout.rows([&cells[..3], &[cells[3], cells[4], term], &[cells[5], rate, exposure]]);
        let backtest = Backtest::new(later.and_then(|later| Score::new(&fit, &later)));
        found.extend(backtest.percentiles().iter().copied().chain(backtest.relative_error()));
        prop_assert!(found.iter().all(|figure| figure.is_finite()), "{found:?}");
    }

    #[test]
    fn of_the_compound_poisson_model([exposure, first, second, mean] in [number(50.0), number(1.0), number(1.0), number(3.0)]) {
        let Ok(claim) = Distribution::exponential(mean) else { return Ok(()) };
        let Ok(model) = CompoundPoisson::new(exposure, [first, second, 1.0], [0.5, 0.3, 0.2], claim) else { return Ok(()) };
        let square = model.square(&mut qmc_core::random::Streams::new(0).stream(0));
        let found = [model.sigmas(), model.factor_ses(), model.limiting_error_ratios(), square.into_iter().collect()].concat();
        prop_assert!(found.iter().all(|figure| figure.is_finite()), "{found:?}");
    }
}
