//! The search for an end, a mesh and a number of terms that meet the tolerance.

use qmc_core::{Estimate, Progress};

use super::domain;
use super::grid::Grid;
use super::horizon::{self, MAX_TERMS};
use super::mesh::Mesh;
use super::model::Model;
use super::system::{Solution, System};
use crate::Error;

const MAX_ROUNDS: u64 = 60;
const MAX_UNKNOWNS: usize = 2400;

/// The work after which the search gives up, in the units of [`Search::cost`]: some ten seconds.
const BUDGET: f64 = 1e11;

/// One problem on its way to an answer.
pub(super) struct Search<'a> {
    model: &'a Model<'a>,
    surpluses: &'a [f64],
    /// Of the Laplace inversion, and 0 without a horizon.
    terms: usize,
    spent: f64,
}

impl<'a> Search<'a> {
    pub(super) fn new(model: &'a Model<'a>, surpluses: &'a [f64]) -> Self {
        Self { model, surpluses, terms: horizon::first_terms(model), spent: 0.0 }
    }

    pub(super) fn run(mut self, progress: &Progress) -> Result<Vec<Estimate>, Error> {
        let (tolerance, mut reached) = (self.model.tolerance, f64::INFINITY);
        progress.report(0, MAX_ROUNDS);
        let (mut mesh, mut coarse, truncation) = self.choose_end()?;
        for round in 1..MAX_ROUNDS {
            let [low, high] = mesh.degrees();
            let fine = self.solve(&mesh, high)?;
            let mut changes = self.changes(&fine, &coarse);
            let floors = self.at_surpluses(&fine, &fine.floor);
            let errors = |changes: &[f64]| -> Vec<f64> {
                changes.iter().zip(&floors).zip(&truncation).map(|((a, b), c)| a + b + c).collect()
            };
            // Around a break inside a panel, two degrees may agree by chance. Three hardly do.
            let is_rough = round > 1 || !self.model.problem.has_unit_penalty() || mesh.panels() > 30;
            if is_rough && self.share(&fine, &errors(&changes)) <= tolerance {
                let third = self.solve(&mesh, if high - low > 2 { high - 2 } else { high + 2 })?;
                changes.iter_mut().zip(self.changes(&fine, &third)).for_each(|(a, b)| *a = a.max(b));
            }
            let errors = errors(&changes);
            reached = reached.min(self.share(&fine, &errors));
            if reached <= tolerance {
                progress.report(MAX_ROUNDS, MAX_ROUNDS);
                let estimate = |(&surplus, error)| Estimate::new(fine.at(surplus), error);
                return Ok(self.surpluses.iter().zip(errors).map(estimate).collect());
            }
            progress.report(round, MAX_ROUNDS);

            let [change, floor, cut] = [&changes, &floors, &truncation].map(|part| self.share(&fine, part));
            let needs_terms = (1..MAX_TERMS).contains(&self.terms) && floor > 0.3 * tolerance.max(change);
            if needs_terms {
                self.terms = (2 * self.terms).min(MAX_TERMS);
            } else if change < 0.1 * (floor + cut) && floor + cut > tolerance {
                break;
            } else {
                let finer = self.refine(&mesh, &coarse, tolerance / change);
                if finer.panels() == mesh.panels() {
                    break;
                }
                mesh = finer;
            }
            let cost: f64 = mesh.degrees().iter().map(|&degree| self.cost(&mesh, degree)).sum();
            if self.spent + cost > BUDGET {
                break;
            }
            coarse = self.solve(&mesh, low.min(mesh.degrees()[0]))?;
        }
        Err(missed(reached, tolerance))
    }

    /// Moves the end out until that changes nothing. Gives the mesh, its coarse solution and the last changes.
    fn choose_end(&mut self) -> Result<(Mesh, Solution<'a>, Vec<f64>), Error> {
        let highest = self.surpluses.iter().copied().fold(0.0, f64::max);
        let mut last: Option<(Mesh, Solution<'a>)> = None;
        let (mut best, mut least, mut misses) = (None, f64::INFINITY, 0);
        for end in domain::ends(self.model, highest)? {
            let mesh = Mesh::new(self.model, end);
            let degree = mesh.degrees()[0];
            if self.spent + 4.0 * self.cost(&mesh, degree) > BUDGET && (last.is_some() || !self.fits(&mesh)) {
                break;
            }
            let solution = match self.solve(&mesh, degree) {
                Err(Error::MissedTolerance { .. }) if last.is_some() => break,
                other => other?,
            };
            let change = |&surplus: &f64| match &last {
                _ if end.is_exact => 0.0,
                None => f64::INFINITY,
                Some((mesh, shorter)) => {
                    // Above the shorter mesh, V must have levelled out.
                    let level = solution.at(surplus.min(mesh.end.place));
                    let value = solution.at(surplus);
                    2.0 * (value - shorter.at(surplus)).abs().max((value - level).abs())
                }
            };
            let changes: Vec<f64> = self.surpluses.iter().map(change).collect();
            let share = self.share(&solution, &changes);
            misses += 1;
            if share <= least {
                (best, least, misses) = (Some((mesh.clone(), solution.clone(), changes)), share, 0);
            }
            last = Some((mesh, solution));
            // Far enough out, rounding takes over.
            if least <= 0.3 * self.model.tolerance || misses == 5 {
                break;
            }
        }
        best.ok_or_else(|| missed(1.0, self.model.tolerance))
    }

    fn solve(&mut self, mesh: &Mesh, degree: usize) -> Result<Solution<'a>, Error> {
        self.spent += self.cost(mesh, degree);
        solve(self.model, mesh, degree, self.terms).map_err(|error| match error {
            Error::Numerical(qmc_core::Error::Singular { .. }) => Error::MissedTolerance {
                what: "lost in rounding, as under a very high `barrier` with no `discount`, Nyström's method"
                    .into(),
                reached: 1.0,
                tolerance: self.model.tolerance,
            },
            other => other,
        })
    }

    fn fits(&self, mesh: &Mesh) -> bool {
        mesh.panels() * (mesh.degrees()[1] + 1)
            <= if self.terms == 0 { MAX_UNKNOWNS } else { MAX_UNKNOWNS / 2 }
    }

    /// The work of one solve, in which the product and the factors of n × n real matrices count as n³.
    fn cost(&self, mesh: &Mesh, degree: usize) -> f64 {
        if !self.fits(mesh) {
            return f64::INFINITY;
        }
        let (model, terms, unknowns) = (self.model, self.terms as f64, (mesh.panels() * (degree + 1)) as f64);
        let span = model.problem.horizon.map_or(0.0, |horizon| (model.waits.reach() / horizon).min(4.0));
        let pieces = mesh.panels() as f64 + 0.5 * model.waits.cuts().count() as f64 + 0.3 * span * terms;
        let atoms = (model.claims.law.atoms().len() + model.waits.law.atoms().len()) as f64;
        let rows = 2000.0 * pieces * terms.max(5.0) + 500.0 * atoms;
        unknowns * (rows + unknowns * unknowns * terms.max(1.0))
    }

    /// A safe multiple of the change between two degrees, at and around each surplus.
    fn changes(&self, fine: &Solution<'_>, other: &Solution<'_>) -> Vec<f64> {
        let nodes = fine.grid.nodes(&fine.grid.after);
        let place = |node: &super::grid::Node| {
            let is_inside = node.probe < node.place && self.model.has_jumps();
            if is_inside { node.probe - 2.0 * (node.place - node.probe) } else { node.place }
        };
        let margin = if self.model.has_jumps() { 20.0 } else { 3.0 };
        let change = |surplus: f64| margin * (fine.at(surplus) - other.at(surplus)).abs();
        let at_nodes: Vec<f64> = nodes.iter().map(place).map(change).collect();
        let around = self.at_surpluses(fine, &at_nodes);
        self.surpluses.iter().zip(around).map(|(&surplus, around)| change(surplus).max(around)).collect()
    }

    /// For each surplus, the largest figure at the two nodes on either side of it.
    fn at_surpluses(&self, solution: &Solution<'_>, figures: &[f64]) -> Vec<f64> {
        let nodes = solution.grid.after.nodes();
        let largest = |&surplus: &f64| {
            let next = nodes.partition_point(|&node| node <= surplus);
            figures[next.saturating_sub(2)..].iter().take(4).copied().fold(0.0, f64::max)
        };
        self.surpluses.iter().map(largest).collect()
    }

    /// The worst of the errors, on the scale of the tolerance.
    fn share(&self, solution: &Solution<'_>, errors: &[f64]) -> f64 {
        let share = |(&surplus, error): (&f64, &f64)| {
            error / self.model.yardstick(solution.at(surplus), solution.values[0])
        };
        self.surpluses.iter().zip(errors).map(share).fold(0.0, f64::max)
    }

    /// Splits the panels that stand in the way of cutting the error to this share of itself.
    fn refine(&self, mesh: &Mesh, coarse: &Solution<'_>, aim: f64) -> Mesh {
        let panels = &coarse.grid.after;
        let mut is_asked = vec![false; mesh.panels()];
        for panel in self.surpluses.iter().filter_map(|&surplus| panels.locate(surplus)) {
            is_asked[panel.index()] = true;
        }
        // A narrow panel is seldom visited, so its misfit matters less.
        let length = self.model.claims.size.min(mesh.end.place);
        let score = |(panel, [after, before]): (qmc_core::equations::Panel<'_>, &[f64; 2])| {
            let weight = ((panel.high() - panel.low()) / length).powf(0.75).min(1.0);
            let size = self.model.yardstick(coarse.values[panel.unknowns().start], coarse.values[0]);
            (weight * before + after * if is_asked[panel.index()] { 1.0 } else { weight }) / size
        };
        let scores: Vec<f64> = panels.iter().zip(&coarse.misfits).map(score).collect();
        let least = scores.iter().copied().fold(0.0, f64::max) * (0.25 * aim).clamp(1e-3, 0.1);
        let halvings = std::iter::successors(Some(mesh.panels()), |most| Some(most / 2));
        let mut meshes = halvings.take(3).map(|most| mesh.refined(&scores, least, most));
        meshes.find(|finer| self.fits(finer)).unwrap_or_else(|| mesh.clone())
    }
}

fn missed(reached: f64, tolerance: f64) -> Error {
    Error::MissedTolerance { what: "Nyström's method".into(), reached, tolerance }
}

fn solve<'a>(model: &'a Model<'a>, mesh: &Mesh, degree: usize, terms: usize) -> Result<Solution<'a>, Error> {
    let grid = Grid::new(model, mesh.end, &mesh.edges, degree)?;
    let system = System::new(&grid)?;
    let (values, mut floor, misfits, accuracy) = match model.problem.horizon {
        Some(horizon) => {
            let inverse = horizon::invert(model, &system, horizon, terms)?;
            (inverse.values, inverse.remainder, inverse.misfits, inverse.accuracy)
        }
        None => {
            let (values, rounding) = system.solve()?;
            let misfits = system.misfits(&values, 1.0)?;
            (values, rounding, misfits, 0.0)
        }
    };
    // The laws themselves are good to about 13 digits.
    let accuracy = accuracy + 2.0 * system.accuracy + 1e-13;
    for (floor, &value) in floor.iter_mut().zip(&values) {
        *floor += accuracy * model.yardstick(value, values[0]);
    }
    Ok(Solution { grid, values, floor, misfits })
}
