//! Bounds on any expectation, by the relaxed assignment problem.

mod assignment;
mod basis;
mod generation;
mod paths;
mod start;
mod tensor;

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use claims::Distribution;
use ndarray::ArrayRefD;
use qmc_core::{Progress, check};
use rayon::prelude::*;

pub use assignment::Assignment;
use assignment::{Limit, Problem};
use tensor::Shape;

use super::cells::Cells;
use super::objective::Function;
use super::{Bound, Bounds, Interval, Objective, Side};
use crate::{Error, marginals};

/// A cost beyond this size counts as infinite, so that differences of costs cannot overflow.
const HUGE: f64 = 1e300;

/// Bounds the expectation of any function of a few risks, by linear programming.
///
/// Each of the d marginals is cut into n equally likely cells. A copula puts masses on the nᵈ combinations, with 1/n in
/// every slice, and the least expected cost over all such masses is a linear program. With the objective at the cells'
/// centres as the cost, it gives the estimate. With the least and the greatest value on each cell, it gives the two
/// ends, and both are proven: see Preischl (2019), *Progress in risk theory and dependence modeling*, doctoral thesis,
/// TU Graz, theorem 5.3.2. For a smooth, bounded objective the range narrows as 1/n.
///
/// ```
/// use copulas::{Distribution, LinearProgram, Objective};
///
/// let uniforms = vec![Distribution::uniform(0.0, 1.0)?; 3];
/// let product = Objective::new(|x| x[0] * x[1] * x[2]).with_range(|x| x[0] * x[1] * x[2]);
/// let least = LinearProgram::default().with_grid(30).minimum(&uniforms, &product)?;
/// assert!(least.lower() < 0.054803 && 0.054803 < least.upper() && (least.value() - 0.05497).abs() < 1e-5);
/// # Ok::<(), copulas::Error>(())
/// ```
///
/// Two marginals make an assignment problem, which is solved by shortest augmenting paths. More take a revised simplex
/// method that generates its columns. Either way the [dual solution](Assignment::certificate) proves the result.
///
/// # Limits
/// nᵈ is at most 2²⁴. With constraints, n·d is at most 1,024, and there are at most 64 of them, or fewer if their values
/// on the cells would take over 1 GiB.
#[derive(Debug, Clone, Default)]
pub struct LinearProgram<'a> {
    grid: Option<usize>,
    constraints: Vec<Constraint<'a>>,
    seed: u64,
    progress: Progress,
}

/// How an expectation must compare with a value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Relation {
    /// E h(X) ≤ v.
    AtMost,
    /// E h(X) = v.
    Equal,
    /// E h(X) ≥ v.
    AtLeast,
}

#[derive(Clone)]
struct Constraint<'a> {
    function: Function<'a, f64>,
    relation: Relation,
    value: f64,
}

impl<'a> LinearProgram<'a> {
    /// The number of cells of each marginal, at least 2. The default is the largest n ≤ 200 with nᵈ ≤ 250,000.
    #[must_use]
    pub fn with_grid(self, grid: usize) -> Self {
        Self { grid: Some(grid), ..self }
    }

    /// Admits only copulas under which the expectation of `function` has this relation to `value`.
    ///
    /// The function is taken at the cells' centres, so the result is an estimate without ends.
    ///
    /// ```
    /// use copulas::{Distribution, LinearProgram, Objective, Relation};
    ///
    /// let program = LinearProgram::default().with_grid(10).with_constraint(|x| x[0] * x[1], Relation::Equal, 0.3);
    /// let uniforms = vec![Distribution::uniform(0.0, 1.0)?; 3];
    /// let least = program.minimum(&uniforms, &Objective::new(|x| x.iter().product()))?;
    /// assert!((least.value() - 0.0677875).abs() < 1e-7);
    /// # Ok::<(), copulas::Error>(())
    /// ```
    #[must_use]
    pub fn with_constraint(
        mut self,
        function: impl Fn(&[f64]) -> f64 + Send + Sync + 'a,
        relation: Relation,
        value: f64,
    ) -> Self {
        self.constraints.push(Constraint { function: Arc::new(function), relation, value });
        self
    }

    /// The seed of the starting point, which decides only between copulas that are equally good. The default is 0.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Calls `callback(done, total)` as programs are solved.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Progress::new(callback), ..self }
    }

    /// The least and the greatest expectation of the objective.
    ///
    /// # Errors
    /// [`Error::Parameter`] for fewer than two marginals, a size beyond the limits, or an objective or constraint that is
    /// not finite at a centre. [`Error::Infeasible`] if no copula meets the constraints, and [`Error::NotSolved`] if a
    /// certificate fails.
    pub fn bounds(&self, marginals: &[Distribution], objective: &Objective<'_>) -> Result<Bounds, Error> {
        let mut found = self.sides(marginals, objective, &[Side::Min, Side::Max])?;
        Ok(Bounds::new(found.remove(0), found.remove(0)))
    }

    /// The least expectation alone.
    ///
    /// # Errors
    /// As for [`bounds`](Self::bounds).
    pub fn minimum(&self, marginals: &[Distribution], objective: &Objective<'_>) -> Result<Bound, Error> {
        Ok(self.sides(marginals, objective, &[Side::Min])?.remove(0))
    }

    /// The greatest expectation alone.
    ///
    /// # Errors
    /// As for [`bounds`](Self::bounds).
    pub fn maximum(&self, marginals: &[Distribution], objective: &Objective<'_>) -> Result<Bound, Error> {
        Ok(self.sides(marginals, objective, &[Side::Max])?.remove(0))
    }

    /// The least expected cost for costs of your own, one for each cell. Their shape is the grid.
    ///
    /// ```
    /// let costs = ndarray::array![[4.0, 1.0], [2.0, 5.0]].into_dyn();
    /// assert_eq!(copulas::LinearProgram::default().assign(&costs)?.value(), 1.5);
    /// # Ok::<(), copulas::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the costs are finite and have two or more axes of one length, within the limits, and
    /// there are no constraints, which need marginals. [`Error::NotSolved`] if the certificate fails.
    pub fn assign(&self, costs: &ArrayRefD<f64>) -> Result<Assignment, Error> {
        check::within("constraints", self.constraints.len(), 0, 0)?;
        let dimensions = marginals::count("axes", costs.ndim())?;
        let shape = Shape::new(Some(costs.shape()[0]), dimensions)?;
        if costs.shape().iter().any(|&length| length != shape.grid) {
            return Err(Error::invalid(
                "costs",
                "of one length on every axis",
                format_args!("{:?}", costs.shape()),
            ));
        }
        let finite = |&cost: &f64| check::that("costs", cost, cost.abs() <= HUGE, "finite");
        let costs: Vec<f64> = costs.iter().map(finite).collect::<Result<_, _>>()?;
        Problem { shape, limits: Vec::new(), seed: self.seed }.solve(|cell| costs[cell])
    }

    fn sides(
        &self,
        marginals: &[Distribution],
        objective: &Objective<'_>,
        sides: &[Side],
    ) -> Result<Vec<Bound>, Error> {
        let shape = Shape::new(self.grid, marginals::count("marginals", marginals.len())?)?;
        objective.check(marginals.len(), marginals)?;
        if !self.constraints.is_empty() {
            check::within("grid", shape.grid, 2, 1024 / shape.dimensions)?;
            check::within("constraints", self.constraints.len(), 0, ((1 << 27) / shape.cells()).min(64))?;
        }
        let (problem, centres) = self.at_centres(shape, marginals, objective)?;
        let ranges = objective.range.as_ref().filter(|_| self.constraints.is_empty()).map(|range| {
            let cells: Vec<_> = marginals.iter().map(|law| Cells::whole(law, shape.grid).ranges()).collect();
            shape.tabulate(&cells, &**range)
        });

        let (done, total) = (Mutex::new(0), 3 * sides.len() as u64);
        let counted = || {
            let mut done = done.lock().unwrap_or_else(PoisonError::into_inner);
            *done += 1;
            self.progress.report(*done, total);
        };
        let solve = |&side: &Side| {
            let sign = if side == Side::Min { 1.0 } else { -1.0 };
            let end = |end: fn(Interval) -> f64| {
                let ranges =
                    ranges.as_ref().filter(|ranges| ranges.iter().all(|&range| end(range).abs() <= HUGE));
                let found = ranges.map(|ranges| problem.solve(|cell| sign * end(ranges[cell])));
                counted();
                // The optimum lies between the certificate and the value, so each end takes the safe one.
                found.map_or(Ok(Interval::from(f64::NAN)), |found| Ok::<_, Error>(found?.range() * sign))
            };
            let (central, (lower, upper)) = rayon::join(
                || problem.solve(|cell| sign * centres[cell]).inspect(|_| counted()),
                || rayon::join(|| end(Interval::low), || end(Interval::high)),
            );
            let (central, range) = (central?, Interval::new(lower?.low(), upper?.high()));
            let mut bound =
                Bound::within(sign * central.value, ranges.as_ref().map(|_| range), central.copula);
            if bound.lacks_an_end() {
                let coarse = self.at_centres(Shape { grid: shape.grid / 2, ..shape }, marginals, objective);
                let found = coarse.and_then(|(problem, centres)| problem.solve(|cell| sign * centres[cell]));
                // An unbounded objective that looks the same on both grids has yet to show what it does.
                let is_telling = |coarser: &f64| ranges.is_none() || *coarser != bound.value;
                bound.coarser = found.ok().map(|found| sign * found.value).filter(is_telling);
            }
            Ok(bound)
        };
        sides.par_iter().map(solve).collect::<Vec<_>>().into_iter().collect()
    }

    /// The constraints on this grid, and the objective's values.
    fn at_centres(
        &self,
        shape: Shape,
        marginals: &[Distribution],
        objective: &Objective<'_>,
    ) -> Result<(Problem, Vec<f64>), Error> {
        let centres_of =
            |law| (0..shape.grid).map(|cell| Cells::whole(law, shape.grid).centre(cell)).collect();
        let centres: Vec<Vec<f64>> = marginals.iter().map(centres_of).collect();
        let tabulate = |name, function: &Function<'_, f64>| {
            let values = shape.tabulate(&centres, &**function);
            let Some(cell) = values.iter().position(|value| value.is_nan() || value.abs() > HUGE) else {
                return Ok(values);
            };
            let point: Vec<_> =
                shape.slices(cell).zip(&centres).map(|(slice, axis)| axis[slice] as f32).collect();
            let found = format_args!("{:?} at {point:?}", values[cell]);
            Err(Error::invalid(name, "finite at the centre of every cell", found))
        };
        let limit = |constraint: &Constraint<'_>| {
            let value = check::that("value", constraint.value, constraint.value.abs() <= HUGE, "finite")?;
            Ok(Limit::new(tabulate("constraint", &constraint.function)?, constraint.relation, value))
        };
        let limits = self.constraints.iter().map(limit).collect::<Result<_, Error>>()?;
        Ok((Problem { shape, limits, seed: self.seed }, tabulate("objective", &objective.value)?))
    }
}

impl fmt::Debug for Constraint<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?}({})", self.relation, self.value)
    }
}
