//! The test behind every split, on its own.

use ndarray::{Array1, CowArray, Ix1};
use qmc_core::check;

use crate::dataset::Response;
use crate::tail::Tail;
use crate::{Cart, Error, Features, Pruning, Side, Warning, diagnostics, grow};

/// The likeliest place for one shift in the mean of a sequence, with a test of whether there is any.
///
/// The statistic is the greatest fall in the sum of squares from cutting the sequence in two, divided by the variance:
/// equations (4.7) and (4.14) of the thesis that [`Cart`] cites. The values are taken to be independent and normal.
/// A single value may stand alone on its side, so an outlier near an end passes for a change.
///
/// An estimated variance takes in the change too, so the statistic is then at most the length n. However large the
/// change, fewer than seven values cannot give a p-value below 0.05 unless the variance is known.
///
/// ```
/// let losses = [1.1, 0.9, 1.0, 1.2, 0.8, 1.0, 2.1, 1.9, 2.0, 2.2];
/// let change = trees::ChangePoint::find(&losses)?.expect("the values differ");
/// assert!(change.position() == 6 && change.p_value() < 0.05);
/// # Ok::<(), trees::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ChangePoint {
    position: usize,
    means: (f64, f64),
    statistic: f64,
    p_value: f64,
    warnings: Vec<Warning>,
}

impl ChangePoint {
    /// Tests with the variance of the sequence about its overall mean. There is no result if all values are equal.
    ///
    /// # Errors
    /// If there are no values, or one is not a target that a [`Dataset`](crate::Dataset) accepts.
    pub fn find<'a>(values: impl Into<CowArray<'a, f64, Ix1>>) -> Result<Option<Self>, Error> {
        Self::by(Cart::default(), &values.into())
    }

    /// Tests with a known variance.
    ///
    /// # Errors
    /// As for [`find`](Self::find), or unless the variance is finite and above 0.
    pub fn find_with_variance<'a>(
        values: impl Into<CowArray<'a, f64, Ix1>>,
        variance: f64,
    ) -> Result<Option<Self>, Error> {
        Self::by(Cart::default().with_dispersion(check::above("variance", variance, 0.0)?), &values.into())
    }

    /// The chance pₙ(u) that a sequence of n values without a change has a statistic above u.
    ///
    /// From n = 20 it is 1 − Φ(√u − (ln ln ln n + ln 2)/√(2·ln ln n))^(2·ln(n/2)), equation (4.17) of the same thesis,
    /// which is an approximation and not a bound. Below that it is the bound (n − 1)·P(χ²₁ > u). It keeps its digits
    /// down to 1e-250, and is 0 from there.
    ///
    /// # Errors
    /// Unless `length` is at least 2, and `statistic` is finite and at least 0.
    pub fn tail(length: usize, statistic: f64) -> Result<f64, Error> {
        check::at_least("length", length as f64, 2.0)?;
        Ok(Tail::sequence(length).at(check::at_least("statistic", statistic, 0.0)?))
    }

    /// The number of values before the change.
    pub fn position(&self) -> usize {
        self.position
    }

    /// The means before and after it.
    pub fn means(&self) -> (f64, f64) {
        self.means
    }

    /// The statistic u.
    pub fn statistic(&self) -> f64 {
        self.statistic
    }

    /// The [`tail`](Self::tail) of the statistic.
    pub fn p_value(&self) -> f64 {
        self.p_value
    }

    /// Signs of [outliers](Warning::Outliers) around the two means, or of more variance than was given.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn by(cart: Cart, values: &CowArray<'_, f64, Ix1>) -> Result<Option<Self>, Error> {
        let cart = cart.with_max_depth(1).with_min_leaf(1).with_pruning(Pruning::None);
        grow::check_size(&cart, values.len(), 1)?;
        let times =
            Features::default().with_numeric("time", Array1::from_shape_fn(values.len(), |at| at as f64));
        let fit = cart.fit_to(&times, &Response::amounts("values", values.view()))?;
        let nodes = fit.tree().nodes();
        Ok(nodes[0].split().map(|split| {
            let [before, after] = [Side::Left, Side::Right].map(|side| &nodes[split.child(side)]);
            let (position, means) = (before.row_count(), (before.value(), after.value()));
            // A tree's sign of heavy tails is about its least leaf, and would take the change itself for one.
            let of_variance =
                fit.warnings().iter().filter(|warning| matches!(warning, Warning::Overdispersion { .. }));
            let warnings =
                of_variance.cloned().chain(diagnostics::outliers(values.view(), position, means)).collect();
            Self { position, means, statistic: split.statistic(), p_value: split.p_value(), warnings }
        }))
    }
}
