//! The printers, which turn any [`Document`] into text.

mod csv;
pub(crate) mod html;
mod json;
mod layout;
pub(crate) mod number;
mod rounding;
mod sink;
pub(crate) mod terminal;
#[cfg(test)]
mod tests;

use std::io::{self, Write};

use crate::document::Document;
use sink::Sink;

/// A form of standard output.
#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Format {
    Table,
    Json,
    Csv,
}

/// Streams `document` to `out`. `on_terminal` says that a terminal will interpret the bytes.
pub(crate) fn write(
    document: &Document<'_>,
    format: Format,
    out: &mut dyn Write,
    on_terminal: bool,
) -> io::Result<()> {
    let mut sink = Sink::new(out);
    match format {
        Format::Table => terminal::write(document, &mut sink)?,
        Format::Json => json::write(document, &mut sink)?,
        Format::Csv => csv::write(document, &mut sink, on_terminal)?,
    }
    sink.finish()
}
