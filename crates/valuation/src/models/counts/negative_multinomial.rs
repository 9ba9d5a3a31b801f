use qmc_core::check;

use super::{Counting, Counts, Law};
use crate::cash_flow::{Discounted, Sealed};
use crate::models::discounted;
use crate::result::tail_sums;
use crate::{CashFlow, Error, checks};

/// Claims that cost 1 each, whose yearly counts share an unknown level.
///
/// Given a gamma factor of mean 1 and shape k, year t's count is Poisson with mean mₜ times the factor. So each year
/// tells about the later ones: after s claims in t years, the next count is negative binomial with size k + s and mean
/// (k + s)·mₜ₊₁/(k + m₁ + … + mₜ).
///
/// The exact value is a recursion over s. The formula is the [`Gaussian`](crate::Gaussian) one for the covariance
/// diag(m) + m·mᵀ/k. It is the limit of a growing book only if k grows with the means, as it does with the exposure.
///
/// ```
/// use valuation::{CostOfCapital, NegativeMultinomial};
///
/// let (terms, book) = (CostOfCapital::default(), NegativeMultinomial::new([3.0, 2.0], 2.0)?.with_exposure(1000.0));
/// assert!((terms.formula(&book)?.margin() / terms.exact(&book)?.margin() - 0.984).abs() < 1e-3);
/// # Ok::<(), valuation::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct NegativeMultinomial {
    means: Vec<f64>,
    size: f64,
    exposure: f64,
}

/// The model at its exposure.
struct Book {
    means: Vec<f64>,
    size: f64,
    /// The expected number of claims up to each time, from 0.
    mean_so_far: Vec<f64>,
}

impl NegativeMultinomial {
    /// From the means m and the shape k.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there are 1 to 2,400 means from 0 to 10¹², and the size is finite and positive.
    pub fn new(means: impl AsRef<[f64]>, size: f64) -> Result<Self, Error> {
        let means = checks::list("means", means.as_ref(), checks::expected_count)?;
        Ok(Self { means, size: check::above("size", size, 0.0)?, exposure: 1.0 })
    }

    /// Multiplies both the means and the size: 1 unless set. Each mₜ must then be at most 10¹², and k from 10⁻⁹ to 10¹⁰⁰.
    #[must_use]
    pub fn with_exposure(self, exposure: f64) -> Self {
        Self { exposure, ..self }
    }

    fn book(&self) -> Result<Book, Error> {
        let (size, exposure) = (self.size, check::above("exposure", self.exposure, 0.0)?);
        let means: Vec<f64> = self.means.iter().map(|mean| exposure * mean).collect();
        let fits = means.iter().all(|&mean| mean <= 1e12);
        check::that("exposure", exposure, fits, "small enough that no year expects over 1e12 claims")?;
        let fits = (1e-9..=1e100).contains(&(exposure * size));
        check::that("size", size, fits, "from 1e-9 to 1e100 once multiplied by the `exposure`")?;
        let mut mean_so_far = vec![0.0];
        for (time, mean) in means.iter().enumerate() {
            mean_so_far.push(mean_so_far[time] + mean);
        }
        Ok(Book { means, size: exposure * size, mean_so_far })
    }
}

impl CashFlow for NegativeMultinomial {}

impl Sealed for NegativeMultinomial {
    fn term(&self) -> usize {
        self.means.len()
    }

    fn discounted<'a>(&'a self, discounts: &'a [f64]) -> Result<Discounted<'a>, Error> {
        let book = self.book()?;
        let payments = discounted(book.means.iter().copied(), discounts);
        let later = tail_sums(payments[1..].iter().copied().chain([0.0]));
        let effect = |time: usize| discounts[time] + later[time] / (book.size + book.mean_so_far[time + 1]);
        let effects = (0..self.term()).map(effect).collect();
        let cost = discounts.iter().all(|&discount| discount == discounts[0]).then_some(discounts[0]);
        Ok(Discounted::new(Counts { counting: book, payments, effects, cost }))
    }
}

impl Counting for Book {
    fn next(&self, time: usize, claims: u64) -> Law {
        let size = self.size + claims as f64;
        Law::NegativeBinomial { size, mean: self.means[time] * (size / (self.size + self.mean_so_far[time])) }
    }

    fn so_far(&self, time: usize) -> Law {
        Law::NegativeBinomial { size: self.size, mean: self.mean_so_far[time] }
    }

    fn mean_variance(&self, time: usize) -> f64 {
        self.means[time] * (1.0 + self.means[time] / (self.size + self.mean_so_far[time]))
    }
}
