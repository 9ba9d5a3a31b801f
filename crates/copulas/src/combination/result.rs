use qmc_core::Estimate;

use crate::{Error, Warning};

/// What a [`Combination`](crate::Combination) found of a sum.
#[derive(Debug, Clone, PartialEq)]
pub struct Combined {
    pub(super) samples: u64,
    pub(super) value_at_risk: Diversified,
    pub(super) expected_shortfall: Option<Diversified>,
    pub(super) marginals: Vec<Contribution>,
    pub(super) sums: Vec<f64>,
    pub(super) warnings: Vec<Warning>,
}

/// A risk measure of a sum, beside those of its parts.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Diversified {
    pub(super) estimate: Estimate,
    standalone: f64,
}

/// One risk: its exact figures alone, and its part in the sum's.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Contribution {
    /// Its mean, which may be ∞.
    pub mean: f64,
    /// Its own value at risk.
    pub value_at_risk: f64,
    /// Its own expected shortfall, which is ∞ if its mean is.
    pub expected_shortfall: f64,
    /// Its Euler allocation of the sum's expected shortfall, if the sum has one.
    pub allocation: Option<Estimate>,
}

impl Combined {
    /// The number of points, after rounding up.
    pub fn sample_count(&self) -> u64 {
        self.samples
    }

    /// The exact mean of the sum, which may be ∞.
    pub fn mean(&self) -> f64 {
        self.marginals.iter().map(|part| part.mean).sum()
    }

    /// The value at risk of the sum.
    pub fn value_at_risk(&self) -> Diversified {
        self.value_at_risk
    }

    /// The expected shortfall of the sum, unless a mean is infinite.
    pub fn expected_shortfall(&self) -> Option<Diversified> {
        self.expected_shortfall
    }

    /// The figures of each risk, in the order given.
    pub fn marginals(&self) -> &[Contribution] {
        &self.marginals
    }

    /// The simulated sums, which are equally likely but not independent. A comonotone sum has none.
    pub fn sums(&self) -> &[f64] {
        &self.sums
    }

    /// What the reader should know.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The sum whose measures are those of its parts, added up.
    pub(super) fn comonotone(samples: u64, marginals: Vec<Contribution>) -> Self {
        let added = |standalone| Diversified { estimate: Estimate::exact(standalone), standalone };
        let value_at_risk = added(marginals.iter().map(|part| part.value_at_risk).sum());
        let shortfall: Option<f64> = marginals.iter().map(|part| Some(part.allocation?.value)).sum();
        let expected_shortfall = shortfall.map(added);
        Self { samples, value_at_risk, expected_shortfall, marginals, sums: Vec::new(), warnings: Vec::new() }
    }

    pub(super) fn checked(self) -> Result<Self, Error> {
        let is_finite = |figure: Diversified| (figure.diversification() + figure.error()).is_finite();
        if is_finite(self.value_at_risk) && self.expected_shortfall.is_none_or(is_finite) {
            Ok(self)
        } else {
            Err(Error::NotFinite { what: "the tail of the sum".into() })
        }
    }
}

impl Diversified {
    /// The measure of the sum.
    pub fn value(&self) -> f64 {
        self.estimate.value
    }

    /// Its standard error.
    pub fn error(&self) -> f64 {
        self.estimate.error
    }

    /// The two together.
    pub fn estimate(&self) -> Estimate {
        self.estimate
    }

    /// The total of the parts' own exact measures.
    pub fn standalone(&self) -> f64 {
        self.standalone
    }

    /// What holding the risks together saves: the standalone figure less the value. For a value at risk it can be
    /// negative.
    pub fn diversification(&self) -> f64 {
        self.standalone - self.estimate.value
    }
}
