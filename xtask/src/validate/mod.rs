//! `cargo xtask validate`: our figures beside published ones and those of independent routes.

mod aggregate;
mod checks;
mod claims;
mod control;
mod copulas;
mod equations;
mod integration;
mod large_exposure;
mod points;
mod print;
mod qmc_core;
mod reserving;
mod ruin;
mod trees;
mod valuation;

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
];

#[derive(clap::Args)]
pub(crate) struct Flags {
    /// Check this crate alone
    #[arg(value_name = "CRATE", value_parser = SUITES.iter().map(|suite| suite.0).collect::<Vec<_>>())]
    only: Option<String>,
}

pub(crate) fn run(flags: &Flags) -> Result<()> {
    let (mut count, mut misses) = (0, 0);
    for &(name, suite) in SUITES.iter().filter(|suite| flags.only.as_ref().is_none_or(|only| only == suite.0))
    {
        let mut checks = Checks::default();
        suite(&mut checks).with_context(|| format!("the checks of {name} could not run"))?;
        print::suite(name, &checks);
        count += checks.rows().count();
        misses += checks.rows().filter(|row| !row.passes()).count();
    }
    ensure!(misses == 0, "{misses} of {count} checks miss");
    println!("All {count} checks pass.");
    Ok(())
}
