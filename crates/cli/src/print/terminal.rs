//! Plain text in aligned columns.

use std::{borrow::Cow, io};

use unicode_width::UnicodeWidthStr;

use super::{
    Sink,
    layout::{self, Layout},
};
use crate::document::{Cell, Document, Field, Medium, Record, Table, Value};

/// Columns are as wide as this many cells from the top need. Later rows are streamed.
const MEASURED_CELLS: usize = 200_000;
const GAP: usize = 2;
const PARAGRAPH_WIDTH: usize = 80;

pub(super) fn write(document: &Document<'_>, sink: &mut Sink<'_>) -> io::Result<()> {
    let mut terminal = Terminal { sink, after_heading: false };
    terminal.line(&document.title)?;
    if !document.subtitle.is_empty() {
        terminal.line(&document.subtitle)?;
    }
    terminal.record(&document.body)
}

/// `text` without the characters that a terminal would obey. Line ends and tabs become spaces.
pub(crate) fn clean(text: &str) -> Cow<'_, str> {
    let obeyed = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(obeyed) {
        return text.into();
    }
    text.chars().filter_map(|c| if obeyed(c) { c.is_whitespace().then_some(' ') } else { Some(c) }).collect()
}

fn width(text: &str) -> usize {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) { text.len() } else { clean(text).width() }
}

struct Terminal<'s, 'w> {
    sink: &'s mut Sink<'w>,
    /// Whether the last line was a heading, which the next block follows without a blank line.
    after_heading: bool,
}

impl Terminal<'_, '_> {
    fn line(&mut self, text: &str) -> io::Result<()> {
        self.sink.push(&clean(text));
        self.sink.end_line()
    }

    fn begin_block(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.after_heading) { Ok(()) } else { self.sink.end_line() }
    }

    fn heading(&mut self, field: &Field<'_>) -> io::Result<()> {
        if field.label.is_empty() {
            return Ok(());
        }
        self.sink.end_line()?;
        self.line(&field.label)?;
        if !matches!(field.value, Value::Table(_)) {
            self.line(&"=".repeat(width(&field.label)))?;
        }
        self.after_heading = true;
        Ok(())
    }

    fn record(&mut self, record: &Record<'_>) -> io::Result<()> {
        for run in layout::runs(&record.shown(), |_, _| false) {
            let field = run[0];
            match &field.value {
                Value::Cell(_) | Value::Cells(_) => self.figures(run)?,
                Value::Headlines(figures) => self.figures(&figures.shown())?,
                Value::Record(record) => {
                    self.heading(field)?;
                    self.paragraph(&field.note)?;
                    self.record(record)?;
                }
                Value::List(length, item) => {
                    self.heading(field)?;
                    self.paragraph(&field.note)?;
                    (0..*length).try_for_each(|index| self.record(&item.make(index)))?;
                }
                Value::Table(table) => {
                    self.heading(field)?;
                    self.table(table)?;
                    self.wrap(&field.note)?;
                }
                Value::Paragraph(text) => self.paragraph(text)?,
                Value::Only(Medium::Terminal, fields) => self.record(&fields.make(()))?,
                Value::Only(Medium::Report, _) | Value::Chart(_) | Value::Diagram(_) => {}
            }
        }
        Ok(())
    }

    fn paragraph(&mut self, text: &str) -> io::Result<()> {
        if !text.is_empty() {
            self.begin_block()?;
        }
        self.wrap(text)
    }

    fn wrap(&mut self, text: &str) -> io::Result<()> {
        let mut line = String::new();
        for word in text.split_whitespace() {
            if !line.is_empty() && width(&line) + width(word) > PARAGRAPH_WIDTH {
                self.line(std::mem::take(&mut line).trim_end())?;
            }
            line.extend([word, " "]);
        }
        if line.is_empty() { Ok(()) } else { self.line(line.trim_end()) }
    }

    fn figures(&mut self, fields: &[&Field<'_>]) -> io::Result<()> {
        let figures = layout::figures(fields);
        let labels = figures.iter().map(|figure| width(figure.label)).max().unwrap_or(0);
        let values = figures.iter().map(|figure| width(&figure.text)).max().unwrap_or(0);
        self.begin_block()?;
        figures.iter().try_for_each(|figure| {
            self.aligned(
                &[figure.label, &figure.text, figure.note],
                &[(labels, true), (values, false), (0, true)],
            )
        })
    }

    fn table(&mut self, table: &Table<'_>) -> io::Result<()> {
        let layout = Layout::new(table, MEASURED_CELLS);
        let format =
            |row: &[Cell<'_>]| -> Vec<String> { layout.columns.iter().map(|c| c.format(row)).collect() };
        let header: Vec<String> = layout.columns.iter().map(|column| column.label.to_owned()).collect();
        let rows: Vec<_> = layout.rows.iter().map(|row| format(row)).collect();
        let footer: Vec<_> = table.footer.iter().map(|row| format(row)).collect();

        let mut shape: Vec<_> = layout
            .columns
            .iter()
            .map(|column| (width(column.label).max(column.width), column.is_text))
            .collect();
        for row in rows.iter().chain(&footer) {
            for ((column_width, _), text) in shape.iter_mut().zip(row) {
                *column_width = width(text).max(*column_width);
            }
        }
        let rule: Vec<String> =
            shape.iter().map(|&(width, _)| "-".repeat(width.min(PARAGRAPH_WIDTH))).collect();

        self.begin_block()?;
        self.aligned(&header, &shape)?;
        self.aligned(&rule, &shape)?;
        if layout.is_cut {
            table.write_rows(|row| self.aligned(&format(row), &shape))?;
        } else {
            rows.iter().try_for_each(|row| self.aligned(row, &shape))?;
        }
        if !footer.is_empty() {
            self.aligned(&rule, &shape)?;
        }
        footer.iter().try_for_each(|row| self.aligned(row, &shape))
    }

    /// One line of columns, each with its width and whether it is set to the left. No space trails.
    fn aligned(&mut self, texts: &[impl AsRef<str>], shape: &[(usize, bool)]) -> io::Result<()> {
        let mut owed = 0;
        for (text, &(column_width, to_left)) in texts.iter().zip(shape) {
            let text = text.as_ref();
            let spare = column_width.saturating_sub(width(text));
            if text.is_empty() {
                owed += spare + GAP;
            } else {
                self.sink.pad(owed + if to_left { 0 } else { spare });
                self.sink.push(&clean(text));
                owed = GAP + if to_left { spare } else { 0 };
            }
        }
        self.sink.end_line()
    }
}
