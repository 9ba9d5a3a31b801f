//! Jointly normal payments.

mod factor;
mod forecasts;
mod normal;

use ndarray::ArrayRef2;
use qmc_core::check::{self, InvalidParameter};

pub(crate) use factor::{Factor, length};
pub(crate) use normal::Normal;

use super::discounted;
use crate::cash_flow::{Discounted, Sealed};
use crate::{CashFlow, Error, checks};

/// Yearly payments X₁ … X_T that are jointly normal with all that is learnt about them.
///
/// The value depends only on the expected payments and on the yearly errors σₜ = √(Varₜ₋₁(ΣX) − Varₜ(ΣX)), where Varₜ is
/// conditional on what is known at the end of year t. So σₜ is the standard deviation of year t's change in the forecast
/// of the total, not that of year t's payment. If a standard normal loss has the margin φ and the capital c, then
///
/// ```text
/// value = Σ E Xₜ + φ·Σ σₜ        capital during year t = c·σₜ
/// ```
///
/// On the default terms φ = 0.1443105. Learning sooner lowers Σ σₜ, and with it the margin.
///
/// A large book's cash flow is close to Gaussian, and its value tends to the Gaussian one as the book grows:
/// Engler (2026), doctoral thesis, Stockholm University, eq. (2.17). For a small or skewed book the normal law
/// understates the capital.
///
/// ```
/// use valuation::{CostOfCapital, Gaussian};
///
/// // The first payment moves the forecast of the second by half as much again: σ₁ = 15 and σ₂ = 12.
/// let cash_flow = Gaussian::new([100.0, 60.0], &ndarray::array![[100.0, 50.0], [50.0, 169.0]], [])?;
/// assert!((CostOfCapital::default().value(&cash_flow)?.margin() - 0.1443105 * 27.0).abs() < 1e-5);
/// # Ok::<(), valuation::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Gaussian {
    means: Vec<f64>,
    risk: Risk,
}

#[derive(Debug, Clone, PartialEq)]
enum Risk {
    /// The yearly errors. They and the means are in today's money.
    Errors(Vec<f64>),
    Covariance(Factor),
}

impl Gaussian {
    /// From the undiscounted means and covariance.
    ///
    /// The matrix has a row for each payment, and then one for each extra variable, such as an index or a case reserve.
    /// `information` gives the year, from 1, at whose end each extra variable becomes known. The matrix may be
    /// singular. A variable tells nothing new if earlier ones leave at most 1e-10 of its variance.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there are 1 to 2,400 finite means, each year of information is one of theirs, and the
    /// matrix has the right size, up to 4,096 rows. As correlations it must be symmetric and positive semidefinite
    /// within 1e-8.
    pub fn new(
        means: impl AsRef<[f64]>,
        covariance: &ArrayRef2<f64>,
        information: impl AsRef<[usize]>,
    ) -> Result<Self, Error> {
        let (means, information) =
            (checks::list("means", means.as_ref(), checks::amount)?, information.as_ref());
        for &year in information {
            check::within("information", year, 1, means.len())?;
        }
        let rows = means.len() + information.len();
        if covariance.dim() != (rows, rows) {
            let requirement =
                format_args!("{rows} by {rows}, with a row for each of the `means` and of the `information`");
            let found = format_args!("{} by {}", covariance.nrows(), covariance.ncols());
            return Err(InvalidParameter::new("covariance", requirement, found).into());
        }
        factor::check(covariance)?;
        Ok(Self { risk: Risk::Covariance(Factor::new(covariance, information)), means })
    }

    /// From the expected payment and the error σₜ of each year. Both are already in today's money, and no interest is
    /// applied to them.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the lists have one length, all is finite and no error is negative.
    pub fn from_yearly_errors(payments: impl AsRef<[f64]>, errors: impl AsRef<[f64]>) -> Result<Self, Error> {
        let (payments, errors) = (payments.as_ref(), errors.as_ref());
        check::length("errors", errors.len(), payments.len())?;
        for (&payment, &error) in payments.iter().zip(errors) {
            check::finite("payments", payment)?;
            check::at_least("errors", error, 0.0)?;
        }
        Ok(Self { means: payments.to_vec(), risk: Risk::Errors(errors.to_vec()) })
    }

    /// The factor of its covariance, if it was given one.
    pub(crate) fn factor(&self) -> Option<&Factor> {
        match &self.risk {
            Risk::Covariance(factor) => Some(factor),
            Risk::Errors(_) => None,
        }
    }

    /// The expected payments in today's money.
    pub(crate) fn payments(&self, discounts: &[f64]) -> Vec<f64> {
        self.factor()
            .map_or_else(|| self.means.clone(), |_| discounted(self.means.iter().copied(), discounts))
    }
}

impl CashFlow for Gaussian {}

impl Sealed for Gaussian {
    fn term(&self) -> usize {
        self.means.len()
    }

    fn discounted<'a>(&'a self, discounts: &'a [f64]) -> Result<Discounted<'a>, Error> {
        let payments = self.payments(discounts);
        Ok(Discounted::new(match &self.risk {
            Risk::Errors(errors) => Normal::new(payments, errors.clone()),
            Risk::Covariance(factor) => Normal::new(payments, factor.errors(discounts)).with_factor(factor),
        }))
    }
}
