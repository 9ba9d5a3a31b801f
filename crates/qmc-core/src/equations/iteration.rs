use rayon::prelude::*;

use super::chebyshev::{Grid, MAX_SIDE};
use super::replicates::{self, Replicates};
use super::{SAFETY, finite, largest, unconverged};
use crate::{Error, Estimate, PointSet, check};

/// Successive approximation for the system f(x) = h(x) + ∫ g(y, f(y)) dy over the box from 0 to x in the unit cube.
///
/// f is a vector, and g may be nonlinear. With N low-discrepancy points t, and ∘ the product by coordinates, a round is
///
/// ```text
/// f(x) ← h(x) + (x₁⋯xₛ/N)·Σ g(x∘tₙ, f(x∘tₙ))
/// ```
///
/// Recursion would cost Nᵏ for k rounds, so f is held on a tensor grid of Chebyshev points and interpolated. A value is
/// the mean over independent randomisations of the points. Its error is the standard error of that mean, plus twice
/// the largest change from a coarser grid, plus the change in the last round.
///
/// # Limits
/// At most 4 dimensions. g must be Lipschitz in f, and the solution must exist on the whole cube and be smooth enough
/// for the grid. A round calls g N times for each grid point.
///
/// # Examples
/// ```
/// use qmc_core::{Sobol, equations::Iteration};
///
/// // f(x) = 1 − ∫₀ˣ f(y)² dy is solved by 1/(1 + x).
/// let f = Iteration::new(Sobol::new(1)?).solve(1, |_, h| h[0] = 1.0, |_, f, g| g[0] = -f[0] * f[0])?;
/// let value = f.at(&[1.0])?[0];
/// assert!((value.value - 0.5).abs() < 4.0 * value.error && value.error < 1e-5);
/// # Ok::<(), qmc_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Iteration<P> {
    replicates: Replicates<P>,
    grid: Option<usize>,
    tolerance: f64,
    max_rounds: usize,
}

impl<P: PointSet> Iteration<P> {
    /// Takes the dimension, the kind of points and the seed from `points`.
    pub fn new(points: P) -> Self {
        Self { replicates: Replicates::new(points), grid: None, tolerance: 1e-9, max_rounds: 200 }
    }

    /// The number of points N, from 2 to 2²⁰: by default 1,024 of a sequence. A lattice must be taken whole.
    #[must_use]
    pub fn with_nodes(self, nodes: usize) -> Self {
        Self { replicates: Replicates { nodes: Some(nodes), ..self.replicates }, ..self }
    }

    /// The number of randomisations, from 2 to 256: 16 by default.
    #[must_use]
    pub fn with_replicates(self, count: usize) -> Self {
        Self { replicates: Replicates { count, ..self.replicates }, ..self }
    }

    /// The grid points along each side, from 4 to 64: by default 16, 12, 8 and 6 in one to four dimensions.
    #[must_use]
    pub fn with_grid(self, grid: usize) -> Self {
        Self { grid: Some(grid), ..self }
    }

    /// The rounds stop when no component changes by more than this share of its largest value: 1e-9 by default.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The most rounds, up to 10,000: 200 by default.
    #[must_use]
    pub fn with_max_rounds(self, max_rounds: usize) -> Self {
        Self { max_rounds, ..self }
    }

    /// Solves a system of `components` equations. `source(x, h)` writes h(x), and `integrand(y, f, g)` writes g(y, f).
    ///
    /// # Errors
    /// [`Error::Parameter`] for an option out of range, over 4 dimensions or over 2¹⁸ values on the grid.
    /// [`Error::NotFinite`] if a value of h or g is not finite, and [`Error::NotConverged`] if the rounds do not settle
    /// or the grid cannot follow the solution.
    pub fn solve(
        &self,
        components: usize,
        source: impl Fn(&[f64], &mut [f64]) + Sync,
        integrand: impl Fn(&[f64], &[f64], &mut [f64]) + Sync,
    ) -> Result<IterationSolution, Error> {
        let dimensions = check::within("dimensions", self.replicates.points.dimensions(), 1, 4)?;
        let side = check::within("grid", self.grid.unwrap_or([16, 12, 8, 6][dimensions - 1]), 4, MAX_SIDE)?;
        let values = components.saturating_mul(side.pow(dimensions as u32));
        check::within("components × grid points", values, 1, 1 << 18)?;
        let system = System {
            components,
            source: &source,
            integrand: &integrand,
            tolerance: check::between("tolerance", self.tolerance, 0.0, 1.0)?,
            max_rounds: check::within("max_rounds", self.max_rounds, 1, 10_000)?,
        };
        system.solve(Grid::new(side, dimensions), &self.replicates.draw(1 << 20)?)
    }
}

type Integrand<'a> = dyn Fn(&[f64], &[f64], &mut [f64]) + Sync + 'a;

struct System<'a> {
    components: usize,
    source: &'a (dyn Fn(&[f64], &mut [f64]) + Sync),
    integrand: &'a Integrand<'a>,
    tolerance: f64,
    max_rounds: usize,
}

#[derive(Debug, Clone, PartialEq)]
struct Run {
    values: Vec<f64>,
    /// The last round's change in each component.
    changes: Vec<f64>,
    rounds: usize,
}

impl System<'_> {
    fn solve(&self, grid: Grid, nodes: &[Vec<f64>]) -> Result<IterationSolution, Error> {
        let coarse_grid = Grid::new(2 * grid.side.len() / 3, grid.dimensions);
        let (first, coarse) =
            rayon::join(|| self.run(&grid, &nodes[0], None), || self.run(&coarse_grid, &nodes[0], None));
        let (first, mut coarse) = (first?, coarse?.values);
        coarse_grid.resample(&mut coarse, &grid.side, &vec![1.0; grid.dimensions], &mut Vec::new());
        let (changes, sizes) = (self.distances(&first.values, &coarse), self.sizes(&first.values));
        let (change, size) = (SAFETY * largest(changes.iter().copied()), largest(sizes.iter().copied()));
        if change > size {
            let state = format!("{} grid points a side", grid.side.len());
            return Err(unconverged(
                change,
                size,
                &state,
                "the solution needs a finer grid, or is not bounded",
            ));
        }
        let others: Vec<_> =
            nodes[1..].par_iter().map(|nodes| self.run(&grid, nodes, Some(&first.values))).collect();
        let runs = [Ok(first)].into_iter().chain(others).collect::<Result<Vec<_>, _>>()?;
        let bias = |k: usize| {
            SAFETY * changes[k]
                + largest(runs.iter().map(|run| run.changes[k]))
                + 64.0 * f64::EPSILON * sizes[k]
        };
        Ok(IterationSolution { biases: (0..self.components).map(bias).collect(), grid, runs })
    }

    fn run(&self, grid: &Grid, nodes: &[f64], start: Option<&[f64]>) -> Result<Run, Error> {
        let points = grid.points();
        let mut sources = vec![0.0; points.len() / grid.dimensions * self.components];
        for (x, source) in points.chunks_exact(grid.dimensions).zip(sources.chunks_exact_mut(self.components))
        {
            (self.source)(x, source);
            source.iter().try_for_each(|&value| finite("source", x, value).map(drop))?;
        }
        let (mut values, mut rounds) = (start.unwrap_or(&sources).to_vec(), 0);
        loop {
            let mut next = self.integrals(grid, &points, nodes, &values)?;
            next.iter_mut().zip(&sources).for_each(|(value, source)| *value += source);
            let (changes, sizes) = (self.distances(&next, &values), self.sizes(&next));
            let size =
                finite("solution", format_args!("round {}", rounds + 1), largest(sizes.iter().copied()))?;
            (values, rounds) = (next, rounds + 1);
            let rounding = 16.0 * f64::EPSILON * size;
            if changes.iter().zip(&sizes).all(|(&change, size)| change <= self.tolerance * size + rounding) {
                return Ok(Run { values, changes, rounds });
            } else if rounds == self.max_rounds {
                let advice = "it may need more rounds, or not be bounded";
                return Err(unconverged(largest(changes), size, &format!("{rounds} rounds"), advice));
            }
        }
    }

    /// (x₁⋯xₛ/N)·Σ g(x∘tₙ, f(x∘tₙ)) at each grid point x.
    fn integrals(
        &self,
        grid: &Grid,
        points: &[f64],
        nodes: &[f64],
        values: &[f64],
    ) -> Result<Vec<f64>, Error> {
        let (dimensions, components) = (grid.dimensions, self.components);
        let share = dimensions as f64 / nodes.len() as f64;
        let weights: Vec<f64> =
            points.chunks_exact(dimensions).map(|x| share * x.iter().product::<f64>()).collect();
        let (mut sums, mut moved, mut spare) = (vec![0.0; values.len()], Vec::new(), Vec::new());
        let (mut y, mut g) = (vec![0.0; dimensions], vec![0.0; components]);
        for t in nodes.chunks_exact(dimensions) {
            values.clone_into(&mut moved);
            grid.resample(&mut moved, &grid.side, t, &mut spare);
            // An empty box adds nothing, and g may be singular on its face.
            for (index, weight) in weights.iter().enumerate().filter(|&(_, &weight)| weight > 0.0) {
                for (y, (x, t)) in y.iter_mut().zip(points[index * dimensions..].iter().zip(t)) {
                    *y = x * t;
                }
                let f = &moved[index * components..][..components];
                g.fill(0.0);
                (self.integrand)(&y, f, &mut g);
                for (sum, &g) in sums[index * components..].iter_mut().zip(&g) {
                    *sum += weight * finite("integrand", format_args!("y = {y:?} and f = {f:?}"), g)?;
                }
            }
        }
        Ok(sums)
    }

    /// The largest absolute value of each component.
    fn sizes(&self, values: &[f64]) -> Vec<f64> {
        (0..self.components).map(|k| largest(values[k..].iter().step_by(self.components).copied())).collect()
    }

    fn distances(&self, these: &[f64], those: &[f64]) -> Vec<f64> {
        self.sizes(&these.iter().zip(those).map(|(this, that)| this - that).collect::<Vec<_>>())
    }
}

/// The function that [`Iteration`] found.
#[derive(Debug, Clone, PartialEq)]
pub struct IterationSolution {
    grid: Grid,
    runs: Vec<Run>,
    /// For each component, the part of the error that all randomisations share.
    biases: Vec<f64>,
}

impl IterationSolution {
    /// Each component's value at `x`.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `x` is in the unit cube.
    pub fn at(&self, x: &[f64]) -> Result<Vec<Estimate>, Error> {
        replicates::check_in_cube(x, self.grid.dimensions)?;
        let mut values: Vec<_> = self.runs.iter().map(|run| run.values.clone()).collect();
        values.iter_mut().for_each(|values| self.grid.resample(values, &[1.0], x, &mut Vec::new()));
        let component = |(k, bias): (usize, &f64)| {
            let mean = Estimate::of_replicates(&values.iter().map(|values| values[k]).collect::<Vec<_>>());
            Ok(Estimate::new(finite("solution", x, mean.value)?, mean.error + bias))
        };
        self.biases.iter().enumerate().map(component).collect()
    }

    /// The rounds that the first randomisation took. The others start from its result.
    pub fn rounds(&self) -> usize {
        self.runs[0].rounds
    }
}
