use std::ops::Range;

use crate::{Error, PointSet, check, simd};

/// Consecutive points of one replicate, at most 1,024 of them: what [`run_blocks`](crate::Integration::run_blocks)
/// hands out.
///
/// The blocks of a job do not depend on the threads. So an integrand that needs more numbers than the set has dimensions
/// can take them from a [stream](crate::random::Streams) chosen by the replicate and the first index.
#[derive(Debug)]
pub struct Block<'a, P> {
    set: &'a P,
    replicate: u64,
    indices: Range<u64>,
}

impl<'a, P: PointSet> Block<'a, P> {
    pub(super) fn new(set: &'a P, replicate: u64, indices: Range<u64>) -> Self {
        Self { set, replicate, indices }
    }

    /// The randomised set that the points belong to.
    pub fn point_set(&self) -> &'a P {
        self.set
    }

    /// The number of that randomisation, from 0.
    pub fn replicate(&self) -> u64 {
        self.replicate
    }

    /// The indices of the points in their set.
    pub fn indices(&self) -> Range<u64> {
        self.indices.clone()
    }

    /// The number of points.
    pub fn point_count(&self) -> usize {
        (self.indices.end - self.indices.start) as usize
    }

    /// Writes one coordinate, counted from 0, of the block's points, until `values` is full.
    ///
    /// # Errors
    /// [`Error::Parameter`] if the set lacks this dimension, or `values` is longer than the block.
    pub fn fill_coordinate(&self, dimension: usize, values: &mut [f64]) -> Result<(), Error> {
        check::within("values.len()", values.len(), 0, self.point_count())?;
        self.set.fill_coordinate(dimension, self.indices.start, values)
    }

    /// The sum of `integrand` over the points, which are made a few at a time so that they stay in the cache.
    pub(super) fn sum(&self, integrand: impl Fn(&[f64]) -> f64) -> Result<f64, Error> {
        let dimensions = self.set.dimensions();
        let batch = (4096 / dimensions).max(32).next_power_of_two().min(self.point_count());
        let (mut points, mut values) = (vec![0.0; batch * dimensions], vec![0.0; self.point_count()]);
        for (values, first) in values.chunks_mut(batch).zip(self.indices().step_by(batch)) {
            let points = &mut points[..values.len() * dimensions];
            self.set.fill(first, points)?;
            for (value, point) in values.iter_mut().zip(points.chunks_exact(dimensions)) {
                *value = integrand(point);
            }
        }
        let sum = simd::sum_by(&values, |value| value);
        if !sum.is_finite()
            && let Some((index, _)) = self.indices().zip(&values).find(|(_, value)| !value.is_finite())
        {
            let what = format!("the integrand at point {index} of replicate {}", self.replicate);
            return Err(Error::NotFinite { what });
        }
        Ok(sum)
    }
}
