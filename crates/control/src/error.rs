use qmc_core::check::InvalidParameter;

/// Why a model was refused, or could not be solved.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is out of its range, or does not go with another.
    #[error(transparent)]
    Parameter(#[from] InvalidParameter),
    /// A computed value is infinite or not a number.
    #[error("{what} is not finite; the model's parameters may be too far apart in size")]
    #[non_exhaustive]
    NotFinite {
        /// The value, in words.
        what: String,
    },
    /// The finest grid that can be afforded is too coarse.
    #[error(
        "the finest grid left an error of {reached:.1e} in {what}, but {tolerance:e} is the most allowed"
    )]
    #[non_exhaustive]
    MissedTolerance {
        /// What has the error, in words.
        what: String,
        /// The error found, on the scale of the tolerance.
        reached: f64,
        /// The tolerance.
        tolerance: f64,
    },
    /// Policy iteration went on changing the value.
    #[error("the policy had not settled after {rounds} rounds of improvement")]
    #[non_exhaustive]
    Unsettled {
        /// The rounds taken on the last grid.
        rounds: usize,
    },
    /// No grid that can be afforded takes in all that matters.
    #[error("no grid of a workable size {fails_to}")]
    #[non_exhaustive]
    NoGrid {
        /// What the grid would have to do, in words.
        fails_to: &'static str,
    },
    /// An expectation over the claims could not be found.
    #[error(transparent)]
    Claims(claims::Error),
    /// A numerical method failed.
    #[error(transparent)]
    Numerical(qmc_core::Error),
}

impl From<qmc_core::Error> for Error {
    fn from(error: qmc_core::Error) -> Self {
        match error {
            qmc_core::Error::Parameter(invalid) => Self::Parameter(invalid),
            other => Self::Numerical(other),
        }
    }
}

impl From<claims::Error> for Error {
    fn from(error: claims::Error) -> Self {
        match error {
            claims::Error::Parameter(invalid) => Self::Parameter(invalid),
            claims::Error::Numerical(numerical) => Self::Numerical(numerical),
            other => Self::Claims(other),
        }
    }
}
