//! Gradient boosting that stops itself.

use ndarray::Array1;
use qmc_core::{Progress, check};

use crate::dataset::Response;
use crate::tree::Unlisted;
use crate::{Cart, Dataset, Ensemble, Error, Features, Fit, Loss, Warning, diagnostics};

/// Adds pruned trees in small steps until one finds no split, so it needs no rows set aside to know when to stop.
///
/// The prediction F starts at the value of the root. Under the squared loss each tree T is fitted to y − F, and F
/// becomes F + rate·T. Under Poisson's, T is fitted to y with the exposures w·F, and F becomes F·T^rate.
///
/// It stops when what is left is too weak for one tree to show, though many weak trees might still gain a little.
/// That rule needs noise. Without any, the estimated dispersion shrinks with the residuals, and trees are added until
/// only rounding is left or their [limit](Self::with_max_trees) is reached. To stop sooner, give the square of an error
/// that does not matter as the [dispersion](Self::with_dispersion).
///
/// ```
/// use trees::{Boosting, Dataset, Features};
///
/// let x: Vec<f64> = (0..500).map(|row| f64::from(row) / 100.0).collect();
/// let y: Vec<f64> = x.iter().map(|x| x.sin() + 0.3 * (1e4 * x * x).sin()).collect();
/// let model = Boosting::default().fit(&Dataset::new(Features::default().with_numeric("x", &x), "y", &y))?;
/// let at_two = model.predict(&Features::default().with_numeric("x", &[2.0]))?.values()[0];
/// assert!(model.trees().len() < 100 && (at_two - 2_f64.sin()).abs() < 0.2);
/// # Ok::<(), trees::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Boosting {
    cart: Cart,
    rate: f64,
    max_trees: usize,
    progress: Progress,
}

impl Default for Boosting {
    fn default() -> Self {
        Self {
            cart: Cart::default().with_max_depth(3),
            rate: 0.1,
            max_trees: 1000,
            progress: Progress::default(),
        }
    }
}

impl Boosting {
    /// The share of each tree that is added, above 0 and at most 1. The default is 0.1.
    #[must_use]
    pub fn with_rate(self, rate: f64) -> Self {
        Self { rate, ..self }
    }

    /// The most trees. The default is 1000.
    #[must_use]
    pub fn with_max_trees(self, max_trees: usize) -> Self {
        Self { max_trees, ..self }
    }

    /// [`Cart::with_max_depth`] for each tree. The default is 3.
    #[must_use]
    pub fn with_max_depth(self, max_depth: usize) -> Self {
        Self { cart: self.cart.with_max_depth(max_depth), ..self }
    }

    /// [`Cart::with_min_leaf`] for each tree.
    #[must_use]
    pub fn with_min_leaf(self, min_leaf: usize) -> Self {
        Self { cart: self.cart.with_min_leaf(min_leaf), ..self }
    }

    /// [`Cart::with_tolerance`] for each tree.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { cart: self.cart.with_tolerance(tolerance), ..self }
    }

    /// [`Cart::with_dispersion`] for each tree.
    #[must_use]
    pub fn with_dispersion(self, dispersion: f64) -> Self {
        Self { cart: self.cart.with_dispersion(dispersion), ..self }
    }

    /// Calls `callback(done, total)` with the trees so far and the most that there may be, to which `done` jumps at
    /// the end.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Progress::new(callback), ..self }
    }

    /// Fits the trees. The result is the same to the bit for any order of the rows and any number of threads.
    ///
    /// # Errors
    /// As for [`Cart::fit`].
    pub fn fit(&self, data: &Dataset<'_>) -> Result<Ensemble, Error> {
        check::that("rate", self.rate, 0.0 < self.rate && self.rate <= 1.0, "above 0 and at most 1")?;
        let (features, response) = (data.features(), data.response());
        self.cart.check(features, &response)?;
        let root = Fit::new(&self.cart.clone().with_max_depth(0), &Features::default(), &response);
        let start = root.tree().nodes()[0].value();
        let warnings =
            [data.warnings.clone(), diagnostics::of_data(&self.cart, features, &response)].concat();
        let mut ensemble =
            Ensemble { loss: response.loss, start, rate: self.rate, trees: Vec::new(), warnings };

        let mut values = vec![start; features.row_count()];
        let last = loop {
            let fit = self.fit_remainder(features, &response, &values);
            if fit.tree().leaf_count() == 1 {
                break fit;
            } else if ensemble.trees.len() == self.max_trees {
                ensemble.warnings.push(Warning::TreeLimit { trees: self.max_trees });
                break fit;
            }
            ensemble.apply(fit.tree(), features, &mut values, &mut Unlisted::default())?;
            ensemble.trees.push(fit.into_tree());
            self.progress.report(ensemble.trees.len() as u64, self.max_trees as u64);
        };
        self.progress.report(self.max_trees as u64, self.max_trees as u64);
        // The last fit saw the final residuals. Its splits, if it has any, were not kept.
        let is_of_residuals = |warning: &Warning| !matches!(warning, Warning::UnequalVariance { .. });
        ensemble.warnings.extend(last.warnings.into_iter().filter(is_of_residuals));
        Ok(ensemble)
    }

    /// A tree for what `values` leave unexplained.
    fn fit_remainder(&self, features: &Features<'_>, response: &Response<'_>, values: &[f64]) -> Fit {
        let by_row = |entry: &dyn Fn(usize) -> f64| Array1::from_shape_fn(values.len(), entry);
        match response.loss {
            Loss::Squared => {
                let residuals = by_row(&|row| response.targets[row] - values[row]);
                Fit::new(&self.cart, features, &Response { targets: residuals.view(), ..*response })
            }
            Loss::Poisson => {
                let expected = by_row(&|row| response.weight(row) * values[row]);
                Fit::new(&self.cart, features, &Response { weights: Some(expected.view()), ..*response })
            }
        }
    }
}
