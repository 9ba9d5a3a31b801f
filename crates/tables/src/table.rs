//! A table that has been read.

use crate::Warning;
use crate::column::Column;
use crate::error::{Error, ErrorKind, letters, listed, quoted};
use crate::grid::Grid;
use crate::layout::Layout;
use crate::layout::conventions::Choice;
use crate::spelling::number::Decimal;
use crate::spelling::period::DateOrder;

/// Named columns of equal length, with at least one row. A [`Reader`](crate::Reader) makes one.
#[derive(Clone)]
pub struct Table {
    pub(crate) name: String,
    pub(crate) grid: Grid,
    pub(crate) layout: Layout,
    /// The name of each column of the layout.
    pub(crate) names: Vec<String>,
    pub(crate) decimal: Choice<Decimal>,
    pub(crate) date_order: Choice<DateOrder>,
    pub(crate) warnings: Vec<Warning>,
}

impl Table {
    /// What messages call the table: the file's name, and for a workbook the sheet's.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of rows of data.
    pub fn row_count(&self) -> usize {
        self.grid.rows.len()
    }

    /// What was left out or assumed in reading the file.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The order of day and month in this file, if an option or its dates settle it.
    pub fn date_order(&self) -> Option<DateOrder> {
        self.date_order.settled()
    }

    /// The columns, from left to right.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = Column<'_>> + Clone {
        (0..self.names.len()).map(|index| Column::new(self, index))
    }

    /// The column with this name, in any letter case.
    ///
    /// If there is none, spaces and punctuation are ignored too: `accident_year` finds `Accident Year`.
    ///
    /// # Errors
    /// [`ErrorKind::Column`] if no column has the name, or several have.
    pub fn column(&self, name: &str) -> Result<Column<'_>, Error> {
        let matching = |form: fn(&str) -> String| {
            let wanted = form(name);
            let is_wanted = |column: &Column<'_>| !wanted.is_empty() && form(column.name()) == wanted;
            Some(self.columns().filter(is_wanted).collect::<Vec<_>>()).filter(|found| !found.is_empty())
        };
        let problem =
            match matching(|name| name.trim().to_lowercase()).or_else(|| matching(simplified)).as_deref() {
                Some([column]) => return Ok(*column),
                Some(several) => format!(
                    "the name {} is repeated, in columns {}; rename all but one",
                    quoted(name),
                    listed(several.iter().map(|column| letters(self.layout.columns[column.index()])), 5),
                ),
                None => format!(
                    "no column is named {}{}; the columns are {}",
                    quoted(name),
                    self.nearest(name)
                        .map(|near| format!(" (did you mean {}?)", quoted(near)))
                        .unwrap_or_default(),
                    listed(self.names.iter().map(|name| quoted(name)), 30),
                ),
            };
        Err(Error::new(ErrorKind::Column, &self.name, problem))
    }

    fn nearest(&self, name: &str) -> Option<&str> {
        let name = simplified(name);
        let short = self.names.iter().filter(|other| other.len() <= 100);
        let scored = short.map(|other| (strsim::jaro_winkler(&name, &simplified(other)), other));
        scored.filter(|(score, _)| *score > 0.8).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, other)| &**other)
    }
}

fn simplified(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl std::fmt::Debug for Table {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Table")
            .field("name", &self.name)
            .field("columns", &self.names)
            .field("rows", &self.row_count())
            .finish_non_exhaustive()
    }
}
