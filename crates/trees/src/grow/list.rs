//! A node's rows in the order of one feature, and how such a list is split in two.

use std::hint::select_unpredictable;

use qmc_core::simd;

/// Rows are moved as many at a time as a word has bits.
const BATCH: usize = 64;
const GOES_RIGHT: u32 = 1 << 31;

/// One row in a list: its position in the node, and two facts about its value of the feature.
///
/// The values themselves are not needed to find a split, so a list takes four bytes a row.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Entry(u32);

impl Entry {
    const IS_NEW: u32 = 1 << 31;
    const IS_MISSING: u32 = 1 << 30;

    #[inline(always)]
    pub(super) fn new(position: u32, is_new: bool, is_missing: bool) -> Self {
        Self(position | if is_new { Self::IS_NEW } else { 0 } | if is_missing { Self::IS_MISSING } else { 0 })
    }

    #[inline(always)]
    pub(super) fn position(self) -> usize {
        (self.0 & (Self::IS_MISSING - 1)) as usize
    }

    /// Whether the row is the first with its value, so that a cut can come before it.
    #[inline(always)]
    pub(super) fn is_new(self) -> bool {
        self.0 & Self::IS_NEW != 0
    }

    /// Missing values come last in a list, and count as equal.
    #[inline(always)]
    pub(super) fn is_missing(self) -> bool {
        self.0 & Self::IS_MISSING != 0
    }
}

/// Which child each row of a node goes to, and its position there, in two bits a row.
pub(super) struct Sides {
    /// For 32 positions at a time: a bit for each that goes right, and above those how many earlier ones do.
    words: Vec<u64>,
    rows: usize,
    right_rows: usize,
}

impl Sides {
    pub(super) fn new<'a>(rows: usize, right: impl Iterator<Item = &'a [Entry]>) -> Self {
        let mut words = vec![0_u64; rows.div_ceil(32)];
        right.flatten().for_each(|entry| words[entry.position() / 32] |= 1 << (entry.position() % 32));
        let mut right_rows = 0;
        for word in &mut words {
            let count = word.count_ones() as usize;
            *word |= (right_rows as u64) << 32;
            right_rows += count;
        }
        Self { words, rows, right_rows }
    }

    pub(super) fn rows(&self) -> usize {
        self.rows
    }

    pub(super) fn right_rows(&self) -> usize {
        self.right_rows
    }

    /// Splits values that are in the order of their positions.
    pub(super) fn split<T: Copy + Default>(&self, values: &mut [T]) {
        let bits = |word: u64| word & u64::from(u32::MAX);
        let mut pairs =
            self.words.chunks(2).map(|pair| bits(pair[0]) | pair.get(1).map_or(0, |next| next << 32));
        self.partition(values, |_| pairs.next().unwrap_or(0));
    }

    /// Splits a list into the two children's lists.
    pub(super) fn split_list(&self, list: &mut [Entry]) {
        let mut has_changed = [true; 2];
        self.partition(
            list,
            #[inline(always)]
            |batch| self.move_down(batch, &mut has_changed),
        );
    }

    /// Makes entries into those of the children, and gives a bit for each that goes right.
    ///
    /// The fetches have a loop of their own, so that the other loops vectorise.
    #[inline(always)]
    fn move_down(&self, batch: &mut [Entry; BATCH], has_changed: &mut [bool; 2]) -> u64 {
        let (words, mut fetched, mut moves) = (self.words.as_slice(), [0; BATCH], [0; BATCH]);
        for index in 0..BATCH {
            fetched[index] = words[batch[index].position() / 32];
        }
        for index in 0..BATCH {
            moves[index] = in_child(fetched[index], batch[index].position() as u32);
        }
        let (goes_right, was_new) = (top_bits(&moves, |to| to), top_bits(batch, |entry| entry.0));
        let [on_left, on_right] = has_changed;
        let is_new = new_within(!goes_right, was_new, on_left) | new_within(goes_right, was_new, on_right);
        for half in [0, 32] {
            let is_new = (is_new >> half) as u32;
            for index in 0..32 {
                let (entry, to) = (&mut batch[half + index], moves[half + index]);
                *entry = Entry::new(to & !GOES_RIGHT, is_new & 1 << index != 0, entry.is_missing());
            }
        }
        goes_right
    }

    /// A stable partition. `route` may change a batch of items, and gives a bit for each that goes right.
    ///
    /// Taken one by one, each item would have to be looked up before the processor knew where the next is stored.
    #[inline(always)]
    fn partition<T: Copy + Default>(&self, items: &mut [T], mut route: impl FnMut(&mut [T; BATCH]) -> u64) {
        let mut right = vec![T::default(); self.right_rows];
        simd::dispatch(
            #[inline(always)]
            || {
                let mut gone_right = 0;
                for start in (0..items.len()).step_by(BATCH) {
                    let length = BATCH.min(items.len() - start);
                    let mut batch = batch_of(&items[start..]);
                    let (goes_right, is_item) = (route(&mut batch), u64::MAX >> (BATCH - length));
                    select(&batch, !goes_right & is_item, &mut items[start - gone_right..]);
                    gone_right += select(&batch, goes_right & is_item, &mut right[gone_right..]);
                }
            },
        );
        items[self.rows() - self.right_rows..].copy_from_slice(&right);
    }
}

/// A row's position in its child, with [`GOES_RIGHT`] set if that is the right one. `word` is that of [`Sides`].
#[inline(always)]
fn in_child(word: u64, position: u32) -> u32 {
    let up_to_here = (word as u32) << (31 - position % 32);
    let right_up_to_here = (word >> 32) as u32 + up_to_here.count_ones();
    let in_right = right_up_to_here.wrapping_add(GOES_RIGHT - 1);
    select_unpredictable(up_to_here >> 31 == 1, in_right, position.wrapping_sub(right_up_to_here))
}

/// The first items, filled up with the default if there are too few.
#[inline(always)]
fn batch_of<T: Copy + Default>(items: &[T]) -> [T; BATCH] {
    if let Some(&batch) = items.first_chunk() {
        return batch;
    }
    let mut batch = [T::default(); BATCH];
    batch[..items.len()].copy_from_slice(items);
    batch
}

/// The top bit of each item's word. Halves keep the vector lanes as narrow as the words.
#[inline(always)]
fn top_bits<T: Copy>(batch: &[T; BATCH], word: impl Fn(T) -> u32) -> u64 {
    let mut halves = [0, 0];
    for (bits, half) in halves.iter_mut().zip(batch.as_chunks::<32>().0) {
        for (index, &item) in half.iter().enumerate() {
            *bits |= (word(item) >> 31) << index;
        }
    }
    u64::from(halves[1]) << 32 | u64::from(halves[0])
}

/// Which rows of one side are the first there with their value: those that were so, or follow others that were.
///
/// A carry in an addition runs through the other side's rows to the next of this side. `has_changed` takes it on to
/// the next batch.
#[inline(always)]
fn new_within(side: u64, is_new: u64, has_changed: &mut bool) -> u64 {
    let carried;
    (carried, *has_changed) = (!side).carrying_add(is_new & !side, *has_changed);
    (carried | is_new) & side
}

/// Copies the items whose bits are set to the start of `target`, and counts them.
#[inline(always)]
fn select<T: Copy>(batch: &[T; BATCH], mut bits: u64, target: &mut [T]) -> usize {
    let count = bits.count_ones() as usize;
    for slot in &mut target[..count] {
        *slot = batch[bits.trailing_zeros() as usize % BATCH];
        bits &= bits.wrapping_sub(1);
    }
    count
}
