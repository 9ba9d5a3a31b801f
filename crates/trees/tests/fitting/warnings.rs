use approx::assert_relative_eq;
use trees::{Cart, Dataset, Features, Loss, Pruning, Warning};

use crate::support::{Random, counting, simple};

fn warnings(cart: &Cart, data: &Dataset<'_>) -> Vec<Warning> {
    cart.fit(data).unwrap().warnings().to_vec()
}

#[test]
fn sound_data_get_none() {
    let (x, mut random) = (counting(1000), Random::new(0));
    let amounts: Vec<_> = x.iter().map(|&x| f64::from(x > 400.0) + random.normal()).collect();
    let rare_counts = random.column(1000, |random| random.poisson(0.02));
    assert_eq!(warnings(&Cart::default(), &simple(&x, &amounts)), []);
    assert_eq!(warnings(&Cart::default(), &simple(&x, &rare_counts).with_loss(Loss::Poisson)), []);
}

#[test]
fn heavy_tails_name_the_least_leaf_that_clears_them() {
    // One row in 100 is 1: the excess kurtosis is 1/(0.01·0.99) − 6 = 95.01, which is 0.3 times 316.7.
    let (x, y): (_, Vec<_>) = (counting(1000), (0..1000).map(|row| f64::from(row % 100 == 50)).collect());
    let with = |min_leaf| warnings(&Cart::default().with_min_leaf(min_leaf), &simple(&x, &y));
    assert!(matches!(with(316)[..], [Warning::HeavyTails { min_leaf: 317, .. }]));
    assert_eq!(with(317), []);
}

#[test]
fn a_split_that_rests_on_a_noisy_minority_is_named() {
    // The last 20 rows are 1.5 ± 5 among rows of 0 ± 1: by their own variance, u is only 1.8.
    let x: Vec<_> = (0..1000).map(|row| f64::from(row >= 980)).collect();
    let y: Vec<_> = (0..1000).map(|row| 1.5 * x[row] + (1.0 + 4.0 * x[row]) * [-1.0, 1.0][row % 2]).collect();
    let found = warnings(&Cart::default(), &simple(&x, &y));
    let [.., Warning::UnequalVariance { node: 0, p_value, .. }] = found[..] else { panic!("{found:?}") };
    let statistic: f64 = 1.5 * 1.5 / (25.0 / 20.0 + 1.0 / 980.0);
    assert_relative_eq!(p_value, 2.0 * qmc_core::normal::survival(statistic.sqrt()), max_relative = 1e-10);
    let unpruned = warnings(&Cart::default().with_pruning(Pruning::None), &simple(&x, &y));
    assert_eq!(unpruned, found[..found.len() - 1]);
}

#[test]
fn a_given_dispersion_is_held_against_the_rows() {
    let (x, y) = ([1.0; 100], [[-2.0, 2.0]; 50].concat());
    let with = |dispersion| warnings(&Cart::default().with_dispersion(dispersion), &simple(&x, &y));
    assert!(matches!(with(3.1)[..], [Warning::Overdispersion { estimated: 4.0, .. }]));
    assert_eq!(with(3.3), []);
}

#[test]
fn oddities_of_the_data_are_told() {
    let ids = (0..53).map(|row| format!("P{row}"));
    let (mut claims, mut years) = (vec![0.5; 53], vec![1.0; 53]);
    (claims[0], years[0], years[1]) = (f64::NAN, 0.0, 0.0);
    let data = Dataset::new(Features::default().with_categorical("policy", ids), "claims", &claims);
    let found = warnings(
        &Cart::default().with_min_leaf(26),
        &data.with_weights("years", &years).with_loss(Loss::Poisson),
    );
    let words = ["2 rows of weight 0", "\"policy\" has 51 levels", "fractional", "than the 51 given"];
    assert_eq!(found.len(), words.len());
    assert!(found.iter().zip(words).all(|(warning, words)| warning.to_string().contains(words)), "{found:?}");
}
