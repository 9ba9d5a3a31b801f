//! The workloads, a module for each crate.

mod aggregate;
mod control;
mod copulas;
mod points;
mod policies;
mod reserving;
mod ruin;
mod tables;
mod trees;
mod valuation;

use anyhow::{Result, ensure};

use crate::Workload;

/// Every workload.
pub fn all() -> Vec<Workload> {
    let modules = [
        reserving::workloads,
        points::workloads,
        aggregate::workloads,
        ruin::workloads,
        valuation::workloads,
        copulas::workloads,
        trees::workloads,
        control::workloads,
        policies::workloads,
        tables::workloads,
    ];
    modules.into_iter().flat_map(|workloads| workloads()).collect()
}

/// The workload that has this name or, if none has, those whose names hold it.
///
/// # Errors
/// If there are none.
pub fn selected(name: &str) -> Result<Vec<Workload>> {
    let mut workloads = all();
    let names: Vec<_> = workloads.iter().map(|workload| workload.name).collect();
    workloads.retain(|workload| {
        if names.contains(&name) { workload.name == name } else { workload.name.contains(name) }
    });
    ensure!(!workloads.is_empty(), "no workload is named {name:?}; there are {}", names.join(", "));
    Ok(workloads)
}
