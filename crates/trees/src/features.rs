//! The columns that a tree may split on.

use std::collections::{HashMap, HashSet};

use ndarray::{ArrayBase, ArrayView2, CowArray, CowRepr, Ix1, ViewRepr};
use rayon::prelude::*;

use crate::Error;

/// Numbers that are borrowed or owned. Unlike ndarray's own aliases, this and [`View`] let a lifetime shorten.
pub(crate) type Numbers<'a> = ArrayBase<CowRepr<'a, f64>, Ix1, f64>;
pub(crate) type View<'a> = ArrayBase<ViewRepr<&'a f64>, Ix1, f64>;

/// Named columns of equal length, each of numbers or a factor. Numbers are borrowed, not copied.
///
/// The order of the columns matters only between splits that are equally good: the first one wins. The columns are
/// checked when they are used.
///
/// ```
/// let features = trees::Features::default()
///     .with_numbers("age", &[23.0, f64::NAN, 61.0])
///     .with_factor("region", ["north", "south", ""]);
/// assert!(features.has_missing("age") && features.has_missing("region"));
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
            features.with_numbers(format!("x{}", index + 1), matrix.index_axis_move(ndarray::Axis(1), index))
        })
    }

    /// Adds a column of numbers: a borrowed slice or vector, or an array or view. NaN is a missing value.
    #[must_use]
    pub fn with_numbers(self, name: impl Into<String>, values: impl Into<CowArray<'a, f64, Ix1>>) -> Self {
        self.with(name.into(), Values::Numbers(values.into()))
    }

    /// Adds a factor: a column of levels that have no order. The empty string is a missing value.
    #[must_use]
    pub fn with_factor(self, name: impl Into<String>, values: impl IntoIterator<Item: AsRef<str>>) -> Self {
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
    pub fn rows(&self) -> usize {
        self.rows.unwrap_or(0)
    }

    /// Whether there is a column of this name with a missing value in it.
    pub fn has_missing(&self, name: &str) -> bool {
        self.find(name).is_some_and(|values| match values {
            Values::Numbers(numbers) => numbers.iter().any(|number| number.is_nan()),
            Values::Factor(factor) => factor.codes.contains(&Factor::MISSING),
        })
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
        let infinite = (0..self.rows()).into_par_iter().step_by(STRETCH).find_map_first(|start| {
            let mut rows = start..self.rows().min(start + STRETCH);
            self.columns.iter().find_map(|column| {
                let Values::Numbers(numbers) = &column.values else { return None };
                let is_infinite = |found, number: &f64| found | number.is_infinite();
                let has_infinite = numbers.slice(ndarray::s![rows.clone()]).fold(false, is_infinite);
                let row = has_infinite.then(|| rows.find(|&row| numbers[row].is_infinite()))??;
                Some(Error::Value { column: column.name.clone(), row, problem: INFINITE })
            })
        });
        infinite.map_or(Ok(()), Err)
    }

    pub(crate) fn check_length(&self, name: &str, length: usize) -> Result<(), Error> {
        match self.rows() {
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
