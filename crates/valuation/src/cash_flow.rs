//! What a model must offer to be valued.

use qmc_core::{Estimate, check::InvalidParameter};

use crate::{Error, Lsm, Regulatory, Valuation, step::Terms};

/// Yearly payments that can be valued: a built-in model, or any [`Markov`](crate::Markov) model.
///
/// The [front page](crate) lists the methods of each. The trait is sealed; a model of your own implements `Markov`.
pub trait CashFlow: Sealed {}

pub(crate) use sealed::{Discounted, Sealed};

mod sealed {
    use crate::Error;

    pub trait Sealed {
        /// The number of years.
        fn term(&self) -> usize;

        /// The model in today's money, given a discount factor for each of its years.
        fn discounted<'a>(&'a self, discounts: &'a [f64]) -> Result<Discounted<'a>, Error>;
    }

    /// Keeps [`Model`](super::Model) out of the public interface.
    #[expect(missing_debug_implementations, reason = "it cannot be named outside the crate")]
    pub struct Discounted<'a>(pub(crate) Box<dyn super::Model + 'a>);
}

impl<'a> Discounted<'a> {
    pub(crate) fn new(model: impl Model + 'a) -> Self {
        Self(Box::new(model))
    }
}

/// A cash flow in today's money, with its ways of being valued.
pub(crate) trait Model {
    /// By the best method at hand.
    fn value(&self, terms: &Terms<'_>) -> Result<Valuation, Error> {
        self.exact(terms)
    }

    fn exact(&self, terms: &Terms<'_>) -> Result<Valuation, Error>;

    fn formula(&self, terms: &Terms<'_>) -> Result<Valuation, Error>;

    fn simulate(&self, terms: &Terms<'_>, lsm: &Lsm) -> Result<Valuation, Error>;

    /// The 99.5% quantile of the first year's change in the forecast of the total: X₁ + E₁ Σₛ₌₂ Xₛ − E ΣX.
    fn first_surprise(&self, options: &Regulatory) -> Result<Estimate, Error>;

    /// P(ΣX ≤ amount) for each of the amounts.
    fn total_at_most(&self, amounts: &[f64], options: &Regulatory) -> Result<Vec<Estimate>, Error>;
}

/// The refusal of a method that a model lacks.
pub(crate) fn lacks(method: &str, choices: &str) -> Error {
    InvalidParameter::new("method", choices, format_args!("`{method}`")).into()
}
