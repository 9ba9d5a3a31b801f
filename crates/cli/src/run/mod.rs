//! What every command does alike: common flags, threads, input, output and exit statuses.

mod failure;
mod input;
mod output_file;
mod progress;
mod saving;

use std::{
    io::{self, IsTerminal, Write},
    path::{Path, PathBuf},
};

pub(crate) use failure::Failure;
pub(crate) use input::{TableFlags, input_name, is_standard_input};
pub(crate) use output_file::OutputFile;
pub(crate) use progress::Progress;

use crate::{
    document::Document,
    print::{self, Format, terminal::clean},
};

/// The flags that every command takes.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Every command", next_display_order = 900)]
pub(crate) struct CommonFlags {
    /// The form of standard output
    #[arg(long, global = true, value_enum, default_value = "table", ignore_case = true)]
    format: Format,
    /// Also write a self-contained page with tables and charts
    #[arg(long, global = true, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// The seed of all random numbers
    #[arg(long, global = true, value_name = "N", default_value_t = 0, allow_negative_numbers = true)]
    seed: u64,
    /// Threads to use; results do not depend on it [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    #[arg(allow_negative_numbers = true)]
    threads: Option<u16>,
}

/// One run of a command.
#[derive(Debug)]
pub(crate) struct Run {
    format: Format,
    report: Option<OutputFile>,
    seed: u64,
}

impl Run {
    /// Starts the threads, and checks that the report has somewhere to go before any work is done.
    pub(crate) fn start(flags: CommonFlags) -> Result<Self, Failure> {
        let report = flags.report.map(|path| OutputFile::new("--report", path)).transpose()?;
        rayon::ThreadPoolBuilder::new()
            .num_threads(flags.threads.map_or(0, usize::from))
            .use_current_thread()
            .build_global()
            .map_err(|error| Failure::input(format!("cannot start the threads: {error}; lower --threads")))?;
        Ok(Self { format: flags.format, report, seed: flags.seed })
    }

    /// A run with no flags, which leaves the threads as they are.
    #[cfg(test)]
    pub(crate) fn plain() -> Self {
        Self { format: Format::Table, report: None, seed: 0 }
    }

    pub(crate) fn seed(&self) -> u64 {
        self.seed
    }

    /// Whether results that only a report shows are worth keeping.
    pub(crate) fn wants_report(&self) -> bool {
        self.report.is_some()
    }

    /// Refuses to read a file that the report would replace. Every input passes through here.
    pub(crate) fn admit(&self, input: &Path) -> Result<(), Failure> {
        self.report.as_ref().map_or(Ok(()), |report| report.must_not_be(input))
    }

    /// Writes the report if one was asked for, then the result, then the warnings.
    pub(crate) fn finish(&self, document: &Document<'_>) -> Result<(), Failure> {
        if let Some(report) = &self.report {
            report.replace(print::html::page(document).as_bytes())?;
        }
        let mut out = io::stdout().lock();
        let on_terminal = out.is_terminal();
        let written = print::write(document, self.format, &mut out, on_terminal);
        if on_terminal && !document.warnings.is_empty() {
            say("", "");
        }
        // Whoever read only the start of the result, as `head` does, needs the warnings as much.
        document.warnings.iter().for_each(|warning| say("warning: ", warning));
        written.map_err(Failure::from_standard_output)
    }

    /// Prints a file that has only one form, whatever `--format` says.
    pub(crate) fn print_verbatim(&self, contents: &[u8]) -> Result<(), Failure> {
        let mut out = io::stdout().lock();
        out.write_all(contents).and_then(|()| out.flush()).map_err(Failure::from_standard_output)
    }
}

/// Writes a line to standard error. If that fails there is nobody left to tell.
fn say(prefix: &str, message: &str) {
    let _ = io::stderr().write_all(format!("{prefix}{}\n", clean(message)).as_bytes());
}
