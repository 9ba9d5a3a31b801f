use std::fmt;

/// Something that leaves the result standing, but that its reader should know.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Warning {
    /// The premium does not exceed the claims in the long run.
    CertainRuin,
    /// The surplus cannot escape upwards, so a bad enough run of claims comes sooner or later.
    CertainRuinUnderBarrier,
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::CertainRuin => {
                "ruin is certain in the end, as the premium does not exceed the expected claims"
            }
            Self::CertainRuinUnderBarrier => {
                "ruin is certain in the end under a barrier; a horizon or a discount tells how soon it comes"
            }
        })
    }
}
