//! `lundberg tree predict`.

use std::{collections::BTreeMap, path::PathBuf};

use trees::{Predictions, Tree};

use super::{file, view};
use crate::{
    document::{Cell, Column, Document, Medium, Record, Table, Value},
    print::number,
    run::{Failure, Run, TableFlags, input_name, is_standard_input},
};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Example:
  lundberg example policies > policies.csv
  lundberg tree fit policies.csv --target claims --weight years --loss poisson --save tariff.json
  lundberg tree predict tariff.json policies.csv --format csv")]
pub(super) struct Flags {
    /// A tree from `tree fit --save`
    #[arg(value_name = "TREE.json")]
    tree: PathBuf,
    /// A table with the columns that its splits use, or - for standard input
    #[arg(value_name = "FILE")]
    data: PathBuf,
    #[command(flatten)]
    tables: TableFlags,
}

pub(super) fn run(flags: &Flags, run: &Run) -> Result<(), Failure> {
    if is_standard_input(&flags.tree) && is_standard_input(&flags.data) {
        return Err(Failure::input("the tree and the data cannot both be standard input"));
    }
    let (tree, mut warnings) = file::read(&flags.tree, run)?;
    let features = {
        let table = flags.tables.read(&flags.data, run)?;
        warnings.extend(table.warnings().iter().map(ToString::to_string).chain(skipped_rows(&table)));
        tree.read_features(&table)?
    };
    let predictions = tree.predict(&features)?;
    drop(features);
    warnings.extend(predictions.warnings().iter().map(ToString::to_string));
    let inputs = vec![("Tree", input_name(&flags.tree)), ("Data", input_name(&flags.data))];
    run.finish(&document(&tree, &predictions).with_inputs(inputs).with_warnings(warnings))
}

/// A row with every value missing is a blank row to the reader, and whoever lines up the predictions must know.
fn skipped_rows(table: &tables::Table) -> Option<String> {
    let column = table.columns().next()?;
    let rows = [column.header()].into_iter().chain(column.cells()).map(tables::Cell::row_number);
    let (above, _) = rows.clone().zip(rows.skip(1)).find(|(above, below)| below - above > 1)?;
    Some(format!(
        "{}: rows that are blank or left out get no prediction; the first is row {}",
        table.name(),
        above + 1
    ))
}

fn document<'a>(tree: &Tree, predictions: &'a Predictions) -> Document<'a> {
    let (values, leaves) = (predictions.values(), predictions.leaves().unwrap_or_default());
    let columns = [
        Column::show("Row").with_width(number::count(values.len() as u64).len()),
        Column::new("prediction", "Prediction"),
        Column::new("leaf", "Leaf"),
    ];
    let table = Table::from_fn(columns, values.len(), |row| {
        [Cell::Count(row as u64 + 1), Cell::Number(values[row]), Cell::Count(leaves[row] as u64)]
    });
    let body = Record::new()
        .data("predictions", Value::numbers(values, Cell::Number))
        .data("leaf", Value::Cells(leaves.iter().map(|&leaf| Cell::Count(leaf as u64)).collect()))
        .only(Medium::Report, move || Record::new().show("By leaf", by_leaf(values, leaves)))
        .show("By row", table.clone());
    let subtitle = format!("{}, from a tree of {}", view::quantity(tree), view::leaves(tree.leaf_count()));
    Document::new("Predictions", body).with_subtitle(subtitle).with_csv(table)
}

/// The leaves that some row reaches.
fn by_leaf(values: &[f64], leaves: &[usize]) -> Table<'static> {
    let mut reached = BTreeMap::new();
    leaves.iter().zip(values).for_each(|(&leaf, &value)| reached.entry(leaf).or_insert((value, 0)).1 += 1);
    let (reached, all) = (Vec::from_iter(reached), leaves.len() as f64);
    Table::from_fn(["Leaf", "Prediction", "Rows", "Share"].map(Column::show), reached.len(), move |index| {
        let (leaf, (value, rows)) = reached[index];
        [Cell::Count(leaf as u64), Cell::Number(value), Cell::Count(rows), Cell::Share(rows as f64 / all)]
    })
}
