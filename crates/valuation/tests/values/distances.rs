use std::sync::{Arc, Mutex};

use approx::{assert_abs_diff_eq, assert_relative_eq};
use valuation::Wasserstein;

use crate::trees::{grown, random, shares};
use crate::{Outcome, uniforms};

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
        assert_relative_eq!(Wasserstein::new(order)?.distance(&early, &late)?, 1.0 / n, max_relative = 1e-9);
        assert_relative_eq!(
            Wasserstein::new(order)?.adapted_distance(&early, &late)?,
            adapted,
            max_relative = 1e-9
        );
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
        assert_abs_diff_eq!(Wasserstein::new(order)?.distance(&left, &right)?, plain, epsilon = 1e-9);
        assert_abs_diff_eq!(
            Wasserstein::new(order)?.adapted_distance(&left, &right)?,
            adapted,
            epsilon = 1e-9
        );
    }
    Ok(())
}

#[test]
fn both_are_metrics_and_the_adapted_one_is_the_greater() -> Outcome {
    for seed in 0..4 {
        let [a, b, c] = [0, 10, 20].map(|offset| random(seed + offset, |_, payment| payment));
        let second = Wasserstein::new(2.0)?;
        for distance in [Wasserstein::distance, Wasserstein::adapted_distance] {
            assert_eq!(distance(&second, &a, &a)?, 0.0);
            assert_abs_diff_eq!(distance(&second, &a, &b)?, distance(&second, &b, &a)?, epsilon = 1e-9);
            assert!(distance(&second, &a, &c)? <= distance(&second, &a, &b)? + distance(&second, &b, &c)?);
            let nudged = random(seed, |_, payment| payment + 1e-6);
            assert_relative_eq!(distance(&second, &a, &nudged)?, 3e-12_f64.sqrt(), max_relative = 1e-6);
        }
        assert!(Wasserstein::new(1.0)?.distance(&a, &b)? <= Wasserstein::new(1.0)?.adapted_distance(&a, &b)?);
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
    let (ended, first) = (tree(Vec::new()), Wasserstein::new(1.0)?);
    assert_abs_diff_eq!(first.adapted_distance(&ended, &tree(vec![(1.0, 0.5)]))?, 0.25, epsilon = 1e-12);
    assert!(first.distance(&ended, &random(0, |_, payment| payment)).is_err());
    assert!([0.5, f64::NAN, f64::INFINITY].iter().all(|&order| Wasserstein::new(order).is_err()));
    Ok(())
}

#[test]
fn a_fork_of_two_is_coupled_as_the_linear_programme_couples_it() -> Outcome {
    for seed in 0..10 {
        let mut uniform = uniforms(seed);
        let [two, five] = [2, 5].map(|count| {
            shares(count, &mut uniform).into_iter().map(|share| (share, uniform())).collect::<Vec<_>>()
        });
        // Cutting a branch in half keeps the law, and rules out the closed form.
        let three = vec![two[0], (two[1].0 / 2.0, two[1].1), (two[1].0 / 2.0, two[1].1)];
        let [two, three, five] = [two, three, five].map(|branches| grown(1, |_| branches.clone()));
        let second = Wasserstein::new(2.0)?;
        let expected = second.distance(&three, &five)?;
        assert_abs_diff_eq!(second.distance(&two, &five)?, expected, epsilon = 1e-9);
        assert_abs_diff_eq!(second.distance(&five, &two)?, expected, epsilon = 1e-9);
    }
    Ok(())
}

#[test]
fn progress_counts_the_pairs_of_forks() -> Outcome {
    let (heard, tree) = (Arc::new(Mutex::new(Vec::new())), random(0, |_, payment| payment));
    let listener = Arc::clone(&heard);
    Wasserstein::new(1.0)?
        .with_progress(move |done, total| listener.lock().unwrap().push((done, total)))
        .adapted_distance(&tree, &tree)?;
    assert!(heard.lock().unwrap().is_sorted() && heard.lock().unwrap().last() == Some(&(91, 91)));
    Ok(())
}
