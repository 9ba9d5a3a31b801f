use ndarray::{Array2, ArrayRef2, ArrayView2};
use qmc_core::{Estimate, check};

use crate::concordance::concordance;
use crate::copula::{check_pair, check_point, spearman_of_product};
use crate::{Copula, Error, marginals};

/// The dependence in a sample: its empirical copula, and its measures of rank correlation.
///
/// Each of the N values in a column is replaced by its *pseudo-observation*, rank/(N + 1), where equal values share the
/// mean of their ranks. Nothing here depends on the marginals.
///
/// ```
/// let losses = ndarray::array![[1.0, 20.0], [2.0, 10.0], [4.0, 30.0], [9.0, 80.0]];
/// let sample = copulas::Empirical::new(&losses)?;
/// assert_eq!(sample.cdf(&[0.5, 0.5])?, 0.5);
/// assert!((sample.kendall_tau(0, 1)? - 2.0 / 3.0).abs() < 1e-15);
/// # Ok::<(), copulas::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Empirical {
    pseudo_observations: Array2<f64>,
    /// How many values of its column each value is equal to, itself included.
    ties: Array2<usize>,
    /// For each column, the number of pairs of different values.
    untied_pairs: Vec<f64>,
}

/// # Errors
/// A measure of two columns gives [`Error::Parameter`] unless `first` and `second` are different ones. Below, U and V
/// are their pseudo-observations.
#[expect(clippy::missing_errors_doc, reason = "stated once, for all of them")]
impl Empirical {
    /// Ranks the data, which have a row for each observation.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there are two or more columns, each finite and with two or more different values.
    pub fn new(data: &ArrayRef2<f64>) -> Result<Self, Error> {
        let (count, dimensions) = data.dim();
        marginals::count("columns", dimensions)?;
        check::within("rows", count, 2, (1 << 28) / dimensions)?;
        data.iter().try_for_each(|&value| check::finite("data", value).map(drop))?;
        let (mut pseudo_observations, mut ties) = (Array2::zeros(data.dim()), Array2::zeros(data.dim()));
        let mut untied_pairs = vec![0.0; dimensions];
        for (j, column) in data.columns().into_iter().enumerate() {
            let mut sorted: Vec<(f64, usize)> = column.iter().copied().zip(0..).collect();
            sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            let mut below = 0.0;
            for equal in sorted.chunk_by(|a, b| a.0 == b.0) {
                let size = equal.len() as f64;
                for &(_, row) in equal {
                    pseudo_observations[[row, j]] = (below + 0.5 * (size + 1.0)) / (count + 1) as f64;
                    ties[[row, j]] = equal.len();
                }
                untied_pairs[j] += below * size;
                below += size;
            }
            if untied_pairs[j] == 0.0 {
                return Err(Error::invalid(
                    "data",
                    "varied in every column",
                    format_args!("constant in column {j}"),
                ));
            }
        }
        Ok(Self { pseudo_observations, ties, untied_pairs })
    }

    /// The number of columns.
    pub fn dimensions(&self) -> usize {
        self.pseudo_observations.ncols()
    }

    /// The pseudo-observations, in the rows of the data.
    pub fn pseudo_observations(&self) -> ArrayView2<'_, f64> {
        self.pseudo_observations.view()
    }

    /// The empirical copula: the share of rows whose pseudo-observations are all at most those of the point.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the point has a coordinate from 0 to 1 for each column.
    pub fn cdf(&self, point: &[f64]) -> Result<f64, Error> {
        check_point(point, self.dimensions())?;
        let rows = self.pseudo_observations.rows().into_iter();
        Ok(rows.filter(|row| row.iter().zip(point).all(|(u, limit)| u <= limit)).count() as f64
            / self.count())
    }

    /// The empirical checkerboard copula, which spreads each row evenly over the ranks that it holds or shares.
    ///
    /// Unlike the empirical copula it has uniform marginals, so it can be sampled and used like any other.
    pub fn to_copula(&self) -> Copula {
        let count = self.count();
        let side = |(&u, &ties): (&f64, &usize)| (self.rows_below(u, ties) / count, ties as f64 / count);
        let rows = self.pseudo_observations.rows().into_iter().zip(self.ties.rows());
        let boxes = rows.map(|(row, ties)| (1.0 / count, row.iter().zip(&ties).map(side).collect()));
        Copula::of_boxes(boxes)
    }

    /// Kendall's τ-b: concordant less discordant pairs, over the geometric mean of the two numbers of pairs that are not
    /// tied. It takes O(N log N) steps.
    pub fn kendall_tau(&self, first: usize, second: usize) -> Result<f64, Error> {
        let excess = concordance(self.pairs(first, second)?.map(|(u, v)| [u, v, 1.0]).collect());
        Ok((excess / (self.untied_pairs[first] * self.untied_pairs[second]).sqrt()).clamp(-1.0, 1.0))
    }

    /// Spearman's ρ, the correlation of U and V.
    pub fn spearman_rho(&self, first: usize, second: usize) -> Result<f64, Error> {
        let mean = |term: fn(f64, f64) -> f64| self.mean(first, second, |u, v| term(u - 0.5, v - 0.5));
        Ok((mean(|u, v| u * v)? / (mean(|u, _| u * u)? * mean(|_, v| v * v)?).sqrt()).clamp(-1.0, 1.0))
    }

    /// [`Copula::multivariate_spearman_rho`], with the mean over the rows for the expectation. Its bias is of order 1/N.
    pub fn multivariate_spearman_rho(&self) -> f64 {
        let total: f64 = self.pseudo_observations.rows().into_iter().map(|row| row.product()).sum();
        spearman_of_product(Estimate::exact(total / self.count()), self.dimensions()).value
    }

    /// Blomqvist's β = 4·C(½, ½) − 1, from −1 to 1.
    ///
    /// Here and in the tail dependence C is the [checkerboard copula](Self::to_copula), so tied rows count in part.
    pub fn blomqvist_beta(&self, first: usize, second: usize) -> Result<f64, Error> {
        Ok(2.0 * self.lower_tail_dependence(first, second, 0.5)? - 1.0)
    }

    /// Gini's γ: twice the mean of |U + V − 1| − |U − V|.
    pub fn gini_gamma(&self, first: usize, second: usize) -> Result<f64, Error> {
        Ok(2.0 * self.mean(first, second, |u, v| (u + v - 1.0).abs() - (u - v).abs())?)
    }

    /// C(q, q)/q at a `level` q strictly between 0 and 1, such as 0.05.
    pub fn lower_tail_dependence(&self, first: usize, second: usize, level: f64) -> Result<f64, Error> {
        self.in_corner(first, second, check::between("level", level, 0.0, 1.0)?, false)
    }

    /// (1 − 2q + C(q, q))/(1 − q) at a `level` q strictly between 0 and 1, such as 0.95.
    pub fn upper_tail_dependence(&self, first: usize, second: usize, level: f64) -> Result<f64, Error> {
        self.in_corner(first, second, 1.0 - check::between("level", level, 0.0, 1.0)?, true)
    }

    fn count(&self) -> f64 {
        self.pseudo_observations.nrows() as f64
    }

    /// The number of values below the one that has this pseudo-observation and these ties.
    fn rows_below(&self, u: f64, ties: usize) -> f64 {
        (u * (self.count() + 1.0) - 0.5 * (ties + 1) as f64).round()
    }

    /// The checkerboard's mass in the square of this width at its lower or upper corner, over that width.
    fn in_corner(&self, first: usize, second: usize, width: f64, is_upper: bool) -> Result<f64, Error> {
        check_pair(first, second, self.dimensions())?;
        let reach = width * self.count();
        let share = |place: [usize; 2]| {
            let (u, ties) = (self.pseudo_observations[place], self.ties[place]);
            let nearer = self.rows_below(if is_upper { 1.0 - u } else { u }, ties);
            ((reach - nearer) / ties as f64).clamp(0.0, 1.0)
        };
        let rows: f64 = (0..self.ties.nrows()).map(|row| share([row, first]) * share([row, second])).sum();
        Ok((rows / reach).min(1.0))
    }

    fn mean(&self, first: usize, second: usize, term: impl Fn(f64, f64) -> f64) -> Result<f64, Error> {
        Ok(self.pairs(first, second)?.map(|(u, v)| term(u, v)).sum::<f64>() / self.count())
    }

    fn pairs(&self, first: usize, second: usize) -> Result<impl Iterator<Item = (f64, f64)>, Error> {
        check_pair(first, second, self.dimensions())?;
        Ok(self.pseudo_observations.rows().into_iter().map(move |row| (row[first], row[second])))
    }
}
