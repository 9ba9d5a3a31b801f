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
    /// A method could not reach its tolerance.
    #[error("{what} did not converge: {reason}")]
    #[non_exhaustive]
    NotConverged {
        /// What was sought.
        what: &'static str,
        /// How far the method came.
        reason: String,
    },
    /// A linear system has no solution that rounding would not swamp.
    #[error(
        "the linear system is singular, or nearly so: its condition number is {condition:.1e}, and the limit 1e14"
    )]
    #[non_exhaustive]
    Singular {
        /// The estimated condition number, which may be infinite.
        condition: f64,
    },
    /// Memory whose size could not be known beforehand was refused.
    #[error("there is not enough memory for {what}")]
    #[non_exhaustive]
    OutOfMemory {
        /// What it was for.
        what: &'static str,
    },
}
