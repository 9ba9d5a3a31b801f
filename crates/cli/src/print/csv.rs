//! CSV: the document's chosen table, or else every value beside its path.

use std::io;

use super::{Sink, terminal::clean};
use crate::document::{Cell, Document, Record, Table, Value};

pub(super) fn write(document: &Document<'_>, sink: &mut Sink<'_>, on_terminal: bool) -> io::Result<()> {
    let mut csv = Csv { sink, on_terminal };
    match &document.csv {
        Some(table) => csv.table(table),
        None => {
            csv.row(&[Cell::text("key"), Cell::text("value")])?;
            csv.flatten_record("", &document.body)
        }
    }
}

struct Csv<'s, 'w> {
    sink: &'s mut Sink<'w>,
    on_terminal: bool,
}

impl Csv<'_, '_> {
    fn table(&mut self, table: &Table<'_>) -> io::Result<()> {
        let keyed: Vec<usize> =
            (0..table.columns.len()).filter(|&at| !table.columns[at].key.is_empty()).collect();
        let header: Vec<_> = keyed.iter().map(|&at| Cell::text(&*table.columns[at].key)).collect();
        self.row(&header)?;
        table.write_rows(|row| self.row(keyed.iter().map(|&at| row.get(at).unwrap_or(&Cell::Null))))
    }

    fn flatten_record(&mut self, prefix: &str, record: &Record<'_>) -> io::Result<()> {
        record.keyed().try_for_each(|field| self.flatten(&format!("{prefix}{}", field.key), &field.value))
    }

    fn flatten(&mut self, path: &str, value: &Value<'_>) -> io::Result<()> {
        match value {
            Value::Cell(cell) => self.row([&Cell::text(path), cell]),
            Value::Cells(cells) => (cells.iter().enumerate())
                .try_for_each(|(index, cell)| self.row([&Cell::text(format!("{path}.{index}")), cell])),
            Value::Record(record) | Value::Headlines(record) => {
                self.flatten_record(&format!("{path}."), record)
            }
            Value::List(length, item) => (0..*length)
                .try_for_each(|index| self.flatten_record(&format!("{path}.{index}."), &item.make(index))),
            Value::Table(table) => {
                let mut index = 0_u64;
                table.write_rows(|row| {
                    for (column, cell) in
                        table.columns.iter().zip(row).filter(|(column, _)| !column.key.is_empty())
                    {
                        self.row([&Cell::text(format!("{path}.{index}.{}", column.key)), cell])?;
                    }
                    index += 1;
                    Ok(())
                })
            }
            Value::Paragraph(_) | Value::Chart(_) | Value::Diagram(_) | Value::Only(..) => Ok(()),
        }
    }

    fn row<'c>(&mut self, cells: impl IntoIterator<Item = &'c Cell<'c>>) -> io::Result<()> {
        for (index, cell) in cells.into_iter().enumerate() {
            if index > 0 {
                self.sink.push(",");
            }
            match (cell, cell.real()) {
                (_, Some(value)) => self.sink.real(value)?,
                (Cell::Count(count), _) => self.sink.count(*count)?,
                (Cell::Switch(is_on), _) => self.sink.push(&is_on.to_string()),
                (Cell::Text(text), _) if self.on_terminal => self.label(&clean(text)),
                (Cell::Text(text), _) => self.label(text),
                _ => {}
            }
        }
        self.sink.end_line()
    }

    /// Writes text so that a spreadsheet takes it for neither a formula nor several cells.
    fn label(&mut self, text: &str) {
        let guard = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
        if text.bytes().any(|byte| matches!(byte, b',' | b';' | b'\t' | b'"' | b'\n' | b'\r')) {
            self.sink.push(&["\"", guard, &text.replace('"', "\"\""), "\""].concat());
        } else {
            self.sink.push(guard);
            self.sink.push(text);
        }
    }
}
