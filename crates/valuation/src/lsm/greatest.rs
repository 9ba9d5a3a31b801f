//! The upper tail of a sample, without sorting the rest.

use qmc_core::simd;

/// The values that are compared at a time.
const WIDTH: usize = 32;

/// Leaves the `wanted` greatest values in `greatest`, rising.
pub(super) fn keep_greatest(values: &[f64], wanted: usize, greatest: &mut Vec<f64>) {
    greatest.clear();
    if 4 * wanted.next_multiple_of(WIDTH) > values.len() {
        greatest.extend(values);
    } else {
        simd::dispatch(
            #[inline(always)]
            || sift(values, wanted, greatest),
        );
    }
    let rest = greatest.len() - wanted;
    greatest.select_nth_unstable_by(rest, f64::total_cmp);
    greatest.drain(..rest);
    greatest.sort_unstable_by(f64::total_cmp);
}

/// Keeps the greatest values and a few more.
///
/// The values are dealt into at least `wanted` heaps. So many values reach the least of the heaps' maxima, and few
/// others pass it.
#[inline(always)]
fn sift(values: &[f64], wanted: usize, kept: &mut Vec<f64>) {
    let ((runs, rest), hands) = (values.as_chunks::<WIDTH>(), wanted.div_ceil(WIDTH));
    let mut floor = f64::INFINITY;
    for hand in 0..hands {
        let mut maxima = [f64::NEG_INFINITY; WIDTH];
        for run in runs[hand..].iter().step_by(hands) {
            for lane in 0..WIDTH {
                maxima[lane] = if maxima[lane] > run[lane] { maxima[lane] } else { run[lane] };
            }
        }
        floor = maxima.into_iter().fold(floor, f64::min);
    }
    for run in runs {
        if run.iter().fold(false, |any, &value| any | (value > floor)) {
            kept.extend(run.iter().filter(|&&value| value > floor));
        }
    }
    kept.extend(rest.iter().filter(|&&value| value > floor));
    kept.resize(kept.len().max(wanted), floor);
}

#[cfg(test)]
mod tests {
    use qmc_core::random::Streams;

    use super::*;

    #[test]
    fn the_greatest_values_are_those_of_a_full_sort() {
        let (mut stream, mut greatest) = (Streams::new(1).stream(0), Vec::new());
        for (count, kinds) in [(20, 1e9), (257, 1e9), (2003, 1e9), (2003, 3.0), (4096, 300.0), (500, 1.0)] {
            let values: Vec<f64> = (0..count).map(|_| (kinds * stream.uniform()).floor()).collect();
            let mut sorted = values.clone();
            sorted.sort_by(f64::total_cmp);
            for (values, wanted) in
                [(&values, 2), (&values, 11), (&sorted, 16), (&values, count / 10), (&values, count)]
            {
                keep_greatest(values, wanted, &mut greatest);
                assert_eq!(greatest, sorted[count - wanted..]);
            }
        }
    }
}
