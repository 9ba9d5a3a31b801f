use super::system::{self, Solved};
use super::{Panels, SAFETY, check_interval, finite, largest, unconverged};
use crate::quadrature::{self, Rule};
use crate::{Error, Estimate, check};

const MAX_PANELS: usize = 200;
const MAX_ROUNDS: usize = 100;

type Kernel<'a> = dyn Fn(f64, f64) -> f64 + Sync + 'a;
type Source<'a> = dyn Fn(f64) -> f64 + Sync + 'a;

/// Product integration for f(x) = g(x) + ∫ₐᵇ K(x, y)·f(y) dy, where K has a kink or jump at y = x.
///
/// The unknown is a polynomial of degree 12 on each of some [`Panels`], and fᵢ = g(xᵢ) + Σ fⱼ·∫ K(xᵢ, y)·ℓⱼ(y) dy.
/// Each integral is cut at the edges, at the kink, and on a ladder of ratio 4 around it, which also resolves a kernel
/// that is a narrow ridge. The error is twice the largest change from degree 8, plus the top Legendre coefficients and
/// rounding. While it is too large, the panels with the largest top coefficients are halved, up to 200 panels.
///
/// # Limits
/// K must be bounded. Where g jumps, or K does at a fixed x or y, there must be a [break](Self::with_breaks).
///
/// # Examples
/// ```
/// use qmc_core::equations::ProductIntegration;
///
/// let f = ProductIntegration::default().solve(|x, y| x.min(y) - x * y, |x| x, 0.0, 1.0)?;
/// assert!((f.at(0.5)?.value - 0.5_f64.sin() / 1.0_f64.sin()).abs() <= f.error() && f.error() < 1e-10);
/// # Ok::<(), qmc_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ProductIntegration {
    tolerance: f64,
    breaks: Vec<f64>,
    lags: Vec<f64>,
}

impl Default for ProductIntegration {
    fn default() -> Self {
        Self { tolerance: 1e-10, breaks: Vec::new(), lags: Vec::new() }
    }
}

impl ProductIntegration {
    /// The error allowed as a share of max|f|: 1e-10 by default.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Fixed places where g or K is not smooth, which become edges. Those outside the interval are ignored.
    #[must_use]
    pub fn with_breaks(self, breaks: impl IntoIterator<Item = f64>) -> Self {
        Self { breaks: breaks.into_iter().collect(), ..self }
    }

    /// The values of x − y other than 0 at which K has a kink or jump, up to 100 of them.
    #[must_use]
    pub fn with_lags(self, lags: impl IntoIterator<Item = f64>) -> Self {
        Self { lags: lags.into_iter().collect(), ..self }
    }

    /// Solves the equation with the kernel K(x, y) and the source g(x) from `low` to `high`.
    ///
    /// # Errors
    /// As [`Nystrom::solve`](super::Nystrom::solve), and [`Error::Parameter`] if the breaks make over 200 panels.
    pub fn solve(
        &self,
        kernel: impl Fn(f64, f64) -> f64 + Sync,
        source: impl Fn(f64) -> f64 + Sync,
        low: f64,
        high: f64,
    ) -> Result<ProductSolution, Error> {
        self.refine(&kernel, &source, self.first_panels(low, high)?)
    }

    fn first_panels(&self, low: f64, high: f64) -> Result<Panels, Error> {
        check_interval(low, high)?;
        check::between("tolerance", self.tolerance, 0.0, 1.0)?;
        check::within("number of lags", self.lags.len(), 0, 100)?;
        self.lags.iter().try_for_each(|&lag| check::finite("lags", lag).map(drop))?;
        self.breaks.iter().try_for_each(|&x| check::finite("breaks", x).map(drop))?;
        // The solution has a kink wherever a line of the kernel's kinks leaves the square.
        let exits = self.lags.iter().flat_map(|lag| [low + lag, high + lag]);
        let inner = self.breaks.iter().copied().chain(exits).filter(|&x| low < x && x < high);
        let panels = Panels::new(inner.chain([low, high]), 12)?.with_jumps(true);
        check::within("number of panels", panels.iter().len(), 1, MAX_PANELS)?;
        Ok(panels)
    }

    fn refine(&self, kernel: &Kernel, source: &Source, mut panels: Panels) -> Result<ProductSolution, Error> {
        let mut rounds = 0;
        loop {
            let lower = Panels::new(panels.edges().iter().copied(), 8)?.with_jumps(true);
            let (fine, coarse) = (self.run(kernel, source, &panels)?, self.run(kernel, source, &lower)?);
            let mut change = 0.0_f64;
            for (x, value) in panels.nodes().into_iter().zip(&fine.values) {
                change = change.max((lower.interpolate(&coarse.values, x)? - value).abs());
            }
            let top = panels.top_coefficients(&fine.values)?;
            let roughest = largest(top.iter().copied());
            let (error, allowed) = (SAFETY * change + roughest + fine.rounding, self.tolerance * fine.size);
            if error <= allowed {
                return Ok(ProductSolution { panels, values: fine.values, error });
            }
            // If no panel is rough enough to explain the change, it is the kernel that all of them fail to resolve.
            let threshold = if roughest > 1e-6 * change { 0.01 * roughest } else { 0.0 };
            let finer = panels.halve(|panel| top[panel.index()] >= threshold)?;
            let is_rounding = fine.rounding > allowed && change <= fine.rounding;
            if is_rounding || finer == panels || finer.iter().len() > MAX_PANELS || rounds == MAX_ROUNDS {
                let advice = "the equation may be nearly singular, or have a jump that is not among the breaks or lags";
                return Err(unconverged(
                    error,
                    fine.size,
                    &format!("{} unknowns", panels.unknowns()),
                    advice,
                ));
            }
            (panels, rounds) = (finer, rounds + 1);
        }
    }

    fn run(&self, kernel: &Kernel, source: &Source, panels: &Panels) -> Result<Solved, Error> {
        let (nodes, rule, edges) = (panels.nodes(), Rule::legendre(panels.degree() + 4)?, panels.edges());
        let (low, high) = (edges[0], edges[edges.len() - 1]);
        // The ladder is shorter at the lower degree, so that what it leaves unresolved shows in the error.
        let rungs = (1..=panels.degree() as i32 + 8).map(|rung| (high - low) * 0.25_f64.powi(rung));
        let mut offsets: Vec<f64> = rungs.flat_map(|rung| [-rung, rung]).chain([0.0]).collect();
        offsets.extend(self.lags.iter().map(|lag| -lag));
        offsets.sort_by(f64::total_cmp);
        system::solve(nodes.len(), &|index, row| {
            let x = nodes[index];
            let mesh: Vec<f64> = offsets.iter().map(|offset| x + offset).collect();
            for (low, high) in quadrature::cut(low, high, &mesh) {
                panels.add_integral(|y| kernel(x, y), low, high, &rule, row)?;
            }
            finite("source", x, source(x))
        })
    }
}

/// The piecewise polynomial that [`ProductIntegration`] found.
#[derive(Debug, Clone, PartialEq)]
pub struct ProductSolution {
    panels: Panels,
    values: Vec<f64>,
    error: f64,
}

impl ProductSolution {
    /// The value at `x`. At a break, it is the limit from the right.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `x` is in the interval.
    pub fn at(&self, x: f64) -> Result<Estimate, Error> {
        Ok(Estimate::new(self.panels.interpolate(&self.values, x)?, self.error))
    }

    /// The estimate of the largest error.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// The panels that met the tolerance.
    pub fn panels(&self) -> &Panels {
        &self.panels
    }

    /// The values at the panels' nodes.
    pub fn values(&self) -> &[f64] {
        &self.values
    }
}
