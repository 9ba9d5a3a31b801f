//! `cargo xtask ci`: every check that a change must pass. `.ci/run` installs the tools first.

use anyhow::Result;

use crate::shell::{self, cargo, command};
use crate::{browser, packages};

/// The arguments with which the reference cases of the finished areas are run.
const REFERENCE_CASES: &[&str] = &[
    "qmc-core",
    "claims",
    "reserving",
    "input",
    "valuation",
    "trees",
    "copulas",
    "dividends",
    "reinsurance-investment",
];

pub(crate) fn run() -> Result<()> {
    packages::check_weights()?;
    let mut rustdoc = cargo("doc --locked --no-deps --lib");
    rustdoc.env("RUSTDOCFLAGS", "--deny warnings");
    let mut steps = vec![
        cargo("fmt --all --check"),
        command("ruff", "check ."),
        command("ruff", "format --check ."),
        command(
            "mypy",
            "--strict --ignore-missing-imports --cache-dir target/mypy benches/peers crates/qmc-core/data",
        ),
        cargo("clippy --locked --all-targets --all-features -- --deny warnings"),
        rustdoc,
        cargo("test"),
        cargo("test --locked --package lundberg-qmc-core --features lapack --test core"),
        cargo("build --locked --release --bins"),
        cargo("xtask validate"),
    ];
    let check = shell::root().join("../shared/check");
    if check.exists() {
        for arguments in REFERENCE_CASES {
            let mut cases = command(&check, arguments);
            cases.arg("--bin").arg(shell::target().join("release/lundberg"));
            steps.push(cases);
        }
    }
    steps.iter_mut().try_for_each(shell::run)?;
    browser::run()?;
    packages::check_features()
}
