//! Models in which some noise carries degrees of belief instead of probabilities.

mod model;
mod plan;
mod process;
mod reserve;

pub use model::{BestBarrier, UncertainModel};
pub use plan::{ForwardBackward, PaymentPlan};
pub use process::UncertainProcess;
pub use reserve::UncertainReserve;
