//! The `lundberg` command: it parses arguments, calls the libraries and prints.
//!
//! A command in [`commands`] turns its flags into a [`document::Document`] and hands that to
//! [`run::Run::finish`], which has the printers in [`print`](mod@print) render it.

mod commands;
mod document;
mod formula;
mod model;
mod names;
mod print;
mod run;

use std::{process::ExitCode, sync::LazyLock};

use clap::Parser;

/// The version, and the notice that must go with every program that holds Sobol's direction numbers.
static LONG_VERSION: LazyLock<String> = LazyLock::new(|| {
    let preface = "This program holds Joe and Kuo's direction numbers for Sobol points, under this licence:";
    format!("{}\n\n{preface}\n\n{}", env!("CARGO_PKG_VERSION"), qmc_core::Sobol::LICENSE.trim_end())
});

/// Insurance risk mathematics: what is owed, how uncertain that is, and what it is worth
#[derive(Debug, Parser)]
#[command(
    name = "lundberg",
    version,
    long_version = LONG_VERSION.as_str(),
    after_help = "Example:\n  lundberg example taylor-ashe | lundberg reserve -"
)]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
    #[command(flatten)]
    common: run::CommonFlags,
}

fn main() -> ExitCode {
    let Arguments { command, common } = Arguments::parse();
    match run::Run::start(common).and_then(|run| command.run(&run)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.announce(),
    }
}
