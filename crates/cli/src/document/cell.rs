//! Single values, typed by how people expect to read them.

use super::Text;

/// One value. JSON and CSV print every number in full; the kind only decides the rounding for people.
/// A number that is not finite is printed as [`Cell::Null`] everywhere.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Cell<'a> {
    /// Undefined, unbounded or not asked for.
    Null,
    /// Money: all the amounts of a table or record are rounded alike.
    Amount(f64),
    /// An amount that is forecast rather than observed, and is marked as such.
    Projected(f64),
    /// A quantity on a scale of its own, to six figures of the largest in its column.
    Number(f64),
    /// A factor, to four decimals.
    Ratio(f64),
    /// A part of a whole, as a percentage with one decimal.
    Share(f64),
    /// A probability, as a percentage with enough digits to tell it from 0 and 1.
    Probability(f64),
    /// A place from 0 to 1, to ten decimals, which tell 2³² cells apart.
    Coordinate(f64),
    /// An estimate of an absolute error, to two figures.
    Error(f64),
    /// An amount, number or probability that shows no digit beyond the first of its absolute error.
    Estimate {
        kind: Kind,
        value: f64,
        error: f64,
    },
    Count(u64),
    /// Yes or no: `true` or `false` for programs.
    Switch(bool),
    Text(Text<'a>),
}

/// The kinds of cell whose decimals depend on their neighbours.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Amount,
    Number,
    Probability,
}

impl<'a> Cell<'a> {
    pub(crate) fn text(text: impl Into<Text<'a>>) -> Self {
        Self::Text(text.into())
    }

    /// An amount, or null if there is none.
    pub(crate) fn amount(amount: Option<f64>) -> Self {
        amount.map_or(Self::Null, Self::Amount)
    }

    /// An amount with no more decimals than it would have in one table with `largest`.
    pub(crate) fn amount_beside(amount: f64, largest: f64) -> Self {
        Self::Amount(amount).with_error((1e-3 * largest.abs()).min(1.0))
    }

    /// Rounds an amount, number or probability for people as its absolute `error` requires.
    pub(crate) fn with_error(self, error: f64) -> Self {
        match (self.kind_and_error(), self.real()) {
            (Some((kind, known)), Some(value)) => Self::Estimate { kind, value, error: error.max(known) },
            _ => self,
        }
    }

    /// The error is 0 if none is known.
    pub(crate) fn kind_and_error(&self) -> Option<(Kind, f64)> {
        match *self {
            Self::Amount(_) | Self::Projected(_) => Some((Kind::Amount, 0.0)),
            Self::Number(_) => Some((Kind::Number, 0.0)),
            Self::Probability(_) => Some((Kind::Probability, 0.0)),
            Self::Estimate { kind, error, .. } => Some((kind, error)),
            _ => None,
        }
    }

    /// The value of a finite real number, with no negative zero.
    pub(crate) fn real(&self) -> Option<f64> {
        match *self {
            Self::Amount(x)
            | Self::Projected(x)
            | Self::Number(x)
            | Self::Ratio(x)
            | Self::Share(x)
            | Self::Coordinate(x)
            | Self::Error(x)
            | Self::Estimate { value: x, .. }
            | Self::Probability(x) => x.is_finite().then_some(x + 0.0),
            Self::Null | Self::Count(_) | Self::Switch(_) | Self::Text(_) => None,
        }
    }

    /// Whether there is nothing to print.
    pub(crate) fn is_null(&self) -> bool {
        !matches!(self, Self::Count(_) | Self::Switch(_) | Self::Text(_)) && self.real().is_none()
    }

    pub(crate) fn into_owned(self) -> Cell<'static> {
        match self {
            Self::Null => Cell::Null,
            Self::Amount(x) => Cell::Amount(x),
            Self::Projected(x) => Cell::Projected(x),
            Self::Number(x) => Cell::Number(x),
            Self::Ratio(x) => Cell::Ratio(x),
            Self::Share(x) => Cell::Share(x),
            Self::Probability(x) => Cell::Probability(x),
            Self::Coordinate(x) => Cell::Coordinate(x),
            Self::Error(x) => Cell::Error(x),
            Self::Estimate { kind, value, error } => Cell::Estimate { kind, value, error },
            Self::Count(count) => Cell::Count(count),
            Self::Switch(is_on) => Cell::Switch(is_on),
            Self::Text(text) => Cell::text(text.into_owned()),
        }
    }
}
