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

    /// One coordinate of consecutive points, in an odd base b.
    ///
    /// Whole numbers are held as `f64`, which is exact at their size, since vector units cannot divide integers. The
    /// scrambled digits are centred, from −(b − 1)/2 to (b − 1)/2, since rounding takes fewer steps than a floor.
    #[inline(always)]
    fn mirror(&self, scramble: Scramble, dimension: usize, first: u64) -> [f64; WIDTH] {
        let base = f64::from(self.bases[dimension]);
        let mut keys = self.streams.stream(dimension as u64);
        // Of each index, the digits that are still to be read, and the number that those already read make.
        let (mut unread, mut read, mut mirrored) = ([0.0; WIDTH], [0.0; WIDTH], [0.0; WIDTH]);
        for (lane, index) in unread.iter_mut().enumerate() {
            *index = first as f64 + f64::from(lane as u32);
        }
        let mut place = 1.0;
        // What has been read as words, and its hashes. These have loops of their own, with twice as many lanes.
        let (mut prefixes, mut hashes) = ([0; WIDTH], [0; WIDTH]);
        while place < MAX_POINTS as f64 && unread[0] != unread[WIDTH - 1] {
            let key = next_key(scramble, &mut keys, &prefixes, &mut hashes);
            for lane in 0..WIDTH {
                let (quotient, digit) = divide(unread[lane], base);
                mirrored[lane] = mirrored[lane] * base + permute(scramble, digit, base, key, hashes[lane]);
                (unread[lane], read[lane]) = (quotient, read[lane] + digit * place);
                prefixes[lane] = (read[lane] + TWO_52).to_bits() as u32;
            }
            place *= base;
        }
        // The indices share their higher digits.
        let mut unread = unread[0];
        while place < MAX_POINTS as f64 {
            let key = next_key(scramble, &mut keys, &prefixes, &mut hashes);
            let (quotient, digit) = divide(unread, base);
            if digit == 0.0 && scramble == Scramble::Owen {
                for lane in 0..WIDTH {
                    mirrored[lane] = mirrored[lane] * base + offset(base, hashes[lane]);
                }
            } else {
                for lane in 0..WIDTH {
                    mirrored[lane] =
                        mirrored[lane] * base + permute(scramble, digit, base, key, hashes[lane]);
                }
                let step = (digit * place) as u32;
                prefixes.iter_mut().for_each(|prefix| *prefix = prefix.wrapping_add(step));
            }
            (unread, place) = (quotient, place * base);
        }
        let centre = middle(place) + if scramble == Scramble::None { 0.0 } else { 0.5 };
        for value in &mut mirrored {
            *value = (*value + centre) / place;
        }
        mirrored
    }
}

const TWO_52: f64 = (1u64 << 52) as f64;
/// A sum with this has no fraction.
const ROUNDER: f64 = 1.5 * TWO_52;
const UNIT: f64 = 1.0 / (1u64 << 32) as f64;

/// The random words that scramble one digit.
type Key = [u32; 3];

/// Draws the next digit's key. For Owen's scrambling, it also hashes the digits that have been read.
#[inline(always)]
fn next_key(
    scramble: Scramble,
    keys: &mut impl Rng,
    prefixes: &[u32; WIDTH],
    hashes: &mut [u32; WIDTH],
) -> Key {
    let key = [keys.next_u32(), keys.next_u32(), keys.next_u32()];
    if scramble == Scramble::Owen {
        for lane in 0..WIDTH {
            hashes[lane] = hash(key, prefixes[lane]);
        }
    }
    key
}

/// The centred digit that a digit goes to.
#[inline(always)]
fn permute(scramble: Scramble, digit: f64, base: f64, [shift, _, odd]: Key, hash: u32) -> f64 {
    let moved = match scramble {
        Scramble::None => return digit - middle(base),
        Scramble::Shift => digit + offset(base, shift),
        // The leading bits of a random multiple of the hash say next to nothing about its own.
        Scramble::Owen => multiplier(base, hash.wrapping_mul(odd | 1)) * digit + offset(base, hash),
    };
    moved - round(moved * (1.0 / base)) * base
}

/// The middle one of the whole numbers below an odd one.
#[inline(always)]
fn middle(odd: f64) -> f64 {
    0.5 * (odd - 1.0)
}

/// The quotient and remainder of a whole number below 2⁴⁰ by an odd one.
#[inline(always)]
fn divide(number: f64, base: f64) -> (f64, f64) {
    let quotient = round((number - middle(base)) * (1.0 / base));
    (quotient, number - quotient * base)
}

/// The centred digit that 32 random bits choose.
#[inline(always)]
fn offset(base: f64, bits: u32) -> f64 {
    // Before AVX-512, only signed words have a vector conversion. Only the least word would give a tie, at −b/2, and
    // the shortened scale keeps it within the digits.
    round(f64::from(bits.cast_signed()) * (UNIT * base * (1.0 - f64::EPSILON)))
}

/// The digit other than 0 that 32 random bits choose.
#[inline(always)]
fn multiplier(base: f64, bits: u32) -> f64 {
    // Every step is exact, and none gives a tie.
    let choices = base - 1.0;
    round(f64::from(bits.cast_signed()) * (UNIT * choices) + (0.5 * base + 0.5 * UNIT * choices))
}

/// The nearest whole number, by addition alone.
#[inline(always)]
fn round(x: f64) -> f64 {
    (x + ROUNDER) - ROUNDER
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

#[cfg(test)]
mod tests {
    use super::*;

    /// The digit below `bound` that the bits choose, by integer arithmetic. `half` moves them up by half a unit.
    fn chosen(bound: u64, bits: u32, half: u64) -> u64 {
        ((2 * u64::from(bits ^ (1 << 31)) + half) * bound) >> 33
    }

    /// One scrambled coordinate, a digit at a time and in integers.
    fn coordinate(halton: &Halton, dimension: usize, index: u64) -> f64 {
        let (base, mut keys) = (u64::from(halton.bases[dimension]), halton.streams.stream(dimension as u64));
        let (mut place, mut mirrored) = (1, 0);
        while place < MAX_POINTS {
            let key = [keys.next_u32(), keys.next_u32(), keys.next_u32()];
            let (digit, hash) = (index / place % base, hash(key, (index % place) as u32));
            let moved = match halton.scramble {
                Scramble::Owen => {
                    (1 + chosen(base - 1, hash.wrapping_mul(key[2] | 1), 1)) * digit + chosen(base, hash, 0)
                }
                _ => digit + chosen(base, key[0], 0),
            };
            (place, mirrored) = (place * base, mirrored * base + moved % base);
        }
        (mirrored as f64 + 0.5) / place as f64
    }

    #[test]
    fn scrambled_points_are_those_of_integer_arithmetic() -> Result<(), Error> {
        let (halton, mut values) = (Halton::new(MAX_DIMENSIONS)?.with_seed(5), [0.0; 200]);
        for scramble in [Scramble::Owen, Scramble::Shift] {
            let halton = halton.clone().with_scramble(scramble);
            for dimension in [1, 2, 17, 18, 999, 6_541, 6_542, MAX_DIMENSIONS - 1] {
                // The second run carries into the highest digit.
                let base = u64::from(halton.bases[dimension]);
                for first in [0, base.pow((MAX_POINTS - 200).ilog(base)) - 77, MAX_POINTS - 200] {
                    halton.fill_coordinate(dimension, first, &mut values)?;
                    for (&value, index) in values.iter().zip(first..) {
                        assert_eq!(value, coordinate(&halton, dimension, index), "{index} in base {base}");
                    }
                }
            }
        }
        Ok(())
    }

    #[test]
    fn the_least_and_greatest_words_choose_the_end_digits() {
        for base in (3..240_000).step_by(2).map(f64::from) {
            let ends = [i32::MIN, i32::MAX].map(i32::cast_unsigned);
            assert_eq!(ends.map(|bits| offset(base, bits) + middle(base)), [0.0, base - 1.0]);
            assert_eq!(ends.map(|bits| multiplier(base, bits)), [1.0, base - 1.0]);
        }
    }
}
