//! The sort that takes most of a rearrangement's time.

use std::ops::Range;

use qmc_core::simd;

/// Shorter lists are sorted by insertion alone.
const SHORTEST: usize = 64;
/// A code is one of 2¹⁰ bins, followed by a place in that bin.
const BIN_BITS: u32 = 10;
const PLACE_BITS: u32 = 22;
/// A bucket with more rows than this is sorted by comparisons.
const CROWDED: usize = 24;

/// Sorts rows by a key, and keeps its memory from one sort to the next.
///
/// In the later sweeps the rows are nearly in order, and insertion is enough. Otherwise they are first dealt into two
/// buckets for each row, which are cut to be about equally full.
#[derive(Default)]
pub(super) struct Sorter {
    /// For each row, its code and then its bucket.
    codes: Vec<u32>,
    /// For each bucket, where its next row goes.
    ends: Vec<u32>,
    dealt: Vec<(f64, u32)>,
}

impl Sorter {
    /// Reorders both lists alike, so that the keys fall. Of equal keys, the earlier row comes first.
    ///
    /// Returns a range of places outside which nothing has moved.
    pub(super) fn falling(&mut self, keys: &mut [f64], rows: &mut [u32]) -> Range<usize> {
        if keys.len() >= SHORTEST {
            if is_nearly_sorted(keys)
                && let Some(moved) = insertion_sort(keys, rows, 4 * keys.len())
            {
                return moved;
            }
            self.deal(keys, rows);
        }
        insertion_sort(keys, rows, usize::MAX);
        0..keys.len()
    }

    /// The rows in the order in which their keys fall.
    pub(super) fn order(&mut self, mut keys: Vec<f64>) -> Vec<u32> {
        let mut rows: Vec<u32> = (0..keys.len() as u32).collect();
        self.falling(&mut keys, &mut rows);
        rows
    }

    /// Codes that never fall as the key does. They are the leading bits of its distance from the middle, so they are
    /// dense where the keys crowd, and still reach a heavy tail on either side.
    fn encode(&mut self, keys: &[f64]) {
        let mut sample: [f64; 15] = std::array::from_fn(|index| keys[index * keys.len() / 15]);
        sample.sort_unstable_by(f64::total_cmp);
        let middle = sample[7];
        self.codes.resize(keys.len(), 0);
        simd::dispatch(
            #[inline(always)]
            || {
                let (least, greatest) = extremes(keys);
                let spreads = [sample[10] - sample[4], sample[14] - sample[0], greatest - least];
                let margin = spreads.into_iter().find(|&spread| spread > 0.0).unwrap_or(1.0);
                let height = |key: f64| {
                    let size = ((key - middle).abs() + margin).to_bits().wrapping_sub(margin.to_bits());
                    if key < middle { size.wrapping_neg() } else { size }
                };
                let top = height(greatest);
                let shift = (u64::BITS - top.wrapping_sub(height(least)).leading_zeros())
                    .saturating_sub(BIN_BITS + PLACE_BITS);
                for (code, &key) in self.codes.iter_mut().zip(keys) {
                    *code = (top.wrapping_sub(height(key)) >> shift) as u32;
                }
            },
        );
    }

    /// Gives each bin two buckets for each row that a sample says it has, and counts the rows of each bucket.
    fn count_buckets(&mut self) {
        let stride = self.codes.len().div_ceil(8192);
        let mut bins = [(0_u32, 0_u32); 1 << BIN_BITS];
        self.codes
            .iter()
            .step_by(stride)
            .for_each(|code| bins[(code >> PLACE_BITS) as usize].1 += 2 * stride as u32);
        let mut buckets = 0;
        for (first, count) in &mut bins {
            (*first, buckets) = (buckets, buckets + *count);
        }
        self.ends.clear();
        self.ends.resize(buckets as usize + 1, 0);
        let counts = &mut self.ends[..];
        for code in &mut self.codes {
            let (first, count) = bins[(*code >> PLACE_BITS) as usize];
            *code = first + ((u64::from(*code % (1 << PLACE_BITS)) * u64::from(count)) >> PLACE_BITS) as u32;
            counts[*code as usize] += 1;
        }
    }

    /// Puts the rows in the order of their buckets, which leaves each within a few places of its own.
    fn deal(&mut self, keys: &mut [f64], rows: &mut [u32]) {
        self.encode(keys);
        self.count_buckets();
        let (mut start, mut crowded) = (0, Vec::new());
        for end in &mut self.ends {
            let count = std::mem::replace(end, start as u32) as usize;
            if count > CROWDED {
                crowded.push(start..start + count);
            }
            start += count;
        }
        self.dealt.resize(keys.len(), (0.0, 0));
        let (ends, dealt) = (&mut self.ends[..], &mut self.dealt[..]);
        for ((&bucket, &key), &row) in self.codes.iter().zip(&*keys).zip(&*rows) {
            let end = &mut ends[bucket as usize];
            // Adding 0 turns −0 into 0, so that both sorts see the same ties.
            dealt[*end as usize] = (key + 0.0, row);
            *end += 1;
        }
        for bucket in crowded {
            dealt[bucket].sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        }
        for ((key, row), item) in keys.iter_mut().zip(rows).zip(dealt) {
            (*key, *row) = *item;
        }
    }
}

/// Whether a sample finds few keys that are below the one some places on.
fn is_nearly_sorted(keys: &[f64]) -> bool {
    const REACH: usize = 8;
    let sample = keys.windows(REACH).step_by(keys.len().div_ceil(512));
    8 * sample.clone().filter(|window| window[0] < window[REACH - 1]).count() <= sample.len()
}

/// The range of places in which it moved rows, unless it gave up after so many moves.
fn insertion_sort(keys: &mut [f64], rows: &mut [u32], mut moves: usize) -> Option<Range<usize>> {
    let (mut first, mut end) = (keys.len(), 0);
    for start in 1..keys.len() {
        if keys[start] < keys[start - 1] {
            continue;
        }
        let (key, row, mut place) = (keys[start], rows[start], start);
        while place > 0 && (key > keys[place - 1] || key == keys[place - 1] && row < rows[place - 1]) {
            (keys[place], rows[place]) = (keys[place - 1], rows[place - 1]);
            place -= 1;
        }
        (keys[place], rows[place]) = (key, row);
        moves = moves.checked_sub(start - place)?;
        (first, end) = (first.min(place), start + 1);
    }
    Some(first.min(end)..end)
}

#[inline(always)]
fn extremes(keys: &[f64]) -> (f64, f64) {
    let (blocks, rest) = keys.as_chunks::<{ simd::LANES }>();
    let (mut least, mut greatest) = ([keys[0]; simd::LANES], [keys[0]; simd::LANES]);
    for block in blocks {
        for lane in 0..simd::LANES {
            least[lane] = if block[lane] < least[lane] { block[lane] } else { least[lane] };
            greatest[lane] = if block[lane] > greatest[lane] { block[lane] } else { greatest[lane] };
        }
    }
    let all = least.iter().chain(&greatest).chain(rest);
    all.fold((keys[0], keys[0]), |(least, greatest), &key| (least.min(key), greatest.max(key)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_the_order_of_a_comparison_sort_whatever_the_keys() {
        let shapes: [fn(f64) -> f64; 7] = [
            |u| u - 0.5,
            |u| u.powi(-40),
            |u| -u.powi(-3),
            |u| (4.0 * u).floor(),
            |_| 7.0,
            |u| 1e9 + 1e-6 * u,
            |u| if u < 0.99 { 0.0 } else { u * 1e-310 },
        ];
        let (mut stream, mut sorter) = (qmc_core::random::Streams::new(0).stream(0), Sorter::default());
        for shape in shapes {
            for count in [1, SHORTEST - 1, SHORTEST, 70_001, 1000] {
                let keys: Vec<f64> = (0..count).map(|_| shape(stream.uniform())).collect();
                let mut expected: Vec<u32> = (0..count as u32).collect();
                expected.sort_by(|&a, &b| keys[b as usize].total_cmp(&keys[a as usize]));
                let (mut sorted, mut rows): (_, Vec<u32>) = (keys.clone(), (0..count as u32).collect());
                for _ in 0..2 {
                    sorter.falling(&mut sorted, &mut rows);
                    assert!(rows == expected && rows.iter().map(|&row| &keys[row as usize]).eq(&sorted));
                    // The second round is nearly in order.
                    sorted.swap(0, count / 3);
                    rows.swap(0, count / 3);
                }
            }
        }
    }
}
