//! `cargo xtask validate`: our figures beside published ones and those of independent routes.

mod checks;
mod claims;
mod control;
mod copulas;
mod print;
mod qmc_core;
mod report;
mod reserving;
mod tables;
mod trees;
mod valuation;
mod workspace;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use checks::Checks;

/// Adds the checks of one crate.
type Suite = fn(&mut Checks) -> Result<()>;

const SUITES: &[(&str, Suite)] = &[
    ("qmc-core", qmc_core::checks),
    ("claims", claims::checks),
    ("reserving", reserving::checks),
    ("valuation", valuation::checks),
    ("trees", trees::checks),
    ("copulas", copulas::checks),
    ("control", control::checks),
    ("tables", tables::checks),
    ("workspace", workspace::checks),
];

#[derive(clap::Args)]
pub(crate) struct Flags {
    /// Check this crate alone; `workspace` has the checks that cross crates
    #[arg(value_name = "CRATE", value_parser = SUITES.iter().map(|suite| suite.0).collect::<Vec<_>>())]
    only: Option<String>,
    /// Also write the checks as a self-contained page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

pub(crate) fn run(flags: &Flags) -> Result<()> {
    let (mut suites, mut count, mut misses) = (Vec::new(), 0, 0);
    for &(name, suite) in SUITES.iter().filter(|suite| flags.only.as_ref().is_none_or(|only| only == suite.0))
    {
        let mut checks = Checks::default();
        suite(&mut checks).with_context(|| format!("the checks of {name} could not run"))?;
        print::suite(name, &checks);
        count += checks.rows().count();
        misses += checks.misses();
        suites.push((name, checks));
    }
    if let Some(path) = &flags.report {
        std::fs::write(path, report::page(&suites, &build())?)
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    ensure!(misses == 0, "{misses} of {count} checks miss");
    println!("All {count} checks pass.");
    Ok(())
}

/// The version, the commit if there is one, and the kind of machine.
fn build() -> String {
    let described = crate::shell::command("git", "describe --always --dirty")
        .output()
        .ok()
        .filter(|git| git.status.success());
    let commit = described.map(|git| format!(", commit {}", String::from_utf8_lossy(&git.stdout).trim()));
    let (os, arch) = (std::env::consts::OS, std::env::consts::ARCH);
    format!("Version {}{}, on {os} {arch}", env!("CARGO_PKG_VERSION"), commit.unwrap_or_default())
}
