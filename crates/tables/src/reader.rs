//! The entry point, which holds the options and runs the steps of reading in order.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::Warning;
use crate::error::{Error, ErrorKind, quoted};
use crate::grid::Grid;
use crate::layout::conventions::{self, Choice};
use crate::layout::{Layout, Origin};
use crate::source::encoding::{Limit, Source, Text, read_block};
use crate::source::separator::Separator;
use crate::source::{delimited, workbook};
use crate::spelling::number::Decimal;
use crate::spelling::period::DateOrder;
use crate::table::Table;

/// Reads delimited text and xlsx, xls and ods workbooks. What no option sets is found from the file.
///
/// The kind of file is told by its content, not by its name. Text may be up to 4 GiB, a workbook up
/// to 1 GiB unpacked, and a row up to 16,384 columns.
#[derive(Debug, Clone, Default)]
pub struct Reader {
    sheet: Option<String>,
    separator: Option<char>,
    decimal: Option<Decimal>,
    date_order: Option<DateOrder>,
    encoding: Option<String>,
}

impl Reader {
    /// Reads this sheet of a workbook, named in any letter case, and not the first that has a table.
    #[must_use]
    pub fn with_sheet(self, sheet: impl Into<String>) -> Self {
        Self { sheet: Some(sheet.into()), ..self }
    }

    /// Parts fields at this ASCII sign or tab. A space stands for any run of spaces.
    #[must_use]
    pub fn with_separator(self, separator: char) -> Self {
        Self { separator: Some(separator), ..self }
    }

    /// Reads numbers with this decimal mark.
    #[must_use]
    pub fn with_decimal(self, decimal: Decimal) -> Self {
        Self { decimal: Some(decimal), ..self }
    }

    /// Reads dates such as `03/04/2021` in this order.
    #[must_use]
    pub fn with_date_order(self, order: DateOrder) -> Self {
        Self { date_order: Some(order), ..self }
    }

    /// Decodes text with this encoding, such as `windows-1250`, unless it has a byte-order mark.
    #[must_use]
    pub fn with_encoding(self, label: impl Into<String>) -> Self {
        Self { encoding: Some(label.into()), ..self }
    }

    /// Reads the table in a file.
    ///
    /// # Errors
    /// As for [`read`](Self::read), or if the file cannot be opened.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Table, Error> {
        let name = path.as_ref().display().to_string();
        let mut file = File::open(path).map_err(|cause| Error::io(&name, &cause))?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        self.read_sized(&name, &mut file, size)
    }

    /// Reads the table in a stream, which messages will call `name`.
    ///
    /// # Errors
    /// If the stream fails, passes a limit, is damaged or holds no table, or an option does not fit
    /// it. A bad cell is an error only when it is asked for.
    pub fn read(&self, name: &str, mut input: impl Read) -> Result<Table, Error> {
        self.read_sized(name, &mut input, 0)
    }

    /// Decodes a text file that is not a table, such as a model file, of up to 16 MiB.
    ///
    /// ```
    /// let text = tables::Reader::default().read_text("model.toml", &b"\xEF\xBB\xBFmean = 2\r\n"[..])?;
    /// assert_eq!(text.as_str(), "mean = 2\n");
    /// # Ok::<(), tables::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the stream fails, is too long, or is not text in the encoding that is marked or named.
    pub fn read_text(&self, name: &str, mut input: impl Read) -> Result<Text, Error> {
        let mut head = Vec::new();
        read_block(name, &mut input, &mut head)?;
        Text::read(Source::new(name, head, &mut input, self.encoding.as_deref(), Limit::TEXT)?)
    }

    /// `size` is the length of the input, or 0 if that is not known in advance.
    fn read_sized(&self, name: &str, input: &mut dyn Read, size: u64) -> Result<Table, Error> {
        let mut bytes = Vec::new();
        read_block(name, input, &mut bytes)?;
        if workbook::is_workbook(&bytes) {
            Limit::WORKBOOK.check(name, size)?;
            while read_block(name, input, &mut bytes)? {
                Limit::WORKBOOK.check(name, bytes.len() as u64)?;
            }
            let table = |name, grid| self.table(name, grid, Origin::Workbook, None, Vec::new());
            return workbook::read(name, &bytes, self.sheet.as_deref(), &table);
        }
        if let Some(sheet) = &self.sheet {
            let problem = format!(
                "the file is not a workbook, so it has no sheet {}; leave out --sheet",
                quoted(sheet)
            );
            return Err(Error::new(ErrorKind::Option, name, problem));
        }
        Limit::TABLE.check(name, size)?;
        let source = Source::new(name, bytes, input, self.encoding.as_deref(), Limit::TABLE)?;
        let (grid, separator, warning) = delimited::read(source, self.separator)?;
        let (origin, usual_decimal) = match separator {
            Separator::Byte(b',') => (Origin::Delimited, Some(Decimal::Point)),
            // With no comma anywhere, one column is a comma-separated file like any other.
            Separator::None if !grid.has_comma() => (Origin::Delimited, Some(Decimal::Point)),
            Separator::Spaces(_) => (Origin::Spaced, None),
            _ => (Origin::Delimited, None),
        };
        self.table(name.into(), grid, origin, usual_decimal, warning.into_iter().collect())
    }

    /// `usual_decimal` is the mark to take if no cell shows one.
    fn table(
        &self,
        name: String,
        mut grid: Grid,
        origin: Origin,
        usual_decimal: Option<Decimal>,
        mut warnings: Vec<String>,
    ) -> Result<Table, Error> {
        let layout = Layout::find(&name, &mut grid, origin, &mut warnings)?;
        let name_of = |&column: &usize| grid.text(grid.slot(layout.header, column)).into_owned();
        let names = layout.columns.iter().map(name_of).collect();
        let decimal = match self.decimal.map_or_else(|| conventions::decimal(&grid, &layout), Choice::Settled)
        {
            Choice::Open => usual_decimal.map_or(Choice::Open, Choice::Settled),
            found => found,
        };
        let date_order =
            self.date_order.map_or_else(|| conventions::date_order(&grid, &layout), Choice::Settled);
        let warnings = warnings.into_iter().map(Warning).collect();
        Ok(Table { name, grid, layout, names, decimal, date_order, warnings })
    }
}
