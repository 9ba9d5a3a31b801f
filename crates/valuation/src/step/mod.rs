//! One year's valuation: from the law of a loss to its requirement, capital and value.

mod loss;
mod one_year;
mod rule;
mod spectrum;

pub(crate) use loss::{Atoms, Loss, Strata, Tail};
pub use one_year::OneYear;
pub(crate) use rule::{Cover, Requirement, Rule, SOLVENCY_LEVEL, Terms};
pub use spectrum::Spectrum;
use spectrum::Weight;
