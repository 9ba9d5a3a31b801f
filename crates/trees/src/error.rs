use qmc_core::check::InvalidParameter;

/// Why data, an option or a saved tree was refused.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is out of its range.
    #[error(transparent)]
    Parameter(#[from] InvalidParameter),
    /// A column is absent, repeated or of no use as a whole.
    #[error("the column {} {problem}", quoted(.column))]
    #[non_exhaustive]
    Column {
        /// Its name.
        column: String,
        /// What is wrong with it.
        problem: String,
    },
    /// One value cannot be used.
    #[error("the value of {} at index {row} {problem}", quoted(.column))]
    #[non_exhaustive]
    Value {
        /// The name of its column.
        column: String,
        /// Its row, counted from 0.
        row: usize,
        /// What is wrong with it.
        problem: String,
    },
    /// There are no rows, or all have weight 0.
    #[error("there are no rows of positive weight")]
    NoRows,
    /// There is nothing to split on.
    #[error("there are no features to split on")]
    NoFeatures,
    /// Growing the tree would take too much memory.
    #[error(
        "{rows} rows of {features} features would pass the limit of 8 GiB of working memory; use fewer, or grow a smaller tree"
    )]
    #[non_exhaustive]
    TooLarge {
        /// The rows given.
        rows: usize,
        /// The features given.
        features: usize,
    },
    /// A table could not be read as features, a target and weights.
    #[error("{message}")]
    #[non_exhaustive]
    Table {
        /// The place as a spreadsheet shows it, the text found there and the remedy.
        message: String,
    },
}

impl Error {
    pub(crate) fn column(column: &str, problem: impl Into<String>) -> Self {
        Self::Column { column: column.to_owned(), problem: problem.into() }
    }
}

/// The user's text in quotes, on one line and with nothing that a terminal would obey, cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    let mut characters = text.chars().map(|character| if character.is_control() { ' ' } else { character });
    let shown: String = characters.by_ref().take(60).collect();
    format!("\"{shown}{}\"", if characters.next().is_some() { "…" } else { "" })
}
