//! Policy iteration from coarse grids to fine, and the extrapolation of what it finds.
//!
//! A problem brings a [`Scheme`]: its equation on one grid, with a policy. [`settle`] finds the best policy there, and
//! a [`Refinement`] halves the cells until the figures are good enough. Each grid starts from the last one's policy,
//! because from cold a free boundary moves by only a node in each round.

use qmc_core::{Estimate, Progress};

use crate::Error;

/// A control problem on one grid, with its current policy.
pub(crate) trait Scheme: Sized {
    /// Solves for the value of the policy.
    fn evaluate(&mut self) -> Result<(), Error>;

    /// That value at each node.
    fn values(&self) -> &[f64];

    /// Gives each node its best action against the values. Returns whether any action changed.
    fn improve(&mut self) -> Result<bool, Error>;

    /// Whether the last improvement, which started from the `earlier` values, gained too little to go on. Between
    /// equally good actions a policy may flicker for ever.
    fn has_settled(&self, earlier: &[f64]) -> bool {
        movement(earlier, self.values()) <= 1e-10
    }

    /// The rounds after which the policy is given up as unsettled.
    fn max_rounds(&self) -> usize {
        200
    }

    /// The same problem with every cell halved and this policy carried over, unless that would be too large.
    fn refined(&self) -> Result<Option<Self>, Error>;

    /// The numbers that are extrapolated and judged. Every grid gives the same ones in the same order.
    fn figures(&self) -> Result<Vec<f64>, Error>;

    /// The worst error of the extrapolated figures, on the scale of the tolerance.
    fn error(&self, figures: &[Estimate]) -> f64;

    /// Whether the grid is fine enough for all that is not among the figures, such as the policy.
    fn is_resolved(&self) -> bool {
        true
    }
}

/// The greatest change of a value, as a share of the greatest value.
pub(crate) fn movement(earlier: &[f64], later: &[f64]) -> f64 {
    let widen = |(change, size): (f64, f64), (earlier, later): (&f64, &f64)| {
        (change.max((later - earlier).abs()), size.max(later.abs()))
    };
    let (change, size) = earlier.iter().zip(later).fold((0.0, f64::MIN_POSITIVE), widen);
    change / size
}

/// Improves the policy until it is the best on its grid. The values are then those of that policy.
pub(crate) fn settle(scheme: &mut impl Scheme) -> Result<(), Error> {
    let mut earlier = Vec::new();
    for round in 0..scheme.max_rounds() {
        scheme.evaluate()?;
        if !scheme.values().iter().all(|value| value.is_finite()) {
            return Err(Error::NotFinite { what: "the value of a policy".into() });
        }
        if (round > 0 && scheme.has_settled(&earlier)) || !scheme.improve()? {
            return Ok(());
        }
        scheme.values().clone_into(&mut earlier);
    }
    Err(Error::Unsettled { rounds: scheme.max_rounds() })
}

/// Richardson's extrapolation over grids whose cells are halved each time.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Extrapolation {
    /// The powers of the cell width that are removed from the error: `[2]` gives (4·fine − coarse)/3, and `[1, 2]`
    /// gives (8·fine − 6·middle + coarse)/3.
    pub(crate) orders: &'static [i32],
    pub(crate) caution: Caution,
}

/// How the error follows from the change since the extrapolation one grid earlier. That change can be small by luck,
/// where a free boundary moves within its cell.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Caution {
    /// It also covers what the extrapolations themselves added.
    Correction,
    /// It is half as large again, and at least this share of the change before. That takes one more grid.
    Earlier(f64),
    /// For one order: it is 1.4 times the gap to Aitken's limit, which takes the order from the last three grids. A `smooth`
    /// problem that is near its order has only a higher one left.
    Aitken { is_smooth: bool },
}

impl Extrapolation {
    /// How many grids an estimate takes.
    pub(crate) fn grids(self) -> usize {
        self.orders.len() + 2 + usize::from(matches!(self.caution, Caution::Earlier(_)))
    }

    /// The limit of one figure from its values on successive grids, of which the last [`grids`](Self::grids) count.
    /// With fewer, the error is infinite.
    pub(crate) fn estimate(self, sequence: &[f64]) -> Estimate {
        let count = sequence.len();
        if count < self.grids() {
            return Estimate::new(sequence.last().copied().unwrap_or(f64::NAN), f64::INFINITY);
        }
        let limit = |back: usize| self.limit(&sequence[count - back - self.orders.len() - 1..count - back]);
        let correction = |back: usize| (limit(back) - sequence[count - 1 - back]).abs();
        let change = (limit(0) - limit(1)).abs();
        let error = match self.caution {
            Caution::Correction => {
                let shrinkage = self.orders.iter().min().map_or(1.0, |&order| 0.5_f64.powi(order));
                change.max(correction(0)).max(shrinkage * correction(1))
            }
            Caution::Earlier(share) => (1.5 * change).max(share * (limit(1) - limit(2)).abs()),
            Caution::Aitken { is_smooth: true } if change < 0.5 * correction(0) => {
                1.4 * (change / 5.0).max(0.05 * correction(0))
            }
            Caution::Aitken { .. } => {
                let ratio =
                    (sequence[count - 2] - sequence[count - 3]) / (sequence[count - 1] - sequence[count - 2]);
                // Written so that a ratio of 0/0 counts as 2.
                1.4 * (change / 12_f64.min(1_f64.max((ratio - 1.0).abs()))).max(0.1 * correction(0))
            }
        };
        Estimate::new(limit(0), error)
    }

    /// From one value more than there are orders.
    fn limit(self, sequence: &[f64]) -> f64 {
        let mut column = sequence.to_vec();
        for &order in self.orders {
            let gain = 2.0_f64.powi(order) - 1.0;
            column = column.windows(2).map(|pair| pair[1] + (pair[1] - pair[0]) / gain).collect();
        }
        column[0]
    }
}

/// Settles a scheme on finer and finer grids.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Refinement<'a> {
    pub(crate) extrapolation: Extrapolation,
    /// The [`Scheme::error`] at which to stop.
    pub(crate) aim: f64,
    /// Hears of each grid that is done, and of how many there are likely to be.
    pub(crate) progress: &'a Progress,
}

/// Where a [`Refinement`] stopped: at its aim, or on the largest grid.
#[derive(Debug)]
pub(crate) struct Refined<S> {
    /// The finest grid, settled.
    pub(crate) scheme: S,
    /// The extrapolated [`Scheme::figures`].
    pub(crate) figures: Vec<Estimate>,
    /// Their [`Scheme::error`].
    pub(crate) error: f64,
}

impl Refinement<'_> {
    /// Starts from the coarsest grid. It is for the caller to judge the error, with [`Refined::within`].
    pub(crate) fn run<S: Scheme>(self, mut scheme: S) -> Result<Refined<S>, Error> {
        let mut history = Vec::new();
        loop {
            settle(&mut scheme)?;
            history.push(scheme.figures()?);
            let figures = self.extrapolate(&history)?;
            let has_errors = history.len() >= self.extrapolation.grids();
            let error = if has_errors { scheme.error(&figures) } else { f64::INFINITY };
            let is_done = error <= self.aim && scheme.is_resolved();
            let finer = if is_done { None } else { scheme.refined()? };
            let done = history.len() as u64;
            let Some(finer) = finer else {
                self.progress.report(done, done);
                return Ok(Refined { scheme, figures, error });
            };
            // At second order, each further grid leaves a quarter of the error.
            self.progress.report(done, done + (error / self.aim).log(4.0).ceil().clamp(1.0, 4.0) as u64);
            scheme = finer;
        }
    }

    fn extrapolate(self, history: &[Vec<f64>]) -> Result<Vec<Estimate>, Error> {
        let estimate = |index: usize| {
            let sequence: Vec<f64> = history.iter().map(|figures| figures[index]).collect();
            let found = self.extrapolation.estimate(&sequence);
            found
                .value
                .is_finite()
                .then_some(found)
                .ok_or_else(|| Error::NotFinite { what: "a figure read from the grid".into() })
        };
        (0..history[0].len()).map(estimate).collect()
    }
}

impl<S> Refined<S> {
    /// Passes a result whose error is at most the tolerance. `what` names its figures.
    pub(crate) fn within(self, what: &str, tolerance: f64) -> Result<Self, Error> {
        if self.figures.iter().any(|figure| figure.error.is_infinite()) {
            Err(Error::NoGrid { fails_to: "can be refined often enough to tell its error" })
        } else if self.error <= tolerance {
            Ok(self)
        } else {
            Err(Error::MissedTolerance { what: what.into(), reached: self.error, tolerance })
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn on_grids(figure: impl Fn(f64) -> f64) -> [f64; 5] {
        [2.0, 1.0, 0.5, 0.25, 0.125].map(figure)
    }

    #[test]
    fn extrapolation_removes_the_orders_that_it_names() {
        let both = Extrapolation { orders: &[1, 2], caution: Caution::Earlier(0.25) };
        assert_eq!(both.estimate(&on_grids(|h| 7.0 + 2.0 * h + 3.0 * h * h)), Estimate::exact(7.0));
        assert_eq!(both.estimate(&[1.0, 2.0, 3.0]), Estimate::new(3.0, f64::INFINITY));
    }

    #[test]
    fn a_cautious_error_covers_the_correction_and_a_slower_order() {
        let second = Extrapolation { orders: &[2], caution: Caution::Correction };
        assert_eq!(second.estimate(&on_grids(|h| 7.0 + 192.0 * h * h)), Estimate::new(7.0, 3.0));
        let slow = second.estimate(&on_grids(|h| 7.0 + 24.0 * h));
        assert_eq!(slow.value - 7.0, slow.error);
    }

    #[test]
    fn the_gap_to_aitkens_limit_is_the_true_error_of_another_order() {
        let second = Extrapolation { orders: &[2], caution: Caution::Aitken { is_smooth: false } };
        for order in [1, 3] {
            let found = second.estimate(&on_grids(|h| 7.0 + h.powi(order)));
            approx::assert_relative_eq!(1.4 * (found.value - 7.0).abs(), found.error, max_relative = 1e-9);
        }
    }
}
