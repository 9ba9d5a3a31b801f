//! The problem on one grid, as policy iteration sees it.

use qmc_core::Estimate;

use super::Claims;
use crate::Error;
use crate::dividends::grid::{
    self, Action, Extent, Frame, Move, Nodes, Request, Surface, Surfaces, Surveyed,
};
use crate::dividends::policy::Schedule;
use crate::dividends::{DividendModel, DividendPolicy};
use crate::iteration::{Scheme, movement};

const MAX_NODES: usize = 1 << 19;

/// The most pairs of nodes that claims may join, which bounds the work of a round.
const MAX_PAIRS: usize = 1 << 27;

/// The widest cell at a boundary, as a share of the highest. The boundary is good to half of that.
const SHARPNESS: f64 = 0.011;

/// The error allowed in a rate of consumption, which is judged beside the values.
const RATE_TOLERANCE: f64 = 0.01;

pub(super) struct Line<'a> {
    pub(super) model: &'a DividendModel,
    pub(super) claims: Option<&'a Claims<'a>>,
    pub(super) premium: f64,
    pub(super) tolerance: f64,
    pub(super) focus: f64,
    pub(super) nodes: Nodes,
    pub(super) actions: Vec<Action>,
    pub(super) values: Vec<f64>,
    /// The slope of the value across each cell.
    pub(super) slopes: Vec<f64>,
    probes: Vec<f64>,
    /// Beyond this surplus the controls are not to be trusted.
    pub(super) reach: f64,
    pub(super) coarser: Surfaces,
    rounds: usize,
    /// Whether the last improvement changed which nodes pay, or where to.
    have_regions_moved: bool,
}

impl<'a> Line<'a> {
    /// The coarsest grid in this frame.
    pub(super) fn new(
        request: Request<'a>,
        claims: Option<&'a Claims<'a>>,
        frame: Frame,
    ) -> Result<Self, Error> {
        let Request { model, tolerance, .. } = request;
        let nodes = Nodes::new(model, frame)?;
        Ok(Self {
            model,
            claims,
            premium: model.premium(),
            tolerance,
            focus: frame.focus,
            actions: grid::waiting_everywhere(model, &nodes),
            nodes,
            values: Vec::new(),
            slopes: Vec::new(),
            probes: Vec::new(),
            reach: f64::INFINITY,
            coarser: Surfaces::new(model),
            rounds: 0,
            have_regions_moved: false,
        })
    }

    pub(super) fn value(&self, surplus: f64) -> f64 {
        self.coarser.read(self.surface(), surplus)
    }

    pub(super) fn surfaces(&self) -> Surfaces {
        self.coarser.and(self.surface()).with_floor(self.boundary_error())
    }

    pub(super) fn policy(&self) -> DividendPolicy {
        let mut policy = grid::policy(self.model, &self.nodes, &self.actions);
        policy.retention.0.retain(|point| point.0 <= self.reach);
        if self.model.has_reinsurance && self.reach < self.nodes.end() {
            policy.retention.0.push((self.reach, self.actions[self.nodes.cell_of(self.reach)].retention));
        }
        // The grid's end bends the controls near it. The full rate alone is right however far out.
        let has_controls = self.model.has_reinsurance || self.model.utility_power().is_some();
        let solved_to = self.coarser.solved_to().filter(|_| has_controls);
        DividendPolicy { rate: self.consumption(), solved_to, ..policy }
    }

    pub(super) fn highest_start(&self) -> f64 {
        grid::highest_start(self.model, &self.nodes, &self.actions)
    }

    /// Whether the node is at 0, the distress level or an atom of the claims.
    pub(super) fn is_corner(&self, node: usize) -> bool {
        let surplus = self.nodes.at[node];
        let is_atom =
            |claims: &Claims<'_>| claims.size.atoms().binary_search_by(|atom| atom.value.total_cmp(&surplus));
        node == 0
            || self.model.distress.is_some_and(|distress| distress.level == surplus)
            || self.claims.is_some_and(|claims| is_atom(claims).is_ok())
    }

    /// Whether this round looks for other peaks of the retention at this node. From one that finds a better peak, it
    /// spreads to the neighbours.
    pub(super) fn is_scanning(&self, node: usize) -> bool {
        match self.nodes.split {
            1 => self.rounds % 4 == 1,
            split => self.rounds.is_multiple_of(6) && node.is_multiple_of(split / 2),
        }
    }

    fn surface(&self) -> Surface<'_> {
        Surface { nodes: &self.nodes, levels: &[], values: &self.values }
    }

    /// The rate of consumption, each at the point where its node's equation holds.
    fn consumption(&self) -> Schedule {
        if self.model.utility_power().is_none() {
            return Schedule::default();
        }
        let point = |node: usize| (self.row(node, self.actions[node]).point, self.actions[node].rate);
        let at_ruin = if self.model.has_reinsurance { 0.0 } else { self.actions[1].rate };
        let points = [(0.0, at_ruin)].into_iter().chain((1..=self.nodes.last()).map(point));
        let rising = points.scan(0.0, |highest: &mut f64, (surplus, rate)| {
            *highest = highest.max(surplus);
            Some((*highest, rate))
        });
        Schedule(rising.collect())
    }
}

impl Scheme for Line<'_> {
    fn evaluate(&mut self) -> Result<(), Error> {
        self.solve_policy();
        Ok(())
    }

    fn values(&self) -> &[f64] {
        &self.values
    }

    fn improve(&mut self) -> Result<bool, Error> {
        let better = self.best_actions();
        let pairs = || self.actions.iter().zip(&better);
        let has_moved =
            pairs().any(|(old, new)| old.step != new.step || old.pays(self.model) != new.pays(self.model));
        let has_changed = has_moved || pairs().any(|(old, new)| new.step == Move::Wait && old != new);
        (self.actions, self.have_regions_moved, self.rounds) = (better, has_moved, self.rounds + 1);
        Ok(has_changed)
    }

    /// The value is very flat in its boundaries, so they get every chance to move.
    fn has_settled(&self, earlier: &[f64]) -> bool {
        let enough = if self.have_regions_moved { 1e-13 } else { (1e-4 * self.tolerance).max(1e-13) };
        // Under reinsurance the first few nodes are slow to settle, and are never read.
        let first = if self.model.has_reinsurance { 3 * self.nodes.split } else { 0 };
        movement(&earlier[first..], &self.values[first..]) <= enough
    }

    fn max_rounds(&self) -> usize {
        200 + 4 * self.nodes.last() / self.nodes.split
    }

    fn refined(&self) -> Result<Option<Self>, Error> {
        let at = &self.nodes.at;
        let joined = |claims: &Claims<'_>| {
            (0..at.len()).map(|node| node - claims.lowest_cell(at, at[node], 1.0)).sum::<usize>()
        };
        // Under reinsurance each pair is weighed for several retentions, and with atoms for many.
        let passes = |claims: &Claims<'_>| match (self.model.has_reinsurance, claims.size.atoms()) {
            (false, _) => 1,
            (true, []) => 8,
            (true, _) => 24,
        };
        let pairs = self.claims.map_or(0, |claims| passes(claims) * joined(claims));
        if 2 * at.len() > MAX_NODES || 4 * pairs > MAX_PAIRS {
            return Ok(None);
        }
        Ok(Some(Self {
            nodes: self.nodes.halved(),
            actions: grid::halved(self.model, &self.actions),
            values: Vec::new(),
            slopes: Vec::new(),
            probes: self.probes.clone(),
            coarser: self.surfaces(),
            rounds: 0,
            ..*self
        }))
    }

    fn figures(&self) -> Result<Vec<f64>, Error> {
        let consumption = self.consumption();
        let rates = self
            .probes
            .iter()
            .filter(|&&surplus| surplus > 0.0)
            .filter_map(|&surplus| consumption.at(surplus));
        Ok(self.probes.iter().map(|&surplus| self.value(surplus)).chain(rates).collect())
    }

    fn error(&self, figures: &[Estimate]) -> f64 {
        let (values, rates) = figures.split_at(self.probes.len());
        // A rate that is a speck beside the drift need not have digits of its own.
        let least_rate = 1e-9 * self.model.drift.abs();
        let rate_error = rates.iter().map(|rate| rate.error / rate.value.max(least_rate)).fold(0.0, f64::max);
        grid::relative_error(values)
            .max(self.boundary_error())
            .max(rate_error * self.tolerance / RATE_TOLERANCE)
    }

    fn is_resolved(&self) -> bool {
        self.nodes.split >= 8
            && grid::is_sharp(self.model, &self.nodes, &self.actions, SHARPNESS)
            && self.resolves_claims()
    }
}

impl Surveyed for Line<'_> {
    fn extent(&self) -> Extent {
        let boundary = self.highest_start();
        let start = if boundary > 0.0 { 2.0 * boundary } else { self.focus };
        let short =
            |end: &f64| (!self.pays_for_ever_from(*end, boundary) && end.is_finite()).then_some(1.5 * end);
        Extent { boundary, end: std::iter::successors(Some(start), short).last().unwrap_or(start) }
    }

    fn with_probes(self, probes: Vec<f64>) -> Self {
        Self { probes, ..self }
    }
}
