//! The unknowns of V and U, and the rows of the two integral operators on them.

use qmc_core::equations::Panels;
use qmc_core::quadrature::{self, Rule};

use super::domain::{Closure, End};
use super::kernel::Kernel;
use super::model::Model;
use crate::Error;

/// Rounding may move a jump by this share of its place.
const SLACK: f64 = 2e-12;

/// A place at which an equation is asked to hold.
#[derive(Debug, Clone, Copy)]
pub(super) struct Node {
    pub(super) place: f64,
    /// The place, moved a little into its panel. This decides on which side of a jump an atom lands.
    pub(super) probe: f64,
}

impl Node {
    /// The probability that a claim ruins this surplus.
    pub(super) fn ruin_probability(self, claims: &Kernel<'_>) -> f64 {
        let is_at_atom = claims.atoms_up_to(self.place) != claims.atoms_up_to(self.probe);
        claims.law.survival(if is_at_atom { self.probe } else { self.place })
    }
}

/// Discount factors for `LANES` real or imaginary parts at once.
pub(super) struct Discounts<F> {
    /// Their values after a time.
    pub(super) factors: F,
    /// The longest time on which a Gauss rule can follow them.
    pub(super) step: f64,
    /// The time from which on they are negligible.
    pub(super) cutoff: f64,
}

/// Piecewise polynomials for V and U. Each has one more unknown, the last, for its value at the end and above.
#[derive(Clone)]
pub(super) struct Grid<'a> {
    pub(super) model: &'a Model<'a>,
    pub(super) end: End,
    /// For V, the value just after a claim.
    pub(super) after: Panels,
    /// For U, the value just before one.
    pub(super) before: Panels,
    pub(super) rule: Rule,
}

impl<'a> Grid<'a> {
    pub(super) fn new(model: &'a Model<'a>, end: End, edges: &[f64], degree: usize) -> Result<Self, Error> {
        let panels = Panels::new(edges.iter().copied(), degree)?;
        let (after, before) = (panels.clone().with_jumps(model.has_jumps()), panels.with_jumps(true));
        Ok(Self { model, end, after, before, rule: Rule::legendre((degree + 2).clamp(9, 15))? })
    }

    /// The nodes of `after` or `before`, with the end last.
    pub(super) fn nodes(&self, panels: &Panels) -> Vec<Node> {
        let mut nodes: Vec<Node> =
            panels.nodes().into_iter().map(|place| Node { place, probe: place }).collect();
        nodes[0].place = 0.0;
        for panel in panels.iter() {
            let slack = self.slack(panel.high()).min(1e-3 * (panel.high() - panel.low()));
            let unknowns = panel.unknowns();
            let last = &mut nodes[unknowns.end - 1];
            // A surplus just below a smoothed barrier never gets there.
            last.place = last.place.min(self.end.place.next_down());
            last.probe = last.place - slack;
            nodes[unknowns.start..unknowns.end - 1]
                .iter_mut()
                .for_each(|node| node.probe = node.place + slack);
        }
        nodes.push(Node { place: self.end.place, probe: self.end.place + self.slack(self.end.place) });
        nodes
    }

    fn slack(&self, place: f64) -> f64 {
        SLACK * place.max(self.model.claims.size.min(self.end.place))
    }

    /// V at a surplus, from its unknowns. At a jump it is the limit from the right.
    pub(super) fn interpolate(&self, values: &[f64], surplus: f64) -> f64 {
        let slack = if self.model.has_jumps() { self.slack(surplus) } else { 0.0 };
        match self.after.locate(surplus + slack).filter(|_| surplus < self.end.place) {
            Some(panel) => {
                let basis = panel.basis(surplus.max(panel.low()));
                basis.values().iter().zip(&values[basis.unknowns()]).map(|(basis, value)| basis * value).sum()
            }
            None => values[values.len() - 1],
        }
    }

    /// A row of A: adds E[factors(W)·ℓⱼ(φ(W, x))] to entry j, over the unknowns of U.
    pub(super) fn wait_row<const LANES: usize>(
        &self,
        node: Node,
        discounts: &Discounts<impl Fn(f64) -> [f64; LANES]>,
        row: &mut [[f64; LANES]],
    ) {
        let (flow, waits, top) = (&self.model.flow, &self.model.waits, row.len() - 1);
        let mut add = |first: usize, basis: &[f64], time: f64, weight: f64| {
            let factors = (discounts.factors)(time).map(|factor| weight * factor);
            for (entry, basis) in row[first..].iter_mut().zip(basis) {
                entry.iter_mut().zip(&factors).for_each(|(entry, factor)| *entry += basis * factor);
            }
        };
        let (mut start, last) = (0.0, discounts.cutoff.min(waits.reach()));
        for (panel, low, high) in self.before.cut(node.place, self.end.place) {
            let finish = flow.time(node.place, high).min(last);
            waits.integrate((start, finish), discounts.step, &self.rule, |time, weight| {
                let basis = panel.basis(flow.after(node.place, time).clamp(low, high));
                add(basis.unknowns().start, basis.values(), time, weight);
            });
            start = finish.max(start);
            if start >= last {
                break;
            }
        }
        if discounts.cutoff.is_finite() {
            waits.integrate((start, last), discounts.step, &self.rule, |time, weight| {
                add(top, &[1.0], time, weight);
            });
        } else {
            add(top, &[1.0], 0.0, waits.mass(start, f64::INFINITY));
        }
        let is_smoothed = flow.time(0.0, self.end.place).is_infinite();
        for atom in waits.law.atoms() {
            let mut probe = flow.after(node.probe, atom.value);
            if is_smoothed && node.place < self.end.place {
                probe = probe.min(self.end.place.next_down());
            }
            match self.before.locate(probe).filter(|_| probe < self.end.place) {
                Some(panel) => {
                    let basis =
                        panel.basis(flow.after(node.place, atom.value).clamp(panel.low(), panel.high()));
                    add(basis.unknowns().start, basis.values(), atom.value, atom.probability);
                }
                None => add(top, &[1.0], atom.value, atom.probability),
            }
        }
    }

    /// A row of B: adds E[ℓⱼ(z − Y); Y ≤ z] to entry j, over the unknowns of V.
    pub(super) fn claim_row(&self, node: Node, row: &mut [f64]) {
        let (claims, place) = (&self.model.claims, node.place);
        for (panel, low, high) in self.after.cut(place - claims.reach(), place) {
            claims.integrate((place - high, place - low), f64::INFINITY, &self.rule, |claim, weight| {
                panel.basis((place - claim).clamp(low, high)).add_to(weight, row);
            });
        }
        for atom in &claims.law.atoms()[..claims.atoms_up_to(node.probe)] {
            let probe = node.probe - atom.value;
            match self.after.locate(probe).filter(|_| probe < self.end.place) {
                Some(panel) => {
                    let left = (place - atom.value).clamp(panel.low(), panel.high());
                    panel.basis(left).add_to(atom.probability, row);
                }
                None => row[row.len() - 1] += atom.probability,
            }
        }
    }

    /// Sets the last row of B and the last ω to what the closure says of U at the end, and returns 1 less that row's sum.
    pub(super) fn close(&self, ruin: f64, row: &mut [f64], penalty: &mut f64) -> Result<f64, Error> {
        let (model, place) = (self.model, self.end.place);
        match self.end.closure {
            Closure::Barrier => Ok(ruin),
            Closure::Safety => {
                row.fill(0.0);
                *penalty = 0.0;
                Ok(1.0)
            }
            Closure::Balance { income } => {
                row.fill(0.0);
                let law = model.claims.law;
                let atoms = law.atoms().iter().map(|atom| atom.value);
                let mut cuts: Vec<f64> = model.claims.cuts().chain(atoms).collect();
                cuts.sort_by(f64::total_cmp);
                for (panel, low, high) in self.after.cut(0.0, place) {
                    for (from, to) in quadrature::cut(place - high, place - low, &cuts) {
                        for (claim, weight) in self.rule.on(from, to) {
                            panel.basis(place - claim).add_to(weight * law.survival(claim) / income, row);
                        }
                    }
                }
                *penalty = model.penalty.beyond(model, place, income)?.value / income;
                Ok(1.0 - law.limited_mean(place) / income)
            }
        }
    }
}
