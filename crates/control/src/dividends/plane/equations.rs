//! The equation at each node of the plane, and the best action there.

use super::Plane;
use super::band::Band;
use crate::dividends::grid::{self, Action, Move, Stencil};

/// A weight on the value at (level, node).
type Term = ((usize, usize), f64);

/// The share of a node's value within which the gain by waiting is taken for rounding.
const ROUNDING: f64 = 1e-13;

impl Plane<'_> {
    /// The value of the policy, level by level.
    pub(super) fn solve_policy(&self) -> Vec<f64> {
        let (model, at, levels) = (self.model, &self.nodes.at, self.levels.at.len());
        // With the level changing fastest, no equation reaches further up than one line of levels and a corner.
        let unknown = |(level, node): (usize, usize)| node * levels + level;
        let mut band = Band::new(at.len() * levels, levels + 1);
        for place @ (level, node) in
            (0..at.len()).flat_map(|node| (0..levels).map(move |level| (level, node)))
        {
            let Action { step, retention, .. } = self.actions[level][node];
            let mut pay = |target: usize, cost: f64| {
                let reward = model.after_tax() * (at[node] - at[target]) - cost;
                band.push([(unknown(place), 1.0), (unknown((level, target)), -1.0)], reward);
            };
            match step {
                _ if node == 0 => band.push([(unknown(place), 1.0)], 0.0),
                Move::Wait => {
                    band.push(self.terms(place, retention).map(|(at, weight)| (unknown(at), weight)), 0.0)
                }
                Move::Lump(target) if self.actions[level][node - 1].step != step => {
                    pay(target, model.fixed_cost)
                }
                _ => pay(node - 1, 0.0),
            }
        }
        let solution = band.solve();
        (0..levels).flat_map(|level| solution[level..].iter().step_by(levels).copied()).collect()
    }

    /// The best actions at one level.
    pub(super) fn best_actions(&self, level: usize) -> Vec<Action> {
        let (nodes, last) = (&self.nodes, self.nodes.last());
        let values = &self.values[level * (last + 1)..][..=last];
        let slopes: Vec<_> =
            (0..last).map(|cell| (values[cell + 1] - values[cell]) / nodes.width(cell)).collect();
        let offers = grid::offers(self.model, nodes, values, &slopes);
        let best = |(node, (&current, offer)): (usize, (&Action, grid::Offer))| {
            if node == 0 {
                return current;
            } else if node == last {
                return Action { step: offer.step, ..current };
            }
            let (retention, gain) = self.best_waiting((level, node), current, &slopes);
            // The slope of a payment is only as exact as the solution, and that must not pass for a gain.
            let offer =
                grid::Offer { gain: if offer.step == current.step { 0.0 } else { offer.gain }, ..offer };
            Action { retention, ..current }.or(gain - ROUNDING * values[node].abs(), offer)
        };
        let mut better: Vec<_> = self.actions[level].iter().zip(offers).enumerate().map(best).collect();
        // A barrier that overshoots downwards ruins its level, and the cross term turns that trench in the value into
        // nonsense on both sides. So of the nodes that would start to pay, the lower half must wait for another round.
        let starts =
            |&node: &usize| self.actions[level][node].step == Move::Wait && better[node].step != Move::Wait;
        let starting: Vec<_> = (1..last).filter(starts).collect();
        starting[..starting.len() / 2].iter().for_each(|&node| better[node].step = Move::Wait);
        better
    }

    /// The best retention at a node, and what waiting with it would add to the value.
    fn best_waiting(
        &self,
        place @ (level, node): (usize, usize),
        current: Action,
        slopes: &[f64],
    ) -> (f64, f64) {
        if current.step == Move::Wait && !self.model.has_reinsurance {
            return (1.0, 0.0);
        }
        let attempt = |retention: f64| {
            let terms = self.terms(place, retention);
            let (residual, diagonal) = terms.fold((0.0, 0.0), |(residual, diagonal), (at, weight)| {
                (residual + weight * self.value(at), if at == place { diagonal - weight } else { diagonal })
            });
            (retention, residual, diagonal)
        };
        let mut best = attempt(current.retention);
        if self.model.has_reinsurance {
            let (below, above) = (self.nodes.width(node - 1), self.nodes.width(node));
            let slope = (slopes[node - 1] * above + slopes[node] * below) / (below + above);
            let bend =
                2.0 * (slopes[node] - slopes[node - 1]) / (below + above) * self.volatilities[level].powi(2);
            let cross = self.cross_terms(place, 1.0, self.stencil(place, current.retention));
            let cross: f64 = cross.map(|(at, weight)| weight * self.value(at)).sum();
            for other in [grid::best_retention(self.model.drift * slope + cross, bend), 1.0].map(attempt) {
                best = if other.1 > best.1 { other } else { best };
            }
        }
        (best.0, best.1 / best.2)
    }

    fn value(&self, (level, node): (usize, usize)) -> f64 {
        self.values[level * self.nodes.at.len() + node]
    }

    /// The differences along the surplus.
    fn stencil(&self, (level, node): (usize, usize), retention: f64) -> Stencil {
        let drift = retention * self.model.drift + self.model.interest * self.nodes.at[node];
        let variance = (retention * self.volatilities[level]).powi(2);
        Stencil::new(variance, drift, self.nodes.width(node - 1), self.nodes.width(node))
    }

    /// The generator less the discount, at a node that waits.
    fn terms(&self, place @ (level, node): (usize, usize), retention: f64) -> impl Iterator<Item = Term> {
        let stencil = self.stencil(place, retention);
        let (up, down) = (stencil.rise / self.nodes.width(node), stencil.fall / self.nodes.width(node - 1));
        let along =
            [((level, node + 1), up), ((level, node - 1), down), (place, -up - down - self.model.discount)];
        let across = self.generators[level].into_iter().enumerate().filter(|&(_, weight)| weight != 0.0);
        let across = across.map(move |(offset, weight)| ((level + offset - 2, node), weight));
        along.into_iter().chain(across).chain(self.cross_terms(place, retention, stencil))
    }

    /// r·a·σ·κ·V_xz, where V_x blends the slopes above and below as the `stencil` does. A central V_x would see the
    /// cliff at ruin from a node that cannot fall down it.
    fn cross_terms(
        &self,
        (level, node): (usize, usize),
        retention: f64,
        stencil: Stencil,
    ) -> impl Iterator<Item = Term> {
        let terms = (self.couplings[level] != 0.0).then(|| {
            let weight = retention * self.couplings[level] / (stencil.rise + stencil.fall);
            let up = weight * stencil.rise / self.nodes.width(node);
            let down = weight * stencil.fall / self.nodes.width(node - 1);
            let slope = |level, sign: f64| {
                [
                    ((level, node + 1), sign * up),
                    ((level, node), sign * (down - up)),
                    ((level, node - 1), -sign * down),
                ]
            };
            [slope(level + 1, 1.0), slope(level - 1, -1.0)]
        });
        terms.into_iter().flatten().flatten()
    }
}
