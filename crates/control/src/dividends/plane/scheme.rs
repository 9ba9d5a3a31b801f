//! The problem on one grid of surpluses and volatilities, as policy iteration sees it.

use qmc_core::Estimate;

use super::Levels;
use crate::Error;
use crate::dividends::grid::{
    self, Action, Extent, Frame, Move, Nodes, Request, Surface, Surfaces, Surveyed,
};
use crate::dividends::{DividendModel, DividendPolicy};
use crate::iteration::{Scheme, movement};

/// The most multiplications in one solution of the equations, which is a second or so.
const MAX_WORK: usize = 1 << 31;

/// The widest cell at today's boundaries, as a share of the highest. The boundary is good to half of that.
const SHARPNESS: f64 = 0.04;

pub(super) struct Plane<'a> {
    pub(super) model: &'a DividendModel,
    tolerance: f64,
    pub(super) nodes: Nodes,
    pub(super) levels: Levels,
    /// For each level: the volatility, the [generator](Levels::generator), the [coupling](Levels::coupling), and the
    /// action at each node.
    pub(super) volatilities: Vec<f64>,
    pub(super) generators: Vec<[f64; 5]>,
    pub(super) couplings: Vec<f64>,
    pub(super) actions: Vec<Vec<Action>>,
    /// Level by level.
    pub(super) values: Vec<f64>,
    probes: Vec<f64>,
    coarser: Surfaces,
    rounds: i32,
}

impl<'a> Plane<'a> {
    /// The coarsest grid in this frame.
    pub(super) fn new(request: Request<'a>, levels: Levels, frame: Frame) -> Result<Self, Error> {
        let nodes = Nodes::new(request.model, frame)?;
        let actions = vec![grid::waiting_everywhere(request.model, &nodes); levels.at.len()];
        Ok(Self::on(request.model, request.tolerance, nodes, levels, actions))
    }

    fn on(
        model: &'a DividendModel,
        tolerance: f64,
        nodes: Nodes,
        levels: Levels,
        actions: Vec<Vec<Action>>,
    ) -> Self {
        Self {
            model,
            tolerance,
            nodes,
            volatilities: levels.at.iter().map(|level| level.exp()).collect(),
            generators: (0..levels.at.len()).map(|level| levels.generator(level)).collect(),
            couplings: (0..levels.at.len()).map(|level| levels.coupling(model, level)).collect(),
            levels,
            actions,
            values: Vec::new(),
            probes: Vec::new(),
            coarser: Surfaces::new(model),
            rounds: 0,
        }
    }

    pub(super) fn surfaces(&self) -> Surfaces {
        self.coarser.and(self.surface())
    }

    pub(super) fn policy(&self) -> DividendPolicy {
        let at_level = |level: usize| grid::policy(self.model, &self.nodes, &self.actions[level]);
        let cases =
            self.volatilities.iter().enumerate().map(|(level, &volatility)| (volatility, at_level(level)));
        DividendPolicy { by_volatility: cases.collect(), ..at_level(self.levels.today) }
    }

    fn surface(&self) -> Surface<'_> {
        Surface { nodes: &self.nodes, levels: &self.levels.at, values: &self.values }
    }
}

impl Scheme for Plane<'_> {
    fn evaluate(&mut self) -> Result<(), Error> {
        self.values = self.solve_policy();
        Ok(())
    }

    fn values(&self) -> &[f64] {
        &self.values
    }

    fn improve(&mut self) -> Result<bool, Error> {
        let better: Vec<_> = (0..self.actions.len()).map(|level| self.best_actions(level)).collect();
        let mut pairs = self.actions.iter().flatten().zip(better.iter().flatten());
        let has_changed =
            pairs.any(|(old, new)| old.step != new.step || (new.step == Move::Wait && old != new));
        (self.actions, self.rounds) = (better, self.rounds + 1);
        Ok(has_changed)
    }

    /// The scheme is not quite monotone, so the policy may go round in a circle. As the rounds go by, one that is small
    /// beside the tolerance is let pass.
    fn has_settled(&self, earlier: &[f64]) -> bool {
        movement(earlier, &self.values) <= self.tolerance * (1e-5 * 1.25_f64.powi(self.rounds)).min(0.03)
    }

    fn max_rounds(&self) -> usize {
        if self.nodes.split == 1 { 100 + 4 * self.nodes.last() } else { 80 }
    }

    fn refined(&self) -> Result<Option<Self>, Error> {
        if 16 * self.nodes.at.len() * self.levels.at.len().pow(3) > MAX_WORK {
            return Ok(None);
        }
        // A new level copies the one above, since paying too late costs far less than paying too soon.
        let line = |level: usize| grid::halved(self.model, &self.actions[level.div_ceil(2)]);
        let levels = self.levels.halved();
        let actions = (0..levels.at.len()).map(line).collect();
        let finer = Self::on(self.model, self.tolerance, self.nodes.halved(), levels, actions);
        Ok(Some(Self { probes: self.probes.clone(), coarser: self.surfaces(), ..finer }))
    }

    fn figures(&self) -> Result<Vec<f64>, Error> {
        Ok(self.probes.iter().map(|&surplus| self.coarser.read(self.surface(), surplus)).collect())
    }

    fn error(&self, figures: &[Estimate]) -> f64 {
        grid::relative_error(figures)
    }

    fn is_resolved(&self) -> bool {
        grid::is_sharp(self.model, &self.nodes, &self.actions[self.levels.today], SHARPNESS)
    }
}

impl Surveyed for Plane<'_> {
    fn extent(&self) -> Extent {
        let start = |level: usize| grid::highest_start(self.model, &self.nodes, &self.actions[level]);
        let highest = (0..self.actions.len()).map(start).fold(0.0, f64::max);
        Extent { boundary: start(self.levels.today).max(start(self.levels.typical())), end: 2.0 * highest }
    }

    fn with_probes(self, probes: Vec<f64>) -> Self {
        Self { probes, ..self }
    }
}
