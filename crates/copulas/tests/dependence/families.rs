//! The parametric copulas.

use std::f64::consts::PI;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use copulas::{Copula, Correlation, Empirical, Family};
use ndarray::array;
use proptest::prelude::*;
use qmc_core::{PointSet, Sobol};

use crate::{Outcome, families, seeded, stream};

#[test]
fn distribution_functions_and_densities_match_reference_values() -> Outcome {
    let half = Correlation::common(2, 0.5)?;
    for (copula, cdf, density) in [
        (Copula::gaussian(half.clone()), 0.266_903_8, 0.877_081_9),
        (Copula::student(half, 4.0)?, 0.261_427_8, 0.831_762_1),
        (Copula::clayton(2, 2.0)?, 0.286_864_9, 0.629_289_5),
        (Copula::gumbel(2, 2.0)?, 0.284_878_1, 0.663_678_4),
        (Copula::frank(2, 5.0)?, 0.284_194_8, 0.581_669_1),
    ] {
        assert_abs_diff_eq!(copula.cdf(&[0.3, 0.7])?.value, cdf, epsilon = 5e-8);
        assert_abs_diff_eq!(copula.ln_density(&[0.3, 0.7])?.unwrap().exp(), density, epsilon = 5e-8);
    }
    assert_abs_diff_eq!(Copula::frank(2, 5.0)?.kendall_tau(0, 1)?, 0.456_701_0, epsilon = 5e-8);
    Ok(())
}

#[test]
fn negative_frank_is_the_textbook_formula() -> Outcome {
    let (theta, u, v) = (-7.0_f64, 0.3, 0.8);
    let part = |u: f64| (-theta * u).exp_m1();
    let copula = Copula::frank(2, theta)?;
    let cdf = -(part(u) * part(v) / part(1.0)).ln_1p() / theta;
    let density = -theta * part(1.0) * (-theta * (u + v)).exp() / (part(1.0) + part(u) * part(v)).powi(2);
    assert_relative_eq!(copula.cdf(&[u, v])?.value, cdf, max_relative = 1e-13);
    assert_relative_eq!(copula.ln_density(&[u, v])?.unwrap().exp(), density, max_relative = 1e-13);
    assert_relative_eq!(
        copula.spearman_rho(0, 1)?.value,
        -Copula::frank(2, 7.0)?.spearman_rho(1, 0)?.value,
        max_relative = 1e-14
    );
    Ok(())
}

#[test]
fn integrating_a_coordinate_out_of_the_density_leaves_that_of_the_rest() -> Outcome {
    let point = [0.3, 0.6, 0.45, 0.8, 0.5];
    for dimensions in 2..=5 {
        for (small, large) in families(dimensions, 0.4)?.iter().zip(families(dimensions + 1, 0.4)?) {
            let rest = &point[..dimensions];
            let density = |u| large.ln_density(&[rest, &[u]].concat()).unwrap().unwrap().exp();
            let integral = qmc_core::quadrature::integrate(density, 1e-13, 1.0 - 1e-13)?.value;
            assert_relative_eq!(integral, small.ln_density(rest)?.unwrap().exp(), max_relative = 1e-8);
        }
    }
    Ok(())
}

#[test]
fn draws_follow_the_distribution_function_from_weak_dependence_to_very_strong() -> Outcome {
    let points = Sobol::new(5)?.to_array(1 << 13)?;
    for tau in [0.0, 1e-7, 0.3, 0.9, 0.999_99] {
        let heavy = Copula::student(Correlation::from_common_tau(3, tau)?, 0.01)?;
        for copula in families(3, tau)?.into_iter().chain([heavy]) {
            let draws = copula.transform(&points)?;
            for point in [[0.1, 1.0, 1.0], [1.0, 1.0, 0.95], [0.3, 0.7, 1.0], [0.8, 0.6, 0.6]] {
                let below = draws
                    .rows()
                    .into_iter()
                    .filter(|row| row.iter().zip(point).all(|(u, limit)| *u <= limit));
                // Independent draws would have a standard error of up to 0.0055.
                let (share, cdf) = (below.count() as f64 / 8192.0, copula.cdf(&point)?.value);
                assert!((share - cdf).abs() < 0.01, "{share} for {cdf} at {point:?} of {copula:?}");
            }
            let sampled = Empirical::new(&draws)?.kendall_tau(0, 2)?;
            assert_abs_diff_eq!(
                sampled,
                copula.kendall_tau(0, 2)?,
                epsilon = 0.03 * (1.0 - tau).sqrt() + 1e-3
            );
        }
    }
    Ok(())
}

#[test]
fn elliptical_orthants_match_their_closed_forms() -> Outcome {
    for df in [0.01, 1.0, 4.5, 1e12] {
        for rho in [-1.0, -0.999_999, -0.3, 0.0, 0.8, 1.0] {
            let copula = Copula::student(Correlation::common(2, rho)?, df)?;
            assert_abs_diff_eq!(copula.blomqvist_beta(0, 1)?, 2.0 / PI * f64::asin(rho), epsilon = 1e-9);
        }
        // Sheppard's formula, for a regular matrix and a singular one.
        for [a, b, c] in [[0.5, -0.3, 0.2], [0.6, 0.8, 0.0]] {
            let correlation = Correlation::new(&array![[1.0, a, b], [a, 1.0, c], [b, c, 1.0]])?;
            let found = Copula::student(correlation, df)?.cdf(&[0.5; 3])?;
            let exact = 0.125 + (a.asin() + b.asin() + c.asin()) / (4.0 * PI);
            assert!(
                (found.value - exact).abs() <= 4.0 * found.error + 1e-14 && found.error < 1e-4,
                "{found}"
            );
        }
    }
    let found = Copula::gaussian(Correlation::common(9, 0.5)?).cdf(&[0.5; 9])?;
    assert_abs_diff_eq!(found.value, 0.1, epsilon = 4.0 * found.error);

    let uncorrelated = Copula::gaussian(Correlation::common(2, 0.0)?);
    for [u, v] in [[1e-40, 1e-9], [0.3, 0.700_000_1], [0.999, 0.2]] {
        assert_relative_eq!(uncorrelated.cdf(&[u, v])?.value, u * v, max_relative = 1e-9, epsilon = 0.0);
    }
    Ok(())
}

#[test]
fn the_t_copula_keeps_its_digits_far_out_in_three_dimensions() -> Outcome {
    // The sign of an uncorrelated third coordinate is a fair coin, and a copy of the second changes nothing.
    for (third, [a, b], share) in [(Some(0.5), [0.0, 0.0], 0.5), (None, [0.3, 1.0], 1.0)] {
        let correlation = Correlation::new(&array![[1.0, 0.3, a], [0.3, 1.0, b], [a, b, 1.0]])?;
        for (df, q) in [(4.0, 1e-8), (0.05, 1e-30), (30.0, 1e-5)] {
            let copula = Copula::student(correlation.clone(), df)?;
            let (found, exact) =
                (copula.cdf(&[q, q, third.unwrap_or(q)])?, share * copula.cdf(&[q, q, 1.0])?.value);
            assert!(
                (found.value - exact).abs() < 4.0 * found.error && found.error < 1e-3 * exact,
                "{found} for {exact}"
            );
        }
    }
    Ok(())
}

#[test]
fn a_copula_tells_what_it_was_made_from() -> Outcome {
    let made = |copula: Copula| (copula.family(), copula.is_survival());
    let turned = Copula::clayton(3, 2.0)?.survival();
    assert_eq!(made(turned.pair(0, 2)?), (Some(Family::Clayton), true));
    assert_eq!(made(turned.survival()), (Some(Family::Clayton), false));
    assert_eq!(
        made(Copula::student(Correlation::common(2, 0.5)?, 4.0)?.survival()),
        (Some(Family::Student), false)
    );
    assert_eq!(made(Copula::gumbel(2, 1.0)?), (Some(Family::Gumbel), false));
    assert_eq!(made(Copula::independence(2)?), (None, false));
    Ok(())
}

#[test]
fn singular_copulas_have_no_density() -> Outcome {
    for correlation in
        [Correlation::common(2, 1.0)?, Correlation::common(3, -0.5)?, Correlation::common(50, 1.0)?]
    {
        let copula = Copula::gaussian(correlation);
        assert_eq!(copula.ln_density(&vec![0.4; copula.dimensions()])?, None);
    }
    assert_eq!(Copula::comonotone(2)?.ln_density(&[0.4, 0.4])?, None);
    let opposed = Copula::gaussian(Correlation::common(2, -1.0)?).sample(100, &mut stream(0))?;
    assert!(opposed.rows().into_iter().all(|row| (row.sum() - 1.0).abs() < 1e-14));
    Ok(())
}

#[test]
fn tail_dependence_is_the_limit_along_the_diagonal() -> Outcome {
    for copula in families(2, 0.4)? {
        let tails = copula.tail_dependence(0, 1)?;
        // At q = 1e-8 the Gaussian copula is still 0.01 from its limit, and Gumbel's lower tail is q^0.52.
        let allowed = if copula.correlation().is_some() { 0.02 } else { 1e-4 };
        assert_abs_diff_eq!(copula.cdf(&[1e-8; 2])?.value / 1e-8, tails.lower, epsilon = allowed);
        assert_abs_diff_eq!(copula.survival().cdf(&[1e-8; 2])?.value / 1e-8, tails.upper, epsilon = allowed);
    }
    // With one degree of freedom and no correlation it is 2·T₂(−√2).
    let cauchy = Copula::student(Correlation::common(2, 0.0)?, 1.0)?;
    assert_relative_eq!(cauchy.tail_dependence(0, 1)?.upper, 1.0 - 0.5_f64.sqrt(), max_relative = 1e-12);
    Ok(())
}

#[test]
fn rank_measures_match_closed_forms_and_samples() -> Outcome {
    // Clayton's copula at θ = 1 is uv/(u + v − uv).
    let rho = Copula::clayton(2, 1.0)?.spearman_rho(0, 1)?;
    assert!((rho.value - (4.0 * PI * PI - 39.0)).abs() <= rho.error && rho.error < 1e-7);
    let gamma = 4.0 / PI * (0.75_f64.asin() - 0.25_f64.asin());
    let gaussian = Copula::gaussian(Correlation::common(2, 0.5)?);
    assert_abs_diff_eq!(gaussian.gini_gamma(0, 1)?.value, gamma / 2.0, epsilon = 1e-8);

    let points = Sobol::new(5)?.to_array(1 << 14)?;
    let extremes = vec![Copula::independence(3)?, Copula::comonotone(3)?];
    for copula in [families(3, 0.5)?, families(3, 0.999)?, extremes].concat() {
        let sample = Empirical::new(&copula.transform(&points)?)?;
        let pairs = [
            (copula.spearman_rho(2, 0)?.value, sample.spearman_rho(2, 0)?),
            (copula.gini_gamma(2, 0)?.value, sample.gini_gamma(2, 0)?),
            (copula.blomqvist_beta(2, 0)?, sample.blomqvist_beta(2, 0)?),
            (copula.multivariate_spearman_rho()?.value, sample.multivariate_spearman_rho()),
        ];
        assert!(
            pairs.iter().all(|(exact, sampled)| (exact - sampled).abs() < 0.01),
            "{pairs:?} of {copula:?}"
        );
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn tau_comes_back_from_the_parameter(tau in prop_oneof![0.0..0.99, 1e-9..0.02]) {
        for copula in families(2, tau)? {
            prop_assert!((copula.kendall_tau(0, 1)? - tau).abs() < 1e-10);
        }
        prop_assert!((Copula::from_tau(Family::Frank, 2, -tau)?.kendall_tau(0, 1)? + tau).abs() < 1e-10);
    }

    #[test]
    fn a_small_box_holds_its_density(tau in 0.0..0.7, u in 0.05..0.95, v in 0.05..0.95) {
        for copula in families(2, tau)? {
            let at = |du: f64, dv: f64| copula.cdf(&[u + 3e-4 * du, v + 3e-4 * dv]).unwrap().value;
            let mean = (at(1.0, 1.0) - at(1.0, -1.0) - at(-1.0, 1.0) + at(-1.0, -1.0)) / 36e-8;
            let density = copula.ln_density(&[u, v])?.unwrap().exp();
            prop_assert!((mean - density).abs() < 1e-3 * (1.0 + density), "{mean} for {density} of {copula:?}");
        }
    }
}
