//! One program: its scaling, the choice of solver, and the check of its certificate.

use super::tensor::Shape;
use super::{Relation, generation, paths};
use crate::{Checkerboard, Error, Interval};

/// The most that the value may exceed the certificate by, on costs from 0 to 1.
const MOST_GAP: f64 = 1e-8;
/// Smaller masses are rounding.
const LEAST_MASS: f64 = 1e-9;

/// The solution of a relaxed assignment problem.
#[derive(Debug, Clone, PartialEq)]
pub struct Assignment {
    pub(super) value: f64,
    certificate: f64,
    pub(super) copula: Checkerboard,
}

impl Assignment {
    /// The expected cost under the [`copula`](Self::copula).
    pub fn value(&self) -> f64 {
        self.value
    }

    /// A cost that no copula can beat, within 1e-8 of the span of the costs from the value.
    ///
    /// Give each slice any price, and call a cell's cost less the prices of its slices its reduced cost. Every copula
    /// costs at least the sum of the prices over n, plus the least reduced cost. This is that figure for the solver's
    /// last prices, so it holds whatever went on in the solver.
    pub fn certificate(&self) -> f64 {
        self.certificate
    }

    /// The masses that cost least. With two axes they are 1/n on each of n cells.
    pub fn copula(&self) -> &Checkerboard {
        &self.copula
    }

    pub(super) fn range(&self) -> Interval {
        Interval::new(self.certificate, self.value)
    }
}

/// All of a program but its costs.
pub(super) struct Problem {
    pub(super) shape: Shape,
    pub(super) limits: Vec<Limit>,
    pub(super) seed: u64,
}

/// A constraint, as values of a size up to 1 whose expectation is compared with 0.
pub(super) struct Limit {
    pub(super) values: Vec<f64>,
    pub(super) relation: Relation,
}

/// What a solver finds.
pub(super) struct Solution {
    /// Cells, with masses that add up to 1.
    pub(super) masses: Vec<(usize, f64)>,
    pub(super) certificate: f64,
}

impl Limit {
    pub(super) fn new(mut values: Vec<f64>, relation: Relation, bound: f64) -> Self {
        // What is left of a constant after rounding must not be blown up into a demand.
        let floor = (1e-6 * bound.abs()).max(f64::MIN_POSITIVE);
        let size = values.iter().map(|value| (value - bound).abs()).fold(floor, f64::max);
        values.iter_mut().for_each(|value| *value = (*value - bound) / size);
        Self { values, relation }
    }
}

impl Problem {
    /// The solvers' tolerances are shares of the span of the costs. Where the solution keeps clear of costs that are far
    /// larger than its own, these are capped and it is solved again. A cap lowers costs, so the certificate stays true.
    pub(super) fn solve(&self, cost: impl Fn(usize) -> f64) -> Result<Assignment, Error> {
        let cells = 0..self.shape.cells();
        let widen = |(low, high): (f64, f64), cost: f64| (low.min(cost), high.max(cost));
        let (least, greatest) = cells.clone().map(&cost).fold((f64::INFINITY, f64::NEG_INFINITY), widen);
        let mut span = (greatest - least).max(f64::MIN_POSITIVE);
        let mut best: Option<Assignment> = None;
        loop {
            let scaled: Vec<f64> = cells.clone().map(|cell| ((cost(cell) - least) / span).min(1.0)).collect();
            let Solution { masses, certificate } = self.certified(&scaled)?;
            let value = masses.iter().map(|&(cell, mass)| mass * cost(cell)).sum::<f64>();
            let certificate = (least + span * certificate.max(0.0)).min(value);
            let found = match best {
                Some(earlier) if earlier.value < value => earlier,
                _ => Assignment { value, certificate, copula: self.checkerboard(&masses) },
            };
            let used = masses.iter().map(|&(cell, _)| cost(cell) - least).fold(0.0, f64::max);
            if used == 0.0 || used > 1e-5 * span {
                return Ok(found);
            }
            (best, span) = (Some(found), 1e3 * used);
        }
    }

    fn certified(&self, costs: &[f64]) -> Result<Solution, Error> {
        let mut solution = match self.shape.dimensions == 2 && self.limits.is_empty() {
            true => paths::solve(costs, self.shape.grid),
            false => generation::solve(self, costs)?,
        };
        solution.masses.retain(|&(_, mass)| mass > LEAST_MASS);
        solution.masses.sort_unstable_by_key(|&(cell, _)| cell);
        let value: f64 = solution.masses.iter().map(|&(cell, mass)| mass * costs[cell]).sum();
        if (value - solution.certificate).abs() <= MOST_GAP {
            Ok(solution)
        } else {
            Err(Error::NotSolved { reason: "its value is not that of its dual certificate" })
        }
    }

    fn checkerboard(&self, masses: &[(usize, f64)]) -> Checkerboard {
        let mut axes = vec![Vec::new(); self.shape.dimensions];
        for &(cell, _) in masses {
            axes.iter_mut().zip(self.shape.slices(cell)).for_each(|(axis, slice)| axis.push(slice as u32));
        }
        Checkerboard::of(self.shape.grid, axes, masses.iter().map(|&(_, mass)| mass).collect())
    }
}
