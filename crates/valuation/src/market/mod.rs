//! Market-consistent values of Gaussian cash flows.

mod ellipsoid;
mod hedge;

use std::ops::Range;

use ndarray::{Array1, Array2, ArrayRef1, s};
use qmc_core::check::InvalidParameter;
use qmc_core::normal;

pub use hedge::Hedge;

use crate::cash_flow::Sealed;
use crate::models::{Factor, length};
use crate::{CostOfCapital, Error, Gaussian, Method, Step, Valuation, yearly};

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
/// let priced = Market::new([1.0, 0.25]).with_assets([[2]]).value(&CostOfCapital::default(), &cash_flow)?;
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
    /// they become known. Rows count from 1, so after T payments the first extra row is T + 1.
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
    /// [`Error::Parameter`] for a cash flow without a covariance, a list of the wrong length, a row that is no extra
    /// one, or a shift outside the covariance's column space, which would be an arbitrage. [`Error::NoMinimum`] for a
    /// [`Hedge::Capital`] that has none, and [`Error::Overflow`].
    pub fn value(&self, terms: &CostOfCapital, cash_flow: &Gaussian) -> Result<MarketValue, Error> {
        let terms = terms.over(cash_flow.term())?;
        let no_covariance =
            || InvalidParameter::new("cash_flow", "one with a covariance", "one of yearly errors");
        let factor = cash_flow.factor().ok_or_else(no_covariance)?;
        let (years, discounts) = (cash_flow.term(), &terms.discounts);
        let assets = self.checked_assets(factor, years)?;
        let mut book = Book {
            shocks: factor.shocks(),
            liability: factor.total(0..years, discounts),
            assets: Array2::zeros((factor.row(0).len(), assets.len())),
            prices: factor.prices(&one_each(
                "shift",
                &self.shift,
                factor.variables(),
                "row of the `covariance`",
            )?)?,
            requirement: terms.rule.standard_normal()?.requirement.value,
            is_limited: terms.rule.is_limited,
        };
        for (mut column, rows) in book.assets.columns_mut().into_iter().zip(&assets) {
            column.assign(&factor.total(rows.iter().copied(), discounts));
        }
        let weights = match &self.holding {
            Holding::Best(hedge) => hedge.weights(&book, factor, &assets, discounts)?,
            Holding::Given(weights) => one_each("weights", weights, assets.len(), "asset")?.into(),
        };

        let (residual, payments) = (book.residual(&weights), cash_flow.payments(discounts));
        let (mut steps, mut expected, mut default_option) = (Vec::new(), 0.0, 0.0);
        for (time, payment) in payments.iter().enumerate() {
            let (year, premium) = (book.year(&residual, time), discounts[time] * self.shift[time]);
            steps.push(Step::new(premium - year.option, year.capital));
            expected += payment + premium;
            default_option += year.option;
        }
        let valuation = Valuation::new(Method::Formula, &payments, &steps).finish(terms.discounts)?;
        Ok(MarketValue { valuation, weights: weights.to_vec(), expected, default_option })
    }

    /// The rows of each asset, from 0.
    fn checked_assets(&self, factor: &Factor, years: usize) -> Result<Vec<Vec<usize>>, InvalidParameter> {
        let refusal = |requirement: &str, found: String| InvalidParameter::new("assets", requirement, found);
        if self.assets.len() > 64 {
            return Err(refusal("a list of at most 64", format!("{} long", self.assets.len())));
        }
        let extra = match factor.variables() {
            rows if rows == years => "lists of extra rows of the `covariance`, which has none".to_owned(),
            rows => format!("lists of extra rows of the `covariance`, which are {} to {rows}", years + 1),
        };
        let checked = |rows: &Vec<usize>| {
            let mut sorted = rows.clone();
            sorted.sort_unstable();
            if let Some(row) = rows.iter().find(|&&row| row <= years || row > factor.variables()) {
                Err(refusal(&extra, format!("one with row {row}")))
            } else if rows.is_empty() || sorted.windows(2).any(|pair| pair[0] == pair[1]) {
                Err(refusal(
                    "lists of one or more different rows",
                    "one with an empty list or a repeated row".to_owned(),
                ))
            } else {
                Ok(rows.iter().map(|row| row - 1).collect())
            }
        };
        self.assets.iter().map(checked).collect()
    }
}

fn one_each(name: &'static str, list: &[f64], count: usize, of: &str) -> Result<Vec<f64>, InvalidParameter> {
    if list.len() != count {
        let requirement = format_args!("a list of {count}: one for each {of}");
        return Err(InvalidParameter::new(name, requirement, format_args!("{} long", list.len())));
    }
    list.iter().map(|&number| yearly::amount(name, number)).collect()
}

/// The liability and the assets, each as what every shock adds to its discounted total.
struct Book<'a> {
    /// The shocks of each year.
    shocks: &'a [Range<usize>],
    liability: Array1<f64>,
    /// A column for each asset.
    assets: Array2<f64>,
    /// The mean of each shock under Q.
    prices: Array1<f64>,
    /// That of a standard normal loss.
    requirement: f64,
    is_limited: bool,
}

/// One year of a residual.
struct Year {
    capital: f64,
    option: f64,
    /// The capital's derivatives: by μ, and by σ over σ. At the kink σ = 0 they give a subgradient.
    by_drift: f64,
    by_error: f64,
}

impl Book<'_> {
    fn residual(&self, weights: &Array1<f64>) -> Array1<f64> {
        &self.liability - self.assets.dot(weights)
    }

    fn year(&self, residual: &ArrayRef1<f64>, time: usize) -> Year {
        let shocks = s![self.shocks[time].clone()];
        let (error, drift) =
            (length(residual.slice(shocks)), residual.slice(shocks).dot(&self.prices.slice(shocks)));
        if error == 0.0 {
            let by_drift = if self.is_limited { 0.0 } else { -1.0 };
            return Year { capital: 0.0, option: 0.0, by_drift, by_error: 0.0 };
        }
        let buffer = self.requirement - drift / error;
        if !self.is_limited {
            return Year {
                capital: error * buffer,
                option: 0.0,
                by_drift: -1.0,
                by_error: self.requirement / error,
            };
        }
        Year {
            capital: error * normal::stop_loss(-buffer),
            option: error * normal::stop_loss(buffer),
            by_drift: -normal::cdf(buffer),
            by_error: (self.requirement * normal::cdf(buffer) + normal::density(buffer)) / error,
        }
    }
}

/// What a [`Market`] makes of a cash flow.
#[derive(Debug, Clone, PartialEq)]
pub struct MarketValue {
    valuation: Valuation,
    weights: Vec<f64>,
    expected: f64,
    default_option: f64,
}

impl MarketValue {
    /// The price of the portfolio plus the value of the residual, and the residual's capital. Best estimates are means
    /// under the real measure, and later values under Q.
    pub fn valuation(&self) -> &Valuation {
        &self.valuation
    }

    /// How much of each asset is held.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// E_Q ΣX, which the value never exceeds.
    pub fn expected(&self) -> f64 {
        self.expected
    }

    /// What the investor's right to walk away is worth.
    pub fn default_option(&self) -> f64 {
        self.default_option
    }

    /// The greatest capital of any year.
    pub fn max_capital(&self) -> f64 {
        self.valuation.periods().iter().map(|period| period.capital()).fold(f64::NEG_INFINITY, f64::max)
    }
}
