//! The columns that a tree may split on.

use std::collections::{HashMap, HashSet};

use ndarray::{ArrayBase, ArrayView1, ArrayView2, CowArray, CowRepr, Ix1, ViewRepr};
use rayon::prelude::*;

use crate::Error;

/// Numbers that are borrowed or owned. Unlike ndarray's own aliases, this and [`View`] let a lifetime shorten.
pub(crate) type Numbers<'a> = ArrayBase<CowRepr<'a, f64>, Ix1, f64>;
pub(crate) type View<'a> = ArrayBase<ViewRepr<&'a f64>, Ix1, f64>;

/// Named columns of equal length, each numeric or categorical. Numbers are borrowed, not copied.
///
/// The order of the columns matters only between splits that are equally good: the first one wins. The columns are
/// checked when they are used.
///
/// ```
/// let features = trees::Features::default()
///     .with_numeric("age", &[23.0, f64::NAN, 61.0])
///     .with_categorical("region", ["north", "south", ""]);
/// assert_eq!(features.row_count(), 3);
/// ```
#[derive(Debug, Clone, Default)]
pub struct Features<'a> {
    pub(crate) columns: Vec<Column<'a>>,
    /// Known even without a column, as for a table that a tree with no split is applied to.
    pub(crate) rows: Option<usize>,
}

#[derive(Debug, Clone)]
pub(crate) struct Column<'a> {
    pub(crate) name: String,
    pub(crate) values: Values<'a>,
}

#[derive(Debug, Clone)]
pub(crate) enum Values<'a> {
    Numbers(Numbers<'a>),
    Factor(Factor),
}

/// Levels in the order of their bytes, which no order of the rows can change, and each row's place among them.
#[derive(Debug, Clone)]
pub(crate) struct Factor {
    pub(crate) levels: Vec<String>,
    pub(crate) codes: Vec<u32>,
}

impl<'a> Features<'a> {
    /// The columns of a matrix with a row for each observation, named `x1`, `x2` and so on. NaN is a missing value.
    pub fn from_array(matrix: ArrayView2<'a, f64>) -> Self {
        let empty = Self { columns: Vec::new(), rows: Some(matrix.nrows()) };
        (0..matrix.ncols()).fold(empty, |features, index| {
            features.with_numeric(format!("x{}", index + 1), matrix.index_axis_move(ndarray::Axis(1), index))
        })
    }

    /// Adds a column of numbers: a borrowed slice or vector, or an array or view. NaN is a missing value.
    #[must_use]
    pub fn with_numeric(self, name: impl Into<String>, values: impl Into<CowArray<'a, f64, Ix1>>) -> Self {
        self.with(name.into(), Values::Numbers(values.into()))
    }

    /// Adds a categorical column, or *factor*, whose levels have no order. The empty string is a missing value.
    #[must_use]
    pub fn with_categorical(
        self,
        name: impl Into<String>,
        values: impl IntoIterator<Item: AsRef<str>>,
    ) -> Self {
        let (mut levels, mut known) = (Vec::new(), HashMap::new());
        let mut code_of = |level: &str| {
            known.get(level).copied().unwrap_or_else(|| {
                levels.push(Some(level.to_owned()).filter(|level| !level.is_empty()));
                *known.entry(level.to_owned()).or_insert((levels.len() - 1) as u32)
            })
        };
        let codes = values.into_iter().map(|level| code_of(level.as_ref())).collect();
        self.with(name.into(), Values::Factor(Factor::new(levels, codes)))
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.rows.unwrap_or(0)
    }

    /// The values of the numeric column of this name, if there is one. NaN is a missing value.
    pub fn numeric(&self, name: &str) -> Option<ArrayView1<'_, f64>> {
        let Values::Numbers(numbers) = self.find(name)? else { return None };
        Some(numbers.view())
    }

    /// The values of the categorical column of this name, if there is one. The empty string is a missing value.
    pub fn categorical(&self, name: &str) -> Option<impl ExactSizeIterator<Item = &str> + use<'_>> {
        let Values::Factor(Factor { levels, codes }) = self.find(name)? else { return None };
        Some(codes.iter().map(|&code| levels.get(code as usize).map_or("", String::as_str)))
    }

    pub(crate) fn with(mut self, name: String, values: Values<'a>) -> Self {
        self.rows.get_or_insert(values.len());
        self.columns.push(Column { name, values });
        self
    }

    pub(crate) fn find(&self, name: &str) -> Option<&Values<'a>> {
        self.columns.iter().find(|column| column.name == name).map(|column| &column.values)
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let mut names = HashSet::new();
        for column in &self.columns {
            if !names.insert(&column.name) {
                return Err(Error::column(&column.name, "is repeated"));
            }
            self.check_length(&column.name, column.values.len())?;
        }
        // Stretches of rows across all columns stay in the cache, whichever way a matrix is laid out.
        const STRETCH: usize = 1024;
        let infinite = (0..self.row_count()).into_par_iter().step_by(STRETCH).find_map_first(|start| {
            let mut rows = start..self.row_count().min(start + STRETCH);
            self.columns.iter().find_map(|column| {
                let Values::Numbers(numbers) = &column.values else { return None };
                let is_infinite = |found, number: &f64| found | number.is_infinite();
                let has_infinite = numbers.slice(ndarray::s![rows.clone()]).fold(false, is_infinite);
                let row = has_infinite.then(|| rows.find(|&row| numbers[row].is_infinite()))??;
                Some(Error::Value { column: column.name.clone(), row, problem: INFINITE.into() })
            })
        });
        infinite.map_or(Ok(()), Err)
    }

    pub(crate) fn check_length(&self, name: &str, length: usize) -> Result<(), Error> {
        match self.row_count() {
            rows if rows == length => Ok(()),
            rows => Err(Error::column(name, format!("has {length} rows, but the first feature has {rows}"))),
        }
    }
}

pub(crate) const INFINITE: &str = "is infinite; replace it with a finite number, or remove it";

impl Values<'_> {
    fn len(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Factor(factor) => factor.codes.len(),
        }
    }
}

impl Factor {
    pub(crate) const MISSING: u32 = u32::MAX;

    /// `codes` are places in `levels`, which are distinct and in any order. `None` is a spelling of missing.
    pub(crate) fn new(levels: Vec<Option<String>>, mut codes: Vec<u32>) -> Self {
        let mut new_codes = vec![Self::MISSING; levels.len()];
        let mut named: Vec<_> =
            levels.into_iter().zip(0..).filter_map(|(level, old)| Some((level?, old))).collect();
        named.sort_unstable();
        for (&(_, old), new) in named.iter().zip(0..) {
            new_codes[old] = new;
        }
        codes.iter_mut().for_each(|code| *code = new_codes[*code as usize]);
        Self { levels: named.into_iter().map(|(level, _)| level).collect(), codes }
    }
}
