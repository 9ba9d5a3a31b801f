//! Integral equations of the second kind. Every solution carries an estimate of its error.
//!
//! ```
//! // f(x) = 1 + ∫₀ˣ (y − x)·f(y) dy is solved by cos x.
//! let f = qmc_core::equations::Volterra::default().solve(|x, y| y - x, |_| 1.0, 0.0, 2.0)?;
//! let value = f.at(1.234)?;
//! assert!((value.value - 1.234_f64.cos()).abs() <= value.error && value.error < 1e-10);
//! # Ok::<(), qmc_core::Error>(())
//! ```
//!
//! | Equation | Kernel | Method | Feature |
//! |---|---|---|---|
//! | f(x) = g(x) + ∫ₐᵇ K(x, y)·f(y) dy | smooth | `Nystrom` | `linalg` |
//! | the same | a kink or jump where y = x | `ProductIntegration` | `linalg` |
//! | the same on the unit cube | bounded | `QmcNystrom` | `linalg` |
//! | f(x) = g(x) + ∫ₐˣ K(x, y)·f(y) dy | smooth for y ≤ x | [`Volterra`] | |
//! | f(x) = h(x) + ∫ g(y, f(y)) dy over the box from 0 to x | nonlinear, f a vector | [`Iteration`] | |
//!
//! [`Panels`] are the piecewise polynomials of product integration, for equations of other forms.

mod chebyshev;
mod iteration;
#[cfg(feature = "linalg")]
mod nystrom;
mod panels;
#[cfg(feature = "linalg")]
mod product;
#[cfg(feature = "linalg")]
mod qmc;
mod replicates;
#[cfg(feature = "linalg")]
mod system;
mod volterra;

pub use iteration::{Iteration, IterationSolution};
#[cfg(feature = "linalg")]
pub use nystrom::{Nystrom, NystromSolution};
pub use panels::{Basis, Panel, Panels};
#[cfg(feature = "linalg")]
pub use product::{ProductIntegration, ProductSolution};
#[cfg(feature = "linalg")]
pub use qmc::{QmcNystrom, QmcSolution};
pub use volterra::{Volterra, VolterraSolution};

use std::fmt::Debug;

use crate::{Error, check};

/// The error is this many times the change from a coarser run, which covers methods of order 1 and somewhat below.
const SAFETY: f64 = 2.0;

fn check_interval(low: f64, high: f64) -> Result<(), Error> {
    check::above("high", high, check::finite("low", low)?)?;
    check::finite("high - low", high - low)?;
    Ok(())
}

/// Passes a finite value of the function called `name`.
fn finite(name: &str, place: impl Debug, value: f64) -> Result<f64, Error> {
    if value.is_finite() {
        Ok(value)
    } else {
        Err(Error::NotFinite { what: format!("the {name} at {place:?}") })
    }
}

fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| value.abs().max(most))
}

/// `state` says how far the method went, and `advice` what may be wrong.
fn unconverged(error: f64, size: f64, state: &str, advice: &str) -> Error {
    let reason = format!("its error is {error:.1e} beside values up to {size:.1e} with {state}; {advice}");
    Error::NotConverged { what: "the solution of the integral equation", reason }
}
