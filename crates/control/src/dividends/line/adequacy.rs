//! The faults of a grid that comparing it with a coarser one would not show.

use super::{Claims, Line};
use crate::dividends::grid::{self, Move};

impl Line<'_> {
    /// Whether the cells are small enough to feel the variance of the claims, if that matters. Much larger cells would
    /// all lose it alike, and so look converged.
    pub(super) fn resolves_claims(&self) -> bool {
        let Some(claims) = self.claims else { return true };
        let (mean, boundary) = (claims.size.mean(), self.highest_start());
        let surplus =
            if self.model.pays_at_a_rate() { boundary.max(grid::first_guess(self.model)) } else { boundary };
        let other_terms = self.model.volatility.powi(2) + self.model.drift.abs() * surplus;
        self.nodes.width(self.nodes.cell_of(surplus)) <= 2.0 * mean
            || claims.rate * mean * mean <= 0.1 * self.tolerance * other_terms
    }

    /// What it may cost, as a share of the value, that each boundary is on a node. The same node can be the nearest on
    /// several grids in a row.
    ///
    /// That is V″·h²/8, with the curvature on the side that waits. Distress adds 2qV/σ² to it, which the nodes may not
    /// feel if the boundary is within a cell of its level.
    pub(super) fn boundary_error(&self) -> f64 {
        let (model, at) = (self.model, &self.nodes.at);
        let waits = |node: usize| self.actions[node].step == Move::Wait;
        let cost = |node: usize| {
            let width = self.nodes.width(node - 1).max(self.nodes.width(node));
            let felt = (self.slopes[node] - self.slopes[node - 1]).abs() * width / self.values[node];
            let is_near =
                |level: f64| model.volatility > 0.0 && (at[node - 1]..=at[node + 1]).contains(&level);
            let hazard = model
                .distress
                .filter(|distress| is_near(distress.level))
                .map_or(0.0, |distress| distress.rate);
            let unfelt =
                2.0 * hazard * width * width / (model.volatility.powi(2) + self.premium.abs() * width);
            (felt + unfelt) / 8.0
        };
        let beside_boundary = |&node: &usize| waits(node) && waits(node - 1) != waits(node + 1);
        (3..self.nodes.last()).filter(beside_boundary).map(cost).fold(0.0, f64::max)
    }

    /// Whether paying is right at every surplus from this one on, given that it is in the last region.
    ///
    /// There V is a line of slope k. Waiting would earn k·(μ + ρx) and cost c·V. A claim costs less than that line says
    /// where it is more than the surplus, or lands below the region, where V may lie above the line.
    pub(super) fn pays_for_ever_from(&self, surplus: f64, boundary: f64) -> bool {
        let (model, after_tax) = (self.model, self.model.after_tax());
        let goodwill = |node: usize| self.values[node] - after_tax * self.nodes.at[node];
        let line = goodwill(self.nodes.last());
        let bulge = (0..self.values.len()).map(goodwill).fold(0.0, f64::max) - line;
        let relief = |claims: &Claims<'_>| {
            claims.rate
                * (after_tax * claims.size.stop_loss(surplus)
                    + bulge * claims.size.survival(surplus - boundary))
        };
        let earned =
            after_tax * (model.drift.max(0.0) + model.interest * surplus) + self.claims.map_or(0.0, relief);
        model.discount * (line + after_tax * surplus) >= earned
    }
}
