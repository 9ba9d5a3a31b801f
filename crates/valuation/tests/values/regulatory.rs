use approx::assert_abs_diff_eq;
use claims::Distribution;
use qmc_core::normal;
use valuation::{
    Autoregressive, CostOfCapital, Gaussian, Life, Regulatory, ReviewedClaims, RiskMargin, Warning,
};

use crate::{Outcome, four_terms};

#[test]
fn the_risk_margin_discounts_each_requirement_from_the_end_of_its_year() -> Outcome {
    // Payments of 110 and 121 at 10% leave best estimates of 200 today and of 110 in the money of time 1.
    let cash_flow = Gaussian::new([110.0, 121.0], &ndarray::array![[121.0, 0.0], [0.0, 1.0]], [])?;
    let scr = 10.0 * normal::quantile(0.995);
    let (first, second) = (scr / 1.1, scr * 110.0 / 200.0 / 1.21);
    for terms in four_terms(0.9) {
        let figures =
            Regulatory::default().figures(&cash_flow, &terms.with_interest(0.1).value(&cash_flow)?)?;
        assert_abs_diff_eq!(figures.scr().value, scr, epsilon = 1e-12);
        assert_abs_diff_eq!(figures.risk_margin().unwrap(), 0.06 * (first + second), epsilon = 1e-12);
        assert_abs_diff_eq!(
            figures.risk_margin_2027().unwrap(),
            0.0475 * (first + 0.96 * second),
            epsilon = 1e-12
        );
    }
    Ok(())
}

#[test]
fn the_factor_stops_at_its_floor() -> Outcome {
    // 0.96¹⁷ is the first power below a half.
    let weights = (1.0 - 0.96_f64.powi(17)) / 0.04 + 13.0 * 0.5;
    assert_abs_diff_eq!(RiskMargin::from_2027().of([1.0; 30], [1.0; 30])?, 0.0475 * weights, epsilon = 1e-14);
    let own = RiskMargin::default().with_rate(0.1).with_factor(0.5).with_floor(0.3);
    assert_abs_diff_eq!(own.of([1.0; 3], [1.0; 4])?, 0.18, epsilon = 1e-15);
    assert!(own.of([1.0; 3], [1.0; 2]).is_err());
    Ok(())
}

#[test]
fn a_best_estimate_that_turns_negative_has_no_risk_margin_unless_by_rounding() -> Outcome {
    for (payments, has_margin) in [
        ([5.0, -1.0, 0.0, 0.0], false),
        ([0.0; 4], false),
        ([5.0, 0.3, -0.1, -0.2], false),
        ([5.0, -0.1, -0.2, 0.3], true),
    ] {
        let cash_flow = Gaussian::from_yearly_errors(payments, [1.0; 4])?;
        let figures =
            Regulatory::default().figures(&cash_flow, &CostOfCapital::default().value(&cash_flow)?)?;
        assert_eq!(
            (figures.risk_margin().is_some(), figures.risk_margin_2027().is_some()),
            (has_margin, has_margin)
        );
        assert_eq!(figures.warnings().contains(&Warning::NotProportional), !has_margin);
    }
    Ok(())
}

#[test]
fn only_the_large_exposure_formula_brings_in_the_normal_law() -> Outcome {
    let (terms, options) = (CostOfCapital::default(), Regulatory::default());
    let one_life = Life::new(1, [0.1])?.with_death_benefit(1.0);
    let (exact, formula) = (
        options.figures(&one_life, &terms.exact(&one_life)?)?,
        options.figures(&one_life, &terms.formula(&one_life)?)?,
    );
    assert_abs_diff_eq!(exact.scr().value, 0.9, epsilon = 1e-15);
    assert_abs_diff_eq!(exact.confidence_level().value, 0.9, epsilon = 1e-15);
    assert_abs_diff_eq!(formula.scr().value, 0.3 * normal::quantile(0.995), epsilon = 1e-15);

    // The 99.5% quantile of a Poisson count of mean 1 is 4.
    let claims = ReviewedClaims::new(1, 1.0, Distribution::constant(1.0)?)?;
    assert_abs_diff_eq!(
        options.figures(&claims, &terms.formula(&claims)?)?.scr().value,
        3.0,
        epsilon = 1e-12
    );
    assert!(
        options.figures(&Life::new(1, [0.1; 2])?.with_death_benefit(1.0), &terms.exact(&one_life)?).is_err()
    );
    Ok(())
}

#[test]
fn skewed_noise_has_the_confidence_level_of_its_true_total() -> Outcome {
    let cash_flow = Autoregressive::new(3, 0.0, Distribution::exponential(2.0)?)?;
    let valued = CostOfCapital::default().value(&cash_flow)?;
    let level = Regulatory::default().figures(&cash_flow, &valued)?.confidence_level();
    assert_abs_diff_eq!(
        level.value,
        Distribution::gamma(3.0, 2.0)?.cdf(valued.value()),
        epsilon = 4.0 * level.error
    );
    Ok(())
}
