use crate::{Error, Estimate, check, simd};

/// Independent draws of one quantity, and what they say of its distribution.
///
/// The draws stay in their order, and no statistic needs a second copy of them all.
///
/// ```
/// let sample = qmc_core::Sample::new(vec![4.0, 1.0, 3.0, 2.0])?;
/// assert_eq!((sample.mean().value, sample.quantile(0.75)?.value), (2.5, 3.0));
/// # Ok::<(), qmc_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "Vec<f64>", into = "Vec<f64>"))]
pub struct Sample {
    values: Vec<f64>,
    mean: f64,
    sd: f64,
}

impl Sample {
    /// Takes the draws.
    ///
    /// # Errors
    /// [`Error::Parameter`] if there are none, and [`Error::NotFinite`] if a draw or their variance is not
    /// finite.
    pub fn new(values: Vec<f64>) -> Result<Self, Error> {
        let Some(&first) = values.first() else {
            return Err(check::InvalidParameter::new("values", "at least one draw", "empty").into());
        };
        let count = values.len() as f64;
        let (mean, squares) = simd::dispatch(
            #[inline(always)]
            || {
                // Measured from the first draw, equal draws have exactly their own mean and no spread.
                let mean = first + simd::sum_by(&values, |value| value - first) / count;
                (mean, simd::sum_by(&values, |value| (value - mean) * (value - mean)))
            },
        );
        if !squares.is_finite() {
            return Err(Error::NotFinite { what: "the variance of the simulated values".into() });
        }
        Ok(Self { values, mean, sd: (squares / (count - 1.0).max(1.0)).sqrt() })
    }

    /// The draws, in the order given.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The mean, with its standard error sd/√n.
    pub fn mean(&self) -> Estimate {
        Estimate::new(self.mean, self.sd / (self.values.len() as f64).sqrt())
    }

    /// The standard deviation, with divisor n − 1; 0 for a single draw.
    pub fn sd(&self) -> f64 {
        self.sd
    }

    /// The share p of draws that are at most `x`, with its standard error √(p(1 − p)/n).
    pub fn cdf(&self, x: f64) -> Estimate {
        let count = self.values.len() as f64;
        let share = self.values.iter().filter(|&&value| value <= x).count() as f64 / count;
        Estimate::new(share, (share * (1.0 - share) / count).sqrt())
    }

    /// The lower quantile at level p: the draw of rank ⌈np⌉.
    ///
    /// Its standard error is the slope of the sorted draws over one binomial standard deviation of rank,
    /// √(np(1 − p)), to either side, times that deviation. It is unreliable with only a few draws beyond the
    /// quantile.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the level is from 0 to 1.
    pub fn quantile(&self, level: f64) -> Result<Estimate, Error> {
        Ok(self.quantiles([level])?[0])
    }

    /// The [`quantile`](Self::quantile) at each level, at the cost of one.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless every level is from 0 to 1.
    pub fn quantiles(&self, levels: impl AsRef<[f64]>) -> Result<Vec<Estimate>, Error> {
        let levels = levels.as_ref();
        let (count, last) = (self.values.len() as f64, self.values.len() - 1);
        let deviation = |level: f64| (count * level * (1.0 - level)).sqrt();
        let mut ranks = Vec::with_capacity(levels.len());
        for &level in levels {
            check::within("level", level, 0.0, 1.0)?;
            // A product that rounding lifted just past a whole number still means that number.
            let rank = ((count * level * (1.0 - 4.0 * f64::EPSILON)).ceil() as usize).saturating_sub(1);
            let reach = deviation(level).ceil() as usize;
            ranks.push([rank.saturating_sub(reach), rank, (rank + reach).min(last)]);
        }
        let found = self.order_statistics(ranks.as_flattened());
        let estimate = |((&level, ranks), found): ((&f64, &[usize; 3]), &[f64])| {
            let slope = (found[2] - found[0]) / (ranks[2] - ranks[0]).max(1) as f64;
            Estimate::new(found[1], slope * deviation(level))
        };
        Ok(levels.iter().zip(&ranks).zip(found.chunks(3)).map(estimate).collect())
    }

    /// Counts the draws in `bins` equal bins (from 1 to 65,536) between the least draw and the greatest.
    pub fn histogram(&self, bins: usize) -> Histogram {
        let low = self.values.iter().copied().fold(f64::INFINITY, f64::min);
        let high = self.values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let bins = if low < high { bins.clamp(1, 1 << 16) } else { 1 };
        let grid = Grid::new(low, high, bins);
        let edges = (0..=bins).map(|edge| low + (high - low) * (edge as f64 / bins as f64)).collect();
        Histogram { edges, counts: grid.counts(&self.values) }
    }

    /// The draws of the given ranks (from 0). Counts the draws in narrow bins, then sorts only the bins that
    /// hold a wanted rank.
    fn order_statistics(&self, ranks: &[usize]) -> Vec<f64> {
        let bins = (self.values.len() / 16).clamp(1, 8192);
        let grid = Grid::new(self.mean - 6.0 * self.sd, self.mean + 6.0 * self.sd, bins);
        let counts = grid.counts(&self.values);
        let ends = running_totals(counts.iter().copied());
        let bin_of = |rank: usize| ends.partition_point(|&end| end <= rank);

        let mut wanted = vec![false; bins];
        ranks.iter().for_each(|&rank| wanted[bin_of(rank)] = true);
        let kept_ends = running_totals(counts.iter().zip(&wanted).map(|(&n, &keep)| n * usize::from(keep)));
        let mut kept = Vec::with_capacity(kept_ends[bins - 1]);
        kept.extend(self.values.iter().filter(|&&value| wanted[grid.bin(value)]));
        kept.sort_unstable_by(f64::total_cmp);
        ranks.iter().map(|&rank| kept[kept_ends[bin_of(rank)] - (ends[bin_of(rank)] - rank)]).collect()
    }
}

impl TryFrom<Vec<f64>> for Sample {
    type Error = Error;

    fn try_from(values: Vec<f64>) -> Result<Self, Error> {
        Self::new(values)
    }
}

impl From<Sample> for Vec<f64> {
    fn from(sample: Sample) -> Self {
        sample.values
    }
}

/// The number of a [`Sample`]'s draws in each of several adjoining bins.
#[derive(Debug, Clone, PartialEq)]
pub struct Histogram {
    edges: Vec<f64>,
    counts: Vec<usize>,
}

impl Histogram {
    /// The ends of the bins, rising: one more than there are bins.
    pub fn edges(&self) -> &[f64] {
        &self.edges
    }

    /// The number of draws in each bin.
    pub fn counts(&self) -> &[usize] {
        &self.counts
    }
}

/// Equal bins, of which the first and last also take all that lies beyond them.
struct Grid {
    low: f64,
    bins_per_unit: f64,
    last: u32,
}

impl Grid {
    fn new(low: f64, high: f64, bins: usize) -> Self {
        Self { low, bins_per_unit: (bins as f64 / (high - low)).min(f64::MAX), last: bins as u32 - 1 }
    }

    #[inline]
    fn bin(&self, value: f64) -> usize {
        (((value - self.low) * self.bins_per_unit) as u32).min(self.last) as usize
    }

    fn counts(&self, values: &[f64]) -> Vec<usize> {
        let mut counts = vec![0; self.last as usize + 1];
        values.iter().for_each(|&value| counts[self.bin(value)] += 1);
        counts
    }
}

fn running_totals(counts: impl Iterator<Item = usize>) -> Vec<usize> {
    let add = |total: &mut usize, count| {
        *total += count;
        Some(*total)
    };
    counts.scan(0, add).collect()
}
