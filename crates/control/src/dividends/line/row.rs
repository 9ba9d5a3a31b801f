//! The equation of a node that waits.

use super::Line;
use crate::dividends::grid::{Action, Move, Stencil};

/// ```text
/// rise × (slope above) − fall × (slope below) − discount × V + income − (loss by claims at `point`) = 0
/// ```
///
/// Where the differences lean towards the drift, every other term is taken at the point that they lean to. That keeps
/// the scheme of second order however small the volatility is. With none at all, it is the midpoint rule on each cell.
#[derive(Debug, Clone, Copy)]
pub(super) struct Row {
    pub(super) point: f64,
    pub(super) rise: f64,
    pub(super) fall: f64,
    pub(super) discount: f64,
    pub(super) income: f64,
}

impl Line<'_> {
    /// The row of a node that holds, or else waits, with the action's controls.
    pub(super) fn row(&self, node: usize, Action { step, retention, rate }: Action) -> Row {
        let (model, surplus) = (self.model, self.nodes.at[node]);
        let drift = retention * self.premium + model.interest * surplus - rate;
        let standing = |fall, income| {
            let is_distressed = model.distress.is_some_and(|distress| surplus < distress.level);
            let discount = if is_distressed { model.highest_discount() } else { model.discount };
            Row { point: surplus, rise: 0.0, fall, discount, income }
        };
        if step == Move::Hold {
            return standing(0.0, model.after_tax() * drift);
        }
        let income = model.utility_power().map_or(model.after_tax() * rate, |power| rate.powf(power) / power);
        if node == self.nodes.last() {
            return standing((-drift).max(0.0), income);
        }

        let (below, above) = self.widths(node);
        let Stencil { rise, fall, shift } =
            Stencil::new((retention * model.volatility).powi(2), drift, below, above);
        let shift = self.monotone_shift(shift, drift, retention);
        let discount = model.discount + self.hazard(node, shift);
        // The value and the interest at the point differ from those at the node by the shift times a slope.
        let carry = (discount - model.interest) * shift;
        Row {
            point: surplus + shift,
            rise: rise - carry.max(0.0),
            fall: fall + carry.min(0.0),
            discount,
            income,
        }
    }

    /// The widths of the cells below and above a node; 0 where there is none.
    pub(super) fn widths(&self, node: usize) -> (f64, f64) {
        let at = &self.nodes.at;
        (at[node] - at[node.saturating_sub(1)], at[(node + 1).min(at.len() - 1)] - at[node])
    }

    /// The nodes at which the cells below a row's point start.
    pub(super) fn cells_below(&self, node: usize, row: Row) -> &[f64] {
        &self.nodes.at[..node + usize::from(row.point > self.nodes.at[node])]
    }

    /// The rate of the claims that overshoot 0, and so lose the value V(0). That is 0 unless there is no volatility.
    pub(super) fn overshoot(&self, node: usize, row: Row) -> f64 {
        let (Some(claims), 0.0) = (self.claims, self.model.volatility) else { return 0.0 };
        let (start, width) = (self.nodes.at[node], 2.0 * (row.point - self.nodes.at[node]));
        // The mean over the cell, as the chance leaps at an atom.
        let mean = || (claims.size.limited_mean(start + width) - claims.size.limited_mean(start)) / width;
        claims.rate * if width > 0.0 { mean() } else { claims.size.survival(start) }
    }

    /// The shift, unless the terms that it brings would outweigh the drift and turn a rate negative.
    fn monotone_shift(&self, shift: f64, drift: f64, retention: f64) -> f64 {
        let discount = self.model.highest_discount();
        let safe = drift / (discount + self.model.claim_rate());
        if shift.abs() <= safe.abs() {
            return shift;
        }
        let claims =
            |claims: &super::Claims<'_>| claims.rate * retention * claims.limited_mean(shift / retention);
        if shift > 0.0 && discount * shift + self.claims.map_or(0.0, claims) < drift { shift } else { safe }
    }

    /// The hazard of closure. A node at the distress level has it on the part of its stretch that lies below.
    fn hazard(&self, node: usize, shift: f64) -> f64 {
        let Some(distress) = self.model.distress else { return 0.0 };
        let (below, above) = self.widths(node);
        let lean = 2.0 * shift / if shift < 0.0 { below } else { above };
        let (below, above) = (0.5 * below * (1.0 - lean), 0.5 * above * (1.0 + lean));
        distress.rate * ((distress.level - self.nodes.at[node] + below) / (below + above)).clamp(0.0, 1.0)
    }
}
