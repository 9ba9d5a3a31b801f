//! The dividend problems that have a formula: the barrier, the bounded rate, and distress.

mod distress;
mod exponents;

use distress::Distressed;
pub(crate) use exponents::Exponents;

use super::{DividendModel, DividendPolicy, PayRegion, Payment, Problem};
use crate::Error;

/// The solution of a model with no feature but tax and either a bounded rate or distress.
#[derive(Debug, Clone)]
pub(super) struct ClosedForm {
    after_tax: f64,
    form: Form,
}

#[derive(Debug, Clone)]
enum Form {
    Barrier(Exponents),
    BoundedRate(BoundedRate),
    Distress(Distressed),
}

impl ClosedForm {
    /// Nothing if the model has no closed form.
    pub(super) fn of(model: &DividendModel) -> Result<Option<Self>, Error> {
        let needs_grid = model.problem != Problem::Dividends
            || model.interest > 0.0
            || model.fixed_cost > 0.0
            || model.has_reinsurance
            || model.jumps.is_some()
            || model.stochastic_volatility.is_some();
        if needs_grid {
            return Ok(None);
        }
        let form = match (model.max_rate, model.distress) {
            (Some(_), Some(_)) => return Ok(None),
            (Some(max_rate), None) => Form::BoundedRate(BoundedRate::new(model, max_rate)),
            (None, Some(distress)) if model.drift > 0.0 => Form::Distress(Distressed::new(model, distress)?),
            (None, _) => Form::Barrier(Exponents::new(model.drift, model.volatility, model.discount)),
        };
        Ok(Some(Self { after_tax: model.after_tax(), form }))
    }

    pub(super) fn value(&self, surplus: f64) -> f64 {
        self.after_tax
            * match &self.form {
                Form::Barrier(exponents) => exponents.barrier_value(exponents.best_barrier(), surplus),
                Form::BoundedRate(bounded) => bounded.value(surplus),
                Form::Distress(distressed) => distressed.value(surplus),
            }
    }

    pub(super) fn policy(&self) -> DividendPolicy {
        let from = |start, payment| vec![PayRegion { start, end: f64::INFINITY, payment }];
        let regions = match &self.form {
            Form::Barrier(exponents) => from(exponents.best_barrier(), Payment::Excess),
            Form::BoundedRate(bounded) => from(bounded.threshold, Payment::AtRate(bounded.max_rate)),
            Form::Distress(distressed) => distressed.regions(),
        };
        DividendPolicy { regions, ..DividendPolicy::default() }
    }

    pub(super) fn distress_thresholds(&self) -> Option<[f64; 2]> {
        if let Form::Distress(distressed) = &self.form { Some(distressed.thresholds) } else { None }
    }
}

/// Paying at the full rate M above a threshold, and nothing below it.
#[derive(Debug, Clone)]
struct BoundedRate {
    waiting: Exponents,
    max_rate: f64,
    threshold: f64,
    at_threshold: f64,
    /// The value M/c of paying for ever.
    limit: f64,
    /// The negative exponent with which the value nears that limit.
    approach: f64,
}

impl BoundedRate {
    fn new(model: &DividendModel, max_rate: f64) -> Self {
        let DividendModel { drift, volatility, discount, .. } = *model;
        let waiting = Exponents::new(drift, volatility, discount);
        let approach = Exponents::new(drift - max_rate, volatility, discount).falling;
        let (limit, half_variance) = (max_rate / discount, 0.5 * volatility * volatility);
        // H = M/c + 1/e is the value where the slope is 1. Each of its two forms cancels where the other does not.
        let height = if max_rate > drift {
            (drift + half_variance * approach) / discount
        } else {
            limit + approach.recip()
        };
        let at_threshold = height.max(0.0);
        let shortfall = half_variance * waiting.rising * (waiting.rising - approach) / discount; // 1 − H·g₁
        let threshold = (at_threshold * waiting.spread() / shortfall).ln_1p() / waiting.spread();
        Self { waiting, max_rate, threshold, at_threshold, limit, approach }
    }

    fn value(&self, surplus: f64) -> f64 {
        if surplus < self.threshold {
            return self.waiting.barrier_value(self.threshold, surplus);
        }
        let gained = -(self.approach * (surplus - self.threshold)).exp_m1();
        self.at_threshold + (self.limit - self.at_threshold) * gained
    }
}
