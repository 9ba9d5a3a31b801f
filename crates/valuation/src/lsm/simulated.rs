//! From what a simulation found to a valuation with its diagnostics.

use qmc_core::Estimate;

use super::GROUPS;
use crate::result::tail_sums;
use crate::step::Terms;
use crate::{Method, OneYear, Valuation, Warning};

/// The share of an amount within which a fitted figure may be off by rounding.
pub(super) const ROUNDING: f64 = 1e-9;

/// The value of a chain's payments today, and the means of each year.
pub(crate) struct Simulated {
    value: Estimate,
    pub(super) capital: Estimate,
    years: Vec<Year>,
    warnings: Vec<Warning>,
}

/// Means over the states of one time.
pub(crate) struct Year {
    pub(crate) value: f64,
    pub(crate) step: OneYear,
    pub(crate) outcomes: Option<Outcomes>,
}

/// How a year ends for the investor, on average.
#[derive(Clone, Copy, Default)]
pub(crate) struct Outcomes {
    default_probability: f64,
    returned: f64,
    /// The size of the assets, by which rounding is judged.
    assets: f64,
}

impl Outcomes {
    pub(crate) fn add(&mut self, probability: f64, requirement: f64, loss: f64, is_limited: bool) {
        let left = requirement - loss;
        if left < -ROUNDING * requirement.abs() {
            self.default_probability += probability;
        }
        self.returned += probability * if is_limited { left.max(0.0) } else { left };
        self.assets += probability * requirement.abs();
    }

    pub(super) fn merge(self, other: Self) -> Self {
        Self {
            default_probability: self.default_probability + other.default_probability,
            returned: self.returned + other.returned,
            assets: self.assets + other.assets,
        }
    }
}

impl Simulated {
    /// From the first year as each group found it.
    pub(crate) fn new(groups: [OneYear; GROUPS], years: Vec<Year>, warnings: Vec<Warning>) -> Self {
        let [value, capital] = [OneYear::value, OneYear::capital]
            .map(|figure| Estimate::of_replicates(&groups.each_ref().map(figure)));
        Self { value, capital, years, warnings }
    }

    /// For a chain that paid the cash flow itself, whose expected payments are known.
    pub(crate) fn against(self, payments: &[f64], terms: &Terms<'_>) -> Valuation {
        let margin = self.value.value - payments.iter().sum::<f64>();
        self.valuation(payments, margin, terms)
    }

    /// For a chain that paid only the changes in the forecast of the total, so that its value is the margin.
    pub(crate) fn on_top_of(self, payments: &[f64], terms: &Terms<'_>) -> Valuation {
        let margin = self.value.value;
        self.valuation(payments, margin, terms)
    }

    /// For a chain whose expected payments are not known. A best estimate is then the value less the yearly margins,
    /// which is far less noisy than a mean of the payments.
    pub(super) fn with_simulated_payments(self, terms: &Terms<'_>) -> Valuation {
        let margins = tail_sums(self.years.iter().map(|year| year.step.margin()));
        let best_estimate = |time: usize| self.years.get(time).map_or(0.0, |year| year.value - margins[time]);
        let payments: Vec<f64> =
            (0..margins.len()).map(|time| best_estimate(time) - best_estimate(time + 1)).collect();
        self.against(&payments, terms)
    }

    fn valuation(self, payments: &[f64], margin: f64, terms: &Terms<'_>) -> Valuation {
        let steps: Vec<OneYear> = self.years.iter().map(|year| year.step).collect();
        let mut valuation = Valuation::new(Method::Lsm, payments, &steps);
        valuation.error = self.value.error;
        if let Some(today) = valuation.periods.first_mut() {
            today.margin = margin;
        }
        for (period, year) in valuation.periods.iter_mut().zip(&self.years) {
            let Some(outcomes) = year.outcomes else { continue };
            let has_capital = period.capital() > ROUNDING * outcomes.assets;
            period.default_probability = Some(outcomes.default_probability);
            period.return_on_capital = has_capital.then(|| outcomes.returned / period.capital() - 1.0);
        }
        valuation.warnings = [self.warnings, warnings(&valuation, terms)].concat();
        valuation
    }
}

/// The worst year of each diagnostic, if it is out of bounds.
fn warnings(valuation: &Valuation, terms: &Terms<'_>) -> Vec<Warning> {
    let (periods, mut warnings) = (valuation.periods().iter().zip(1..), Vec::new());
    if let Some(level) = terms.rule.requirement.quantile_level() {
        let defaults = periods.clone().filter_map(|(period, year)| Some((year, period.default_probability?)));
        let worst = defaults.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|worst| worst.1 > 2.0 * (1.0 - level));
        warnings.extend(worst.map(|(year, probability)| Warning::FrequentDefault { year, probability }));
    }
    // An investor who dislikes risk expects more than the cost of capital.
    if terms.rule.utility.is_none() {
        let miss = |&(year, earned): &(usize, f64)| (earned - terms.rates[year - 1]).abs();
        let returns = periods.filter_map(|(period, year)| Some((year, period.return_on_capital?)));
        let worst = returns.max_by(|a, b| miss(a).total_cmp(&miss(b))).filter(|worst| miss(worst) > 0.02);
        warnings
            .extend(worst.map(|(year, return_on_capital)| Warning::MissedReturn { year, return_on_capital }));
    }
    warnings
}
