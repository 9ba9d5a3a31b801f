//! A sum or product of trees.

use crate::tree::Unlisted;
use crate::{Dataset, Error, Features, Loss, Predictions, Score, Tree, Warning};

/// The trees that [`Boosting`](crate::Boosting) has fitted.
///
/// A row's prediction is `start` + `rate`·Σ T, or for Poisson's loss `start`·Π T^`rate`, over its values T in the trees.
///
/// # Limits
/// Predictions are flat beyond the range of the training rows. For Poisson's loss they need not add up to the observed
/// count, as those of one tree do. The p-values in a tree are those of what the earlier trees left, not of the target.
/// An ensemble has no saved form.
#[derive(Debug, Clone, PartialEq)]
pub struct Ensemble {
    pub(crate) loss: Loss,
    pub(crate) start: f64,
    pub(crate) rate: f64,
    pub(crate) trees: Vec<Tree>,
    pub(crate) warnings: Vec<Warning>,
}

impl Ensemble {
    /// The prediction before any tree.
    pub fn start(&self) -> f64 {
        self.start
    }

    /// The share of each tree that counts.
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// The trees, in order. Their values are amounts to add or, for Poisson's loss, factors to multiply by.
    pub fn trees(&self) -> &[Tree] {
        &self.trees
    }

    /// What was left out, and where the tests may not hold.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The value of each row.
    ///
    /// # Errors
    /// As for [`Tree::predict`].
    pub fn predict(&self, features: &Features<'_>) -> Result<Predictions, Error> {
        features.check()?;
        let (mut values, mut unlisted) = (vec![self.start; features.row_count()], Unlisted::default());
        self.trees.iter().try_for_each(|tree| self.apply(tree, features, &mut values, &mut unlisted))?;
        Ok(Predictions { values, leaves: None, warnings: unlisted.warnings() })
    }

    /// The error on other rows.
    ///
    /// # Errors
    /// As for [`Tree::score`].
    pub fn score(&self, data: &Dataset<'_>) -> Result<Score, Error> {
        self.predict(data.features())?.score(data, self.loss)
    }

    /// Takes the values of the rows one tree further.
    pub(crate) fn apply(
        &self,
        tree: &Tree,
        features: &Features<'_>,
        values: &mut [f64],
        unlisted: &mut Unlisted,
    ) -> Result<(), Error> {
        let rows = values.iter_mut().zip(tree.route(features, unlisted)?);
        let nodes = tree.nodes();
        match self.loss {
            Loss::Squared => rows.for_each(|(value, leaf)| *value += self.rate * nodes[leaf].value()),
            Loss::Poisson => {
                let factors: Vec<_> = nodes.iter().map(|node| node.value().powf(self.rate)).collect();
                rows.for_each(|(value, leaf)| *value *= factors[leaf]);
            }
        }
        Ok(())
    }
}
