//! What a liability cash flow is worth, when capital must be held against it year after year.
//!
//! Each year a regulator demands enough assets to meet that year's payment and the value of what then remains.
//! An investor puts up the part that the liability's own value does not cover, and expects a return on it.
//! The value is the best estimate plus a margin that pays for this return until the last payment.
//!
//! ```
//! use valuation::{CostOfCapital, Gaussian};
//!
//! let cash_flow = Gaussian::from_yearly_errors(&[600.0, 300.0, 100.0], &[80.0, 40.0, 10.0])?;
//! let valued = CostOfCapital::new(0.995, 0.06)?.value(&cash_flow)?;
//! assert_eq!((valued.best_estimate(), valued.margin().round()), (1000.0, 19.0));
//! # Ok::<(), valuation::Error>(())
//! ```
//!
//! The crate `lundberg-reserving` gives both series for a claims triangle, as its discounted run-off.

mod cost_of_capital;
mod error;
mod gaussian;
mod result;

pub use cost_of_capital::CostOfCapital;
pub use error::Error;
pub use gaussian::Gaussian;
pub use result::{Period, Valuation};
