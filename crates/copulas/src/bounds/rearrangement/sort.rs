//! The sort that takes most of a rearrangement's time.

use qmc_core::simd;

/// Shorter lists are sorted by comparison alone.
const SHORTEST: usize = 128;

/// Sorts rows by a key, and keeps its memory from one sort to the next.
///
/// Each key is rounded to a code of up to 22 bits, two counting passes put the codes in order, and comparisons settle
/// the few rows that share one.
#[derive(Default)]
pub(super) struct Sorter {
    codes: Vec<u32>,
    /// Each is a code above a row.
    by_low_digit: Vec<u64>,
    by_code: Vec<u64>,
}

impl Sorter {
    /// Writes the rows from that of the greatest key to that of the least. Of equal keys, the later row comes first.
    pub(super) fn falling(&mut self, keys: &[f64], rows: &mut [u32]) {
        let by_key = |a: &u32, b: &u32| keys[*b as usize].total_cmp(&keys[*a as usize]).then(b.cmp(a));
        if keys.len() < SHORTEST {
            rows.iter_mut().zip(0..).for_each(|(row, index)| *row = index);
            return rows.sort_unstable_by(by_key);
        }
        let digit_bits = (keys.len().ilog2() / 2 + 3).min(11);
        self.encode(keys, 2 * digit_bits);
        self.sort_codes(digit_bits);

        rows.iter_mut().zip(self.by_code.iter().rev()).for_each(|(row, &item)| *row = item as u32);
        let mut end = rows.len();
        for run in self.by_code.chunk_by(|a, b| a >> 32 == b >> 32) {
            if run.len() > 1 {
                rows[end - run.len()..end].sort_unstable_by(by_key);
            }
            end -= run.len();
        }
    }

    /// Codes that never fall as the key rises. They are the leading bits of the distance from just below the least key,
    /// so they are dense there, where the sums crowd, and still reach a heavy tail.
    fn encode(&mut self, keys: &[f64], bits: u32) {
        let mut sample: [f64; 15] = std::array::from_fn(|index| keys[index * (keys.len() / 15)]);
        sample.sort_unstable_by(f64::total_cmp);
        self.codes.resize(keys.len(), 0);
        simd::dispatch(
            #[inline(always)]
            || {
                let (least, greatest) = extremes(keys);
                let typical = sample[5..].iter().map(|key| key - least).find(|&distance| distance > 0.0);
                let margin = typical.unwrap_or(greatest - least) / 4.0;
                let height = |key: f64| ((key - least) + margin).to_bits().wrapping_sub(margin.to_bits());
                let shift = (u64::BITS - height(greatest).leading_zeros()).saturating_sub(bits);
                for (code, &key) in self.codes.iter_mut().zip(keys) {
                    *code = (height(key) >> shift) as u32;
                }
            },
        );
    }

    fn sort_codes(&mut self, digit_bits: u32) {
        let digit = |code: u32| (code & ((1 << digit_bits) - 1)) as usize % 2048;
        let (mut low, mut high) = ([0_u32; 2048], [0_u32; 2048]);
        for &code in &self.codes {
            low[digit(code)] += 1;
            high[digit(code >> digit_bits)] += 1;
        }
        for counts in [&mut low, &mut high] {
            counts[..1 << digit_bits]
                .iter_mut()
                .fold(0, |start, count| start + std::mem::replace(count, start));
        }
        self.by_low_digit.resize(self.codes.len(), 0);
        self.by_code.resize(self.codes.len(), 0);
        let (by_low_digit, by_code) = (&mut self.by_low_digit[..], &mut self.by_code[..]);
        for (&code, row) in self.codes.iter().zip(0..) {
            let next = &mut low[digit(code)];
            by_low_digit[*next as usize] = u64::from(code) << 32 | row;
            *next += 1;
        }
        for &item in &*by_low_digit {
            let next = &mut high[digit((item >> (32 + digit_bits)) as u32)];
            by_code[*next as usize] = item;
            *next += 1;
        }
    }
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
                let (mut rows, mut expected): (_, Vec<u32>) = (vec![0; count], (0..count as u32).collect());
                sorter.falling(&keys, &mut rows);
                expected.sort_by(|&a, &b| keys[a as usize].total_cmp(&keys[b as usize]));
                assert!(rows.iter().eq(expected.iter().rev()));
            }
        }
    }
}
