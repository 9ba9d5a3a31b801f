//! The exposure methods, by hand and by their relations to each other.

use approx::assert_relative_eq;
use proptest::prelude::*;
use reserving::{Bootstrap, ChainLadder, Curve, Error, ExposureMethod, Fit, Tail, Triangle};

use crate::Outcome;
use crate::triangles::{random_rows, seeded};

/// Factors of 2 and 2, so the origins have paid all, a half and a quarter.
fn doubling(exposures: [f64; 3]) -> Result<Fit, Error> {
    let triangle = Triangle::from_rows([vec![20.0, 40.0, 80.0], vec![30.0, 60.0], vec![0.0]])?;
    ChainLadder::default().fit(&triangle.with_exposures(exposures)?)
}

#[test]
fn each_method_matches_a_calculation_by_hand() -> Outcome {
    for (method, loss_ratio, reserves) in [
        (ExposureMethod::bornhuetter_ferguson(0.5), 0.5, [0.0, 25.0, 75.0]),
        (ExposureMethod::cape_cod(), 140.0 / 200.0, [0.0, 35.0, 105.0]),
        (ExposureMethod::benktander(Some(0.5)), 0.5, [0.0, 42.5, 56.25]),
        (ExposureMethod::benktander(None), 0.7, [0.0, 47.5, 78.75]),
    ] {
        let fit = method.apply(&doubling([100.0, 100.0, 200.0])?)?;
        assert_eq!(
            (fit.loss_ratio(), fit.total().se(), fit.run_off().errors()),
            (Some(loss_ratio), None, None)
        );
        for ((origin, reserve), last) in fit.origins().iter().zip(reserves).zip(fit.completed().column(2)) {
            assert_relative_eq!(origin.reserve(), reserve, max_relative = 1e-14);
            assert_relative_eq!(origin.ultimate(), last, max_relative = 1e-14);
        }
        // The youngest origin pays a third of its reserve in the first year.
        let (first, second) = (reserves[1] + reserves[2] / 3.0, reserves[2] * 2.0 / 3.0);
        assert_relative_eq!(
            fit.discounted_run_off(&Curve::flat(3.0)?)?.total(),
            first / 2.0 + second / 8.0,
            max_relative = 1e-14
        );
        assert!(Bootstrap::default().with_simulations(100).run(&fit).is_err());
    }
    Ok(())
}

#[test]
fn refusals_name_their_cause() -> Outcome {
    let plain = |rows: [Vec<f64>; 2]| Triangle::from_rows(rows);
    let unexposed = ChainLadder::default().fit(&plain([vec![1.0, 2.0], vec![1.0]])?)?;
    let vanishing =
        ChainLadder::default().fit(&plain([vec![1.0, 0.0], vec![1.0]])?.with_exposures([1.0, 1.0])?)?;
    for (result, words) in [
        (ExposureMethod::cape_cod().apply(&unexposed), "origin 1 has no exposure"),
        (ExposureMethod::cape_cod().apply(&vanishing), "product of 0 or less"),
        (ExposureMethod::cape_cod().apply(&doubling([0.0; 3])?), "no loss ratio"),
        (ExposureMethod::bornhuetter_ferguson(f64::NAN).apply(&doubling([1.0; 3])?), "`loss_ratio`"),
        (ExposureMethod::bornhuetter_ferguson(1e300).apply(&doubling([1e300; 3])?), "overflows"),
        (doubling([1.0, f64::NAN, 1.0]), "`exposures`"),
    ] {
        let message = result.expect_err(words).to_string();
        assert!(message.contains(words), "{message}");
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn exposures_in_proportion_to_the_ultimates_give_back_the_chain_ladder(rows in random_rows(1.0..100.0), tail in 1.0..1.3) {
        let (triangle, method) = (Triangle::from_rows(&rows)?, ChainLadder::default().with_tail(Tail::Factor(tail)));
        let exposures: Vec<f64> = method.fit(&triangle)?.origins().iter().map(|origin| origin.ultimate() / 0.8).collect();
        let plain = method.fit(&triangle.with_exposures(exposures)?)?;
        for method in [ExposureMethod::bornhuetter_ferguson(0.8), ExposureMethod::cape_cod(), ExposureMethod::benktander(None)] {
            assert_relative_eq!(method.apply(&plain)?.run_off().payments(), plain.run_off().payments(), max_relative = 1e-9);
        }
    }
}
