//! Column generation: the simplex method on a small pool of cells, which scans of all the cells keep stocked.
//!
//! There is a row for each slice, whose masses are scaled to add up to 1, and then a row for each constraint.

use qmc_core::random::{Stream, Streams};

use super::assignment::{Problem, Solution};
use super::basis::{Basis, Column, Variable};
use super::{Relation, start};
use crate::Error;

/// A column is worth bringing in if its reduced cost is below this.
const WORTHWHILE: f64 = -1e-9;
/// A row may be missed by this much.
const SLIP: f64 = 1e-8;
/// The pivots after which the inverse is found afresh.
const REFRESH: usize = 1000;
/// The pivots for each row after which the values are perturbed, in case they go round in a circle.
const PATIENCE: usize = 100;
/// The pivots for each row after which the search is given up.
const MOST_PIVOTS: usize = 2000;

struct Simplex<'a> {
    problem: &'a Problem,
    /// None in phase one, where only the artificial variables cost anything.
    costs: Option<&'a [f64]>,
    basis: Basis,
    pool: Vec<Column>,
    stream: Stream,
}

pub(super) fn solve(problem: &Problem, costs: &[f64]) -> Result<Solution, Error> {
    solve_with_patience(problem, costs, PATIENCE)
}

fn solve_with_patience(problem: &Problem, costs: &[f64], patience: usize) -> Result<Solution, Error> {
    let mut stream = Streams::new(problem.seed).stream(0);
    let cells = start::local_optimum(problem.shape, costs, &mut stream);
    let mut simplex =
        Simplex { problem, costs: None, basis: problem.first_basis(&cells)?, pool: Vec::new(), stream };
    if simplex.shortfall() > SLIP {
        simplex.optimise(patience)?;
        if simplex.shortfall() > SLIP {
            return Err(Error::Infeasible { grid: problem.shape.grid });
        }
    }
    simplex.costs = Some(costs);
    let certificate = simplex.optimise(patience)?;
    if simplex.shortfall() > SLIP || simplex.basis.values.iter().any(|&value| value < -SLIP) {
        return Err(Error::NotSolved { reason: "its masses are not those of a copula" });
    }
    let mass = |(column, value): (&Column, &f64)| match column.variable {
        Variable::Cell(cell) => Some((cell, value / problem.shape.grid as f64)),
        _ => None,
    };
    let masses = simplex.basis.columns.iter().zip(&simplex.basis.values).filter_map(mass).collect();
    Ok(Solution { masses, certificate })
}

impl Problem {
    fn slice_rows(&self) -> usize {
        self.shape.dimensions * self.shape.grid
    }

    /// The staircase through these cells, and a slack or artificial variable for each row that it leaves open.
    fn first_basis(&self, cells: &[usize]) -> Result<Basis, Error> {
        let artificial =
            |row, sign| Column { variable: Variable::Artificial, cost: 0.0, entries: vec![(row, sign)] };
        let path = start::staircase(self.shape, cells);
        let mut columns: Vec<Column> = path.into_iter().map(|cell| self.column(cell, 0.0)).collect();
        // Every axis has the same total, so one row of each but the first follows from the others.
        columns.extend((1..self.shape.dimensions).map(|axis| artificial(axis * self.shape.grid, 1.0)));
        for (index, limit) in self.limits.iter().enumerate() {
            let sign = -cells.iter().map(|&cell| limit.values[cell]).sum::<f64>().signum();
            let slack = self.slack(index).filter(|slack| slack.entries[0].1 == sign);
            columns.push(slack.unwrap_or_else(|| artificial(self.slice_rows() + index, sign)));
        }
        let right = (0..columns.len()).map(|row| f64::from(row < self.slice_rows())).collect();
        Basis::new(columns, right)
    }

    fn column(&self, cell: usize, cost: f64) -> Column {
        let slices =
            self.shape.slices(cell).enumerate().map(|(axis, slice)| (axis * self.shape.grid + slice, 1.0));
        let limits = (self.slice_rows()..).zip(self.limits.iter().map(|limit| limit.values[cell]));
        Column { variable: Variable::Cell(cell), cost, entries: slices.chain(limits).collect() }
    }

    fn slack(&self, index: usize) -> Option<Column> {
        let sign = match self.limits[index].relation {
            Relation::AtMost => 1.0,
            Relation::Equal => return None,
            Relation::AtLeast => -1.0,
        };
        let row = self.slice_rows() + index;
        Some(Column { variable: Variable::Slack(row), cost: 0.0, entries: vec![(row, sign)] })
    }
}

impl Simplex<'_> {
    /// Pivots until a scan with fresh prices finds nothing worthwhile, and returns their certificate. The value may
    /// stall for hundreds of pivots, so that is no reason to stop.
    fn optimise(&mut self, patience: usize) -> Result<f64, Error> {
        for column in self.basis.columns.iter_mut().chain(&mut self.pool) {
            column.cost = cost_of(column.variable, self.costs);
        }
        self.basis.invert()?;
        let (right, rows) = (self.basis.right.clone(), self.basis.right.len());
        let (mut pivots, mut since_inversion) = (0, 0);
        loop {
            let least_reduced_cost = self.restock();
            let done = self.pivot_on_pool(rows.div_ceil(2))?;
            (pivots, since_inversion) = (pivots + done, since_inversion + done);
            if since_inversion == 0 {
                if self.basis.right != right {
                    self.basis.right = right;
                    self.basis.invert()?;
                }
                let prices: f64 = self.basis.prices[..self.problem.slice_rows()].iter().sum();
                return Ok(prices / self.problem.shape.grid as f64 + least_reduced_cost);
            } else if pivots > MOST_PIVOTS * rows {
                return Err(Error::NotSolved { reason: "it took too many pivots" });
            } else if done == 0 || since_inversion >= REFRESH {
                self.basis.invert()?;
                since_inversion = 0;
            }
            if pivots > patience * rows && self.basis.right == right {
                self.basis.perturb(&mut self.stream);
            }
        }
    }

    /// Adds the most promising cell of each slice to the pool. Returns what a unit of mass can gain at most, as a
    /// reduced cost.
    fn restock(&mut self) -> f64 {
        let Self { problem, costs, basis: Basis { prices, .. }, pool, .. } = self;
        if pool.len() > 5 * prices.len() {
            let by_promise =
                |a: &Column, b: &Column| a.reduced_cost(prices).total_cmp(&b.reduced_cost(prices));
            pool.select_nth_unstable_by(3 * prices.len(), by_promise);
            pool.truncate(3 * prices.len());
        }
        let (slice_prices, limit_prices) = prices.split_at(problem.slice_rows());
        let cheapest = match costs {
            Some(costs) if limit_prices.is_empty() => problem.shape.cheapest(costs, slice_prices),
            _ => {
                let mut net = costs.map_or_else(|| vec![0.0; problem.shape.cells()], <[f64]>::to_vec);
                for (limit, price) in problem.limits.iter().zip(limit_prices) {
                    net.iter_mut().zip(&limit.values).for_each(|(cost, value)| *cost -= price * value);
                }
                problem.shape.cheapest(&net, slice_prices)
            }
        };
        let slacks: Vec<Column> =
            (0..problem.limits.len()).filter_map(|index| problem.slack(index)).collect();
        let of_slacks: f64 = slacks.iter().map(|slack| slack.reduced_cost(prices).min(0.0)).sum();

        let worthwhile = cheapest.iter().filter(|found| found.reduced_cost < WORTHWHILE);
        pool.extend(
            worthwhile.map(|found| problem.column(found.cell, cost_of(Variable::Cell(found.cell), *costs))),
        );
        pool.extend(slacks);
        pool.sort_by_key(|column| column.variable);
        pool.dedup_by_key(|column| column.variable);
        cheapest.iter().map(|found| found.reduced_cost).fold(f64::INFINITY, f64::min) + of_slacks
    }

    /// Brings in the column of least reduced cost, at most so many times. Returns how often it did.
    fn pivot_on_pool(&mut self, most: usize) -> Result<usize, Error> {
        for done in 0..most {
            let (mut entering, mut least) = (None, WORTHWHILE);
            for (place, column) in self.pool.iter().enumerate() {
                let reduced_cost = column.reduced_cost(&self.basis.prices);
                if reduced_cost < least {
                    (entering, least) = (Some(place), reduced_cost);
                }
            }
            let Some(place) = entering else { return Ok(done) };
            let left = self.basis.pivot(self.pool.swap_remove(place), self.costs.is_some())?;
            if left.variable != Variable::Artificial {
                self.pool.push(left);
            }
        }
        Ok(most)
    }

    /// The total that the rows are missed by.
    fn shortfall(&self) -> f64 {
        let basic = self.basis.columns.iter().zip(&self.basis.values);
        basic
            .filter(|(column, _)| column.variable == Variable::Artificial)
            .map(|(_, value)| value.abs())
            .sum()
    }
}

fn cost_of(variable: Variable, costs: Option<&[f64]>) -> f64 {
    match (variable, costs) {
        (Variable::Cell(cell), Some(costs)) => costs[cell],
        (Variable::Artificial, None) => 1.0,
        _ => 0.0,
    }
}

#[cfg(test)]
mod tests {
    use super::{super::tensor::Shape, *};

    #[test]
    fn the_guard_against_cycling_leaves_the_optimum_as_it_is() -> Result<(), Error> {
        // The product of three uniforms at grid 30, for which Preischl (2019), table 5.1, has 0.054971.
        let shape = Shape { grid: 30, dimensions: 3 };
        let centres: Vec<f64> = (0..30).map(|cell| (f64::from(cell) + 0.5) / 30.0).collect();
        let costs = shape.tabulate(&vec![centres; 3], &|x| x.iter().product());
        let solution = solve_with_patience(&Problem { shape, limits: Vec::new(), seed: 0 }, &costs, 0)?;
        let value: f64 = solution.masses.iter().map(|&(cell, mass)| mass * costs[cell]).sum();
        assert!((value - 0.054971).abs() < 5e-7 && (value - solution.certificate).abs() < 1e-9);
        Ok(())
    }
}
