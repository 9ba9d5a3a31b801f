//! Figures printed by Mack, and by R ChainLadder 0.2.21. Each tolerance is half a unit of the last digit.

use approx::assert_abs_diff_eq;
use reserving::{Average, ChainLadder, Curve, Fit, Month, SigmaFill, Tail};

use crate::Outcome;
use crate::triangles::{raa, taylor_ashe};

#[track_caller]
fn assert_total(fit: &Fit, reserve: f64, se: f64, tolerance: f64) {
    assert_abs_diff_eq!(fit.total().reserve(), reserve, epsilon = tolerance);
    assert_abs_diff_eq!(fit.total().se().expect("an error"), se, epsilon = tolerance);
}

#[test]
fn totals_match_mack() -> Outcome {
    assert_total(&ChainLadder::default().fit(&taylor_ashe())?, 18_680_856.0, 2_447_095.0, 0.5);
    assert_total(&ChainLadder::default().fit(&raa())?, 52_135.0, 26_909.0, 0.5);
    Ok(())
}

#[test]
fn errors_by_origin_match_r() -> Outcome {
    let fit = ChainLadder::default().fit(&taylor_ashe())?;
    let printed = [0, 75_535, 121_699, 133_549, 261_406, 411_010, 558_317, 875_328, 971_258, 1_363_155];
    let errors: Vec<_> =
        fit.origins().iter().filter_map(|origin| Some(origin.se()?.round() as i32)).collect();
    assert_eq!(errors, printed);
    Ok(())
}

#[test]
fn options_match_r_on_the_youngest_origin() -> Outcome {
    let plain = ChainLadder::default;
    let excluded = plain().with_exclusion(Month::new(2, 1)?, 12).with_exclusion(Month::new(1, 1)?, 48);
    for (method, reserve, se) in [
        (plain().with_average(Average::Simple), 53_717.98, 91_316.32),
        (plain().with_average(Average::Regression), 10_669.69, 12_336.03),
        (plain().with_periods(5), 25_424.94, 19_530.28),
        (excluded, 15_270.87, 16_005.53),
    ] {
        let youngest = method.fit(&raa())?.origins()[9];
        assert_abs_diff_eq!(youngest.reserve(), reserve, epsilon = 0.005);
        assert_abs_diff_eq!(youngest.se().ok_or("no error")?, se, epsilon = 0.005);
    }
    let log_linear = plain().with_sigma_fill(SigmaFill::LogLinear).fit(&raa())?;
    assert_total(&log_linear, 52_135.0, 26_881.0, 0.5);
    Ok(())
}

#[test]
fn tails_match_r_and_python() -> Outcome {
    let with_tail = |tail| ChainLadder::default().with_tail(tail);
    assert_total(&with_tail(Tail::Factor(1.05)).fit(&raa())?, 62_791.34, 28_669.91, 0.005);
    assert_total(&with_tail(Tail::Exponential).fit(&taylor_ashe())?, 20_245_460.54, 2_566_247.63, 0.005);
    // R has no inverse power; these are from chainladder 0.10.
    assert_total(&with_tail(Tail::InversePower).fit(&taylor_ashe())?, 34_191_051.0, 3_943_387.5, 0.05);
    Ok(())
}

#[test]
fn payments_are_discounted_from_mid_year() -> Outcome {
    let fit = ChainLadder::default().fit(&taylor_ashe())?;
    let discounted = fit.discounted_run_off(&Curve::flat(0.03)?)?;
    for (year, (paid, today)) in fit.run_off().payments().iter().zip(discounted.payments()).enumerate() {
        assert_abs_diff_eq!(paid / 1.03_f64.powf(year as f64 + 0.5), today, epsilon = 1e-6);
    }
    assert_eq!(discounted.payments().len(), 9);
    Ok(())
}
