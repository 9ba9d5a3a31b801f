//! What the nodes along one line of surpluses do.

use super::Nodes;
use crate::dividends::{DividendModel, Problem};

/// The policy at a node. A node that pays still keeps the controls with which it would wait.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Action {
    pub(crate) step: Move,
    pub(crate) retention: f64,
    pub(crate) rate: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Move {
    /// Lets the surplus run.
    Wait,
    /// Without volatility: stays just here, and pays the premium out as it comes.
    Hold,
    /// Pays down to the node below, at no fixed cost.
    Slide,
    /// Pays one lump, down to this node.
    Lump(usize),
    WindUp,
}

/// The best payment from a node, and what it would add to the value there beyond rounding.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Offer {
    pub(crate) step: Move,
    pub(crate) gain: f64,
}

impl Action {
    pub(crate) fn pays(self, model: &DividendModel) -> bool {
        self.step != Move::Wait || Some(self.rate) == model.max_rate
    }

    /// The better of the `offer` and of waiting with these controls, which would add `gain` to the value. The move
    /// changes only for a true gain.
    pub(crate) fn or(self, gain: f64, offer: Offer) -> Self {
        let step = if offer.gain > gain.max(0.0) {
            offer.step
        } else if gain > 0.0 {
            Move::Wait
        } else {
            self.step
        };
        Self { step, ..self }
    }
}

/// A first policy: to wait, with plausible controls, but for the payment that is forced at the last node.
pub(crate) fn waiting_everywhere(model: &DividendModel, nodes: &Nodes) -> Vec<Action> {
    // Were the claims a diffusion, the firm would keep all its business from this surplus on.
    let keeps_all = (model.rough_variance() / model.drift.abs()).min(0.5 * model.perpetuity());
    let spending = model.utility_power().map_or(0.0, |_| model.discount);
    let action = |&surplus: &f64| Action {
        step: Move::Wait,
        retention: if model.has_reinsurance { (surplus / keeps_all).min(1.0) } else { 1.0 },
        rate: spending * surplus,
    };
    let mut actions: Vec<_> = nodes.at.iter().map(action).collect();
    if !model.pays_at_a_rate() {
        actions[nodes.last()].step = payment_to(model, 0);
    }
    actions
}

/// The same policy on [halved](Nodes::halved) cells. A new node pays if both its neighbours do.
pub(crate) fn halved(model: &DividendModel, actions: &[Action]) -> Vec<Action> {
    let kept = |action: Action| match action.step {
        Move::Lump(target) => Action { step: Move::Lump(2 * target), ..action },
        _ => action,
    };
    let between = |lower: Action, upper: Action| {
        let step =
            if lower.step == Move::Wait || upper.step == Move::Hold { Move::Wait } else { kept(upper).step };
        // Where the retention leaps from one peak to another, what lies between may be far worse than both. Near ruin
        // it is proportional to the surplus, and so is even in its cube root.
        let [low, high] = [lower, upper].map(|action| action.retention.cbrt());
        if low > 0.0 && !(0.9..2.2).contains(&(high / low)) {
            return Action { step, ..upper };
        }
        let rate = if model.max_rate.is_some() { upper.rate } else { lower.rate.midpoint(upper.rate) };
        Action { step, retention: low.midpoint(high).powi(3), rate }
    };
    let finer = actions.windows(2).flat_map(|pair| [kept(pair[0]), between(pair[0], pair[1])]);
    finer.chain(actions.last().copied().map(kept)).collect()
}

/// The offer at each node, from the values and the slope of each cell. Node 0 has nothing to pay.
pub(crate) fn offers(model: &DividendModel, nodes: &Nodes, values: &[f64], slopes: &[f64]) -> Vec<Offer> {
    const ROUNDING: f64 = 16.0 * f64::EPSILON;
    let after_tax = model.after_tax();
    // What the firm is worth beyond its surplus. A lump aims at the node where that is greatest.
    let goodwill = |node: usize| values[node] - after_tax * nodes.at[node];
    let mut target = 0;
    let offer = |node: usize| {
        if goodwill(node - 1) > goodwill(target) + ROUNDING * values[node] {
            target = node - 1;
        }
        let step = payment_to(model, target);
        let gain = match step {
            Move::Slide => (after_tax * (1.0 - ROUNDING) - slopes[node - 1]) * nodes.width(node - 1),
            Move::WindUp => -model.fixed_cost - goodwill(node) - ROUNDING * values[node].abs(),
            _ => goodwill(target) - model.fixed_cost - goodwill(node) - ROUNDING * values[node].abs(),
        };
        Offer { step, gain }
    };
    [Offer { step: Move::Wait, gain: 0.0 }].into_iter().chain((1..nodes.at.len()).map(offer)).collect()
}

fn payment_to(model: &DividendModel, target: usize) -> Move {
    if model.problem == Problem::Stopping {
        Move::WindUp
    } else if model.fixed_cost > 0.0 {
        Move::Lump(target)
    } else {
        Move::Slide
    }
}
