use rand::Rng;

use crate::random::Streams;

/// How the digits of a sequence's points are randomised.
///
/// Each scrambled point is uniform on the cube and lies strictly inside it, while the points together stay as even
/// as before: in a coordinate of base b, the first bᵐ points fall one in each interval of length b⁻ᵐ.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scramble {
    /// The sequence as it is, which starts at the origin.
    None,
    /// A digital shift: a random digit is added to each digit, modulo the base, the same for all points.
    Shift,
    /// Owen's nested scrambling: each digit is permuted by a hash of the digits before it. On a smooth integrand
    /// Sobol points then have an error of about n^(−3/2), against 1/n with a shift.
    #[default]
    Owen,
}

impl Scramble {
    /// What a replicate uses, which has to be random.
    pub(super) fn or_owen(self) -> Self {
        if self == Self::None { Self::Owen } else { self }
    }
}

/// The random words that scramble one dimension in base 2.
pub(super) type Keys = [u32; 6];

pub(super) fn keys(streams: Streams, dimension: usize) -> Keys {
    let mut stream = streams.stream(dimension as u64);
    std::array::from_fn(|_| stream.next_u32())
}

/// The coordinate whose 32 binary digits are `word`, once scrambled.
#[inline(always)]
pub(super) fn coordinate(scramble: Scramble, word: u32, keys: Keys) -> f64 {
    fraction(scramble, scrambled(scramble, oriented(scramble, word), keys))
}

/// A word as the scrambling reads it. This commutes with exclusive or, so it can be done to the direction numbers.
#[inline(always)]
pub(super) fn oriented(scramble: Scramble, word: u32) -> u32 {
    if scramble == Scramble::Owen { word.reverse_bits() } else { word }
}

/// The scrambled digits of a word that is already [`oriented`].
#[inline(always)]
pub(super) fn scrambled(scramble: Scramble, word: u32, [a, b, c, d, e, f]: Keys) -> u32 {
    match scramble {
        Scramble::None => word,
        Scramble::Shift => word ^ a,
        Scramble::Owen => stir(stir(word, a, b, c), d, e, f).reverse_bits(),
    }
}

/// The coordinate that has these [`scrambled`] digits.
#[inline(always)]
pub(super) fn fraction(scramble: Scramble, digits: u32) -> f64 {
    const UNIT: f64 = 1.0 / (1u64 << 32) as f64;
    let centre = if scramble == Scramble::None { 0.0 } else { 0.5 };
    // Before AVX-512, only signed words have a vector conversion. The sum is exact.
    f64::from((digits ^ (1 << 31)).cast_signed()) * UNIT + (0.5 + centre * UNIT)
}

/// A bijection that flips each bit by a function of the lower bits alone, as carries only travel upwards.
#[inline(always)]
fn stir(word: u32, offset: u32, even: u32, odd: u32) -> u32 {
    let word = word.wrapping_add(offset);
    (word ^ word.wrapping_mul(even & !1)).wrapping_mul(odd | 1)
}

/// Runs `$body` with `$name` as a constant, so that each kind of scrambling gets a loop of its own.
macro_rules! specialised {
    ($scramble:expr, $name:ident => $body:expr) => {
        match $scramble {
            Scramble::None => {
                const $name: Scramble = Scramble::None;
                $body
            }
            Scramble::Shift => {
                const $name: Scramble = Scramble::Shift;
                $body
            }
            Scramble::Owen => {
                const $name: Scramble = Scramble::Owen;
                $body
            }
        }
    };
}
pub(super) use specialised;
