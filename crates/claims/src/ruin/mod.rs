//! Ruin in the renewal model: the surplus process, the question asked of it, and two ways to answer.

mod flow;
mod nystrom;
mod paths;
mod problem;
mod process;
mod result;
mod table;

pub use nystrom::Nystrom;
pub use paths::{Paths, Sequence};
pub use problem::GerberShiu;
pub use process::Surplus;
pub use result::Ruin;
