//! Cutting the table out of a grid: without titles, units, totals and notes.

pub(crate) mod conventions;
pub(crate) mod header;

use crate::error::{Error, ErrorKind, letters, listed, quoted};
use crate::grid::{Grid, Look, Row, Slot};

/// What made the grid, which decides what a row longer than the header means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Delimited,
    Spaced,
    Workbook,
}

/// Where the table lies in a grid, of which only the rows of data are left.
#[derive(Debug, Clone)]
pub(crate) struct Layout {
    pub(crate) header: Row,
    /// The grid's columns that belong to the table.
    pub(crate) columns: Vec<usize>,
}

impl Layout {
    pub(crate) fn find(
        file: &str,
        grid: &mut Grid,
        origin: Origin,
        warnings: &mut Vec<String>,
    ) -> Result<Self, Error> {
        if grid.rows.is_empty() {
            return Err(Error::new(ErrorKind::Format, file, "it is empty; a table needs a header and rows"));
        }
        let mut rows = std::mem::take(&mut grid.rows);
        let at = header::find(grid, &rows);
        let mut header = rows[at];
        let mut leave_out = |what: &str, rows: &[Row]| {
            if !rows.is_empty() {
                let rows = listed(rows.iter().map(|&row| describe(grid, row)), 5);
                warnings.push(format!("{file}: left out {what}: {rows}"));
            }
        };
        leave_out("above the header", &rows[..at]);
        rows.drain(..=at);
        if has_units(grid, &rows) {
            leave_out("below the header", &[rows.remove(0)]);
        }
        let figures = figure_columns(grid, &rows);
        let end = end_of_data(grid, &rows, &figures);
        let after = rows.split_off(end);
        if grid.texts().any(|text| text.starts_with("# ") || is_total(text)) {
            let is_aside = |row: &mut Row| {
                is_subtotal(grid, *row, &figures) || (row.len() == 1 && header::is_comment(grid, *row))
            };
            leave_out("among the data", &rows.extract_if(.., is_aside).collect::<Vec<_>>());
        }
        leave_out("below the table", &after);

        if origin != Origin::Workbook && lacks_corner(grid, header, &rows) {
            header = grid.shifted(header);
        }
        grid.rows = rows;
        check_header(file, grid, header, origin)?;
        let columns = columns(file, grid, header, warnings);
        Ok(Self { header, columns })
    }
}

fn describe(grid: &Grid, row: Row) -> String {
    let first = grid.filled(row).next().map_or(Slot::EMPTY, |(_, slot)| slot);
    format!("row {} ({})", row.number, quoted(&grid.text(first)))
}

/// Whether the first row is words alone above rows that all have figures, as a row of units is.
fn has_units(grid: &Grid, rows: &[Row]) -> bool {
    let [first, rest @ ..] = rows else { return false };
    let mut rest = rest.iter().take(16).map(|&row| grid.count(row, Look::Figure)).filter(|&count| count > 0);
    grid.count(*first, Look::Figure) == 0
        && grid.filled(*first).any(|(_, slot)| grid.look(slot) == Look::Words || grid.text(slot) == "-")
        && rest.next().is_some_and(|count| count > 1)
        && rows.iter().skip(1).take(2).all(|&row| grid.count(row, Look::Figure) > 0)
        && !starts_with_level(grid, *first, &rows[1..])
}

/// Whether a row starts with words that rows with figures have there too. Then it is data, even without a figure.
fn starts_with_level<'a>(grid: &Grid, row: Row, nearest_first: impl IntoIterator<Item = &'a Row>) -> bool {
    grid.filled(row).find(|&(_, slot)| grid.look(slot) == Look::Words).is_some_and(|(column, slot)| {
        let has_level = |&other: &Row| {
            let found = grid.slot(other, column);
            found.is_text() && grid.text(found) == grid.text(slot) && grid.count(other, Look::Figure) > 0
        };
        nearest_first.into_iter().take(256).any(has_level)
    })
}

/// For each column, whether its first cells are figures more often than words.
fn figure_columns(grid: &Grid, rows: &[Row]) -> Vec<Option<bool>> {
    let rows = &rows[..rows.len().min(16)];
    let mut leads: Vec<Option<i32>> = vec![None; rows.iter().map(|row| row.len()).max().unwrap_or(0)];
    // Notes may outnumber the rows of a small table, so rows without a figure have no say.
    for &row in rows.iter().filter(|&&row| grid.count(row, Look::Figure) > 0) {
        for (column, slot) in grid.filled(row) {
            match grid.look(slot) {
                Look::Figure => *leads[column].get_or_insert(0) += 1,
                Look::Words => *leads[column].get_or_insert(0) -= 1,
                Look::Blank => {}
            }
        }
    }
    leads.into_iter().map(|lead| lead.map(|lead| lead >= 0)).collect()
}

const TOTALS: &[&str] = &[
    "total",
    "totals",
    "subtotal",
    "sum",
    "summe",
    "gesamt",
    "gesamtergebnis",
    "insgesamt",
    "totaal",
    "totale",
    "totaux",
    "totalt",
    "somme",
    "suma",
    "summa",
];

/// Whether a text starts or ends with a word for "total".
fn is_total(text: &str) -> bool {
    let mut words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let is_word = |word: &str| TOTALS.iter().any(|total| word.eq_ignore_ascii_case(total));
    words.next().is_some_and(is_word) || words.next_back().is_some_and(is_word)
}

fn total_column(grid: &Grid, row: Row) -> Option<usize> {
    grid.filled(row).find(|&(_, slot)| slot.is_text() && is_total(&grid.text(slot))).map(|(column, _)| column)
}

/// Whether a row says "total" where the others have a figure, or "motor total" and skips a figure.
/// A plain "Total" in a column of words may be a level like any other: a total loss, say.
fn is_subtotal(grid: &Grid, row: Row, figures: &[Option<bool>]) -> bool {
    let has_figures = |column: usize| figures.get(column) == Some(&Some(true));
    total_column(grid, row).is_some_and(|column| {
        let skips_next = has_figures(column + 1) && grid.slot(row, column + 1) == Slot::EMPTY;
        has_figures(column) || (column == 0 && skips_next && ends_in_total(&grid.text(grid.slot(row, 0))))
    })
}

fn ends_in_total(text: &str) -> bool {
    text.rsplit_once(' ').is_some_and(|(_, last)| is_total(last))
}

/// How many rows come before the closing total and notes.
fn end_of_data(grid: &Grid, rows: &[Row], figures: &[Option<bool>]) -> usize {
    let Some(key) = figures.iter().position(Option::is_some) else { return rows.len() };
    let width = figures.iter().flatten().count();
    let follows_gap = |index: usize| index > 0 && rows[index].number - 1 > rows[index - 1].number;
    let is_note = |index: usize| {
        let row = rows[index];
        let Some((_, first)) = grid.filled(row).next() else { return true };
        let text = grid.text(first).to_lowercase();
        let is_marked = text.contains(": ") || text.ends_with(':') || text.starts_with(['*', '#']);
        let is_set_apart = width > 1 || is_marked || follows_gap(index) || text.contains(' ');
        grid.look(first) == Look::Words
            && ((grid.count(row, Look::Figure) == 0 && is_set_apart)
                || (is_marked && figures[key] == Some(true)))
            && !starts_with_level(grid, row, rows[..index].iter().rev())
    };
    let is_closing_total = |index: usize| {
        let is_unique = |column: usize| {
            let text = grid.text(grid.slot(rows[index], column));
            let mut above = rows[..index].iter().map(|&row| grid.slot(row, column));
            !above.any(|slot| slot.is_text() && grid.text(slot) == text)
        };
        let is_first =
            |column: usize| grid.filled(rows[index]).next().is_some_and(|(first, _)| first == column);
        is_subtotal(grid, rows[index], figures)
            || (index + 64 > rows.len()
                && total_column(grid, rows[index])
                    .is_some_and(|column| is_first(column) && is_unique(column)))
    };
    let mut end = rows.len();
    if figures[key] == Some(true) {
        // Below the last row that starts with a figure, a total or a blank row ends the table.
        let last = rows.iter().rposition(|&row| grid.look(grid.slot(row, key)) == Look::Figure).unwrap_or(0);
        let closes = |&index: &usize| follows_gap(index) || is_subtotal(grid, rows[index], figures);
        end = (last + 1..end).find(closes).unwrap_or(end);
    }
    let mut has_total = false;
    while end > 1 {
        if !has_total && is_closing_total(end - 1) {
            has_total = true;
        } else if !is_note(end - 1) {
            break;
        }
        end -= 1;
    }
    end
}

/// Whether the header has no field above the rows' names, as R writes a matrix or a data frame.
fn lacks_corner(grid: &Grid, header: Row, rows: &[Row]) -> bool {
    let is_numbered = |(row, number): (&Row, u32)| {
        row.fields == header.fields + 1 && grid.slot(*row, 0) == Slot::whole(number)
    };
    grid.slot(header, 0) != Slot::EMPTY
        && rows.iter().map(|row| row.len()).max() == Some(header.len() + 1)
        && (header::is_only_labels(grid, header)
            || (rows.len() > 2 && rows.iter().zip(1..).all(is_numbered) && header.len() > 1))
}

/// Refuses a table whose cells may not lie under the names they belong to.
fn check_header(file: &str, grid: &Grid, header: Row, origin: Origin) -> Result<(), Error> {
    let refuse = |row: Row, problem: &str| {
        Err(Error::new(ErrorKind::Format, format_args!("{file}, {}", describe(grid, row)), problem))
    };
    let Some(&first) = grid.rows.first() else {
        return refuse(header, "the table is empty: no rows follow this one, which was taken as its header");
    };
    let start = |row: Row| grid.filled(row).next().map(|(column, _)| column);
    let is_figures = grid.count(header, Look::Words) == 0 && grid.count(header, Look::Figure) > 0;
    if is_figures && start(header) <= start(first) {
        return refuse(header, "the table starts with figures; add a header row that names each column");
    }
    let is_long = |row: &&Row| row.len() > header.len() && row.fields > header.fields;
    if let Some(&row) = grid.rows.iter().find(is_long).filter(|_| origin != Origin::Workbook) {
        let problem = format!(
            "the row has {} fields, up to {}, but the header in row {} has {}; put quotes around a field \
             that holds the separator, name every column, or check --separator",
            row.len(),
            quoted(&grid.text(grid.slot(row, row.len() - 1))),
            header.number,
            header.len(),
        );
        return refuse(row, &problem);
    }
    let is_short = |row: &Row| row.len() < header.len();
    if origin == Origin::Spaced && grid.count(header, Look::Words) > 1 && grid.rows.iter().all(is_short) {
        let problem = "the header has more words than any row has fields; put quotes around a name with a \
                       space in it, or part the columns by two spaces or more";
        return refuse(header, problem);
    }
    Ok(())
}

/// The columns to keep: not empty ones, not remarks to the right, and not the total of labelled ones.
fn columns(file: &str, grid: &Grid, header: Row, warnings: &mut Vec<String>) -> Vec<usize> {
    let mut is_used = vec![false; grid.rows.iter().map(|row| row.len()).fold(header.len(), usize::max)];
    let is_named = |column: usize| grid.slot(header, column) != Slot::EMPTY;
    if !(0..is_used.len()).all(is_named) {
        for (column, _) in grid.rows.iter().flat_map(|&row| grid.filled(row)) {
            is_used[column] = true;
        }
    }
    let name = |column: usize| grid.text(grid.slot(header, column));
    let is_label = |&column: &usize| grid.look(grid.slot(header, column)) == Look::Figure;
    let last_label = (0..header.len()).rfind(is_label).unwrap_or(usize::MAX);
    let (left_out, kept): (Vec<_>, Vec<_>) = (0..is_used.len())
        .filter(|&column| is_named(column) || is_used[column])
        .partition(|&column| column >= header.len() || (column > last_label && is_total(&name(column))));
    if !left_out.is_empty() {
        let describe = |column: usize| {
            let name = if is_named(column) { quoted(&name(column)) } else { "no name".into() };
            format!("column {} ({name})", letters(column))
        };
        warnings.push(format!(
            "{file}: left out beside the table: {}",
            listed(left_out.into_iter().map(describe), 5)
        ));
    }
    kept
}
