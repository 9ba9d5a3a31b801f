use qmc_core::Estimate;

use super::lattice::{Lattice, Question};
use super::window::Model;
use crate::{Distribution, Error, Warning};

/// What an [`Aggregation`](crate::Aggregation) found. Lists are in the order in which they were asked for.
#[derive(Debug, Clone)]
pub struct Aggregate {
    mean: f64,
    sd: f64,
    levels: Vec<TailRisk>,
    premiums: Vec<Estimate>,
    probabilities: Vec<Estimate>,
    lattice: Option<Lattice>,
    nothing: f64,
    warnings: Vec<Warning>,
}

/// The two risk measures at one level.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct TailRisk {
    /// The level.
    pub level: f64,
    /// The lower quantile.
    pub value_at_risk: Estimate,
    /// The mean of the quantiles above it, which is ∞ if the mean is.
    pub expected_shortfall: Estimate,
}

/// The amounts `start` + k·`step`, for k below `points`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Grid {
    /// The first amount.
    pub start: f64,
    /// The distance between two.
    pub step: f64,
    /// How many there are.
    pub points: usize,
}

impl Aggregate {
    pub(super) fn new(
        model: &Model<'_>,
        questions: &[Question],
        answers: &[[Estimate; 2]],
        lattice: Option<Lattice>,
        warnings: Vec<Warning>,
    ) -> Self {
        let (mut levels, mut premiums, mut probabilities) = (Vec::new(), Vec::new(), Vec::new());
        for (question, &[first, second]) in questions.iter().zip(answers) {
            match *question {
                Question::Level(level) => {
                    levels.push(TailRisk { level, value_at_risk: first, expected_shortfall: second })
                }
                Question::Premium(_) => premiums.push(first),
                Question::Probability(_) => probabilities.push(first),
            }
        }
        let nothing = model.ln_nothing.exp();
        Self {
            mean: model.mean,
            sd: model.total.variance().sqrt(),
            levels,
            premiums,
            probabilities,
            lattice,
            nothing,
            warnings,
        }
    }

    /// The exact mean, which may be ∞.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The exact standard deviation, which may be ∞.
    pub fn sd(&self) -> f64 {
        self.sd
    }

    /// The value at risk and the expected shortfall at each level.
    pub fn levels(&self) -> &[TailRisk] {
        &self.levels
    }

    /// The stop-loss premium for each retention, which is ∞ if the mean is.
    pub fn premiums(&self) -> &[Estimate] {
        &self.premiums
    }

    /// The probability of at most each amount.
    pub fn probabilities(&self) -> &[Estimate] {
        &self.probabilities
    }

    /// The last lattice for the greatest amounts, or nothing if no figure needed one.
    pub fn grid(&self) -> Option<Grid> {
        let frame = self.lattice.as_ref()?.frame;
        Some(Grid { start: frame.offset * frame.step, step: frame.step, points: frame.points })
    }

    /// The sum as a discrete law on that lattice, for drawing or sampling.
    ///
    /// It is right to about a step, as far as the greatest amount that was asked about. What lies beyond is one atom,
    /// placed to keep the mean if that is finite.
    ///
    /// # Errors
    /// [`Error::Parameter`] if that atom is beyond 1e100.
    pub fn distribution(&self) -> Result<Distribution, Error> {
        let points = [(0.0, self.nothing)].into_iter().chain(self.lattice.iter().flat_map(Lattice::masses));
        let (mut values, mut masses): (Vec<f64>, Vec<f64>) =
            points.map(|(value, mass)| (value, mass.max(0.0))).unzip();
        let (beyond, end) = (1.0 - masses.iter().sum::<f64>(), values[values.len() - 1]);
        let missing = self.mean - values.iter().zip(&masses).map(|(value, mass)| value * mass).sum::<f64>();
        if beyond > 1e-12 {
            values.push(if missing.is_finite() { (missing / beyond).max(end) } else { 2.0 * end });
            masses.push(beyond);
        }
        Distribution::discrete(values, masses)
    }

    /// What a reader of these figures should know.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
