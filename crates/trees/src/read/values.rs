//! The cells of a column, as numbers or levels.

use ndarray::Array1;
use rayon::prelude::*;
use tables::{Cell, Column, ErrorKind, Table, Value};

use super::refusals::{in_cell, unreadable};
use crate::features::{Factor, INFINITE, Values};
use crate::{Dataset, Error, Features, Kind, Loss, Warning};

/// Reads each column under the name given, as the kind given or else as the kind that it turns out to be.
pub(super) fn features(
    table: &Table,
    wanted: &[(&str, Column<'_>, Option<Kind>)],
) -> Result<Features<'static>, Error> {
    let read = |&(_, column, kind): &(&str, Column<'_>, Option<Kind>)| match kind {
        Some(Kind::Categorical) => Ok(Values::Factor(factor(column))),
        _ => match numbers(column) {
            Err(_) if kind.is_none() && column.cells().any(is_text) => Ok(Values::Factor(factor(column))),
            numbers => Ok(Values::Numbers(numbers?.into())),
        },
    };
    let columns: Vec<_> = wanted.par_iter().map(read).collect();
    let empty = Features { columns: Vec::new(), rows: Some(table.row_count()) };
    wanted.iter().zip(columns).try_fold(empty, |features, (wanted, values)| {
        values.map(|values| features.with(wanted.0.to_owned(), values))
    })
}

pub(super) fn dataset(
    features: Features<'static>,
    loss: Loss,
    target: Column<'_>,
    weight: Option<Column<'_>>,
) -> Result<Dataset<'static>, Error> {
    let data = Dataset::new(features, target.name(), numbers(target)?).with_loss(loss);
    weight.into_iter().try_fold(data, |data, weight| Ok(data.with_weights(weight.name(), numbers(weight)?)))
}

/// The cells as numbers, with NaN for a missing one.
fn numbers(column: Column<'_>) -> Result<Array1<f64>, Error> {
    let mut numbers = Vec::with_capacity(column.cells().len());
    for cell in column.cells() {
        numbers.push(match cell.value() {
            Ok(Value::Number(number)) => number,
            Ok(Value::Dash) => 0.0,
            Ok(_) => f64::NAN,
            Err(_) if is_infinite(cell) => return Err(in_cell(cell, INFINITE)),
            Err(error) => return Err(unreadable(error)),
        });
    }
    Ok(numbers.into())
}

/// Whether a cell makes its column a factor. An infinite or an ambiguous number does not: it is a fault.
fn is_text(cell: Cell<'_>) -> bool {
    cell.value().is_err_and(|error| error.kind() == ErrorKind::Cell) && !is_infinite(cell)
}

/// A warning if the column is numbers but for a few cells, which are then likely to be mistyped.
pub(super) fn stray_text(column: Column<'_>) -> Option<Warning> {
    let mut texts = column.cells().filter(|&cell| is_text(cell));
    let (first, few) = (texts.next()?, column.cells().len().div_ceil(100));
    let mut numbers = column.cells().filter(|cell| matches!(cell.value(), Ok(Value::Number(_))));
    (texts.nth(few - 1).is_none() && numbers.nth(few).is_some())
        .then(|| Warning::TextAmongNumbers { place: first.place(), text: first.text().into_owned() })
}

fn is_infinite(cell: Cell<'_>) -> bool {
    let text = cell.text().replace(',', ".");
    let size = text.trim_start_matches(['+', '-', '−']);
    size == "∞" || size.parse().is_ok_and(f64::is_infinite)
}

fn factor(column: Column<'_>) -> Factor {
    let found = column.levels();
    let mut levels = Vec::with_capacity(found.names().len());
    // Levels are numbered as they first appear, and their first cell tells whether they are a spelling of missing.
    for (row, &code) in found.codes().iter().enumerate() {
        if code as usize == levels.len() {
            let is_missing = column.cell(row).value() == Ok(Value::Missing);
            levels.push((!is_missing).then(|| found.names()[code as usize].clone()));
        }
    }
    Factor::new(levels, found.codes().to_vec())
}
