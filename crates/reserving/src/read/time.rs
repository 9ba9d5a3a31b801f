//! Placing origins and developments in time, which takes all the labels of a table together.

use std::collections::BTreeMap;
use std::sync::Arc;

use tables::{Cell, DateOrder};

use super::Lag;
use super::error::{ReadError, quoted};
use super::label::{FIRST_YEAR, Label};
use crate::Month;
use crate::triangle::gcd;

const NO_ORIGIN: &str =
    "is not an origin; write it like 2019, 2019Q3, 2019-07 or 2019-07-01, or choose the column with --origin";
pub(super) const NO_DEVELOPMENT: &str = "is not a development; write a whole number such as 12, or a valuation such as 2019, 2019Q3 or 2019-09-30";

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Development {
    /// Months since the origin's start.
    Age(u32),
    /// The month at whose end the amount stands.
    Valuation(Month),
}

impl Development {
    /// The age of the origin that starts in this month, unless it is yet to start.
    #[inline]
    pub(super) fn age(self, start: Month) -> Option<u32> {
        match self {
            Self::Age(age) => Some(age),
            Self::Valuation(date) => (date >= start).then(|| date.index().abs_diff(start.index()) + 1),
        }
    }
}

/// What each distinct origin and development of a table means, in the order in which they were given.
#[derive(Debug, Clone)]
pub(super) struct Calendar {
    pub(super) origins: Vec<Entry<Month>>,
    pub(super) developments: Vec<Entry<Development>>,
    pub(super) origin_months: u32,
    date_order: Option<DateOrder>,
}

#[derive(Debug, Clone)]
pub(super) struct Entry<T> {
    text: Arc<str>,
    label: Label,
    pub(super) meaning: T,
}

type Labelled<'t> = (Cell<'t>, Label);

impl Calendar {
    /// Takes one cell for each distinct origin and development, and at least one of each.
    pub(super) fn new(
        origins: &[Cell<'_>],
        developments: &[Cell<'_>],
        lag: Option<Lag>,
        date_order: Option<DateOrder>,
    ) -> Result<Self, ReadError> {
        let (origins, developments) = (labels(origins, NO_ORIGIN)?, labels(developments, NO_DEVELOPMENT)?);
        let are_numbered = are_counted(&origins, "origins")?;
        let (origin_months, starts) = starts(&origins)?;
        let meanings = if are_counted(&developments, "developments")? {
            ages(&developments, lag, origin_months)
        } else if are_numbered {
            let valuation = quoted(&developments[0].0.text());
            let problem = format!(
                "has no date, so its age at the valuation {valuation} is unknown; write origins like 2019, \
                 with one origin to a row"
            );
            return Err(ReadError::in_cell(origins[0].0, problem));
        } else {
            developments.iter().map(|(_, label)| Development::Valuation(label.last_month())).collect()
        };
        let (origins, developments) = (entries(&origins, starts), entries(&developments, meanings));
        Ok(Self { origins, developments, origin_months, date_order })
    }

    /// The greatest step that fits the origins' length and reaches every development.
    pub(super) fn step_months(&self) -> u32 {
        let place = |entry: &Entry<Development>| match entry.meaning {
            Development::Age(age) => age as i32,
            Development::Valuation(date) => date.index(),
        };
        common_step(self.origin_months, self.developments.iter().map(place))
    }

    /// The text with which each origin first appears.
    pub(super) fn origin_names(&self) -> BTreeMap<Month, Arc<str>> {
        self.origins.iter().rev().map(|entry| (entry.meaning, entry.text.clone())).collect()
    }

    pub(super) fn locate(&self, origin: &str, development: &str) -> Option<(Month, u32)> {
        let start = self.meaning(&self.origins, origin)?;
        Some((start, self.meaning(&self.developments, development)?.age(start)?))
    }

    fn meaning<T: Copy>(&self, entries: &[Entry<T>], text: &str) -> Option<T> {
        let label = Label::parse(text, self.date_order);
        let is_named = |entry: &&Entry<T>| *entry.text == *text.trim() || Some(entry.label) == label;
        entries.iter().find(is_named).map(|entry| entry.meaning)
    }
}

fn labels<'t>(cells: &[Cell<'t>], problem: &str) -> Result<Vec<Labelled<'t>>, ReadError> {
    let read =
        |&cell: &Cell<'t>| Ok((cell, Label::of(cell)?.ok_or_else(|| ReadError::in_cell(cell, problem))?));
    cells.iter().map(read).collect()
}

fn entries<T>(labels: &[Labelled<'_>], meanings: Vec<T>) -> Vec<Entry<T>> {
    let entry =
        |(&(cell, label), meaning): (&Labelled<'_>, T)| Entry { text: cell.text().into(), label, meaning };
    labels.iter().zip(meanings).map(entry).collect()
}

fn common_step(length: u32, mut places: impl Iterator<Item = i32>) -> u32 {
    let first = places.next().unwrap_or_default();
    places.fold(length, |step, place| gcd(step, place.abs_diff(first)))
}

/// Whether the labels count periods, and do not name them. A count may run on past 999.
fn are_counted(labels: &[Labelled<'_>], what: &str) -> Result<bool, ReadError> {
    let (small, large): (Vec<&Labelled<'_>>, Vec<_>) =
        labels.iter().partition(|(_, label)| label.small().is_some());
    if small.is_empty() || large.is_empty() {
        return Ok(large.is_empty());
    }
    let has_number_in = |range: std::ops::Range<u32>| {
        labels.iter().any(|(_, label)| matches!(label, Label::Number(number) if range.contains(number)))
    };
    let runs_on = has_number_in(FIRST_YEAR - 12..FIRST_YEAR) && has_number_in(FIRST_YEAR..FIRST_YEAR + 12);
    if runs_on && labels.iter().all(|(_, label)| matches!(label, Label::Number(_))) {
        return Ok(true);
    }
    let (odd, usual) = if small.len() < large.len() { (small[0], large[0]) } else { (large[0], small[0]) };
    Err(unlike(odd.0, usual.0, what))
}

fn unlike(odd: Cell<'_>, usual: Cell<'_>, what: &str) -> ReadError {
    let usual = quoted(&usual.text());
    ReadError::in_cell(odd, format_args!("is of another kind than {usual}; write all {what} in one way"))
}

/// The origins' length in months, and the first month of each.
fn starts(origins: &[Labelled<'_>]) -> Result<(u32, Vec<Month>), ReadError> {
    let (first_cell, first) = origins[0];
    if let Some(&(odd, _)) = origins.iter().find(|(_, label)| label.months() != first.months()) {
        return Err(unlike(odd, first_cell, "origins"));
    }
    check_century(origins)?;
    let months = || origins.iter().map(|(_, label)| label.first_month().index());
    let length = if first.months() == 1 { common_step(12, months()) } else { first.months() };
    let is_end = |(_, label): &Labelled<'_>| matches!(label, Label::Part(period) if period.is_month_end());
    let lead = if origins.iter().all(is_end) { length as i32 - 1 } else { 0 };
    Ok((length, months().map(|month| Month::from_index(month - lead)).collect()))
}

/// Refuses origins such as 98, 99, 00, 01, which as numbers would be in the wrong order.
fn check_century(origins: &[Labelled<'_>]) -> Result<(), ReadError> {
    let find = |range: std::ops::Range<u32>| {
        origins.iter().find(|(_, label)| label.small().is_some_and(|number| range.contains(&number)))
    };
    match (find(0..10), find(50..60), find(90..100), find(100..FIRST_YEAR)) {
        (Some(_), None, Some(&(cell, _)), None) => Err(ReadError::in_cell(
            cell,
            "looks like a year without its century; write years with four digits",
        )),
        _ => Ok(()),
    }
}

fn ages(lags: &[Labelled<'_>], lag: Option<Lag>, origin_months: u32) -> Vec<Development> {
    let lags = || lags.iter().map(|(_, label)| if let Label::Number(lag) = label { *lag } else { 0 });
    let are_months = lags().all(|lag| lag.is_multiple_of(3));
    let unit = lag.map_or(if are_months { 1 } else { origin_months }, Lag::months);
    let step = common_step(origin_months, lags().map(|lag| (lag * unit) as i32));
    let lead = if lags().any(|lag| lag == 0) { step } else { 0 };
    lags().map(|lag| Development::Age(lag * unit + lead)).collect()
}
