use qmc_core::Estimate;

use crate::{Error, OneYear, Warning};

/// The share of the payments' size within which amounts differ by rounding alone.
const ROUNDING: f64 = 1e-13;

/// What a cash flow is worth today, and what it is expected to be worth in each later year.
#[derive(Debug, Clone, PartialEq)]
pub struct Valuation {
    method: Method,
    pub(crate) periods: Vec<Period>,
    pub(crate) error: f64,
    pub(crate) discounts: Vec<f64>,
    /// The yearly errors σₜ of the Gaussian cash flow that stood in for the true one, if one did.
    pub(crate) stand_in: Option<Vec<f64>>,
    pub(crate) warnings: Vec<Warning>,
}

/// How a [`Valuation`] was found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// By a closed form, which may be that of a limit.
    Formula,
    /// By a recursion under the true law.
    Exact,
    /// By least-squares Monte Carlo.
    Lsm,
}

impl Valuation {
    /// From each year's expected payment and expected step, whose margins add up.
    pub(crate) fn new(method: Method, payments: &[f64], steps: &[OneYear]) -> Self {
        let best_estimates = tail_sums(payments.iter().copied());
        let margins = tail_sums(steps.iter().map(OneYear::margin));
        let period = |year: usize| Period {
            payment: payments[year],
            best_estimate: best_estimates[year],
            margin: margins[year],
            capital: steps[year].capital(),
            default_probability: None,
            return_on_capital: None,
        };
        Self {
            method,
            periods: (0..payments.len()).map(period).collect(),
            error: steps.iter().fold(0.0, |error, step| error + step.error()),
            discounts: Vec::new(),
            stand_in: None,
            warnings: Vec::new(),
        }
    }

    /// The checks that every method ends with.
    pub(crate) fn finish(mut self, discounts: Vec<f64>) -> Result<Self, Error> {
        if !self.periods.iter().all(|period| (period.value() + period.capital + self.error).is_finite()) {
            return Err(Error::Overflow { what: "the value" });
        }
        // Where no assets are required nothing is paid, and the margin cancels the best estimate.
        for period in &mut self.periods {
            if period.value().abs() <= ROUNDING * period.best_estimate.abs() {
                period.margin = -period.best_estimate;
            }
        }
        if self.margin() < -self.rounding() {
            self.warnings.push(Warning::NegativeMargin);
        }
        Ok(Self { discounts, ..self })
    }

    /// The size of the rounding errors in its amounts.
    pub(crate) fn rounding(&self) -> f64 {
        self.periods.iter().map(|period| ROUNDING * period.payment.abs()).sum()
    }

    /// The method that was used.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The expected sum of the discounted payments.
    pub fn best_estimate(&self) -> f64 {
        self.today(Period::best_estimate)
    }

    /// What the capital costs over the whole run-off.
    pub fn margin(&self) -> f64 {
        self.today(Period::margin)
    }

    /// The best estimate plus the margin.
    pub fn value(&self) -> f64 {
        self.today(Period::value)
    }

    /// The absolute error of the value: a standard error if it was simulated, and 0 for a closed form.
    ///
    /// It leaves out the distance of a limit from the true value, and the bias of a regression's basis.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// The value with its error.
    pub fn estimate(&self) -> Estimate {
        Estimate::new(self.value(), self.error)
    }

    /// What the investor puts up for the first year.
    pub fn capital(&self) -> f64 {
        self.today(Period::capital)
    }

    /// The position at the start of each year of the run-off, from today.
    pub fn periods(&self) -> &[Period] {
        &self.periods
    }

    /// The discount factor of the end of each year.
    pub fn discount_factors(&self) -> &[f64] {
        &self.discounts
    }

    /// What a reader of these figures should know.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn today(&self, figure: fn(&Period) -> f64) -> f64 {
        self.periods.first().map_or(0.0, figure)
    }
}

/// The expected position at the start of one year, in today's money. The mean is over all paths, also those on which
/// an earlier investor walked away.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Period {
    payment: f64,
    best_estimate: f64,
    pub(crate) margin: f64,
    capital: f64,
    pub(crate) default_probability: Option<f64>,
    pub(crate) return_on_capital: Option<f64>,
}

impl Period {
    /// This year's payment.
    pub fn payment(&self) -> f64 {
        self.payment
    }

    /// This year's payment and all later ones.
    pub fn best_estimate(&self) -> f64 {
        self.best_estimate
    }

    /// The cost of this year's capital and of all later years'.
    pub fn margin(&self) -> f64 {
        self.margin
    }

    /// The best estimate plus the margin.
    pub fn value(&self) -> f64 {
        self.best_estimate + self.margin
    }

    /// What the investor puts up for this year.
    pub fn capital(&self) -> f64 {
        self.capital
    }

    /// P(Y > R) under the fitted requirement and value, out of sample. Only [`Lsm`](crate::Lsm) has it.
    pub fn default_probability(&self) -> Option<f64> {
        self.default_probability
    }

    /// What the fitted capital earns out of sample, which should be the cost of capital. Only [`Lsm`](crate::Lsm) has
    /// it, and only in a year that needs capital.
    pub fn return_on_capital(&self) -> Option<f64> {
        self.return_on_capital
    }
}

/// At each year, the sum of the terms from that year on.
pub(crate) fn tail_sums(terms: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut sums: Vec<f64> = terms.into_iter().collect();
    for year in (1..sums.len()).rev() {
        sums[year - 1] += sums[year];
    }
    sums
}
