use ndarray::Array2;
use trees::{Boosting, Cart, ChangePoint, Dataset, Error, Features, Loss, Pruning};

use crate::support::{assert_refused, counting, simple};

const HOSTILE: [f64; 12] = [
    f64::NAN,
    f64::INFINITY,
    f64::NEG_INFINITY,
    0.0,
    -1.0,
    f64::MAX,
    5e-324,
    1e-100,
    1e100,
    -1e100,
    1e-40,
    1e40,
];
const PLAIN: [f64; 3] = [1.0, 2.0, 3.0];

#[test]
fn bad_values_are_named_with_their_column_and_row() {
    let fit = |data: Dataset<'_>| Cart::default().fit(&data);
    assert_refused(fit(simple(&[1.0, 2.0, f64::INFINITY], &PLAIN)), &["\"x\" at index 2", "infinite"]);
    assert_refused(fit(simple(&PLAIN, &[1.0, f64::NAN, 3.0])), &["\"y\" at index 1", "missing"]);
    assert_refused(fit(simple(&PLAIN, &[1e101, 1.0, 3.0])), &["\"y\" at index 0", "1e100"]);
    assert_refused(fit(simple(&PLAIN, &[1e-101; 3])), &["\"y\"", "1e-100"]);
    assert_refused(
        fit(simple(&PLAIN, &[1.0, -1.0, 3.0]).with_loss(Loss::Poisson)),
        &["index 1", "negative count"],
    );
    assert_refused(fit(simple(&PLAIN, &[0.0; 3]).with_loss(Loss::Poisson)), &["\"y\"", "all 0"]);
    for (weight, word) in
        [(-1.0, "negative"), (f64::NAN, "missing"), (f64::INFINITY, "infinite"), (1e-41, "1e-40")]
    {
        assert_refused(
            fit(simple(&PLAIN, &PLAIN).with_weights("w", &[1.0, weight, 1.0])),
            &["\"w\" at index 1", word],
        );
    }
}

#[test]
fn bad_shapes_are_refused() {
    let fit = |features: Features<'_>| Cart::default().fit(&Dataset::new(features, "y", &PLAIN));
    let x = Features::default().with_numeric("x", &PLAIN);
    assert_eq!(fit(Features::default()), Err(Error::NoFeatures));
    assert_refused(fit(x.clone().with_numeric("x", &PLAIN)), &["\"x\" is repeated"]);
    assert_refused(fit(x.clone().with_numeric("y", &PLAIN)), &["\"y\" is the target"]);
    assert_refused(fit(x.with_categorical("z", ["a"])), &["\"z\" has 1 rows", "3"]);
    for (data, error) in [
        (simple(&[], &[]), Error::NoRows),
        (simple(&PLAIN, &PLAIN).with_weights("w", &[0.0; 3]), Error::NoRows),
    ] {
        assert_eq!(Cart::default().fit(&data), Err(error));
    }
    assert_refused(Cart::default().fit(&simple(&PLAIN, &[1.0])), &["\"y\" has 1 rows"]);
    assert_refused(
        Cart::default().fit(&simple(&PLAIN, &PLAIN).with_weights("w", &[1.0])),
        &["\"w\" has 1 rows"],
    );
}

#[test]
fn the_memory_limit_is_checked_before_any_is_taken() {
    let one = Array2::ones((1, 1));
    let huge = one.broadcast((1 << 40, 10)).unwrap();
    assert_refused(
        Cart::default().fit(&Dataset::new(Features::from_array(huge), "y", huge.column(0))),
        &["8 GiB"],
    );
    assert_refused(ChangePoint::find(huge.column(0)), &["8 GiB"]);
}

#[test]
fn options_out_of_range_are_named() {
    let data = simple(&PLAIN, &PLAIN);
    assert_refused(Cart::default().with_min_leaf(0).fit(&data), &["min_leaf"]);
    for bad in [f64::NAN, f64::INFINITY, 0.0, -1.0] {
        assert_refused(Cart::default().with_tolerance(bad).fit(&data), &["tolerance"]);
        assert_refused(Cart::default().with_dispersion(bad).fit(&data), &["dispersion"]);
        assert_refused(Boosting::default().with_rate(bad).fit(&data), &["rate"]);
        assert_refused(Boosting::default().with_tolerance(bad).fit(&data), &["tolerance"]);
        assert_refused(ChangePoint::find_with_variance(&PLAIN, bad), &["variance"]);
        assert_refused(ChangePoint::tail(50, bad - 1.0), &["statistic"]);
    }
    assert_refused(Cart::default().with_tolerance(1.0).fit(&data), &["tolerance"]);
    assert_refused(ChangePoint::tail(1, 3.0), &["length"]);
    assert_eq!(Cart::default().with_min_leaf(usize::MAX).fit(&data).unwrap().tree().leaf_count(), 1);
}

#[test]
fn predicting_needs_the_columns_of_the_splits_as_they_were() {
    let x = counting(100);
    let features = Features::default().with_numeric("unused", &[0.0; 100]).with_numeric("x", &x);
    let tree = Cart::default().fit(&Dataset::new(features, "y", &x)).unwrap().into_tree();
    assert!(tree.predict(&Features::default().with_numeric("x", &PLAIN)).is_ok());
    assert_refused(
        tree.predict(&Features::default().with_numeric("unused", &PLAIN)),
        &["\"x\" is not there"],
    );
    assert_refused(
        tree.predict(&Features::default().with_categorical("x", ["1"])),
        &["\"x\" must hold numbers"],
    );
    assert_refused(tree.predict(&Features::default().with_numeric("x", &[f64::INFINITY])), &["infinite"]);
    assert_refused(tree.score(&simple(&PLAIN, &[1.0, 2.0, f64::NAN])), &["\"y\" at index 2"]);
}

#[test]
fn hostile_numbers_give_an_error_or_finite_results() {
    let is_finite = |text: String| {
        assert!(!text.contains("NaN") && !text.contains("inf,") && !text.contains("inf "), "{text}")
    };
    let cart = Cart::default().with_min_leaf(1).with_pruning(Pruning::None);
    let boosting = Boosting::default().with_min_leaf(1).with_tolerance(0.9).with_rate(1.0).with_max_trees(20);
    let mut fitted = 0;
    for (a, b, c) in HOSTILE
        .into_iter()
        .flat_map(|a| HOSTILE.map(|b| (a, b)))
        .flat_map(|(a, b)| HOSTILE.map(|c| (a, b, c)))
    {
        let (x, y, weights) =
            ([1.0, 2.0, 3.0, 4.0, 4.0, c], [a, 1.0, b, a, 0.0, 2.0], [c, 1.0, c, 1e40, 1e-40, 1.0]);
        for loss in [Loss::Squared, Loss::Poisson] {
            let features = Features::default()
                .with_numeric("x", &x)
                .with_categorical("z", ["p", "q", "r", "p", "", "r"]);
            let data = Dataset::new(features, "y", &y).with_weights("w", &weights).with_loss(loss);
            for fit in [cart.fit(&data), cart.clone().with_dispersion(b).fit(&data)].into_iter().flatten() {
                is_finite(format!("{:?}", (&fit, fit.tree().score(&data).ok())));
                fitted += 1;
            }
            if let Ok(model) = boosting.fit(&data) {
                is_finite(format!("{:?}", (model.predict(data.features()), model.score(&data).ok(), &model)));
            }
        }
        is_finite(format!(
            "{:?}",
            (ChangePoint::find_with_variance(&y, c).ok(), ChangePoint::tail(usize::MAX, a).ok())
        ));
    }
    assert!(fitted > 400, "so few were accepted that little was tested");
}

#[test]
fn the_limit_on_memory_counts_the_nodes() {
    // The rows alone would take 2 GB, and a leaf for each of them twenty times that.
    let one = ndarray::arr1(&[f64::NAN]);
    let column = one.broadcast(50_000_000).unwrap();
    let data = Dataset::new(Features::default().with_numeric("x", column), "y", column);
    assert_refused(Cart::default().with_min_leaf(1).fit(&data), &["8 GiB"]);
}
