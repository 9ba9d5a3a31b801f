//! A node's rows in the order of one feature, and how such a list is split in two.

use qmc_core::simd;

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
        self.partition(values, |position, value| (self.find(position).0, value));
    }

    /// Splits a list into the two children's lists.
    pub(super) fn split_list(&self, list: &mut [Entry]) {
        // Whether the value has changed since the last row that went left, and since the last that went right.
        let (mut left_is_new, mut right_is_new) = (Entry::IS_NEW, Entry::IS_NEW);
        self.partition(
            list,
            #[inline(always)]
            move |_, entry| {
                let (goes_right, position) = self.find(entry.position());
                let right = if goes_right { Entry::IS_NEW } else { 0 };
                let (to_left, to_right) = (left_is_new | entry.0, right_is_new | entry.0);
                (left_is_new, right_is_new) = (to_left & right, to_right & (right ^ Entry::IS_NEW));
                let is_new = (to_left & (right ^ Entry::IS_NEW)) | (to_right & right);
                (goes_right, Entry(position | is_new | entry.0 & Entry::IS_MISSING))
            },
        );
    }

    /// Whether the row at this position goes right, and its position in its child.
    #[inline(always)]
    fn find(&self, position: usize) -> (bool, u32) {
        let word = self.words[position / 32];
        let up_to_here = (word as u32) << (31 - position % 32);
        let right_before = (word >> 32) as u32 + (up_to_here << 1).count_ones();
        let goes_right = up_to_here >> 31 == 1;
        (
            goes_right,
            std::hint::select_unpredictable(goes_right, right_before, position as u32 - right_before),
        )
    }

    /// A stable partition. Each item is written to both sides and kept on one, as no branch could be predicted.
    #[inline(always)]
    fn partition<T: Copy + Default>(&self, items: &mut [T], mut route: impl FnMut(usize, T) -> (bool, T)) {
        let mut right = vec![T::default(); self.right_rows + 1];
        simd::dispatch(
            #[inline(always)]
            || {
                let (items, right) = (&mut *items, right.as_mut_slice());
                let mut gone_right = 0;
                for index in 0..items.len() {
                    let (goes_right, item) = route(index, items[index]);
                    items[index - gone_right] = item;
                    right[gone_right] = item;
                    gone_right += usize::from(goes_right);
                }
            },
        );
        let left_rows = items.len() - self.right_rows;
        items[left_rows..].copy_from_slice(&right[..self.right_rows]);
    }
}
