//! JSON: one object, indented down to the rows of tables, which take a line each.

use std::io;

use super::Sink;
use crate::document::{Cell, Document, Record, Table, Value};

pub(super) fn write(document: &Document<'_>, sink: &mut Sink<'_>) -> io::Result<()> {
    let mut json = Json { sink, depth: 0, first: true };
    json.open("{");
    json.fields(&document.body)?;
    json.item()?;
    json.key("warnings");
    json.open("[");
    for warning in &document.warnings {
        json.item()?;
        json.string(warning);
    }
    json.close("]")?;
    json.close("}")?;
    json.sink.end_line()
}

struct Json<'s, 'w> {
    sink: &'s mut Sink<'w>,
    depth: usize,
    /// Whether the innermost open bracket is still empty.
    first: bool,
}

impl Json<'_, '_> {
    fn open(&mut self, bracket: &str) {
        self.sink.push(bracket);
        self.depth += 1;
        self.first = true;
    }

    fn item(&mut self) -> io::Result<()> {
        if !std::mem::take(&mut self.first) {
            self.sink.push(",");
        }
        self.new_line()
    }

    fn close(&mut self, bracket: &str) -> io::Result<()> {
        self.depth -= 1;
        if !std::mem::take(&mut self.first) {
            self.new_line()?;
        }
        self.sink.push(bracket);
        Ok(())
    }

    fn new_line(&mut self) -> io::Result<()> {
        self.sink.end_line()?;
        self.sink.pad(2 * self.depth);
        Ok(())
    }

    fn fields(&mut self, record: &Record<'_>) -> io::Result<()> {
        record.keyed().try_for_each(|field| {
            self.item()?;
            self.key(&field.key);
            self.value(&field.value)
        })
    }

    fn record(&mut self, record: &Record<'_>) -> io::Result<()> {
        self.open("{");
        self.fields(record)?;
        self.close("}")
    }

    fn value(&mut self, value: &Value<'_>) -> io::Result<()> {
        match value {
            Value::Cell(cell) => self.cell(cell),
            Value::Cells(cells) => self.line("[", cells.iter().map(|cell| ("", cell)), "]"),
            Value::Record(record) | Value::Headlines(record) => self.record(record),
            Value::List(length, item) => {
                self.open("[");
                for index in 0..*length {
                    self.item()?;
                    self.record(&item.make(index))?;
                }
                self.close("]")
            }
            Value::Table(table) => self.table(table),
            Value::Paragraph(_) | Value::Chart(_) | Value::Diagram(_) | Value::Only(..) => {
                self.cell(&Cell::Null)
            }
        }
    }

    fn table(&mut self, table: &Table<'_>) -> io::Result<()> {
        let (open, close) = if table.rows_are_lists { ("[", "]") } else { ("{", "}") };
        // Each key is escaped once for all rows.
        let prefix =
            |key| if table.rows_are_lists { String::new() } else { ["\"", &escape(key), "\": "].concat() };
        let prefixes: Vec<(usize, String)> = (table.columns.iter().enumerate())
            .filter(|(_, column)| !column.key.is_empty())
            .map(|(index, column)| (index, prefix(&column.key)))
            .collect();
        self.open("[");
        table.write_rows(|row| {
            self.item()?;
            let cells = prefixes.iter().map(|(at, key)| (key.as_str(), row.get(*at).unwrap_or(&Cell::Null)));
            self.line(open, cells, close)
        })?;
        self.close("]")
    }

    #[inline(always)]
    fn line<'c>(
        &mut self,
        open: &str,
        cells: impl Iterator<Item = (&'c str, &'c Cell<'c>)>,
        close: &str,
    ) -> io::Result<()> {
        self.sink.push(open);
        for (index, (prefix, cell)) in cells.enumerate() {
            if index > 0 {
                self.sink.push(", ");
            }
            self.sink.push(prefix);
            self.cell(cell)?;
        }
        self.sink.push(close);
        Ok(())
    }

    #[inline(always)]
    fn cell(&mut self, cell: &Cell<'_>) -> io::Result<()> {
        match (cell, cell.real()) {
            (_, Some(value)) => self.sink.real(value)?,
            (Cell::Count(count), _) => self.sink.count(*count)?,
            (Cell::Switch(is_on), _) => self.sink.push(&is_on.to_string()),
            (Cell::Text(text), _) => self.string(text),
            _ => self.sink.push("null"),
        }
        Ok(())
    }

    fn key(&mut self, key: &str) {
        self.string(key);
        self.sink.push(": ");
    }

    fn string(&mut self, text: &str) {
        self.sink.push("\"");
        self.sink.push(&escape(text));
        self.sink.push("\"");
    }
}

/// Escapes every control character, not just those that JSON forbids, since a terminal may be reading.
fn escape(text: &str) -> std::borrow::Cow<'_, str> {
    const IS_PLAIN: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], b' ');
        while byte <= b'~' {
            table[byte as usize] = byte != b'"' && byte != b'\\';
            byte += 1;
        }
        table
    };
    if text.bytes().all(|byte| IS_PLAIN[usize::from(byte)]) { text.into() } else { escape_each(text).into() }
}

#[cold]
fn escape_each(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len() + 8);
    for character in text.chars() {
        match character {
            '"' | '\\' => escaped.extend(['\\', character]),
            _ if character.is_control() => escaped.push_str(&format!("\\u{:04x}", u32::from(character))),
            _ => escaped.push(character),
        }
    }
    escaped
}
