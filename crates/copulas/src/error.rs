use std::fmt::Display;

use qmc_core::check::InvalidParameter;

/// Why a model was refused, or could not be solved.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is out of its range.
    #[error(transparent)]
    Parameter(#[from] InvalidParameter),
    /// A figure that is finite in theory overflows.
    #[error("{what} is too large to be computed")]
    #[non_exhaustive]
    NotFinite {
        /// The figure, in words.
        what: String,
    },
    /// No copula on the grid meets the constraints.
    #[error("no copula on a grid of {grid} meets the constraints")]
    #[non_exhaustive]
    Infeasible {
        /// The number of cells of each marginal.
        grid: usize,
    },
    /// The solution of a linear program could not be shown to be optimal.
    #[error("the linear program was not solved: {reason}; try another `grid` or seed")]
    #[non_exhaustive]
    NotSolved {
        /// What went wrong.
        reason: &'static str,
    },
    /// A distribution could not give what was asked of it.
    #[error(transparent)]
    Claims(claims::Error),
    /// A numerical method failed.
    #[error(transparent)]
    Numerical(qmc_core::Error),
}

impl Error {
    /// Reads as "`name` must be `requirement`, but is `found`".
    pub(crate) fn invalid(name: &'static str, requirement: impl Display, found: impl Display) -> Self {
        InvalidParameter::new(name, requirement, found).into()
    }
}

impl From<claims::Error> for Error {
    fn from(error: claims::Error) -> Self {
        match error {
            claims::Error::Parameter(invalid) => Self::Parameter(invalid),
            other => Self::Claims(other),
        }
    }
}

impl From<qmc_core::Error> for Error {
    fn from(error: qmc_core::Error) -> Self {
        match error {
            qmc_core::Error::Parameter(invalid) => Self::Parameter(invalid),
            other => Self::Numerical(other),
        }
    }
}
