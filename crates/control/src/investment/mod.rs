//! The greatest probability of survival, with a risky asset that is costly to trade.

mod band;
mod front;
mod model;
mod plane;
mod policy;
mod replay;
mod solution;
mod solver;
mod stage;
mod surface;

pub use band::NoTradeBand;
pub use model::{Frictionless, InvestmentModel};
pub use policy::InvestmentPolicy;
pub use replay::InvestmentReplay;
pub use solution::InvestmentSolution;
pub use solver::InvestmentSolver;
