//! How far points are from covering the unit cube evenly.
//!
//! Each function takes n points in d dimensions, a row for each, and gives the same bits on any number of threads.
//!
//! ```
//! use qmc_core::{PointSet, Scramble, Sobol, discrepancy};
//!
//! let points = Sobol::new(2)?.with_scramble(Scramble::None).to_array(16)?;
//! assert_eq!(discrepancy::star(&points)?, 0.171875);
//! # Ok::<(), qmc_core::Error>(())
//! ```

use std::ops::Range;

use ndarray::ArrayRef2;

use crate::check::{self, InvalidParameter};
use crate::simd::{self, LANES};
use crate::{Chunks, Error};

/// The most corners, (n + 1)ᵈ, of the star discrepancy.
const MAX_CORNERS: f64 = 1e9;

/// The most factors, n²·d, of a sum over pairs of points.
const MAX_FACTORS: f64 = 1e13;

/// The star discrepancy, exactly: the largest gap between the volume of a box at the origin and its share of the points.
///
/// ```text
/// D* = max over y of vol(y) − #{x < y}/n and #{x ≤ y}/n − vol(y)
/// ```
///
/// The maximum is at one of the (n + 1)ᵈ corners y whose coordinates are those of points, or 1. Times the variation of
/// an integrand in the sense of Hardy and Krause, D* bounds the error of its mean over the points.
///
/// # Errors
/// [`Error::Parameter`] if there are no points, one is outside the cube, or there are over 1e9 corners: that is,
/// more than 31,621 points in 2 dimensions, 999 in 3 or 176 in 4.
pub fn star(points: &ArrayRef2<f64>) -> Result<f64, Error> {
    let (count, dimensions) = points.dim();
    if libm::pow(count as f64 + 1.0, dimensions as f64) > MAX_CORNERS {
        return Err(too_large(points, "few enough that (n + 1)^d, the number of corners, is at most 1e9"));
    }
    let boxes = Boxes { columns: columns(points, |x| x)?, share: 1.0 / count as f64 };
    if let [column] = &boxes.columns[..] {
        return Ok(boxes.scan(&sorted(column.clone()), WHOLE));
    }
    let members = boxes.ordered(0, &(0..count).collect::<Vec<_>>());
    let gaps = Chunks::new(count as u64 + 1, count as u64 / 64).map(|chunk| {
        boxes.sweep(0, &members, chunk.items().start as usize..chunk.items().end as usize, WHOLE)
    });
    Ok(gaps.into_iter().fold(0.0, f64::max))
}

/// The L2-star discrepancy: the root mean square of the gaps whose largest is the [`star`] discrepancy.
///
/// ```text
/// D² = 3⁻ᵈ − (2¹⁻ᵈ/n)·Σᵢ Πⱼ (1 − xᵢⱼ²) + (1/n²)·Σᵢ Σₖ Πⱼ (1 − max(xᵢⱼ, xₖⱼ))
/// ```
///
/// This returns D. For random points D² averages (2⁻ᵈ − 3⁻ᵈ)/n. The terms cancel, so rounding hides a D below about
/// 1e-8·√(3⁻ᵈ). In many dimensions the points nearest the origin outweigh all others: prefer [`centred`] there.
///
/// # Errors
/// [`Error::Parameter`] if there are no points, one is outside the cube, n²·d is over 1e13, or every term underflows,
/// which takes over 600 dimensions.
pub fn l2_star(points: &ArrayRef2<f64>) -> Result<f64, Error> {
    check_factors(points)?;
    let (columns, volume) = (columns(points, |x| 1.0 - x)?, libm::pow(3.0, -(points.ncols() as f64)));
    let pairs = mean_over_pairs(&columns, |y, z| if y < z { y } else { z });
    if volume + pairs < f64::MIN_POSITIVE / f64::EPSILON {
        return Err(too_large(points, "in few enough dimensions that 3^−d does not underflow, about 600"));
    }
    root(volume - 2.0 * mean_over_points(&columns, |y| y * (2.0 - y) / 2.0) + pairs)
}

/// The centred L2 discrepancy, which counts every projection and is the same when a coordinate x becomes 1 − x.
///
/// ```text
/// D² = (13/12)ᵈ − (2/n)·Σᵢ Πⱼ (1 + aᵢⱼ/2 − aᵢⱼ²/2) + (1/n²)·Σᵢ Σₖ Πⱼ (1 + aᵢⱼ/2 + aₖⱼ/2 − |xᵢⱼ − xₖⱼ|/2)
/// ```
///
/// with a = |x − ½|. This returns D, where SciPy returns D². For random points D² averages ((5/4)ᵈ − (13/12)ᵈ)/n. The
/// terms cancel, so rounding hides a D below about 3e-8.
///
/// # Errors
/// [`Error::Parameter`] if there are no points, one is outside the cube or n²·d is over 1e13, and [`Error::NotFinite`]
/// if a term overflows, which takes over 1,700 dimensions.
pub fn centred(points: &ArrayRef2<f64>) -> Result<f64, Error> {
    check_factors(points)?;
    let columns = columns(points, |x| (x - 0.5) / 2.0)?;
    let singles = mean_over_points(&columns, |h| 1.0 + h.abs() - 2.0 * h * h);
    let pairs = mean_over_pairs(&columns, |g, h| 1.0 + g.abs() + (h.abs() - (g - h).abs()));
    root(libm::pow(13.0 / 12.0, points.ncols() as f64) - 2.0 * singles + pairs)
}

/// Checks the points, and gives `map` of their coordinates, a dimension at a time.
fn columns(points: &ArrayRef2<f64>, map: impl Fn(f64) -> f64) -> Result<Vec<Vec<f64>>, InvalidParameter> {
    if points.is_empty() {
        let found = format_args!("{} by {}", points.nrows(), points.ncols());
        return Err(InvalidParameter::new("points", "at least one point in at least one dimension", found));
    }
    let checked = |&x: &f64| check::that("points", x, (0.0..=1.0).contains(&x), "from 0 to 1").map(&map);
    points.columns().into_iter().map(|column| column.iter().map(checked).collect()).collect()
}

fn check_factors(points: &ArrayRef2<f64>) -> Result<(), Error> {
    let factors = points.nrows() as f64 * points.len() as f64;
    (factors <= MAX_FACTORS)
        .then_some(())
        .ok_or_else(|| too_large(points, "few enough that n²·d is at most 1e13"))
}

fn too_large(points: &ArrayRef2<f64>, requirement: &str) -> Error {
    let found = format_args!("{} points in {} dimensions", points.nrows(), points.ncols());
    InvalidParameter::new("points", requirement, found).into()
}

fn root(square: f64) -> Result<f64, Error> {
    let overflow = || Error::NotFinite { what: "the square of the discrepancy in so many dimensions".into() };
    square.is_finite().then(|| square.max(0.0).sqrt()).ok_or_else(overflow)
}

/// (1/n)·Σᵢ Πⱼ factor(xᵢⱼ).
fn mean_over_points(columns: &[Vec<f64>], factor: impl Fn(f64) -> f64) -> f64 {
    let count = columns[0].len();
    let product = |point: usize| columns.iter().map(|column| factor(column[point])).product();
    compensated_sum((0..count).map(product)) / count as f64
}

/// (1/n²)·Σᵢ Σₖ Πⱼ factor(xᵢⱼ, xₖⱼ), for a symmetric factor.
fn mean_over_pairs(columns: &[Vec<f64>], factor: impl Fn(f64, f64) -> f64 + Sync) -> f64 {
    // A chunk's points meet the earlier ones a tile at a time, which stays in the cache for all of them.
    const TILE: usize = 256;
    let count = columns[0].len();
    let sums = Chunks::new(count as u64, 32).map(|chunk| {
        let points = chunk.items().start as usize..chunk.items().end as usize;
        let mut sums = Vec::new();
        simd::dispatch(
            #[inline(always)]
            || {
                for first in (0..points.end).step_by(TILE) {
                    for point in points.start.max(first)..points.end {
                        let mut products = [1.0; TILE];
                        let products = &mut products[..TILE.min(point - first)];
                        for column in columns {
                            let own = column[point];
                            for (product, &other) in products.iter_mut().zip(&column[first..]) {
                                *product *= factor(own, other);
                            }
                        }
                        sums.push(simd::sum_by(products, |product| product));
                    }
                }
            },
        );
        compensated_sum(sums)
    });
    (2.0 * compensated_sum(sums) / count as f64 + mean_over_points(columns, |x| factor(x, x))) / count as f64
}

/// Kahan's sum. A discrepancy is a small difference of such sums, so it needs their last digits.
fn compensated_sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let add = |(sum, excess): (f64, f64), term: f64| {
        let next = sum + (term - excess);
        (next, (next - sum) - (term - excess))
    };
    terms.into_iter().fold((0.0, 0.0), add).0
}

/// The search for the box with the largest gap, which fixes one side after another.
///
/// A side that takes in the first k points still inside can be as short as the k-th coordinate or as long as the next.
/// Where coordinates tie, a k within the tie understates a gap that the k at its end gives in full.
struct Boxes {
    columns: Vec<Vec<f64>>,
    /// 1/n.
    share: f64,
}

/// The least and the greatest product of the sides fixed so far.
#[derive(Clone, Copy)]
struct Volumes {
    least: f64,
    greatest: f64,
}

const WHOLE: Volumes = Volumes { least: 1.0, greatest: 1.0 };

impl Boxes {
    fn ordered(&self, dimension: usize, members: &[usize]) -> Vec<usize> {
        let (column, mut members) = (&self.columns[dimension], members.to_vec());
        members.sort_unstable_by(|&left, &right| column[left].total_cmp(&column[right]));
        members
    }

    /// The largest gap of the boxes whose side in `dimension` takes in any of `counts` of the ordered `members`.
    fn sweep(&self, dimension: usize, members: &[usize], counts: Range<usize>, volumes: Volumes) -> f64 {
        let (column, next) = (&self.columns[dimension], &self.columns[dimension + 1]);
        let narrowed = |count: usize| Volumes {
            least: volumes.least * members[..count].last().map_or(0.0, |&point| column[point]),
            greatest: volumes.greatest * members.get(count).map_or(1.0, |&point| column[point]),
        };
        if dimension + 2 < self.columns.len() {
            let gap = |count: usize| {
                self.sweep(
                    dimension + 1,
                    &self.ordered(dimension + 1, &members[..count]),
                    0..count + 1,
                    narrowed(count),
                )
            };
            return counts.map(gap).fold(0.0, f64::max);
        }
        let mut inside = sorted(members[..counts.start].iter().map(|&point| next[point]).collect());
        let gap = |count: usize| {
            let gap = self.scan(&inside, narrowed(count));
            if let Some(&point) = members.get(count) {
                inside.insert(inside.partition_point(|&x| x < next[point]), next[point]);
            }
            gap
        };
        counts.map(gap).fold(0.0, f64::max)
    }

    /// The largest gap over the last side, given the rising last coordinates of the points inside the other sides.
    fn scan(&self, inside: &[f64], Volumes { least, greatest }: Volumes) -> f64 {
        let share = self.share;
        simd::dispatch(
            #[inline(always)]
            || {
                let larger = |a: f64, b: f64| if a > b { a } else { b };
                let gap =
                    |x: f64, rank: f64| larger(greatest * x - rank * share, (rank + 1.0) * share - least * x);
                let (blocks, rest) = inside.as_chunks::<LANES>();
                let mut gaps = [greatest - inside.len() as f64 * share; LANES];
                let mut ranks: [f64; LANES] = std::array::from_fn(|lane| lane as f64);
                for block in blocks {
                    for lane in 0..LANES {
                        gaps[lane] = larger(gaps[lane], gap(block[lane], ranks[lane]));
                        ranks[lane] += LANES as f64;
                    }
                }
                rest.iter().zip(ranks).map(|(&x, rank)| gap(x, rank)).chain(gaps).fold(0.0, larger)
            },
        )
    }
}

fn sorted(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_unstable_by(f64::total_cmp);
    values
}
