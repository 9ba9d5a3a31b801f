//! From a table of the crate `tables` to features, a target and weights.

mod refusals;
mod values;

use std::collections::HashMap;

use tables::{Column, Table};

use refusals::{placed, refuse, unreadable};
use values::{dataset, features, stray_text};

use crate::error::quoted;
use crate::features::Values;
use crate::{Dataset, Error, Features, Kind, Loss, Tree, Warning};

/// Picks a [`Dataset`] out of a table. A refusal gives the row and the column as a spreadsheet shows them.
///
/// A feature is numeric if each of its cells is a number, a dash (read as 0) or missing. Otherwise it is a factor, and
/// its levels are the cells as written. The dataset owns its values, so the table can be dropped before the fit.
///
/// ```
/// let file = "age;region;cost\n23;north;1.200,50\n;south;800,25\n".as_bytes();
/// let table = trees::tables::Reader::default().read("claims.csv", file)?;
/// let data = trees::DatasetReader::new("cost").read(&table)?;
/// assert!(data.features().numeric("age").is_some_and(|ages| ages[0] == 23.0 && ages[1].is_nan()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct DatasetReader {
    target: String,
    weight: Option<String>,
    loss: Loss,
    features: Option<Vec<String>>,
    ignored: Vec<String>,
    categorical: Vec<String>,
}

impl DatasetReader {
    /// Takes this column as the target, and every other as a feature.
    pub fn new(target: impl Into<String>) -> Self {
        let (ignored, categorical) = Default::default();
        Self {
            target: target.into(),
            weight: None,
            loss: Loss::default(),
            features: None,
            ignored,
            categorical,
        }
    }

    /// Takes this column as the weights.
    #[must_use]
    pub fn with_weights(self, column: impl Into<String>) -> Self {
        Self { weight: Some(column.into()), ..self }
    }

    /// Says whether the target is an amount or a count.
    #[must_use]
    pub fn with_loss(self, loss: Loss) -> Self {
        Self { loss, ..self }
    }

    /// Takes only these columns as features, in the order of the table.
    #[must_use]
    pub fn with_features(self, columns: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { features: Some(columns.into_iter().map(Into::into).collect()), ..self }
    }

    /// Leaves these columns out of the features.
    #[must_use]
    pub fn with_ignored(self, columns: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { ignored: columns.into_iter().map(Into::into).collect(), ..self }
    }

    /// Reads these columns as factors, even if they hold numbers.
    #[must_use]
    pub fn with_categorical(self, columns: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { categorical: columns.into_iter().map(Into::into).collect(), ..self }
    }

    /// Reads the dataset, and checks that a tree can be fitted to it.
    ///
    /// # Errors
    /// [`Error::Table`] if a column is unknown, repeated or given two roles, or if the values break a rule of
    /// [`Dataset`].
    pub fn read(&self, table: &Table) -> Result<Dataset<'static>, Error> {
        let target = column(table, &self.target)?;
        let weight = self.weight.as_ref().map(|name| column(table, name)).transpose()?;
        let role = |column: Column<'_>| match column.index() {
            index if index == target.index() => Some("target"),
            index => weight.filter(|weight| weight.index() == index).map(|_| "weight"),
        };
        if weight.is_some_and(|weight| role(weight) == Some("target")) {
            return Err(refuse(
                table,
                format_args!("{} is both the target and the weight", quoted(target.name())),
            ));
        }
        let is_chosen = self.features.as_ref().map(|names| mark(table, names, role)).transpose()?;
        let is_categorical = mark(table, &self.categorical, role)?;
        let by_name = by_name(table);
        let mut is_ignored = vec![false; table.columns().len()];
        for name in &self.ignored {
            // Ignoring a name is the way to get past a repeated one.
            match by_name.get(&name.trim().to_lowercase()) {
                Some(columns) => columns.iter().for_each(|&index| is_ignored[index] = true),
                None => is_ignored[column(table, name)?.index()] = true,
            }
        }

        let (mut wanted, mut warnings) = (Vec::new(), Vec::new());
        for found in table.columns().filter(|&column| role(column).is_none() && !is_ignored[column.index()]) {
            if is_chosen.as_ref().is_some_and(|is_chosen| !is_chosen[found.index()]) {
                continue;
            } else if found.name().is_empty() {
                warnings.push(Warning::UnnamedColumn { place: found.header().place() });
                continue;
            } else if by_name[&found.name().to_lowercase()].len() > 1 {
                column(table, found.name())?;
            }
            wanted.push((found.name(), found, is_categorical[found.index()].then_some(Kind::Categorical)));
        }
        let mut data = dataset(features(table, &wanted)?, self.loss, target, weight)?;
        data.response().check(data.features()).map_err(|error| placed(table, error))?;
        for (&(_, found, kind), read) in wanted.iter().zip(&data.features().columns) {
            if kind.is_none() && matches!(read.values, Values::Factor(_)) {
                warnings.extend(stray_text(found));
            }
        }
        data.warnings = warnings;
        Ok(data)
    }
}

impl Tree {
    /// Reads the columns that the splits use, for [`predict`](Self::predict). Names match in any letter case.
    ///
    /// # Errors
    /// [`Error::Table`] if one is absent or repeated, or if a numeric one holds text.
    pub fn read_features(&self, table: &Table) -> Result<Features<'static>, Error> {
        let wanted = (self.used_features())
            .map(|(_, feature)| Ok((feature.name(), column(table, feature.name())?, Some(feature.kind()))));
        features(table, &wanted.collect::<Result<Vec<_>, Error>>()?)
    }

    /// Reads those columns with the target and the weights, for [`score`](Self::score).
    ///
    /// # Errors
    /// As for [`read_features`](Self::read_features), or if the values break a rule of [`Dataset`].
    pub fn read_dataset(&self, table: &Table) -> Result<Dataset<'static>, Error> {
        let weight = self.weight_name().map(|name| column(table, name)).transpose()?;
        let data =
            dataset(self.read_features(table)?, self.loss(), column(table, self.target_name())?, weight)?;
        data.response().check_rows(data.features()).map_err(|error| placed(table, error))?;
        Ok(data)
    }
}

fn column<'a>(table: &'a Table, name: &str) -> Result<Column<'a>, Error> {
    table.column(name).map_err(unreadable)
}

/// The columns' positions by their names in lower case.
fn by_name(table: &Table) -> HashMap<String, Vec<usize>> {
    let mut positions: HashMap<_, Vec<_>> = HashMap::new();
    table
        .columns()
        .for_each(|column| positions.entry(column.name().to_lowercase()).or_default().push(column.index()));
    positions
}

/// For each column, whether it is among `names`, which are meant to be features.
fn mark(
    table: &Table,
    names: &[String],
    role: impl Fn(Column<'_>) -> Option<&'static str>,
) -> Result<Vec<bool>, Error> {
    let mut is_named = vec![false; table.columns().len()];
    for name in names {
        let column = column(table, name)?;
        if let Some(role) = role(column) {
            return Err(refuse(
                table,
                format_args!("{} is the {role}, so it cannot be a feature", quoted(name)),
            ));
        } else if std::mem::replace(&mut is_named[column.index()], true) {
            return Err(refuse(table, format_args!("the column {} is repeated in a list", quoted(name))));
        }
    }
    Ok(is_named)
}
