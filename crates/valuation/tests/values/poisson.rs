use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use approx::{assert_abs_diff_eq, assert_relative_eq};
use claims::{Count, DelayedPayments, Distribution};
use valuation::{CostOfCapital, Method, Regulatory, ReviewedClaims, Spectrum, Warning};

use crate::{Outcome, four_terms};

/// The total of a Poisson number of exponential claims of mean 1, as a mixture of gamma laws.
fn gamma_series(mean: f64) -> Distribution {
    let weights = (1..120).scan((-mean).exp(), |weight, count| {
        *weight *= mean / f64::from(count);
        Some((*weight, Distribution::gamma(f64::from(count), 1.0).unwrap()))
    });
    let nothing = ((-mean).exp(), Distribution::constant(0.0).unwrap());
    let (weights, parts): (Vec<_>, Vec<_>) = weights.filter(|part| part.0 > 1e-22).chain([nothing]).unzip();
    Distribution::mixture(weights, parts).unwrap()
}

fn reviewed(rate: f64, steps: u32) -> ReviewedClaims {
    ReviewedClaims::new(1, rate, Distribution::exponential(1.0).unwrap()).unwrap().with_steps_per_year(steps)
}

#[test]
fn a_year_matches_the_gamma_series_within_its_error() -> Outcome {
    for (terms, rate) in
        four_terms(0.99).iter().flat_map(|terms| [0.004, 0.3, 25.0].map(|rate| (terms, rate)))
    {
        let (found, expected) = (terms.exact(&reviewed(rate, 1))?, terms.one_year(&gamma_series(rate))?);
        assert_abs_diff_eq!(found.value(), expected.value(), epsilon = found.error() + 1e-11);
        assert!(found.error() <= 1e-4 * found.margin().abs(), "{found:?}");
    }
    Ok(())
}

#[test]
fn a_spectral_measure_matches_the_gamma_series_within_its_error() -> Outcome {
    let averse = CostOfCapital::default().with_utility(Spectrum::new(|u| 2.0 * (1.0 - u))?);
    let spectral = CostOfCapital::default().with_spectral_measure(Spectrum::new(|u| 20.0 * u.powi(19))?);
    for (terms, rate) in [(&averse, 3.0), (&spectral, 0.2), (&spectral, 3.0)] {
        let (found, expected) = (terms.exact(&reviewed(rate, 1))?, terms.one_year(&gamma_series(rate))?);
        assert_abs_diff_eq!(found.value(), expected.value(), epsilon = found.error());
        assert!(found.error() <= 1e-3 * found.margin(), "{found:?}");
        assert!(terms.exact(&reviewed(rate, 2)).is_err() && terms.formula(&reviewed(rate, 1)).is_err());
    }
    Ok(())
}

#[test]
fn frequent_reviews_tend_to_the_continuous_limit() -> Outcome {
    for (steps, value) in [(1, 3.496_703), (12, 3.388_244), (365, 3.368_344), (10_000, 3.367_611)] {
        assert_abs_diff_eq!(
            CostOfCapital::default().exact(&reviewed(3.0, steps))?.value(),
            value,
            epsilon = 1e-6
        );
    }
    assert_abs_diff_eq!(
        CostOfCapital::default().formula(&reviewed(3.0, 1))?.value(),
        3.367_584,
        epsilon = 5e-7
    );
    for (terms, rate) in four_terms(0.99).iter().flat_map(|terms| [0.004, 3.0].map(|rate| (terms, rate))) {
        let model = ReviewedClaims::new(2, [rate, 1.0], Distribution::pareto(1.8, 5.0)?)?
            .with_steps_per_year(1_000_000);
        let (often, limit) = (terms.exact(&model)?, terms.formula(&model)?);
        assert_relative_eq!(often.margin(), limit.margin(), max_relative = 2e-5);
        // Without assets, an investor who cannot walk away is paid one step's mean claims in advance.
        assert_relative_eq!(often.capital(), limit.capital(), max_relative = 2e-5, epsilon = 3e-8);
    }
    Ok(())
}

#[test]
fn claims_too_rare_to_need_assets_are_worth_nothing() -> Outcome {
    let model = ReviewedClaims::new(3, 0.004, Distribution::exponential(0.7)?)?.with_steps_per_year(12);
    let valued = CostOfCapital::default().with_interest(0.03).value(&model)?;
    assert_eq!(
        (valued.value(), valued.capital(), valued.warnings()),
        (0.0, 0.0, &[Warning::NegativeMargin][..])
    );
    let level = Regulatory::default().figures(&model, &valued)?.confidence_level();
    assert_abs_diff_eq!(level.value, (-0.012_f64).exp(), epsilon = 1e-12);
    Ok(())
}

#[test]
fn a_poisson_count_splits_into_independent_years() -> Outcome {
    let claims = |count| DelayedPayments::new(count, [0.75, 0.0, 0.25], [Distribution::exponential(1.0)?]);
    let terms = CostOfCapital::default().with_interest(1.0);
    let expected =
        terms.one_year(&gamma_series(6.0))?.value() / 2.0 + terms.one_year(&gamma_series(2.0))?.value() / 8.0;
    assert_relative_eq!(terms.value(&claims(Count::poisson(8.0)?)?)?.value(), expected, max_relative = 1e-7);

    let dependent = claims(Count::negative_binomial(8.0, 2.0)?)?;
    assert_eq!(terms.value(&dependent)?.method(), Method::Formula);
    assert!(terms.exact(&dependent).is_err_and(|error| error.to_string().contains("poisson")));
    Ok(())
}

#[test]
fn a_million_claims_are_as_good_as_normal() -> Outcome {
    let claims = DelayedPayments::new(Count::poisson(1e6)?, [0.6, 0.4], [Distribution::gamma(2.0, 1e3)?])?;
    let (exact, formula) =
        (CostOfCapital::default().exact(&claims)?, CostOfCapital::default().formula(&claims)?);
    assert!(
        (1.0..1.001).contains(&(exact.margin() / formula.margin())) && exact.error() < 1e-4 * exact.margin()
    );
    Ok(())
}

#[test]
fn equal_years_are_worked_out_once() -> Outcome {
    let claims = DelayedPayments::new(Count::poisson(8.0)?, [0.125; 8], [Distribution::exponential(1.0)?])?;
    let jobs = Arc::new(AtomicU64::new(0));
    let listener = Arc::clone(&jobs);
    let terms = CostOfCapital::default().with_progress(move |_, total| listener.store(total, Relaxed));
    let expected = 8.0 * terms.one_year(&gamma_series(1.0))?.value();
    assert_relative_eq!(terms.exact(&claims)?.value(), expected, max_relative = 1e-6);
    assert_eq!(jobs.load(Relaxed), 1);
    Ok(())
}
