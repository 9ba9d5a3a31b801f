//! Telling wide tables from long ones, and finding the column that plays each part.

use tables::{Column, ErrorKind, Table, Value};

use super::TriangleReader;
use super::error::{ReadError, listed, quoted};
use super::label::Label;
use super::time::NO_DEVELOPMENT;

/// The names that are looked for, in lower case and without spaces or signs. The first that is there wins.
const ORIGINS: &[&str] = &["origin", "accidentyear", "ay", "underwritingyear", "uy", "policyyear"];
const DEVELOPMENTS: &[&str] = &[
    "development",
    "dev",
    "developmentlag",
    "lag",
    "age",
    "developmentyear",
    "calendaryear",
    "valuation",
    "valuationdate",
    "evaluationdate",
];

/// So many filled cells show whether a column is numeric.
const SAMPLE: usize = 1000;

pub(super) struct Columns<'t> {
    pub(super) keys: Vec<Column<'t>>,
    pub(super) origin: Column<'t>,
    pub(super) amounts: Amounts<'t>,
    pub(super) exposure: Option<Column<'t>>,
}

pub(super) enum Amounts<'t> {
    /// A column for each development, which its header names.
    Wide(Vec<Column<'t>>),
    Long {
        development: Column<'t>,
        values: Column<'t>,
    },
}

impl<'t> Columns<'t> {
    /// `rows` are those that passed the filters.
    pub(super) fn find(reader: &TriangleReader, table: &'t Table, rows: &[usize]) -> Result<Self, ReadError> {
        let mut search = Search { table, flags: vec![None; table.columns().len()] };
        let origin = search.named("--origin", &reader.origin)?;
        let development = search.named("--development", &reader.development)?;
        let values = search.named("--values", &reader.values)?;
        let exposure = search.named("--exposure", &reader.exposure)?;
        let keys = reader.by.iter().map(|name| search.take("--by", table.column(name)?));
        let keys = keys.collect::<Result<_, _>>()?;
        let filtered = reader.filters.iter().map(|(name, _)| Ok(table.column(name)?.index()));
        let filtered = filtered.collect::<Result<Vec<_>, ReadError>>()?;

        let labelled = if development.is_some() { Vec::new() } else { search.labelled()? };
        let is_wide = !labelled.is_empty();
        if let Some(values) = values.filter(|_| is_wide) {
            let problem = format!(
                "--values is for long tables, but headers such as {} make this one wide; leave it out, or \
                 add --development if {} holds all the amounts",
                quoted(labelled[0].name()),
                quoted(values.name()),
            );
            return Err(ReadError::new(table.name(), problem));
        }
        let first = search.free().find(|column| !filtered.contains(&column.index()));
        let first = first.filter(|first| labelled.first().is_some_and(|label| first.index() < label.index()));
        let origin = match origin {
            Some(origin) => origin,
            None => search.usual("--origin", ORIGINS, first)?,
        };
        let amounts = if is_wide {
            search.check_neighbours(&labelled, &filtered, rows)?;
            Amounts::Wide(labelled)
        } else {
            let development =
                development.map_or_else(|| search.usual("--development", DEVELOPMENTS, None), Ok)?;
            let values = values.map_or_else(|| search.only_numeric(&filtered, rows), Ok)?;
            Amounts::Long { development, values }
        };
        Ok(Self { keys, origin, amounts, exposure })
    }
}

struct Search<'t> {
    table: &'t Table,
    /// For each column, the flag of the part that it has been given.
    flags: Vec<Option<&'static str>>,
}

impl<'t> Search<'t> {
    fn free(&self) -> impl Iterator<Item = Column<'t>> {
        self.table.columns().filter(|column| self.flags[column.index()].is_none())
    }

    fn take(&mut self, flag: &'static str, column: Column<'t>) -> Result<Column<'t>, ReadError> {
        let Some(other) = self.flags[column.index()].replace(flag) else { return Ok(column) };
        let name = quoted(column.name());
        let problem = match other == flag {
            true => format!("the column {name} is given to {flag} twice; name it once"),
            false => format!("the column {name} cannot serve both {other} and {flag}"),
        };
        Err(ReadError::new(self.table.name(), problem))
    }

    fn named(&mut self, flag: &'static str, name: &Option<String>) -> Result<Option<Column<'t>>, ReadError> {
        name.as_ref().map(|name| self.take(flag, self.table.column(name)?)).transpose()
    }

    /// The free column with the first of `names` that is there, or else `fallback`.
    fn usual(
        &mut self,
        flag: &'static str,
        names: &[&str],
        fallback: Option<Column<'t>>,
    ) -> Result<Column<'t>, ReadError> {
        let rank = |column: Column<'_>| {
            let letters = column.name().chars().filter(|c| c.is_alphanumeric());
            let name: String = letters.flat_map(char::to_lowercase).collect();
            names.iter().position(|&usual| usual == name)
        };
        let best = self.free().filter_map(rank).min();
        let found: Vec<_> = self.free().filter(|&column| best.is_some() && rank(column) == best).collect();
        let part = flag.trim_start_matches('-');
        let problem = match (&found[..], fallback) {
            (&[column], _) | (&[], Some(column)) => return self.take(flag, column),
            ([], None) => format!(
                "no {part} column was recognised among {}; name it with {flag}",
                listed(self.table.columns().map(Column::name)),
            ),
            _ => format!(
                "the name of the {part} column is repeated: {}; rename all but one",
                listed(found.iter().map(|column| column.name())),
            ),
        };
        Err(ReadError::new(self.table.name(), problem))
    }

    /// Takes the free columns whose headers are developments.
    fn labelled(&mut self) -> Result<Vec<Column<'t>>, ReadError> {
        let (mut labelled, mut doubtful) = (Vec::new(), None);
        for column in self.free() {
            let name = column.name();
            if Label::of(column.header())?.is_some() {
                labelled.push(column);
            } else if name.contains(|c: char| c.is_ascii_digit()) && !name.contains(char::is_alphabetic) {
                doubtful = doubtful.or(Some(column));
            }
        }
        // To pass over a header such as `120+` would cut the triangle short without a word.
        if let Some(column) = doubtful.filter(|_| !labelled.is_empty()) {
            return Err(ReadError::in_cell(column.header(), NO_DEVELOPMENT));
        }
        labelled.into_iter().map(|column| self.take("--development", column)).collect()
    }

    /// Refuses a column of numbers that adjoins the labelled ones and seems to be one of them: its header
    /// is spoilt, or holds the next lag, as `10 & later` does after 8 and 9.
    fn check_neighbours(
        &self,
        labelled: &[Column<'_>],
        filtered: &[usize],
        rows: &[usize],
    ) -> Result<(), ReadError> {
        let lag = |index: usize| {
            let place = labelled.binary_search_by_key(&index, |column| column.index()).ok()?;
            Label::of(labelled[place].header()).ok()??.small()
        };
        let seems_labelled = |column: Column<'_>, side: isize| {
            let beside = |steps: isize| lag(column.index().checked_add_signed(steps * side)?);
            let Some(near) = beside(1) else { return false };
            let digits: String = column.name().chars().filter(|c| c.is_numeric()).collect();
            let next = beside(2).and_then(|far| (2 * near).checked_sub(far));
            is_spoilt(column.header())
                || !(digits.is_ascii() || column.name().contains(char::is_alphabetic))
                || next.is_some_and(|next| digits.parse() == Ok(next))
        };
        let is_lost = |column: &Column<'_>| {
            !filtered.contains(&column.index())
                && (seems_labelled(*column, -1) || seems_labelled(*column, 1))
                && is_numeric(*column, rows)
        };
        let lost = self.free().find(is_lost);
        lost.map_or(Ok(()), |column| Err(ReadError::in_cell(column.header(), NO_DEVELOPMENT)))
    }

    fn only_numeric(&self, filtered: &[usize], rows: &[usize]) -> Result<Column<'t>, ReadError> {
        let left: Vec<_> = self.free().filter(|column| !filtered.contains(&column.index())).collect();
        if let [only] = left[..] {
            return Ok(only);
        }
        // A column without a name numbers the rows, as R and pandas write them.
        let is_candidate = |column: &Column<'_>| !column.name().is_empty() && is_numeric(*column, rows);
        let problem = match &left.into_iter().filter(is_candidate).collect::<Vec<_>>()[..] {
            [only] => return Ok(*only),
            [] => format!(
                "no column of amounts was recognised among {}; name it with --values",
                listed(self.table.columns().map(Column::name)),
            ),
            several => format!(
                "several columns could hold the amounts: {}; choose one with --values",
                listed(several.iter().map(|column| column.name())),
            ),
        };
        Err(ReadError::new(self.table.name(), problem))
    }
}

/// Whether numbers are at least as common as other text, so that a typing error does not hide the amounts.
fn is_numeric(column: Column<'_>, rows: &[usize]) -> bool {
    let is_number = |&row: &usize| match column.cell(row).value() {
        Ok(Value::Number(_)) => Some(true),
        Ok(_) => None,
        Err(error) => Some(error.kind() == ErrorKind::Ambiguous),
    };
    let sample = rows.iter().filter_map(is_number).take(SAMPLE);
    let (numbers, filled) =
        sample.fold((0, 0), |(numbers, filled), is| (numbers + usize::from(is), filled + 1));
    numbers > 0 && 2 * numbers >= filled
}

/// Whether a header is missing, or is what a failed formula leaves, such as `#REF!` or `inf`.
fn is_spoilt(header: tables::Cell<'_>) -> bool {
    let text = header.text();
    header.value() == Ok(Value::Missing)
        || (text.starts_with('#') && text.ends_with(['!', '?']))
        || text.parse::<f64>().is_ok()
}
