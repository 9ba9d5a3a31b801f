use qmc_core::check::InvalidParameter;

/// Why a triangle could not be built, fitted or simulated.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is out of its range.
    #[error(transparent)]
    Parameter(#[from] InvalidParameter),
    /// No amount is known up to the valuation date.
    #[error("there are no cells with an amount up to the valuation date")]
    NoCells,
    /// A cumulative amount is given twice.
    #[error("origin {origin} has two amounts at age {age} months")]
    #[non_exhaustive]
    RepeatedCell {
        /// The origin's label.
        origin: String,
        /// The age in months.
        age: u32,
    },
    /// An amount is infinite, or too far from 1 to be squared safely.
    #[error(
        "origin {origin} has the amount {amount:e} at age {age} months; \
         an amount must be 0 or of a size from 1e-60 to 1e60"
    )]
    #[non_exhaustive]
    AmountOutOfRange {
        /// The origin's label.
        origin: String,
        /// The age in months.
        age: u32,
        /// The amount.
        amount: f64,
    },
    /// The triangle is past the size limit.
    #[error("the triangle has {count} {what}, but the limit is 2,400")]
    #[non_exhaustive]
    TooLarge {
        /// Origins or development periods.
        what: &'static str,
        /// How many it has.
        count: usize,
    },
    /// No origin has both cells of a step.
    #[error("there is no link ratio from age {from} to age {to} months: no origin in use has both cells")]
    #[non_exhaustive]
    NoLinkRatio {
        /// The age in months at which the step starts.
        from: u32,
        /// The age at which it ends.
        to: u32,
    },
    /// An exclusion names a link ratio that the triangle does not have.
    #[error("the origin that starts in {origin} has no link ratio from age {age} months to exclude")]
    #[non_exhaustive]
    NoSuchPair {
        /// The origin's first month.
        origin: crate::Month,
        /// The age in months.
        age: u32,
    },
    /// The curve fitted for the tail does not fall.
    #[error("no tail can be fitted, as the factors do not fall with age; give the tail factor as a number")]
    RisingTail,
    /// An exposure method lacks an origin's exposure.
    #[error("origin {origin} has no exposure")]
    #[non_exhaustive]
    NoExposure {
        /// The origin's label.
        origin: String,
    },
    /// An exposure method cannot tell what share of an origin is paid.
    #[error(
        "the factors that origin {origin} has still to take have a product of 0 or less, so no share of it is paid"
    )]
    #[non_exhaustive]
    NoShare {
        /// The origin's label.
        origin: String,
    },
    /// The Cape Cod ratio has no positive denominator.
    #[error("no loss ratio can be estimated, as the exposure that is used up adds up to 0 or less")]
    NoLossRatio,
    /// A backtest lacks a cell of the outcome.
    #[error(
        "the square is not complete: origin {origin} has no amount at age {age} months to hold the forecast against"
    )]
    #[non_exhaustive]
    NotComplete {
        /// The origin's label.
        origin: String,
        /// The age in months.
        age: u32,
    },
    /// The bootstrap's model does not apply to this fit.
    #[error("the bootstrap needs {needs}")]
    #[non_exhaustive]
    NoBootstrap {
        /// What is lacking, in words.
        needs: &'static str,
    },
    /// Two distributions are not neighbouring parts of one bootstrap.
    #[error("only neighbouring ranges of chunks from one bootstrap can be merged, the earlier first")]
    NotAdjacent,
    /// A result leaves the range of `f64`.
    #[error("the projection overflows; check the amounts, the tail and the interest rates")]
    Overflow,
}

impl Error {
    pub(crate) fn from_claims(error: claims::Error) -> Self {
        match error {
            claims::Error::Parameter(invalid) => Self::Parameter(invalid),
            _ => Self::Overflow,
        }
    }

    pub(crate) fn from_core(error: qmc_core::Error) -> Self {
        match error {
            qmc_core::Error::Parameter(invalid) => Self::Parameter(invalid),
            _ => Self::Overflow,
        }
    }
}
