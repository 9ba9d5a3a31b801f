//! A covariance as independent standard normal shocks, each of which is seen in one year.
//!
//! Yearly errors are lengths of parts of one vector. As differences of variances they would be roots of rounding errors.

use std::ops::Range;

use ndarray::{Array1, Array2, ArrayRef2, ArrayView1, s};
use qmc_core::check::{self, InvalidParameter};

/// The share of a variable's variance up to which its news counts as none.
const NO_NEWS: f64 = 1e-10;
/// How far correlations may be from symmetric and positive semidefinite.
const SLACK: f64 = 1e-8;

/// The Cholesky factor L of a covariance whose variables are taken in the order in which they become known.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Factor {
    /// A row for each variable, as given, and a column for each shock, by year.
    loadings: Array2<f64>,
    /// The variable that reveals each shock.
    sources: Vec<usize>,
    /// The year of each variable, from 0.
    years: Vec<usize>,
    /// The shocks of each year.
    shocks: Vec<Range<usize>>,
}

impl Factor {
    /// The payments come first in the matrix, and then the variables that become known in these years, from 1.
    pub(crate) fn new(covariance: &ArrayRef2<f64>, information: &[usize]) -> Self {
        let payments = covariance.nrows() - information.len();
        let years: Vec<usize> = (0..payments).chain(information.iter().map(|year| year - 1)).collect();
        let mut order: Vec<usize> = (0..years.len()).collect();
        order.sort_by_key(|&variable| years[variable]);

        let mut loadings = Array2::<f64>::zeros(covariance.dim());
        let (mut left, mut sources) = (covariance.diag().to_vec(), Vec::new());
        for (place, &source) in order.iter().enumerate() {
            if left[source] <= NO_NEWS * covariance[[source, source]].abs() {
                continue;
            }
            let (shock, pivot) = (sources.len(), left[source].sqrt());
            for &variable in &order[place + 1..] {
                let explained =
                    loadings.slice(s![variable, ..shock]).dot(&loadings.slice(s![source, ..shock]));
                // Beside a tiny pivot, the slack could otherwise explain more variance than there is.
                let most = left[variable].max(0.0).sqrt();
                let loading = ((covariance[[variable, source]] - explained) / pivot).max(-most).min(most);
                loadings[[variable, shock]] = loading;
                left[variable] -= loading * loading;
            }
            loadings[[source, shock]] = pivot;
            sources.push(source);
        }
        let first = |year: usize| sources.partition_point(|&source| years[source] < year);
        let shocks = (0..payments).map(|year| first(year)..first(year + 1)).collect();
        Self { loadings: loadings.slice(s![.., ..sources.len()]).to_owned(), sources, years, shocks }
    }

    pub(crate) fn variables(&self) -> usize {
        self.years.len()
    }

    /// The year of a variable, from 0.
    pub(crate) fn year(&self, variable: usize) -> usize {
        self.years[variable]
    }

    pub(crate) fn shocks(&self) -> &[Range<usize>] {
        &self.shocks
    }

    /// How much each shock adds to a variable.
    pub(crate) fn row(&self, variable: usize) -> ArrayView1<'_, f64> {
        self.loadings.row(variable)
    }

    /// How much each shock adds to the sum of these variables, each discounted from its year.
    pub(crate) fn total(&self, variables: impl IntoIterator<Item = usize>, discounts: &[f64]) -> Array1<f64> {
        let mut total = Array1::zeros(self.sources.len());
        for variable in variables {
            total.scaled_add(discounts[self.years[variable]], &self.row(variable));
        }
        total
    }

    /// The yearly errors σₜ of the payments.
    pub(crate) fn errors(&self, discounts: &[f64]) -> Vec<f64> {
        let total = self.total(0..discounts.len(), discounts);
        self.shocks.iter().map(|shocks| length(total.slice(s![shocks.clone()]))).collect()
    }

    /// The means λ of the shocks that move the variables' means by `shift`: the solution of L·λ = shift.
    pub(crate) fn prices(&self, shift: &[f64]) -> Result<Array1<f64>, InvalidParameter> {
        let mut prices = Array1::zeros(self.sources.len());
        for (shock, &source) in self.sources.iter().enumerate() {
            prices[shock] = (shift[source] - self.row(source).dot(&prices)) / self.loadings[[source, shock]];
        }
        for (variable, &given) in shift.iter().enumerate() {
            let (row, implied) = (self.row(variable), self.row(variable).dot(&prices));
            let size = row
                .iter()
                .zip(&prices)
                .map(|(loading, price)| loading.abs() * (1.0 + price.abs()))
                .sum::<f64>();
            if !(size.is_finite() && (given - implied).abs() <= 1e-7 * size) {
                let found =
                    format_args!("{given} in row {}, where earlier rows imply {implied}", variable + 1);
                return Err(InvalidParameter::new("shift", "in the column space of the `covariance`", found));
            }
        }
        Ok(prices)
    }
}

/// The Euclidean length, without overflow on the way.
pub(crate) fn length<'a>(vector: impl IntoIterator<Item = &'a f64>) -> f64 {
    vector.into_iter().fold(0.0, |length, &entry| length.hypot(entry))
}

/// Passes a square matrix that can be a covariance.
pub(super) fn check(covariance: &ArrayRef2<f64>) -> Result<(), InvalidParameter> {
    let rows = covariance.nrows();
    let refusal =
        |requirement: &str, found: String| Err(InvalidParameter::new("covariance", requirement, found));
    if rows > 4096 {
        return refusal("of at most 4,096 rows", format!("of {rows}"));
    }
    for &entry in covariance {
        check::that("covariance", entry, entry.abs() <= 1e200, "finite, and of a size up to 1e200")?;
    }
    let deviations = covariance.diag().mapv(|variance| variance.abs().sqrt());
    let correlation = |entry: f64, i: usize, j: usize| {
        if entry == 0.0 { 0.0 } else { entry / deviations[i] / deviations[j] }
    };

    // No eigenvalue is below −SLACK just if the correlations have a Cholesky factor once that is added to the diagonal.
    let mut lower = Array2::<f64>::zeros((rows, rows));
    for i in 0..rows {
        for j in 0..=i {
            let (entry, mirrored) = (covariance[[i, j]], covariance[[j, i]]);
            if correlation(entry - mirrored, i, j).abs() > SLACK {
                return refusal(
                    "symmetric",
                    format!("{entry} in row {} and {mirrored} in column {0}", i + 1),
                );
            }
            let rest = correlation(entry, i, j) - lower.slice(s![i, ..j]).dot(&lower.slice(s![j, ..j]));
            lower[[i, j]] = if j < i { rest / lower[[j, j]] } else { (rest + SLACK).sqrt() };
        }
        if !lower[[i, i]].is_normal() {
            return refusal("positive semidefinite", format!("not so from row {} on", i + 1));
        }
    }
    Ok(())
}
