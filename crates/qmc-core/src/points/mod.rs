//! Low-discrepancy points: Sobol and Halton sequences and rank-1 lattices, behind one interface.

#[cfg(feature = "fft")]
mod construction;
mod directions;
mod halton;
mod lattice;
mod scramble;
mod sobol;

use ndarray::Array2;

pub use halton::Halton;
pub use lattice::Lattice;
pub use scramble::Scramble;
pub use sobol::Sobol;

use crate::Error;
use crate::check::{self, InvalidParameter};
use crate::simd::InstructionSet;

/// The most dimensions of any point set.
const MAX_DIMENSIONS: usize = 21_201;

/// The most points of any point set.
const MAX_POINTS: u64 = 1 << 32;

/// Points that cover the unit cube more evenly than random ones do: [`Sobol`], [`Halton`] or [`Lattice`].
///
/// A coordinate depends on the seed, the point's index and the dimension alone. So any range of points can be had
/// without those before it, on any thread or machine, and has the same bits on every processor.
///
/// ```
/// use qmc_core::{PointSet, Scramble, Sobol};
///
/// let mut points = [0.0; 4];
/// Sobol::new(2)?.with_scramble(Scramble::None).fill(1, &mut points)?;
/// assert_eq!(points, [0.5, 0.5, 0.75, 0.25]);
/// # Ok::<(), qmc_core::Error>(())
/// ```
///
/// The trait is sealed: only this crate implements it.
pub trait PointSet: Kernel + Clone + Send + Sync {
    /// The number of coordinates of a point.
    fn dimensions(&self) -> usize;

    /// The number of points in the set: 2³² for a sequence.
    fn point_count(&self) -> u64;

    /// Whether the first 2ᵐ points are even by themselves, as in a sequence. A lattice is even only as a whole.
    fn is_extensible(&self) -> bool;

    /// One of the independent randomisations that belong to this set's seed. Their spread gives an error estimate.
    ///
    /// The replicates of a sequence that is not scrambled have [`Scramble::Owen`], and those of a lattice are shifted.
    #[must_use]
    fn replicate(&self, index: u64) -> Self;

    /// Writes the points from index `first` on, one after the other, until `points` is full.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `points` holds a whole number of points, all within the set.
    fn fill(&self, first: u64, points: &mut [f64]) -> Result<(), Error> {
        let dimensions = self.dimensions();
        if !points.len().is_multiple_of(dimensions) {
            let requirement =
                format_args!("a buffer whose length is a multiple of the {dimensions} dimensions");
            return Err(InvalidParameter::new("points", requirement, format!("{} long", points.len())).into());
        }
        check_range(self, first, points.len() / dimensions)?;
        self.write_points(InstructionSet::best(), first, points);
        Ok(())
    }

    /// Writes one coordinate, counted from 0, of the points from index `first` on, until `values` is full.
    ///
    /// This suits work on many paths side by side, which takes a dimension at a time and may stop early.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the set has this dimension and all these points.
    fn fill_coordinate(&self, dimension: usize, first: u64, values: &mut [f64]) -> Result<(), Error> {
        check::within("dimension", dimension, 0, self.dimensions() - 1)?;
        check_range(self, first, values.len())?;
        self.write_coordinate(InstructionSet::best(), dimension, first, values);
        Ok(())
    }

    /// The first `count` points, a row for each.
    ///
    /// # Errors
    /// [`Error::Parameter`] if the set has fewer, or they would take more than 8 GiB.
    fn to_array(&self, count: usize) -> Result<Array2<f64>, Error> {
        check_range(self, 0, check::within("count", count, 0, (1 << 30) / self.dimensions())?)?;
        let mut points = Array2::zeros((count, self.dimensions()));
        self.fill(0, points.as_slice_mut().unwrap_or_default())?;
        Ok(points)
    }
}

fn check_range(set: &impl PointSet, first: u64, count: usize) -> Result<(), InvalidParameter> {
    let (end, limit) = (u128::from(first) + count as u128, set.point_count());
    if end <= limit.into() {
        return Ok(());
    }
    Err(InvalidParameter::new("first + count", format_args!("at most {limit}, the number of points"), end))
}

use sealed::Kernel;

mod sealed {
    use crate::simd::InstructionSet;

    /// How a set makes its points. The indices have been checked.
    pub trait Kernel {
        fn write_points(&self, instructions: InstructionSet, first: u64, points: &mut [f64]);
        fn write_coordinate(
            &self,
            instructions: InstructionSet,
            dimension: usize,
            first: u64,
            values: &mut [f64],
        );
    }
}

/// Makes points a coordinate at a time, in blocks that stay in the cache.
fn write_by_coordinate(set: &impl PointSet, instructions: InstructionSet, first: u64, points: &mut [f64]) {
    const BLOCK: usize = 64;
    let (dimensions, mut column) = (set.dimensions(), [0.0; BLOCK]);
    for (block, first) in points.chunks_mut(BLOCK * dimensions).zip((first..).step_by(BLOCK)) {
        let column = &mut column[..block.len() / dimensions];
        for dimension in 0..dimensions {
            set.write_coordinate(instructions, dimension, first, column);
            for (point, &value) in block.chunks_exact_mut(dimensions).zip(&*column) {
                point[dimension] = value;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_same_everywhere(set: &impl PointSet) -> Result<(), Error> {
        let (first, count) = (set.point_count() - 333, 333);
        let mut expected = vec![0.0; count * set.dimensions()];
        set.fill(first, &mut expected)?;
        for instructions in InstructionSet::available() {
            let (mut points, mut column) = (vec![0.0; expected.len()], vec![0.0; count]);
            set.write_points(instructions, first, &mut points);
            set.write_coordinate(instructions, 2, first, &mut column);
            assert_eq!(points, expected, "{instructions:?}");
            assert!(column.iter().eq(expected.iter().skip(2).step_by(set.dimensions())), "{instructions:?}");
        }
        Ok(())
    }

    #[test]
    fn every_instruction_set_gives_the_same_points() -> Result<(), Error> {
        for scramble in [Scramble::None, Scramble::Shift, Scramble::Owen] {
            assert_same_everywhere(&Sobol::new(37)?.with_scramble(scramble))?;
            assert_same_everywhere(&Halton::new(37)?.with_scramble(scramble))?;
        }
        assert_same_everywhere(&Lattice::new(4_294_967_291, [1, 374, 4_000_000_000])?.with_fold(true))
    }
}
