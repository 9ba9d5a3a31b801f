//! The random numbers of an inner sample.

use qmc_core::{PointSet, Sobol, random::Streams, simd};

use super::polynomial::{BLOCK, Row};
use crate::Error;

/// Turns the uniform numbers of one dimension into a model's noise.
pub(crate) type Transform<'a> = &'a (dyn Fn(usize, &mut [f64]) + Sync);

/// How far a cubic may miss the transform, as a share of the transform's rise across the stratum.
const MISS: f64 = 1e-7;

/// The most strata that have cubics.
const MOST_CUBICS: usize = 1 << 18;

/// A fresh, evenly spread sample for each state.
pub(super) struct Noise<'a> {
    transform: Transform<'a>,
    design: Design,
}

enum Design {
    Stratified(Stratified),
    Sobol(Sobol),
}

/// The points (i + U)/n, with one uniform offset U for each state.
///
/// A quantile function is the dearest part of a step, but within a stratum it is all but a cubic in U. So the cubics
/// are found once for all states. The transform itself is called only for blocks that they do not fit, such as the tails.
struct Stratified {
    count: usize,
    streams: Streams,
    /// For each block that they fit, the cubics in Newton's form on the offsets 0, 1, ¼ and ¾.
    cubics: Vec<Option<Box<[Row; 4]>>>,
}

impl<'a> Noise<'a> {
    pub(super) fn new(
        count: usize,
        dimensions: usize,
        streams: Streams,
        transform: Transform<'a>,
    ) -> Result<Self, Error> {
        let design = match dimensions {
            1 => Design::Stratified(Stratified::new(count, streams, transform)),
            _ => Design::Sobol(Sobol::new(dimensions)?.with_seed(streams.stream(0).uniform().to_bits())),
        };
        Ok(Self { transform, design })
    }

    /// Writes the sample of the state of this number, one dimension after the other.
    pub(super) fn fill(&self, state: u64, rows: &mut [Row]) -> Result<(), Error> {
        match &self.design {
            Design::Stratified(strata) => strata.fill(state, rows, self.transform),
            Design::Sobol(sobol) => {
                let points = sobol.replicate(state);
                for (dimension, column) in rows.chunks_mut(rows.len() / sobol.dimensions()).enumerate() {
                    points.fill_coordinate(dimension, 0, column.as_flattened_mut())?;
                    (self.transform)(dimension, column.as_flattened_mut());
                }
            }
        }
        Ok(())
    }
}

impl Stratified {
    fn new(count: usize, streams: Streams, transform: Transform<'_>) -> Self {
        let (mut strata, blocks) = (Self { count, streams, cubics: Vec::new() }, count.div_ceil(BLOCK));
        let is_tried = |block: usize| count <= MOST_CUBICS && 0 < block && block + 1 < blocks;
        strata.cubics =
            (0..blocks).map(|block| is_tried(block).then(|| strata.fit(block, transform))?).collect();
        strata
    }

    /// The ends of each stratum are among the offsets, so a jump in a monotone transform cannot slip between them.
    fn fit(&self, block: usize, transform: Transform<'_>) -> Option<Box<[Row; 4]>> {
        let [start, end, early, late, middle] =
            [0.0, 1.0, 0.25, 0.75, 0.5].map(|offset| self.direct(block, offset, transform));
        let mut cubics = Box::new([[0.0; BLOCK]; 4]);
        for lane in 0..BLOCK {
            let rise = end[lane] - start[lane];
            let bend =
                |value: f64, offset: f64| (value - start[lane] - offset * rise) / (offset * (offset - 1.0));
            let (first, second) = (bend(early[lane], 0.25), bend(late[lane], 0.75));
            for (row, coefficient) in
                cubics.iter_mut().zip([start[lane], rise, first, 2.0 * (second - first)])
            {
                row[lane] = coefficient;
            }
        }
        let mut fitted = [0.0; BLOCK];
        evaluate(&mut fitted, &cubics, 0.5);
        let fits = |lane: usize| (fitted[lane] - middle[lane]).abs() <= MISS * cubics[1][lane].abs();
        (0..BLOCK).all(fits).then_some(cubics)
    }

    fn direct(&self, block: usize, offset: f64, transform: Transform<'_>) -> Row {
        let (first, width) = ((block * BLOCK) as f64, 1.0 / self.count as f64);
        let uniform =
            |lane: usize| ((first + f64::from(lane as u8) + offset) * width).min(1.0 - f64::EPSILON);
        let mut row = std::array::from_fn(uniform);
        transform(0, &mut row);
        row
    }

    fn fill(&self, state: u64, rows: &mut [Row], transform: Transform<'_>) {
        let offset = self.streams.stream(state).uniform();
        simd::dispatch(
            #[inline(always)]
            || {
                for (block, (row, cubics)) in rows.iter_mut().zip(&self.cubics).enumerate() {
                    match cubics {
                        Some(cubics) => evaluate(row, cubics, offset),
                        None => *row = self.direct(block, offset, transform),
                    }
                }
            },
        );
    }
}

#[inline(always)]
fn evaluate(values: &mut Row, [start, rise, bend, twist]: &[Row; 4], offset: f64) {
    for lane in 0..BLOCK {
        values[lane] = start[lane]
            + offset * (rise[lane] + (offset - 1.0) * (bend[lane] + (offset - 0.25) * twist[lane]));
    }
}

#[cfg(test)]
mod tests {
    use claims::Distribution;

    use super::*;

    #[test]
    fn cubics_follow_smooth_quantiles_and_leave_jumps_and_tails_alone() -> Result<(), Error> {
        let dice = Distribution::empirical([1.0, 2.0, 3.0, 4.0, 5.0, 6.0])?;
        for (law, fitted) in
            [(Distribution::normal(0.0, 1.0)?, 62), (Distribution::pareto(1.5, 1.0)?, 61), (dice, 57)]
        {
            let transform = |_: usize, uniforms: &mut [f64]| law.quantile_in_place(uniforms);
            let (strata, mut rows) = (Stratified::new(4090, Streams::new(0), &transform), [[0.0; BLOCK]; 64]);
            assert!((fitted..=62).contains(&strata.cubics.iter().flatten().count()), "{law:?}");
            for state in 0..50 {
                strata.fill(state, &mut rows, &transform);
                let offset = Streams::new(0).stream(state).uniform();
                for (&found, stratum) in rows.as_flattened().iter().zip(0..4090) {
                    let expected = law.quantile((f64::from(stratum) + offset) / 4090.0);
                    approx::assert_relative_eq!(found, expected, max_relative = 1e-9, epsilon = 1e-11);
                }
            }
        }
        Ok(())
    }
}
