use std::fmt;

use crate::error::quoted;

/// Something that leaves the result standing, but that its reader should know.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// A few extreme residuals can pass for a split: their excess kurtosis is over 0.3 times `min_leaf`.
    #[non_exhaustive]
    HeavyTails {
        /// The least `min_leaf` at which this is no longer so.
        min_leaf: usize,
    },
    /// An extreme value can pass for a [`ChangePoint`](crate::ChangePoint): the excess kurtosis of the n values around
    /// their two means is over 0.3 + 3·√(24/n). Fewer than one normal sequence in a hundred has so much.
    #[non_exhaustive]
    Outliers {
        /// That excess kurtosis.
        excess_kurtosis: f64,
    },
    /// A kept split would fail its test if each side were allowed a dispersion of its own.
    #[non_exhaustive]
    UnequalVariance {
        /// The split's position among the nodes.
        node: usize,
        /// The feature that it splits on.
        feature: String,
        /// Its p-value from the two sides' dispersions.
        p_value: f64,
    },
    /// The rows vary around their leaves by more than 1.25 times the dispersion that was given.
    #[non_exhaustive]
    Overdispersion {
        /// The dispersion that the tests used.
        given: f64,
        /// The one that the rows show.
        estimated: f64,
    },
    /// Rows of weight 0 were left out.
    #[non_exhaustive]
    ZeroWeights {
        /// How many.
        rows: usize,
    },
    /// A factor has more than 50 levels.
    #[non_exhaustive]
    ManyLevels {
        /// The factor's name.
        feature: String,
        /// How many it has.
        levels: usize,
    },
    /// Rows reached a split that does not list their level, and went to its heavier side.
    #[non_exhaustive]
    UnlistedLevels {
        /// The factor's name.
        feature: String,
        /// The levels, in order.
        levels: Vec<String>,
    },
    /// Some counts are not whole numbers.
    FractionalCounts,
    /// There are too few rows for two leaves.
    #[non_exhaustive]
    FewRows {
        /// The rows of positive weight.
        rows: usize,
        /// The fewest that a leaf may have.
        min_leaf: usize,
    },
    /// Boosting reached its greatest number of trees before it stopped by itself.
    #[non_exhaustive]
    TreeLimit {
        /// That number.
        trees: usize,
    },
    /// A column of a table has no name, so no later table could be matched to it. It was not made a feature.
    #[non_exhaustive]
    UnnamedColumn {
        /// Where its header is.
        place: String,
    },
    /// A column of a table became a factor for the sake of a few cells, at most one in a hundred, that are not numbers.
    #[non_exhaustive]
    TextAmongNumbers {
        /// Where the first of them is.
        place: String,
        /// What it holds.
        text: String,
    },
}

/// The most levels that a message names.
const NAMED_LEVELS: usize = 10;

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::HeavyTails { min_leaf } => write!(
                f,
                "the target has heavy tails, so a few extreme rows can pass for a split; raise min-leaf to \
                 {min_leaf}, take logarithms or cap the largest values"
            ),
            Self::Outliers { excess_kurtosis } => write!(
                f,
                "the values have heavy tails, with an excess kurtosis of {}, so an extreme one can pass for a change; \
                 take logarithms or cap the largest values",
                rounded(*excess_kurtosis)
            ),
            Self::UnequalVariance { node, feature, p_value } => write!(
                f,
                "the split of node {node} on {} may reflect unequal variance rather than unequal means: with \
                 each side's own variance its p-value is {}",
                quoted(feature),
                rounded(*p_value)
            ),
            Self::Overdispersion { given, estimated } => write!(
                f,
                "the rows show a dispersion of {} around their leaves, but {} was given, so the p-values are too \
                 small; let it be estimated",
                rounded(*estimated),
                rounded(*given)
            ),
            Self::ZeroWeights { rows: 1 } => write!(f, "left out 1 row of weight 0"),
            Self::ZeroWeights { rows } => write!(f, "left out {rows} rows of weight 0"),
            Self::ManyLevels { feature, levels } => write!(
                f,
                "the factor {} has {levels} levels; check that it is not an identifier, or numbers with a \
                 mistyped one among them",
                quoted(feature)
            ),
            Self::UnlistedLevels { feature, levels } => {
                let named: Vec<_> = levels.iter().take(NAMED_LEVELS).map(|level| quoted(level)).collect();
                write!(f, "a split on {} does not list {}", quoted(feature), named.join(", "))?;
                if levels.len() > NAMED_LEVELS {
                    write!(f, " and {} more", levels.len() - NAMED_LEVELS)?;
                }
                write!(f, "; such rows went to the side of greater weight")
            }
            Self::FractionalCounts => write!(
                f,
                "some counts are fractional; for the Poisson loss the target is a count, not a rate, and the \
                 weight its exposure"
            ),
            Self::FewRows { rows, min_leaf } => write!(
                f,
                "no split is possible: two leaves of min-leaf {min_leaf} need more rows than the {rows} given; \
                 lower min-leaf"
            ),
            Self::TreeLimit { trees } => {
                write!(
                    f,
                    "boosting was still finding splits at its limit of {trees} trees; raise it, or the rate"
                )
            }
            Self::TextAmongNumbers { place, text } => write!(
                f,
                "{place}: {} is not a number, so this column of numbers was read as a factor; correct it, or \
                 name the column as categorical",
                quoted(text)
            ),
            Self::UnnamedColumn { place } => {
                write!(f, "{place}: left out a column without a name; name it to use it as a feature")
            }
        }
    }
}

/// A positive number to three figures.
fn rounded(value: f64) -> String {
    let scientific = format!("{value:.2e}");
    match scientific.parse::<f64>() {
        Ok(plain) if (1e-4..1e9).contains(&plain) => plain.to_string(),
        _ => scientific,
    }
}
