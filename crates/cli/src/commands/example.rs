//! `lundberg example`: the sample files inside the program.

use crate::{
    document::{Cell, Column, Document, Record, Table},
    run::{Failure, Run},
};

#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  lundberg example raa > raa.csv")]
pub(crate) struct Flags {
    /// The sample to print; without it, all are listed
    name: Option<String>,
}

/// A file that `lundberg example` prints.
pub(super) struct Sample {
    pub(super) name: &'static str,
    /// The command or flag that reads it.
    pub(super) used_by: &'static str,
    pub(super) description: &'static str,
    pub(super) source: &'static str,
    pub(super) contents: &'static str,
}

fn samples() -> impl Iterator<Item = &'static Sample> {
    super::SAMPLES.iter().copied().flatten()
}

pub(crate) fn run(flags: &Flags, run: &Run) -> Result<(), Failure> {
    let Some(name) = &flags.name else { return run.finish(&listing()) };
    if run.wants_report() {
        return Err(Failure::input("a sample has no report; give --report to the command that reads it"));
    }
    let sample = samples().find(|sample| sample.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let names: Vec<_> = samples().map(|sample| sample.name).collect();
        Failure::input(format!("there is no sample `{name}`; choose from {}", names.join(", ")))
    })?;
    run.print_verbatim(sample.contents.as_bytes())
}

fn listing() -> Document<'static> {
    let columns = [("name", "Name"), ("used_by", "For"), ("description", "Contents"), ("source", "Source")];
    let samples: Vec<_> = samples().collect();
    let table =
        Table::from_fn(columns.map(|(key, label)| Column::new(key, label)), samples.len(), move |index| {
            let sample = samples[index];
            [sample.name, sample.used_by, sample.description, sample.source].map(Cell::text)
        });
    let body = Record::new()
        .data("examples", table.clone())
        .show("", table.clone())
        .paragraph("Try: lundberg example taylor-ashe | lundberg reserve -");
    Document::new("Sample files", body).with_csv(table)
}
