//! The cells of every segment, placed in time but not yet cut at a date.

use std::collections::{BTreeMap, BTreeSet};

use tables::{Column, ErrorKind, Table, Value};

use super::columns::{Amounts, Columns};
use super::error::{ReadError, quoted};
use super::time::{Calendar, Development};
use super::{TriangleReader, rows};
use crate::triangle::Frame;
use crate::{Cell, Layout, Month};

pub(super) struct Records<'t> {
    pub(super) source: Source<'t>,
    /// Without a cut.
    pub(super) layout: Layout,
    pub(super) segments: Vec<SegmentRecords>,
    /// The dates with a 0 that is written out. A dash is 0 too, but beyond the triangle it is no padding.
    pub(super) zero_dates: BTreeSet<Month>,
}

#[derive(Default)]
pub(super) struct SegmentRecords {
    pub(super) rows: Vec<usize>,
    pub(super) cells: Vec<Cell>,
    /// By the origin's start and the date from which it is known.
    pub(super) exposures: BTreeMap<(Month, Month), f64>,
    /// Unreadable cells with their dates, each earlier than the last, so that any cut finds its first.
    pub(super) faults: Vec<(Month, ReadError)>,
}

/// A table, and where in time each of its amounts belongs.
pub(super) struct Source<'t> {
    pub(super) table: &'t Table,
    pub(super) columns: Columns<'t>,
    pub(super) calendar: Calendar,
    /// For each row, its place among the calendar's origins.
    origin_codes: Vec<u32>,
    /// Likewise among its developments, if the table is long.
    development_codes: Vec<u32>,
}

impl<'t> Records<'t> {
    pub(super) fn new(reader: &TriangleReader, table: &'t Table) -> Result<Self, ReadError> {
        let rows = rows::kept(table, &reader.filters)?;
        let source = Source::new(reader, table, &rows)?;
        let layout = Layout::default()
            .with_origin_months(source.calendar.origin_months)
            .with_step_months(source.calendar.step_months())
            .with_incremental(reader.incremental);
        let mut zero_dates = BTreeSet::new();
        let groups = rows::grouped(&rows, &source.columns.keys).into_iter();
        let segments = groups.map(|rows| source.collect(rows, &mut zero_dates)).collect::<Result<_, _>>()?;
        Ok(Self { source, layout, segments, zero_dates })
    }
}

impl<'t> Source<'t> {
    fn new(reader: &TriangleReader, table: &'t Table, rows: &[usize]) -> Result<Self, ReadError> {
        let columns = Columns::find(reader, table, rows)?;
        let (origins, origin_codes) = distinct(columns.origin, rows);
        let (developments, development_codes) = match &columns.amounts {
            Amounts::Long { development, .. } => distinct(*development, rows),
            Amounts::Wide(labelled) => {
                Frame::check_size("development periods", labelled.len())
                    .map_err(|error| ReadError::new(table.name(), error))?;
                (labelled.iter().map(|column| column.header()).collect(), Vec::new())
            }
        };
        let calendar = Calendar::new(&origins, &developments, reader.lag, table.date_order())?;
        if let Amounts::Wide(_) = columns.amounts {
            check_headers(&developments, &calendar)?;
        }
        Ok(Self { table, columns, calendar, origin_codes, development_codes })
    }

    fn start(&self, row: usize) -> Month {
        self.calendar.origins[self.origin_codes[row] as usize].meaning
    }

    /// The cells of a row that hold amounts, each with its development.
    #[inline]
    fn amounts(&self, row: usize) -> impl Iterator<Item = (tables::Cell<'t>, Development)> {
        let (columns, first) = match &self.columns.amounts {
            Amounts::Wide(labelled) => (&labelled[..], 0),
            Amounts::Long { values, .. } => {
                (std::slice::from_ref(values), self.development_codes[row] as usize)
            }
        };
        let developments = &self.calendar.developments[first..];
        columns.iter().zip(developments).map(move |(column, entry)| (column.cell(row), entry.meaning))
    }

    /// The table's cells in these rows that give an amount for one origin and age.
    pub(super) fn find(
        &self,
        rows: &[usize],
        start: Month,
        age: u32,
    ) -> impl Iterator<Item = tables::Cell<'t>> {
        let cells =
            rows.iter().filter(move |&&row| self.start(row) == start).flat_map(|&row| self.amounts(row));
        cells
            .filter(move |(cell, development)| {
                development.age(start) == Some(age) && cell.value() != Ok(Value::Missing)
            })
            .map(|(cell, _)| cell)
    }

    fn collect(
        &self,
        rows: Vec<usize>,
        zero_dates: &mut BTreeSet<Month>,
    ) -> Result<SegmentRecords, ReadError> {
        let mut segment = SegmentRecords::default();
        // Enough for a square, but not for a flood of empty cells.
        segment.cells.reserve(rows.len() * self.amounts(rows[0]).count().min(16));
        for &row in &rows {
            let (start, count) = (self.start(row), segment.cells.len());
            let mut first_age = None;
            for (cell, development) in self.amounts(row) {
                let age = development.age(start);
                first_age = first_age.or(age);
                let date = age.map_or(start, |age| start.at_age(age));
                match (segment.read(cell, date)?, age) {
                    (Value::Number(amount), Some(age)) => {
                        if amount == 0.0 {
                            zero_dates.insert(date);
                        }
                        segment.cells.push(Cell::new(start, age, amount));
                    }
                    (Value::Dash, Some(age)) => segment.cells.push(Cell::new(start, age, 0.0)),
                    (Value::Number(amount), None) if amount != 0.0 => return Err(self.too_early(cell, row)),
                    _ => {}
                }
            }
            let Some(age) = first_age else { continue };
            if segment.cells.len() == count {
                segment.cells.push(Cell::new(start, age, f64::NAN)); // the origin appears all the same
            }
            if let Some(column) = self.columns.exposure {
                let is_wide = matches!(self.columns.amounts, Amounts::Wide(_));
                let date = if is_wide { start } else { start.at_age(age) };
                match segment.read(column.cell(row), date)? {
                    Value::Number(exposure) => segment.exposures.insert((start, date), exposure),
                    Value::Dash => segment.exposures.insert((start, date), 0.0),
                    _ => None,
                };
            }
        }
        Ok(SegmentRecords { rows, ..segment })
    }

    fn too_early(&self, cell: tables::Cell<'_>, row: usize) -> ReadError {
        let problem = format!(
            "is dated before its origin {}, which starts in {}; correct the row, or check --origin and \
             --development",
            quoted(&self.columns.origin.cell(row).text()),
            self.start(row),
        );
        ReadError::in_cell(cell, problem)
    }
}

impl SegmentRecords {
    /// The cell's value. Text is noted as a fault of this segment, but a doubt concerns the whole table.
    #[inline]
    fn read(&mut self, cell: tables::Cell<'_>, date: Month) -> Result<Value, ReadError> {
        cell.value().or_else(|error| {
            if error.kind() == ErrorKind::Ambiguous {
                return Err(error.into());
            }
            if self.faults.last().is_none_or(|(last, _)| date < *last) {
                self.faults.push((date, error.into()));
            }
            Ok(Value::Missing)
        })
    }
}

/// The first cell with each text that the column has in these rows, and for each row the place of its text.
fn distinct<'t>(column: Column<'t>, rows: &[usize]) -> (Vec<tables::Cell<'t>>, Vec<u32>) {
    let levels = column.levels();
    let (mut cells, mut places) = (Vec::new(), vec![None; levels.names().len()]);
    let mut codes = vec![0; levels.codes().len()];
    for &row in rows {
        codes[row] = *places[levels.codes()[row] as usize].get_or_insert_with(|| {
            cells.push(column.cell(row));
            cells.len() as u32 - 1
        });
    }
    (cells, codes)
}

/// Refuses two columns for one development, as when paid and incurred stand side by side.
fn check_headers(headers: &[tables::Cell<'_>], calendar: &Calendar) -> Result<(), ReadError> {
    let mut seen = BTreeSet::new();
    match headers.iter().zip(&calendar.developments).find(|(_, entry)| !seen.insert(entry.meaning)) {
        Some((&header, _)) => Err(ReadError::in_cell(
            header,
            "is a repeated development; keep one column for each, and put other triangles in rows of their own",
        )),
        None => Ok(()),
    }
}
