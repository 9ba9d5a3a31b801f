//! The `lundberg` command from end to end: the built program, run on files in a scratch folder.

// Helpers outside `#[test]` functions fail a test by panicking, too.
#![allow(clippy::unwrap_used)]

mod aggregate;
mod backtest;
mod bounds;
mod combine;
mod dividends;
mod example;
mod formats;
mod invest;
#[cfg(target_os = "linux")]
mod limits;
mod model_files;
mod points;
mod reinsure;
mod report;
mod reserve;
mod reserve_refusals;
mod ruin;
mod segments;
mod support;
mod tree;
mod usage;
mod value;
