//! Sorting words by their leading digits, which takes two or three passes where comparisons take twenty.

use rayon::prelude::*;

/// Up to this many words are left to insertion.
const FEW: usize = 24;
/// Up to this many fit the cache together with a bucket for each.
const CACHED: usize = 1 << 15;
/// The bits of a digit for more than that. More buckets could not all be written to at speed.
const WIDE_DIGIT: u32 = 10;

/// Sorts `words`, with the help of as many in `spare`.
pub(super) fn sort(words: &mut [u64], spare: &mut [u64]) {
    if words.len() <= FEW {
        return insertion_sort(words);
    }
    let sizes = distribute(words, spare);
    if sizes.len() == 1 {
        return;
    }
    if words.len() > CACHED {
        return buckets(words, spare, &sizes).collect::<Vec<_>>().into_par_iter().for_each(
            |(bucket, filled)| {
                sort(filled, bucket);
                bucket.copy_from_slice(filled);
            },
        );
    }
    words.copy_from_slice(spare);
    if sizes.iter().fold(false, |found, &size| found | (size > FEW as u32)) {
        buckets(words, spare, &sizes)
            .filter(|(bucket, _)| bucket.len() > FEW)
            .for_each(|(bucket, spare)| sort(bucket, spare));
    }
    insertion_sort(words);
}

/// Both slices, cut alike.
fn buckets<'a>(
    mut words: &'a mut [u64],
    mut spare: &'a mut [u64],
    sizes: &[u32],
) -> impl Iterator<Item = (&'a mut [u64], &'a mut [u64])> {
    sizes.iter().filter_map(move |&size| {
        words.split_off_mut(..size as usize).zip(spare.split_off_mut(..size as usize))
    })
}

/// Puts the words into `buckets` in the order of their first digit that varies, and returns how many have each.
fn distribute(words: &[u64], buckets: &mut [u64]) -> Vec<u32> {
    let (least, greatest) = qmc_core::simd::dispatch(
        #[inline(always)]
        || words.iter().fold((u64::MAX, 0), |(least, greatest), &word| (word.min(least), word.max(greatest))),
    );
    let bits = if words.len() > CACHED { WIDE_DIGIT } else { words.len().ilog2() + 1 };
    let shift = (u64::BITS - (greatest - least).leading_zeros()).saturating_sub(bits);
    let digit = |word: u64| ((word - least) >> shift) as usize;
    let mut sizes = vec![0_u32; digit(greatest) + 1];
    words.iter().for_each(|&word| sizes[digit(word)] += 1);

    let mut next = sizes.clone();
    next.iter_mut().fold(0, |start, size| start + std::mem::replace(size, start));
    for &word in words {
        let place = &mut next[digit(word)];
        buckets[*place as usize] = word;
        *place += 1;
    }
    sizes
}

/// Quick where each word is near its place already.
fn insertion_sort(words: &mut [u64]) {
    let Some(&(mut greatest)) = words.first() else { return };
    for end in 1..words.len() {
        // Mostly a word is in place or one off, and that much is done without a branch.
        let word = words[end].min(greatest);
        greatest = greatest.max(words[end]);
        words[end] = greatest;
        let mut place = end - 1;
        while place > 0 && words[place - 1] > word {
            words[place] = words[place - 1];
            place -= 1;
        }
        words[place] = word;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn even_and_lopsided_words_are_sorted_at_sizes_around_each_limit() {
        for length in [0, 1, FEW, FEW + 1, 1000, CACHED, CACHED + 1, 4 * CACHED] {
            for sizes in [1, 64] {
                let word = |index: u64| index.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (index % sizes);
                let mut words: Vec<_> = (0..length as u64).map(word).collect();
                let mut expected = words.clone();
                expected.sort_unstable();
                sort(&mut words, &mut vec![0; length]);
                assert!(words == expected, "{length} words");
            }
        }
    }
}
