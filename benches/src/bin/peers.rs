//! Times each workload on one thread beside its peers, and checks that they give the same answer.

use anyhow::{Context, Result};
use lundberg_benches::{Peer, Workload};

/// A row of `results.json`.
#[derive(Default, serde::Serialize)]
struct Row {
    workload: &'static str,
    seconds: Option<f64>,
    peer: Option<&'static str>,
    peer_seconds: Option<f64>,
    ratio: Option<f64>,
    peer_version: Option<String>,
    target: Option<f64>,
    /// Why a time is missing.
    missing: Option<String>,
}

fn main() -> Result<()> {
    let mut rows = Vec::new();
    println!(
        "{:<42} {:>10}  {:<24} {:>9} {:>9} {:>7}",
        "workload", "seconds", "peer", "seconds", "ratio", "target"
    );
    for workload in lundberg_benches::selected(&std::env::args().nth(1).unwrap_or_default())? {
        let measured = measure(&workload).context(workload.name)?;
        measured.iter().for_each(print);
        rows.extend(measured);
    }
    lundberg_benches::write_results("results.json", &rows)
}

fn measure(workload: &Workload) -> Result<Vec<Row>> {
    let row = |peer: Option<&Peer>| Row {
        workload: workload.name,
        peer: peer.map(|peer| peer.name),
        target: peer.map(|peer| peer.target),
        ..Row::default()
    };
    let mut job = match (workload.prepare)(1) {
        Err(cause) if workload.needs_peers => {
            return Ok(vec![Row { missing: Some(format!("{cause:#}")), ..row(workload.peers.first()) }]);
        }
        job => job?,
    };
    let (seconds, answer) = (job.seconds(1)?, job.answer()?);
    if workload.peers.is_empty() {
        return Ok(vec![Row { seconds: Some(seconds), ..row(None) }]);
    }
    let beside = |peer: &Peer| {
        let row = Row { seconds: Some(seconds), ..row(Some(peer)) };
        match peer.time(workload.name) {
            Err(cause) => Ok(Row { missing: Some(format!("{cause:#}")), ..row }),
            Ok(timing) => peer.check(&answer, &timing.answer).map(|()| Row {
                peer_seconds: Some(timing.seconds),
                ratio: Some(timing.seconds / seconds),
                peer_version: Some(timing.version),
                ..row
            }),
        }
    };
    workload.peers.iter().map(beside).collect()
}

fn print(row: &Row) {
    let shown = |value: Option<f64>, digits: usize| {
        value.map(|value| format!("{value:.digits$}")).unwrap_or_default()
    };
    let verdict = match (&row.missing, row.ratio < row.target) {
        (Some(cause), _) => format!("  missing: {cause}"),
        (None, true) => "  below target".into(),
        (None, false) => String::new(),
    };
    println!(
        "{:<42} {:>10}  {:<24} {:>9} {:>9} {:>7}{verdict}",
        row.workload,
        shown(row.seconds, 5),
        format!("{} {}", row.peer.unwrap_or_default(), row.peer_version.as_deref().unwrap_or_default()),
        shown(row.peer_seconds, 4),
        shown(row.ratio, 2),
        row.target.map(|target| ((target * 100.0).round() / 100.0).to_string()).unwrap_or_default(),
    );
}
