use qmc_core::check::InvalidParameter;

/// Why a cash flow could not be valued.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is out of its range.
    #[error(transparent)]
    Parameter(#[from] InvalidParameter),
    /// The amounts are too large to add up in floating point.
    #[error("the value overflows; state the amounts in a larger unit")]
    Overflow,
}
