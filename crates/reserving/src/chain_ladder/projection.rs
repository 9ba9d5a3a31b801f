//! The future of a triangle: expected payments, and the variance that each year resolves. [`Fit`](super::Fit)
//! states the formulas.

use super::Average;
use super::steps::Steps;
use crate::{Curve, Triangle};

/// Every step that every origin has still to take.
pub(super) struct Projection<'a> {
    steps: &'a Steps,
    average: Average,
    step_months: usize,
    /// The steps that count: the tail is left out if it does nothing.
    step_count: usize,
    paths: Vec<Path>,
    /// For each origin, the amounts B that its remaining steps start from, at the steps' own indices.
    amounts: Vec<f64>,
}

/// Where an origin stands.
struct Path {
    /// The first step that it has still to take.
    next_step: usize,
    /// The step that starts at the valuation date. It is later than `next_step` if the origin is overdue.
    current_step: usize,
}

impl Path {
    /// How many whole steps pass between the valuation date and the start of `step`. Overdue steps come first.
    fn wait(&self, step: usize) -> usize {
        step.saturating_sub(self.current_step)
    }
}

/// The parts of a prediction's variance.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Variance {
    pub(super) process: f64,
    pub(super) parameter: f64,
    pub(super) first_year: f64,
}

/// The sums over origins and steps.
pub(super) struct Outlook {
    pub(super) payments: Vec<f64>,
    /// V(t − 1) − V(t) for each year.
    pub(super) yearly_variances: Vec<f64>,
    pub(super) origins: Vec<Variance>,
    pub(super) total: Variance,
}

/// One origin's part in one step.
struct Term {
    origin: usize,
    /// The future year in which the step ends, from 0.
    year: usize,
    /// σ²·H²·|B|^(2 − α).
    process: f64,
    /// H·B: how the outcome moves with the step's factor.
    sensitivity: f64,
    /// |B|^α: what the step, once seen, tells of the factor.
    weight: f64,
    /// The sum of `sensitivity` over the younger origins.
    later_sensitivity: f64,
}

impl<'a> Projection<'a> {
    /// Projects each origin from `start(origin)`, which stands in for its latest amount.
    pub(super) fn new(
        triangle: &Triangle,
        steps: &'a Steps,
        average: Average,
        start: impl Fn(usize) -> f64,
    ) -> Self {
        let tail = steps.factors.len() - 1;
        let has_tail = (steps.factors[tail], steps.sigmas[tail], steps.ses[tail]) != (1.0, 0.0, 0.0);
        let step_count = tail + usize::from(has_tail);
        let path = |origin| Path {
            next_step: triangle.latest(origin).0,
            current_step: triangle.current_age_index(origin),
        };
        let paths: Vec<_> = (0..triangle.origins().len()).map(path).collect();
        let mut amounts = vec![0.0; paths.len() * step_count];
        for (origin, path) in paths.iter().enumerate() {
            let mut amount = start(origin);
            for step in path.next_step..step_count {
                amounts[origin * step_count + step] = amount;
                amount *= steps.factors[step];
            }
        }
        Self { steps, average, step_months: triangle.step_months() as usize, step_count, paths, amounts }
    }

    /// Whether the origin has any step to take.
    pub(super) fn is_open(&self, origin: usize) -> bool {
        self.paths[origin].next_step < self.step_count
    }

    /// Adds up payments and variances, in today's money if there is a curve.
    pub(super) fn outlook(&self, curve: Option<&Curve>) -> Outlook {
        let open = self.paths.iter().filter(|path| path.next_step < self.step_count);
        let waits = open.map(|path| path.wait(self.step_count - 1) + 1).max().unwrap_or(0);
        let mid_step = |wait: usize| (wait as f64 + 0.5) * self.step_months as f64 / 12.0;
        let discounts: Vec<f64> =
            (0..waits).map(|wait| curve.map_or(1.0, |curve| curve.discount_factor(mid_step(wait)))).collect();

        let years = (waits * self.step_months).div_ceil(12);
        let mut outlook = Outlook {
            payments: vec![0.0; years],
            yearly_variances: vec![0.0; years],
            origins: vec![Variance::default(); self.paths.len()],
            total: Variance::default(),
        };
        // For each origin, what one more unit before the following step adds through that step and later ones.
        let mut onward = vec![0.0; self.paths.len()];
        let mut terms = Vec::with_capacity(self.paths.len());
        for step in (0..self.step_count).rev() {
            let (factor, sigma) = (self.steps.factors[step], self.steps.sigmas[step]);
            terms.clear();
            for (origin, path) in self.paths.iter().enumerate().filter(|(_, path)| path.next_step <= step) {
                let amount = self.amounts[origin * self.step_count + step];
                let wait = path.wait(step);
                let (year, discount) = (wait * self.step_months / 12, discounts[wait]);
                let unit_value = discount + onward[origin];
                onward[origin] = factor * unit_value - discount;
                outlook.payments[year] += discount * amount * (factor - 1.0);
                terms.push(Term {
                    origin,
                    year,
                    process: (sigma * unit_value).powi(2) * self.average.variance_scale(amount),
                    sensitivity: unit_value * amount,
                    weight: self.average.weight(amount.abs()),
                    later_sensitivity: 0.0,
                });
            }
            outlook.add_step(&mut terms, sigma.powi(2), self.steps.ses[step].powi(2));
        }
        outlook.total.first_year = outlook.yearly_variances.first().copied().unwrap_or(0.0);
        outlook
    }
}

impl Outlook {
    /// Adds the variances of one step, whose terms are in the origins' order and so in the years' order too.
    fn add_step(&mut self, terms: &mut [Term], sigma_squared: f64, factor_variance: f64) {
        let mut sensitivity = 0.0;
        for term in terms.iter_mut().rev() {
            term.later_sensitivity = sensitivity;
            sensitivity += term.sensitivity;
        }
        // The share of the factor's variance that new pairs of this total weight explain.
        let explained = |weight: f64| {
            let news = factor_variance * weight;
            if news == 0.0 { 0.0 } else { news / (sigma_squared + news) }
        };

        let mut parameter_left = factor_variance * sensitivity * sensitivity;
        self.total.parameter += parameter_left;
        let (mut weight, mut explained_in_first_year) = (0.0, 0.0);
        for same_year in terms.chunk_by(|a, b| a.year == b.year) {
            let last = &same_year[same_year.len() - 1];
            let process: f64 = same_year.iter().map(|term| term.process).sum();
            weight += same_year.iter().map(|term| term.weight).sum::<f64>();
            let share = explained(weight);
            let left = factor_variance * (1.0 - share) * last.later_sensitivity.powi(2);
            self.yearly_variances[last.year] += process + (parameter_left - left);
            self.total.process += process;
            parameter_left = left;
            if last.year == 0 {
                explained_in_first_year = share;
            }
        }

        for term in terms {
            let parameter = factor_variance * term.sensitivity.powi(2);
            let origin = &mut self.origins[term.origin];
            origin.process += term.process;
            origin.parameter += parameter;
            origin.first_year +=
                if term.year == 0 { term.process + parameter } else { explained_in_first_year * parameter };
        }
    }
}
