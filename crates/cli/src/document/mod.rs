//! The result of a command, in a form that every printer can render.
//!
//! A [`Document`] is a tree of [`Record`]s. Each field has up to two names: a *key*, under which
//! programs find it in JSON and CSV, and a *label*, under which people find it in the terminal and
//! the report. A field that lacks one of them is not shown to that audience.
//!
//! Long lists, table rows and charts are closures over the library's results. Nothing is copied or
//! formatted until a printer asks for it, and no printer asks for what it does not show.

mod cell;
mod chart;
mod diagram;
mod record;
mod table;

pub(crate) use cell::{Cell, Kind};
pub(crate) use chart::{Axis, Chart, Colour, Series, Shape};
pub(crate) use diagram::{Diagram, Item};
pub(crate) use record::{Field, Medium, Record, Value};
pub(crate) use table::{Column, Flow, Table};

/// Text that is usually borrowed from the program or from a result.
pub(crate) type Text<'a> = std::borrow::Cow<'a, str>;

/// Everything that one run of a command has to say.
pub(crate) struct Document<'a> {
    pub(crate) title: String,
    pub(crate) subtitle: String,
    pub(crate) body: Record<'a>,
    /// What CSV prints. Without it, CSV lists every keyed value of the body beside its path.
    pub(crate) csv: Option<Table<'a>>,
    /// The files and settings behind the result, as the report lists them.
    pub(crate) inputs: Vec<(&'static str, String)>,
    pub(crate) warnings: Vec<String>,
}

impl<'a> Document<'a> {
    pub(crate) fn new(title: impl Into<String>, body: Record<'a>) -> Self {
        let title = title.into();
        Self { title, subtitle: String::new(), body, csv: None, inputs: Vec::new(), warnings: Vec::new() }
    }

    pub(crate) fn with_subtitle(self, subtitle: impl Into<String>) -> Self {
        Self { subtitle: subtitle.into(), ..self }
    }

    pub(crate) fn with_csv(self, table: Table<'a>) -> Self {
        Self { csv: Some(table), ..self }
    }

    pub(crate) fn with_inputs(self, inputs: Vec<(&'static str, String)>) -> Self {
        Self { inputs, ..self }
    }

    pub(crate) fn with_warnings(self, warnings: Vec<String>) -> Self {
        Self { warnings, ..self }
    }
}
