//! Market-consistent values of Gaussian cash flows.

mod book;
mod ellipsoid;
mod hedge;
mod result;

use qmc_core::check::{self, InvalidParameter};

use book::Book;
pub use hedge::Hedge;
pub use result::MarketValue;

use crate::cash_flow::Sealed;
use crate::models::Factor;
use crate::{CostOfCapital, Error, Gaussian, Method, OneYear, Valuation, checks};

/// Market prices, and the assets with which a [`Gaussian`] cash flow is replicated.
///
/// The investor prices by a measure Q that shifts the means, so the capital is C = E_Q max(R − Y, 0). The regulator
/// still sets R under the real measure. The cost of capital and any utility play no part: the price of risk lies wholly
/// in the shift.
///
/// The insurer buys a static portfolio of the assets, and bonds, and holds capital against the residual. Let σₜ be the
/// residual's yearly error, μₜ the Q-mean of that year's change in its forecast, and r the requirement of a standard
/// normal loss. With g(x) = x·Φ(x) + Φ′(x),
///
/// ```text
/// Cₜ₋₁ = σₜ·g(r − μₜ/σₜ)        value = E_Q ΣX − Σ σₜ·g(μₜ/σₜ − r)
/// ```
///
/// The last sum is the investor's option to default. With unlimited liability there is none, and Cₜ₋₁ = r·σₜ − μₜ.
///
/// ```
/// use valuation::{CostOfCapital, Gaussian, Market};
///
/// // One payment, and an asset that explains 64% of its variance.
/// let cash_flow = Gaussian::new([100.0], &ndarray::array![[25.0, 4.0], [4.0, 1.0]], [1])?;
/// let priced = Market::new([1.0, 0.25]).with_assets([[1]]).value(&CostOfCapital::default(), &cash_flow)?;
/// assert!((priced.weights()[0] - 4.0).abs() < 1e-12 && (priced.valuation().value() - 100.995).abs() < 1e-3);
/// # Ok::<(), valuation::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Market {
    shift: Vec<f64>,
    assets: Vec<Vec<usize>>,
    holding: Holding,
}

#[derive(Debug, Clone, PartialEq)]
enum Holding {
    Best(Hedge),
    Given(Vec<f64>),
}

impl Market {
    /// From the mean under Q less the real mean, for each row of the covariance. It is checked against the cash flow.
    pub fn new(shift: impl AsRef<[f64]>) -> Self {
        Self { shift: shift.as_ref().to_vec(), assets: Vec::new(), holding: Holding::Best(Hedge::default()) }
    }

    /// Up to 64 assets, none unless set. Each lists the extra rows of the covariance that it pays, in the years in which
    /// they become known. Rows count from 0, so after T payments the first extra row is T.
    #[must_use]
    pub fn with_assets(self, assets: impl IntoIterator<Item = impl AsRef<[usize]>>) -> Self {
        Self { assets: assets.into_iter().map(|rows| rows.as_ref().to_vec()).collect(), ..self }
    }

    /// How the portfolio is chosen: [`Hedge::TerminalValue`] unless set.
    #[must_use]
    pub fn with_hedge(self, hedge: Hedge) -> Self {
        Self { holding: Holding::Best(hedge), ..self }
    }

    /// Holds so much of each asset, in place of a [`Hedge`].
    #[must_use]
    pub fn with_weights(self, weights: impl AsRef<[f64]>) -> Self {
        Self { holding: Holding::Given(weights.as_ref().to_vec()), ..self }
    }

    /// Values a cash flow under the requirement, the liability and the interest of these terms.
    ///
    /// # Errors
    /// [`Error::Parameter`] for an option of the terms out of its range, a cash flow without a covariance, a list of the
    /// wrong length, over 64 assets, a row that is repeated or no extra one, or a shift outside the covariance's column
    /// space, which would be an arbitrage. [`Error::NoMinimum`] for a [`Hedge::Capital`] that has none,
    /// [`Error::TooLarge`] for a [`Hedge::CashFlow`] whose regression has over 2²⁶ numbers, [`Error::NotFinite`] or
    /// [`Error::Numerical`] if a spectral measure or a regression fails, and [`Error::Overflow`].
    pub fn value(&self, terms: &CostOfCapital, cash_flow: &Gaussian) -> Result<MarketValue, Error> {
        let terms = terms.over(cash_flow.term())?;
        let no_covariance =
            || InvalidParameter::new("cash_flow", "one with a covariance", "one of yearly errors");
        let factor = cash_flow.factor().ok_or_else(no_covariance)?;
        let (years, discounts) = (cash_flow.term(), &terms.discounts);
        self.check_assets(factor, years)?;
        let prices = factor.prices(amounts("shift", &self.shift, factor.variables())?)?;
        let book = Book::new(factor, &self.assets, prices, &terms)?;
        let weights = match &self.holding {
            Holding::Best(hedge) => hedge.weights(&book, factor, &self.assets, discounts)?,
            Holding::Given(weights) => amounts("weights", weights, self.assets.len())?.to_vec().into(),
        };

        let (residual, payments) = (book.residual(&weights), cash_flow.payments(discounts));
        let (mut steps, mut expected, mut default_option) = (Vec::new(), 0.0, 0.0);
        for (time, payment) in payments.iter().enumerate() {
            let (year, premium) = (book.year(&residual, time), discounts[time] * self.shift[time]);
            steps.push(OneYear::new(premium - year.option, year.capital));
            expected += payment + premium;
            default_option += year.option;
        }
        let valuation = Valuation::new(Method::Formula, &payments, &steps).finish(terms.discounts)?;
        Ok(MarketValue { valuation, weights: weights.to_vec(), expected, default_option })
    }

    /// The refusals name no row by its number, since a model file counts them from 1.
    fn check_assets(&self, factor: &Factor, years: usize) -> Result<(), InvalidParameter> {
        let refusal =
            |requirement: &str, found: &str| Err(InvalidParameter::new("assets", requirement, found));
        if self.assets.len() > 64 {
            return refusal("a list of at most 64", &format!("{} long", self.assets.len()));
        }
        let extra = match factor.variables() - years {
            0 => "lists of extra rows of the `covariance`, which has none".to_owned(),
            rows => format!(
                "lists of extra rows of the `covariance`, which has {rows} after the payments' {years}"
            ),
        };
        for rows in &self.assets {
            let mut sorted = rows.clone();
            sorted.sort_unstable();
            if rows.iter().any(|&row| row < years) {
                return refusal(&extra, "one with a payment's row");
            } else if rows.iter().any(|&row| row >= factor.variables()) {
                return refusal(&extra, "one with a row beyond the last");
            } else if rows.is_empty() || sorted.windows(2).any(|pair| pair[0] == pair[1]) {
                return refusal(
                    "lists of one or more different rows",
                    "one with an empty list or a repeated row",
                );
            }
        }
        Ok(())
    }
}

/// Passes a list of so many amounts.
fn amounts<'a>(name: &'static str, list: &'a [f64], count: usize) -> Result<&'a [f64], InvalidParameter> {
    check::length(name, list.len(), count)?;
    list.iter().try_for_each(|&number| checks::amount(name, number).map(drop))?;
    Ok(list)
}
