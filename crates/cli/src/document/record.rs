//! Named values, nested to any depth.

use std::marker::PhantomData;

use super::{Cell, Chart, Table, Text};

/// Fields in the order in which they are printed.
pub(crate) struct Record<'a> {
    fields: Vec<Field<'a>>,
}

/// A value with its names. An empty key or label is an absent one.
pub(crate) struct Field<'a> {
    pub(crate) key: Text<'a>,
    pub(crate) label: Text<'a>,
    /// A remark for people: beside a figure, under a heading.
    pub(crate) note: Text<'a>,
    pub(crate) value: Value<'a>,
}

pub(crate) enum Value<'a> {
    Cell(Cell<'a>),
    Cells(Vec<Cell<'a>>),
    Record(Record<'a>),
    /// So many records, each made when its turn comes and dropped after it.
    List(usize, Box<dyn Deferred<usize> + 'a>),
    Table(Table<'a>),
    /// The few figures that answer the question, set prominently.
    Headlines(Record<'a>),
    Paragraph(Text<'a>),
    /// Drawn in the report alone.
    Chart(Box<Chart>),
    /// Drawn in the report alone, across the page.
    Diagram(super::Diagram),
    /// Fields that are made for one medium only, and take the place of this one.
    Only(Medium, Box<dyn Deferred<()> + 'a>),
}

/// A record that is made on demand.
///
/// A boxed `Fn() -> Record<'a>` would make `Record` invariant in `'a`, and then a record that owns its
/// values could not join one that borrows them.
pub(crate) trait Deferred<Argument> {
    fn make(&self, argument: Argument) -> Record<'_>;
}

struct Closure<'a, F>(F, PhantomData<&'a ()>);

impl<'a, Argument, F: Fn(Argument) -> Record<'a>> Deferred<Argument> for Closure<'a, F> {
    fn make(&self, argument: Argument) -> Record<'_> {
        (self.0)(argument)
    }
}

/// Where people read a document.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Medium {
    Terminal,
    Report,
}

impl<'a> Record<'a> {
    pub(crate) fn new() -> Self {
        Self { fields: Vec::with_capacity(16) }
    }

    /// Adds a field for programs and people alike.
    #[inline]
    pub(crate) fn field(
        mut self,
        key: impl Into<Text<'a>>,
        label: impl Into<Text<'a>>,
        value: impl Into<Value<'a>>,
    ) -> Self {
        self.fields.push(Field {
            key: key.into(),
            label: label.into(),
            note: "".into(),
            value: value.into(),
        });
        self
    }

    /// Adds a field for programs only.
    pub(crate) fn data(self, key: impl Into<Text<'a>>, value: impl Into<Value<'a>>) -> Self {
        self.field(key, "", value)
    }

    /// Adds a field for people only.
    pub(crate) fn show(self, label: impl Into<Text<'a>>, value: impl Into<Value<'a>>) -> Self {
        self.field("", label, value)
    }

    /// Attaches a remark to the field that was added last.
    pub(crate) fn noting(mut self, note: impl Into<Text<'a>>) -> Self {
        if let Some(field) = self.fields.last_mut() {
            field.note = note.into();
        }
        self
    }

    /// Adds headline figures: the labelled cells of `figures`.
    pub(crate) fn headlines(self, figures: Record<'a>) -> Self {
        self.show("", Value::Headlines(figures))
    }

    pub(crate) fn paragraph(self, text: impl Into<Text<'a>>) -> Self {
        self.show("", Value::Paragraph(text.into()))
    }

    /// Adds fields that are made only when the document is printed for `medium`. Charts belong here.
    pub(crate) fn only(self, medium: Medium, make: impl Fn() -> Record<'a> + 'a) -> Self {
        self.show("", Value::Only(medium, Box::new(Closure(move |()| make(), PhantomData))))
    }

    pub(crate) fn append(mut self, mut other: Record<'a>) -> Self {
        self.fields.append(&mut other.fields);
        self
    }

    /// The fields that programs see.
    pub(crate) fn keyed(&self) -> impl Iterator<Item = &Field<'a>> {
        self.fields.iter().filter(|field| !field.key.is_empty())
    }

    /// The fields that people see.
    pub(crate) fn shown(&self) -> Vec<&Field<'a>> {
        self.fields.iter().filter(|field| field.key.is_empty() || !field.label.is_empty()).collect()
    }
}

impl Field<'_> {
    /// The cells of a field that fits on a line, and nothing for any other.
    pub(crate) fn cells(&self) -> Option<&[Cell<'_>]> {
        match &self.value {
            Value::Cell(cell) => Some(std::slice::from_ref(cell)),
            Value::Cells(cells) => Some(cells),
            _ => None,
        }
    }
}

impl<'a> Value<'a> {
    pub(crate) fn list(length: usize, item: impl Fn(usize) -> Record<'a> + 'a) -> Self {
        Self::List(length, Box::new(Closure(item, PhantomData)))
    }

    /// A list of numbers of one kind, such as `Value::numbers(factors, Cell::Ratio)`.
    pub(crate) fn numbers(values: &[f64], kind: fn(f64) -> Cell<'a>) -> Self {
        Self::Cells(values.iter().copied().map(kind).collect())
    }
}

impl<'a> From<Cell<'a>> for Value<'a> {
    fn from(cell: Cell<'a>) -> Self {
        Self::Cell(cell)
    }
}

impl<'a> From<Record<'a>> for Value<'a> {
    fn from(record: Record<'a>) -> Self {
        Self::Record(record)
    }
}

impl<'a> From<Table<'a>> for Value<'a> {
    fn from(table: Table<'a>) -> Self {
        Self::Table(table)
    }
}

impl From<Chart> for Value<'_> {
    fn from(chart: Chart) -> Self {
        Self::Chart(Box::new(chart))
    }
}

impl<'a, T: Into<Value<'a>>> From<Option<T>> for Value<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Cell(Cell::Null), Into::into)
    }
}
