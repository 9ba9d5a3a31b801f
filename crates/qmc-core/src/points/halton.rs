use std::sync::Arc;

use rand::Rng;

use super::scramble::{self, specialised};
use super::{Kernel, MAX_DIMENSIONS, MAX_POINTS, PointSet, Scramble};
use crate::random::Streams;
use crate::simd::InstructionSet;
use crate::{Error, check};

/// Halton's sequence: 2³² points in up to 21,201 dimensions.
///
/// Coordinate j of point i is the digits of i in the j-th prime base b, mirrored about the radix point. Scrambling
/// acts on enough digits to reach 2³², leading zeros included, and adds half a unit of the last. [`Scramble::Owen`]
/// sends a digit d to g·d + h modulo b, where g ≠ 0 and h are hashed from the seed and the digits before it.
///
/// # Limits
/// Any number of points will do, but a coordinate is only even once there are several times b of them. So high
/// dimensions need scrambling and many points, and [`Sobol`](crate::Sobol) is usually both better and faster.
///
/// # Examples
/// ```
/// use qmc_core::{Halton, PointSet, Scramble};
///
/// let points = Halton::new(2)?.with_scramble(Scramble::None).to_array(4)?;
/// assert_eq!(points.row(3).to_vec(), [3.0 / 4.0, 1.0 / 9.0]);
/// # Ok::<(), qmc_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Halton {
    bases: Arc<[u32]>,
    scramble: Scramble,
    streams: Streams,
}

/// Points that advance together.
const WIDTH: usize = 64;

impl Halton {
    /// The sequence in this many dimensions, with Owen's scrambling and seed 0.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `dimensions` is from 1 to 21,201.
    pub fn new(dimensions: usize) -> Result<Self, Error> {
        let dimensions = check::within("dimensions", dimensions, 1, MAX_DIMENSIONS)?;
        let bases = (2..).filter(|&number| is_prime(number)).take(dimensions).collect();
        Ok(Self { bases, scramble: Scramble::Owen, streams: Streams::new(0) })
    }

    /// How the points are randomised.
    #[must_use]
    pub fn with_scramble(self, scramble: Scramble) -> Self {
        Self { scramble, ..self }
    }

    /// The seed of the scrambling.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { streams: Streams::new(seed), ..self }
    }

    #[inline(always)]
    fn column(&self, scramble: Scramble, dimension: usize, first: u64, values: &mut [f64]) {
        if dimension == 0 {
            let keys = scramble::keys(self.streams, 0);
            for (offset, value) in values.iter_mut().enumerate() {
                *value = scramble::coordinate(scramble, (first as u32 + offset as u32).reverse_bits(), keys);
            }
            return;
        }
        for (run, values) in values.chunks_mut(WIDTH).enumerate() {
            let mirrored = self.mirror(scramble, dimension, first + (run * WIDTH) as u64);
            values.copy_from_slice(&mirrored[..values.len()]);
        }
    }

    /// One coordinate of consecutive points. Whole numbers are held as `f64`, which is exact at their size, since
    /// vector units cannot divide integers.
    #[inline(always)]
    fn mirror(&self, scramble: Scramble, dimension: usize, first: u64) -> [f64; WIDTH] {
        let base = f64::from(self.bases[dimension]);
        let mut keys = self.streams.stream(dimension as u64);
        // Of each index, the digits that are still to be read, and the number that those already read make.
        let (mut unread, mut read, mut mirrored) = ([0.0; WIDTH], [0.0; WIDTH], [0.0; WIDTH]);
        for (lane, index) in unread.iter_mut().enumerate() {
            *index = first as f64 + f64::from(lane as u32);
        }
        let (last, mut place) = (unread[WIDTH - 1], 1.0);
        // What has been read as words, and its hashes. These have loops of their own, with twice as many lanes.
        let (mut prefixes, mut hashes) = ([0; WIDTH], [0; WIDTH]);
        while place < MAX_POINTS as f64 {
            let key = [keys.next_u32(), keys.next_u32(), keys.next_u32()];
            if scramble == Scramble::Owen {
                for lane in 0..WIDTH {
                    hashes[lane] = hash(key, prefixes[lane]);
                }
            }
            if place > last && scramble == Scramble::Owen {
                // Every digit is a leading zero, which goes to h.
                for lane in 0..WIDTH {
                    mirrored[lane] = mirrored[lane] * base + below(base, hashes[lane]);
                }
            } else {
                for lane in 0..WIDTH {
                    let (quotient, digit) = divide(unread[lane], base);
                    mirrored[lane] =
                        mirrored[lane] * base + permute(scramble, digit, base, key, hashes[lane]);
                    (unread[lane], read[lane]) = (quotient, read[lane] + digit * place);
                    prefixes[lane] = (read[lane] + TWO_52).to_bits() as u32;
                }
            }
            place *= base;
        }
        let centre = if scramble == Scramble::None { 0.0 } else { 0.5 };
        for value in &mut mirrored {
            *value = (*value + centre) / place;
        }
        mirrored
    }
}

const TWO_52: f64 = (1u64 << 52) as f64;

/// The random words that scramble one digit.
type Key = [u32; 3];

#[inline(always)]
fn permute(scramble: Scramble, digit: f64, base: f64, [shift, _, odd]: Key, hash: u32) -> f64 {
    match scramble {
        Scramble::None => digit,
        Scramble::Shift => divide(digit + below(base, shift), base).1,
        Scramble::Owen => {
            // The leading bits of a random multiple of the hash say next to nothing about its own.
            let multiplier = 1.0 + below(base - 1.0, hash.wrapping_mul(odd | 1));
            divide(multiplier * digit + below(base, hash), base).1
        }
    }
}

/// The quotient and remainder of whole numbers below 2⁴⁰.
#[inline(always)]
fn divide(number: f64, base: f64) -> (f64, f64) {
    let quotient = floor((number + 0.5) * (1.0 / base));
    (quotient, number - quotient * base)
}

/// The whole number below `bound` that 32 random bits choose.
#[inline(always)]
fn below(bound: f64, bits: u32) -> f64 {
    const UNIT: f64 = 1.0 / (1u64 << 32) as f64;
    // Before AVX-512, only signed words have a vector conversion. Every step is exact.
    floor(f64::from(bits.cast_signed()) * (UNIT * bound) + (0.5 + 0.5 * UNIT) * bound)
}

/// The floor of a number that is positive and not whole, by addition alone.
#[inline(always)]
fn floor(x: f64) -> f64 {
    (x - 0.5 + 1.5 * TWO_52) - 1.5 * TWO_52
}

/// A bijection, so that a random key makes each hash uniform.
#[inline(always)]
fn hash([first, second, _]: Key, word: u32) -> u32 {
    let word = (word ^ first).wrapping_mul(0x9e37_79b1);
    let word = (word ^ (word >> 16)).wrapping_add(second).wrapping_mul(0x85eb_ca6b);
    (word ^ (word >> 13)).wrapping_mul(0xc2b2_ae35)
}

pub(super) fn is_prime(number: u32) -> bool {
    number >= 2 && (2..=number.isqrt()).all(|divisor| !number.is_multiple_of(divisor))
}

impl PointSet for Halton {
    fn dimensions(&self) -> usize {
        self.bases.len()
    }

    fn point_count(&self) -> u64 {
        MAX_POINTS
    }

    fn is_extensible(&self) -> bool {
        true
    }

    fn replicate(&self, index: u64) -> Self {
        Self { scramble: self.scramble.or_owen(), streams: self.streams.branch(index), ..self.clone() }
    }
}

impl Kernel for Halton {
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
        specialised!(self.scramble, KIND => {
            instructions.run(#[inline(always)] || self.column(KIND, dimension, first, values))
        });
    }
}
