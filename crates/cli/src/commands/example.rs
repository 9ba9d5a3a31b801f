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
    let all = table(["name", "used_by", "description", "source"].map(Column::data), |sample| {
        Some([sample.name, sample.used_by, sample.description, sample.source])
    });
    // People get three tables, as one with everything would be twice the width of a terminal.
    let contents = table(["Name", "Command", "Contents"].map(Column::show), |sample| {
        Some([sample.name, sample.used_by.split(' ').next()?, sample.description])
    });
    let flags = table(["Name", "Read by"].map(Column::show), |sample| {
        sample.used_by.contains(' ').then_some([sample.name, sample.used_by])
    });
    let sources = table(["Name", "Source"].map(Column::show), |sample| {
        (!matches!(sample.source, "Made up" | "Simulated")).then_some([sample.name, sample.source])
    });
    let body = Record::new()
        .data("examples", all.clone())
        .show("", contents)
        .show("Samples that need flags", flags)
        .show("Sources", sources)
        .noting("The others are made up or simulated.")
        .paragraph("Try: lundberg example taylor-ashe | lundberg reserve -");
    Document::new("Sample files", body).with_csv(all)
}

/// A row for each sample that has one.
fn table<const N: usize>(
    columns: [Column<'static>; N],
    row: fn(&Sample) -> Option<[&'static str; N]>,
) -> Table<'static> {
    Table::new(columns, move |emit| samples().filter_map(row).try_for_each(|row| emit(&row.map(Cell::text))))
}
