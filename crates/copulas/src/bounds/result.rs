use qmc_core::Estimate;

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
    pub(super) value: f64,
    pub(super) lower: End,
    pub(super) upper: End,
    /// The estimate at half the grid, which is sought only if an end is missing.
    pub(super) coarser: Option<f64>,
    /// What the spread within the cells may add, which is sought only then too.
    pub(super) unseen: f64,
    pub(super) grid: usize,
    pub(super) copula: Option<Checkerboard>,
    pub(super) tail_copula: Option<Checkerboard>,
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
    pub fn minimum(&self) -> &Bound {
        &self.min
    }

    /// The greatest value.
    pub fn maximum(&self) -> &Bound {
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
    pub(super) fn new(value: f64, ends: [End; 2], copula: Checkerboard) -> Self {
        let bare = Self::on_grid(value, ends, copula.grid());
        Self { copula: Some(copula), ..bare }
    }

    /// Without a copula.
    pub(super) fn on_grid(value: f64, [lower, upper]: [End; 2], grid: usize) -> Self {
        Self {
            value,
            lower,
            upper,
            coarser: None,
            unseen: 0.0,
            grid,
            copula: None,
            tail_copula: None,
            warnings: Vec::new(),
        }
    }

    /// With both ends proven, if there is a range at all. An infinite end of one is worth a warning.
    pub(super) fn within(value: f64, range: Option<Interval>, copula: Checkerboard) -> Self {
        let Some(range) = range else {
            return Self::new(value, [f64::NEG_INFINITY, f64::INFINITY].map(End::unproven), copula);
        };
        let ends = [range.low().min(value), range.high().max(value)].map(End::proven);
        let mut bound = Self::new(value, ends, copula);
        if bound.lacks_an_end() {
            bound.warnings.push(Warning::Unbounded);
        }
        bound
    }

    pub(super) fn lacks_an_end(&self) -> bool {
        self.lower.value.is_infinite() || self.upper.value.is_infinite()
    }

    /// The best single figure. It is ∞ for the expected shortfall of a sum that has no mean.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The [`value`](Self::value) with its [`error`](Self::error).
    pub fn estimate(&self) -> Estimate {
        Estimate::new(self.value, self.error())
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

    /// The distance from the value to the farther end.
    ///
    /// If an end is missing, it is only a hint, as the true figure may be infinite. The hint is the distance to the value
    /// at half the grid. A rearrangement adds what the spread within its cells may hide. It is ∞ where there is
    /// nothing to go by, as when a linear program finds the same value of an unbounded objective on both grids.
    pub fn error(&self) -> f64 {
        if self.lacks_an_end() {
            self.coarser.map_or(f64::INFINITY, |coarser| (self.value - coarser).abs() + self.unseen)
        } else {
            (self.value - self.lower.value).max(self.upper.value - self.value)
        }
    }

    /// The number of equally likely cells that each marginal was cut into.
    pub fn grid(&self) -> usize {
        self.grid
    }

    /// The dependence of the risks that gives the value, with each cell taken at its centre or mean.
    ///
    /// There is none for an infinite value, and a value at risk has a [`tail_copula`](Self::tail_copula) in its place.
    pub fn copula(&self) -> Option<&Checkerboard> {
        self.copula.as_ref()
    }

    /// For a value at risk at the level α, the dependence on the side of α that matters. It gives the proven end.
    ///
    /// In the worst case all the risks pass their quantiles at α together, and this is their copula when they do: its
    /// unit cube stands for [α, 1]ᵈ. In the best case it stands for [0, α]ᵈ. On the other side any dependence will do.
    pub fn tail_copula(&self) -> Option<&Checkerboard> {
        self.tail_copula.as_ref()
    }

    /// What the reader should know.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
