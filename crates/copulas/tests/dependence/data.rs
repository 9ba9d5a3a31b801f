//! Ranks, fits and majorisation.

use approx::assert_abs_diff_eq;
use copulas::majorisation::{is_majorised, is_submajorised, is_supermajorised};
use copulas::{Copula, Correlation, Empirical, Estimator, Family, Fitting, Warning};
use ndarray::{Array2, array};
use proptest::prelude::*;

use crate::{Outcome, on_one_and_three_threads, seeded, stream};

#[test]
fn ties_share_their_ranks() -> Outcome {
    let sample = Empirical::new(&array![[12.0, 1.0], [2.0, 4.0], [1.0, 7.0], [12.0, 1.0], [2.0, 0.0]])?;
    assert_eq!(sample.pseudo_observations().column(0), array![4.5, 2.5, 1.0, 4.5, 2.5] / 6.0);
    // Two pairs are concordant and six discordant; eight are untied in the first column and nine in the second.
    assert_abs_diff_eq!(sample.kendall_tau(0, 1)?, -4.0 / 72_f64.sqrt(), epsilon = 1e-15);
    assert_abs_diff_eq!(sample.spearman_rho(0, 1)?, -5.0 / (9.0 * 9.5_f64).sqrt(), epsilon = 1e-15);
    assert_eq!(sample.cdf(&[0.5, 0.7])?, 0.4);
    Ok(())
}

#[test]
fn tied_rows_count_in_part_along_the_diagonal() -> Outcome {
    // Nine rows of 0 spread evenly over a square of side 0.9, so C(q, q) = q²/0.9 up to there.
    let sample = Empirical::new(&Array2::from_shape_fn((10, 2), |(row, _)| f64::from(row == 9)))?;
    assert_abs_diff_eq!(sample.blomqvist_beta(0, 1)?, 1.0 / 9.0, epsilon = 1e-14);
    assert_abs_diff_eq!(sample.lower_tail_dependence(0, 1, 0.46)?, 0.46 / 0.9, epsilon = 1e-14);
    assert_abs_diff_eq!(sample.upper_tail_dependence(0, 1, 0.6)?, 0.5, epsilon = 1e-14);
    assert_abs_diff_eq!(sample.upper_tail_dependence(0, 1, 0.95)?, 0.5, epsilon = 1e-14);
    Ok(())
}

#[test]
fn a_fit_counts_its_parameters_and_tells_its_progress() -> Outcome {
    let sample = Empirical::new(&Copula::gumbel(3, 2.0)?.sample(100, &mut stream(6))?)?;
    let of = Fitting::new;
    for (fitting, parameters) in [
        (of(Family::Frank), 1.0),
        (of(Family::Gaussian), 3.0),
        (of(Family::Student).with_df(4.0), 3.0),
        (of(Family::Student), 4.0),
    ] {
        let (sender, heard) = std::sync::mpsc::channel();
        let fit =
            fitting.with_progress(move |done, total| sender.send((done, total)).unwrap()).fit(&sample)?;
        assert_eq!(fit.aic(), 2.0 * (parameters - fit.log_likelihood()));
        let heard: Vec<_> = heard.try_iter().collect();
        assert!(
            heard.len() > 3 && heard.is_sorted() && heard.last().is_some_and(|(done, total)| done == total)
        );
    }
    Ok(())
}

#[test]
fn sample_tail_dependence_follows_the_copula() -> Outcome {
    let copula = Copula::clayton(2, 2.0)?;
    let sample = Empirical::new(&copula.sample(50_000, &mut stream(1))?)?;
    let (low, high) = (copula.cdf(&[0.05; 2])?.value, copula.cdf(&[0.95; 2])?.value);
    // Each is a share of 2,500 rows, with a standard error of up to 0.01.
    assert_abs_diff_eq!(sample.lower_tail_dependence(0, 1, 0.05)?, low / 0.05, epsilon = 0.03);
    assert_abs_diff_eq!(sample.upper_tail_dependence(0, 1, 0.95)?, (high - 0.9) / 0.05, epsilon = 0.03);
    Ok(())
}

#[test]
fn each_estimator_recovers_each_family() -> Outcome {
    for (family, dimensions, tau) in [
        (Family::Gaussian, 2, -0.6),
        (Family::Gaussian, 3, 0.4),
        (Family::Clayton, 3, 0.5),
        (Family::Gumbel, 4, 0.3),
        (Family::Gumbel, 2, 0.95),
        (Family::Frank, 2, -0.4),
        (Family::Frank, 3, 0.7),
    ] {
        let sample =
            Empirical::new(&Copula::from_tau(family, dimensions, tau)?.sample(3000, &mut stream(2))?)?;
        let matched = Fitting::new(family).with_estimator(Estimator::Tau).fit(&sample)?;
        let likeliest = Fitting::new(family).fit(&sample)?;
        assert!(likeliest.log_likelihood() >= matched.log_likelihood() && likeliest.warnings().is_empty());
        for fit in [matched, likeliest] {
            // The standard error of τ is at most 0.012.
            assert_abs_diff_eq!(fit.copula().kendall_tau(0, 1)?, tau, epsilon = 0.03);
        }
    }
    Ok(())
}

#[test]
fn the_likelihood_finds_degrees_of_freedom_and_tells_the_tails_apart() -> Outcome {
    for dimensions in [2, 4] {
        let truth = Copula::student(Correlation::common(dimensions, 0.5)?, 3.0)?;
        let sample = Empirical::new(&truth.sample(3000, &mut stream(3))?)?;
        let fit = Fitting::new(Family::Student).fit(&sample)?;
        let df = fit.copula().df().unwrap();
        assert_abs_diff_eq!(df, 3.0, epsilon = 0.7);
        assert_abs_diff_eq!(fit.copula().correlation().unwrap().matrix()[[0, 1]], 0.5, epsilon = 0.05);
        for near in [0.95 * df, 1.05 * df] {
            assert!(
                Fitting::new(Family::Student).with_df(near).fit(&sample)?.log_likelihood()
                    < fit.log_likelihood()
            );
        }
    }
    let sample = Empirical::new(&Copula::clayton(2, 2.0)?.survival().sample(3000, &mut stream(4))?)?;
    let likelihood = |is_survival| {
        Fitting::new(Family::Clayton).with_survival(is_survival).fit(&sample).map(|fit| fit.log_likelihood())
    };
    assert!(likelihood(true)? > likelihood(false)? + 100.0);
    let [one, three] = on_one_and_three_threads(|| likelihood(true));
    assert_eq!(one, three);
    Ok(())
}

#[test]
fn a_fit_at_a_limit_says_so() -> Outcome {
    let line =
        |slope: f64| Array2::from_shape_fn((30, 3), |(row, j)| row as f64 * if j == 1 { slope } else { 1.0 });
    for estimator in [Estimator::Tau, Estimator::Likelihood] {
        for (family, slope, tau) in
            [(Family::Clayton, -1.0, 0.0), (Family::Gumbel, 1.0, 0.9999), (Family::Frank, 1.0, 0.992)]
        {
            let fit = Fitting::new(family).with_estimator(estimator).fit(&Empirical::new(&line(slope))?)?;
            assert_eq!(fit.warnings(), [Warning::FitAtLimit]);
            assert_abs_diff_eq!(fit.copula().kendall_tau(0, 1)?, tau, epsilon = 1e-6);
        }
    }
    // Six rows in ten columns give correlations that are not positive definite.
    let fit = Fitting::new(Family::Gaussian)
        .fit(&Empirical::new(&Copula::independence(10)?.sample(6, &mut stream(5))?)?)?;
    assert!(fit.warnings() == [Warning::RepairedCorrelation] && fit.log_likelihood().is_finite());
    Ok(())
}

#[test]
fn the_weak_orders_look_at_one_end_each() -> Outcome {
    let orders = |x: &[f64], y: &[f64], tolerance| -> Result<_, copulas::Error> {
        Ok([
            is_submajorised(x, y, tolerance)?,
            is_supermajorised(x, y, tolerance)?,
            is_majorised(x, y, tolerance)?,
        ])
    };
    assert_eq!(orders(&[2.0, 1.0], &[0.0, 3.0], 0.0)?, [true; 3]);
    assert_eq!(orders(&[1.0, 1.0], &[0.0, 3.0], 0.0)?, [true, false, false]);
    assert_eq!(orders(&[2.0, 2.0], &[0.0, 3.0], 0.0)?, [false, true, false]);
    assert_eq!(orders(&[2.0, 2.0], &[0.0, 3.0], 1.0)?, [true; 3]);
    Ok(())
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn kendall_tau_is_the_count_over_all_pairs(rows in prop::collection::vec([-3..4_i32, -9..9], 0..60)) {
        let rows = [rows, vec![[0, 0], [1, -1]]].concat();
        let sum = |term: fn(i32, i32) -> i32| -> f64 {
            let pairs = rows.iter().flat_map(|a| rows.iter().map(move |b| (a, b)));
            pairs.map(|(a, b)| f64::from(term((a[0] - b[0]).signum(), (a[1] - b[1]).signum()))).sum()
        };
        let expected = sum(|x, y| x * y) / (sum(|x, _| x * x) * sum(|_, y| y * y)).sqrt();
        let sample = Empirical::new(&Array2::from(rows.clone()).mapv(f64::from))?;
        prop_assert!((sample.kendall_tau(0, 1)? - expected).abs() < 1e-14);
    }
}
