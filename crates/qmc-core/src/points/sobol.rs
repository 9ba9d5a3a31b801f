use std::sync::Arc;

use super::directions::{self, Directions};
use super::scramble::{self, Keys, specialised};
use super::{Kernel, MAX_DIMENSIONS, MAX_POINTS, PointSet, Scramble};
use crate::random::Streams;
use crate::simd::InstructionSet;
use crate::{Error, check};

/// Sobol's sequence: 2³² points in up to 21,201 dimensions, and the first choice for integration.
///
/// Point i is the XOR of the direction numbers that the Gray code of i picks, as a binary fraction of 32 digits. The
/// direction numbers are Joe and Kuo's `new-joe-kuo-6.21201`, so the plain points equal SciPy's. They are
/// © 2008 Frances Y. Kuo and Stephen Joe, and the notice in [`LICENSE`](Self::LICENSE) must go with any program
/// that holds them.
///
/// # Limits
/// The points are even in runs of 2ᵐ that start at a multiple of 2ᵐ: take a power of two, and never drop the first
/// point or thin the rest. The early dimensions are the most even, so give them the variables that matter most.
/// A scrambled coordinate is the middle of one of 2³² cells, so it stays 1.2e-10 away from 0 and 1.
///
/// # Examples
/// ```
/// use qmc_core::{PointSet, Sobol};
///
/// let points = Sobol::new(3)?.with_seed(7).to_array(1024)?;
/// assert_eq!(points.column(2).iter().filter(|&&x| x < 0.25).count(), 256);
/// # Ok::<(), qmc_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Sobol {
    tiling: Arc<Tiling>,
    scramble: Scramble,
    streams: Streams,
    /// Each of the scrambling's keys, for every place in a tile.
    keys: Arc<[Vec<u32>; 6]>,
}

/// The sequence cut into tiles of consecutive points, wide enough to fill vector registers in any dimension.
///
/// A point is linear in the bits of its index. So one XOR, the same for all its points, leads from a tile to the next.
struct Tiling {
    directions: Vec<Directions>,
    /// The points in a tile: a power of two.
    points: usize,
    /// The words of the first tile, point after point.
    first: Vec<u32>,
    /// Row k leads to a tile whose number ends in k zero bits, from the one before.
    steps: Vec<Vec<u32>>,
    /// The same with their bits reversed, for nested scrambling.
    reversed_steps: Vec<Vec<u32>>,
}

impl Tiling {
    fn new(dimensions: usize) -> Self {
        let directions = directions::expand(dimensions);
        let points = 256usize.div_ceil(dimensions).next_power_of_two();
        let words = |index: u32| directions.iter().map(move |directions| directions::word(directions, index));
        let first = (0..points as u32).flat_map(words).collect();
        let changed_bits = |highest: u32| (u32::MAX >> (31 - highest)) & !(points as u32 - 1);
        let step = |highest| words(changed_bits(highest)).collect::<Vec<_>>().repeat(points);
        let steps: Vec<Vec<u32>> = (points.ilog2()..32).map(step).collect();
        let reversed_steps =
            steps.iter().map(|step| step.iter().map(|word| word.reverse_bits()).collect()).collect();
        Self { directions, points, first, steps, reversed_steps }
    }
}

impl Sobol {
    /// The licence of the direction numbers.
    pub const LICENSE: &str = include_str!("../../LICENSE-JOE-KUO");

    /// The sequence in this many dimensions, with Owen's scrambling and seed 0.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `dimensions` is from 1 to 21,201.
    pub fn new(dimensions: usize) -> Result<Self, Error> {
        let tiling = Tiling::new(check::within("dimensions", dimensions, 1, MAX_DIMENSIONS)?);
        Ok(Self::keyed(Arc::new(tiling), Scramble::Owen, Streams::new(0)))
    }

    /// How the points are randomised.
    #[must_use]
    pub fn with_scramble(self, scramble: Scramble) -> Self {
        Self { scramble, ..self }
    }

    /// The seed of the scrambling.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self::keyed(self.tiling, self.scramble, Streams::new(seed))
    }

    fn keyed(tiling: Arc<Tiling>, scramble: Scramble, streams: Streams) -> Self {
        let keys: Vec<Keys> =
            (0..tiling.directions.len()).map(|dimension| scramble::keys(streams, dimension)).collect();
        let for_tile =
            |which: usize| keys.iter().map(|keys| keys[which]).collect::<Vec<_>>().repeat(tiling.points);
        Self { keys: Arc::new(std::array::from_fn(for_tile)), tiling, scramble, streams }
    }

    #[inline(always)]
    fn tiles(&self, scramble: Scramble, first: u64, mut points: &mut [f64]) {
        let Tiling { directions, points: tile_points, first: first_tile, steps, reversed_steps } =
            &*self.tiling;
        let steps = if scramble == Scramble::Owen { reversed_steps } else { steps };
        let (mut tile, within) = (first / *tile_points as u64, first % *tile_points as u64);
        let corner = |directions| directions::word(directions, (first - within) as u32);
        let mut words = directions.iter().map(corner).collect::<Vec<_>>().repeat(*tile_points);
        words
            .iter_mut()
            .zip(first_tile)
            .for_each(|(word, offset)| *word = scramble::oriented(scramble, *word ^ offset));
        let mut skipped = within as usize * directions.len();
        let (mut digits, [a, b, c, d, e, f]) = (vec![0; words.len()], &*self.keys);
        while !points.is_empty() {
            tile += 1;
            // No step follows the last tile of the sequence, so there any row will do.
            let step = steps.get(tile.trailing_zeros() as usize).unwrap_or(first_tile);
            let (passed, words) = words.split_at_mut(skipped);
            passed.iter_mut().zip(step).for_each(|(word, step)| *word ^= step);
            let (now, later) = points.split_at_mut(points.len().min(words.len()));
            let keys =
                [&a[skipped..], &b[skipped..], &c[skipped..], &d[skipped..], &e[skipped..], &f[skipped..]];
            scramble_and_step(scramble, &mut digits[..now.len()], words, &step[skipped..], keys);
            now.iter_mut()
                .zip(&digits)
                .for_each(|(value, &digits)| *value = scramble::fraction(scramble, digits));
            (points, skipped) = (later, 0);
        }
    }

    #[inline(always)]
    fn column(&self, scramble: Scramble, dimension: usize, mut index: u64, mut values: &mut [f64]) {
        const RUN: usize = 64;
        let directions = &self.tiling.directions[dimension];
        let keys = self.keys.each_ref().map(|keys| keys[dimension]);
        let mut first_run = [0; RUN];
        for at in 1..RUN {
            first_run[at] = first_run[at - 1] ^ directions[at.trailing_zeros() as usize];
        }
        while !values.is_empty() {
            let within = (index % RUN as u64) as usize;
            let corner = directions::word(directions, (index - within as u64) as u32);
            let (now, later) = values.split_at_mut(values.len().min(RUN - within));
            for (value, word) in now.iter_mut().zip(&first_run[within..]) {
                *value = scramble::coordinate(scramble, corner ^ word, keys);
            }
            (index, values) = (index + now.len() as u64, later);
        }
    }
}

/// Writes the scrambled digits of these words, and moves the words on to the next tile.
///
/// This has a loop of its own, so that it fills vectors with twice as many lanes as fractions have.
#[inline(always)]
fn scramble_and_step(
    scramble: Scramble,
    digits: &mut [u32],
    words: &mut [u32],
    step: &[u32],
    keys: [&[u32]; 6],
) {
    let (count, [a, b, c, d, e, f]) = (digits.len(), keys);
    let (words, step) = (&mut words[..count], &step[..count]);
    let (a, b, c, d, e, f) = (&a[..count], &b[..count], &c[..count], &d[..count], &e[..count], &f[..count]);
    for at in 0..count {
        digits[at] = scramble::scrambled(scramble, words[at], [a[at], b[at], c[at], d[at], e[at], f[at]]);
        words[at] ^= step[at];
    }
}

impl PointSet for Sobol {
    fn dimensions(&self) -> usize {
        self.tiling.directions.len()
    }

    fn point_count(&self) -> u64 {
        MAX_POINTS
    }

    fn is_extensible(&self) -> bool {
        true
    }

    fn replicate(&self, index: u64) -> Self {
        Self::keyed(Arc::clone(&self.tiling), self.scramble.or_owen(), self.streams.branch(index))
    }
}

impl Kernel for Sobol {
    fn write_points(&self, instructions: InstructionSet, first: u64, points: &mut [f64]) {
        specialised!(self.scramble, KIND => instructions.run(#[inline(always)] || self.tiles(KIND, first, points)));
    }

    fn write_coordinate(
        &self,
        instructions: InstructionSet,
        dimension: usize,
        first: u64,
        values: &mut [f64],
    ) {
        specialised!(self.scramble, KIND => {
            instructions.run(#[inline(always)] || self.column(KIND, dimension, first, values))
        });
    }
}

impl std::fmt::Debug for Sobol {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Sobol");
        fields
            .field("dimensions", &self.dimensions())
            .field("scramble", &self.scramble)
            .finish_non_exhaustive()
    }
}
