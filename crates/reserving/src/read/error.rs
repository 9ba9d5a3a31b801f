use std::fmt::Display;

use tables::Cell;

/// Why a table, or one segment of it, could not be read as a triangle.
///
/// The message gives the place as a spreadsheet shows it, the text found there and the remedy.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct ReadError {
    message: Box<str>,
}

impl ReadError {
    pub(super) fn new(place: impl Display, problem: impl Display) -> Self {
        Self { message: format!("{place}: {problem}").into() }
    }

    /// `problem` continues a sentence whose subject is the cell's text.
    pub(super) fn in_cell(cell: Cell<'_>, problem: impl Display) -> Self {
        let text = cell.text();
        let subject = if text.is_empty() { "the empty cell".into() } else { quoted(&text) };
        Self::new(cell.place(), format_args!("{subject} {problem}"))
    }
}

impl From<tables::Error> for ReadError {
    fn from(error: tables::Error) -> Self {
        Self { message: error.to_string().into() }
    }
}

/// The user's text in quotes, on one line, and cut short if it is long.
pub(super) fn quoted(text: &str) -> String {
    let mut characters = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let shown: String = characters.by_ref().take(60).collect();
    format!("\"{shown}{}\"", if characters.next().is_some() { "…" } else { "" })
}

/// The first texts in quotes, and a count of the others.
pub(super) fn listed<'a>(texts: impl IntoIterator<Item = &'a str>) -> String {
    let mut texts = texts.into_iter();
    let shown = texts.by_ref().take(20).map(quoted).collect::<Vec<_>>().join(", ");
    match texts.count() {
        0 => shown,
        others => format!("{shown} and {others} more"),
    }
}
