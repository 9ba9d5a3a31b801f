use qmc_core::check::InvalidParameter;

/// Why a model was refused, or could not be solved.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is out of its range.
    #[error(transparent)]
    Parameter(#[from] InvalidParameter),
    /// An expectation is infinite, or lies too far out in the tail to be found.
    #[error("{what} is not finite, or lies too far out in the tail to be computed")]
    #[non_exhaustive]
    NotFinite {
        /// The expectation, in words.
        what: String,
    },
    /// A method could not reach the accuracy asked of it.
    #[error("{what} reached an error of {reached:.1e}, but the `tolerance` is {tolerance:e}")]
    #[non_exhaustive]
    MissedTolerance {
        /// The method, in words.
        what: String,
        /// The least error found, on the scale of the tolerance.
        reached: f64,
        /// The tolerance.
        tolerance: f64,
    },
    /// Simulated paths of the surplus do not die away.
    #[error(
        "paths still matter after {claims} claims; use Nyström's method, or a lower `barrier` or `horizon`"
    )]
    #[non_exhaustive]
    EndlessPaths {
        /// The length at which they were given up.
        claims: u64,
    },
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
