use approx::assert_abs_diff_eq;
use proptest::prelude::*;
use qmc_core::equations::Panels;
use qmc_core::quadrature::Rule;

use crate::{Outcome, seeded};

#[test]
fn edges_are_sorted_merged_and_numbered() -> Outcome {
    let panels = Panels::new([4.0, 0.0, 0.1 + 0.2, 0.3, 2.0], 2)?;
    assert_eq!(panels.nodes(), [0.0, 0.15, 0.3, 1.15, 2.0, 3.0, 4.0]);
    assert_eq!(panels.iter().map(|panel| panel.unknowns()).collect::<Vec<_>>(), [0..3, 2..5, 4..7]);
    let located = [-0.1, 0.0, 0.3, 4.0, 4.1, f64::NAN].map(|x| panels.locate(x).map(|panel| panel.index()));
    assert_eq!(located, [None, Some(0), Some(1), Some(2), None, None]);
    let cut: Vec<_> = panels.cut(-1.0, 2.0).map(|(panel, low, high)| (panel.index(), low, high)).collect();
    assert_eq!(cut, [(0, 0.0, 0.3), (1, 0.3, 2.0)]);
    assert_eq!(panels.cut(5.0, 6.0).count() + panels.cut(1.0, 1.0).count(), 0);
    assert_eq!(panels.halve(|panel| panel.index() == 2)?.edges(), [0.0, 0.3, 2.0, 3.0, 4.0]);
    assert_eq!(
        panels.with_jumps(true).iter().map(|panel| panel.unknowns()).collect::<Vec<_>>(),
        [0..3, 3..6, 6..9]
    );
    Ok(())
}

#[test]
fn one_sided_values_hold_a_jump() -> Outcome {
    let panels = Panels::new([0.0, 1.0, 2.0], 12)?.with_jumps(true);
    let values: Vec<f64> = panels.nodes().iter().map(|x| x.floor() + x).collect();
    for (x, truth) in [(0.999, 0.999), (1.0, 2.0), (2.0, 3.0)] {
        assert_abs_diff_eq!(panels.interpolate(&values, x)?, truth, epsilon = 1e-14);
    }
    Ok(())
}

#[test]
fn the_top_coefficients_are_those_of_legendre() -> Outcome {
    let panels = Panels::new([-1.0, 1.0], 3)?;
    let function = |x: f64| 7.0 + x - 2.0 * (1.5 * x * x - 0.5) + 0.25 * (2.5 * x.powi(3) - 1.5 * x);
    let values: Vec<f64> = panels.nodes().into_iter().map(function).collect();
    assert_abs_diff_eq!(panels.top_coefficients(&values)?[0], 2.25, epsilon = 1e-14);
    Ok(())
}

#[test]
fn bad_input_is_named() -> Outcome {
    let panels = Panels::new([0.0, 1.0], 2)?;
    for (outcome, words) in [
        (Panels::new([0.0, 1.0], 25).map(drop), "24"),
        (Panels::new([1.0, 1.0], 2).map(drop), "distinct"),
        (Panels::new([0.0, f64::NAN], 2).map(drop), "finite"),
        (Panels::new((0..).map(f64::from), 2).map(drop), "1048576"),
        (panels.interpolate(&[0.0; 2], 0.5).map(drop), "3 unknowns"),
        (panels.interpolate(&[0.0; 3], 1.5).map(drop), "`x`"),
        (panels.add_integral(|_| f64::NAN, 0.0, 1.0, &Rule::legendre(2)?, &mut [0.0; 3]), "kernel"),
    ] {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    Ok(())
}

/// V(x) = E U(x + cW) and U(z) = ∫₀ᶻ V(z − y) dF(y) + 1 − F(z), for unit exponential waits W and claims.
#[cfg(feature = "linalg")]
#[test]
fn two_numberings_give_the_classical_probability_of_ruin() -> Outcome {
    use ndarray::{Array1, Array2};
    use qmc_core::{linalg, quadrature};

    let (premium, rule) = (1.25, Rule::legendre(12)?);
    let before = Panels::new((-1..9).map(|k| 2.0_f64.powi(k)).chain([0.0]), 12)?;
    let after = before.clone().with_jumps(true);
    let mesh: Vec<f64> = (0..8).map(|k| 2.0_f64.powi(k)).collect();
    let (mut waits, mut claims) = (Vec::new(), Vec::new());
    for x in before.nodes() {
        let mut row = vec![0.0; after.unknowns()];
        for (low, high) in quadrature::cut(0.0, 90.0, &mesh) {
            after.add_integral(
                |z| ((x - z) / premium).exp() / premium,
                x + low,
                x + high,
                &rule,
                &mut row,
            )?;
        }
        waits.extend(row);
    }
    for z in after.nodes() {
        let mut row = vec![0.0; before.unknowns()];
        for (low, high) in quadrature::cut(0.0, 70.0, &mesh) {
            before.add_integral(|x| (x - z).exp(), z - high, z - low, &rule, &mut row)?;
        }
        claims.extend(row);
    }
    let waits = Array2::from_shape_vec((before.unknowns(), after.unknowns()), waits)?;
    let claims = Array2::from_shape_vec((after.unknowns(), before.unknowns()), claims)?;
    let ruin: Array1<f64> = after.nodes().iter().map(|z| (-z).exp()).collect();
    let system = Array2::eye(before.unknowns()) - linalg::product(&waits, &claims)?;
    let values = linalg::Lu::new(&system)?.solve(&waits.dot(&ruin))?.to_vec();
    for x in [0.0, 1.0, 7.3, 20.0] {
        assert_abs_diff_eq!(before.interpolate(&values, x)?, 0.8 * (-0.2 * x).exp(), epsilon = 1e-10);
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn polynomials_are_held_and_integrated_exactly(degree in 1..=24, x in 0.0..1.0_f64, has_jumps: bool) {
        let panels = Panels::new([0.0, 1e-6, 0.3, 1.0], degree as usize)?.with_jumps(has_jumps);
        let values: Vec<f64> = panels.nodes().iter().map(|y| y.powi(degree)).collect();
        prop_assert!((panels.interpolate(&values, x)? - x.powi(degree)).abs() < 1e-14);
        let mut row = vec![0.0; panels.unknowns()];
        panels.add_integral(|y| y, x, f64::INFINITY, &Rule::legendre(13)?, &mut row)?;
        let integral: f64 = row.iter().zip(&values).map(|(weight, value)| weight * value).sum();
        prop_assert!((integral - (1.0 - x.powi(degree + 2)) / f64::from(degree + 2)).abs() < 1e-14);
    }
}
