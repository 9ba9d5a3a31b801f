//! The reserving methods against published figures, independent routes and their own identities.

mod backtest;
mod bootstrap;
mod diagnostics;
mod edge_cases;
mod exposure;
mod extremes;
mod large_exposure;
mod properties;
mod published;
mod run_off;
mod triangles;

type Outcome = Result<(), Box<dyn std::error::Error>>;
