//! The project's own tasks, run as `cargo xtask TASK`.

mod bench;
mod browser;
mod ci;
mod packages;
mod pictures;
mod release;
mod shell;
mod validate;

use clap::Parser;

/// Validation, benchmarks and continuous integration
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Show our figures beside published and independent ones, and fail on a miss
    Validate(validate::Flags),
    /// Time the workloads: alone under criterion, beside their peers, or as they grow
    Bench(bench::Flags),
    /// Check a report in headless Chromium, which is on PATH or named by the variable CHROMIUM
    Browser,
    /// Make the manual's pictures of the reports afresh, with the same browser
    Pictures,
    /// Run every check that a change must pass
    Ci,
    /// Package the last commit, then install and use it from outside the checkout
    ReleaseCheck,
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Validate(flags) => validate::run(&flags),
        Task::Bench(flags) => bench::run(&flags),
        Task::Browser => browser::run(),
        Task::Pictures => pictures::run(),
        Task::Ci => ci::run(),
        Task::ReleaseCheck => release::run(),
    }
}
