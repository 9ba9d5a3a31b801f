use super::Interval;
use crate::{Checkerboard, Warning};

/// The least and the greatest value of a figure over all copulas.
#[derive(Debug, Clone, PartialEq)]
pub struct Bounds {
    min: Bound,
    max: Bound,
    warnings: Vec<Warning>,
}

/// The least or the greatest value of a figure over all copulas: an estimate, and the range around it.
///
/// An end that is missing is infinite, and is not proven.
#[derive(Debug, Clone, PartialEq)]
pub struct Bound {
    pub(super) estimate: f64,
    pub(super) lower: End,
    pub(super) upper: End,
    /// The estimate at half the grid, which is sought only if an end is missing.
    pub(super) coarser: Option<f64>,
    pub(super) grid: usize,
    pub(super) copula: Option<Checkerboard>,
    pub(super) warnings: Vec<Warning>,
}

/// One end of a range.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct End {
    pub(super) value: f64,
    pub(super) is_proven: bool,
}

impl End {
    pub(super) fn proven(value: f64) -> Self {
        Self { value, is_proven: value.is_finite() }
    }

    pub(super) fn unproven(value: f64) -> Self {
        Self { value, is_proven: false }
    }
}

impl Bounds {
    pub(super) fn new(min: Bound, max: Bound) -> Self {
        let mut warnings = [min.warnings(), max.warnings()].concat();
        warnings.sort_unstable();
        warnings.dedup();
        Self { min, max, warnings }
    }

    /// The least value.
    pub fn min(&self) -> &Bound {
        &self.min
    }

    /// The greatest value.
    pub fn max(&self) -> &Bound {
        &self.max
    }

    /// The finer of the two sides' grids.
    pub fn grid(&self) -> usize {
        self.min.grid.max(self.max.grid)
    }

    /// What the reader should know of either side.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl Bound {
    pub(super) fn new(estimate: f64, [lower, upper]: [End; 2], copula: Checkerboard) -> Self {
        let grid = copula.grid();
        Self { estimate, lower, upper, coarser: None, grid, copula: Some(copula), warnings: Vec::new() }
    }

    /// With both ends proven, if there is a range at all. An infinite end of one is worth a warning.
    pub(super) fn within(estimate: f64, range: Option<Interval>, copula: Checkerboard) -> Self {
        let Some(range) = range else {
            return Self::new(estimate, [f64::NEG_INFINITY, f64::INFINITY].map(End::unproven), copula);
        };
        let ends = [range.low().min(estimate), range.high().max(estimate)].map(End::proven);
        let mut bound = Self::new(estimate, ends, copula);
        if bound.lacks_an_end() {
            bound.warnings.push(Warning::Unbounded);
        }
        bound
    }

    pub(super) fn lacks_an_end(&self) -> bool {
        self.lower.value.is_infinite() || self.upper.value.is_infinite()
    }

    /// The best single figure. It is ∞ for the expected shortfall of a sum that has no mean.
    pub fn estimate(&self) -> f64 {
        self.estimate
    }

    /// The lower end of the range.
    pub fn lower(&self) -> f64 {
        self.lower.value
    }

    /// The upper end of the range.
    pub fn upper(&self) -> f64 {
        self.upper.value
    }

    /// Whether the true figure cannot be below the lower end, rounding aside.
    pub fn is_lower_proven(&self) -> bool {
        self.lower.is_proven
    }

    /// Whether the true figure cannot be above the upper end, rounding aside.
    pub fn is_upper_proven(&self) -> bool {
        self.upper.is_proven
    }

    /// The distance from the estimate to the farther end.
    ///
    /// If an end is missing, it is the distance to the estimate at half the grid, or ∞ if there is none. That is only a
    /// hint: the true figure may be infinite.
    pub fn error(&self) -> f64 {
        if self.lacks_an_end() {
            self.coarser.map_or(f64::INFINITY, |coarser| (self.estimate - coarser).abs())
        } else {
            (self.estimate - self.lower.value).max(self.upper.value - self.estimate)
        }
    }

    /// The number of equally likely cells that each marginal was cut into.
    pub fn grid(&self) -> usize {
        self.grid
    }

    /// The dependence that gives the estimate, unless that is infinite.
    ///
    /// For a value at risk it is the dependence of the part that matters, and gives the proven end: the outcomes above
    /// the level for the worst case, and those below it for the best.
    pub fn copula(&self) -> Option<&Checkerboard> {
        self.copula.as_ref()
    }

    /// What the reader should know.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
