//! The packages that are published, and the checks that each stands alone.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::shell::{self, cargo};

pub(crate) struct Package {
    pub(crate) name: String,
    /// The root of its library, if it has one.
    pub(crate) library: Option<PathBuf>,
    features: Vec<String>,
}

pub(crate) fn published() -> Result<Vec<Package>> {
    let metadata: Value =
        serde_json::from_str(&shell::output(&mut cargo("metadata --no-deps --format-version 1"))?)?;
    let package = |entry: &Value| {
        let library = entry["targets"].as_array()?.iter().find(|target| target["kind"][0] == "lib");
        Some(Package {
            name: entry["name"].as_str()?.to_owned(),
            library: library.and_then(|target| target["src_path"].as_str()).map(PathBuf::from),
            features: entry["features"]
                .as_object()?
                .keys()
                .filter(|name| *name != "default")
                .cloned()
                .collect(),
        })
    };
    metadata["packages"]
        .as_array()
        .and_then(|entries| entries.iter().filter(|entry| entry["publish"].is_null()).map(package).collect())
        .context("cannot make out cargo's list of packages")
}

/// Each library compiles by itself without a warning: with no feature, and with each one alone.
pub(crate) fn check_features() -> Result<()> {
    for package in published()?.iter().filter(|package| package.library.is_some()) {
        for feature in [None].into_iter().chain(package.features.iter().map(Some)) {
            let mut check = cargo("clippy --quiet --locked --no-default-features --package");
            check.arg(&package.name).args(feature.map(|feature| format!("--features={feature}")));
            shell::run(check.args(["--", "--deny", "warnings"]))?;
        }
    }
    Ok(())
}

/// Someone who adds a light crate compiles no linear algebra, Fourier transform or linear programming.
pub(crate) fn check_weights() -> Result<()> {
    for package in ["lundberg-reserving", "lundberg-trees"] {
        let tree = shell::output(
            cargo("tree --locked --all-features --edges normal --prefix none --package").arg(package),
        )?;
        for name in tree.lines().filter_map(|line| line.split(' ').next()) {
            ensure!(
                !["faer", "ndarray-linalg", "rustfft", "good_lp", "microlp"].contains(&name),
                "{package} pulls in {name}"
            );
        }
    }
    Ok(())
}
