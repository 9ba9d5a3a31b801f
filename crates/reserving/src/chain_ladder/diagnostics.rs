//! Whether a triangle behaves as the chain ladder assumes.

use qmc_core::normal;

use super::Fit;
use super::steps::{self, ROUNDING};
use crate::{Month, Warning};

/// Mack's two tests of the chain ladder's assumptions, and the residuals, from the link ratios that the fit used.
///
/// Both tests compare a statistic with a normal law, which is rough for a small triangle. Passing them does not make
/// the errors trustworthy: see [`Backtest`](crate::Backtest).
///
/// ```
/// use reserving::{ChainLadder, Triangle};
///
/// let rows = [vec![100.0, 160.0, 180.0, 185.0], vec![110.0, 170.0, 195.0], vec![120.0, 200.0], vec![125.0]];
/// let diagnostics = ChainLadder::default().fit(&Triangle::from_rows(rows)?)?.diagnostics();
/// assert!(diagnostics.correlation().is_some_and(|test| test.p_value() > 0.05));
/// # Ok::<(), reserving::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Diagnostics {
    calendar: Option<Test>,
    correlation: Option<Test>,
    residuals: Vec<Residual>,
    warnings: Vec<Warning>,
}

/// A statistic, with its mean and variance if the assumption holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Test {
    statistic: f64,
    mean: f64,
    variance: f64,
}

/// How far one link ratio y/x lies from its factor f.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Residual {
    origin: usize,
    age: u32,
    date: Month,
    value: f64,
}

/// A link ratio, and the index of its origin.
#[derive(Clone, Copy)]
struct Ratio {
    origin: usize,
    value: f64,
}

impl Diagnostics {
    pub(super) fn new(fit: &Fit) -> Self {
        let triangle = fit.triangle();
        let (mut marks, mut residuals) = (Vec::new(), Vec::new());
        let (mut ratios, mut earlier, mut ranks) = (Vec::new(), Vec::new(), Ranks::default());
        let (mut correlations, mut weights) = (0.0, 0.0);
        let selection = steps::Selection::new(fit.method(), triangle);
        let mut pairs = Vec::new();
        for (step, &factor) in fit.factors().iter().enumerate() {
            let date = |origin: usize| triangle.origins()[origin].start().at_age(triangle.age(step + 1));
            let sigma = fit.sigmas().map_or(0.0, |sigmas| sigmas[step]);
            selection.pairs(step, &mut pairs);
            pairs.retain(|pair| pair.from != 0.0);
            ratios.clear();
            ratios.extend(pairs.iter().map(|pair| Ratio { origin: pair.origin, value: pair.to / pair.from }));
            if pairs.len() > 1 && sigma > 0.0 {
                residuals.extend(pairs.iter().map(|pair| Residual {
                    origin: pair.origin,
                    age: triangle.age(step),
                    date: date(pair.origin),
                    value: (pair.to - factor * pair.from)
                        / (sigma * fit.method().average.variance_scale(pair.from).sqrt()),
                }));
            }
            if let Some(median) = ranks.median(&ratios) {
                let unequal = ratios.iter().filter(|ratio| !are_tied(ratio.value, median));
                marks.extend(unequal.map(|ratio| (date(ratio.origin), ratio.value > median)));
            }
            if let Some((correlation, weight)) = ranks.spearman(&earlier, &ratios) {
                (correlations, weights) = (correlations + weight * correlation, weights + weight);
            }
            std::mem::swap(&mut ratios, &mut earlier);
        }
        let calendar = calendar_test(marks);
        let correlation = (weights > 0.0).then(|| Test {
            statistic: correlations / weights,
            mean: 0.0,
            variance: 1.0 / weights,
        });
        let failed = |(test, warning): (Option<Test>, Warning)| (test?.p_value() < 0.05).then_some(warning);
        let tests = [(calendar, Warning::CalendarEffect), (correlation, Warning::Correlation)];
        Self { calendar, correlation, residuals, warnings: tests.into_iter().filter_map(failed).collect() }
    }

    /// The test for calendar effects, such as a change in inflation or in the handling of claims.
    ///
    /// Each link ratio is marked as above or below its step's median. For each date on which n marked steps end, the
    /// lesser of the two counts is compared with min(J, n − J), where J is binomial(n, ½). A sum far below its mean
    /// shows dates on which most ratios lean one way. It is `None` if no date has two marks.
    pub fn calendar(&self) -> Option<Test> {
        self.calendar
    }

    /// The test for correlation between an origin's successive link ratios.
    ///
    /// The statistic is the mean of Spearman's ρ over adjacent steps, weighted by n − 1 for their n common origins,
    /// and has the variance 1/Σ(n − 1). It is `None` if no two steps have ratios that vary.
    pub fn correlation(&self) -> Option<Test> {
        self.correlation
    }

    /// The residuals, step by step, of the steps that have two or more link ratios and a positive σ.
    pub fn residuals(&self) -> &[Residual] {
        &self.residuals
    }

    /// A warning for each test with a p-value below 0.05.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl Test {
    /// The statistic.
    pub fn statistic(&self) -> f64 {
        self.statistic
    }

    /// Its mean, if the assumption holds.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// Its variance, if the assumption holds.
    pub fn variance(&self) -> f64 {
        self.variance
    }

    /// The chance that a normal variable lies as far from that mean, on either side.
    pub fn p_value(&self) -> f64 {
        2.0 * normal::survival((self.statistic - self.mean).abs() / self.variance.sqrt())
    }
}

impl Residual {
    /// The origin's place in the triangle.
    pub fn origin(&self) -> usize {
        self.origin
    }

    /// The age in months at which the step starts.
    pub fn age(&self) -> u32 {
        self.age
    }

    /// The month in which the step ends.
    pub fn date(&self) -> Month {
        self.date
    }

    /// (y − f·x)/(σ·|x|^(1 − α/2)), which should scatter about 0 with a spread near 1.
    pub fn value(&self) -> f64 {
        self.value
    }
}

fn are_tied(a: f64, b: f64) -> bool {
    (a - b).abs() <= ROUNDING * a.abs()
}

/// From the date of each marked ratio, and whether it is above its median.
fn calendar_test(mut marks: Vec<(Month, bool)>) -> Option<Test> {
    marks.sort_unstable();
    let mut test = Test { statistic: 0.0, mean: 0.0, variance: 0.0 };
    for date in marks.chunk_by(|a, b| a.0 == b.0) {
        let (count, below) = (date.len() as f64, date.partition_point(|mark| !mark.1));
        // min(J, n − J) = n/2 − |J − n/2|, and this is the mean of that distance.
        let distance =
            (1..=date.len() / 2).fold(count / 2.0, |product, k| product * (k as f64 - 0.5) / k as f64);
        test.statistic += below.min(date.len() - below) as f64;
        test.mean += count / 2.0 - distance;
        test.variance += count / 4.0 - distance * distance;
    }
    (test.variance > 0.0).then_some(test)
}

/// Room to sort in, kept from step to step.
#[derive(Default)]
struct Ranks {
    sorted: Vec<f64>,
    common: Vec<[f64; 2]>,
}

impl Ranks {
    fn median(&mut self, ratios: &[Ratio]) -> Option<f64> {
        self.sorted.clear();
        self.sorted.extend(ratios.iter().map(|ratio| ratio.value));
        self.sorted.sort_unstable_by(f64::total_cmp);
        Some(self.sorted[ratios.len().checked_sub(1)? / 2].midpoint(self.sorted[ratios.len() / 2]))
    }

    /// Spearman's ρ over the origins that two steps share, and its weight n − 1.
    fn spearman(&mut self, first: &[Ratio], second: &[Ratio]) -> Option<(f64, f64)> {
        let partner = |ratio: &Ratio| {
            let found = second.binary_search_by_key(&ratio.origin, |other| other.origin).ok()?;
            Some([ratio.value, second[found].value])
        };
        self.common.clear();
        self.common.extend(first.iter().filter_map(partner));
        let count = self.common.len() as f64;
        for side in 0..2 {
            // Each value becomes its rank less the mean rank, and ties share theirs.
            self.common.sort_unstable_by(|a, b| a[side].total_cmp(&b[side]));
            let mut before = 0.0;
            for tied in self.common.chunk_by_mut(|a, b| are_tied(a[side], b[side])) {
                let size = tied.len() as f64;
                tied.iter_mut().for_each(|pair| pair[side] = before + (size - count) / 2.0);
                before += size;
            }
        }
        let moment = |i: usize, j: usize| self.common.iter().map(|pair| pair[i] * pair[j]).sum::<f64>();
        let spread = (moment(0, 0) * moment(1, 1)).sqrt();
        (spread > 0.0).then(|| (moment(0, 1) / spread, count - 1.0))
    }
}
