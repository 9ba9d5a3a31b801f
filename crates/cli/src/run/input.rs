//! Reading a table from a file or standard input.

use std::{io, path::Path};

use tables::{DateOrder, Decimal, Reader, Table};

use super::{Failure, Run};

/// The flags that settle what the reader cannot tell from a file.
#[derive(Debug, Default, Clone, clap::Args)]
#[command(next_help_heading = Self::HEADING)]
pub(crate) struct TableFlags {
    /// The worksheet [default: the first with a table]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The character between cells, or `tab` or `space` [default: detected]
    #[arg(long, value_name = "CHAR", value_parser = separator)]
    separator: Option<char>,
    /// The decimal mark [default: detected]
    #[arg(long, value_enum, value_name = "MARK", ignore_case = true)]
    decimal: Option<DecimalFlag>,
    /// Whether the day or the month comes first in a date [default: detected]
    #[arg(long, value_enum, value_name = "ORDER", ignore_case = true)]
    dates: Option<DatesFlag>,
    /// The text encoding, such as windows-1250 or shift_jis [default: detected]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum DecimalFlag {
    Point,
    Comma,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum DatesFlag {
    Dmy,
    Mdy,
}

fn separator(text: &str) -> Result<char, &'static str> {
    match text.to_ascii_lowercase().as_str() {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text.parse().map_err(|_| "give one character, `tab` or `space`"),
    }
}

impl TableFlags {
    /// The heading of these flags in `--help`.
    pub(crate) const HEADING: &str = "Reading the file";

    /// Reads the table at `path`, where `-` is standard input.
    pub(crate) fn read(&self, path: &Path, run: &Run) -> Result<Table, Failure> {
        run.admit(path)?;
        let reader = self.reader();
        let table = match is_standard_input(path) {
            true => reader.read(&input_name(path), io::stdin().lock()),
            false => reader.open(path),
        };
        table.map_err(Failure::input)
    }

    /// The flags as they bear on a second file, which has worksheets of its own.
    pub(crate) fn without_sheet(&self) -> Self {
        Self { sheet: None, ..self.clone() }
    }

    /// The worksheet, if one was named.
    pub(crate) fn sheet(&self) -> Option<&str> {
        self.sheet.as_deref()
    }

    pub(crate) fn reader(&self) -> Reader {
        let mut reader = Reader::default();
        if let Some(sheet) = &self.sheet {
            reader = reader.with_sheet(sheet);
        }
        if let Some(separator) = self.separator {
            reader = reader.with_separator(separator);
        }
        if let Some(decimal) = self.decimal {
            reader = reader.with_decimal(match decimal {
                DecimalFlag::Point => Decimal::Point,
                DecimalFlag::Comma => Decimal::Comma,
            });
        }
        if let Some(dates) = self.dates {
            reader = reader.with_date_order(match dates {
                DatesFlag::Dmy => DateOrder::DayFirst,
                DatesFlag::Mdy => DateOrder::MonthFirst,
            });
        }
        if let Some(encoding) = &self.encoding {
            reader = reader.with_encoding(encoding);
        }
        reader
    }
}

pub(crate) fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What to call an input in messages and reports.
pub(crate) fn input_name(path: &Path) -> String {
    if is_standard_input(path) { "standard input".to_owned() } else { path.display().to_string() }
}
