//! The triangles of a table at one valuation date.

use std::collections::BTreeMap;
use std::ops::Bound;
use std::sync::Arc;

use super::error::{ReadError, quoted};
use super::records::{Records, SegmentRecords, Source};
use super::time::Calendar;
use crate::triangle::{Frame, Shape};
use crate::{Error, Month, Origin, Triangle, Warning};

/// The most cells, known or not, that all the triangles may have together: 8 GiB of them.
const MAX_CELLS: u64 = 1 << 30;

/// The segments that a [`TriangleReader`](crate::TriangleReader) found in a table, at one valuation date.
#[derive(Debug, Clone)]
pub struct Portfolio {
    valuation_date: Month,
    key_columns: Vec<String>,
    segments: Vec<Segment>,
    warnings: Vec<Warning>,
    calendar: Calendar,
}

/// One part of a [`Portfolio`], such as a line of business.
#[derive(Debug, Clone)]
pub struct Segment {
    key: Vec<String>,
    triangle: Result<Triangle, ReadError>,
    warnings: Vec<Warning>,
}

impl Portfolio {
    /// The month at whose end every triangle stands.
    pub fn valuation_date(&self) -> Month {
        self.valuation_date
    }

    /// The names of the columns that tell the segments apart, as in the table.
    pub fn key_columns(&self) -> &[String] {
        &self.key_columns
    }

    /// The segments in order of first appearance. There is at least one.
    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// What concerns the table as a whole.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The origin's first month and the age of the cell with these labels, if the table has both.
    ///
    /// They are what [`ChainLadder::with_exclusion`](crate::ChainLadder::with_exclusion) takes.
    pub fn locate(&self, origin: &str, development: &str) -> Option<(Month, u32)> {
        self.calendar.locate(origin, development)
    }

    /// Whether every origin that has not reached its last age stands at 0.
    pub(super) fn is_open_only_at_zero(&self) -> bool {
        self.segments.iter().filter_map(|segment| segment.triangle().ok()).all(|triangle| {
            let mut latest = (0..triangle.origins().len()).map(|origin| triangle.latest(origin));
            latest.all(|(age, amount)| age + 1 == triangle.age_count() || amount == 0.0)
        })
    }

    /// Builds the triangles from the cells up to the end of `as_of`.
    pub(super) fn cut(records: &Records<'_>, as_of: Option<Month>) -> Result<Self, ReadError> {
        let Records { source, layout, segments, zero_dates } = records;
        let layout = as_of.map_or_else(|| layout.clone(), |as_of| layout.clone().with_as_of(as_of));
        let cells = segments.iter().flat_map(|segment| segment.cells.iter().copied());
        let frame = Frame::new(&layout, cells).map_err(|error| {
            let fault = segments.iter().find_map(|segment| first_fault(segment, as_of));
            fault.unwrap_or_else(|| match (error, as_of) {
                (Error::NoCells, Some(as_of)) => ReadError::new(
                    source.table.name(),
                    format_args!("there are no cells with an amount up to {as_of}; give a later --as-of"),
                ),
                (error, _) => ReadError::new(source.table.name(), error),
            })
        })?;
        let builder = Builder { source, frame, names: source.calendar.origin_names(), as_of };
        let shapes: Vec<_> = segments.iter().map(|segment| builder.shape(segment)).collect();
        let size: u64 = shapes.iter().flatten().map(|shape| shape.cell_count() as u64).sum();
        if size > MAX_CELLS {
            let problem = "the triangles together are over the limit of 8 GiB; choose some with --where";
            return Err(ReadError::new(source.table.name(), problem));
        }
        let last_age = |triangle: &Triangle| triangle.age(triangle.age_count() - 1);
        let mut segments: Vec<_> =
            segments.iter().zip(shapes).map(|(segment, shape)| builder.segment(segment, shape)).collect();
        let greatest = segments.iter().filter_map(|segment| segment.triangle().ok()).map(last_age).max();
        for segment in &mut segments {
            if segment.triangle().is_ok_and(|triangle| Some(last_age(triangle)) < greatest) {
                segment.warnings.push(Warning::FewerAges);
            }
        }
        let valuation_date = builder.frame.valuation_date();
        let next_zero = zero_dates.range((Bound::Excluded(valuation_date), Bound::Unbounded)).next();
        let is_padded = next_zero.is_some_and(|&date| as_of.is_none_or(|as_of| date <= as_of));
        Ok(Self {
            valuation_date,
            key_columns: source.columns.keys.iter().map(|column| column.name().to_owned()).collect(),
            segments,
            warnings: Vec::from_iter(is_padded.then_some(Warning::ZeroPadding)),
            calendar: source.calendar.clone(),
        })
    }
}

impl Segment {
    /// Its value in each of the [`key_columns`](Portfolio::key_columns), as in the table.
    pub fn key(&self) -> &[String] {
        &self.key
    }

    /// Its triangle.
    ///
    /// # Errors
    /// If it has text for an amount, a cumulative cell twice, no cells, or more than a triangle may have.
    pub fn triangle(&self) -> Result<&Triangle, &ReadError> {
        self.triangle.as_ref()
    }

    /// What shows only beside the other segments. A [`Fit`](crate::Fit) has the triangle's own warnings.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

fn first_fault(segment: &SegmentRecords, as_of: Option<Month>) -> Option<ReadError> {
    let counts = |(date, _): &&(Month, ReadError)| as_of.is_none_or(|as_of| *date <= as_of);
    segment.faults.iter().find(counts).map(|(_, fault)| fault.clone())
}

struct Builder<'a> {
    source: &'a Source<'a>,
    frame: Frame,
    names: BTreeMap<Month, Arc<str>>,
    as_of: Option<Month>,
}

impl Builder<'_> {
    fn shape(&self, segment: &SegmentRecords) -> Result<Shape, ReadError> {
        match first_fault(segment, self.as_of) {
            Some(fault) => Err(fault),
            None => self.frame.shape(&segment.cells).map_err(|error| self.explain(segment, error)),
        }
    }

    fn segment(&self, segment: &SegmentRecords, shape: Result<Shape, ReadError>) -> Segment {
        let describe = |start: Month| {
            let given = segment.exposures.range((start, start)..=(start, self.frame.valuation_date()));
            Origin::new(self.names[&start].clone(), start, given.map(|(_, &exposure)| exposure).next_back())
        };
        let triangle = shape.and_then(|shape| {
            self.frame.triangle(shape, &segment.cells, describe).map_err(|error| self.explain(segment, error))
        });
        let key =
            self.source.columns.keys.iter().map(|column| column.cell(segment.rows[0]).text().into_owned());
        Segment { key: key.collect(), triangle, warnings: Vec::new() }
    }

    /// Adds where in the table the fault lies.
    fn explain(&self, segment: &SegmentRecords, error: Error) -> ReadError {
        let find = |origin: &str, age: u32| {
            let mut starts = segment.cells.iter().map(|cell| cell.origin);
            let start = starts.find(|start| *self.names[start] == *origin);
            start.into_iter().flat_map(move |start| self.source.find(&segment.rows, start, age))
        };
        let located = match &error {
            Error::RepeatedCell { origin, age } => {
                let mut cells = find(origin, *age);
                cells.next().zip(cells.next()).map(|(first, second)| {
                    let problem = format!(
                        "the cell of origin {} at age {age} months is repeated from row {}; tell segments apart \
                         with --by, choose one with --where, or add up payments with --incremental",
                        quoted(origin),
                        first.row_number(),
                    );
                    ReadError::new(second.place(), problem)
                })
            }
            Error::AmountOutOfRange { origin, age, amount } => find(origin, *age)
                .find(|cell| cell.value() == Ok(tables::Value::Number(*amount)))
                .map(|cell| ReadError::new(cell.place(), &error)),
            _ => None,
        };
        located.unwrap_or_else(|| ReadError::new(self.source.table.name(), error))
    }
}
