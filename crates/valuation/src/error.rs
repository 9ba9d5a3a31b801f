use qmc_core::check::InvalidParameter;

/// Why a cash flow was refused, or could not be valued.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is out of its range, or the cash flow lacks the method that was asked for.
    #[error(transparent)]
    Parameter(#[from] InvalidParameter),
    /// A node does not fit into its tree.
    #[error("the node `{name}` {problem}")]
    #[non_exhaustive]
    Node {
        /// Its place in the list, from 0.
        index: usize,
        /// Its name.
        name: String,
        /// What is wrong, as the rest of a sentence about it.
        problem: String,
    },
    /// The amounts are too large to add up in floating point.
    #[error("the value overflows; state the amounts in a larger unit")]
    Overflow,
    /// A simulated payment, feature or value is infinite or not a number.
    #[error("a simulated amount in year {year} is not finite; check that the model does not explode")]
    #[non_exhaustive]
    NotFinite {
        /// The year, from 1.
        year: usize,
    },
    /// The model is sound, but too large for this method.
    #[error("{what} would need more than {limit}")]
    #[non_exhaustive]
    TooLarge {
        /// The method, in words.
        what: &'static str,
        /// The limit, in words.
        limit: &'static str,
    },
    /// Ever larger holdings need ever less capital.
    #[error("the capital has no minimum, as larger holdings keep lowering it; choose another `hedge`")]
    NoMinimum,
    /// The law of a total of claims could not be found.
    #[error(transparent)]
    Claims(claims::Error),
    /// A numerical method failed.
    #[error(transparent)]
    Numerical(qmc_core::Error),
    /// The solver of a transport problem failed, for this reason.
    #[error("the transport problem was not solved: {0}")]
    Transport(String),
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
