//! The tests of the crate, in one binary.
#![expect(clippy::unwrap_used, reason = "a helper that fails is a test that fails")]

mod boosting;
mod by_hand;
mod change_point;
mod direct;
mod properties;
#[cfg(feature = "tables")]
mod reading;
mod refusals;
#[cfg(feature = "serde")]
mod saved;
mod support;
mod warnings;
