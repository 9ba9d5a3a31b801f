//! Sorting the rows, once, in a way that their order in the data cannot influence.
//!
//! Rows get their positions from their targets, then their weights. Each feature's list is sorted by value, then by
//! position. Rows that still tie add the same terms, so every sum is the same to the last bit.

use rayon::prelude::*;

use super::list::Entry;
use crate::dataset::Response;
use crate::features::{Column, Factor, Values};

/// The key of a missing value, which sorts last.
const MISSING: u64 = u64::MAX;
/// The position of a row of weight 0.
const LEFT_OUT: u32 = u32::MAX;

/// A position for each row of positive weight.
pub(super) struct Order {
    /// The row at each position.
    rows: Vec<u32>,
    /// The position of each row.
    positions: Vec<u32>,
}

impl Order {
    pub(super) fn new(response: &Response<'_>) -> Self {
        let mut rows = Vec::with_capacity(response.targets.len());
        rows.extend(response.used_rows().map(|row| row as u32));
        let mut buffer = Vec::new();
        let columns = response.weights.into_iter().chain([response.targets]);
        columns.fold(Self::of(rows, response.targets.len()), |order, column| {
            let list = order.list(|row| key(column[row]), &mut buffer);
            Self::of(list.par_iter().map(|entry| order.rows[entry.position()]).collect(), column.len())
        })
    }

    fn of(rows: Vec<u32>, all_rows: usize) -> Self {
        let mut positions = vec![LEFT_OUT; all_rows];
        rows.iter().zip(0..).for_each(|(&row, position)| positions[row as usize] = position);
        Self { rows, positions }
    }

    /// The row at each position.
    pub(super) fn into_rows(self) -> Vec<u32> {
        self.rows
    }

    /// A list for each column.
    pub(super) fn lists(&self, columns: &[Column<'_>]) -> Vec<Vec<Entry>> {
        // Each group of columns shares a buffer. With two or more in a group, memory does not grow with the threads.
        let group = columns.len().div_ceil(rayon::current_num_threads()).max(2);
        let lists = columns.par_chunks(group).flat_map_iter(|columns| {
            let mut buffer = Vec::new();
            columns.iter().map(move |column| match &column.values {
                Values::Numbers(numbers) => {
                    let numbers = numbers.view();
                    self.list(|row| key(numbers[row]), &mut buffer)
                }
                Values::Factor(Factor { codes, .. }) => {
                    let key =
                        |row| if codes[row] == Factor::MISSING { MISSING } else { u64::from(codes[row]) };
                    self.list(key, &mut buffer)
                }
            })
        });
        lists.collect()
    }

    /// The positions in the order of their rows' keys.
    ///
    /// A position and the leading bits of its key share one word, and plain words sort fastest. The rest of the keys
    /// is looked up only where the leading bits are equal.
    fn list(&self, key: impl Fn(usize) -> u64, words: &mut Vec<u64>) -> Vec<Entry> {
        words.clear();
        words.extend((0..self.positions.len()).map(&key));
        let packing = Packing::of(words, self.rows.len());
        let mut positions = self.positions.iter();
        words.retain_mut(|word| {
            let position = positions.next().copied().unwrap_or(LEFT_OUT);
            *word = packing.pack(*word, position);
            position != LEFT_OUT
        });
        words.sort_unstable();

        let full_key = |word: u64| key(self.rows[packing.position(word) as usize] as usize);
        let mut list = Vec::with_capacity(words.len());
        for run in words.chunk_by_mut(|a, b| packing.prefix(*a) == packing.prefix(*b)) {
            let is_missing = packing.is_missing(run[0]);
            let entry = |word: u64, is_new| Entry::new(packing.position(word), is_new, is_missing);
            let is_one_value = run.len() == 1 || is_missing || packing.is_exact || {
                let first = full_key(run[0]);
                run[1..].iter().all(|&word| full_key(word) == first)
            };
            if is_one_value {
                list.extend(run.iter().enumerate().map(|(index, &word)| entry(word, index == 0)));
            } else {
                run.sort_by_cached_key(|&word| full_key(word));
                let mut last = None;
                let mut is_new = |key| last.replace(key) != Some(key);
                list.extend(run.iter().map(|&word| entry(word, is_new(full_key(word)))));
            }
        }
        list
    }
}

/// An integer in the same order as `value`, with both zeros equal.
#[inline(always)]
fn key(value: f64) -> u64 {
    const ZERO: u64 = 1 << 63;
    let size = value.abs().to_bits();
    if value.is_nan() {
        MISSING
    } else {
        std::hint::select_unpredictable(value < 0.0, ZERO - size, ZERO + size)
    }
}

/// How the keys of one column are fitted into a word above the positions.
struct Packing {
    least: u64,
    /// The bits of a key that there is no room for.
    dropped: u32,
    /// Whether those are all 0, as with whole numbers and levels.
    is_exact: bool,
    position_bits: u32,
    /// One more than the greatest prefix of a value.
    missing_prefix: u64,
}

impl Packing {
    fn of(keys: &[u64], positions: usize) -> Self {
        let (least, greatest, bits) = keys.iter().fold((MISSING, 0, 0), |(least, greatest, bits), &key| {
            let present = if key == MISSING { 0 } else { key };
            (key.min(least), present.max(greatest), bits | present)
        });
        let (range, position_bits) = (greatest.saturating_sub(least), positions.ilog2() + 1);
        let dropped = (position_bits + 1).saturating_sub(range.leading_zeros());
        let is_exact = bits.trailing_zeros() >= dropped;
        Self { least, dropped, is_exact, position_bits, missing_prefix: (range >> dropped) + 1 }
    }

    #[inline(always)]
    fn pack(&self, key: u64, position: u32) -> u64 {
        let prefix = if key == MISSING { self.missing_prefix } else { (key - self.least) >> self.dropped };
        prefix << self.position_bits | u64::from(position)
    }

    #[inline(always)]
    fn prefix(&self, word: u64) -> u64 {
        word >> self.position_bits
    }

    #[inline(always)]
    fn position(&self, word: u64) -> u32 {
        (word & ((1 << self.position_bits) - 1)) as u32
    }

    #[inline(always)]
    fn is_missing(&self, word: u64) -> bool {
        self.prefix(word) == self.missing_prefix
    }
}
