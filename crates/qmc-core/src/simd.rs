//! Vector instructions chosen at run time, so that the default build is as fast as a native one.
//!
//! Write a plain loop in a closure, mark the closure and all that it calls `#[inline(always)]`, and hand it
//! to [`dispatch`]. It is compiled once for each [`InstructionSet`]. Rust neither fuses nor reorders
//! floating-point operations, so every copy gives the same bits, provided that the source fixes the number
//! of lanes in a sum, as [`sum_by`] does.
//!
//! ```
//! let mut values = vec![1.0, 2.0, 3.0];
//! qmc_core::simd::dispatch(#[inline(always)] || values.iter_mut().for_each(|value| *value *= 2.0));
//! assert_eq!(values, [2.0, 4.0, 6.0]);
//! ```

use std::fmt;
use std::hint::select_unpredictable;

/// The number of lanes that kernels work in, on every processor.
pub const LANES: usize = 8;

/// A set of vector instructions that this processor has.
#[derive(Clone, Copy)]
pub struct InstructionSet(Level);

#[derive(Clone, Copy)]
enum Level {
    /// What the build may assume of every processor: SSE2 on x86-64, NEON on 64-bit ARM.
    Baseline,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
}

impl InstructionSet {
    /// The widest set that this processor has.
    #[inline]
    pub fn best() -> Self {
        Self::widest_first().next().unwrap_or(Self(Level::Baseline))
    }

    /// Every set that this processor has, the widest first: for showing that a kernel is the same on all.
    pub fn available() -> Vec<Self> {
        Self::widest_first().collect()
    }

    #[inline]
    fn widest_first() -> impl Iterator<Item = Self> {
        let levels = [
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V4::try_new().map(Level::Avx512),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(Level::Avx2),
            Some(Level::Baseline),
        ];
        levels.into_iter().flatten().map(Self)
    }

    /// Runs the copy of `kernel` that was compiled for this set.
    #[inline]
    pub fn run<T>(self, kernel: impl FnOnce() -> T) -> T {
        match self.0 {
            Level::Baseline => kernel(),
            #[cfg(target_arch = "x86_64")]
            Level::Avx2(token) => token.vectorize(kernel),
            #[cfg(target_arch = "x86_64")]
            Level::Avx512(token) => token.vectorize(kernel),
        }
    }
}

impl fmt::Debug for InstructionSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self.0 {
            Level::Baseline => "baseline",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2(_) => "AVX2",
            #[cfg(target_arch = "x86_64")]
            Level::Avx512(_) => "AVX-512",
        })
    }
}

/// Runs `kernel` with the widest instructions that this processor has.
#[inline]
pub fn dispatch<T>(kernel: impl FnOnce() -> T) -> T {
    InstructionSet::best().run(kernel)
}

/// Replaces each value by `function(value)`, with the widest instructions. Mark the closure `#[inline(always)]`.
#[inline]
pub fn map_in_place(values: &mut [f64], function: impl Fn(f64) -> f64) {
    dispatch(
        #[inline(always)]
        || {
            // The compiler cannot tell that what `function` borrows is not among the values, but can for a local copy.
            let mut copy = [0.0; 8 * LANES];
            for block in values.chunks_mut(copy.len()) {
                let copy = &mut copy[..block.len()];
                for (result, &value) in copy.iter_mut().zip(&*block) {
                    *result = function(value);
                }
                block.copy_from_slice(copy);
            }
        },
    );
}

/// Σ `term(value)`, added up in [`LANES`] fixed lanes so that it vectorises. For use inside a kernel.
#[inline(always)]
pub fn sum_by(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let (blocks, rest) = values.as_chunks::<LANES>();
    let mut lanes = [0.0; LANES];
    for block in blocks {
        for lane in 0..LANES {
            lanes[lane] += term(block[lane]);
        }
    }
    for (lane, &value) in lanes.iter_mut().zip(rest) {
        *lane += term(value);
    }
    lanes.iter().sum()
}

/// Σ `left[i]·right[i]` as far as both go, added up in fixed lanes. It does its own dispatch.
///
/// ```
/// let whole: Vec<f64> = (1..=50).map(f64::from).collect();
/// assert_eq!(qmc_core::simd::dot(&whole, &whole[..40]), 40.0 * 41.0 * 81.0 / 6.0);
/// ```
#[inline]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let length = left.len().min(right.len());
    dispatch(
        #[inline(always)]
        || {
            let (left, left_rest) = left[..length].as_chunks::<{ 2 * LANES }>();
            let (right, right_rest) = right[..length].as_chunks::<{ 2 * LANES }>();
            let mut lanes = [0.0; 2 * LANES];
            for (left, right) in left.iter().zip(right) {
                for lane in 0..2 * LANES {
                    lanes[lane] += left[lane] * right[lane];
                }
            }
            lanes.iter().sum::<f64>() + left_rest.iter().zip(right_rest).map(|(x, y)| x * y).sum::<f64>()
        },
    )
}

const TWO_52: f64 = (1u64 << 52) as f64;

/// The natural logarithm of a positive finite number, without branches or calls, so that it vectorises.
///
/// With x = 2ᵉ·m and √½ ≤ m < √2, ln x = e·ln 2 + 2·atanh(s), where s = (m − 1)/(m + 1). As |s| < 0.172,
/// eleven terms of the series of atanh reach 1e-18. The relative error is below 5e-16. For any other argument the
/// result means nothing.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    const ROOT_HALF: u64 = std::f64::consts::FRAC_1_SQRT_2.to_bits();
    let (x, bias) = if x < f64::MIN_POSITIVE { (x * TWO_52, 1075.0) } else { (x, 1023.0) };
    let shifted = x.to_bits().wrapping_add(1f64.to_bits() - ROOT_HALF);
    let exponent = f64::from_bits(TWO_52.to_bits() | (shifted >> 52)) - (TWO_52 + bias);
    let mantissa = f64::from_bits((shifted & ((1 << 52) - 1)) + ROOT_HALF);
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let square = s * s;
    let mut series = 2.0 / 21.0;
    for odd in [19.0, 17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0] {
        series = series * square + 2.0 / odd;
    }
    exponent * std::f64::consts::LN_2 + (2.0 * s + s * square * series)
}

/// The exponential function, without branches or calls, so that it vectorises.
///
/// With x = k·ln 2 + r and |r| ≤ ½·ln 2, eˣ = 2ᵏ·eʳ, and Taylor's series to r¹³ reaches 5e-18. The relative error is
/// below 5e-16. Like [`f64::exp`] it underflows to 0, overflows to ∞ and keeps NaN.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    // The high part of ln 2 has so few bits that its product with k is exact.
    const LN_2_HIGH: f64 = f64::from_bits(std::f64::consts::LN_2.to_bits() >> 32 << 32);
    const LN_2_LOW: f64 = 4.749_325_039_031_672_6e-7;
    let round = |x: f64| (x + 1.5 * TWO_52) - 1.5 * TWO_52;
    let two_to = |k: f64| f64::from_bits((k + (TWO_52 + 1023.0)).to_bits() << 52);
    let x = x.clamp(-746.0, 710.0);
    let k = round(x * std::f64::consts::LOG2_E);
    let r = (x - k * LN_2_HIGH) - k * LN_2_LOW;
    // 2ᵏ alone may be out of range where the result is not.
    let half = round(0.5 * k);
    (exp_m1_series(r) + 1.0) * two_to(half) * two_to(k - half)
}

/// ln(1 + x) for a finite x above −1, like [`ln`]. The relative error is below 1e-15, however small x is.
#[inline(always)]
pub fn ln_1p(x: f64) -> f64 {
    let sum = 1.0 + x;
    ln(sum) + (x - (sum - 1.0)) / sum
}

/// eˣ − 1, like [`exp`]. The relative error is below 1e-15, however small x is.
#[inline(always)]
pub fn exp_m1(x: f64) -> f64 {
    select_unpredictable(x.abs() < 0.35, exp_m1_series(x), exp(x) - 1.0)
}

#[inline(always)]
fn exp_m1_series(x: f64) -> f64 {
    const TAYLOR: [f64; 14] = {
        let (mut terms, mut power) = ([1.0; 14], 1);
        while power < 14 {
            terms[power] = terms[power - 1] / power as f64;
            power += 1;
        }
        terms
    };
    let mut series = TAYLOR[13];
    for power in (1..13).rev() {
        series = series * x + TAYLOR[power];
    }
    series * x
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exp_matches_the_standard_library_from_underflow_to_overflow() {
        for x in (-80_000..80_000).map(|step| f64::from(step) * 0.01001).chain([f64::MIN, f64::INFINITY]) {
            approx::assert_relative_eq!(exp(x), x.exp(), max_relative = 5e-16, epsilon = 5e-324);
        }
        assert!(exp(f64::NAN).is_nan());
    }

    #[test]
    fn ln_1p_and_exp_m1_keep_their_digits_at_every_size() {
        let mut size = 1e-300_f64;
        while size < 700.0 {
            for x in [size, -size] {
                approx::assert_relative_eq!(exp_m1(x), x.exp_m1(), max_relative = 1e-15, epsilon = 0.0);
                if x > -1.0 {
                    approx::assert_relative_eq!(ln_1p(x), x.ln_1p(), max_relative = 1e-15, epsilon = 0.0);
                }
            }
            size *= 1.003;
        }
    }

    #[test]
    fn ln_matches_the_standard_library_from_the_least_number_to_the_greatest() {
        let mut x = 5e-324_f64;
        while x.is_finite() {
            approx::assert_relative_eq!(ln(x), x.ln(), max_relative = 5e-16, epsilon = 0.0);
            x = (x * 1.0137).next_up();
        }
    }
}
