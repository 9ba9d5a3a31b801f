//! Errors that give their place in a table.

use std::fmt::Display;

use tables::{Cell, Table};

use crate::Error;
use crate::error::quoted;

/// The same refusal, with its place in the table.
pub(super) fn placed(table: &Table, error: Error) -> Error {
    match &error {
        Error::Value { column, row, problem } => {
            table.column(column).map_or_else(unreadable, |column| in_cell(column.cell(*row), problem))
        }
        _ => refuse(table, error),
    }
}

pub(super) fn in_cell(cell: Cell<'_>, problem: &str) -> Error {
    let text = cell.text();
    let subject = if text.is_empty() { "the empty cell".into() } else { quoted(&text) };
    Error::Table { message: format!("{}: {subject} {problem}", cell.place()) }
}

pub(super) fn refuse(table: &Table, problem: impl Display) -> Error {
    Error::Table { message: format!("{}: {problem}", table.name()) }
}

pub(super) fn unreadable(error: tables::Error) -> Error {
    Error::Table { message: error.to_string() }
}
