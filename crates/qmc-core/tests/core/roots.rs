use proptest::prelude::*;
use qmc_core::roots::{self, Search};
use qmc_core::{Error, Estimate};

use crate::{Outcome, seeded};

fn counted(search: Search, function: fn(f64) -> f64, low: f64, high: f64) -> Result<(Estimate, u32), Error> {
    let mut calls = 0;
    let counting = |x| {
        calls += 1;
        function(x)
    };
    Ok((search.root(counting, low, high)?, calls))
}

#[test]
fn roots_are_found_to_the_last_digits_in_few_steps() -> Outcome {
    type Case = (fn(f64) -> f64, f64, f64, f64, u32);
    let cases: [Case; 8] = [
        (|x| x * x - 2.0, 0.0, 2.0, 2.0_f64.sqrt(), 12),
        (|x| (-x).exp() - 1e-15, 0.0, 100.0, 1e15_f64.ln(), 25),
        (|x| 1e-300 * (x - 3.0), 0.0, 10.0, 3.0, 8),
        (f64::ln, 0.0, 1e300, 1.0, 150),
        (|x| x.sqrt() - 1e-100, 0.0, 1.0, 1e-200, 150),
        (f64::cbrt, -1.0, 2.0, 0.0, 150),
        (|x| (x - 1.0).powi(9), -f64::MAX, f64::MAX, 1.0, 150),
        (|x| if x < 1e-7 { -1.0 } else { 1.0 }, -1e300, 1e200, 1e-7, 150),
    ];
    for (function, low, high, truth, most) in cases {
        let (root, calls) = counted(Search::default(), function, low, high)?;
        assert!(
            (root.value - truth).abs() <= root.error && root.error <= 5e-16 * truth,
            "{root} for {truth}"
        );
        assert!(calls <= most, "{calls} calls for {truth}");
    }
    Ok(())
}

#[test]
fn a_tolerance_stops_the_search_early() -> Outcome {
    let (root, calls) =
        counted(Search::default().with_relative_tolerance(1e-3), |x| (x - 0.3).signum(), 0.0, 1.0)?;
    assert!((root.value - 0.3).abs() <= root.error && root.error < 3.1e-4 && calls <= 14);
    Ok(())
}

#[test]
fn bad_brackets_and_values_are_errors() {
    let message = roots::find(|x| 1e-200 * x, 1.0, 2.0).unwrap_err().to_string();
    assert!(message.contains("opposite signs"), "{message}");
    assert!(matches!(roots::find(f64::ln, -1.0, 2.0), Err(Error::NotFinite { .. })));
    assert!(matches!(roots::minimum(f64::ln, 0.0, 2.0), Err(Error::NotFinite { .. })));
    for (low, high) in [(1.0, -1.0), (f64::NAN, 1.0), (-1.0, f64::INFINITY)] {
        assert!(roots::find(|x| x, low, high).is_err() && roots::minimum(|x| x, low, high).is_err());
    }
}

#[test]
fn a_minimum_may_be_at_an_end_at_zero_or_flat() -> Outcome {
    assert_eq!(roots::minimum(|x| x, 2.0, 3.0)?.location.value, 2.0);
    assert_eq!(roots::minimum(|x| -x, 2.0, 3.0)?.value, -3.0);
    assert_eq!(roots::minimum(|x| x, 2.0, 2.0)?.location, Estimate::exact(2.0));
    assert!(roots::minimum(f64::abs, -1.0, 2.0)?.value < 1e-15);
    let flat = roots::minimum(|x| 1e6 + (x - 1.0).powi(4), 0.0, 3.0)?.location;
    assert!((flat.value - 1.0).abs() <= flat.error && flat.error < 0.03, "{flat}");
    Ok(())
}

#[test]
fn parabolas_make_a_smooth_minimum_quick() -> Outcome {
    let mut calls = 0;
    let function = |x: f64| {
        calls += 1;
        x.exp() - 2.0 * x
    };
    let found = roots::minimum(function, 0.0, 3.0)?.location;
    assert!((found.value - 2.0_f64.ln()).abs() <= found.error && calls < 28, "{found} in {calls}");
    Ok(())
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn units_do_not_matter(share in 0.01..0.99_f64, power in 1.0..4.0_f64, decades in -100..100) {
        let (scale, truth) = (10.0_f64.powi(decades), share * 10.0_f64.powi(decades));
        let root = roots::find(|x| ((x - truth) / scale).sinh() / scale, 0.0, scale)?;
        prop_assert!((root.value - truth).abs() <= root.error && root.error <= 5e-16 * truth);
        let least = roots::minimum(|x| ((x - truth) / scale).abs().powf(power), 0.0, scale)?.location;
        prop_assert!((least.value - truth).abs() <= least.error && least.error <= 1e-7 * truth);
    }
}
