use qmc_core::check::{self, InvalidParameter};

use crate::Error;

/// Yearly payments X₁ … X_T that are jointly normal with all that is learnt about them.
///
/// Its value depends only on the expected payments and on the yearly errors
/// σₜ = √(Varₜ₋₁(ΣX) − Varₜ(ΣX)), where Varₜ is conditional on what is known at the end of year t. So σₜ is the
/// standard deviation of year t's change in the forecast of the total, not that of year t's payment.
///
/// A large book's cash flow is close to Gaussian, and its value tends to the Gaussian one as the book grows:
/// Engler (2026), doctoral thesis, Stockholm University, eq. (2.17). For a small or skewed book the normal law
/// understates the capital.
#[derive(Debug, Clone, PartialEq)]
pub struct Gaussian {
    pub(crate) payments: Vec<f64>,
    pub(crate) errors: Vec<f64>,
}

impl Gaussian {
    /// From the expected payment and the error σₜ of each year, both already discounted to today.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the lists have one length, all is finite and no error is negative.
    pub fn from_yearly_errors(payments: &[f64], errors: &[f64]) -> Result<Self, Error> {
        if payments.len() != errors.len() {
            let requirement = format_args!("as long as `payments`, which has {} years", payments.len());
            return Err(InvalidParameter::new("errors", requirement, format!("{} long", errors.len())).into());
        }
        for (&payment, &error) in payments.iter().zip(errors) {
            check::finite("payments", payment)?;
            check::at_least("errors", error, 0.0)?;
        }
        Ok(Self { payments: payments.to_vec(), errors: errors.to_vec() })
    }
}
