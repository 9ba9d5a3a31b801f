//! The one type for a dependence, and the families behind it.

mod archimedean;
mod checkerboard;
mod constructors;
mod correlation;
mod elliptical;
mod extremes;
mod gamma_quantile;
mod generator;
mod law;
mod measures;
mod orthant;
mod patchwork;
mod radial;
mod shuffle;
mod special;

use std::sync::Arc;

use ndarray::{Array2, ArrayRef2, Axis, s};
use qmc_core::{Estimate, check};
use rand::{Rng, RngExt, distr::Open01};

pub use checkerboard::Checkerboard;
pub use constructors::Family;
pub use correlation::Correlation;
pub(crate) use elliptical::Elliptical;
use law::Law;
pub use measures::TailDependence;
pub(crate) use measures::spearman_of_product;
use patchwork::Patchwork;
pub(crate) use radial::Radial;
pub use shuffle::Shuffle;

use crate::Error;

/// The nearest that a drawn coordinate comes to 0 or 1: 2⁻⁵³.
const EDGE: f64 = f64::EPSILON / 2.0;

/// The joint law of uniform variables U₁, …, U_d: all that there is to know of how some risks move together.
///
/// Risks with the quantile functions Qⱼ have this dependence if they are distributed as Qⱼ(Uⱼ). Coordinates are counted
/// from 0. The formulas work in logarithms, so they hold up at Kendall's τ of 0.999 and beyond. A copula is cheap to
/// clone.
///
/// ```
/// use copulas::Copula;
///
/// let copula = Copula::clayton(2, 2.0)?;
/// assert!((copula.cdf(&[0.3, 0.7])?.value - 0.2868649).abs() < 1e-7);
/// assert_eq!(copula.kendall_tau(0, 1)?, 0.5);
///
/// let draws = copula.sample(1000, &mut qmc_core::random::Streams::new(7).stream(0))?;
/// assert_eq!(draws.dim(), (1000, 2));
/// # Ok::<(), copulas::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Copula {
    law: Arc<dyn Law>,
    parameters: Parameters,
}

/// What a copula was made from, as far as it has these.
#[derive(Debug, Clone, Default)]
struct Parameters {
    family: Option<Family>,
    is_survival: bool,
    theta: Option<f64>,
    correlation: Option<Correlation>,
    df: Option<f64>,
}

impl Copula {
    /// The number of coordinates, d.
    pub fn dimensions(&self) -> usize {
        self.law.dimensions()
    }

    /// The family, if it is one of those that have parameters. A survival form keeps its family.
    pub fn family(&self) -> Option<Family> {
        self.parameters.family
    }

    /// Whether [`survival`](Self::survival) has turned it round. That does nothing to a Gaussian, t, independence or
    /// comonotone copula.
    pub fn is_survival(&self) -> bool {
        self.parameters.is_survival
    }

    /// The parameter of a Clayton, Gumbel or Frank copula.
    pub fn theta(&self) -> Option<f64> {
        self.parameters.theta
    }

    /// The correlations of a Gaussian or t copula.
    pub fn correlation(&self) -> Option<&Correlation> {
        self.parameters.correlation.as_ref()
    }

    /// The degrees of freedom of a t copula.
    pub fn df(&self) -> Option<f64> {
        self.parameters.df
    }

    /// The copula of 1 − U, in which the lower and upper tails have changed places.
    #[must_use]
    pub fn survival(&self) -> Self {
        let Some(law) = self.law.survival() else { return self.clone() };
        Self { law, parameters: Parameters { is_survival: !self.is_survival(), ..self.parameters.clone() } }
    }

    /// The distribution function C(u) = P(U ≤ u).
    ///
    /// A Gaussian or t copula takes a quadrature for two coordinates below 1, to about 1e-10. For more it takes Genz's
    /// conditioning on Sobol points, and the error is a standard error that aims for 1e-5 of the value. It
    /// stops short of that at 2¹⁹ points, and above 45 coordinates at fewer, down to 4,096.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the point has d coordinates from 0 to 1. For the survival form of an Archimedean
    /// copula, whose formula has 2ᵏ terms, at most k = 20 of them may be below 1.
    pub fn cdf(&self, point: &[f64]) -> Result<Estimate, Error> {
        check_point(point, self.dimensions())?;
        let least = point.iter().copied().fold(1.0, f64::min);
        if least == 0.0 || point.iter().filter(|&&u| u < 1.0).count() < 2 {
            return Ok(Estimate::exact(least));
        }
        let found = self.law.cdf(point)?;
        Ok(Estimate::new(found.value.clamp(0.0, least), found.error))
    }

    /// The logarithm of the density, which is −∞ on an empty cell of a checkerboard. A singular copula has none.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the point has d coordinates strictly between 0 and 1.
    pub fn ln_density(&self, point: &[f64]) -> Result<Option<f64>, Error> {
        check::length("point", point.len(), self.dimensions())?;
        point.iter().try_for_each(|&u| check::between("point", u, 0.0, 1.0).map(drop))?;
        Ok(self.law.ln_density(point))
    }

    /// Independent draws, a row for each. No coordinate is nearer to 0 or 1 than 2⁻⁵³.
    ///
    /// # Errors
    /// [`Error::Parameter`] if they would need more than 4 GiB: `count`·(d + 2) is at most 2²⁸.
    pub fn sample<R: Rng + ?Sized>(&self, count: usize, rng: &mut R) -> Result<Array2<f64>, Error> {
        check::within("count", count, 0, (1 << 28) / self.inputs())?;
        self.transform(&Array2::from_shape_simple_fn((count, self.inputs()), || rng.sample(Open01)))
    }

    /// The number of uniform numbers that [`transform`](Self::transform) takes for one draw: d + 2, for every copula.
    ///
    /// The first two set what the coordinates have in common, as a point set is most even there. A copula ignores those
    /// that it does not need.
    ///
    /// | Copula | The first two give | The other d give |
    /// |---|---|---|
    /// | Gaussian, t | the χ² variable of a t copula | the principal components, largest first |
    /// | Clayton, Gumbel, Frank | the frailty V | the exponential Eⱼ in Uⱼ = ψ(Eⱼ/V) |
    /// | checkerboard, shuffle | the cell or piece | the place in it |
    /// | independence | nothing | the coordinates |
    /// | comonotone | the one coordinate | nothing |
    pub fn inputs(&self) -> usize {
        self.dimensions() + 2
    }

    /// Turns each row of [`inputs`](Self::inputs) uniform numbers, such as a Sobol point, into a draw.
    ///
    /// ```
    /// use qmc_core::{PointSet, Sobol};
    ///
    /// let copula = copulas::Copula::gumbel(3, 2.0)?;
    /// let draws = copula.transform(&Sobol::new(copula.inputs())?.to_array(4096)?)?;
    /// assert!((draws.column(0).sum() / 4096.0 - 0.5).abs() < 2e-3);
    /// # Ok::<(), copulas::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Parameter`] unless each row has that many numbers, from 0 to 1.
    pub fn transform(&self, uniforms: &ArrayRef2<f64>) -> Result<Array2<f64>, Error> {
        check::length("uniforms", uniforms.ncols(), self.inputs())?;
        uniforms.iter().try_for_each(|&u| check::within("uniforms", u, 0.0, 1.0).map(drop))?;
        let mut draws = Array2::zeros((uniforms.nrows(), self.dimensions()));
        let blocks = uniforms.axis_chunks_iter(Axis(0), 256).zip(draws.axis_chunks_iter_mut(Axis(0), 256));
        for (uniforms, mut draws) in blocks {
            let mut block = uniforms.t().as_standard_layout().into_owned();
            self.transform_block(block.as_slice_mut().unwrap_or_default());
            draws.assign(&block.slice(s![2.., ..]).t());
        }
        Ok(draws)
    }

    /// Takes all the values of each input in turn, and returns those of each coordinate in turn.
    pub(crate) fn transform_block<'b>(&self, block: &'b mut [f64]) -> &'b mut [f64] {
        let keep_inside = |values: &mut [f64]| values.iter_mut().for_each(|u| *u = u.clamp(EDGE, 1.0 - EDGE));
        keep_inside(block);
        let count = block.len() / self.inputs();
        let (common, points) = block.split_at_mut(2 * count);
        self.law.transform(&common[..count], &common[count..], points);
        keep_inside(points);
        points
    }

    pub(crate) fn is_comonotone(&self) -> bool {
        self.law.is_comonotone()
    }

    /// From evenly filled boxes, each a mass with the start and width of its sides.
    pub(crate) fn of_boxes(boxes: impl Iterator<Item = (f64, Vec<(f64, f64)>)>) -> Self {
        Self::of(Patchwork::even(boxes))
    }

    fn of(law: impl Law + 'static) -> Self {
        Self { law: Arc::new(law), parameters: Parameters::default() }
    }
}

/// Passes a point of the closed unit cube.
pub(crate) fn check_point(point: &[f64], dimensions: usize) -> Result<(), Error> {
    check::length("point", point.len(), dimensions)?;
    Ok(point.iter().try_for_each(|&u| check::within("point", u, 0.0, 1.0).map(drop))?)
}

/// Passes two different coordinates.
pub(crate) fn check_pair(first: usize, second: usize, dimensions: usize) -> Result<(), Error> {
    check::within("first", first, 0, dimensions - 1)?;
    if check::within("second", second, 0, dimensions - 1)? == first {
        return Err(Error::invalid("second", "another coordinate than `first`", second));
    }
    Ok(())
}
