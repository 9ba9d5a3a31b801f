//! The standard normal distribution, accurate far into both tails.
//!
//! ```
//! use qmc_core::normal;
//!
//! let z = normal::quantile(0.995);
//! assert!((z - 2.5758293035489).abs() < 1e-13 && (normal::survival(z) - 0.005).abs() < 1e-16);
//! ```

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_SQRT_PI};

use crate::simd;

/// The density, exp(−x²/2)/√(2π).
pub fn density(x: f64) -> f64 {
    (-0.5 * x * x).exp() * (0.5 * FRAC_1_SQRT_2 * FRAC_2_SQRT_PI)
}

/// The distribution function Φ(x) = erfc(−x/√2)/2.
///
/// The relative error is about 1e-14 above x = −8, and grows to 2e-13 at −37, where Φ underflows.
pub fn cdf(x: f64) -> f64 {
    0.5 * libm::erfc(-x * FRAC_1_SQRT_2)
}

/// The survival function 1 − Φ(x), without cancellation in the upper tail.
pub fn survival(x: f64) -> f64 {
    cdf(-x)
}

/// The stop-loss transform E max(Z − x, 0) = Φ′(x) − x·(1 − Φ(x)).
pub fn stop_loss(x: f64) -> f64 {
    if x > 38.0 { 0.0 } else { density(x) - x * survival(x) }
}

/// The quantile Φ⁻¹(p), with a relative error below 1e-14.
///
/// It is −∞ at 0, ∞ at 1 and, like [`f64::ln`] out of its domain, NaN beyond. The method is Wichura's
/// algorithm AS 241: a ratio of two polynomials of degree 7 for the centre, and two more for the tails.
pub fn quantile(p: f64) -> f64 {
    if is_central(p) {
        centre(p)
    } else if is_far(p) {
        far_tail(p)
    } else {
        near_tail(p, log_tail(p))
    }
}

/// Replaces each probability by its [`quantile`], to the same bits, with vector instructions.
pub fn quantile_in_place(values: &mut [f64]) {
    simd::dispatch(
        #[inline(always)]
        || quantile_kernel(values),
    );
}

/// Evaluates the central formula everywhere, and the tail's on a packed copy of the 15% that need it.
#[inline(always)]
fn quantile_kernel(values: &mut [f64]) {
    const BLOCK: usize = 256;
    let mut places = [0u8; BLOCK];
    let mut probabilities = [0.5; BLOCK];
    let mut quantiles = [0.0; BLOCK];
    for block in values.chunks_mut(BLOCK) {
        let mut tails = 0;
        for (run, start) in block.chunks(64).zip((0..BLOCK).step_by(64)) {
            let mut in_tail =
                run.iter().enumerate().fold(0, |bits, (place, &p)| bits | u64::from(!is_central(p)) << place);
            while in_tail != 0 {
                let place = in_tail.trailing_zeros() as usize;
                (places[tails % BLOCK], probabilities[tails % BLOCK]) = ((start + place) as u8, run[place]);
                (tails, in_tail) = (tails + 1, in_tail & (in_tail - 1));
            }
        }
        for value in block.iter_mut() {
            *value = centre(*value);
        }
        let padded = tails.next_multiple_of(simd::LANES);
        // Short loops let the processor overlap more of their passes than one long one would.
        for (quantile, &p) in quantiles[..padded].iter_mut().zip(&probabilities) {
            *quantile = log_tail(p);
        }
        for (quantile, &p) in quantiles[..padded].iter_mut().zip(&probabilities) {
            *quantile = near_tail(p, *quantile);
        }
        for ((&place, &p), &quantile) in places[..tails].iter().zip(&probabilities).zip(&quantiles) {
            block[usize::from(place)] = if is_far(p) { far_tail(p) } else { quantile };
        }
    }
}

#[inline(always)]
fn is_central(p: f64) -> bool {
    (p - 0.5).abs() <= 0.425
}

/// Beyond exp(−25) from either end, or no probability at all.
#[inline(always)]
fn is_far(p: f64) -> bool {
    const EDGE: f64 = 1.388_794_386_496_402e-11;
    !(EDGE..=1.0 - EDGE).contains(&p)
}

#[inline(always)]
fn centre(p: f64) -> f64 {
    let offset = p - 0.5;
    offset * ratio(&CENTRE, 0.180625 - offset * offset)
}

#[inline(always)]
fn near_tail(p: f64, log_tail: f64) -> f64 {
    ratio(&NEAR_TAIL, (-log_tail).sqrt() - 1.6).copysign(p - 0.5)
}

#[cold]
fn far_tail(p: f64) -> f64 {
    if p > 0.0 && p < 1.0 {
        ratio(&FAR_TAIL, (-log_tail(p)).sqrt() - 5.0).copysign(p - 0.5)
    } else if p == 0.0 || p == 1.0 {
        f64::INFINITY.copysign(p - 0.5)
    } else {
        f64::NAN
    }
}

/// The logarithm of the probability of the nearer tail.
#[inline(always)]
fn log_tail(p: f64) -> f64 {
    simd::ln(if p < 0.5 { p } else { 1.0 - p })
}

/// The coefficients of a numerator and a denominator, side by side, from the highest power down.
type Rational = [[f64; 2]; 8];

#[inline(always)]
fn ratio(coefficients: &Rational, x: f64) -> f64 {
    let [mut numerator, mut denominator] = coefficients[0];
    for [above, below] in &coefficients[1..] {
        numerator = numerator * x + above;
        denominator = denominator * x + below;
    }
    numerator / denominator
}

const CENTRE: Rational = [
    [2509.0809287301227, 5226.495278852854],
    [33430.57558358813, 28729.085735721943],
    [67265.7709270087, 39307.89580009271],
    [45921.95393154987, 21213.794301586597],
    [13731.69376550946, 5394.196021424751],
    [1971.5909503065513, 687.1870074920579],
    [133.14166789178438, 42.31333070160091],
    [3.3871328727963665, 1.0],
];

const NEAR_TAIL: Rational = [
    [0.0007745450142783414, 1.0507500716444169e-09],
    [0.022723844989269184, 0.0005475938084995345],
    [0.2417807251774506, 0.015198666563616457],
    [1.2704582524523684, 0.14810397642748008],
    [3.6478483247632045, 0.6897673349851],
    [5.769497221460691, 1.6763848301838038],
    [4.630337846156546, 2.053191626637759],
    [1.4234371107496835, 1.0],
];

const FAR_TAIL: Rational = [
    [2.0103343992922881e-07, 2.0442631033899397e-15],
    [2.7115555687434876e-05, 1.421511758316446e-07],
    [0.0012426609473880784, 1.8463183175100548e-05],
    [0.026532189526576124, 0.0007868691311456133],
    [0.29656057182850487, 0.014875361290850615],
    [1.7848265399172913, 0.1369298809227358],
    [5.463784911164114, 0.599832206555888],
    [6.657904643501103, 1.0],
];

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{random::Streams, simd::InstructionSet};

    #[test]
    fn slices_give_the_scalar_bits_on_every_instruction_set() {
        let mut probabilities = vec![0.0; 700];
        Streams::new(0).wide(0).fill_uniform(&mut probabilities);
        probabilities.extend((1..=600).map(|power| 0.3f64.powi(power))); // whole blocks of tails
        probabilities.extend([0.0, 1.0, -0.1, 1.1, f64::NAN, 1.0 - 1e-13, 5e-324]);
        for set in InstructionSet::available() {
            for length in [0, 1, 255, 256, 257, probabilities.len()] {
                let mut values = probabilities[..length].to_vec();
                set.run(
                    #[inline(always)]
                    || quantile_kernel(&mut values),
                );
                for (value, &p) in values.iter().zip(&probabilities) {
                    assert_eq!(value.to_bits(), quantile(p).to_bits(), "{set:?} at {p}");
                }
            }
        }
    }
}
