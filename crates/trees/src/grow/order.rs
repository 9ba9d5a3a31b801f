//! Sorting the rows, once, in a way that their order in the data cannot influence.
//!
//! Rows get their positions from their targets, then their weights. Each feature's list is sorted by value, then by
//! position. Rows that still tie add the same terms, so every sum is the same to the last bit.

use std::hint::select_unpredictable;

use qmc_core::simd;
use rayon::prelude::*;

use super::list::Entry;
use super::radix;
use crate::dataset::Response;
use crate::features::{Column, Factor, Values};

/// The key of a missing value, which sorts last.
const MISSING: u64 = u64::MAX;
/// The position of a row of weight 0.
const LEFT_OUT: u32 = u32::MAX;
/// The most columns that are read in one pass over a table that is stored by rows.
const READ_TOGETHER: usize = 5;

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
        let columns = response.weights.into_iter().chain([response.targets]);
        columns.fold(Self::of(rows, response.targets.len()), |order, column| {
            let mut keys = column.iter().map(|&value| key(value)).collect();
            let list = order.list(&mut keys, &mut Vec::new(), |row| key(column[row]));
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
        // Each group of columns shares buffers. With two or more in a group, memory does not grow with the threads.
        let group = columns.len().div_ceil(rayon::current_num_threads()).max(2);
        let lists = columns.par_chunks(group).flat_map_iter(|columns| {
            let interleaved = columns.iter().filter(|column| is_strided(column)).count();
            let mut keys = vec![Vec::new(); interleaved.saturating_sub(1).clamp(1, READ_TOGETHER)];
            let mut spare = Vec::new();
            columns.chunks(keys.len()).flat_map(move |columns| {
                read_keys(columns, self.positions.len(), &mut keys);
                let lists = columns.iter().zip(&mut keys).map(|(column, keys)| match &column.values {
                    Values::Numbers(numbers) => {
                        let numbers = numbers.view();
                        self.list(keys, &mut spare, move |row| key(numbers[row]))
                    }
                    Values::Factor(Factor { codes, .. }) => {
                        self.list(keys, &mut spare, |row| level_key(codes[row]))
                    }
                });
                lists.collect::<Vec<_>>()
            })
        });
        lists.collect()
    }

    /// The positions in the order of their rows' keys, which `words` holds at first and `key` gives again.
    ///
    /// A position and the leading bits of its key share one word, and plain words sort fastest. The rest of the keys
    /// is looked up only where the leading bits are equal.
    fn list(&self, words: &mut Vec<u64>, spare: &mut Vec<u64>, key: impl Fn(usize) -> u64) -> Vec<Entry> {
        let packing = simd::dispatch(
            #[inline(always)]
            || {
                let packing = Packing::of(words, self.rows.len());
                words
                    .iter_mut()
                    .zip(&self.positions)
                    .for_each(|(word, &position)| *word = packing.pack(*word, position));
                packing
            },
        );
        if self.rows.len() < words.len() {
            let mut positions = self.positions.iter();
            words.retain(|_| positions.next() != Some(&LEFT_OUT));
        }
        spare.resize(words.len(), 0);
        radix::sort(words, spare);

        let mut list = vec![packing.entry(words[0], true); words.len()];
        simd::dispatch(
            #[inline(always)]
            || packing.unpack(words, &mut list[1..]),
        );
        if !packing.is_exact {
            sort_runs(&mut list, words, |position| key(self.rows[position] as usize));
        }
        list
    }
}

fn is_strided(column: &Column<'_>) -> bool {
    matches!(&column.values, Values::Numbers(numbers) if !numbers.is_standard_layout())
}

/// Puts each column's keys into its buffer, a few rows at a time: a table that is stored by rows is then fetched once.
fn read_keys(columns: &[Column<'_>], rows: usize, buffers: &mut [Vec<u64>]) {
    const ROWS: usize = 256;
    for keys in &mut *buffers {
        keys.resize(rows, 0);
    }
    for start in (0..rows).step_by(ROWS) {
        for (column, keys) in columns.iter().zip(&mut *buffers) {
            let keys = keys[start..rows.min(start + ROWS)].iter_mut().zip(start..);
            match &column.values {
                Values::Numbers(numbers) => {
                    let numbers = numbers.view();
                    keys.for_each(|(slot, row)| *slot = key(numbers[row]));
                }
                Values::Factor(factor) => keys.for_each(|(slot, row)| *slot = level_key(factor.codes[row])),
            }
        }
    }
}

/// Sorts by their whole keys the runs of entries that wrongly pass for one value. `keys` is room for as many.
fn sort_runs(list: &mut [Entry], keys: &mut [u64], key: impl Fn(usize) -> u64) {
    for start in (0..list.len()).step_by(64) {
        let end = list.len().min(start + 64);
        if list[start..list.len().min(end + 1)].iter().fold(true, |all, entry| all & entry.is_new()) {
            continue;
        }
        // Fetching without a branch lets the fetches overlap. An entry that stands alone fetches one that is at hand.
        for place in start..end {
            let is_alone = list[place].is_new() & list.get(place + 1).is_none_or(|next| next.is_new());
            keys[place] = key(select_unpredictable(is_alone, 0, list[place].position()));
        }
    }
    let mut end = 1;
    while let Some(odd) =
        (end..list.len()).find(|&place| !list[place].is_new() & (keys[place] != keys[place - 1]))
    {
        let start = list[..odd].iter().rposition(|entry| entry.is_new()).unwrap_or(0);
        end = odd + list[odd..].iter().take_while(|entry| !entry.is_new()).count();
        let mut run: Vec<_> =
            (start..end).map(|place| (keys[place], list[place].position() as u32)).collect();
        run.sort_unstable();
        for (index, &(key, position)) in run.iter().enumerate() {
            list[start + index] = Entry::new(position, index == 0 || run[index - 1].0 != key, false);
        }
    }
}

/// An integer in the same order as `value`, with both zeros equal.
#[inline(always)]
fn key(value: f64) -> u64 {
    const ZERO: u64 = 1 << 63;
    let size = value.abs().to_bits();
    if value.is_nan() { MISSING } else { select_unpredictable(value < 0.0, ZERO - size, ZERO + size) }
}

fn level_key(code: u32) -> u64 {
    if code == Factor::MISSING { MISSING } else { u64::from(code) }
}

/// How the keys of one column are fitted into a word above the positions.
#[derive(Clone, Copy)]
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
    #[inline(always)]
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

    /// The entries of all sorted words but the first.
    #[inline(always)]
    fn unpack(self, words: &[u64], entries: &mut [Entry]) {
        for ((entry, &before), &word) in entries.iter_mut().zip(words).zip(&words[1..]) {
            *entry = self.entry(word, self.prefix(before) != self.prefix(word));
        }
    }

    #[inline(always)]
    fn entry(&self, word: u64, is_new: bool) -> Entry {
        let position = (word & ((1 << self.position_bits) - 1)) as u32;
        Entry::new(position, is_new, self.prefix(word) == self.missing_prefix)
    }

    #[inline(always)]
    fn prefix(&self, word: u64) -> u64 {
        word >> self.position_bits
    }
}
