//! What the terminal and the report decide alike: how figures and tables are rounded and aligned.

use super::rounding::Rounding;
use crate::document::{Cell, Field, Table};

/// A labelled value, ready to print.
pub(super) struct Figure<'a> {
    pub(super) label: &'a str,
    pub(super) text: String,
    pub(super) note: &'a str,
}

/// Splits fields into runs that `belongs` holds for, and single other fields.
pub(super) fn runs<'f, 'a>(
    fields: &'f [&'f Field<'a>],
    belongs: impl Fn(&Field<'a>, &Field<'a>) -> bool,
) -> impl Iterator<Item = &'f [&'f Field<'a>]> {
    fields.chunk_by(move |left, right| {
        (left.cells().is_some() && right.cells().is_some()) || belongs(left, right)
    })
}

/// The fields that fit on a line, with their amounts rounded alike.
pub(super) fn figures<'a>(fields: &[&'a Field<'_>]) -> Vec<Figure<'a>> {
    let whole = Rounding::of(fields.iter().filter_map(|field| field.cells()).flatten());
    let figure = |field: &&'a Field<'_>| {
        let cells = field.cells()?;
        let rounding = Rounding::of(cells).within(whole);
        let text = cells.iter().map(|cell| rounding.format(cell)).collect::<Vec<_>>().join("  ");
        Some(Figure { label: &field.label, text, note: &field.note })
    };
    fields.iter().filter_map(figure).collect()
}

/// The first rows of a table, and the columns as those rows suggest setting them.
pub(super) struct Layout<'t> {
    pub(super) columns: Vec<ColumnLayout<'t>>,
    pub(super) rows: Vec<Vec<Cell<'static>>>,
    /// Whether the table goes on after `rows`.
    pub(super) is_cut: bool,
}

pub(super) struct ColumnLayout<'t> {
    pub(super) label: &'t str,
    pub(super) is_text: bool,
    pub(super) width: usize,
    index: usize,
    rounding: Rounding,
}

impl<'t> Layout<'t> {
    /// Reads about `cell_limit` cells. Leaves out columns with no label, and those with no value at all.
    pub(super) fn new(table: &'t Table<'_>, cell_limit: usize) -> Self {
        let (rows, is_cut) = table.head((cell_limit / table.columns.len().max(1)).max(1));
        let whole = Rounding::of(rows.iter().flatten().chain(table.footer.iter().flatten()));
        let column = |index: usize| {
            let (label, width) = (&*table.columns[index].label, table.columns[index].width);
            let cells = || rows.iter().filter_map(|row| row.get(index));
            let is_empty = !is_cut && !rows.is_empty() && cells().all(Cell::is_null);
            let is_text = cells().all(|cell| cell.is_null() || matches!(cell, Cell::Text(_)));
            let rounding = Rounding::of(cells()).within(whole);
            (!label.is_empty() && !is_empty).then_some(ColumnLayout {
                label,
                is_text,
                width,
                index,
                rounding,
            })
        };
        let columns = (0..table.columns.len()).filter_map(column).collect();
        Self { columns, rows, is_cut }
    }
}

impl ColumnLayout<'_> {
    pub(super) fn cell<'r, 'c>(&self, row: &'r [Cell<'c>]) -> &'r Cell<'c> {
        row.get(self.index).unwrap_or(&Cell::Null)
    }

    /// This column's text in `row`. A null is left blank.
    pub(super) fn format(&self, row: &[Cell<'_>]) -> String {
        let cell = self.cell(row);
        if cell.is_null() { String::new() } else { self.rounding.format(cell) }
    }
}
