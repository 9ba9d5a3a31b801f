//! The best action at each node, against the values of the last policy.

use qmc_core::simd::dot;
use rayon::prelude::*;

use super::Line;
use crate::dividends::grid::{self, Action, Move, Offer};

/// The share of its terms within which a residual is taken for rounding.
const ROUNDING: f64 = 32.0 * f64::EPSILON;

/// How well some controls do at a node.
#[derive(Debug, Clone, Copy)]
pub(super) struct Trial {
    pub(super) action: Action,
    /// The left side of the node's equation, which is 0 for the controls that the values came from.
    pub(super) residual: f64,
    rounding: f64,
    /// The weight of the node's own value in it.
    diagonal: f64,
}

/// Tries controls at one node.
pub(super) struct Bench<'a> {
    pub(super) line: &'a Line<'a>,
    pub(super) node: usize,
    weights: &'a mut Vec<f64>,
    /// The last point and retention, with their loss by claims.
    remembered: Option<([f64; 2], f64)>,
}

impl Line<'_> {
    pub(super) fn best_actions(&self) -> Vec<Action> {
        let offers = grid::offers(self.model, &self.nodes, &self.values, &self.slopes);
        let best = |weights: &mut Vec<f64>, (node, offer)| {
            Bench { line: self, node, weights, remembered: None }.best_action(offer)
        };
        let least_for_a_thread = if self.claims.is_some() { 256 } else { 1 << 14 };
        offers.into_par_iter().enumerate().with_min_len(least_for_a_thread).map_init(Vec::new, best).collect()
    }
}

impl Trial {
    /// The better of two. The other must win by more than rounding.
    pub(super) fn or(self, other: Self) -> Self {
        if other.residual > self.residual + self.rounding { other } else { self }
    }

    /// What taking up these controls would add to the node's value.
    fn gain(self) -> f64 {
        (self.residual - self.rounding) / self.diagonal
    }
}

impl Bench<'_> {
    fn best_action(&mut self, offer: Offer) -> Action {
        let Self { line, node, .. } = *self;
        let (model, current) = (line.model, line.actions[node]);
        if node == 0 && model.volatility > 0.0 {
            return current;
        }
        if model.pays_at_a_rate() {
            return self.best_controls(current).action;
        }
        if node == line.nodes.last() {
            return Action { step: offer.step, ..current };
        }
        let offer = self.with_holding(current, offer);
        if current.step == Move::Wait && !model.has_reinsurance {
            return current.or(0.0, offer);
        }
        let waiting = self.best_controls(Action { step: Move::Wait, ..current });
        let is_same = waiting.action == current;
        Action { step: current.step, ..waiting.action }.or(if is_same { 0.0 } else { waiting.gain() }, offer)
    }

    /// The better of the offer and of a barrier exactly at the node. Without volatility the best barrier is often at
    /// 0, the distress level or an atom, where being half a cell off would be an error of first order.
    fn with_holding(&mut self, current: Action, offer: Offer) -> Offer {
        let Self { line, node, .. } = *self;
        let may_hold = line.model.volatility == 0.0 && line.actions[line.nodes.last()].step == Move::Slide;
        if !may_hold || current.step == Move::Hold || !line.is_corner(node) {
            return offer;
        }
        let gain = self.attempt(Action { step: Move::Hold, ..current }).gain();
        if gain > offer.gain { Offer { step: Move::Hold, gain } } else { offer }
    }

    /// Chooses the rate and then the retention. Where the differences are central, neither bears on the other.
    fn best_controls(&mut self, current: Action) -> Trial {
        let best = self.with_best_rate(current);
        if self.line.model.has_reinsurance { self.best_retention(best) } else { best }
    }

    /// The same retention, with the rate that suits it best.
    pub(super) fn with_best_rate(&mut self, action: Action) -> Trial {
        let rates = self.rates().into_iter().flatten().filter(|&rate| rate != action.rate);
        rates.fold(self.attempt(action), |best, rate| best.or(self.attempt(Action { rate, ..action })))
    }

    /// The rates that may be best: the two extremes, or u = V′^(1/(β − 1)) for each slope that the row may use.
    fn rates(&self) -> [Option<f64>; 3] {
        let model = self.line.model;
        let Some(power) = model.utility_power() else {
            return [model.max_rate.map(|_| 0.0), model.max_rate, None];
        };
        let (below, above) = self.slopes();
        let most = 1e9 * (model.drift.abs() + model.discount * self.line.nodes.at[self.node]);
        let rate = |slope: f64| (slope > 0.0).then(|| slope.powf((power - 1.0).recip()).min(most));
        [self.central_slope(), below, above].map(rate)
    }

    /// The slopes of the cells below and above. An end node has only one.
    pub(super) fn slopes(&self) -> (f64, f64) {
        let slopes = &self.line.slopes;
        (slopes[self.node.saturating_sub(1)], slopes[self.node.min(slopes.len() - 1)])
    }

    pub(super) fn central_slope(&self) -> f64 {
        let ((below, above), (lower_width, upper_width)) = (self.slopes(), self.line.widths(self.node));
        (below * upper_width + above * lower_width) / (lower_width + upper_width)
    }

    pub(super) fn attempt(&mut self, action: Action) -> Trial {
        let Self { line, node, .. } = *self;
        let row = line.row(node, action);
        let loss = match (line.claims, self.remembered) {
            (None, _) => 0.0,
            (_, Some((key, loss))) if key == [row.point, action.retention] => loss,
            (Some(claims), _) => {
                let lowest =
                    claims.weigh(line.cells_below(node, row), row.point, action.retention, self.weights);
                dot(self.weights, &line.slopes[lowest..]) + line.overshoot(node, row) * line.values[0]
            }
        };
        self.remembered = Some(([row.point, action.retention], loss));

        let ((below, above), (lower_width, upper_width)) = (self.slopes(), line.widths(node));
        let terms =
            [row.rise * above, -row.fall * below, -row.discount * line.values[node], row.income, -loss];
        let leaving = |weight: f64, width: f64| if weight > 0.0 { weight / width } else { 0.0 };
        let moving = leaving(row.rise, upper_width) + leaving(row.fall, lower_width);
        Trial {
            action,
            residual: terms.iter().sum(),
            rounding: ROUNDING * terms.iter().map(|term| term.abs()).sum::<f64>(),
            diagonal: moving + row.discount + line.model.claim_rate(),
        }
    }
}
