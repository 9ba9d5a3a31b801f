#![cfg(feature = "linalg")]

use std::f64::consts::PI;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use ndarray::{Array, Array1, Array2, ArrayRef, Dimension, array, s};
use qmc_core::Error;
use qmc_core::linalg::{ComplexLu, LeastSquares, Lu, SparseLu, SymmetricEigen, complex_product, product};
use qmc_core::random::Streams;

use crate::{Outcome, on_threads};

fn random(rows: usize, columns: usize, seed: u64) -> Array2<f64> {
    let mut stream = Streams::new(seed).stream(0);
    Array::from_shape_simple_fn((rows, columns), || stream.uniform() - 0.5)
}

fn distance<D: Dimension>(a: &ArrayRef<f64, D>, b: &ArrayRef<f64, D>) -> f64 {
    assert!(a.shape() == b.shape() && a.iter().all(|x| x.is_finite()));
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

fn entries(matrix: &Array2<f64>) -> Vec<(usize, usize, f64)> {
    matrix.indexed_iter().filter(|entry| *entry.1 != 0.0).map(|((i, j), &value)| (i, j, value)).collect()
}

fn hilbert(order: usize) -> Array2<f64> {
    Array::from_shape_fn((order, order), |(i, j)| 1.0 / (i + j + 1) as f64)
}

#[test]
fn solutions_are_as_good_as_the_condition_says_in_any_layout() -> Outcome {
    for order in [1, 2, 7, 65, 200] {
        let (wide, truth) = (random(order, 2 * order, 1), random(1, order, 2).row(0).to_owned());
        for matrix in [wide.slice(s![.., ..;2]), wide.slice(s![..;-1, ..order]).reversed_axes()] {
            let right = matrix.to_owned().dot(&truth);
            let (dense, sparse) = (Lu::new(&matrix)?, SparseLu::new(order, &entries(&matrix.to_owned()))?);
            assert!(distance(&dense.solve(&right)?, &truth) <= dense.condition() * f64::EPSILON);
            assert!(distance(&sparse.solve(&right)?, &truth) <= sparse.condition() * f64::EPSILON);
        }
    }
    Ok(())
}

#[test]
fn the_condition_of_a_bidiagonal_matrix_is_its_closed_form() -> Outcome {
    // Rows (1, −1.5) have the norm 2.5, and the inverse's first row is 1, 1.5, 1.5², …
    let matrix = Array::from_shape_fn((30, 30), |(i, j)| f64::from(i == j) - 1.5 * f64::from(i + 1 == j));
    let (truth, zero) = (2.5 * (1.5_f64.powi(30) - 1.0) / 0.5, Array2::zeros((30, 30)));
    assert_relative_eq!(Lu::new(&matrix)?.condition(), truth, max_relative = 1e-9);
    assert_relative_eq!(SparseLu::new(30, &entries(&matrix))?.condition(), truth, max_relative = 1e-9);
    assert_relative_eq!(ComplexLu::new([&zero, &matrix])?.condition(), truth, max_relative = 1e-9);
    Ok(())
}

#[test]
fn singular_and_nearly_singular_systems_are_errors() {
    let mut matrices = vec![
        array![[0.0]],
        array![[1.0, 2.0], [2.0, 4.0]],
        array![[1.0, 0.0], [1.0, 0.0]],
        array![[1.0, 1.0], [1.0, 1.0 + 1e-15]],
        array![[0.1, 0.2, 0.3], [0.4, 0.5, 0.6], [0.7, 0.8, 0.9]],
        hilbert(13),
        Array2::ones((150, 150)),
        Array2::eye(300) - 1.0 / 300.0,
    ];
    matrices.extend((3..40).map(|order| random(order, order - 1, 3).dot(&random(order - 1, order, 4))));
    for matrix in matrices {
        for outcome in [
            Lu::new(&matrix).map(drop),
            ComplexLu::new([&matrix, &(2.0 * &matrix)]).map(drop),
            SparseLu::new(matrix.nrows(), &entries(&matrix)).map(drop),
        ] {
            assert!(matches!(outcome, Err(Error::Singular { .. })), "{outcome:?} for {matrix}");
        }
    }
    assert!(Lu::new(&hilbert(9)).is_ok());
}

#[test]
fn the_units_of_an_equation_do_not_matter() -> Outcome {
    let (matrix, right) = (array![[2e-200, 1e-200], [1e200, 3e200]], array![4e-200, 7e200]);
    assert!(distance(&Lu::new(&matrix)?.solve(&right)?, &array![1.0, 2.0]) < 1e-15);
    assert!(distance(&SparseLu::new(2, &entries(&matrix))?.solve(&right)?, &array![1.0, 2.0]) < 1e-15);
    assert!(matches!(Lu::new(&array![[1e-200]])?.solve(&array![1e200]), Err(Error::NotFinite { .. })));
    Ok(())
}

#[test]
fn growth_under_partial_pivoting_is_refined_away() -> Outcome {
    // The last column doubles at each step of the elimination.
    let entry = |(i, j)| if i == j || j == 49 { 1.0 } else { -f64::from(j < i) };
    let (matrix, truth) = (Array::from_shape_fn((50, 50), entry), random(1, 50, 5).row(0).to_owned());
    assert!(distance(&Lu::new(&matrix)?.solve(&matrix.dot(&truth))?, &truth) < 1e-13);
    Ok(())
}

#[test]
fn complex_systems_and_products_agree_with_real_arithmetic() -> Outcome {
    let (a, b, u, v) = (random(90, 90, 1), random(90, 90, 2), random(90, 3, 3), random(90, 3, 4));
    let [real, imaginary] = complex_product([&a, &b], [&u, &v])?;
    assert!(distance(&real, &(a.dot(&u) - b.dot(&v))) < 1e-14);
    assert!(distance(&imaginary, &(a.dot(&v) + b.dot(&u))) < 1e-14);
    let [x, y] = ComplexLu::new([&a, &b])?.solve([&real.column(1), &imaginary.column(1)])?;
    assert!(distance(&x, &u.column(1)).max(distance(&y, &v.column(1))) < 1e-12);
    assert!(distance(&product(&u.t(), &a)?, &u.t().dot(&a)) < 1e-14);
    assert_eq!(product(&Array2::zeros((2, 0)), &Array2::zeros((0, 3)))?, Array2::<f64>::zeros((2, 3)));
    Ok(())
}

/// The five-point Laplacian on a square grid, plus `shift` on the diagonal as a second entry.
fn laplacian(side: usize, shift: f64) -> Vec<(usize, usize, f64)> {
    let mut entries = Vec::new();
    for index in 0..side * side {
        entries.extend([(index, index, 4.0), (index, index, shift)]);
        for (exists, step) in [(index % side > 0, 1), (index >= side, side)] {
            if exists {
                entries.extend([(index, index - step, -1.0), (index - step, index, -1.0)]);
            }
        }
    }
    entries
}

#[test]
fn a_grid_is_solved_again_with_new_values_or_a_new_pattern() -> Outcome {
    let (side, angle) = (100, PI / 101.0);
    let wave = |index: usize| (angle * (index + 1) as f64).sin();
    let mode = Array1::from_shape_fn(side * side, |index| wave(index / side) * wave(index % side));
    let mut factors = SparseLu::new(side * side, &laplacian(side, 7.0))?;
    for shift in [0.0, 0.5] {
        factors = factors.refactor(&laplacian(side, shift))?;
        let eigenvalue = 8.0 * (angle / 2.0).sin().powi(2) + shift;
        assert!(
            distance(&factors.solve(&(eigenvalue * &mode))?, &mode) <= factors.condition() * f64::EPSILON
        );
    }
    assert_eq!(factors.solve(&mode)?, SparseLu::new(side * side, &laplacian(side, 0.5))?.solve(&mode)?);
    let diagonal: Vec<_> = (0..side * side).map(|index| (index, index, 2.0)).collect();
    assert_eq!(factors.refactor(&diagonal)?.solve(&mode)?, &mode / 2.0);
    Ok(())
}

#[test]
fn eigenvectors_of_the_second_difference_are_sines() -> Outcome {
    for order in [1, 2, 40, 150] {
        let matrix = Array::from_shape_fn((order, order), |(i, j)| f64::from(i.abs_diff(j) == 1));
        let (eigen, angle) = (SymmetricEigen::new(&matrix)?, PI / (order + 1) as f64);
        let values = Array::from_shape_fn(order, |k| 2.0 * (angle * (k + 1) as f64).cos());
        let sine =
            |(i, k): (usize, usize)| (angle * ((i + 1) * (k + 1)) as f64).sin() * (2.0 * angle / PI).sqrt();
        assert!(distance(&eigen.values(), &values) < 2e-14);
        assert!(distance(&eigen.vectors(), &Array::from_shape_fn((order, order), sine)) < 1e-11);
    }
    let singular = SymmetricEigen::new(&Array2::ones((4, 4)))?;
    assert!(distance(&singular.values(), &array![4.0, 0.0, 0.0, 0.0]) < 4e-15);
    Ok(())
}

#[test]
fn least_squares_finds_the_rank_and_the_shortest_solution() -> Outcome {
    // The best line through (0, 0), (1, 1), (2, 1) is 1/6 + x/2. Columns x and 2x share the slope as 1 : 2.
    let fit = LeastSquares::new(&array![[1.0, 0.0, 0.0], [1.0, 1.0, 2.0], [1.0, 2.0, 4.0]])?;
    assert_eq!(fit.rank(), 2);
    assert!(distance(&fit.solve(&array![0.0, 1.0, 1.0])?, &array![1.0 / 6.0, 0.1, 0.2]) < 1e-15);
    for (rows, columns, rank) in [(2000, 12, 5), (6, 30, 4), (40, 40, 39), (5, 1, 1), (1, 5, 1), (3, 2, 0)] {
        let matrix = product(&random(rows, rank, 1), &random(rank, columns, 2))?;
        // A combination of the rows is the shortest of the vectors with its image.
        let (fit, truth) = (LeastSquares::new(&matrix)?, random(1, rows, 3).row(0).dot(&matrix));
        assert_eq!(fit.rank(), rank);
        assert_abs_diff_eq!(distance(&fit.solve(&matrix.dot(&truth))?, &truth), 0.0, epsilon = 1e-11);
    }
    assert_eq!(LeastSquares::new(&array![[1.0, 0.0], [0.0, 1e-9]])?.with_cutoff(1e-8).rank(), 1);
    Ok(())
}

#[test]
fn bad_shapes_entries_and_sizes_are_named() -> Outcome {
    let (zero, identity) = (array![[0.0]], Array2::eye(2));
    let spread = |shape: (usize, usize)| zero.broadcast(shape).unwrap();
    for (outcome, words) in [
        (Lu::new(&random(2, 3, 1)).map(drop), "[2, 3]"),
        (Lu::new(&array![[f64::NAN]]).map(drop), "finite"),
        (Lu::new(&spread((20_000, 20_000))).map(drop), "16384"),
        (Lu::new(&identity)?.solve(&array![1.0]).map(drop), "`right`"),
        (ComplexLu::new([&identity, &zero]).map(drop), "[1, 1]"),
        (SparseLu::new(2, &[(0, 2, 1.0)]).map(drop), "`column`"),
        (SparseLu::new(usize::MAX, &[]).map(drop), "1048576"),
        (product(&identity, &zero).map(drop), "`right`"),
        (product(&spread((1 << 20, 1)), &spread((1, 1 << 20))).map(drop), "268435456"),
        (SymmetricEigen::new(&array![[1.0, 2.0], [3.0, 1.0]]).map(drop), "symmetric"),
        (LeastSquares::new(&Array2::zeros((0, 3))).map(drop), "from 1"),
    ] {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    Ok(())
}

#[test]
fn the_thread_count_changes_no_bit() -> Outcome {
    let matrix = random(300, 300, 1);
    let solve = || Lu::new(&product(&matrix, &matrix)?)?.solve(&matrix.row(0));
    assert_eq!(on_threads(1, solve)?, on_threads(3, solve)?);
    Ok(())
}
