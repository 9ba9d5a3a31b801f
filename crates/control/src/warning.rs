use std::fmt;

/// Something that leaves the result standing, but that its reader should know.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// Under reinsurance, claim sizes with atoms make the values converge erratically.
    ErraticConvergence,
    /// The finest grid is too coarse to place the paying regions to their usual accuracy.
    CoarseBoundaries,
    /// A replay of the policy is further from the value than four standard errors and 1%.
    #[non_exhaustive]
    ReplayDisagrees {
        /// The initial surplus.
        surplus: f64,
    },
    /// The penalty for drifting through 0 is nil, so ceding everything costs nothing.
    FreeExit,
    /// The penalty has no finite expectation unless some of each claim is ceded.
    InfiniteWithoutReinsurance,
    /// No [`NoTradeBand`](crate::NoTradeBand) was found to guide the policy far from ruin, as when trades are very dear.
    NoBand,
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::FreeExit => formatter.write_str("the penalty is 0 at no surplus and no deficit, so it is best to cede everything and drift into ruin"),
            Self::InfiniteWithoutReinsurance => formatter.write_str("without reinsurance, the expected penalty is infinite"),
            Self::NoBand => formatter.write_str("no band for the position far from ruin was found, as when trades are very dear; the probabilities are not affected"),
            Self::ErraticConvergence => formatter.write_str(
                "under reinsurance, claim sizes with atoms make the values converge erratically; mind their errors",
            ),
            Self::CoarseBoundaries => formatter
                .write_str("the finest grid places the paying regions only roughly; the values are not affected"),
            Self::ReplayDisagrees { surplus } => write!(
                formatter,
                "from a surplus of {surplus}, the replay is off the value by over four standard errors and 1%"
            ),
        }
    }
}
