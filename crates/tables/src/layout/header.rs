//! Telling the header from the titles above it and the data below it.

use crate::grid::{Grid, Look, Row};
use crate::spelling::period::is_period;

/// How many rows that hold something are searched.
const DEPTH: usize = 64;

/// The index of the header among `rows`, of which there is at least one.
///
/// It is the fullest row above the first row of data. Rows of labels, such as `origin, 12, 24`,
/// do not count as data.
pub(crate) fn find(grid: &Grid, rows: &[Row]) -> usize {
    let rows = &rows[..rows.len().min(DEPTH)];
    let filled = |row: Row| if is_comment(grid, row) { 0 } else { grid.filled(row).count() };
    let has_figures = |row: &Row| grid.count(*row, Look::Figure) > 0;
    let widest = |rows: &mut dyn Iterator<Item = Row>| rows.map(filled).max().unwrap_or(0);
    // Sentences that a separator happens to cut say nothing of the table's width.
    let width = match widest(&mut rows.iter().copied().filter(|row| is_mostly_figures(grid, *row))) {
        0 => widest(&mut rows.iter().copied()),
        width => width,
    };
    let left = rows.iter().filter(|&&row| filled(row) > 1).filter_map(|&row| first_column(grid, row)).min();
    let has_corner = |row: Row| first_column(grid, row) > left;
    let starts_with_words =
        |row: Row| grid.filled(row).next().is_some_and(|(_, slot)| grid.look(slot) == Look::Words);

    let is_data = |row: Row| {
        let is_setting = width > 2 && filled(row) == 2 && starts_with_words(row); // "Valued at, 2023"
        let is_labels = (starts_with_words(row) || has_corner(row)) && has_labels(grid, row);
        filled(row) >= width.clamp(1, 2) && has_figures(&row) && !is_setting && !is_labels
    };
    let data = rows.iter().position(|&row| is_data(row)).unwrap_or(rows.len());
    let names = |row: Row| filled(row) + usize::from(filled(row) > 1 && has_corner(row));
    let is_header = |row: Row| names(row) >= width.clamp(1, 2) && 2 * names(row) > width;
    let mut above = (0..data).rev().filter(|&index| is_header(rows[index]));
    if width <= 1 && data < rows.len() {
        return above.next().unwrap_or(data);
    }
    // Of rows that are full enough, prefer one with labels or with just the data's fields, then one
    // that no blank row follows, then the first: a row of units may come after it.
    let fields = rows[data..].iter().map(|row| row.fields).max();
    let rank = |&index: &usize| {
        let row = rows[index];
        let is_joined = rows.get(index + 1).is_some_and(|next| next.number - 1 == row.number);
        // Where every row reads as labels, as `north, 34, 1200` does, labels set none apart.
        let fits = fields.is_none_or(|fields| has_labels(grid, row) || row.fields == fields);
        (names(row).min(width), fits, is_joined || fields.is_none())
    };
    let fullest = above.max_by_key(rank);
    fullest.or_else(|| (data < rows.len()).then_some(data)).unwrap_or(0)
}

fn is_mostly_figures(grid: &Grid, row: Row) -> bool {
    let figures = grid.count(row, Look::Figure);
    figures > 0 && figures >= grid.count(row, Look::Words)
}

fn first_column(grid: &Grid, row: Row) -> Option<usize> {
    grid.filled(row).next().map(|(column, _)| column)
}

/// Whether a row is a remark such as `# exported on Monday`. A column named `#` or `#claims` is not.
pub(crate) fn is_comment(grid: &Grid, row: Row) -> bool {
    let first = grid.slot(row, 0);
    first.is_text() && {
        let text = grid.text(first);
        text.starts_with("# ") && (row.len() == 1 || text.contains(':'))
    }
}

/// Whether a row's figures could head columns: two or more, all periods or whole numbers in order.
pub(crate) fn has_labels(grid: &Grid, row: Row) -> bool {
    let figures: Vec<_> =
        grid.filled(row).map(|(_, slot)| slot).filter(|&slot| grid.look(slot) == Look::Figure).collect();
    let whole = |&slot| grid.readings(slot).any().filter(|number| number.fract() == 0.0 && *number >= 0.0);
    figures.len() >= 2
        && match figures.iter().map(whole).collect::<Option<Vec<_>>>() {
            Some(numbers) => numbers.is_sorted_by(|a, b| a < b) || numbers.is_sorted_by(|a, b| a > b),
            None => figures.iter().all(|&slot| slot.is_text() && is_period(&grid.text(slot))),
        }
}

/// Whether a row is whole numbers at equal steps, or periods, and nothing else.
pub(crate) fn is_only_labels(grid: &Grid, row: Row) -> bool {
    let numbers: Vec<_> = grid.filled(row).filter_map(|(_, slot)| grid.readings(slot).any()).collect();
    grid.count(row, Look::Words) == 0
        && has_labels(grid, row)
        && numbers.windows(3).all(|three| three[1] - three[0] == three[2] - three[1])
}
