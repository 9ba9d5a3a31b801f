//! Tables whose rows are produced as they are printed.

use std::{io, ops::ControlFlow, rc::Rc};

use super::{Cell, Text};

/// A printer's answer to a row: `Break` once it wants no more. Pass it on with `?`.
pub(crate) type Flow = ControlFlow<()>;

type Source<'a> = dyn Fn(&mut dyn FnMut(&[Cell<'_>]) -> Flow) -> Flow + 'a;

/// Columns and a source of rows. No row is kept, so a table may be longer than memory.
#[derive(Clone)]
pub(crate) struct Table<'a> {
    pub(crate) columns: Vec<Column<'a>>,
    /// Closing rows for people, such as a total.
    pub(crate) footer: Vec<Vec<Cell<'a>>>,
    /// Whether a row in JSON is a list of values rather than an object.
    pub(crate) rows_are_lists: bool,
    source: Rc<Source<'a>>,
}

/// A column's key and label. As with a field, an empty one hides it from that audience.
#[derive(Debug, Clone)]
pub(crate) struct Column<'a> {
    pub(crate) key: Text<'a>,
    pub(crate) label: Text<'a>,
    /// The least width in the terminal, which measures only the first rows of a long table.
    pub(crate) width: usize,
}

impl<'a> Column<'a> {
    pub(crate) fn new(key: impl Into<Text<'a>>, label: impl Into<Text<'a>>) -> Self {
        Self { key: key.into(), label: label.into(), width: 0 }
    }

    pub(crate) fn with_width(self, width: usize) -> Self {
        Self { width, ..self }
    }

    /// A column for programs only.
    pub(crate) fn data(key: impl Into<Text<'a>>) -> Self {
        Self::new(key, "")
    }

    /// A column for people only.
    pub(crate) fn show(label: impl Into<Text<'a>>) -> Self {
        Self::new("", label)
    }
}

impl<'a> Table<'a> {
    /// `source` hands each row, a cell for every column, to the function it is given. It may be
    /// run more than once, and must give the same rows each time.
    pub(crate) fn new(
        columns: impl IntoIterator<Item = Column<'a>>,
        source: impl Fn(&mut dyn FnMut(&[Cell<'_>]) -> Flow) -> Flow + 'a,
    ) -> Self {
        let columns = columns.into_iter().collect();
        Self { columns, footer: Vec::new(), rows_are_lists: false, source: Rc::new(source) }
    }

    /// A table with a row for each index below `length`.
    pub(crate) fn from_fn<Row: AsRef<[Cell<'a>]>>(
        columns: impl IntoIterator<Item = Column<'a>>,
        length: usize,
        row: impl Fn(usize) -> Row + 'a,
    ) -> Self {
        Self::new(columns, move |emit| (0..length).try_for_each(|index| emit(row(index).as_ref())))
    }

    pub(crate) fn with_rows_as_lists(self) -> Self {
        Self { rows_are_lists: true, ..self }
    }

    pub(crate) fn with_footer(mut self, row: impl Into<Vec<Cell<'a>>>) -> Self {
        self.footer.push(row.into());
        self
    }

    /// Hands every row to `write`, and stops at its first error.
    pub(crate) fn write_rows(&self, mut write: impl FnMut(&[Cell<'_>]) -> io::Result<()>) -> io::Result<()> {
        let mut outcome = Ok(());
        let _ = (self.source)(&mut |row| match write(row) {
            Ok(()) => Flow::Continue(()),
            Err(error) => {
                outcome = Err(error);
                Flow::Break(())
            }
        });
        outcome
    }

    /// The first rows, up to `limit` of them, and whether there are more.
    pub(crate) fn head(&self, limit: usize) -> (Vec<Vec<Cell<'static>>>, bool) {
        let mut rows = Vec::new();
        let flow = (self.source)(&mut |row| {
            if rows.len() == limit {
                return Flow::Break(());
            }
            rows.push(row.iter().cloned().map(Cell::into_owned).collect());
            Flow::Continue(())
        });
        (rows, flow.is_break())
    }
}
