//! The equation on one mesh, which for every policy is that of a Markov chain.
//!
//! With V linear between nodes, Dⱼ = Vⱼ₊₁ − Vⱼ, P the probability that the claim ruins and mⱼ the mean of P(r > xᵢ − y)
//! over the y of cell j, node i reads
//!
//! ```text
//! up·Dᵢ − down·Dᵢ₋₁ − (δ + P)·Vᵢ − Σⱼ (mⱼ − P)·Dⱼ + ω = 0        over j < i
//! ```
//!
//! The drift is upwind, so nothing is divided by the premium, and mⱼ is a difference of stop-loss transforms, so no
//! density is needed.

use qmc_core::Estimate;

use super::choice::{Node, SPARSE};
use super::descent::{Affine, Descent, Link};
use super::mesh::Mesh;
use super::problem::{Problem, Terms};
use crate::Error;
use crate::iteration::Scheme;

pub(super) const MOST_NODES: usize = 400_000;
/// The most cells in all the sums of one evaluation, with and without a search for retentions.
const MOST_TERMS: [usize; 2] = [400_000_000, 200_000_000];

/// A value below this share of that at 0 has an absolute tolerance, and not a relative one.
pub(super) const SMALL: f64 = 1e-4;

/// Seen from a surplus, the cells below this share of it are all at one distance, and add nothing but rounding.
const SPECK: f64 = 1e-6;

pub(super) struct Chain<'a> {
    pub(super) equation: Equation<'a>,
    /// All but the last.
    pub(super) nodes: Vec<Node>,
    /// Whether the retention is free.
    pub(super) may_cede: bool,
    /// The surpluses asked for, after a 0.
    pub(super) surpluses: &'a [f64],
    /// What is added to a value before its logarithm is taken.
    pub(super) floor: f64,
}

/// The mesh with the current values.
pub(super) struct Equation<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) mesh: Mesh,
    pub(super) values: Vec<f64>,
    descent: Descent,
}

impl Equation<'_> {
    /// The surplus below which mⱼ = P.
    fn lowest(&self, node: usize, retention: f64) -> f64 {
        let ((share, cap), surplus) =
            (self.problem.model.treaty.share_and_cap(retention), self.mesh.nodes[node]);
        let longest = if share > 0.0 { share * cap.min(self.problem.reach) } else { 0.0 };
        (surplus - longest).max(SPECK * surplus)
    }

    /// Σⱼ (mⱼ − P)·Dⱼ, in the value at the node.
    pub(super) fn claims(&self, node: usize, terms: &Terms) -> Affine {
        let (share, cap) = self.problem.model.treaty.share_and_cap(terms.retention);
        let is_bounded = cap.is_finite() || self.problem.is_bounded;
        let (surplus, scale, cap) = (self.mesh.nodes[node], share.recip(), cap.min(self.problem.reach));
        let kernel = |landing: f64| {
            let claim = (surplus - landing) * scale;
            share * self.problem.stop_loss.at(if claim < cap { claim } else { cap })
        };
        // The kernel has a kink at the largest claim, so no block that holds it is worth trying.
        let lowest = self.lowest(node, terms.retention);
        let floor = if is_bounded { lowest } else { SPECK * surplus };
        self.descent.sum(&self.mesh, node, [floor, lowest], terms.ruin, kernel)
    }

    /// The rates `up` and `down`.
    ///
    /// Far out in a heavy tail, cells are much wider than most claims. Steps up by the premium and down by those claims
    /// would make a random walk that swamps a thin margin, so the two are set off against each other. Then `down` is
    /// negative, by less than the claims add to it.
    pub(super) fn drift(&self, node: usize, terms: &Terms) -> (f64, f64) {
        let Mesh { nodes, rates, inverse_widths, spacing, .. } = &self.mesh;
        if terms.premium < 0.0 {
            return (0.0, -terms.premium * rates[node - 1][1]);
        }
        if spacing.decay > 0.0 || node < 2 {
            return (terms.premium * rates[node][0], 0.0);
        }
        let (share, cap) = self.problem.model.treaty.share_and_cap(terms.retention);
        let beyond = |back: usize| {
            share * self.problem.stop_loss.at(((nodes[node] - nodes[node - back]) / share).min(cap))
        };
        let (whole, first, second) = (share * self.problem.stop_loss.at(0.0), beyond(1), beyond(2));
        let small = whole - first - (first - second) * inverse_widths[node - 2] / inverse_widths[node - 1];
        let offset = spacing.remoteness(nodes[node]) * small.clamp(0.0, terms.premium);
        ((terms.premium - offset) * rates[node][0], -offset * inverse_widths[node - 1])
    }
}

impl<'a> Chain<'a> {
    /// Starts from the retention that `retention` gives at each surplus.
    pub(super) fn new(
        problem: &'a Problem<'a>,
        mesh: Mesh,
        may_cede: bool,
        surpluses: &'a [f64],
        retention: impl Fn(usize) -> f64,
    ) -> Result<Self, Error> {
        let node = |index: usize| Node::new(problem, mesh.cell(index), retention(index), may_cede);
        let nodes = (0..mesh.cells()).map(node).collect::<Result<_, _>>()?;
        let equation = Equation { problem, mesh, values: Vec::new(), descent: Descent::default() };
        Ok(Self { equation, nodes, may_cede, surpluses, floor: f64::MIN_POSITIVE })
    }

    /// The logarithm of the value and the floor, by a cubic through the four nearest nodes.
    pub(super) fn logarithm(&self, surplus: f64) -> f64 {
        let Equation { mesh, values, .. } = &self.equation;
        let ln = |node: usize| (values[node].max(0.0) + self.floor).ln();
        let next = mesh.nodes.partition_point(|&node| node <= surplus);
        if next >= mesh.cells() {
            return self.floor.ln();
        }
        let first = next.saturating_sub(2).min(mesh.cells() - 4);
        crate::interpolate::cubic(&mesh.nodes[first..], |offset| ln(first + offset), surplus)
    }

    /// The value that has this logarithm.
    pub(super) fn value(&self, logarithm: f64) -> f64 {
        (logarithm.exp() - self.floor).max(0.0)
    }

    /// The values with their errors, from those of their logarithms.
    pub(super) fn extrapolated(&self, figures: &[Estimate]) -> Vec<Estimate> {
        let estimate =
            |ln: &Estimate| Estimate::new(self.value(ln.value), ln.value.exp() * ln.error.min(20.0).exp_m1());
        figures.iter().map(estimate).collect()
    }
}

impl Scheme for Chain<'_> {
    /// Node i reaches up to node i + 1 alone. So a sweep upwards finds each Vᵢ in terms of Vᵢ₊₁, and one downwards finds
    /// V. On the way each Dⱼ is aⱼ·Vᵢ + bⱼ with aⱼ ≥ 0, so that no pivot is a difference.
    fn evaluate(&mut self) -> Result<(), Error> {
        let equation = &mut self.equation;
        equation.descent = Descent::default();
        for (node, Node { terms, .. }) in self.nodes.iter().enumerate() {
            let (mut up, mut leak, mut source) = (0.0, 1.0, equation.problem.exit_cost);
            if node > 0 || terms.premium >= 0.0 {
                let (claims, rise) = (equation.claims(node, terms), equation.descent.rise_to(node));
                let down;
                (up, down) = equation.drift(node, terms);
                leak = equation.problem.discount + terms.ruin + claims[0] + down * rise[0];
                source = terms.penalty - claims[1] - down * rise[1];
            }
            let [keep, leak, gain] = [up, leak, source].map(|rate| rate / (up + leak));
            equation.descent.push(&equation.mesh, Link { keep, leak, gain });
        }
        equation.values = equation.descent.values();
        Ok(())
    }

    fn values(&self) -> &[f64] {
        &self.equation.values
    }

    fn improve(&mut self) -> Result<bool, Error> {
        if self.may_cede { super::choice::improve(&self.equation, &mut self.nodes) } else { Ok(false) }
    }

    fn has_settled(&self, earlier: &[f64]) -> bool {
        let values = self.values();
        earlier
            .iter()
            .zip(values)
            .all(|(earlier, value)| (value - earlier).abs() <= 3e-6 * (value + SMALL * values[0]))
    }

    fn max_rounds(&self) -> usize {
        if self.equation.mesh.is_coarse() { 200 + self.nodes.len().min(800) } else { 200 }
    }

    fn refined(&self) -> Result<Option<Self>, Error> {
        let Equation { problem, mesh, .. } = &self.equation;
        let full = problem.model.treaty.full_retention();
        let length = |node: usize, retention: f64| {
            let lowest = self.equation.lowest(node, retention);
            node + 1 - mesh.nodes[..=node].partition_point(|&surplus| surplus <= lowest)
        };
        let of_node =
            |(node, it): (usize, &Node)| length(node, it.terms.retention) + length(node, full) / (4 * SPARSE);
        let terms: usize = self.nodes.iter().enumerate().map(of_node).sum();
        if 2 * mesh.cells() > MOST_NODES || 4 * terms > MOST_TERMS[usize::from(self.may_cede)] {
            return Ok(None);
        }
        let is_even = |cell| {
            problem.model.severity.atoms().is_empty()
                && problem.penalty.step_within(mesh.cell(cell)).is_none()
        };
        let mesh = mesh.halved();
        let node = |index: usize| match &self.nodes[index / 2] {
            same if index.is_multiple_of(2) && is_even(index / 2) => Ok(same.inherited()),
            below => Node::new(problem, mesh.cell(index), below.terms.retention, self.may_cede),
        };
        let nodes = (0..mesh.cells()).map(node).collect::<Result<_, _>>()?;
        Ok(Some(Self {
            equation: Equation { problem, mesh, values: Vec::new(), descent: Descent::default() },
            nodes,
            ..*self
        }))
    }

    fn figures(&self) -> Result<Vec<f64>, Error> {
        Ok(self.surpluses.iter().map(|&surplus| self.logarithm(surplus)).collect())
    }

    fn error(&self, figures: &[Estimate]) -> f64 {
        worst_share(&self.extrapolated(figures))
    }
}

/// The greatest relative error of values of which the first is at 0.
pub(super) fn worst_share(values: &[Estimate]) -> f64 {
    let share = |found: &Estimate| found.error / (found.value + SMALL * values[0].value).max(1e-290);
    values.iter().map(share).fold(0.0, f64::max)
}
