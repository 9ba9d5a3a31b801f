use std::fmt;

use ndarray::Array1;
use rayon::prelude::*;

use super::replicates::{self, Replicates};
use super::system::{self, MAX_UNKNOWNS, Solved};
use super::{finite, largest, unconverged};
use crate::{Error, Estimate, PointSet};

type Kernel<'a> = Box<dyn Fn(&[f64], &[f64]) -> f64 + Send + Sync + 'a>;
type Source<'a> = Box<dyn Fn(&[f64]) -> f64 + Send + Sync + 'a>;

/// Nyström's method on low-discrepancy points for f(x) = g(x) + ∫ K(x, y)·f(y) dy over the unit cube.
///
/// With N nodes t it solves fᵢ = g(tᵢ) + (1/N)·Σ K(tᵢ, tⱼ)·fⱼ; the same sum then gives f anywhere. A value is the mean
/// over independent randomisations of the nodes. Its error is √(standard error² + bias²), plus rounding.
///
/// The bias arises as the equations are set at the nodes themselves, where the rule's error does not average to 0. On a
/// lattice it can be many standard errors. It is estimated as K·(I − K)⁻¹·d, where d is the difference at one
/// randomisation's nodes between its solution and that of another.
///
/// # Limits
/// Each randomisation takes 2N² values of the kernel and ⅔N³ operations. More nodes reduce the bias, but more replicates
/// do not. A lattice is far better than a sequence if K and g are periodic.
///
/// # Examples
/// ```
/// use qmc_core::{Sobol, equations::QmcNystrom};
///
/// // f(x) = 1 + ∫ y₁·y₂·f(y) dy is solved by 4/3.
/// let f = QmcNystrom::new(Sobol::new(2)?).with_nodes(128).solve(|_, y| y[0] * y[1], |_| 1.0)?;
/// let value = f.at(&[0.3, 0.7])?;
/// assert!((value.value - 4.0 / 3.0).abs() < 4.0 * value.error && value.error < 1e-3);
/// # Ok::<(), qmc_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct QmcNystrom<P> {
    replicates: Replicates<P>,
}

impl<P: PointSet> QmcNystrom<P> {
    /// Takes the dimension, the kind of nodes and the seed from `points`.
    pub fn new(points: P) -> Self {
        Self { replicates: Replicates::new(points) }
    }

    /// The number of nodes N, from 2 to 4,096: by default 1,024 of a sequence. A lattice must be taken whole.
    #[must_use]
    pub fn with_nodes(self, nodes: usize) -> Self {
        Self { replicates: Replicates { nodes: Some(nodes), ..self.replicates } }
    }

    /// The number of randomisations, from 2 to 256: 16 by default.
    #[must_use]
    pub fn with_replicates(self, count: usize) -> Self {
        Self { replicates: Replicates { count, ..self.replicates } }
    }

    /// Solves the equation with the kernel K(x, y) and the source g(x).
    ///
    /// # Errors
    /// [`Error::Parameter`] for an option out of range, and [`Error::NotFinite`] if a value of K or g is not finite.
    /// [`Error::Singular`] if a system is, and [`Error::NotConverged`] if the mean of |f| has a standard deviation
    /// between randomisations of over a quarter of itself, as it does when 1 is nearly an eigenvalue of the kernel.
    pub fn solve<'a>(
        &self,
        kernel: impl Fn(&[f64], &[f64]) -> f64 + Send + Sync + 'a,
        source: impl Fn(&[f64]) -> f64 + Send + Sync + 'a,
    ) -> Result<QmcSolution<'a>, Error> {
        let (nodes, dimensions) = (self.replicates.draw(MAX_UNKNOWNS)?, self.replicates.points.dimensions());
        Equation { kernel: Box::new(kernel), source: Box::new(source), dimensions }.solve(&nodes)
    }
}

struct Equation<'a> {
    kernel: Kernel<'a>,
    source: Source<'a>,
    dimensions: usize,
}

struct Run {
    nodes: Vec<f64>,
    solved: Solved,
    /// (I − K)⁻¹·d at the nodes. The last of an odd number of runs has no partner, and so none.
    bias: Option<Vec<f64>>,
}

impl<'a> Equation<'a> {
    fn solve(self, nodes: &[Vec<f64>]) -> Result<QmcSolution<'a>, Error> {
        let count = nodes[0].len() / self.dimensions;
        let mut runs = Vec::new();
        // Only so many at once that their matrices take about 1 GiB.
        for batch in nodes.chunks(2 * (MAX_UNKNOWNS / count).pow(2)) {
            for pair in batch.par_chunks(2).map(|pair| self.run_pair(pair)).collect::<Vec<_>>() {
                runs.extend(pair?);
            }
        }
        let mean_size = |run: &Run| run.solved.values.iter().map(|value| value.abs() / count as f64).sum();
        let size = Estimate::of_replicates(&runs.iter().map(mean_size).collect::<Vec<f64>>());
        let spread = size.error * (runs.len() as f64).sqrt();
        if spread > 0.25 * size.value {
            let size = largest(runs.iter().map(|run| run.solved.size));
            let advice = "the equation is nearly singular, or needs more nodes";
            return Err(unconverged(spread, size, &format!("{count} nodes"), advice));
        }
        Ok(QmcSolution { equation: self, runs })
    }

    fn run_pair(&self, pair: &[Vec<f64>]) -> Result<Vec<Run>, Error> {
        let (dimensions, count) = (self.dimensions, pair[0].len() / self.dimensions);
        let (mut runs, mut factors) = (Vec::new(), Vec::new());
        for nodes in pair {
            let (solved, lu) = system::solve_keeping_factors(count, &|index, row| {
                let x = &nodes[index * dimensions..][..dimensions];
                for (entry, y) in row.iter_mut().zip(nodes.chunks_exact(dimensions)) {
                    *entry = finite("kernel", (x, y), (self.kernel)(x, y))? / count as f64;
                }
                finite("source", x, (self.source)(x))
            })?;
            runs.push(Run { nodes: nodes.clone(), solved, bias: None });
            factors.push(lu);
        }
        for (own, other) in [(0, 1), (1, 0)].into_iter().filter(|_| pair.len() == 2) {
            let difference = |(x, value): (&[f64], &f64)| Ok(value - self.extend(&runs[other], x)?);
            let places = runs[own].nodes.par_chunks(dimensions).zip(&runs[own].solved.values);
            let differences: Vec<Result<f64, Error>> = places.map(difference).collect();
            let differences = differences.into_iter().collect::<Result<Array1<f64>, _>>()?;
            runs[own].bias = Some(factors[own].solve(&differences)?.to_vec());
        }
        Ok(runs)
    }

    fn extend(&self, run: &Run, x: &[f64]) -> Result<f64, Error> {
        self.add_integral((self.source)(x), x, &run.nodes, &run.solved.values)
    }

    /// `start` + (1/N)·Σ K(x, tⱼ)·valuesⱼ.
    fn add_integral(&self, start: f64, x: &[f64], nodes: &[f64], values: &[f64]) -> Result<f64, Error> {
        let kernels = nodes.chunks_exact(self.dimensions).map(|y| (self.kernel)(x, y));
        system::extend(x, start, kernels.zip(values.iter().map(|value| value / values.len() as f64)))
    }
}

/// The function that [`QmcNystrom`] found.
pub struct QmcSolution<'a> {
    equation: Equation<'a>,
    runs: Vec<Run>,
}

impl QmcSolution<'_> {
    /// The value at `x`, with its root-mean-square error.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `x` is in the unit cube, and [`Error::NotFinite`] if K or g is not finite there.
    pub fn at(&self, x: &[f64]) -> Result<Estimate, Error> {
        replicates::check_in_cube(x, self.equation.dimensions)?;
        let (mut values, mut biases) = (Vec::new(), Vec::new());
        for run in &self.runs {
            values.push(self.equation.extend(run, x)?);
            if let Some(bias) = &run.bias {
                biases.push(self.equation.add_integral(0.0, x, &run.nodes, bias)?);
            }
        }
        let (mean, bias) = (Estimate::of_replicates(&values), Estimate::of_replicates(&biases).value.abs());
        let rounding = largest(self.runs.iter().map(|run| run.solved.rounding));
        Ok(Estimate::new(mean.value, mean.error.hypot(bias) + rounding))
    }
}

impl fmt::Debug for QmcSolution<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("QmcSolution").field("replicates", &self.runs.len()).finish_non_exhaustive()
    }
}
