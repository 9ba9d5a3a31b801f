//! From the actions at the nodes to a policy for every surplus.

use super::{Action, Move, Nodes};
use crate::dividends::policy::Schedule;
use crate::dividends::{DividendModel, DividendPolicy, PayRegion, Payment};

/// Regions that so few waiting nodes part are taken to be one, which rounding has split.
const NARROWEST_GAP: usize = 2;

/// The regions, and the retention of the nodes that wait. Each boundary is good to about half a cell.
pub(crate) fn policy(model: &DividendModel, nodes: &Nodes, actions: &[Action]) -> DividendPolicy {
    let mut retention = Vec::new();
    if model.has_reinsurance {
        let waiting = nodes.at.iter().zip(actions).skip(1).filter(|(_, action)| action.step == Move::Wait);
        retention.push((0.0, 0.0));
        retention.extend(waiting.map(|(&surplus, action)| (surplus, action.retention)));
    }
    let regions = runs(model, actions).into_iter().map(|run| region(model, nodes, actions, run)).collect();
    DividendPolicy { regions, retention: Schedule::thinned(&retention), ..DividendPolicy::default() }
}

/// Where the last region starts, or 0 if there is none.
pub(crate) fn highest_start(model: &DividendModel, nodes: &Nodes, actions: &[Action]) -> f64 {
    runs(model, actions).pop().map_or(0.0, |run| region(model, nodes, actions, run).start)
}

/// Whether the cells at all the boundaries are at most this share of the highest.
pub(crate) fn is_sharp(model: &DividendModel, nodes: &Nodes, actions: &[Action], share: f64) -> bool {
    let widest = share * highest_start(model, nodes, actions);
    let inner_ends =
        runs(model, actions).into_iter().flatten().filter(|node| (2..nodes.last()).contains(node));
    inner_ends.into_iter().all(|node| nodes.width(node) <= widest || widest == 0.0)
}

/// The first and last node of each region.
fn runs(model: &DividendModel, actions: &[Action]) -> Vec<[usize; 2]> {
    let mut runs: Vec<[usize; 2]> = Vec::new();
    for node in (0..actions.len()).filter(|&node| actions[node].pays(model)) {
        match runs.last_mut() {
            Some([_, last]) if node - *last <= NARROWEST_GAP + 1 => *last = node,
            _ => runs.push([node, node]),
        }
    }
    runs
}

fn region(model: &DividendModel, nodes: &Nodes, actions: &[Action], [first, last]: [usize; 2]) -> PayRegion {
    let middle = |cell: usize| nodes.at[cell].midpoint(nodes.at[cell + 1]);
    // A slide or a flow starts where the slope passes k, within a cell. A lump starts at the best of the nodes.
    let start = match actions[first].step {
        Move::Lump(_) | Move::Hold => nodes.at[first],
        _ if first <= 1 => 0.0,
        Move::WindUp => nodes.at[first],
        Move::Slide | Move::Wait => middle(first - 1),
    };
    let end = if last == nodes.last() {
        f64::INFINITY
    } else if model.max_rate.is_some() || model.volatility == 0.0 {
        middle(last)
    } else {
        nodes.at[last]
    };
    let payment = match actions[first].step {
        Move::Wait => Payment::AtRate(actions[first].rate),
        Move::Hold | Move::Slide => Payment::Excess,
        Move::Lump(target) => Payment::DownTo(nodes.at[target]),
        Move::WindUp => Payment::WindUp,
    };
    PayRegion { start, end, payment }
}
