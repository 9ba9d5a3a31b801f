use std::fmt;

/// Something that leaves the result standing, but that its reader should know.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Warning {
    /// The premium does not exceed the claims in the long run.
    CertainRuin,
    /// The surplus cannot escape upwards, so a bad enough run of claims comes sooner or later.
    CertainRuinUnderBarrier,
    /// The total has no mean, and so no expected shortfall or stop-loss premium.
    InfiniteMean,
    /// The total has a mean but no variance.
    InfiniteVariance,
    /// Panjer's recursion blew up, and the Fourier transform took its place.
    UnstableRecursion,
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
            Self::InfiniteMean => {
                "the mean is infinite, and so are expected shortfalls and stop-loss premiums"
            }
            Self::InfiniteVariance => "the variance is infinite, so there is no standard deviation",
            Self::UnstableRecursion => {
                "Panjer's recursion is unstable for this binomial count; the FFT was used"
            }
        })
    }
}
