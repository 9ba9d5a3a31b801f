use approx::{assert_abs_diff_eq, assert_relative_eq};
use ndarray::{Array2, ArrayRef2, array};
use proptest::prelude::*;
use qmc_core::discrepancy::{centred, l2_star, star};
use qmc_core::{Error, PointSet, Scramble, Sobol, random::Streams};

use crate::{Outcome, on_threads, seeded};

fn all(points: &ArrayRef2<f64>) -> [Result<f64, Error>; 3] {
    [star(points), l2_star(points), centred(points)]
}

/// Random points on a grid that includes 0 and 1. A coarse one gives ties.
fn on_grid(count: usize, dimensions: usize, cells: f64, seed: u64) -> Array2<f64> {
    let mut stream = Streams::new(seed).stream(0);
    Array2::from_shape_simple_fn((count, dimensions), || (stream.uniform() * cells).round() / cells)
}

fn star_at_every_corner(points: &Array2<f64>) -> f64 {
    let (n, d) = points.dim();
    let gap = |corner: usize| {
        let side =
            |j: usize| points.get((corner / (n + 1).pow(j as u32) % (n + 1), j)).copied().unwrap_or(1.0);
        let y: Vec<f64> = (0..d).map(side).collect();
        let share = |inside: fn(&f64, &f64) -> bool| {
            points.rows().into_iter().filter(|x| x.iter().zip(&y).all(|(x, y)| inside(x, y))).count() as f64
                / n as f64
        };
        let volume: f64 = y.iter().product();
        (volume - share(f64::lt)).max(share(f64::le) - volume)
    };
    (0..(n + 1).pow(d as u32)).map(gap).fold(0.0, f64::max)
}

fn square_by_definition(
    points: &Array2<f64>,
    base: f64,
    single: fn(f64) -> f64,
    pair: fn(f64, f64) -> f64,
) -> f64 {
    let (n, rows) = (points.nrows() as f64, || points.rows().into_iter());
    let singles: f64 = rows().map(|x| x.mapv(single).product()).sum();
    let pairs: f64 = rows()
        .map(|x| rows().map(|y| x.iter().zip(y).map(|(&x, &y)| pair(x, y)).product::<f64>()).sum::<f64>())
        .sum();
    base.powi(points.ncols() as i32) - 2.0 * singles / n + pairs / (n * n)
}

#[test]
fn sixteen_sobol_points_have_their_known_discrepancies() -> Outcome {
    let points = Sobol::new(2)?.with_scramble(Scramble::None).to_array(16)?;
    assert_eq!(star(&points)?, 0.171_875);
    // Given to eleven decimals; the tolerance is half a unit of the last.
    assert_abs_diff_eq!(l2_star(&points)?, 0.047_766_230_96, epsilon = 5e-12);
    assert_abs_diff_eq!(centred(&points)?, 0.060_202_875_82, epsilon = 5e-12);
    Ok(())
}

#[test]
fn midpoints_on_a_line_match_their_closed_forms_despite_cancellation() -> Outcome {
    for count in [1, 31, 32, 33, 256, 257, 10_001] {
        let n = count as f64;
        let points = Array2::from_shape_fn((count, 1), |(index, _)| (index as f64 + 0.5) / n);
        assert_abs_diff_eq!(star(&points)?, 0.5 / n, epsilon = 1e-15);
        assert_abs_diff_eq!(l2_star(&points)?.powi(2), 1.0 / (12.0 * n * n), epsilon = 1e-15);
        assert_abs_diff_eq!(centred(&points)?.powi(2), 1.0 / (12.0 * n * n), epsilon = 1e-15);
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn star_is_the_largest_gap_at_any_corner(d in 1..5_usize, size in 0.0..1.0, ties: bool, seed: u64) {
        let count = 1 + (size * [300.0, 140.0, 20.0, 8.0][d - 1]) as usize;
        let points = on_grid(count, d, if ties { 4.0 } else { 1e9 }, seed);
        prop_assert!((star(&points)? - star_at_every_corner(&points)).abs() < 1e-15);
        prop_assert!(l2_star(&points)? <= star(&points)?);
    }

    #[test]
    fn the_l2_discrepancies_follow_their_formulas(count in 1..330_usize, d in 1..7_usize, seed: u64) {
        let points = on_grid(count, d, 50.0, seed);
        let square = square_by_definition(&points, 1.0 / 3.0, |x| (1.0 - x * x) / 2.0, |x, y| 1.0 - x.max(y));
        prop_assert!((l2_star(&points)?.powi(2) - square).abs() < 1e-13);
        let single = |x: f64| 1.0 + (x - 0.5).abs() / 2.0 - (x - 0.5).powi(2) / 2.0;
        let pair = |x: f64, y: f64| 1.0 + ((x - 0.5).abs() + (y - 0.5).abs() - (x - y).abs()) / 2.0;
        let square = square_by_definition(&points, 13.0 / 12.0, single, pair);
        prop_assert!((centred(&points)?.powi(2) - square).abs() < 1e-13);
    }
}

#[test]
fn threads_change_no_bit_and_a_reflection_leaves_the_centred_one_alone() -> Outcome {
    let points = Sobol::new(2)?.to_array(1500)?;
    assert_eq!(on_threads(1, || all(&points)), on_threads(5, || all(&points)));
    assert_relative_eq!(centred(&points)?, centred(&(1.0 - &points))?, max_relative = 1e-8);
    Ok(())
}

#[test]
fn bad_points_and_sizes_are_refused() -> Outcome {
    for points in [Array2::zeros((0, 2)), Array2::zeros((2, 0)), array![[1.5]], array![[0.5, f64::NAN]]] {
        assert!(all(&points).iter().all(|outcome| matches!(outcome, Err(Error::Parameter(_)))));
    }
    assert_eq!(star(&Array2::zeros((9, 9)))?, 1.0);
    for (outcome, words) in [
        (star(&Array2::zeros((1000, 3))), "1e9"),
        (centred(&Array2::zeros((4_000_000, 1))), "1e13"),
        (l2_star(&Array2::from_elem((2, 2000), 0.5)), "underflow"),
        (centred(&Array2::zeros((2, 2000))), "not finite"),
    ] {
        assert!(outcome.is_err_and(|error| error.to_string().contains(words)), "{words}");
    }
    Ok(())
}
