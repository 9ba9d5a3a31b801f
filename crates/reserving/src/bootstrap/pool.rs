//! Drawing residuals, which is the largest part of the bootstrap's work.

/// The most residuals whose pairs still fit in a processor's cache.
const MAX_PAIRED: usize = 128;

/// The residuals to draw from.
pub(super) enum Pool {
    /// Every ordered pair of them, so that one look-up makes two draws.
    Pairs(Vec<[f64; 2]>),
    Singles(Vec<f64>),
}

impl Pool {
    /// From at least one residual.
    pub(super) fn new(residuals: Vec<f64>) -> Self {
        if residuals.len() > MAX_PAIRED {
            return Self::Singles(residuals);
        }
        Self::Pairs(
            residuals
                .iter()
                .flat_map(|&first| residuals.iter().map(move |&second| [first, second]))
                .collect(),
        )
    }

    /// The random words that it takes to make this many draws, which must be a multiple of 4.
    pub(super) fn words_for(&self, draws: usize) -> usize {
        match self {
            Self::Pairs(_) => draws / 4,
            Self::Singles(_) => draws / 2,
        }
    }

    /// Fills `draws`. Kept out of the vector kernel, where the compiler would use gathers, which are slower.
    #[inline(never)]
    pub(super) fn draw(&self, words: &[u64], draws: &mut [f64]) {
        match self {
            Self::Pairs(pairs) => pick(pairs, words, draws.as_chunks_mut().0),
            Self::Singles(singles) => pick(singles, words, draws),
        }
    }
}

/// Picks one of `items` with each half of each word. The chances are equal to within 2⁻³².
fn pick<T: Copy>(items: &[T], words: &[u64], picked: &mut [T]) {
    for (two, word) in picked.as_chunks_mut().0.iter_mut().zip(words) {
        *two =
            [word >> 32, word & 0xffff_ffff].map(|bits| items[((bits * items.len() as u64) >> 32) as usize]);
    }
}

#[cfg(test)]
mod tests {
    use qmc_core::{Sample, random::Streams};

    use super::*;

    #[test]
    fn neighbouring_draws_are_uniform_and_uncorrelated_in_pools_of_both_kinds() -> Result<(), qmc_core::Error>
    {
        for size in [3, MAX_PAIRED, MAX_PAIRED + 1] {
            let pool = Pool::new((0..size).map(|index| index as f64 - (size - 1) as f64 / 2.0).collect());
            let (mut words, mut draws) = (vec![0; pool.words_for(100_000)], vec![f64::NAN; 100_000]);
            Streams::new(0).wide(0).fill_bits(&mut words);
            pool.draw(&words, &mut draws);
            for (lag, expected) in [(0, (size * size - 1) as f64 / 12.0), (1, 0.0), (2, 0.0)] {
                let moment =
                    Sample::new(draws.iter().zip(&draws[lag..]).map(|(x, y)| x * y).collect())?.mean();
                assert!((moment.value - expected).abs() < 4.0 * moment.error, "{size}, {lag}: {moment}");
            }
        }
        Ok(())
    }
}
