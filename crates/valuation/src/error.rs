use qmc_core::check::InvalidParameter;

/// Why a cash flow was refused, or could not be valued.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is out of its range, or the cash flow lacks the method that was asked for.
    #[error(transparent)]
    Parameter(#[from] InvalidParameter),
    /// A scenario does not fit into its tree.
    #[error("the scenario `{name}` {problem}")]
    #[non_exhaustive]
    Scenario {
        /// Its place in the list, from 0.
        index: usize,
        /// Its name.
        name: String,
        /// What is wrong, as the rest of a sentence about it.
        problem: String,
    },
    /// The amounts are too large to add up in floating point.
    #[error("{what} overflows; state the amounts in a larger unit")]
    #[non_exhaustive]
    Overflow {
        /// The figure, in words.
        what: &'static str,
    },
    /// A simulated amount is infinite or not a number, or an integral diverges.
    #[error(
        "{what} is not finite; check that the model does not explode, and that its tail is not too heavy"
    )]
    #[non_exhaustive]
    NotFinite {
        /// The figure, in words.
        what: String,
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
    /// The capital still falls at the largest holdings that are tried.
    #[error("the capital has no minimum, as larger holdings keep lowering it; choose another `hedge`")]
    #[non_exhaustive]
    NoMinimum {},
    /// The law of a total of claims could not be found.
    #[error(transparent)]
    Claims(claims::Error),
    /// A numerical method failed.
    #[error(transparent)]
    Numerical(qmc_core::Error),
    /// The solver of a transport problem failed.
    #[error("the transport problem was not solved: {reason}")]
    #[non_exhaustive]
    Transport {
        /// What the solver said.
        reason: String,
    },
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
