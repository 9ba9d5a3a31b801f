use std::fmt;

/// Something in the data or the fit that leaves the result standing, but that its reader should know.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Warning {
    /// Zeros after the last date with any other amount were taken as padding.
    ZeroPadding,
    /// An amount of 0 is followed by another amount.
    GrowthFromZero,
    /// The amounts that a step starts from add up to 0.
    ZeroWeight,
    /// An origin that is still developing stands at 0.
    ZeroLatest,
    /// A cumulative amount is below 0.
    NegativeAmount,
    /// A cell is missing between known ones, or an unfinished origin stops before the valuation date.
    Hole,
    /// No step has two link ratios.
    NoSigma,
    /// Fewer than two factors are above 1, so the tail has no curve to follow.
    NoTailFit,
    /// The tail develops, but its sigma or the standard error of its factor could not be estimated.
    NoTailError,
    /// The inverse-power curve falls so slowly that its product has no limit.
    EndlessTail,
    /// The triangle ends at an earlier age than others that were read with it.
    FewerAges,
    /// Every origin has reached the last age, and there is no tail.
    NothingToPay,
    /// Mack's test finds dates on which most link ratios lean one way.
    CalendarEffect,
    /// Mack's test finds that an origin's successive link ratios are correlated.
    Correlation,
    /// In over 0.1% of simulations, the amounts that some step starts from added up to the other sign.
    UnstableBootstrap,
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::ZeroPadding => "zeros after the valuation date were taken as padding and dropped",
            Self::GrowthFromZero => {
                "an amount grows from zero, which gives no link ratio and counts only in a volume-weighted factor"
            }
            Self::ZeroWeight => "the amounts that a step starts from add up to zero, so its factor is set to 1",
            Self::ZeroLatest => "an unfinished origin stands at zero, so the chain ladder gives it no reserve",
            Self::NegativeAmount => "a cumulative amount is negative",
            Self::Hole => {
                "the triangle has a hole: a cell is missing between known ones or just before the valuation date"
            }
            Self::NoSigma => "no sigma can be estimated, as no step has two link ratios, so there are no errors",
            Self::NoTailFit => "no tail was fitted, as fewer than two factors are above 1",
            Self::NoTailError => "the error of the tail cannot be estimated and is left out",
            Self::EndlessTail => {
                "the inverse-power tail grows without end, so its factor depends on stopping after 100 steps"
            }
            Self::FewerAges => "a segment ends at an earlier age than the file, so it may need a tail",
            Self::NothingToPay => {
                "nothing is left to pay, as every origin is at the last age; --as-of cuts at an earlier date"
            }
            Self::CalendarEffect => {
                "link ratios show a calendar effect (p < 0.05), which the factors and errors do not allow for"
            }
            Self::Correlation => {
                "successive link ratios show correlation (p < 0.05), which the factors and errors do not allow for"
            }
            Self::UnstableBootstrap => {
                "the bootstrap's mean and standard deviation may never settle, as some simulated factors \
                 divide by almost nothing; rely on its quantiles"
            }
        })
    }
}
