//! The value of a policy.
//!
//! Claims and payments only lead down, so a node's equation reaches no higher than the next node. One sweep upwards
//! therefore gives each value in terms of the next, and one sweep down gives them all. The sweeps work with slopes and
//! with sums of positive terms, so that fine grids lose no digits to cancellation.

use qmc_core::simd::{self, dot};

use super::Line;
use crate::dividends::grid::Move;

/// Vᵢ = (1 − leak)·Vᵢ₊₁ + gain.
#[derive(Debug, Clone, Copy)]
struct Link {
    leak: f64,
    gain: f64,
}

/// scale·V − offset, where V is the value at the node that the sweep has reached.
#[derive(Debug, Clone, Copy)]
struct Affine {
    scale: f64,
    offset: f64,
}

/// What the sweep upwards has found so far.
struct Sweep {
    links: Vec<Link>,
    /// The slope of each cell below, as the two parts of an [`Affine`]. Those out of a claim's reach go stale.
    scales: Vec<f64>,
    offsets: Vec<f64>,
    /// The value at node 0.
    bottom: Affine,
    weights: Vec<f64>,
}

impl Link {
    fn known(value: f64) -> Self {
        Self { leak: 1.0, gain: value }
    }
}

impl Line<'_> {
    /// Sets the values and the slopes.
    pub(super) fn solve_policy(&mut self) {
        let links = self.sweep_up();
        let last = self.nodes.last();
        self.values.resize(last + 1, 0.0);
        self.slopes.resize(last, 0.0);
        self.values[last] = links[last].gain;
        for (cell, &Link { leak, gain }) in links[..last].iter().enumerate().rev() {
            let above = self.values[cell + 1];
            self.values[cell] = (1.0 - leak) * above + gain;
            self.slopes[cell] = match self.is_paid_across(cell) {
                true => self.model.after_tax(),
                false => (leak * above - gain) / self.nodes.width(cell),
            };
        }
    }

    /// Whether the nodes at the two ends of a cell differ only in that the upper one pays more.
    fn is_paid_across(&self, cell: usize) -> bool {
        match self.actions[cell + 1].step {
            Move::Wait | Move::Hold => false,
            Move::Slide => true,
            step @ (Move::Lump(_) | Move::WindUp) => step == self.actions[cell].step,
        }
    }

    fn sweep_up(&self) -> Vec<Link> {
        let (model, at) = (self.model, &self.nodes.at);
        let mut sweep = Sweep::new(at.len());
        for (node, action) in self.actions.iter().enumerate() {
            let lump_to = |target: usize| model.after_tax() * (at[node] - at[target]);
            let link = match action.step {
                _ if node == 0 && model.volatility > 0.0 => Link::known(0.0),
                Move::Wait | Move::Hold => self.waiting_link(node, &mut sweep),
                Move::WindUp => Link::known(lump_to(0) - model.fixed_cost),
                Move::Lump(target) if !self.is_paid_across(node - 1) => {
                    sweep.paying_link(target, lump_to(target) - model.fixed_cost)
                }
                Move::Slide | Move::Lump(_) => sweep.paying_link(node - 1, lump_to(node - 1)),
            };
            let lowest = self.claims.map_or(node, |claims| claims.lowest_cell(&at[..node], at[node], 1.0));
            sweep.advance(link, self.widths(node).1, lowest);
        }
        sweep.links
    }

    fn waiting_link(&self, node: usize, sweep: &mut Sweep) -> Link {
        let action = self.actions[node];
        let row = self.row(node, action);
        let (mut rise, mut outflow) = (row.rise, Affine { scale: row.discount, offset: row.income });
        let mut add = |scale: f64, offset: f64| {
            outflow = Affine { scale: outflow.scale + scale, offset: outflow.offset + offset };
        };
        if node > 0 {
            add(row.fall * sweep.scales[node - 1], row.fall * sweep.offsets[node - 1]);
        }
        if let Some(claims) = self.claims {
            let cells = self.cells_below(node, row);
            let lowest = claims.weigh(cells, row.point, action.retention, &mut sweep.weights);
            if cells.len() > node {
                rise -= sweep.weights.pop().unwrap_or(0.0);
            }
            add(dot(&sweep.weights, &sweep.scales[lowest..]), dot(&sweep.weights, &sweep.offsets[lowest..]));
            let overshoot = self.overshoot(node, row);
            add(overshoot * sweep.bottom.scale, overshoot * sweep.bottom.offset);
        }
        let upwards = if rise > 0.0 { rise / self.nodes.width(node) } else { 0.0 };
        Link {
            leak: outflow.scale / (upwards + outflow.scale),
            gain: outflow.offset / (upwards + outflow.scale),
        }
    }
}

impl Sweep {
    fn new(nodes: usize) -> Self {
        Self {
            links: Vec::with_capacity(nodes),
            scales: Vec::with_capacity(nodes),
            offsets: Vec::with_capacity(nodes),
            bottom: Affine { scale: 1.0, offset: 0.0 },
            weights: Vec::new(),
        }
    }

    /// The link of a node whose value exceeds that at `target` by the `reward`.
    fn paying_link(&self, target: usize, reward: f64) -> Link {
        let descend = |Affine { scale, offset }, link: &Link| Affine {
            scale: scale + link.leak * (1.0 - scale),
            offset: (1.0 - link.leak) * offset + link.gain,
        };
        let excess = self.links[target..].iter().rev().fold(Affine { scale: 0.0, offset: 0.0 }, descend);
        Link::known((reward + excess.offset) / excess.scale)
    }

    /// Moves up across a cell of this `width`, and restates the slopes from the `lowest` cell on.
    fn advance(&mut self, link @ Link { leak, gain }: Link, width: f64, lowest: usize) {
        if lowest < self.scales.len() {
            simd::dispatch(
                #[inline(always)]
                || {
                    for (scale, offset) in self.scales[lowest..].iter_mut().zip(&mut self.offsets[lowest..]) {
                        *offset -= *scale * gain;
                        *scale *= 1.0 - leak;
                    }
                },
            );
        }
        let Affine { scale, offset } = self.bottom;
        self.bottom = Affine { scale: scale * (1.0 - leak), offset: offset - scale * gain };
        self.scales.push(leak / width);
        self.offsets.push(gain / width);
        self.links.push(link);
    }
}
