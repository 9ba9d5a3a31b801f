//! The best retention at each node, given the values.
//!
//! The cost has several local minima, and jumps where a claim just ruins. So those places and the
//! neighbours' choices are always tried, the whole range is scanned where the mesh is coarse, and the best of them is then
//! improved. Free retentions lie on a ladder, so that their penalties can be remembered.

use rayon::prelude::*;

use super::Treaty;
use super::chain::Equation;
use super::problem::{Problem, Terms};
use crate::Error;

/// The logarithm of the ratio of two rungs.
pub(super) const RUNG: f64 = 0.004;
/// The nodes next to 0 that are scanned on every mesh, as the policy can change there on any scale.
const SCANNED: usize = 12;
/// On finer meshes, only one node in so many tries the extremes, since ceding nothing makes the longest sums.
pub(super) const SPARSE: usize = 16;
/// The atoms on each side of the present retention's ruinous claim whose jumps are tried.
const ATOMS: usize = 6;

/// A node's policy, and the terms of the retentions that it has tried.
pub(super) struct Node {
    pub(super) terms: Terms,
    known: Vec<Terms>,
}

impl Node {
    pub(super) fn new(
        problem: &Problem<'_>,
        cell: [f64; 2],
        retention: f64,
        may_cede: bool,
    ) -> Result<Self, Error> {
        let terms = problem.terms(cell, retention)?;
        let terms = if may_cede && terms.penalty.is_infinite() { problem.terms(cell, 0.0)? } else { terms };
        Ok(Self { terms, known: Vec::new() })
    }

    /// The same node on a finer mesh.
    pub(super) fn inherited(&self) -> Self {
        let is_near = |known: &&Terms| (known.retention / self.terms.retention - 1.0).abs() < 0.1;
        Self { terms: self.terms, known: self.known.iter().filter(is_near).copied().collect() }
    }
}

/// Returns whether any node changed its retention.
pub(super) fn improve(equation: &Equation<'_>, nodes: &mut [Node]) -> Result<bool, Error> {
    let (policy, scan): (Vec<f64>, _) =
        (nodes.iter().map(|node| node.terms.retention).collect(), scan(equation.problem));
    let choose = |(index, node): (usize, &mut Node)| {
        let mut search = Search::new(equation, index, node);
        let is_scanned = index < SCANNED || equation.mesh.is_coarse();
        let neighbours = &policy[index.saturating_sub(1)..policy.len().min(index + 2)];
        let ends = [equation.problem.model.treaty.full_retention(), 0.0];
        let ends = if is_scanned || index.is_multiple_of(SPARSE) { &ends[..] } else { &[] };
        let others = ends.iter().chain(neighbours).chain(if is_scanned { &scan[..] } else { &[] });
        for retention in others.copied().chain(search.jumps()) {
            search.offer(retention)?;
        }
        search.climb()?;
        Ok(search.node.terms.retention != policy[index])
    };
    let changes: Vec<Result<bool, Error>> =
        nodes.par_iter_mut().enumerate().with_min_len(32).map(choose).collect();
    changes.into_iter().try_fold(false, |any, change| Ok(change? || any))
}

fn unit(problem: &Problem<'_>) -> f64 {
    if problem.model.treaty == Treaty::Proportional { 1.0 } else { problem.model.severity.mean() }
}

fn rung_of(problem: &Problem<'_>, retention: f64) -> f64 {
    ((retention / unit(problem)).ln() / (RUNG * least_stride(problem))).round() * least_stride(problem)
}

/// Under excess of loss, a step in the penalty is one in the cost too, and the best retention may be right at its edge.
fn least_stride(problem: &Problem<'_>) -> f64 {
    if problem.penalty.is_rough() && problem.model.treaty == Treaty::ExcessOfLoss { 1.0 / 64.0 } else { 1.0 }
}

fn on_rung(problem: &Problem<'_>, rung: f64) -> f64 {
    unit(problem) * (rung * RUNG).exp()
}

/// Some thirty retentions over the whole range.
fn scan(problem: &Problem<'_>) -> Vec<f64> {
    let claim = &problem.model.severity;
    let retentions: Vec<f64> = match problem.model.treaty {
        Treaty::Proportional => {
            (1..16).flat_map(|step| [f64::from(step) / 16.0, 0.6_f64.powi(step) / 12.0]).collect()
        }
        Treaty::ExcessOfLoss => {
            let (low, high) = (2e-3 * claim.mean(), claim.inverse_survival(1e-6 * claim.survival(0.0)));
            (0..32).map(|step| low * (high / low).powf(f64::from(step) / 32.0)).collect()
        }
    };
    retentions.into_iter().map(|retention| on_rung(problem, rung_of(problem, retention))).collect()
}

struct Search<'s, 'a> {
    equation: &'s Equation<'a>,
    index: usize,
    node: &'s mut Node,
    /// The cost of the node's retention, less what a rival must gain.
    to_beat: f64,
    tried: Vec<f64>,
}

impl<'s, 'a> Search<'s, 'a> {
    fn new(equation: &'s Equation<'a>, index: usize, node: &'s mut Node) -> Self {
        let tried = vec![node.terms.retention];
        let mut search = Self { equation, index, node, to_beat: 0.0, tried };
        search.to_beat = search.cost(&search.node.terms).1;
        search
    }

    /// The equation's left side, and the same less a margin for rounding.
    fn cost(&self, terms: &Terms) -> (f64, f64) {
        let (Equation { problem, values, .. }, node) = (self.equation, self.index);
        let value = values[node];
        if node == 0 && terms.premium < 0.0 {
            // Among ways to drift out at once, ceding everything stands for all.
            let cost = if terms.retention == 0.0 { problem.exit_cost - value } else { f64::INFINITY };
            return (cost, cost - 1e-10 * value);
        }
        let (up, down) = self.equation.drift(node, terms);
        let drift = up * (values[node + 1] - value) - down * (value - values[node.saturating_sub(1)]);
        let [scale, offset] = self.equation.claims(node, terms);
        let claims = terms.penalty - offset - (problem.discount + terms.ruin + scale) * value;
        (
            drift + claims,
            drift + claims - 1e-8 * (drift.abs() + claims.abs()) - 1e-14 * (up + down.abs()) * value.abs(),
        )
    }

    /// Takes this retention if it is better, and says whether it was.
    fn offer(&mut self, retention: f64) -> Result<bool, Error> {
        let (problem, model) = (self.equation.problem, self.equation.problem.model);
        let cedes_nothing = model.treaty == Treaty::ExcessOfLoss && retention >= model.severity.support().1;
        let retention =
            if cedes_nothing { f64::INFINITY } else { retention.min(model.treaty.full_retention()) };
        if self.tried.contains(&retention) {
            return Ok(false);
        }
        self.tried.push(retention);
        let terms = match self.node.known.iter().find(|known| known.retention == retention) {
            Some(known) => *known,
            None => *self.node.known.push_mut(problem.terms(self.equation.mesh.cell(self.index), retention)?),
        };
        let (cost, to_beat) = self.cost(&terms);
        let is_better = cost < self.to_beat || (self.to_beat.is_nan() && cost.is_finite());
        if is_better {
            (self.node.terms, self.to_beat) = (terms, to_beat);
        }
        Ok(is_better)
    }

    /// The retentions at which a likely claim just fails to ruin.
    fn jumps(&self) -> Vec<f64> {
        let (model, surplus) = (self.equation.problem.model, self.equation.mesh.nodes[self.index]);
        if model.treaty == Treaty::ExcessOfLoss {
            return vec![surplus];
        }
        let atoms = model.severity.atoms();
        let next = atoms.partition_point(|atom| atom.value * self.node.terms.retention <= surplus);
        let near = atoms[next.saturating_sub(ATOMS)..].iter().take(2 * ATOMS).map(|atom| atom.value);
        let claims =
            near.chain([model.severity.support().1]).filter(|claim| claim.is_finite() && *claim > surplus);
        claims.map(|claim| surplus / claim).collect()
    }

    /// Walks the ladder from the best retention, in strides that grow while they gain and shrink when they do not.
    fn climb(&mut self) -> Result<(), Error> {
        let problem = self.equation.problem;
        let mut rung = rung_of(problem, self.node.terms.retention);
        let (mut stride, mut direction) = (1.0, 1.0);
        while stride >= least_stride(problem) && (rung * RUNG).abs() < 25.0 {
            if self.offer(on_rung(problem, rung + direction * stride))? {
                (rung, stride) = (rung + direction * stride, 2.0 * stride);
            } else if self.offer(on_rung(problem, rung - direction * stride))? {
                (rung, direction) = (rung - direction * stride, -direction);
            } else {
                stride *= 0.5;
            }
        }
        Ok(())
    }
}
