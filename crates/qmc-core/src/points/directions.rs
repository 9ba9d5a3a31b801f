//! Sobol's direction numbers, expanded from Joe and Kuo's table `new-joe-kuo-6.21201`.
//!
//! The table is © 2008 Frances Y. Kuo and Stephen Joe; `LICENSE-JOE-KUO` has its licence. `data/pack.py` states how
//! it is packed.

static TABLE: &[u8] = include_bytes!("../../data/joe-kuo.bin");

/// The 32 direction numbers of one dimension, each a binary fraction.
pub(super) type Directions = [u32; 32];

/// The direction numbers of the first `dimensions` dimensions.
pub(super) fn expand(dimensions: usize) -> Vec<Directions> {
    let mut table = Bits { position: 0 };
    let first = std::array::from_fn(|k| 1 << (31 - k));
    std::iter::once(first).chain(std::iter::repeat_with(|| next_row(&mut table))).take(dimensions).collect()
}

/// The binary digits of the point of this index: the directions that its Gray code picks, added without carry.
#[inline]
pub(super) fn word(directions: &Directions, index: u32) -> u32 {
    let (mut code, mut word) = (index ^ (index >> 1), 0);
    while code != 0 {
        word ^= directions[code.trailing_zeros() as usize];
        code &= code - 1;
    }
    word
}

/// Reads a primitive polynomial and the first numbers, and continues them by the polynomial's recurrence.
fn next_row(table: &mut Bits) -> Directions {
    let degree = table.take(5) as usize;
    let inner = table.take(degree - 1);
    let mut directions = [0; 32];
    for k in 0..32 {
        directions[k] = match k.checked_sub(degree) {
            None => (table.take(k) << 1 | 1) << (31 - k),
            Some(oldest) => (1..degree)
                .filter(|back| inner >> (degree - 1 - back) & 1 == 1)
                .fold(directions[oldest] ^ (directions[oldest] >> degree), |sum, back| {
                    sum ^ directions[k - back]
                }),
        };
    }
    directions
}

/// A place in the table's string of bits.
struct Bits {
    position: usize,
}

impl Bits {
    /// The next `count` bits, at most 24.
    fn take(&mut self, count: usize) -> u32 {
        let bytes = TABLE[self.position / 8..].iter().take(4).rev();
        let window = bytes.fold(0, |window, &byte| window << 8 | u32::from(byte)) >> (self.position % 8);
        self.position += count;
        window & ((1 << count) - 1)
    }
}
