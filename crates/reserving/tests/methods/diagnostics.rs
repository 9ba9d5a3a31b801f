//! Mack's tests and the residuals.

use approx::assert_abs_diff_eq;
use proptest::prelude::*;
use reserving::{Average, ChainLadder, Triangle, Warning};

use crate::Outcome;
use crate::triangles::{raa, random_rows, seeded};

/// A triangle of 12 origins with these link ratios, by origin and step.
fn with_ratios(ratio: impl Fn(usize, usize) -> f64) -> Result<Triangle, reserving::Error> {
    let amount = |origin, age| 100.0 * (0..age).map(|step| ratio(origin, step)).product::<f64>();
    Triangle::from_rows(
        (0..12).map(|origin| (0..12 - origin).map(|age| amount(origin, age)).collect::<Vec<_>>()),
    )
}

#[test]
fn both_tests_match_mack_on_the_raa_triangle() -> Outcome {
    // Mack (1994) prints Z = 14 with mean 12.875 and variance 3.9785, and T = 0.070 with variance 1/28.
    let found = ChainLadder::default().fit(&raa())?.diagnostics();
    let (calendar, correlation) = found.calendar().zip(found.correlation()).ok_or("no test")?;
    assert_eq!((calendar.statistic(), calendar.mean(), correlation.variance()), (14.0, 12.875, 1.0 / 28.0));
    assert_abs_diff_eq!(calendar.variance(), 3.9785, epsilon = 5e-5);
    assert_abs_diff_eq!(correlation.statistic(), 0.070, epsilon = 5e-4);
    assert!(found.warnings().is_empty());
    Ok(())
}

#[test]
fn inflation_and_persistent_origins_are_found() -> Outcome {
    let warnings =
        |triangle| ChainLadder::default().fit(&triangle).map(|fit| fit.diagnostics().warnings().to_vec());
    let uneven_years = with_ratios(|origin, step| 1.1 + 0.01 * ((origin + step) * 5 % 11) as f64)?;
    assert!(warnings(uneven_years)?.contains(&Warning::CalendarEffect));
    assert!(
        warnings(with_ratios(|origin, _| 1.1 + 0.01 * (origin * 5 % 11) as f64)?)?
            .contains(&Warning::Correlation)
    );
    Ok(())
}

#[test]
fn ratios_that_differ_by_rounding_alone_give_no_test() -> Outcome {
    let rows = (0..8).map(|origin| {
        (0..8 - origin).map(|age| (0.7 + f64::from(origin)) * 1.1_f64.powi(age)).collect::<Vec<_>>()
    });
    let found = ChainLadder::default().fit(&Triangle::from_rows(rows)?)?.diagnostics();
    assert_eq!((found.calendar(), found.correlation(), found.residuals().len()), (None, None, 0));
    Ok(())
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_squared_residuals_of_a_step_add_up_to_its_degrees_of_freedom(rows in random_rows(1.0..100.0), which in 0..3usize) {
        let average = [Average::Volume, Average::Simple, Average::Regression][which];
        let found = ChainLadder::default().with_average(average).with_periods(5).fit(&Triangle::from_rows(&rows)?)?.diagnostics();
        prop_assert!(!found.residuals().is_empty());
        for step in found.residuals().chunk_by(|a, b| a.age() == b.age()) {
            let squares: f64 = step.iter().map(|residual| residual.value().powi(2)).sum();
            assert_abs_diff_eq!(squares, (step.len() - 1) as f64, epsilon = 1e-9);
        }
    }
}
