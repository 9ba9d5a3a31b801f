//! Columns and cells, read under the conventions of their file.

use std::borrow::Cow;
use std::collections::HashMap;

use crate::error::{Error, ErrorKind, letters, quoted};
use crate::grid::{Row, Slot};
use crate::layout::conventions::Choice;
use crate::spelling::number::{Decimal, Readings, Value, placeholder};
use crate::spelling::period::{DateOrder, Period, is_period};
use crate::table::Table;

/// One column of a [`Table`].
#[derive(Debug, Clone, Copy)]
pub struct Column<'a> {
    table: &'a Table,
    index: usize,
    /// The column's place in the file, where columns that were left out count too.
    position: usize,
}

impl<'a> Column<'a> {
    pub(crate) fn new(table: &'a Table, index: usize) -> Self {
        Self { table, index, position: table.layout.columns[index] }
    }

    /// The name in the header, without spaces around it. It may be empty.
    pub fn name(self) -> &'a str {
        &self.table.names[self.index]
    }

    /// The column's place among [`Table::columns`].
    pub fn index(self) -> usize {
        self.index
    }

    /// The header's cell, for a name that is itself a number or a period.
    pub fn header(self) -> Cell<'a> {
        Cell { column: self, row: self.table.layout.header }
    }

    /// The cell in a row of data, counted from 0. Beyond the last row, cells are empty.
    #[inline]
    pub fn cell(self, row: usize) -> Cell<'a> {
        Cell { column: self, row: self.table.grid.rows.get(row).copied().unwrap_or_default() }
    }

    /// The cells, from top to bottom.
    pub fn cells(self) -> impl ExactSizeIterator<Item = Cell<'a>> + Clone {
        self.table.grid.rows.iter().map(move |&row| Cell { column: self, row })
    }

    /// Every cell as a number. A dash is 0.
    ///
    /// # Errors
    /// That of [`Cell::value`], or [`ErrorKind::Cell`] for a missing value.
    pub fn numbers(self) -> Result<Vec<f64>, Error> {
        let mut numbers = Vec::with_capacity(self.table.row_count());
        for cell in self.cells() {
            numbers.push(match cell.value()? {
                Value::Number(number) => number,
                Value::Dash => 0.0,
                Value::Missing => {
                    return Err(
                        cell.error(ErrorKind::Cell, "is a missing value; fill it in or remove the row")
                    );
                }
            });
        }
        Ok(numbers)
    }

    /// The distinct texts of the column, and which of them each row has.
    ///
    /// ```
    /// let file = "line,paid\nmotor,1\nfire,2\nmotor,3\n".as_bytes();
    /// let lines = tables::Reader::default().read("paid.csv", file)?.column("line")?.levels();
    /// assert_eq!(lines.names(), ["motor", "fire"]);
    /// assert_eq!(lines.codes(), [0, 1, 0]);
    /// # Ok::<(), tables::Error>(())
    /// ```
    pub fn levels(self) -> Levels {
        let grid = &self.table.grid;
        let mut levels = Levels { names: Vec::new(), codes: Vec::with_capacity(grid.rows.len()) };
        let mut known: HashMap<Cow<'_, str>, u32> = HashMap::new();
        // Columns of keys repeat a few cells, which then need neither spelling out nor hashing.
        let mut recent = [None; 256];
        for slot in self.cells().map(Cell::slot) {
            let entry = &mut recent[usize::from(slot.low_byte())];
            let code = match *entry {
                Some((seen, code)) if seen == slot => code,
                _ => *known.entry(grid.text(slot)).or_insert_with_key(|text| {
                    levels.names.push(text.to_string());
                    (levels.names.len() - 1) as u32
                }),
            };
            *entry = Some((slot, code));
            levels.codes.push(code);
        }
        levels
    }
}

/// A column as a factor, from [`Column::levels`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Levels {
    names: Vec<String>,
    codes: Vec<u32>,
}

impl Levels {
    /// The distinct texts as written, in order of first appearance.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// For each row, the index of its text in [`names`](Self::names).
    pub fn codes(&self) -> &[u32] {
        &self.codes
    }
}

/// One cell of a [`Table`].
#[derive(Debug, Clone, Copy)]
pub struct Cell<'a> {
    column: Column<'a>,
    row: Row,
}

impl<'a> Cell<'a> {
    #[inline]
    fn slot(self) -> Slot {
        self.column.table.grid.slot(self.row, self.column.position)
    }

    /// The text as written, without spaces around it. A workbook's date is given as `2019-07-31`.
    pub fn text(self) -> Cow<'a, str> {
        self.column.table.grid.text(self.slot())
    }

    /// The row's number as a spreadsheet shows it, where titles and blank rows count too.
    pub fn row_number(self) -> u32 {
        self.row.number
    }

    /// Where the user finds the cell, such as `paid.csv, row 4, column C ("24")`.
    pub fn place(self) -> String {
        let Column { table, position, .. } = self.column;
        let place = format!("{}, row {}, column {}", table.name, self.row.number, letters(position));
        match self.column.name() {
            name if name.is_empty() || self.row.number == table.layout.header.number => place,
            name => format!("{place} ({})", quoted(name)),
        }
    }

    /// The cell as a number, a dash or a missing value.
    ///
    /// # Errors
    /// [`ErrorKind::Cell`] for other text, and [`ErrorKind::Ambiguous`] for a number such as `1.234`
    /// if the file's decimal mark is not settled.
    #[inline]
    pub fn value(self) -> Result<Value, Error> {
        match self.slot() {
            Slot::EMPTY => Ok(Value::Missing),
            slot => slot.as_whole().map_or_else(|| self.spelled_value(), |whole| Ok(Value::Number(whole))),
        }
    }

    fn spelled_value(self) -> Result<Value, Error> {
        let table = self.column.table;
        let readings @ Readings { point, comma } = table.grid.readings(self.slot());
        if let (Some(point), Some(comma), None) = (point, comma, table.decimal.settled())
            && point != comma
        {
            let reason = if table.decimal == Choice::Open {
                "no other cell shows which"
            } else {
                "the file uses both"
            };
            let problem = format!(
                "is {point} with a decimal point and {comma} with a decimal comma, and {reason}; \
                 choose with --decimal point or --decimal comma"
            );
            return Err(self.error(ErrorKind::Ambiguous, &problem));
        }
        let (number, mark) = match table.decimal.prevailing() {
            Some(Decimal::Point) => (point, "point"),
            Some(Decimal::Comma) => (comma, "comma"),
            None => (readings.any(), ""),
        };
        number.map(Value::Number).or_else(|| placeholder(&self.text())).ok_or_else(|| {
            let problem = if readings.any().is_some() {
                format!("is not a number with the decimal {mark} that this file is read with; correct it, or set --decimal")
            } else if self.text().starts_with('=') {
                "is a formula without a saved value; open the file in a spreadsheet and save it again".into()
            } else if self.text().parse().is_ok_and(f64::is_infinite) {
                "is out of range for a number; correct it".into()
            } else {
                "is not a number; correct it, or empty the cell if the value is unknown".into()
            };
            self.error(ErrorKind::Cell, &problem)
        })
    }

    /// The cell as a period, in any spelling that [`Period::parse`] knows.
    ///
    /// # Errors
    /// [`ErrorKind::Cell`] for other text, and [`ErrorKind::Ambiguous`] for a date such as
    /// `03/04/2021` if the file's order of day and month is not settled.
    pub fn period(self) -> Result<Period, Error> {
        let (text, order) = (self.text(), self.column.table.date_order);
        if !is_period(&text) {
            let problem = "is not a period; write it like 2019, 2019Q3, 2019-07 or 2019-07-31";
            return Err(self.error(ErrorKind::Cell, problem));
        }
        if Period::parse(&text, None).is_none() && order.settled().is_none() {
            let reason =
                if order == Choice::Open { "no other date shows which" } else { "the file has both" };
            let problem = format!(
                "may have the day or the month first, and {reason}; choose with --dates dmy or --dates mdy"
            );
            return Err(self.error(ErrorKind::Ambiguous, &problem));
        }
        Period::parse(&text, order.prevailing()).ok_or_else(|| {
            let first = if order.prevailing() == Some(DateOrder::DayFirst) { "day" } else { "month" };
            let problem = format!(
                "is not a date with the {first} first, as this file is read; correct it, or set --dates"
            );
            self.error(ErrorKind::Cell, &problem)
        })
    }

    fn error(self, kind: ErrorKind, problem: &str) -> Error {
        let text = self.text();
        let subject = if text.is_empty() { "the empty cell".into() } else { quoted(&text) };
        Error::new(kind, self.place(), format_args!("{subject} {problem}"))
    }
}
