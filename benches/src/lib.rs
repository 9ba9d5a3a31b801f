//! The benchmark workloads, and the means to time them and their peers. `cargo xtask bench` runs them.

mod job;
mod peer;
mod python;
mod workload;
mod workloads;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

pub use job::Job;
pub use peer::{Peer, Timing};
pub use workload::Workload;
pub use workloads::{all, selected};

/// The folder of this package.
fn package() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A folder of this name in cargo's target folder, made if need be.
fn target_folder(name: &str) -> Result<PathBuf> {
    let target = std::env::var_os("CARGO_TARGET_DIR")
        .map_or_else(|| package().with_file_name("target"), PathBuf::from);
    let folder = target.join(name);
    std::fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
    Ok(folder)
}

/// Writes `rows` as a JSON list to `target/bench/NAME`.
///
/// # Errors
/// If the file cannot be written.
pub fn write_results(name: &str, rows: &[impl serde::Serialize]) -> Result<()> {
    let path = target_folder("bench")?.join(name);
    std::fs::write(&path, serde_json::to_string_pretty(rows)? + "\n")?;
    println!("\nwritten to {}", path.display());
    Ok(())
}
