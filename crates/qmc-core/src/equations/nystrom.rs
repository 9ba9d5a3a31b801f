use std::fmt;

use super::system::{self, MAX_UNKNOWNS, Solved};
use super::{SAFETY, check_interval, finite, unconverged};
use crate::quadrature::Rule;
use crate::{Error, Estimate, check};

/// Nyström's method on Gauss-Legendre nodes for f(x) = g(x) + ∫ₐᵇ K(x, y)·f(y) dy.
///
/// With nodes t and weights w, it solves fᵢ = g(tᵢ) + Σ wⱼ·K(tᵢ, tⱼ)·fⱼ; the same sum then gives f anywhere. The nodes
/// are doubled from 16 to at most 1,024. The error is twice the largest change from half as many, plus rounding.
///
/// # Limits
/// Convergence is geometric if K and g are smooth. A kink on the diagonal leaves an error like 1/n², and a jump one
/// like 1/n: use [`ProductIntegration`](super::ProductIntegration) for those, and for a kernel that is a narrow ridge.
///
/// # Examples
/// ```
/// // f(x) = x + ∫₀¹ x·y·f(y) dy is solved by 1.5·x.
/// let f = qmc_core::equations::Nystrom::default().solve(|x, y| x * y, |x| x, 0.0, 1.0)?;
/// assert!((f.at(0.4)?.value - 0.6).abs() <= f.error() && f.error() < 1e-13);
/// # Ok::<(), qmc_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Nystrom {
    nodes: Option<usize>,
    tolerance: f64,
}

impl Default for Nystrom {
    fn default() -> Self {
        Self { nodes: None, tolerance: 1e-10 }
    }
}

impl Nystrom {
    /// The error allowed as a share of max|f|: 1e-10 by default.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Takes just this many nodes, from 2 to 4,096, and accepts any error below max|f|.
    #[must_use]
    pub fn with_nodes(self, nodes: usize) -> Self {
        Self { nodes: Some(nodes), ..self }
    }

    /// Solves the equation with the kernel K(x, y) and the source g(x) from `low` to `high`.
    ///
    /// # Errors
    /// [`Error::Parameter`] for an option out of range, or unless `low` < `high` are finite. [`Error::NotFinite`] if a
    /// value of K or g is not finite. [`Error::Singular`] or [`Error::NotConverged`] if 1 is an eigenvalue of the
    /// kernel, or nearly so, and the latter if the tolerance is not met.
    pub fn solve<'a>(
        &self,
        kernel: impl Fn(f64, f64) -> f64 + Send + Sync + 'a,
        source: impl Fn(f64) -> f64 + Send + Sync + 'a,
        low: f64,
        high: f64,
    ) -> Result<NystromSolution<'a>, Error> {
        self.refine(Equation { kernel: Box::new(kernel), source: Box::new(source), low, high })
    }

    fn refine<'a>(&self, equation: Equation<'a>) -> Result<NystromSolution<'a>, Error> {
        check_interval(equation.low, equation.high)?;
        check::between("tolerance", self.tolerance, 0.0, 1.0)?;
        let mut nodes = check::within("nodes", self.nodes.unwrap_or(16), 2, MAX_UNKNOWNS)?;
        let (tolerance, most) = self.nodes.map_or((self.tolerance, 1024), |nodes| (1.0, nodes));
        let mut coarse = equation.run(nodes / 2)?;
        loop {
            let fine = equation.run(nodes)?;
            let mut change = 0.0_f64;
            for (&(x, _), value) in fine.masses.iter().zip(&fine.solved.values) {
                change = change.max((equation.extend(&coarse, x)? - value).abs());
            }
            let (error, size) = (SAFETY * change + fine.solved.rounding, fine.solved.size);
            if error <= tolerance * size {
                return Ok(NystromSolution { equation, fine, coarse, error });
            } else if nodes >= most {
                let advice =
                    "the equation may be nearly singular, or have a kink that needs product integration";
                return Err(unconverged(error, size, &format!("{nodes} nodes"), advice));
            }
            (coarse, nodes) = (fine, 2 * nodes);
        }
    }
}

struct Equation<'a> {
    kernel: Box<dyn Fn(f64, f64) -> f64 + Send + Sync + 'a>,
    source: Box<dyn Fn(f64) -> f64 + Send + Sync + 'a>,
    low: f64,
    high: f64,
}

struct Run {
    /// Each node tⱼ with wⱼ·fⱼ.
    masses: Vec<(f64, f64)>,
    solved: Solved,
}

impl Equation<'_> {
    fn run(&self, nodes: usize) -> Result<Run, Error> {
        let rule: Vec<_> = Rule::legendre(nodes)?.on(self.low, self.high).collect();
        let solved = system::solve(nodes, &|index, row| {
            let x = rule[index].0;
            for (entry, &(y, weight)) in row.iter_mut().zip(&rule) {
                *entry = weight * finite("kernel", (x, y), (self.kernel)(x, y))?;
            }
            finite("source", x, (self.source)(x))
        })?;
        let masses =
            rule.iter().zip(&solved.values).map(|(&(y, weight), value)| (y, weight * value)).collect();
        Ok(Run { masses, solved })
    }

    fn extend(&self, run: &Run, x: f64) -> Result<f64, Error> {
        system::extend(x, (self.source)(x), run.masses.iter().map(|&(y, mass)| ((self.kernel)(x, y), mass)))
    }
}

/// The function that [`Nystrom`] found.
pub struct NystromSolution<'a> {
    equation: Equation<'a>,
    fine: Run,
    coarse: Run,
    error: f64,
}

impl NystromSolution<'_> {
    /// The value at `x`.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `x` is in the interval, and [`Error::NotFinite`] if K or g is not finite there.
    pub fn at(&self, x: f64) -> Result<Estimate, Error> {
        check::within("x", x, self.equation.low, self.equation.high)?;
        let (value, coarse) = (self.equation.extend(&self.fine, x)?, self.equation.extend(&self.coarse, x)?);
        Ok(Estimate::new(value, self.error.max(SAFETY * (value - coarse).abs())))
    }

    /// The estimate of the largest error at the nodes.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.fine.masses.len()
    }
}

impl fmt::Debug for NystromSolution<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("NystromSolution");
        fields.field("nodes", &self.nodes()).field("error", &self.error).finish_non_exhaustive()
    }
}
