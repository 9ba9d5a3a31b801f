use std::f64::consts::PI;
use std::sync::Arc;

use super::{Kernel, MAX_DIMENSIONS, MAX_POINTS, PointSet};
use crate::check::{self, InvalidParameter};
use crate::random::Streams;
use crate::simd::InstructionSet;
use crate::{Chunks, Error};

/// A rank-1 lattice: the n points frac(i·z/n + Δ), with a generating vector z and a random shift Δ.
///
/// On smooth periodic integrands a good lattice beats any sequence. For others, [fold](Self::with_fold) it. Take z from
/// a published table or, with the feature `fft`, from `Lattice::construct`.
///
/// # Limits
/// Only all n points together are even, so an integral cannot be refined by adding some.
///
/// # Examples
/// ```
/// use qmc_core::{Lattice, PointSet};
///
/// let fibonacci = Lattice::new(8, [1, 5])?.with_shift(false).to_array(8)?;
/// assert_eq!(fibonacci.row(3).to_vec(), [3.0 / 8.0, 7.0 / 8.0]);
/// # Ok::<(), qmc_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Lattice {
    points: u64,
    generator: Arc<[u64]>,
    is_shifted: bool,
    is_folded: bool,
    streams: Streams,
}

impl Lattice {
    /// The lattice of `points` points with this generating vector, shifted with seed 0.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there are 2 to 2³² points, and 1 to 21,201 components from 1 to `points` − 1.
    pub fn new(points: u64, generator: impl AsRef<[u64]>) -> Result<Self, Error> {
        let (points, generator) = (check::within("points", points, 2, MAX_POINTS)?, generator.as_ref());
        check::within("dimensions", generator.len(), 1, MAX_DIMENSIONS)?;
        for &component in generator {
            check::within("generator", component, 1, points - 1)?;
        }
        Ok(Self {
            points,
            generator: generator.into(),
            is_shifted: true,
            is_folded: false,
            streams: Streams::new(0),
        })
    }

    /// Whether the points are moved by a random Δ, which also keeps them strictly inside the cube.
    #[must_use]
    pub fn with_shift(self, is_shifted: bool) -> Self {
        Self { is_shifted, ..self }
    }

    /// Whether each coordinate x becomes 1 − |2x − 1|. This tent map keeps it uniform, and makes any integrand periodic.
    #[must_use]
    pub fn with_fold(self, is_folded: bool) -> Self {
        Self { is_folded, ..self }
    }

    /// The seed of the shift.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { streams: Streams::new(seed), ..self }
    }

    /// The generating vector z.
    pub fn generator(&self) -> &[u64] {
        &self.generator
    }

    /// The greatest error e over periodic integrands of unit norm in the Korobov space with these weights γ.
    ///
    /// ```text
    /// e² = −1 + (1/n)·Σᵢ Πⱼ (1 + 2π²·γⱼ·B(frac(i·zⱼ/n)))        B(t) = t² − t + 1/6
    /// ```
    ///
    /// Rounding hides an e below about 1e-8.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there is a positive weight for each dimension, and [`Error::NotFinite`] if the
    /// products overflow.
    pub fn worst_case_error(&self, weights: impl AsRef<[f64]>) -> Result<f64, Error> {
        let weights = weights.as_ref();
        if weights.len() != self.dimensions() {
            let requirement = format_args!("one for each of the {} dimensions", self.dimensions());
            return Err(
                InvalidParameter::new("weights", requirement, format!("{} long", weights.len())).into()
            );
        }
        check_weights(weights)?;
        let excess = |index: u64| {
            let factor =
                |(z, weight): (&u64, &f64)| 1.0 + weight * kernel(index * z % self.points, self.points);
            self.generator.iter().zip(weights).map(factor).product::<f64>() - 1.0
        };
        let sum: f64 = Chunks::new(self.points, 1 << 14)
            .map(|chunk| chunk.items().map(excess).sum::<f64>())
            .iter()
            .sum();
        let overflow = || Error::NotFinite { what: "the lattice's worst-case error".into() };
        sum.is_finite().then(|| (sum / self.points as f64).max(0.0).sqrt()).ok_or_else(overflow)
    }

    #[inline(always)]
    fn column(&self, dimension: usize, first: u64, values: &mut [f64]) {
        const WIDTH: usize = 16;
        const EDGE: f64 = f64::EPSILON / 2.0;
        let (z, count) = (self.generator[dimension], self.points as f64);
        let residue = |index: u64| (index % self.points * z % self.points) as f64;
        let wrap = |x: f64, period: f64| if x >= period { x - period } else { x };
        let (shift, edge) = if self.is_shifted {
            (self.streams.stream(dimension as u64).uniform(), EDGE)
        } else {
            (0.0, 0.0)
        };
        let (mut residues, stride) = ([residue(first); WIDTH], residue(WIDTH as u64));
        for lane in 1..WIDTH {
            residues[lane] = wrap(residues[lane - 1] + z as f64, count);
        }
        for values in values.chunks_mut(WIDTH) {
            let mut block = [0.0; WIDTH];
            for (value, residue) in block.iter_mut().zip(&mut residues) {
                let x = wrap(*residue / count + shift, 1.0);
                *value =
                    if self.is_folded { 1.0 - (2.0 * x - 1.0).abs() } else { x }.max(edge).min(1.0 - edge);
                *residue = wrap(*residue + stride, count);
            }
            values.copy_from_slice(&block[..values.len()]);
        }
    }
}

/// 2π²·B(residue/points), where B is the second Bernoulli polynomial.
pub(super) fn kernel(residue: u64, points: u64) -> f64 {
    let t = residue as f64 / points as f64;
    2.0 * PI * PI * (t * (t - 1.0) + 1.0 / 6.0)
}

pub(super) fn check_weights(weights: &[f64]) -> Result<(), InvalidParameter> {
    check::within("dimensions", weights.len(), 1, MAX_DIMENSIONS)?;
    weights.iter().try_for_each(|&weight| check::above("weights", weight, 0.0).map(drop))
}

impl PointSet for Lattice {
    fn dimensions(&self) -> usize {
        self.generator.len()
    }

    fn point_count(&self) -> u64 {
        self.points
    }

    fn is_extensible(&self) -> bool {
        false
    }

    fn replicate(&self, index: u64) -> Self {
        Self { is_shifted: true, streams: self.streams.branch(index), ..self.clone() }
    }
}

impl Kernel for Lattice {
    fn write_points(&self, instructions: InstructionSet, first: u64, points: &mut [f64]) {
        super::write_by_coordinate(self, instructions, first, points);
    }

    fn write_coordinate(
        &self,
        instructions: InstructionSet,
        dimension: usize,
        first: u64,
        values: &mut [f64],
    ) {
        instructions.run(
            #[inline(always)]
            || self.column(dimension, first, values),
        );
    }
}
