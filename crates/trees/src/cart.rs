//! The method and its options.

use ndarray::{CowArray, Ix1};
use qmc_core::{Progress, check};

use crate::dataset::Response;
use crate::{Dataset, Error, Features, Fit, diagnostics, grow};

/// Grows a regression tree by exact greedy splits, and prunes it where the p-values of its splits add up.
///
/// # Growing
/// A split's *gain* G is the fall in deviance (see [`Loss`](crate::Loss)). A numeric feature is cut midway between two
/// neighbouring values, with missing values on either side, or its numbers are parted from its missing values. A
/// factor's levels, with missing as one more, are sorted by their values and cut between neighbours. Each side needs
/// `min_leaf` rows and, for Poisson's loss, a count above 0.
///
/// # Testing
/// The statistic of a split is u = G/φ, with the node's dispersion φ. Its *tail* q is the chance that noise gives the
/// feature's best split so large a statistic. For a node of n rows and a feature with K allowed splits, where c is
/// P(χ²₁ > u) and pₙ is [`ChangePoint::tail`](crate::ChangePoint::tail):
///
/// | Feature | q |
/// |---|---|
/// | numeric, n < 20 | K·c |
/// | numeric with missing values | min(2·pₙ(u), K·c) |
/// | numeric with a repeated value | min(pₙ(u), K·c) |
/// | numeric otherwise | pₙ(u) |
/// | factor with k ≤ 50 levels | min(P(χ²ₖ₋₁ > u), (2ᵏ⁻¹ − 1)·c) |
/// | factor with more | P(χ²ₖ₋₁ > u) |
///
/// The p-value is min(1, d·q), where d features have an allowed split. Numeric features compete by gain. Their winner
/// and the factors compete by q, which takes away the advantage of many levels, and when pruning a factor enters only
/// with a p-value within the tolerance. Numbers that agree to nine digits tie, and then the first column wins.
///
/// # Pruning
/// Undoing the weakest branch again and again, by mean gain, gives the cost-complexity path of nested trees. The
/// result is the last of them, counted from the root, before the sum of the p-values exceeds the tolerance.
///
/// # Assumptions and limits
/// The tests are approximate, and assume independent rows with light tails and one variance on both sides; a
/// [`Warning`](crate::Warning) tells where the data speak against that. Below the root they ignore how the node came
/// about, so their sum is a penalty and not the p-value of the tree. On a strong smooth signal the tree stops sooner
/// than cross-validation would have it, and predicts worse.
///
/// The method for continuous features is that of Engler (2026), *Large exposure asymptotics in insurance valuation and
/// reserving, tree regularisation and stochastic control*, doctoral thesis, Stockholm University, chapter 4.
#[derive(Debug, Clone)]
pub struct Cart {
    pub(crate) tolerance: f64,
    pub(crate) max_depth: usize,
    pub(crate) min_leaf: usize,
    pub(crate) pruning: Pruning,
    pub(crate) dispersion: Option<f64>,
    pub(crate) progress: Progress,
}

/// How much of the grown tree is kept.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pruning {
    /// As much as the tolerance on the sum of p-values allows.
    #[default]
    PValues,
    /// All of it.
    None,
}

impl Default for Cart {
    fn default() -> Self {
        Self {
            tolerance: 0.05,
            max_depth: 30,
            min_leaf: 20,
            pruning: Pruning::default(),
            dispersion: None,
            progress: Progress::default(),
        }
    }
}

impl Cart {
    /// The most that the p-values may sum to, above 0 and below 1. The default is 0.05.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The most splits between the root and a leaf. The default is 30.
    #[must_use]
    pub fn with_max_depth(self, max_depth: usize) -> Self {
        Self { max_depth, ..self }
    }

    /// The fewest rows in a leaf, whatever their weight. It is at least 1, and 20 by default.
    #[must_use]
    pub fn with_min_leaf(self, min_leaf: usize) -> Self {
        Self { min_leaf, ..self }
    }

    /// Whether to prune.
    #[must_use]
    pub fn with_pruning(self, pruning: Pruning) -> Self {
        Self { pruning, ..self }
    }

    /// A known dispersion for every node: the variance of the noise, or 1 for pure Poisson counts.
    ///
    /// By default each node estimates its own. In a table of a few tariff cells the signal inflates that estimate.
    #[must_use]
    pub fn with_dispersion(self, dispersion: f64) -> Self {
        Self { dispersion: Some(dispersion), ..self }
    }

    /// Calls `callback(done, total)` with the rows that have reached a leaf.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Progress::new(callback), ..self }
    }

    /// Grows and prunes a tree. The result is the same to the bit for any order of the rows and any number of threads.
    ///
    /// # Errors
    /// If an option is out of range, the data break a rule of [`Dataset`] or [`Features`], all counts are 0, or the
    /// work would need more than 8 GiB.
    pub fn fit(&self, data: &Dataset<'_>) -> Result<Fit, Error> {
        let mut fit = self.fit_to(data.features(), &data.response())?;
        fit.warnings.splice(..0, data.warnings.iter().cloned());
        Ok(fit)
    }

    /// Turns another model's predictions for the rows of `data` into a few steps, each at its observed mean.
    ///
    /// The tree has the one feature `prediction`. Use rows that the model was not trained on: on its own rows it
    /// separates them better than it can new ones.
    ///
    /// ```
    /// use trees::{Cart, Dataset, Features};
    ///
    /// // The model ranks the rows rightly, but overstates how much they differ.
    /// let predictions: Vec<f64> = (0..100).map(f64::from).collect();
    /// let costs: Vec<f64> = (0..100).map(|row| if row < 70 { 40.0 } else { 60.0 }).collect();
    /// let fit = Cart::default().calibrate(&Dataset::new(Features::default(), "cost", &costs), &predictions)?;
    /// let new = Features::default().with_numeric("prediction", &[3.0, 95.0]);
    /// assert_eq!(fit.tree().predict(&new)?.values(), [40.0, 60.0]);
    /// # Ok::<(), trees::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`fit`](Self::fit).
    pub fn calibrate<'a>(
        &self,
        data: &Dataset<'_>,
        predictions: impl Into<CowArray<'a, f64, Ix1>>,
    ) -> Result<Fit, Error> {
        self.fit_to(&Features::default().with_numeric("prediction", predictions), &data.response())
    }

    /// Describes another model by a tree that is fitted to its predictions, under the squared loss.
    ///
    /// Predictions have no noise, so here the p-values test nothing: they only limit the size of the tree. To weigh the
    /// rows, make the predictions the target of a [`Dataset`].
    ///
    /// # Errors
    /// As for [`fit`](Self::fit).
    pub fn describe<'a>(
        &self,
        features: &Features<'_>,
        predictions: impl Into<CowArray<'a, f64, Ix1>>,
    ) -> Result<Fit, Error> {
        self.fit_to(features, &Response::amounts("prediction", predictions.into().view()))
    }

    pub(crate) fn fit_to(&self, features: &Features<'_>, response: &Response<'_>) -> Result<Fit, Error> {
        self.check(features, response)?;
        let mut fit = Fit::new(self, features, response);
        fit.warnings.splice(..0, diagnostics::of_data(self, features, response));
        Ok(fit)
    }

    pub(crate) fn check(&self, features: &Features<'_>, response: &Response<'_>) -> Result<(), Error> {
        check::between("tolerance", self.tolerance, 0.0, 1.0)?;
        check::at_least("min_leaf", self.min_leaf as f64, 1.0)?;
        self.dispersion.map(|dispersion| check::above("dispersion", dispersion, 0.0)).transpose()?;
        grow::check_size(self, features.row_count(), features.columns.len())?;
        response.check(features)
    }
}
