use approx::assert_abs_diff_eq;
use claims::Distribution;
use ndarray::{Array2, array, s};
use qmc_core::{linalg::LeastSquares, normal};
use valuation::{Autoregressive, CostOfCapital, Error, Gaussian, Regulatory};

use crate::{Outcome, PHI, uniforms};

#[test]
fn the_investor_earns_the_cost_of_capital() -> Outcome {
    for (level, rate) in [(0.995, 0.06), (0.9, 0.0), (0.6, 0.5)] {
        let valued =
            CostOfCapital::new(level, rate)?.value(&Gaussian::from_yearly_errors([100.0], [20.0])?)?;
        let assets = valued.value() + valued.capital();
        assert_abs_diff_eq!(normal::cdf((assets - 100.0) / 20.0), level, epsilon = 1e-12);
        // What is left after the payment, averaged over equally likely outcomes.
        let payment = |slice: u32| 100.0 + 20.0 * normal::quantile((f64::from(slice) + 0.5) / 1e6);
        let returned = (0..1_000_000).map(|slice| (assets - payment(slice)).max(0.0)).sum::<f64>() / 1e6;
        assert_abs_diff_eq!(returned / valued.capital(), 1.0 + rate, epsilon = 1e-5);
    }
    Ok(())
}

#[test]
fn each_period_values_the_years_that_remain() -> Outcome {
    let valued =
        CostOfCapital::default().value(&Gaussian::from_yearly_errors([6.0, 3.0, 1.0], [4.0, 2.0, 1.0])?)?;
    for (period, (payments, errors)) in valued.periods().iter().zip([(10.0, 7.0), (4.0, 3.0), (1.0, 1.0)]) {
        assert_abs_diff_eq!(period.value(), payments + 0.144_310_53 * errors, epsilon = 1e-7);
    }
    assert_eq!(CostOfCapital::default().value(&Gaussian::from_yearly_errors([], [])?)?.value(), 0.0);
    Ok(())
}

#[test]
fn bad_input_is_refused() -> Outcome {
    for (level, rate) in
        [(0.49, 0.06), (0.99, 1.0), (1.0, 0.06), (f64::NAN, 0.06), (0.99, -0.01), (0.99, f64::INFINITY)]
    {
        assert!(CostOfCapital::new(level, rate).is_err());
    }
    for (payments, errors) in [(&[1.0][..], &[][..]), (&[f64::NAN], &[1.0]), (&[1.0], &[-1.0])] {
        assert!(Gaussian::from_yearly_errors(payments, errors).is_err());
    }
    let huge = Gaussian::from_yearly_errors([f64::MAX; 2], [0.0; 2])?;
    assert!(matches!(CostOfCapital::default().value(&huge), Err(Error::Overflow { .. })));
    Ok(())
}

/// Var(w·X) given the variables that are `known`, by a Schur complement.
fn variance_left(covariance: &Array2<f64>, weights: &[f64], known: &[usize]) -> f64 {
    let with_total = covariance.dot(&ndarray::aview1(weights));
    let whole = with_total.dot(&ndarray::aview1(weights));
    if known.is_empty() {
        return whole;
    }
    let among = Array2::from_shape_fn((known.len(), known.len()), |(i, j)| covariance[[known[i], known[j]]]);
    let shared = with_total.select(ndarray::Axis(0), known);
    whole - LeastSquares::new(&among).unwrap().with_cutoff(1e-12).solve(&shared).unwrap().dot(&shared)
}

#[test]
fn yearly_errors_are_falls_in_conditional_variance_at_any_rank() -> Outcome {
    let (mut uniform, information, rates) = (uniforms(1), [3, 1, 1], [0.01, 0.03, -0.02, 0.05]);
    let years = [1, 2, 3, 4, 3, 1, 1];
    let weights: Vec<f64> =
        (0..7).map(|row| rates.get(row).map_or(0.0, |rate: &f64| (1.0 + rate).powi(-years[row]))).collect();
    for rank in 1..=8 {
        let loadings = Array2::from_shape_simple_fn((7, rank), || uniform() - 0.4);
        let covariance = loadings.dot(&loadings.t());
        let left = |time| {
            variance_left(
                &covariance,
                &weights,
                &(0..7).filter(|&row| years[row] <= time).collect::<Vec<_>>(),
            )
        };
        let valued = CostOfCapital::default().with_interest(rates).value(&Gaussian::new(
            [0.0; 4],
            &covariance,
            information,
        )?)?;
        for (period, time) in valued.periods().iter().zip(0..) {
            let error = period.capital() / (normal::quantile(0.995) - PHI);
            assert_abs_diff_eq!(error * error, left(time) - left(time + 1), epsilon = 1e-8);
        }
    }
    Ok(())
}

#[test]
fn payments_that_cancel_need_no_capital_at_all() -> Outcome {
    let covariance = array![[0.1, 0.2, -0.3], [0.2, 0.7, -0.9], [-0.3, -0.9, 1.2]];
    let cash_flow = Gaussian::new([1.0, 2.0, 3.0], &covariance, [])?;
    assert_abs_diff_eq!(CostOfCapital::default().value(&cash_flow)?.margin(), 0.0, epsilon = 1e-15);

    let certain = Gaussian::new([0.1, 0.2], &Array2::zeros((2, 2)), [])?;
    let valued = CostOfCapital::default().value(&certain)?;
    assert_eq!(Regulatory::default().figures(&certain, &valued)?.confidence_level().value, 1.0);
    Ok(())
}

#[test]
fn a_covariance_is_judged_as_correlations() {
    let refusal = |covariance: Array2<f64>| {
        Gaussian::new([0.0; 2], &covariance, []).err().map(|error| error.to_string())
    };
    assert_eq!(refusal(array![[1e18, 1.0], [1.0, 1e-18]]), None);
    assert_eq!(refusal(array![[1.0, 1.0 + 1e-9], [1.0 + 1e-9, 1.0]]), None);
    for (covariance, cause) in [
        (array![[1e18, 1.01], [1.01, 1e-18]], "semidefinite"),
        (array![[1.0, 1.0 + 1e-7], [1.0 + 1e-7, 1.0]], "semidefinite"),
        (array![[0.0, 1e-9], [1e-9, 1.0]], "semidefinite"),
        (array![[1.0, 0.0], [0.0, -1e-30]], "semidefinite"),
        (array![[1e-12, 1e-13], [2e-13, 1e-12]], "symmetric"),
        (Array2::eye(3).slice(s![..2, ..]).to_owned(), "2 by 2"),
    ] {
        assert!(refusal(covariance).is_some_and(|message| message.contains(cause)), "{cause}");
    }
}

#[test]
fn normal_noise_makes_autoregressive_payments_gaussian() -> Outcome {
    for coefficient in [0.8_f64, -1.5] {
        let effects =
            Array2::from_shape_fn(
                (5, 5),
                |(t, s)| if s <= t { coefficient.powi((t - s) as i32) } else { 0.0 },
            );
        let means: Vec<f64> =
            (0..5).map(|t| 10.0 * coefficient.powi(t as i32 + 1) + 2.0 * effects.row(t).sum()).collect();
        let gaussian = Gaussian::new(means, &(9.0 * effects.dot(&effects.t())), [])?;
        let model = Autoregressive::new(5, coefficient, Distribution::normal(2.0, 3.0)?)?.with_start(10.0);
        let terms =
            CostOfCapital::default().with_interest(0.04).with_cost_of_capital([0.1, 0.08, 0.06, 0.04, 0.02]);
        let (ours, theirs) = (terms.value(&model)?, terms.value(&gaussian)?);
        assert_abs_diff_eq!(ours.value(), theirs.value(), epsilon = 1e-9);
        let (ours, theirs) = (
            Regulatory::default().figures(&model, &ours)?,
            Regulatory::default().figures(&gaussian, &theirs)?,
        );
        assert_abs_diff_eq!(ours.scr().value, theirs.scr().value, epsilon = 1e-9);
        assert_abs_diff_eq!(ours.confidence_level().value, theirs.confidence_level().value, epsilon = 1e-9);
    }
    Ok(())
}
