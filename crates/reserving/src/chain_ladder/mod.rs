//! The chain ladder: its options, the estimation of each step, the tail, and the projection with its errors.

mod diagnostics;
mod exposure;
mod fit;
mod line;
mod projection;
mod reserve;
mod steps;
mod tail;

use qmc_core::check;

pub use diagnostics::{Diagnostics, Residual, Test};
pub use exposure::ExposureMethod;
pub use fit::Fit;
pub use reserve::{Reserve, RunOff};
pub use steps::Step;

use crate::{Error, Month, Triangle};

/// The chain ladder method, with the errors of Mack's distribution-free model.
///
/// # Model
/// A step leads from one age to the next. Origins are independent, and an amount x is followed by an amount y
/// with E y = f·x and var y = σ²·|x|^(2 − α), where the [`Average`] sets α. From the n origins that have both
/// cells and x ≠ 0, with weights w = x^α,
///
/// ```text
/// f  = Σ w·(y/x) / Σ w
/// σ² = Σ |w|·(y/x − f)² / (n − 1)
/// u  = σ²·Σ|w| / (Σ w)²             the variance of the estimate of f
/// ```
///
/// With α = 1 the factor is Σy/Σx, and growth from x = 0 counts in it. A step whose weights add up to 0 gets
/// f = 1 and no variance, and one with a single link ratio gets its σ from a [`SigmaFill`]. Each origin is
/// projected from its last known cell. [`Fit`] gives the formula of the errors.
///
/// # Limits
/// The model knows of no calendar-year effects, such as changes in inflation or in claims handling, and its
/// errors leave out the risk that it is the wrong model. It assumes that nothing is paid after the last age,
/// unless it is given a [`Tail`].
///
/// # References
/// Mack (1993), Distribution-free calculation of the standard error of chain ladder reserve estimates, ASTIN
/// Bulletin 23, as set out in Engler (2026), doctoral thesis, Stockholm University, eqs. (2.19) to (2.23).
///
/// # Examples
/// ```
/// use reserving::{Average, ChainLadder, Tail, Triangle};
///
/// let triangle = Triangle::from_rows([vec![100.0, 150.0], vec![200.0, 340.0], vec![100.0]])?;
/// let method = ChainLadder::default().with_average(Average::Simple).with_tail(Tail::Factor(1.25));
/// assert_eq!(method.fit(&triangle)?.origins()[2].ultimate(), 100.0 * 1.6 * 1.25);
/// # Ok::<(), reserving::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ChainLadder {
    average: Average,
    periods: Option<usize>,
    exclusions: Vec<(Month, u32)>,
    sigma_fill: SigmaFill,
    tail: Tail,
    tail_sigma: Option<f64>,
    tail_se: Option<f64>,
}

/// How the link ratios y/x of a step are averaged into its factor.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Average {
    /// Weighted by x (α = 1): the classical chain ladder.
    #[default]
    Volume,
    /// With equal weights (α = 0).
    Simple,
    /// Weighted by x² (α = 2): least squares through the origin.
    Regression,
}

impl Average {
    /// x^α, which is 0 at x = 0 for every α.
    fn weight(self, x: f64) -> f64 {
        match self {
            Self::Volume => x,
            Self::Simple => f64::from(x != 0.0),
            Self::Regression => x * x,
        }
    }

    /// |x|^(2 − α), which is 0 at x = 0 for every α.
    fn variance_scale(self, x: f64) -> f64 {
        match self {
            Self::Volume => x.abs(),
            Self::Simple => x * x,
            Self::Regression => f64::from(x != 0.0),
        }
    }
}

/// Where a step with a single link ratio, such as a triangle's last, gets its σ.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SigmaFill {
    /// Mack's rule: from the two steps before, σ₂ then σ₁, the least of σ₁²/σ₂, σ₂ and σ₁. The second step
    /// copies the first, and the first copies the earliest estimate.
    #[default]
    Mack,
    /// From the least-squares line of ln σ on the step's number, through the positive estimates. With fewer
    /// than two of those, Mack's rule.
    LogLinear,
}

/// Development beyond the last age, as one more step that every origin has still to take.
///
/// All of the tail falls due in that one step, so a long tail is discounted too little.
///
/// Its errors are those of an imagined step with the same factor. The line of ln(fₖ − 1) on k places that step,
/// and lines of ln σₖ and ln uₖ on k are read there, but never above the largest σₖ and uₖ. Where that cannot
/// be done, or the factor is at most 1, they are 0. [`ChainLadder::with_tail_sigma`] and
/// [`ChainLadder::with_tail_se`] set them instead.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Tail {
    /// A given factor above 0. The default, 1, is no tail.
    Factor(f64),
    /// The product of the next 100 factors on the least-squares line of ln(fₖ − 1) on k, fitted to the steps
    /// with fₖ > 1.00001. With fewer than two such steps the factor is 1.
    Exponential,
    /// The same with a line of ln(fₖ − 1) on ln k, which gives a longer tail.
    InversePower,
}

impl Default for Tail {
    fn default() -> Self {
        Self::Factor(1.0)
    }
}

impl ChainLadder {
    /// How link ratios are averaged; by volume unless set.
    #[must_use]
    pub fn with_average(self, average: Average) -> Self {
        Self { average, ..self }
    }

    /// Uses, at each step, only this many of the latest origins that have both cells.
    #[must_use]
    pub fn with_periods(self, periods: usize) -> Self {
        Self { periods: Some(periods), ..self }
    }

    /// Leaves out the link ratio from `age` months of the origin that starts in this month. Exclusions add up,
    /// and apply after [`with_periods`](Self::with_periods): no older ratio moves up in their place.
    #[must_use]
    pub fn with_exclusion(mut self, origin: Month, age: u32) -> Self {
        self.exclusions.push((origin, age));
        self
    }

    /// How a σ that cannot be estimated is filled in; by Mack's rule unless set.
    #[must_use]
    pub fn with_sigma_fill(self, sigma_fill: SigmaFill) -> Self {
        Self { sigma_fill, ..self }
    }

    /// The development beyond the last age; none unless set.
    #[must_use]
    pub fn with_tail(self, tail: Tail) -> Self {
        Self { tail, ..self }
    }

    /// The tail's σ, in place of the estimate.
    #[must_use]
    pub fn with_tail_sigma(self, sigma: f64) -> Self {
        Self { tail_sigma: Some(sigma), ..self }
    }

    /// The standard error of the tail's factor, in place of the estimate.
    #[must_use]
    pub fn with_tail_se(self, se: f64) -> Self {
        Self { tail_se: Some(se), ..self }
    }

    /// Checks the options, as [`fit`](Self::fit) does, without a triangle.
    ///
    /// # Errors
    /// [`Error::Parameter`] for 0 periods, a tail factor that is not positive or a negative error of the tail.
    pub fn check(&self) -> Result<(), Error> {
        if self.periods == Some(0) {
            return Err(check::InvalidParameter::new("periods", "at least 1", 0).into());
        }
        if let Tail::Factor(factor) = self.tail {
            check::above("tail", factor, 0.0)?;
        }
        check::at_least("tail_sigma", self.tail_sigma.unwrap_or(0.0), 0.0)?;
        check::at_least("tail_se", self.tail_se.unwrap_or(0.0), 0.0)?;
        Ok(())
    }

    /// Estimates the steps and projects every origin.
    ///
    /// # Errors
    /// - [`Error::NoLinkRatio`] if a step is left with no pair of cells.
    /// - [`Error::NoSuchPair`] if an exclusion matches nothing; [`Triangle::has_pair`] tells beforehand.
    /// - [`Error::RisingTail`] if a tail is to be fitted to factors that do not fall.
    /// - [`Error::Parameter`] as in [`check`](Self::check), and [`Error::Overflow`].
    pub fn fit(&self, triangle: &Triangle) -> Result<Fit, Error> {
        self.check()?;
        let mut warnings = triangle.warnings();
        let mut steps = steps::estimate(self, triangle, &mut warnings)?;
        tail::append(self, &mut steps, &mut warnings)?;
        Fit::new(self.clone(), triangle.clone(), steps, warnings)
    }

    /// Whether the factors are the volume-weighted ones of every pair in the triangle.
    pub(crate) fn is_classical(&self) -> bool {
        self.average == Average::Volume && self.periods.is_none() && self.exclusions.is_empty()
    }
}
