//! What must hold for any table.

use approx::assert_relative_eq;
use ndarray::{Array2, ShapeBuilder};
use proptest::prelude::*;
use proptest::sample::select;
use trees::{Cart, Dataset, Features, Fit, Loss, Node, Pruning};

use crate::support::{Random, Table, cases};

fn fit_on(threads: usize, cart: &Cart, table: &Table) -> Fit {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    pool.install(|| cart.fit(&table.dataset()).unwrap())
}

fn whole() -> Cart {
    Cart::default().with_min_leaf(3).with_pruning(Pruning::None)
}

/// Each node's rows and feature.
fn shape(fit: &Fit) -> Vec<(usize, Option<usize>)> {
    fit.tree()
        .nodes()
        .iter()
        .map(|node| (node.row_count(), node.split().map(|split| split.feature())))
        .collect()
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn the_order_of_the_rows_and_the_threads_change_no_bit(seed: u64, rows in 1_usize..2500, threads in 2_usize..6) {
        let table = Table::random(seed, rows);
        for cart in [Cart::default(), whole()] {
            prop_assert_eq!(fit_on(1, &cart, &table), fit_on(threads, &cart, &table.shuffled(seed)));
        }
    }

    #[test]
    fn the_training_rows_score_the_training_error_in_any_order(seed: u64, rows in 1_usize..500) {
        let table = Table::random(seed, rows);
        let fit = whole().fit(&table.dataset())?;
        let error = fit.tree().score(&table.dataset())?.error();
        assert_relative_eq!(error, fit.train_error(), max_relative = 1e-10);
        prop_assert_eq!(error, fit.tree().score(&table.shuffled(seed).dataset())?.error());
    }

    #[test]
    fn units_do_not_matter(seed: u64, rows in 50_usize..500, unit in select(vec![1e-30, 0.01, 1e6, 1e30])) {
        let table = Table::random(seed, rows);
        let mut scaled = table.clone();
        scaled.weights.iter_mut().flatten().for_each(|weight| *weight *= unit);
        if table.loss == Loss::Squared {
            scaled.targets.iter_mut().for_each(|target| *target *= unit.powi(3));
        }
        let (fit, other) = (whole().fit(&table.dataset())?, whole().fit(&scaled.dataset())?);
        prop_assert_eq!(shape(&fit), shape(&other));
        assert_relative_eq!(fit.p_value_sum(), other.p_value_sum(), max_relative = 1e-9);
    }

    #[test]
    fn small_differences_between_large_amounts_keep_their_digits(seed: u64, rows in 50_usize..2000) {
        let mut table = Table { loss: Loss::Squared, ..Table::random(seed, rows) };
        table.targets.iter_mut().for_each(|target| *target = (100.0 * *target).round());
        let fit = Cart::default().fit(&table.dataset())?;
        table.targets.iter_mut().for_each(|target| *target += 5e9);
        let shifted = Cart::default().fit(&table.dataset())?;
        prop_assert_eq!(shape(&fit), shape(&shifted));
        assert_relative_eq!(fit.train_error(), shifted.train_error(), max_relative = 1e-12, epsilon = 1e-9);
    }
}

#[test]
fn nodes_that_are_large_enough_to_be_shared_give_the_same_bits() {
    for seed in 0..6 {
        let (table, cart) = (Table::random(seed, 70_000), whole().with_max_depth(4));
        let fit = fit_on(1, &cart, &table);
        assert_eq!(fit, fit_on(3, &cart, &table.shuffled(seed)));
        // The rules must send to each leaf the rows that growing put there.
        let mut rows = vec![0; fit.tree().nodes().len()];
        let predictions = fit.tree().predict(table.dataset().features()).unwrap();
        let used =
            predictions.leaves().unwrap().iter().enumerate().filter(|(row, _)| table.weight(*row) > 0.0);
        used.for_each(|(_, &leaf)| rows[leaf] += 1);
        let in_leaf = |node: &Node| if node.split().is_none() { node.row_count() } else { 0 };
        assert_eq!(rows, fit.tree().nodes().iter().map(in_leaf).collect::<Vec<_>>());
    }
}

#[test]
fn a_matrix_in_either_layout_gives_the_tree_of_its_columns() {
    let mut random = Random::new(1);
    let columns = [(); 2].map(|()| random.column(300, Random::normal));
    let y: Vec<_> = (0..300).map(|row| columns[0][row] * columns[1][row].abs() + random.normal()).collect();
    let named = Features::default().with_numeric("x1", &columns[0]).with_numeric("x2", &columns[1]);
    let fit = Cart::default().fit(&Dataset::new(named, "y", &y)).unwrap();
    assert!(fit.tree().leaf_count() > 1);
    for by_columns in [false, true] {
        let matrix = Array2::from_shape_fn((300, 2).set_f(by_columns), |(row, column)| columns[column][row]);
        assert_eq!(
            Cart::default().fit(&Dataset::new(Features::from_array(matrix.view()), "y", &y)).unwrap(),
            fit
        );
    }
}
