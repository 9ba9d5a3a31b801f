use approx::assert_abs_diff_eq;
use qmc_core::normal;
use valuation::{CostOfCapital, Error, Gaussian};

use crate::Outcome;

#[test]
fn the_investor_earns_the_cost_of_capital() -> Outcome {
    for (level, rate) in [(0.995, 0.06), (0.9, 0.0), (0.6, 0.5)] {
        let valued =
            CostOfCapital::new(level, rate)?.value(&Gaussian::from_yearly_errors(&[100.0], &[20.0])?)?;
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
        CostOfCapital::default().value(&Gaussian::from_yearly_errors(&[6.0, 3.0, 1.0], &[4.0, 2.0, 1.0])?)?;
    for (period, (payments, errors)) in valued.periods().iter().zip([(10.0, 7.0), (4.0, 3.0), (1.0, 1.0)]) {
        assert_abs_diff_eq!(period.value(), payments + 0.144_310_53 * errors, epsilon = 1e-7);
    }
    assert_eq!(CostOfCapital::default().value(&Gaussian::from_yearly_errors(&[], &[])?)?.value(), 0.0);
    Ok(())
}

#[test]
fn bad_input_is_refused() -> Outcome {
    for (level, rate) in [(0.5, 0.06), (1.0, 0.06), (f64::NAN, 0.06), (0.99, -0.01), (0.99, f64::INFINITY)] {
        assert!(CostOfCapital::new(level, rate).is_err());
    }
    for (payments, errors) in [(&[1.0][..], &[][..]), (&[f64::NAN], &[1.0]), (&[1.0], &[-1.0])] {
        assert!(Gaussian::from_yearly_errors(payments, errors).is_err());
    }
    let huge = Gaussian::from_yearly_errors(&[f64::MAX; 2], &[0.0; 2])?;
    assert_eq!(CostOfCapital::default().value(&huge), Err(Error::Overflow));
    Ok(())
}
