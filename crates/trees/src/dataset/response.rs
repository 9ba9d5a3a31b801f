//! The targets and weights that a tree is fitted to, and their checks.

use rayon::prelude::*;

use crate::features::{INFINITE, View};
use crate::{Error, Features, Loss, Warning};

/// Within these sizes no sum of squared residuals can overflow, and none underflows for want of scale.
const TARGETS: (f64, f64) = (1e-100, 1e100);
const WEIGHTS: (f64, f64) = (1e-40, 1e40);

/// What a tree is fitted to. Boosting and black boxes pair the same features with other responses.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Response<'a> {
    pub(crate) loss: Loss,
    pub(crate) name: &'a str,
    pub(crate) targets: View<'a>,
    pub(crate) weight_name: Option<&'a str>,
    pub(crate) weights: Option<View<'a>>,
}

impl<'a> Response<'a> {
    /// Rows of weight 1 under the squared loss.
    pub(crate) fn amounts(name: &'a str, targets: View<'a>) -> Self {
        Self { loss: Loss::Squared, name, targets, weight_name: None, weights: None }
    }

    #[inline]
    pub(crate) fn weight(&self, row: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[row])
    }

    /// The rows of positive weight.
    pub(crate) fn used_rows(&self) -> impl Iterator<Item = usize> {
        (0..self.targets.len()).filter(|&row| self.weight(row) > 0.0)
    }

    pub(crate) fn zero_weights(&self) -> Option<Warning> {
        let rows = self.weights?.iter().filter(|&&weight| weight == 0.0).count();
        (rows > 0).then_some(Warning::ZeroWeights { rows })
    }

    /// Checks that each row can be scored.
    pub(crate) fn check_rows(&self, features: &Features<'_>) -> Result<(), Error> {
        features.check_length(self.name, self.targets.len())?;
        if let (Some(name), Some(weights)) = (self.weight_name, self.weights) {
            features.check_length(name, weights.len())?;
        }
        match (0..self.targets.len()).into_par_iter().find_first(|&row| self.fault(row).is_some()) {
            Some(row) => self.fault(row).map_or(Ok(()), |(column, problem)| {
                Err(Error::Value { column: column.to_owned(), row, problem: problem.into() })
            }),
            None => self.used_rows().next().map(drop).ok_or(Error::NoRows),
        }
    }

    /// Checks that a tree can be fitted.
    pub(crate) fn check(&self, features: &Features<'_>) -> Result<(), Error> {
        if features.columns.is_empty() {
            return Err(Error::NoFeatures);
        }
        features.check()?;
        self.check_rows(features)?;
        let mut names = [Some(self.name), self.weight_name].into_iter().flatten();
        if let Some(name) = names.find(|name| features.find(name).is_some()) {
            return Err(Error::column(name, "is the target or the weight, so it cannot be a feature"));
        }
        let sizes = || self.used_rows().map(|row| self.targets[row].abs());
        if sizes().any(|size| size >= TARGETS.0) {
            Ok(())
        } else if sizes().any(|size| size > 0.0) {
            Err(Error::column(self.name, "has no value of a size above 1e-100; choose a smaller unit"))
        } else if self.loss == Loss::Poisson {
            Err(Error::column(self.name, "holds counts that are all 0, so there is no rate to fit"))
        } else {
            Ok(())
        }
    }

    /// The column that is at fault in this row, and how.
    #[inline]
    fn fault(&self, row: usize) -> Option<(&str, &'static str)> {
        const MISSING: &str = "is a missing value; fill it in or remove the row";
        let (target, weight) = (self.targets[row], self.weight(row));
        let of_weight = match weight {
            0.0 => None,
            _ if (WEIGHTS.0..=WEIGHTS.1).contains(&weight) => None,
            _ if weight.is_nan() => Some(MISSING),
            _ if weight.is_infinite() => Some(INFINITE),
            ..0.0 => Some("is a negative weight; correct it or remove the row"),
            _ => Some("is beyond the limits of 1e-40 to 1e40 for a weight; choose another unit"),
        };
        let of_target = match target {
            ..0.0 if self.loss == Loss::Poisson => Some("is a negative count; correct it or remove the row"),
            _ if self.loss == Loss::Poisson && 0.0 < target && target < TARGETS.0 => {
                Some("is below the limit of 1e-100 for a count above 0; round it")
            }
            _ if target.abs() <= TARGETS.1 => None,
            _ if target.is_nan() => (weight > 0.0).then_some(MISSING),
            _ if target.is_infinite() => Some(INFINITE),
            _ => Some("is beyond the limit of 1e100 for a target; choose a larger unit"),
        };
        self.weight_name.zip(of_weight).or(Some(self.name).zip(of_target))
    }
}
