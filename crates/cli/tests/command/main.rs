//! The `lundberg` command from end to end: the built program, run on files in a scratch folder.

// Helpers outside `#[test]` functions fail a test by panicking, too.
#![allow(clippy::unwrap_used)]

mod example;
mod formats;
mod points;
mod report;
mod reserve;
mod reserve_refusals;
mod segments;
mod support;
mod usage;
