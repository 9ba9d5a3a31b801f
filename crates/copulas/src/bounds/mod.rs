//! The least and the greatest value of a figure over all copulas.

mod cells;
mod interval;
mod objective;
mod program;
mod rearrangement;
mod result;
mod swap;

pub use interval::Interval;
pub use objective::{Direction, Objective};
pub use program::{Assignment, LinearProgram, Relation};
pub use rearrangement::{Rearranged, Rearrangement, RowFunction};
pub use result::{Bound, Bounds};

/// Which of the two bounds is sought.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Side {
    Min,
    Max,
}
