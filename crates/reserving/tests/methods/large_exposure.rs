//! The compound Poisson model's formulas against printed figures and against its own simulation.

use approx::assert_abs_diff_eq;
use claims::Distribution;
use qmc_core::random::Streams;
use reserving::{ChainLadder, CompoundPoisson, Error, Sample};

use crate::Outcome;

fn model(exposure: f64, claim: Distribution) -> Result<CompoundPoisson, Error> {
    CompoundPoisson::new(exposure, [1.0, 1.2, 0.9, 1.1, 1.3], [0.4, 0.3, 0.15, 0.1, 0.05], claim)
}

#[test]
fn the_limits_match_independent_figures() -> Outcome {
    let model = model(1e5, Distribution::gamma(2.0, 1.5)?)?;
    let squares: Vec<f64> = model.sigmas().iter().map(|sigma| sigma * sigma).collect();
    assert_abs_diff_eq!(squares[..], [5.906_25, 1.170_918, 0.591_696, 0.249_307], epsilon = 5e-7);
    assert_abs_diff_eq!(
        model.limiting_error_ratios()[..],
        [0.0, 0.548_48, 1.453_24, 4.100_41, 23.388_20],
        epsilon = 5e-6
    );
    assert!(
        model.squared_sigma_law(2).is_some()
            && model.squared_sigma_law(3).is_none()
            && model.squared_sigma_law(9).is_none()
    );
    Ok(())
}

#[test]
fn the_exact_error_is_the_mean_squared_miss_even_for_a_small_book_of_any_claims() -> Outcome {
    let (model, mut stream) = (model(30.0, Distribution::uniform(1.0, 5.0)?)?, Streams::new(0).stream(0));
    let mut excess = || {
        let square = model.square(&mut stream);
        let triangle = model.triangle(&square)?;
        let miss = square.column(4).sum() - ChainLadder::default().fit(&triangle)?.total().ultimate();
        Ok(miss * miss / model.squared_errors(&triangle)?.total().exact())
    };
    let ratio = Sample::new((0..10_000).map(|_| excess()).collect::<Result<_, Error>>()?)?.mean();
    assert_abs_diff_eq!(ratio.value, 1.0, epsilon = 4.0 * ratio.error);
    Ok(())
}

#[test]
fn bad_models_are_refused() -> Outcome {
    let one = Distribution::constant(1.0)?;
    for claim in
        [Distribution::pareto(2.0, 1.0)?, Distribution::normal(5.0, 1.0)?, Distribution::constant(0.0)?]
    {
        assert!(model(1.0, claim).is_err_and(|error| error.to_string().contains("`claim`")));
    }
    for pattern in [&[0.5, 0.4][..], &[0.0, 1.0], &[1.5, -0.5], &[1.0]] {
        assert!(CompoundPoisson::new(1.0, [1.0, 1.0], pattern, one.clone()).is_err());
    }
    assert!(model(f64::NAN, one.clone()).is_err() && model(1e300, one).is_err());
    Ok(())
}
