use approx::{assert_abs_diff_eq, assert_relative_eq};

use crate::Outcome;
use crate::trees::{grown, random};

#[test]
fn an_early_hint_is_close_in_law_but_not_in_information() -> Outcome {
    // Engler (2026), example (3.3).
    let late =
        grown(2, |path| if path.is_empty() { vec![(1.0, 0.0)] } else { vec![(0.5, -1.0), (0.5, 1.0)] });
    for (n, order) in [(10.0_f64, 1.0), (10.0, 2.0), (1e6, 3.0)] {
        let early = grown(2, |path| match path {
            [] => vec![(0.5, -1.0 / n), (0.5, 1.0 / n)],
            _ => vec![(1.0, 2.0 * path[0] as f64 - 1.0)],
        });
        let adapted = ((n.powf(-order) + (n.powi(-2) + 4.0).powf(order / 2.0)) / 2.0).powf(1.0 / order);
        assert_relative_eq!(early.wasserstein(&late, order)?, 1.0 / n, max_relative = 1e-9);
        assert_relative_eq!(early.adapted_wasserstein(&late, order)?, adapted, max_relative = 1e-9);
    }
    Ok(())
}

#[test]
fn two_uneven_trees_match_a_bicausal_linear_programme() -> Outcome {
    let left = grown(2, |path| match path {
        [] => vec![(0.5, 1.0), (0.5, 2.0)],
        [0] => vec![(0.6, 0.0), (0.4, 3.0)],
        _ => vec![(0.2, 1.0), (0.8, 5.0)],
    });
    let right = grown(2, |path| match path {
        [] => vec![(0.5, 0.0), (0.5, 3.0)],
        [0] => vec![(0.5, 1.0), (0.5, 4.0)],
        _ => vec![(1.0, 2.0)],
    });
    for (order, plain, adapted) in
        [(1.0, 2.116_968_342_0, 2.248_883_804_7), (2.0, 2.202_271_554_6, 2.439_262_183_5)]
    {
        assert_abs_diff_eq!(left.wasserstein(&right, order)?, plain, epsilon = 1e-9);
        assert_abs_diff_eq!(left.adapted_wasserstein(&right, order)?, adapted, epsilon = 1e-9);
    }
    Ok(())
}

#[test]
fn both_are_metrics_and_the_adapted_one_is_the_greater() -> Outcome {
    for seed in 0..4 {
        let [a, b, c] = [0, 10, 20].map(|offset| random(seed + offset, |_, payment| payment));
        for distance in [valuation::Tree::wasserstein, valuation::Tree::adapted_wasserstein] {
            assert_eq!(distance(&a, &a, 2.0)?, 0.0);
            assert_abs_diff_eq!(distance(&a, &b, 2.0)?, distance(&b, &a, 2.0)?, epsilon = 1e-9);
            assert!(distance(&a, &c, 2.0)? <= distance(&a, &b, 2.0)? + distance(&b, &c, 2.0)?);
            let nudged = random(seed, |_, payment| payment + 1e-6);
            assert_relative_eq!(distance(&a, &nudged, 2.0)?, 3e-12_f64.sqrt(), max_relative = 1e-6);
        }
        assert!(a.wasserstein(&b, 1.0)? <= a.adapted_wasserstein(&b, 1.0)?);
    }
    Ok(())
}

#[test]
fn a_branch_that_ends_pays_nothing_and_depths_must_agree() -> Outcome {
    let tree = |rest: Vec<(f64, f64)>| {
        grown(2, move |path| match path {
            [] => vec![(0.5, 1.0), (0.5, 2.0)],
            [0] => vec![(1.0, 3.0)],
            _ => rest.clone(),
        })
    };
    let ended = tree(Vec::new());
    assert_abs_diff_eq!(ended.adapted_wasserstein(&tree(vec![(1.0, 0.5)]), 1.0)?, 0.25, epsilon = 1e-12);
    assert!(ended.wasserstein(&random(0, |_, payment| payment), 1.0).is_err());
    assert!([0.5, f64::NAN, f64::INFINITY].iter().all(|&order| ended.wasserstein(&ended, order).is_err()));
    Ok(())
}
