//! `cargo xtask bench`. The workloads are in the `benches` package.

use anyhow::Result;

use crate::shell::{self, cargo};

#[derive(clap::Args)]
pub(crate) struct Flags {
    /// Install the peers under target/peers, time them beside ours, and write target/bench/results.json
    #[arg(long)]
    peers: bool,
    /// Measure two threads and ten times the size, and write target/bench/scaling.json
    #[arg(long)]
    scaling: bool,
    /// Run only this workload, or those whose names hold this text
    #[arg(long, value_name = "NAME")]
    only: Option<String>,
}

pub(crate) fn run(flags: &Flags) -> Result<()> {
    if !flags.peers && !flags.scaling {
        return shell::run(cargo("bench --bench workloads --").args(&flags.only));
    }
    shell::run(&mut cargo("build --quiet --release --bins"))?;
    for (_, program) in
        [(flags.peers, "bench-peers"), (flags.scaling, "bench-scaling")].iter().filter(|task| task.0)
    {
        shell::run(shell::command(shell::target().join("release").join(program), "").args(&flags.only))?;
    }
    Ok(())
}
