//! Reproducible pseudo-random streams, one for each chunk of a simulation.
//!
//! The generator is xoshiro256++. A stream's 256-bit state is a hash of the seed and the stream's index, so
//! any stream is at hand at once, and the chance that two of them ever overlap is negligible. The streams are
//! not fit for cryptography.
//!
//! ```
//! use qmc_core::random::Streams;
//!
//! let streams = Streams::new(42);
//! assert_eq!(streams.stream(3).uniform(), streams.stream(3).uniform());
//! assert_ne!(streams.stream(3).uniform(), streams.stream(4).uniform());
//! ```

mod gamma;

use std::convert::Infallible;

use rand::{Rng, SeedableRng, TryRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use crate::simd::{self, LANES};

/// The family of independent streams that belongs to one seed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Streams {
    key: u64,
}

impl Streams {
    /// The streams of `seed`.
    pub fn new(seed: u64) -> Self {
        Self { key: mix(seed) }
    }

    /// An independent family, for one part of a job that has several, such as one year or one segment.
    #[must_use]
    pub fn branch(self, index: u64) -> Self {
        Self { key: self.key_of(Purpose::Branch, index) }
    }

    /// The stream of this index, which gives one number at a time.
    pub fn stream(self, index: u64) -> Stream {
        Stream(Xoshiro256PlusPlus::seed_from_u64(self.key_of(Purpose::Single, index)))
    }

    /// The wide stream of this index, which is independent of [`stream`](Self::stream)'s.
    pub fn wide(self, index: u64) -> WideStream {
        let mut words = SplitMix64::seed_from_u64(self.key_of(Purpose::Wide, index));
        WideStream { state: std::array::from_fn(|_| std::array::from_fn(|_| words.next_u64())) }
    }

    fn key_of(self, purpose: Purpose, index: u64) -> u64 {
        mix(mix(self.key ^ purpose as u64) ^ mix(index))
    }
}

enum Purpose {
    Branch = 1,
    Single,
    Wide,
}

/// A bijection of 64-bit words in which every bit of the result depends on every bit of `word`.
fn mix(word: u64) -> u64 {
    SplitMix64::seed_from_u64(word).next_u64()
}

/// The midpoint of one of 2⁵² equal cells of (0, 1), chosen by the high bits of `word`.
#[inline(always)]
fn open_unit(word: u64) -> f64 {
    f64::from_bits(1f64.to_bits() | (word >> 12)) - (1.0 - f64::EPSILON / 2.0)
}

/// One stream of random numbers. It is a [`rand::Rng`], so any distribution of that ecosystem can draw on it.
#[derive(Debug, Clone)]
pub struct Stream(Xoshiro256PlusPlus);

impl Stream {
    /// A uniform number strictly between 0 and 1.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        open_unit(self.0.next_u64())
    }
}

impl TryRng for Stream {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.0.try_next_u32()
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.0.try_next_u64()
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.0.try_fill_bytes(bytes)
    }
}

/// [`LANES`] independent streams that step together, in vector registers.
#[derive(Debug, Clone)]
pub struct WideStream {
    state: [[u64; LANES]; 4],
}

impl WideStream {
    /// Fills `values` with uniform numbers strictly between 0 and 1.
    ///
    /// Every call steps all the lanes, so a length that is no multiple of [`LANES`] discards a few numbers.
    pub fn fill_uniform(&mut self, values: &mut [f64]) {
        simd::dispatch(
            #[inline(always)]
            || self.fill_with(values, open_unit),
        );
    }

    /// Fills `words` with random bits, stepping as [`fill_uniform`](Self::fill_uniform) does.
    pub fn fill_bits(&mut self, words: &mut [u64]) {
        simd::dispatch(
            #[inline(always)]
            || self.fill_with(words, |word| word),
        );
    }

    #[inline(always)]
    fn fill_with<T: Copy + Default>(&mut self, values: &mut [T], convert: impl Fn(u64) -> T) {
        let (blocks, rest) = values.as_chunks_mut::<LANES>();
        let mut in_registers = self.clone();
        for block in blocks {
            in_registers.step(block, &convert);
        }
        *self = in_registers;
        if !rest.is_empty() {
            let mut block = [T::default(); LANES];
            self.step(&mut block, &convert);
            rest.copy_from_slice(&block[..rest.len()]);
        }
    }

    #[inline(always)]
    fn step<T>(&mut self, block: &mut [T; LANES], convert: &impl Fn(u64) -> T) {
        let [a, b, c, d] = &mut self.state;
        for lane in 0..LANES {
            block[lane] = convert(a[lane].wrapping_add(d[lane]).rotate_left(23).wrapping_add(a[lane]));
            let (ac, bd) = (a[lane] ^ c[lane], b[lane] ^ d[lane]);
            a[lane] ^= bd;
            c[lane] = ac ^ (b[lane] << 17);
            b[lane] ^= ac;
            d[lane] = bd.rotate_left(45);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::InstructionSet;

    #[test]
    fn each_lane_is_the_reference_generator_on_every_instruction_set() {
        for set in InstructionSet::available() {
            let mut wide = Streams::new(1).wide(2);
            let start = wide.state;
            let mut words = [0; 50 * LANES + 3];
            set.run(
                #[inline(always)]
                || wide.fill_with(&mut words, |word| word),
            );
            for lane in 0..LANES {
                let words_of_lane = start.map(|row| row[lane]);
                let seed = std::array::from_fn(|byte| words_of_lane[byte / 8].to_le_bytes()[byte % 8]);
                let mut reference = Xoshiro256PlusPlus::from_seed(seed);
                for &word in words.iter().skip(lane).step_by(LANES) {
                    assert_eq!(word, reference.next_u64(), "{set:?}");
                }
            }
        }
    }

    #[test]
    fn uniforms_never_touch_the_ends() {
        assert_eq!((open_unit(0), open_unit(u64::MAX)), (0.5f64.powi(53), 1.0 - 0.5f64.powi(53)));
    }
}
