//! Workbooks: choosing a sheet and copying its cells into a grid.

use std::io::{self, Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, Reader, SheetType, SheetVisible, Sheets};

use crate::Warning;
use crate::error::{Error, ErrorKind, listed, quoted};
use crate::grid::{Grid, GridBuilder, Look, MAX_COLUMNS, Slot, too_wide};
use crate::source::encoding::Limit;
use crate::table::Table;

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1";
/// The most that deflate can expand its input.
const MAX_EXPANSION: u64 = 1032;

type Book<'a> = Sheets<Cursor<&'a [u8]>>;
/// Finds the table in a sheet's cells, given what messages should call it.
type MakeTable<'a> = &'a dyn Fn(String, Grid) -> Result<Table, Error>;

pub(crate) fn is_workbook(head: &[u8]) -> bool {
    head.starts_with(ZIP) || head.starts_with(COMPOUND_FILE)
}

pub(crate) fn read(
    file: &str,
    bytes: &[u8],
    sheet: Option<&str>,
    make: MakeTable<'_>,
) -> Result<Table, Error> {
    // The parser indexes by offsets that the file supplies, so a damaged file can make it panic.
    catch_unwind(AssertUnwindSafe(|| {
        if bytes.starts_with(ZIP) {
            check_unpacked_size(file, bytes)?;
        }
        let mut book =
            calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(|cause| damaged(file, cause))?;
        match sheet {
            Some(wanted) => named_sheet(file, &mut book, wanted, make),
            None => first_table(file, &mut book, make),
        }
    }))
    .unwrap_or_else(|_| Err(damaged(file, "its parts do not fit together")))
}

fn damaged(file: &str, cause: impl std::fmt::Display) -> Error {
    let problem = format_args!(
        "the file cannot be read as a workbook ({cause}); save it again as xlsx or CSV, without a password"
    );
    Error::new(ErrorKind::Format, file, problem)
}

fn check_unpacked_size(file: &str, bytes: &[u8]) -> Result<(), Error> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|cause| damaged(file, cause))?;
    let (mut declared, mut packed, mut unpacked) = (0_u64, 0_u64, 0);
    for index in 0..archive.len() {
        let part = archive.by_index_raw(index).map_err(|cause| damaged(file, cause))?;
        declared = declared.saturating_add(part.size());
        packed = packed.saturating_add(part.compressed_size());
    }
    Limit::WORKBOOK.check(file, declared)?;
    // Declared sizes may be false. If the limit could be passed, count the bytes without keeping them.
    if packed > Limit::WORKBOOK.bytes / MAX_EXPANSION {
        for index in 0..archive.len() {
            let part = archive.by_index(index).map_err(|cause| damaged(file, cause))?;
            let mut part = part.take(Limit::WORKBOOK.bytes + 1 - unpacked);
            unpacked += io::copy(&mut part, &mut io::sink()).map_err(|cause| damaged(file, cause))?;
            Limit::WORKBOOK.check(file, unpacked)?;
        }
    }
    Ok(())
}

fn named_sheet(file: &str, book: &mut Book<'_>, wanted: &str, make: MakeTable<'_>) -> Result<Table, Error> {
    let names = book.sheet_names();
    let is_wanted = |name: &&String| name.trim().to_lowercase() == wanted.trim().to_lowercase();
    let Some(sheet) = names.iter().find(|name| *name == wanted).or_else(|| names.iter().find(is_wanted))
    else {
        let names = listed(names.iter().map(|name| quoted(name)), 30);
        let problem = format!("no sheet is named {}; give --sheet one of {names}", quoted(wanted));
        return Err(Error::new(ErrorKind::Option, file, problem));
    };
    let name = format!("{file}, sheet {}", quoted(sheet));
    let grid = cells(&name, book, sheet)?;
    make(name, grid)
}

/// The first sheet with a table of figures, or failing that with any table. Hidden sheets come last.
fn first_table(file: &str, book: &mut Book<'_>, make: MakeTable<'_>) -> Result<Table, Error> {
    let mut sheets = book.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    sheets.sort_by_key(|sheet| sheet.visible != SheetVisible::Visible);
    let mut best: Option<(u8, &str, Result<Table, Error>)> = None;
    for sheet in &sheets {
        let name = format!("{file}, sheet {}", quoted(&sheet.name));
        let grid = cells(&name, book, &sheet.name)?;
        let rank = rank(&grid);
        if best.as_ref().is_none_or(|(best, ..)| rank > *best) {
            best = Some((rank, &sheet.name, make(name, grid)));
        }
        if rank == TABLE_OF_FIGURES {
            break;
        }
    }
    let (_, chosen, table) =
        best.ok_or_else(|| Error::new(ErrorKind::Format, file, "the workbook is empty"))?;
    let mut table = table?;
    if sheets.len() > 1 {
        let others = sheets.iter().filter(|sheet| sheet.name != chosen).map(|sheet| quoted(&sheet.name));
        let (chosen, others) = (quoted(chosen), listed(others, 5));
        table.warnings.insert(
            0,
            Warning(format!("{file}: read sheet {chosen} and left out {others}; --sheet chooses another")),
        );
    }
    Ok(table)
}

const TABLE_OF_FIGURES: u8 = 4;

/// How much a sheet looks like data, and not like a cover or a list of settings.
fn rank(grid: &Grid) -> u8 {
    let rows = &grid.rows[..grid.rows.len().min(64)];
    let with_figures = |least| rows.iter().filter(|&&row| grid.count(row, Look::Figure) >= least).count();
    match rows.len() {
        0 => 0,
        1 => 1,
        _ if with_figures(2) > 0 => TABLE_OF_FIGURES,
        count if count > 8 && 4 * with_figures(1) >= 3 * count => TABLE_OF_FIGURES,
        _ if with_figures(1) > 0 => 3,
        _ => 2,
    }
}

fn cells(name: &str, book: &mut Book<'_>, sheet: &str) -> Result<Grid, Error> {
    let mut copier = Copier { name, grid: GridBuilder::default(), row: 0, size: 0 };
    if let Sheets::Xlsx(book) = book {
        // Cell by cell: one stray value far from the table would make a dense range huge.
        let mut reader = book.worksheet_cells_reader(sheet).map_err(|cause| damaged(name, cause))?;
        while let Some(cell) = reader.next_cell_with_formula().map_err(|cause| damaged(name, cause))? {
            let value = match (Data::from(cell.value), cell.formula) {
                (Data::Empty, Some(formula)) => Data::String(format!("={formula}")),
                (value, _) => value,
            };
            copier.push(cell.pos.0, cell.pos.1 as usize, &value)?;
        }
    } else {
        let range = book.worksheet_range(sheet).map_err(|cause| damaged(name, cause))?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            copier.push(top.saturating_add(row as u32), left as usize + column, value)?;
        }
    }
    copier.grid.end_row(copier.row.saturating_add(1));
    Ok(copier.grid.finish().0)
}

/// Copies cells that arrive in reading order.
struct Copier<'a> {
    name: &'a str,
    grid: GridBuilder,
    /// The open row, counted from 0.
    row: u32,
    /// The bytes taken so far. Shared strings and gaps in rows take more here than in the file.
    size: u64,
}

impl Copier<'_> {
    fn push(&mut self, row: u32, column: usize, value: &Data) -> Result<(), Error> {
        if *value == Data::Empty {
            return Ok(());
        }
        if column >= MAX_COLUMNS {
            return Err(too_wide(self.name, row.saturating_add(1)));
        }
        if (row, column) < (self.row, self.grid.width()) {
            return Err(damaged(self.name, "its cells are out of order"));
        }
        if row > self.row {
            self.grid.end_row(self.row + 1);
            self.row = row;
        }
        let text = if let Data::String(text) = value { text.len() } else { 0 };
        self.size += (size_of::<Slot>() * (column + 1 - self.grid.width()) + text) as u64;
        Limit::WORKBOOK.check(self.name, self.size)?;
        while self.grid.width() < column {
            self.grid.push(Slot::EMPTY);
        }
        match value {
            Data::Int(number) => self.grid.push_number(*number as f64),
            Data::Float(number) => self.grid.push_number(*number),
            Data::DateTime(time) if time.is_duration() => self.grid.push_number(time.as_f64()),
            Data::DateTime(time) => {
                let (year, month, day, ..) = time.to_ymd_hms_milli();
                self.grid.push_field(format!("{year:04}-{month:02}-{day:02}").as_bytes());
            }
            Data::DateTimeIso(time) => {
                self.grid.push_field(time.split('T').next().unwrap_or(time).as_bytes())
            }
            Data::String(text) => self.grid.push_field(text.as_bytes()),
            other => self.grid.push_field(other.to_string().as_bytes()),
        }
        Ok(())
    }
}
