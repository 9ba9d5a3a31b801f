use std::fmt;

/// Something that leaves the result standing, but that its reader should know. Years count from 1.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The value is below the best estimate.
    NegativeMargin,
    /// The Gaussian formula stands in for a cash flow that is not Gaussian.
    NormalApproximation,
    /// The exact recursion would have been the default, but is too long.
    TooManyTransitions,
    /// The best estimate is 0 today or negative at some time, so no requirement can be proportional to it.
    NotProportional,
    /// On fresh paths the fitted requirement fails more than twice as often as its level allows.
    #[non_exhaustive]
    FrequentDefault {
        /// The worst year.
        year: usize,
        /// The share of paths that default in it.
        probability: f64,
    },
    /// On fresh paths the fitted capital misses the cost of capital by more than 0.02.
    #[non_exhaustive]
    MissedReturn {
        /// The worst year.
        year: usize,
        /// What the capital earns in it.
        return_on_capital: f64,
    },
    /// Some states are so rare that a group of outer paths has none of them, and its fit cannot know their value.
    #[non_exhaustive]
    RareStates {
        /// The first year that ends in such states.
        year: usize,
    },
    /// The loss jumps so close to the level that the inner sample cannot tell on which side its quantile lies.
    #[non_exhaustive]
    JumpAtLevel {
        /// The first such year.
        year: usize,
    },
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        const ADVICE: &str = "the fit is poor, so try more `outer` paths or another `degree`";
        match *self {
            Self::NegativeMargin => formatter.write_str(
                "the margin is negative: the investor would take the payments on for less than their mean",
            ),
            Self::NormalApproximation => formatter.write_str(
                "the formula is a normal approximation, which suits a large book; \
                 a small or skewed one needs more capital",
            ),
            Self::TooManyTransitions => {
                formatter.write_str("the exact recursion has over 1e9 transitions, so the formula was used")
            }
            Self::NotProportional => formatter.write_str(
                "there is no Solvency II risk margin, as requirements cannot be proportional to \
                 a best estimate that is 0 today or falls below 0",
            ),
            Self::FrequentDefault { year, probability } => {
                write!(
                    formatter,
                    "{:.2}% of fresh paths default in year {year}; {ADVICE}",
                    100.0 * probability
                )
            }
            Self::RareStates { year } => write!(
                formatter,
                "year {year} can end in states that too few paths reach, so the value may be off by more than \
                 its error; try more `outer` paths"
            ),
            Self::JumpAtLevel { year } => write!(
                formatter,
                "the loss of year {year} jumps close to the level, so the value may be off by more than \
                 its error; try more `inner` steps"
            ),
            Self::MissedReturn { year, return_on_capital } => write!(
                formatter,
                "on fresh paths the capital earns {:.1}% in year {year}; {ADVICE}",
                100.0 * return_on_capital
            ),
        }
    }
}
