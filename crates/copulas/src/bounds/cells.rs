//! A marginal cut into equally likely cells.

use std::sync::Arc;

use claims::Distribution;
use rayon::prelude::*;

use super::Interval;

/// Nearer to 1 than this, a probability has lost too many digits, and its complement is used.
const FAR_TAIL: f64 = 1e-6;

/// The part of a law between two probabilities, in cells. Places on it are counted in cells from its start.
#[derive(Clone, Copy)]
pub(super) struct Cells<'a> {
    law: &'a Distribution,
    from: f64,
    to: f64,
    count: usize,
}

impl<'a> Cells<'a> {
    pub(super) fn whole(law: &'a Distribution, count: usize) -> Self {
        Self::between(law, [0.0, 1.0], count)
    }

    pub(super) fn between(law: &'a Distribution, [from, to]: [f64; 2], count: usize) -> Self {
        Self { law, from, to, count }
    }

    /// The lower quantile at each edge: one more than there are cells.
    pub(super) fn edges(self) -> Vec<f64> {
        (0..self.count + 1)
            .into_par_iter()
            .with_min_len(1024)
            .map(|edge| self.quantile(edge as f64))
            .collect()
    }

    pub(super) fn centre(self, cell: usize) -> f64 {
        self.quantile(cell as f64 + 0.5)
    }

    /// The values that each cell takes. One that starts after a gap in the support starts at the gap's far side.
    pub(super) fn ranges(self) -> Vec<Interval> {
        let edges = self.edges();
        let range = |cell: usize| {
            let start = self.law.upper_quantile(self.tails(cell as f64).0);
            Interval::new(start.min(edges[cell + 1]), edges[cell + 1])
        };
        (0..self.count).into_par_iter().with_min_len(1024).map(range).collect()
    }

    /// The mean of each of these [`ranges`](Self::ranges), which must be finite.
    pub(super) fn means(self, ranges: &[Interval]) -> Vec<f64> {
        // The integral of the quantile up to an edge, or less that beyond it: whichever is shorter keeps more digits.
        let integral = |edge: usize, is_upper: bool| {
            if edge == 0 || edge == self.count {
                return 0.0;
            }
            let (quantile, beyond) = (ranges[edge - 1].high(), self.tails(edge as f64).1);
            let limited =
                if is_upper { -self.law.stop_loss(quantile) } else { self.law.limited_mean(quantile) };
            limited - beyond * quantile
        };
        let mean = |(cell, range): (usize, &Interval)| {
            let is_upper = 2 * cell >= self.count;
            let mean = (integral(cell + 1, is_upper) - integral(cell, is_upper)) * self.count as f64;
            if self.count == 1 { self.law.mean() } else { mean.clamp(range.low(), range.high()) }
        };
        ranges.par_iter().with_min_len(1024).enumerate().map(mean).collect()
    }

    fn quantile(self, place: f64) -> f64 {
        match self.tails(place) {
            (_, above) if above < FAR_TAIL && place > 0.0 && self.to == 1.0 => {
                self.law.inverse_survival(above)
            }
            (below, _) => self.law.quantile(below),
        }
    }

    /// The probabilities below and above a place.
    fn tails(self, place: f64) -> (f64, f64) {
        let (count, span) = (self.count as f64, self.to - self.from);
        (self.from + span * (place / count), (1.0 - self.to) + span * ((count - place) / count))
    }
}

/// Something of each marginal, made once for each run of copies.
pub(super) fn of_each<T: Send + Sync>(
    marginals: &[Distribution],
    make: impl Fn(&Distribution) -> T + Sync,
) -> Vec<Arc<T>> {
    let runs = marginals.par_chunk_by(Distribution::is_clone_of);
    runs.flat_map_iter(|copies| std::iter::repeat_n(Arc::new(make(&copies[0])), copies.len())).collect()
}
