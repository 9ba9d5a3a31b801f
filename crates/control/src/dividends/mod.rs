//! When to pay surplus out, how much risk to keep, and what the firm is then worth.

mod closed_form;
mod grid;
mod line;
mod model;
mod plane;
mod policy;
mod replay;
mod rules;
mod skorokhod;
mod solution;
mod solver;
mod volatility;

pub(crate) use closed_form::Exponents;
pub use model::{DividendModel, Problem};
pub use policy::{DividendAction, DividendPolicy, PayRegion, Payment};
pub use replay::{DividendReplay, PathPoint};
pub use skorokhod::SkorokhodMap;
pub use solution::DividendSolution;
pub use solver::DividendSolver;
pub use volatility::StochasticVolatility;
