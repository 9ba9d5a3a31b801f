use approx::assert_relative_eq;
use trees::{Boosting, Cart, Dataset, Features, Loss, Warning};

use crate::support::{Random, Table, counting, simple};

#[test]
fn a_step_shrinks_by_the_rate_until_the_test_no_longer_sees_it() {
    // Two groups of 50, at ±1 with noise of exactly ±1. With a step of ±s left, u = 100·s²/(s² + 1), and the one cut is
    // significant while u > 3.8415. That holds up to s = 0.9¹⁵, so there are 16 trees.
    let x: Vec<_> = (0..100).map(|row| f64::from(row / 50)).collect();
    let y: Vec<_> = (0..100).map(|row| f64::from(2 * (row / 50) + 2 * (row % 2))).collect();
    let data = simple(&x, &y);
    let model = Boosting::default().fit(&data).unwrap();
    assert_eq!((model.start(), model.trees().len(), model.warnings()), (2.0, 16, &[][..]));
    let left = 0.9_f64.powi(16);
    assert_relative_eq!(
        model.predict(data.features()).unwrap().values()[0],
        1.0 + left,
        max_relative = 1e-13
    );
    assert_relative_eq!(model.score(&data).unwrap().error(), 1.0 + left * left, max_relative = 1e-13);
}

#[test]
fn rates_are_approached_geometrically() {
    let x: Vec<_> = (0..100).map(|row| f64::from(row / 50)).collect();
    let claims: Vec<_> = x.iter().map(|x| 2.0 + 14.0 * x).collect();
    let data = simple(&x, &claims).with_weights("years", &[2.0; 100]).with_loss(Loss::Poisson);
    let model = Boosting::default().with_rate(0.25).with_max_trees(3).fit(&data).unwrap();
    // Each tree closes a quarter of the gap between the logarithms of the prediction and of the group's rate.
    let predictions = model.predict(data.features()).unwrap();
    for (row, rate) in [(0, 1.0_f64), (99, 8.0)] {
        assert_relative_eq!(
            predictions.values()[row],
            rate * (4.5 / rate).powf(0.75_f64.powi(3)),
            max_relative = 1e-13
        );
    }
    assert!(matches!(model.warnings(), [Warning::TreeLimit { trees: 3, .. }]));
}

#[test]
fn on_a_smooth_signal_it_beats_one_tree() {
    let draw = |seed| {
        let mut random = Random::new(seed);
        let x = [(); 3].map(|()| random.column(2000, Random::uniform));
        let y: Vec<_> =
            (0..2000).map(|row| 4.0 * (x[0][row] + x[1][row] + x[2][row]) + random.normal()).collect();
        let named = ["a", "b", "c"].into_iter().zip(x);
        let features = named
            .fold(Features::default(), |all, (name, x)| all.with_numeric(name, ndarray::Array1::from(x)));
        Dataset::new(features, "y", ndarray::Array1::from(y))
    };
    let (train, test) = (draw(0), draw(1));
    let boosted = Boosting::default().fit(&train).unwrap().score(&test).unwrap().error();
    let single = Cart::default().fit(&train).unwrap().tree().score(&test).unwrap().error();
    // The noise alone gives 1.
    assert!(boosted - 1.0 < 0.5 * (single - 1.0), "{boosted} against {single}");
}

#[test]
fn noise_gets_no_tree() {
    let (x, y) = (counting(500), Random::new(0).column(500, Random::normal));
    assert!(Boosting::default().fit(&simple(&x, &y)).unwrap().trees().is_empty());
}

#[test]
fn the_order_of_the_rows_changes_no_bit() {
    for seed in 0..10 {
        let table = Table::random(seed, 600);
        let fit = |table: &Table| Boosting::default().fit(&table.dataset()).unwrap();
        assert_eq!(fit(&table), fit(&table.shuffled(seed)));
    }
}
