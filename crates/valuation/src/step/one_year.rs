use qmc_core::Estimate;

/// One loss Y, valued over one year by [`CostOfCapital::one_year`](crate::CostOfCapital::one_year).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct OneYear {
    pub(super) mean: f64,
    pub(super) margin: f64,
    pub(super) capital: f64,
    pub(super) error: f64,
}

impl OneYear {
    /// That of a loss of mean 0.
    pub(crate) const fn new(margin: f64, capital: f64) -> Self {
        Self { mean: 0.0, margin, capital, error: 0.0 }
    }

    pub(crate) fn with_error(self, error: f64) -> Self {
        Self { error, ..self }
    }

    /// That of `factor`·Y, for a factor that is not negative.
    pub(crate) fn times(self, factor: f64) -> Self {
        let [mean, margin, capital, error] =
            [self.mean, self.margin, self.capital, self.error].map(|x| factor * x);
        Self { mean, margin, capital, error }
    }

    /// The mean over equally likely states.
    pub(crate) fn mean(steps: &[Self]) -> Self {
        Self::mean_of(steps.iter().map(|&step| (1.0 / steps.len() as f64, step)))
    }

    /// The mean over states that have these probabilities.
    pub(crate) fn mean_of(states: impl IntoIterator<Item = (f64, Self)>) -> Self {
        states.into_iter().fold(Self::new(0.0, 0.0), |sum, (probability, step)| Self {
            mean: sum.mean + probability * step.mean,
            margin: sum.margin + probability * step.margin,
            capital: sum.capital + probability * step.capital,
            error: sum.error + probability * step.error,
        })
    }

    /// The assets R that the regulator demands.
    pub fn requirement(&self) -> f64 {
        self.value() + self.capital
    }

    /// The part C of them that the investor puts up.
    pub fn capital(&self) -> f64 {
        self.capital
    }

    /// The rest, V = R − C.
    pub fn value(&self) -> f64 {
        self.mean + self.margin
    }

    /// V − E Y.
    pub fn margin(&self) -> f64 {
        self.margin
    }

    /// The absolute error of the value, which is 0 for a closed form.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// The value with its error.
    pub fn estimate(&self) -> Estimate {
        Estimate::new(self.value(), self.error)
    }
}
