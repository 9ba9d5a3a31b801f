use qmc_core::{Estimate, check};

use super::DividendPolicy;
use super::closed_form::ClosedForm;
use super::grid::Surfaces;
use crate::{Error, Warning};

/// The best policy of a [`DividendModel`](crate::DividendModel), and its value.
#[derive(Debug, Clone)]
pub struct DividendSolution {
    pub(super) policy: DividendPolicy,
    value: Value,
    pub(super) surpluses: Vec<f64>,
    pub(super) values: Vec<Estimate>,
    pub(super) simulated: Option<Vec<Estimate>>,
    pub(super) warnings: Vec<Warning>,
}

/// The value as a function of the surplus.
#[derive(Debug, Clone)]
pub(super) enum Value {
    Exact(ClosedForm),
    OnGrids(Surfaces),
}

impl DividendSolution {
    pub(super) fn new(policy: DividendPolicy, value: Value) -> Self {
        Self {
            policy,
            value,
            surpluses: Vec::new(),
            values: Vec::new(),
            simulated: None,
            warnings: Vec::new(),
        }
    }

    /// With the values at these surpluses.
    pub(super) fn at(self, surpluses: &[f64]) -> Result<Self, Error> {
        let values = surpluses.iter().map(|&surplus| self.value(surplus)).collect::<Result<_, _>>()?;
        Ok(Self { surpluses: surpluses.to_vec(), values, ..self })
    }

    /// The best policy.
    pub fn policy(&self) -> &DividendPolicy {
        &self.policy
    }

    /// The initial surpluses that were asked for, or chosen.
    pub fn surpluses(&self) -> &[f64] {
        &self.surpluses
    }

    /// The value at each, with its error, which is 0 for a closed form.
    pub fn values(&self) -> &[Estimate] {
        &self.values
    }

    /// What the policy brought from each in a [replay](crate::DividendSolver::with_replay), with the standard error.
    pub fn simulated(&self) -> Option<&[Estimate]> {
        self.simulated.as_deref()
    }

    /// The value at any surplus. It comes with its own error, which the tolerance does not bind.
    ///
    /// # Errors
    /// [`Error::Parameter`] for a surplus that is negative or not finite. A model that
    /// [pays at a rate](crate::DividendModel::pays_at_a_rate) is solved only as far as it was asked, and at least as far
    /// as [`solve_evenly`](crate::DividendSolver::solve_evenly) reports; a surplus beyond that may be refused too.
    pub fn value(&self, surplus: f64) -> Result<Estimate, Error> {
        self.read(surplus, None)
    }

    /// The value at any surplus, if today's volatility were another.
    ///
    /// The tolerance binds at today's volatility alone. The error here compares the grids, which all end at the same
    /// two volatilities, so it leaves out the effect of those ends and is too small near them. For a figure at a rare
    /// volatility, solve the model that starts there.
    ///
    /// # Errors
    /// As [`value`](Self::value), and [`Error::Parameter`] for a model without stochastic volatility, or a volatility
    /// outside the range of the policy's [cases](DividendPolicy::volatility_cases).
    pub fn value_at_volatility(&self, surplus: f64, volatility: f64) -> Result<Estimate, Error> {
        let cases = &self.policy.by_volatility;
        let (Some(lowest), Some(highest)) = (cases.first(), cases.last()) else {
            return Err(
                check::InvalidParameter::new("volatility", "stochastic in the model", "constant").into()
            );
        };
        self.read(surplus, Some(check::within("volatility", volatility, lowest.0, highest.0)?))
    }

    /// The distress levels between which there are two paying regions, where the closed form applies.
    ///
    /// With a level below the first, the firm always tries to climb out of distress. Above the second, it never does.
    pub fn distress_thresholds(&self) -> Option<[f64; 2]> {
        if let Value::Exact(form) = &self.value { form.distress_thresholds() } else { None }
    }

    /// Whether the solution is a closed form, and not from a grid.
    pub fn is_exact(&self) -> bool {
        matches!(self.value, Value::Exact(_))
    }

    /// What a reader of these results should know.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn read(&self, surplus: f64, volatility: Option<f64>) -> Result<Estimate, Error> {
        check::at_least("surplus", surplus, 0.0)?;
        let found = match &self.value {
            Value::Exact(form) => Estimate::exact(form.value(surplus)),
            Value::OnGrids(surfaces) => surfaces.estimate(surplus, volatility)?,
        };
        (found.value + found.error)
            .is_finite()
            .then_some(found)
            .ok_or_else(|| Error::NotFinite { what: "the value".into() })
    }
}
