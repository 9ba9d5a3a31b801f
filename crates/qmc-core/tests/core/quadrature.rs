use std::f64::consts::PI;

use approx::assert_abs_diff_eq;
use proptest::prelude::*;
use qmc_core::Error;
use qmc_core::quadrature::{Adaptive, Rule, integrate};

use crate::{Outcome, seeded};

const INFINITY: f64 = f64::INFINITY;

#[test]
fn small_rules_match_their_closed_forms() -> Outcome {
    let (gauss, lobatto) = (Rule::legendre(3)?, Rule::lobatto(5)?);
    let (a, b) = (0.6_f64.sqrt(), (3.0_f64 / 7.0).sqrt());
    assert_abs_diff_eq!(gauss.nodes(), &[-a, 0.0, a][..], epsilon = 3e-16);
    assert_abs_diff_eq!(gauss.weights(), &[5.0 / 9.0, 8.0 / 9.0, 5.0 / 9.0][..], epsilon = 1e-15);
    assert_abs_diff_eq!(lobatto.nodes(), &[-1.0, -b, 0.0, b, 1.0][..], epsilon = 3e-16);
    assert_abs_diff_eq!(lobatto.weights()[..3], [0.1, 49.0 / 90.0, 32.0 / 45.0][..], epsilon = 1e-15);
    Ok(())
}

#[test]
fn rules_are_exact_to_their_degree() -> Outcome {
    for count in (2..70).chain([255, 1024]) {
        for (rule, degree) in
            [(Rule::legendre(count)?, 2 * count - 1), (Rule::lobatto(count)?, 2 * count - 3)]
        {
            assert!(rule.nodes().is_sorted_by(|a, b| a < b));
            for power in [0, 1, degree as i32 - 1, degree as i32] {
                let integral = rule.integrate(|x| x.powi(power), 0.0, 1.0);
                assert_abs_diff_eq!(integral, 1.0 / f64::from(power + 1), epsilon = 4e-15);
            }
        }
    }
    assert_eq!(Rule::legendre(1)?.integrate(|x| x, 1.0, 3.0), 4.0);
    assert!(Rule::legendre(8193).unwrap_err().to_string().contains("8192"));
    assert!(Rule::legendre(0).is_err() && Rule::lobatto(1).is_err());
    Ok(())
}

#[test]
fn the_error_covers_the_truth_on_hard_integrals() -> Outcome {
    type Case = (&'static str, fn(f64) -> f64, f64, f64, f64);
    let root = (2.0 * PI).sqrt();
    let cases: [Case; 22] = [
        ("smooth", f64::exp, 0.0, 1.0, 1.0_f64.exp_m1()),
        ("reversed", |x| x * x, 3.0, 0.0, -9.0),
        ("oscillating", |x| (200.0 * x).cos(), 0.0, 1.0, 200.0_f64.sin() / 200.0),
        ("peak", |x| 1.0 / (1e-8 + x * x), -1.0, 2.0, 1e4 * (1e4_f64.atan() + 2e4_f64.atan())),
        ("root", f64::sqrt, 0.0, 1.0, 2.0 / 3.0),
        ("logarithm", f64::ln, 0.0, 1.0, -1.0),
        ("logarithm at 1", |x| (1.0 - x).ln(), 0.0, 1.0, -1.0),
        ("strong pole", |x| x.powf(-0.99), 0.0, 1.0, 100.0),
        ("strong pole at 1", |x| (1.0 - x).powf(-0.9), 0.0, 1.0, 10.0),
        ("pole and logarithm", |x| x.ln() / x.sqrt(), 0.0, 1.0, -4.0),
        ("arcsine", |x| 1.0 / ((1.0 - x) * (1.0 + x)).sqrt(), -1.0, 1.0, PI),
        ("Debye, as naively written", |x| x / (x.exp() - 1.0), 0.0, 500.0, PI * PI / 6.0),
        ("gamma", |x| (-x).exp() / x.sqrt(), 0.0, INFINITY, PI.sqrt()),
        ("high moment", |x| x.powi(15) * (-x).exp(), 0.0, INFINITY, 1_307_674_368_000.0),
        ("heavy tail", |x| x.powf(-1.01), 1.0, INFINITY, 100.0),
        ("Cauchy", |x| 1.0 / (1.0 + x * x), -INFINITY, INFINITY, PI),
        ("left tail", f64::exp, -INFINITY, -30.0, (-30.0_f64).exp()),
        ("distant normal", |x| (-0.5 * (x - 50.0).powi(2)).exp(), -INFINITY, INFINITY, root),
        ("lognormal mean", |x| (-x.ln().powi(2) / 18.0).exp(), 0.0, INFINITY, 3.0 * root * 4.5_f64.exp()),
        ("tiny units", |x| (-1e15 * x).exp(), 0.0, INFINITY, 1e-15),
        ("huge units", |x| (-1e-15 * x).exp(), 0.0, INFINITY, 1e15),
        ("far layer", |x| (x - 1e3).max(0.0) / (1.0 + x).powi(3), 0.0, INFINITY, 0.5 / 1001.0),
    ];
    for (name, integrand, low, high, truth) in cases {
        for tolerance in [1e-4, 1e-10] {
            let method = Adaptive::default().with_relative_tolerance(tolerance);
            let found = method.integrate(integrand, low, high).map_err(|error| format!("{name}: {error}"))?;
            assert!((found.value - truth).abs() <= found.error, "{name}: {found} against {truth}");
            assert!(found.error <= tolerance * found.value.abs(), "{name}: {found}");
        }
    }
    Ok(())
}

#[test]
fn an_integral_of_zero_converges() -> Outcome {
    let found = integrate(f64::sin, -PI, PI)?;
    assert!(found.value.abs() <= found.error && found.error < 1e-12);
    assert_eq!(integrate(|_| 0.0, 0.0, INFINITY)?.value, 0.0);
    assert_eq!(integrate(|_| f64::NAN, 2.0, 2.0)?.value, 0.0);
    Ok(())
}

#[test]
fn a_break_saves_work_and_is_never_sampled() -> Outcome {
    let mut calls = 0;
    let step = |x: f64| {
        calls += 1;
        (x - 0.3) / (x - 0.3).abs()
    };
    let found = Adaptive::default().with_breaks([7.0, 0.3, 0.3, -INFINITY]).integrate(step, 0.0, 1.0)?;
    assert_abs_diff_eq!(found.value, 0.4, epsilon = 1e-15);
    assert_eq!(calls, 44);
    Ok(())
}

#[test]
fn what_cannot_be_integrated_is_an_error() {
    for outcome in [
        integrate(|x| 1.0 / x, 0.0, 1.0),
        integrate(|x| 1.0 / (1.0 - x), 0.0, 1.0),
        integrate(|x| 1.0 / x, 1.0, INFINITY),
        integrate(f64::sin, 0.0, INFINITY),
        Adaptive::default().with_max_evaluations(100).integrate(|x| (1e3 * x).sin(), 0.0, 1.0),
    ] {
        assert!(matches!(outcome, Err(Error::NotConverged { .. })), "{outcome:?}");
    }
    assert!(matches!(integrate(f64::ln, -1.0, 1.0), Err(Error::NotFinite { .. })));
    assert!(matches!(integrate(|_| 1e308, 0.0, 10.0), Err(Error::NotFinite { .. })));
    assert!(matches!(integrate(f64::exp, 0.0, f64::NAN), Err(Error::Parameter(_))));
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn a_kink_or_jump_is_found_wherever_it_lies(place in 0.0..1.0_f64, digits in 3..12, beside_an_edge: bool) {
        let place = if beside_an_edge { 0.5 + 1e-3 * (place - 0.5) } else { place };
        let method = Adaptive::default().with_relative_tolerance(0.1_f64.powi(digits));
        let kink = method.integrate(|x| (x - place).abs(), 0.0, 1.0)?;
        prop_assert!((kink.value - (0.5 - place * (1.0 - place))).abs() <= kink.error);
        let jump = method.integrate(|x| if x < place { 2.0 } else { 1.0 }, 0.0, 1.0)?;
        prop_assert!((jump.value - 1.0 - place).abs() <= jump.error);
    }

    #[test]
    fn beta_integrals_in_any_units(a in 0.1..4.0_f64, b in 0.3..4.0_f64, decades in -12.0..12.0_f64) {
        let scale = 10.0_f64.powf(decades);
        let found = integrate(|x| (x / scale).powf(a - 1.0) * ((scale - x) / scale).powf(b - 1.0), 0.0, scale)?;
        let truth = scale * libm::tgamma(a) * libm::tgamma(b) / libm::tgamma(a + b);
        prop_assert!((found.value - truth).abs() <= found.error, "{found} against {truth}");
    }
}
