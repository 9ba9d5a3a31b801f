//! `lundberg example`: the sample files inside the program.

use std::io::{self, Write};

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

struct Sample {
    name: &'static str,
    /// The command or flag that reads it.
    used_by: &'static str,
    description: &'static str,
    source: &'static str,
    contents: &'static str,
}

const SAMPLES: &[Sample] = &[
    Sample {
        name: "taylor-ashe",
        used_by: "reserve",
        description: "Paid claims, 10 years",
        source: "Taylor and Ashe (1983)",
        contents: include_str!("../../samples/taylor-ashe.csv"),
    },
    Sample {
        name: "raa",
        used_by: "reserve",
        description: "Liability claims, 1981-1990",
        source: "Reinsurance Association of America, in Mack (1994)",
        contents: include_str!("../../samples/raa.csv"),
    },
    Sample {
        name: "rate-curve",
        used_by: "reserve --curve",
        description: "Spot rates to 30 years",
        source: "Made up",
        contents: include_str!("../../samples/rate-curve.csv"),
    },
];

pub(crate) fn run(flags: &Flags, run: &Run) -> Result<(), Failure> {
    let Some(name) = &flags.name else { return run.finish(&listing()) };
    if run.wants_report() {
        return Err(Failure::input("a sample has no report; give --report to the command that reads it"));
    }
    let sample = SAMPLES.iter().find(|sample| sample.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let names: Vec<_> = SAMPLES.iter().map(|sample| sample.name).collect();
        Failure::input(format!("there is no sample `{name}`; choose from {}", names.join(", ")))
    })?;
    io::stdout().write_all(sample.contents.as_bytes()).map_err(Failure::from_standard_output)
}

fn listing() -> Document<'static> {
    let columns = [("name", "Name"), ("used_by", "For"), ("description", "Contents"), ("source", "Source")];
    let table = Table::from_fn(columns.map(|(key, label)| Column::new(key, label)), SAMPLES.len(), |index| {
        let sample = &SAMPLES[index];
        [sample.name, sample.used_by, sample.description, sample.source].map(Cell::text)
    });
    let body = Record::new()
        .data("examples", table.clone())
        .show("", table.clone())
        .paragraph("Try: lundberg example taylor-ashe | lundberg reserve -");
    Document::new("Sample files", body).with_csv(table)
}
