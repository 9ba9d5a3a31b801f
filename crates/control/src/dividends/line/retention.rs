//! The search for the best retention at a node.

use qmc_core::roots::Search;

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
    /// with the surplus. So each round climbs from what this node and its neighbours have. Now and then it also climbs
    /// from the best of a scan, and from each retention at which an atom just fails to ruin.
    pub(super) fn best_retention(&mut self, mut best: Trial) -> Trial {
        let Self { line, node, .. } = *self;
        best = best.or(self.leap(best, 1.0));
        if line.claims.is_none() {
            let ((below, above), (lower_width, upper_width)) = (self.slopes(), line.widths(node));
            let bend = line.model.volatility.powi(2) * 2.0 * (above - below) / (lower_width + upper_width);
            return best
                .or(self.keeping(best, grid::best_retention(line.premium * self.central_slope(), bend)));
        }
        best = self.climb(best);
        // Seen from a lower surplus, a neighbour's retention is scaled down, lest the same claims now ruin.
        let neighbours =
            [node - 1, node + 1].into_iter().filter(|other| (1..line.actions.len()).contains(other));
        for other in neighbours {
            let theirs = line.actions[other].retention;
            let scaled = theirs * line.nodes.at[node] / line.nodes.at[other];
            if is_far(theirs, best.action.retention) && is_far(scaled, best.action.retention) {
                best = self.or_peak_near(best, scaled.min(theirs));
            }
        }
        if line.is_scanning(node) {
            let scanned = self.scan(best).action.retention;
            best = self.or_peak_near(best, scanned);
            for atom in line.claims.into_iter().flat_map(|claims| grid::heavy_atoms(claims.size)) {
                best = self.or_peak_near(best, line.nodes.at[node - 1] / atom);
            }
        }
        best
    }

    /// The better of a peak and of the one near this other retention.
    fn or_peak_near(&mut self, peak: Trial, retention: f64) -> Trial {
        if !(grid::LEAST_RETENTION..=1.0).contains(&retention) || !is_far(retention, peak.action.retention) {
            return peak;
        }
        let start = self.leap(peak, retention);
        peak.or(self.climb(start))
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
        let has_cliffs = self.line.claims.is_some_and(|claims| !claims.size.atoms().is_empty());
        for _ in 0..MOST_STEPS {
            let from = best.action.retention;
            best = if has_cliffs && from < 1.0 { self.search_near(best) } else { self.step_up(best) };
            if !is_far(from, best.action.retention) {
                break;
            }
        }
        best
    }

    /// The best retention nearby, by golden sections. With atoms the peak may be at the edge of a cliff, where a claim
    /// just fails to ruin, and no parabola fits that.
    fn search_near(&mut self, start: Trial) -> Trial {
        let (from, mut best) = (start.action.retention, start);
        let shortfall = |retention| {
            let trial = self.keeping(start, retention);
            best = best.or(trial);
            -trial.residual
        };
        let search = Search::default().with_relative_tolerance(3e-4);
        search.minimum(shortfall, from / 1.15, (from * 1.15).min(1.0)).map_or(start, |_| best)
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
