//! Reading a table as a German spreadsheet saves it.

use std::fmt::Write;

use anyhow::Result;
use qmc_core::random::Streams;

use crate::{Job, Workload};

pub(super) fn workloads() -> Vec<Workload> {
    vec![Workload::new("table-read", read).growing()]
}

/// 300,000 rows of a text, a date and an amount.
fn read(size: usize) -> Result<Job> {
    let (mut stream, mut text) = (Streams::new(0).stream(0), String::from("Sparte;Datum;Betrag\r\n"));
    for row in 0..300_000 * size {
        let [thousands, units] = [(); 2].map(|()| (999.0 * stream.uniform()) as u32);
        writeln!(text, "Linie {};{}.03.2021;{}.{units:03},50\r", row % 40, 1 + row % 28, 1 + thousands)?;
    }
    let run = move || {
        Ok(tables::Reader::default().read("table.csv", text.as_bytes())?.column("Betrag")?.numbers()?)
    };
    Ok(Job::new(run, |amounts: &Vec<f64>| Ok(vec![amounts.iter().sum()])))
}
