//! How one cell may spell a number or a period.

pub(crate) mod number;
pub(crate) mod period;
pub(crate) mod scientific;
