//! The error type, and the pieces that messages are made of.

use std::fmt::Display;

/// Why a file or a cell could not be read.
///
/// The message gives the place as a spreadsheet shows it, the text found there and the remedy.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: Box<str>,
}

/// The kinds of [`Error`] that a caller may want to treat differently.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system could not deliver the file.
    Io,
    /// The file is larger than the reader accepts.
    Limit,
    /// The file is damaged, empty or not a table.
    Format,
    /// An option of the reader cannot be used, such as a sheet that does not exist.
    Option,
    /// No column has the name asked for, or several have.
    Column,
    /// A cell does not hold what was asked of it.
    Cell,
    /// A cell has two readings, and neither the file nor an option chooses between them.
    Ambiguous,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, place: impl Display, problem: impl Display) -> Self {
        Self { kind, message: format!("{place}: {problem}").into() }
    }

    pub(crate) fn io(file: &str, cause: &std::io::Error) -> Self {
        Self::new(ErrorKind::Io, file, format_args!("cannot read the file: {cause}"))
    }

    /// What kind of fault this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

/// The user's text in quotes, on one line, and cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    let mut characters = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let shown: String = characters.by_ref().take(60).collect();
    format!("\"{shown}{}\"", if characters.next().is_some() { "…" } else { "" })
}

/// The first `most` items, and a count of the others.
pub(crate) fn listed(items: impl IntoIterator<Item = String>, most: usize) -> String {
    let mut items = items.into_iter();
    let shown = items.by_ref().take(most).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        others => format!("{shown} and {others} more"),
    }
}

/// A spreadsheet's name for the column with this index: A, B, …, Z, AA.
pub(crate) fn letters(index: usize) -> String {
    let last = char::from(b'A' + (index % 26) as u8);
    if index < 26 { last.to_string() } else { format!("{}{last}", letters(index / 26 - 1)) }
}
