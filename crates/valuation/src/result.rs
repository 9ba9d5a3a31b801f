/// What a cash flow is worth today, and what it is expected to be worth in each later year.
#[derive(Debug, Clone, PartialEq)]
pub struct Valuation {
    pub(crate) periods: Vec<Period>,
}

impl Valuation {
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

    /// What the investor puts up for the first year.
    pub fn capital(&self) -> f64 {
        self.today(Period::capital)
    }

    /// The position at the start of each year of the run-off, from today.
    pub fn periods(&self) -> &[Period] {
        &self.periods
    }

    fn today(&self, figure: fn(&Period) -> f64) -> f64 {
        self.periods.first().map_or(0.0, figure)
    }
}

/// The expected position at the start of one year, in today's money.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Period {
    pub(crate) payment: f64,
    pub(crate) best_estimate: f64,
    pub(crate) margin: f64,
    pub(crate) capital: f64,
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
}
