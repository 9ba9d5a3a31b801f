//! Measures two threads against one, and time and peak heap memory at ten times the size.

mod heap;

use anyhow::{Context, Result};
use lundberg_benches::Workload;

/// A row of `scaling.json`.
#[derive(serde::Serialize)]
struct Row {
    workload: &'static str,
    quantity: &'static str,
    value: f64,
    target: f64,
    met: bool,
}

fn main() -> Result<()> {
    let mut rows = Vec::new();
    println!("{:<28} {:<32} {:>8} {:>8}", "workload", "quantity", "value", "target");
    for workload in lundberg_benches::selected(&std::env::args().nth(1).unwrap_or_default())? {
        if workload.grows || workload.is_parallel || workload.memory_limit.is_some() {
            for row in measure(&workload).context(workload.name)? {
                let verdict = if row.met { "" } else { "  missed" };
                println!(
                    "{:<28} {:<32} {:>8.2} {:>8.2}{verdict}",
                    row.workload, row.quantity, row.value, row.target
                );
                rows.push(row);
            }
        }
    }
    lundberg_benches::write_results("scaling.json", &rows)
}

fn measure(workload: &Workload) -> Result<Vec<Row>> {
    let at_most = |quantity, value, target| Row {
        workload: workload.name,
        quantity,
        value,
        target,
        met: value <= target,
    };
    let (seconds, bytes) = cost(workload, 1, 1)?;
    let mut rows = Vec::new();
    if workload.is_parallel {
        let gain = seconds / cost(workload, 1, 2)?.0;
        rows.push(Row { met: gain >= 1.7, ..at_most("speed on two threads", gain, 1.7) });
    }
    if workload.grows {
        let (long, large) = cost(workload, 10, 1)?;
        rows.push(at_most("time at ten times the size", long / seconds, 13.0));
        rows.push(at_most("memory at ten times the size", large / bytes, 11.0));
    }
    if let Some(limit) = workload.memory_limit {
        rows.push(at_most("peak memory in MB", bytes / 1e6, limit as f64 / 1e6));
    }
    Ok(rows)
}

/// The seconds of a run, and the most bytes that it holds beyond its input.
fn cost(workload: &Workload, size: usize, threads: usize) -> Result<(f64, f64)> {
    let mut job = (workload.prepare)(size)?;
    let (seconds, bytes) = heap::peak_of(|| job.seconds(threads));
    Ok((seconds?, bytes as f64))
}
