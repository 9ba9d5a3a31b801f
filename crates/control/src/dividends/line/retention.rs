//! The search for the best retention at a node.

use super::improve::{Bench, Trial};
use crate::dividends::grid::{self, Action};

/// The ratio between the three retentions that a parabola is put through.
const STRIDE: f64 = 1.03;

/// The most strides that one step of the climb takes.
const LONGEST_STEP: f64 = 12.0;

/// The most steps of one climb.
const MOST_STEPS: u32 = 8;

/// The retentions in a scan.
const SCANNED: i32 = 12;

impl Bench<'_> {
    /// Improves on the retention of the `best` controls so far.
    ///
    /// Without jumps the residual is a parabola in it. With them it may have several peaks, and the best need not rise
    /// with the surplus. So each round climbs from the best of what this node and its neighbours have, and now and then
    /// from the best of a scan as well.
    pub(super) fn best_retention(&mut self, mut best: Trial) -> Trial {
        let Self { line, node, .. } = *self;
        best = best.or(self.leap(best, 1.0));
        if line.claims.is_none() {
            let ((below, above), (lower_width, upper_width)) = (self.slopes(), line.widths(node));
            let bend = line.model.volatility.powi(2) * 2.0 * (above - below) / (lower_width + upper_width);
            return best
                .or(self.keeping(best, grid::best_retention(line.premium * self.central_slope(), bend)));
        }
        for neighbour in [node - 1, node + 1].into_iter().filter_map(|other| line.actions.get(other)) {
            if neighbour.retention > 0.0 && is_far(neighbour.retention, best.action.retention) {
                best = best.or(self.leap(best, neighbour.retention));
            }
        }
        best = self.climb(best);
        if line.is_scanning(node) {
            let peak = self.scan(best);
            if is_far(peak.action.retention, best.action.retention) {
                best = best.or(self.climb(peak));
            }
        }
        best
    }

    /// The same controls with another retention.
    fn keeping(&mut self, trial: Trial, retention: f64) -> Trial {
        if retention == trial.action.retention {
            trial
        } else {
            self.attempt(Action { retention, ..trial.action })
        }
    }

    /// A quite different retention. That may turn the drift round, and so call for another rate.
    fn leap(&mut self, trial: Trial, retention: f64) -> Trial {
        if retention == trial.action.retention {
            trial
        } else {
            self.with_best_rate(Action { retention, ..trial.action })
        }
    }

    /// Goes up to the nearest peak, which as a rule takes one step.
    fn climb(&mut self, mut best: Trial) -> Trial {
        for _ in 0..MOST_STEPS {
            let from = best.action.retention;
            best = self.step_up(best);
            if !is_far(from, best.action.retention) {
                break;
            }
        }
        best
    }

    /// One step towards the top of a parabola in the logarithm of the retention.
    fn step_up(&mut self, start: Trial) -> Trial {
        let retention = start.action.retention.min(STRIDE.recip());
        let middle = self.keeping(start, retention);
        if start.action.retention == 1.0 && middle.residual <= start.residual {
            return start;
        }
        let lower = self.keeping(start, retention / STRIDE);
        let upper = self.keeping(start, (retention * STRIDE).min(1.0));
        let (slope, bend) =
            (upper.residual - lower.residual, 2.0 * middle.residual - lower.residual - upper.residual);
        let strides = if bend > 0.0 { 0.5 * slope / bend } else { LONGEST_STEP.copysign(slope) };
        let top = retention * STRIDE.powf(strides.clamp(-LONGEST_STEP, LONGEST_STEP));
        let top = self.keeping(start, top.clamp(grid::LEAST_RETENTION, 1.0));
        [top, middle, lower, upper].into_iter().fold(start, Trial::or)
    }

    /// The best of some retentions that are even in the logarithm. Near ruin the best is about x/x₀, for some x₀ that
    /// is below the focus. A flow lets the surplus rise further, and there x₀ may be as much as the variance over μ.
    fn scan(&mut self, trial: Trial) -> Trial {
        let Self { line, node, .. } = *self;
        let caution = if line.model.pays_at_a_rate() {
            line.model.rough_variance() / line.model.drift.abs()
        } else {
            0.0
        };
        let lowest = (0.3 * line.nodes.at[node] / caution.clamp(line.focus, 1e4 * line.focus)).min(0.1);
        let ratio = lowest.powf(f64::from(SCANNED).recip());
        let first = self.keeping(trial, ratio);
        (2..=SCANNED).fold(first, |best, step| best.or(self.keeping(trial, ratio.powi(step))))
    }
}

fn is_far(retention: f64, other: f64) -> bool {
    retention.max(other) > 1.1 * retention.min(other)
}
