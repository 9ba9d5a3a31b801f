use crate::check::InvalidParameter;

/// Why a computation gave no answer.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is out of its range.
    #[error(transparent)]
    Parameter(#[from] InvalidParameter),
    /// Two parts of an integral cannot be merged.
    #[error("the parts are not of the same job, or the second does not start where the first ends")]
    NotAdjacent,
    /// A computed value is infinite or not a number.
    #[error("{what} is not finite")]
    #[non_exhaustive]
    NotFinite {
        /// The value, in words.
        what: String,
    },
}
