//! Finding what parts the fields of a text file.

use crate::error::{Error, ErrorKind};
use crate::grid::{Grid, Look, Row, Slot};
use crate::layout::header::is_only_labels;
use crate::source::delimited::{Splitter, is_line_end};
use crate::source::spaced::Spacing;

/// The separators that are looked for. Of two that do equally well, the earlier wins.
const USUAL: [u8; 4] = *b"\t;|,";
const SAMPLE_LINES: usize = 64;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Separator {
    Byte(u8),
    Spaces(Spacing),
    /// The file is one column.
    None,
}

impl Separator {
    pub(crate) fn chosen(file: &str, character: char, sample: &[u8]) -> Result<Self, Error> {
        match u8::try_from(character) {
            Ok(b' ') => Ok(best(spacings(first_lines(sample)), first_lines(sample))),
            Ok(byte) if byte.is_ascii() && !byte.is_ascii_alphanumeric() && !b"\"\r\n\0".contains(&byte) => {
                Ok(Self::Byte(byte))
            }
            _ => {
                let problem = format!(
                    "{character:?} cannot be a separator; give --separator a tab, a space or an ASCII sign \
                     such as ; or |"
                );
                Err(Error::new(ErrorKind::Option, file, problem))
            }
        }
    }
}

/// The separator that a first line `sep=;` names. The line is emptied, and so keeps its number.
pub(crate) fn declared(text: &mut Vec<u8>) -> Option<char> {
    let end = text.iter().position(|&byte| is_line_end(byte)).unwrap_or(text.len());
    let line = text[..end].strip_prefix(b"\"").unwrap_or(&text[..end]);
    let (word, [separator, rest @ ..]) = line.split_at_checked(4)? else { return None };
    let separator = *separator;
    if !word.eq_ignore_ascii_case(b"sep=") || !rest.iter().all(|byte| [separator, b'"', b' '].contains(byte))
    {
        return None;
    }
    text.drain(..end);
    Some(separator.into())
}

/// The separator under which the first lines look most like a table.
pub(crate) fn detect(text: &[u8]) -> Separator {
    let sample = first_lines(text);
    let mut candidates: Vec<_> =
        USUAL.into_iter().filter(|byte| sample.contains(byte)).map(Separator::Byte).collect();
    if sample.contains(&b' ') {
        candidates.extend(spacings(sample));
    }
    if candidates.is_empty() || is_one_column(sample) { Separator::None } else { best(candidates, sample) }
}

fn spacings(sample: &[u8]) -> Vec<Separator> {
    [true, false].map(|is_wide| Separator::Spaces(Spacing::new(sample, is_wide))).into()
}

fn best(mut candidates: Vec<Separator>, sample: &[u8]) -> Separator {
    if candidates.len() > 1 {
        candidates.sort_by_cached_key(|separator| std::cmp::Reverse(score(sample, separator)));
    }
    candidates.into_iter().next().unwrap_or(Separator::None)
}

fn first_lines(text: &[u8]) -> &[u8] {
    let is_end = |at: &usize| is_line_end(text[*at]) && !is_line_end(text[at - 1]);
    &text[..(1..text.len()).filter(is_end).nth(SAMPLE_LINES).unwrap_or(text.len())]
}

/// The rows that can be cut from the sample before any fault.
fn trial(sample: &[u8], separator: &Separator) -> (Grid, Option<ErrorKind>) {
    let mut splitter = Splitter::new("", separator);
    let fault = splitter.split(sample, false).err().map(|error| error.kind());
    (splitter.grid.finish().0, fault)
}

/// One name above lines that are each one number, such as `1,5` or `1 200`.
fn is_one_column(sample: &[u8]) -> bool {
    let (grid, fault) = trial(sample, &Separator::None);
    let [header, rows @ ..] = &grid.rows[..] else { return false };
    let name = grid.text(grid.slot(*header, 0));
    // Under a name with a space in it, "1 200" is more likely two fields.
    let is_whole = |text: &str| !(name.contains(' ') && text.contains(' '));
    fault.is_none()
        && !name.bytes().any(|byte| USUAL.contains(&byte))
        && !rows.is_empty()
        && rows.iter().map(|&row| grid.slot(row, 0)).all(|slot| {
            grid.look(slot) == Look::Blank
                || (grid.readings(slot).any().is_some() && is_whole(&grid.text(slot)))
        })
}

/// A point for each row that is cut and each figure that comes out; one off for each field that
/// still holds another separator. `None` if nothing is cut.
fn score(sample: &[u8], separator: &Separator) -> Option<i64> {
    let (grid, fault) = trial(sample, separator);
    if fault == Some(ErrorKind::Limit) {
        return Some(i64::MAX); // so that the limit is reported, and not some odd single column
    }
    let is_other = |byte: u8| USUAL.contains(&byte) && *separator != Separator::Byte(byte);
    let is_torn = |slot: Slot| {
        slot.is_text() && grid.readings(slot).any().is_none() && {
            let text = grid.text(slot);
            (grid.look(slot) == Look::Words && text.bytes().any(is_other))
                || (*separator == Separator::Byte(b',') && is_spaced_figures(&text))
        }
    };
    // Spaces also occur inside names and dates, so a row cut by a sign counts for more.
    let for_row = if matches!(separator, Separator::Byte(_)) { 2 } else { 1 };
    // Cutting `1 200 000;5` at its spaces yields more figures than it holds. So figures count for
    // nothing beside a torn field, or in a spaced row that is too long for any header.
    let could_head = |row: &&Row| grid.count(**row, Look::Words) > 0 || is_only_labels(&grid, **row);
    let widest = grid.rows.iter().filter(could_head).map(|row| row.len()).max();
    let is_too_long = |row: Row| {
        matches!(separator, Separator::Spaces(_)) && widest.is_some_and(|most| row.len() > most + 1)
    };
    let points = |&row: &Row| match grid.filled(row).filter(|&(_, slot)| is_torn(slot)).count() {
        0 if !is_too_long(row) => for_row + grid.count(row, Look::Figure) as i64,
        torn => for_row - torn as i64,
    };
    grid.rows.iter().filter(|row| row.fields > 1).map(points).reduce(|a, b| a + b)
}

/// Whether a text is runs of digits with spaces between, as `2021 1` is when cut from `2021 1,200`.
fn is_spaced_figures(text: &str) -> bool {
    text.contains(' ') && text.bytes().all(|byte| byte.is_ascii_digit() || b" .-".contains(&byte))
}
