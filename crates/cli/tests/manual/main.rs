//! The manual is true: its examples run, the figures beside them are right, and its links lead somewhere.
//!
//! These tests read README.md and docs/, which lie outside the package.

// Helpers outside `#[test]` functions fail a test by panicking, too.
#![allow(clippy::unwrap_used)]

mod examples;
mod links;
mod models;
mod page;
mod shell;

/// Fails with every fault, so that one run shows them all.
#[track_caller]
fn assert_none(faults: &[String]) {
    assert!(faults.is_empty(), "\n{}\n", faults.join("\n\n"));
}
