//! Dynamic reinsurance that minimises a Gerber-Shiu function.

mod asymptote;
mod chain;
mod choice;
mod depths;
mod descent;
mod mesh;
mod model;
mod penalty;
mod policy;
mod problem;
mod replay;
mod rule;
mod solution;
mod solver;
mod stop_loss;

pub use asymptote::Asymptote;
pub use model::{Principle, ReinsuranceModel, Treaty};
pub use policy::ReinsurancePolicy;
pub use replay::ReinsuranceReplay;
pub use solution::ReinsuranceSolution;
pub use solver::ReinsuranceSolver;
