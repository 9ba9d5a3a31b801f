use approx::assert_relative_eq;
use qmc_core::normal;
use statrs::distribution::{ContinuousCDF, Normal};

#[test]
fn quantiles_match_high_precision_values() {
    // From mpmath, in 400 digits.
    for (p, z) in
        [(0.975, 1.959_963_984_540_054), (1e-10, -6.361_340_902_404_056), (1e-300, -37.047_096_299_361_2)]
    {
        assert_relative_eq!(normal::quantile(p), z, max_relative = 1e-14);
    }
    assert_eq!([0.0, 0.5, 1.0].map(normal::quantile), [f64::NEG_INFINITY, 0.0, f64::INFINITY]);
}

#[test]
fn quantiles_match_another_algorithm_in_both_tails() {
    for step in 1..=6900 {
        let tail = 0.5 * (-0.1 * f64::from(step)).exp();
        for p in [tail, 1.0 - tail.max(1e-15)] {
            assert_relative_eq!(normal::quantile(p), Normal::standard().inverse_cdf(p), max_relative = 1e-14);
        }
    }
}

#[test]
fn the_stop_loss_transform_is_the_integral_of_the_survival_function() {
    for x in [-3.0, 0.0, 1.0, 6.0] {
        let integral: f64 =
            (0..120_000).map(|step| 1e-4 * normal::survival(x + 1e-4 * (f64::from(step) + 0.5))).sum();
        assert_relative_eq!(normal::stop_loss(x), integral, max_relative = 1e-7);
    }
}
