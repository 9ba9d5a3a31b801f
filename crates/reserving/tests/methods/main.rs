//! The reserving methods against published figures, independent routes and their own identities.

mod bootstrap;
mod edge_cases;
mod properties;
mod published;
mod run_off;
mod triangles;

type Outcome = Result<(), Box<dyn std::error::Error>>;
