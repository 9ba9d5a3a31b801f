//! Trees that are small or plain enough to be worked out on paper.

use std::sync::{Arc, Mutex};

use approx::assert_relative_eq;
use trees::{Cart, Dataset, Features, Loss, Pruning, Rule, Side, Split, Tree, Warning};

use crate::support::{Random, counting, simple};

fn whole() -> Cart {
    Cart::default().with_min_leaf(1).with_pruning(Pruning::None)
}

fn root(tree: &Tree) -> &Split {
    tree.nodes()[0].split().unwrap()
}

#[test]
fn of_equal_cuts_the_first_wins_and_a_weak_split_enters_with_the_strong_one_below_it() {
    let (x, y) = (counting(12), [[0.0; 4], [5.0; 4], [0.0; 4]].concat());
    let fit = whole().fit(&simple(&x, &y)).unwrap();
    let splits: Vec<_> = fit.tree().nodes().iter().filter_map(|node| node.split()).collect();
    assert_eq!([splits[0].rule(), splits[1].rule()], [&Rule::AtMost(4.5), &Rule::AtMost(8.5)]);
    // The gains are 50/3 and 50, and the variances 50/9 and 25/4.
    assert_relative_eq!(splits[0].statistic(), 3.0, max_relative = 1e-14);
    assert_relative_eq!(splits[1].statistic(), 8.0, max_relative = 1e-14);
    // Seven cuts, each with the tail erfc(2).
    assert_relative_eq!(splits[1].p_value(), 7.0 * 0.004_677_734_981_047_266, max_relative = 1e-13);
    assert_eq!(fit.path().iter().map(|step| step.leaf_count()).collect::<Vec<_>>(), [1, 3]);
    assert_relative_eq!(fit.path()[0].alpha(), 100.0 / 3.0 / 12.0, max_relative = 1e-14);
}

#[test]
fn counts_are_split_by_their_rates_and_no_leaf_is_left_without_one() {
    let (x, claims, years) = (counting(4), [0.0, 2.0, 9.0, 9.0], [5.0, 5.0, 4.0, 6.0]);
    let data = simple(&x, &claims).with_weights("years", &years).with_loss(Loss::Poisson);
    let tree = whole().with_dispersion(1.0).fit(&data).unwrap().into_tree();
    assert_eq!(tree.predict(data.features()).unwrap().values(), [0.2, 0.2, 2.25, 1.5]);
    assert_relative_eq!(
        root(&tree).statistic(),
        4.0 * 0.2_f64.ln() + 36.0 * 1.8_f64.ln(),
        max_relative = 1e-14
    );
}

#[test]
fn missing_values_join_the_side_that_they_resemble_or_stand_alone() {
    let x = [1.0, 2.0, 3.0, 4.0, f64::NAN, f64::NAN];
    for (y, rule, side) in [
        ([0.0, 0.0, 7.0, 7.0, 0.0, 0.0], Rule::AtMost(2.5), Side::Left),
        ([0.0, 0.0, 7.0, 7.0, 7.0, 7.0], Rule::AtMost(2.5), Side::Right),
        ([0.0, 0.0, 0.0, 0.0, 7.0, 7.0], Rule::Present, Side::Right),
    ] {
        let data = simple(&x, &y);
        let tree = whole().fit(&data).unwrap().into_tree();
        assert_eq!((root(&tree).rule(), root(&tree).missing()), (&rule, side));
        assert_eq!(tree.predict(data.features()).unwrap().values(), y);
    }
}

#[test]
fn what_a_node_never_saw_goes_to_its_heavier_side() {
    let features = Features::default().with_categorical("zone", ["a", "b", "c", ""]);
    let data = Dataset::new(features, "y", &[9.0, 1.0, 9.0, 1.0]).with_weights("w", &[4.0, 1.0, 1.0, 1.0]);
    let tree = whole().fit(&data).unwrap().into_tree();
    assert!(
        matches!(root(&tree).rule(), Rule::Levels { left, right, .. } if left == &["b"] && right == &["a", "c"])
    );
    let predictions = tree.predict(&Features::default().with_categorical("zone", ["z", "", "b"])).unwrap();
    assert_eq!(predictions.values(), [9.0, 1.0, 1.0]);
    assert!(matches!(predictions.warnings(), [Warning::UnlistedLevels { levels, .. }] if levels == &["z"]));

    for (weights, expected) in [([1.0, 1.0], 3.0), ([1.0, 2.0], 5.0)] {
        let fit = whole().fit(&simple(&[1.0, 2.0], &[3.0, 5.0]).with_weights("w", &weights)).unwrap();
        let unknown = Features::default().with_numeric("x", &[f64::NAN]);
        assert_eq!(fit.tree().predict(&unknown).unwrap().values(), [expected]);
    }
}

#[test]
fn a_threshold_parts_any_two_numbers() {
    let above_one = 1_f64.next_up();
    for x in [
        [above_one, above_one.next_up()],
        [f64::MIN, f64::MAX],
        [1e308, f64::MAX],
        [0.0, 5e-324],
        [-5e-324, -0.0],
    ] {
        let data = simple(&x, &[1.0, 2.0]);
        assert_eq!(whole().fit(&data).unwrap().tree().predict(data.features()).unwrap().values(), [1.0, 2.0]);
    }
    assert_eq!(whole().fit(&simple(&[-0.0, 0.0], &[1.0, 2.0])).unwrap().tree().leaf_count(), 1);
}

#[test]
fn rows_that_weigh_next_to_nothing_do_not_attract_the_split() {
    let (x, mut random) = (counting(400), Random::new(3));
    let y: Vec<_> = x.iter().map(|&x| f64::from(x > 100.0) + 0.1 * random.normal()).collect();
    let weights: Vec<_> = x.iter().map(|&x| if x > 150.0 { 1e-30 } else { 1e10 }).collect();
    let tree = Cart::default()
        .with_max_depth(1)
        .fit(&simple(&x, &y).with_weights("w", &weights))
        .unwrap()
        .into_tree();
    assert_eq!(root(&tree).rule(), &Rule::AtMost(100.5));
}

#[test]
fn a_constant_target_gives_the_root_with_that_very_value() {
    let fit = whole().fit(&simple(&counting(12), &[0.1; 12])).unwrap();
    assert_eq!((fit.tree().leaf_count(), fit.tree().nodes()[0].value(), fit.train_error()), (1, 0.1, 0.0));
}

#[test]
fn a_tree_as_deep_as_it_has_rows_needs_no_stack() {
    // Of an alternating sequence, the best cut takes off one value.
    let (x, y): (_, Vec<_>) = (counting(5000), (0..5000).map(|row| f64::from(row % 2)).collect());
    let data = simple(&x, &y);
    let tree = whole().with_max_depth(usize::MAX).fit(&data).unwrap().into_tree();
    assert_eq!(root(&tree).rule(), &Rule::AtMost(1.5));
    assert_eq!(tree.predict(data.features()).unwrap().values(), y);
}

#[test]
fn a_black_box_is_described_by_the_steps_that_it_has() {
    let x = counting(100);
    let predictions: Vec<_> = x.iter().map(|&x| if x > 60.0 { 3.0 } else { 1.0 }).collect();
    let features = Features::default().with_numeric("x", &x);
    let tree = Cart::default().describe(&features, &predictions).unwrap().into_tree();
    assert_eq!((tree.leaf_count(), root(&tree).rule()), (2, &Rule::AtMost(60.5)));
}

#[test]
fn calibrated_steps_return_the_observed_count() {
    let mut random = Random::new(5);
    let (predictions, years) = (random.column(3000, Random::uniform), random.column(3000, Random::uniform));
    let claims: Vec<_> =
        (0..3000).map(|row| random.poisson(3.0 * predictions[row].powi(2) * years[row])).collect();
    let data = Dataset::new(Features::default(), "claims", &claims).with_weights("years", &years);
    let tree = Cart::default().calibrate(&data.with_loss(Loss::Poisson), &predictions).unwrap().into_tree();
    let steps = tree.predict(&Features::default().with_numeric("prediction", &predictions)).unwrap();
    let mut balance = vec![0.0; tree.nodes().len()];
    (0..3000).for_each(|row| {
        balance[steps.leaves().unwrap()[row]] += steps.values()[row] * years[row] - claims[row]
    });
    assert!(tree.leaf_count() > 2 && balance.iter().all(|excess| excess.abs() < 1e-9));
}

#[test]
fn progress_rises_to_all_the_rows() {
    let (x, heard) = (counting(5000), Arc::new(Mutex::new(Vec::new())));
    let log = Arc::clone(&heard);
    Cart::default()
        .with_progress(move |done, total| log.lock().unwrap().push((done, total)))
        .fit(&simple(&x, &x))
        .unwrap();
    let heard = heard.lock().unwrap();
    assert!(heard.len() > 1 && heard.is_sorted() && heard.last() == Some(&(5000, 5000)));
}
