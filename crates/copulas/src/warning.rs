use std::fmt;

/// Something that leaves the result standing, but that its reader should know.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Warning {
    /// The objective has no finite bound on some cell, so an end of the range is missing.
    Unbounded,
    /// The error of a rearrangement is over 1% of its value.
    WideRange,
    /// A marginal has no mean, so the expected shortfall of the sum is infinite, and cannot be allocated.
    InfiniteMean,
    /// Fewer than 100 of the simulated sums lie beyond the level.
    ThinTail,
    /// A parameter of a fit is at an end of the [range that is searched](crate::Fitting#limits). For the degrees of
    /// freedom, the upper end says that the Gaussian copula will do.
    FitAtLimit,
    /// The correlations found pair by pair were not positive definite together, and were adjusted.
    RepairedCorrelation,
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Unbounded => {
                "the objective is unbounded on a cell of the grid, so an end is missing and the error is only a hint; \
                 cap the objective to prove both ends"
            }
            Self::WideRange => "the error is over 1% of an estimate; a finer `grid` may narrow it",
            Self::InfiniteMean => "a marginal's mean is infinite, so the expected shortfall is unbounded",
            Self::ThinTail => {
                "fewer than 100 samples lie beyond the level, so the figures and their errors are rough; raise `samples`"
            }
            Self::FitAtLimit => "the dependence in the data is at or beyond the limit of this family",
            Self::RepairedCorrelation => "the pairwise correlations were adjusted to be positive definite",
        })
    }
}
