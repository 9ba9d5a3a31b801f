//! The rearrangement algorithm.

mod arrangement;
mod convex;
mod matrix;
mod risk;
mod sort;
mod unseen;

use claims::{Distribution, RiskMeasure};
use qmc_core::{Progress, check, random::Streams};

use arrangement::{Arrangement, Column};
use convex::{Convex, Operation};
pub use matrix::{Rearranged, RowFunction};

use super::{Bound, Bounds, Objective, Side};
use crate::{Error, Warning, marginals};

/// The most entries of a matrix.
const MOST_ENTRIES: usize = 1 << 27;
/// An adaptive grid starts here. It is not doubled once it is the last, or has more than so many entries.
const FIRST_GRID: usize = 256;
const LAST_GRID: usize = 1 << 17;
const MANY_ENTRIES: usize = 1 << 22;

/// Bounds risk measures and convex functions of a sum of many risks, by the rearrangement algorithm.
///
/// A matrix has a column for each marginal and n equally likely rows. Reordering a column changes the dependence and
/// nothing else. The columns are shuffled, and then each in turn is put in the order opposite to the sums of the others,
/// which makes the row sums more even. Such *sweeps* go on until one changes the figure by at most 1e-6 of itself, or
/// for 50 at most.
///
/// What comes out is a real dependence, but it may not be the best one. So a range is proven on the side that this
/// dependence reaches, and on the other only where a closed form takes over. With continuous marginals the other end is
/// very close in practice. With a few large atoms it can be further out than the range suggests.
///
/// ```
/// use copulas::{Distribution, Rearrangement, RiskMeasure};
///
/// let lines = vec![Distribution::pareto(2.0, 1.0)?; 8];
/// let worst = Rearrangement::default().maximum(&lines, RiskMeasure::value_at_risk(0.99)?)?;
/// assert!(worst.is_lower_proven() && worst.lower() < 141.666 && 141.666 < worst.upper());
/// # Ok::<(), copulas::Error>(())
/// ```
///
/// # Limits
/// n·d is at most 2²⁷. An error over 1% of its estimate comes with [`Warning::WideRange`].
#[derive(Debug, Clone)]
pub struct Rearrangement {
    grid: Option<usize>,
    tolerance: f64,
    blocks: usize,
    seed: u64,
    progress: Progress,
}

impl Default for Rearrangement {
    fn default() -> Self {
        Self { grid: None, tolerance: 1e-3, blocks: 0, seed: 0, progress: Progress::default() }
    }
}

impl Rearrangement {
    /// Fixes the number of rows n, at least 2. Otherwise n is doubled from 256 until the error is within the tolerance,
    /// n is 2¹⁷, or n·d is over 2²².
    #[must_use]
    pub fn with_grid(self, grid: usize) -> Self {
        Self { grid: Some(grid), ..self }
    }

    /// The error at which the doubling stops, as a share of the estimate. The default is 0.001.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// After the sweeps, splits the columns in two at random this many times, up to a million, and orders the rows of one
    /// block opposite to those of the other. That gains a little on a coarse grid with four or more columns. The default
    /// is 0.
    #[must_use]
    pub fn with_blocks(self, blocks: usize) -> Self {
        Self { blocks, ..self }
    }

    /// The seed of the shuffles. The default is 0.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Calls `callback(done, total)` after each grid. The total is the most rows that the job can take.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Progress::new(callback), ..self }
    }

    /// The best case, or [`minimum`](Self::minimum), and the worst, or [`maximum`](Self::maximum), of a risk measure of the sum.
    ///
    /// # Errors
    /// [`Error::Parameter`] for fewer than two marginals or an option out of its range, and [`Error::NotFinite`] if a tail
    /// is so heavy that a quantile on the grid overflows.
    pub fn bounds(&self, marginals: &[Distribution], measure: RiskMeasure) -> Result<Bounds, Error> {
        self.both(marginals.len(), |side, grid| risk::bound(self, marginals, measure, side, grid))
    }

    /// The least value of a risk measure of the sum. Its upper end is proven.
    ///
    /// For the value at risk at the level α, [0, α] is cut into cells, and the ends are the greatest row sums of the
    /// quantiles at their left and right edges. The lower end is proven where Σ E(Xⱼ | Uⱼ ≤ α), or one risk's value at
    /// risk with the others at their least, is higher.
    ///
    /// For the expected shortfall the cells' means are rearranged. That of the row sums is the estimate and the lower
    /// end, and the upper end adds what the spread within the cells can do. With an infinite mean, all three are ∞.
    ///
    /// # Errors
    /// As for [`bounds`](Self::bounds).
    pub fn minimum(&self, marginals: &[Distribution], measure: RiskMeasure) -> Result<Bound, Error> {
        self.one(marginals.len(), |grid| risk::bound(self, marginals, measure, Side::Min, grid))
    }

    /// The greatest value of a risk measure of the sum. Its lower end is proven.
    ///
    /// For the value at risk at the level α, [α, 1] is cut into cells, and the ends are the least row sums of the
    /// quantiles at their left and right edges. The upper end is proven where the sum of the expected shortfalls is lower.
    /// That sum is also the worst expected shortfall, exactly.
    ///
    /// # Errors
    /// As for [`bounds`](Self::bounds).
    pub fn maximum(&self, marginals: &[Distribution], measure: RiskMeasure) -> Result<Bound, Error> {
        self.one(marginals.len(), |grid| risk::bound(self, marginals, measure, Side::Max, grid))
    }

    /// Bounds E f(ΣXⱼ) for a convex f, which is an objective of one variable.
    ///
    /// The least value comes from rearranging the cells' means, and the greatest from leaving them all in rising order:
    /// see Preischl (2019), *Progress in risk theory and dependence modeling*, doctoral thesis, TU Graz, theorem 6.2.12.
    /// Every finite end is proven but the lower end of the least value. Convexity is tested at 1,001 even points across
    /// the rows and at as many of their quantiles, and is taken on trust between and beyond them.
    ///
    /// An f that bends only beyond the mean of the last cell, as a very high stop-loss does, looks straight on the grid.
    /// The value then falls short, and the [`error`](Bound::error) says by about how much.
    ///
    /// ```
    /// use copulas::{Direction, Distribution, Objective, Rearrangement};
    ///
    /// let stop_loss = Objective::new(|sum| (sum[0] - 1.0).max(0.0)).with_directions([Direction::Increasing]);
    /// let bounds = Rearrangement::default().bounds_of_sum(&vec![Distribution::uniform(0.0, 1.0)?; 3], &stop_loss)?;
    /// assert!((bounds.minimum().value() - 0.5).abs() < 1e-6 && (bounds.maximum().value() - 2.0 / 3.0).abs() < 1e-6);
    /// # Ok::<(), copulas::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`bounds`](Self::bounds), and [`Error::Parameter`] if a mean is infinite or f is not finite and convex.
    pub fn bounds_of_sum(
        &self,
        marginals: &[Distribution],
        function: &Objective<'_>,
    ) -> Result<Bounds, Error> {
        let convex = Convex::new(marginals, function, Operation::Sum)?;
        self.both(marginals.len(), |side, grid| convex.bound(self, side, grid))
    }

    /// Bounds E f(ΠXⱼ) for an increasing convex f, as [`bounds_of_sum`](Self::bounds_of_sum) does for a sum.
    ///
    /// # Errors
    /// Those of [`bounds_of_sum`](Self::bounds_of_sum), and [`Error::Parameter`] if f falls or a marginal can be negative.
    pub fn bounds_of_product(
        &self,
        marginals: &[Distribution],
        function: &Objective<'_>,
    ) -> Result<Bounds, Error> {
        let convex = Convex::new(marginals, function, Operation::Product)?;
        self.both(marginals.len(), |side, grid| convex.bound(self, side, grid))
    }

    fn one(&self, columns: usize, at: impl Fn(usize) -> Result<Bound, Error>) -> Result<Bound, Error> {
        self.refined(&self.grids(columns)?, at, &self.progress)
    }

    /// The sides run together, and the best case reports the progress, as it usually takes longer.
    fn both(
        &self,
        columns: usize,
        at: impl Fn(Side, usize) -> Result<Bound, Error> + Sync,
    ) -> Result<Bounds, Error> {
        let grids = self.grids(columns)?;
        let (min, max) = rayon::join(
            || self.refined(&grids, |grid| at(Side::Min, grid), &self.progress),
            || self.refined(&grids, |grid| at(Side::Max, grid), &Progress::default()),
        );
        Ok(Bounds::new(min?, max?))
    }

    /// The grids to try in turn, of which there is at least one, once the options are found to be sound.
    fn grids(&self, columns: usize) -> Result<Vec<usize>, Error> {
        let most = MOST_ENTRIES / marginals::count("marginals", columns)?;
        check::above("tolerance", self.tolerance, 0.0)?;
        self.check_blocks()?;
        let doubled =
            |&grid: &usize| (grid < LAST_GRID && grid * columns <= MANY_ENTRIES).then_some(2 * grid);
        match self.grid {
            None => Ok(std::iter::successors(Some(FIRST_GRID), doubled).collect()),
            Some(grid) if (2..=most).contains(&grid) => Ok(vec![grid]),
            Some(grid) => {
                let limit = "as a rearrangement has at most 2^27 entries";
                Err(Error::invalid(
                    "grid",
                    format_args!("from 2 to {most} for {columns} marginals, {limit}"),
                    grid,
                ))
            }
        }
    }

    fn refined(
        &self,
        grids: &[usize],
        at: impl Fn(usize) -> Result<Bound, Error>,
        progress: &Progress,
    ) -> Result<Bound, Error> {
        let mut bound = at(grids[0])?;
        if bound.lacks_an_end() && bound.value.is_finite() {
            bound.coarser = at(grids[0] / 2).ok().map(|coarse| coarse.value);
        }
        let total = grids[grids.len() - 1] as u64;
        for &grid in &grids[1..] {
            // Two values of 0 say nothing while an end is missing: a finer grid may yet reach the tail that matters.
            let is_blind = bound.value == 0.0 && bound.lacks_an_end();
            if bound.error() <= self.tolerance * bound.value.abs() && !is_blind {
                break;
            }
            progress.report(bound.grid as u64, total);
            bound = Bound { coarser: Some(bound.value), ..at(grid)? };
        }
        progress.report(total, total);
        if bound.error() > 0.01 * bound.value.abs() {
            bound.warnings.push(Warning::WideRange);
        }
        Ok(bound)
    }

    fn check_blocks(&self) -> Result<usize, Error> {
        Ok(check::within("blocks", self.blocks, 0, 1_000_000)?)
    }

    fn shuffled(&self, rows: usize, columns: usize) -> Arrangement {
        Arrangement::shuffled(rows, columns, Streams::new(self.seed))
    }

    /// Evens out the row sums, and returns them. `target` is the figure that must settle, and may reorder its argument.
    fn even_out(
        &self,
        arrangement: &mut Arrangement,
        columns: &[Column<'_>],
        target: impl Fn(&mut [f64]) -> f64,
    ) -> Vec<f64> {
        let sums = arrangement.sweep_sums(columns, target);
        // With three columns a block is a single column, which the sweeps have seen to.
        if self.blocks == 0 || columns.len() < 4 {
            return sums;
        }
        arrangement.oppose_blocks(columns, self.blocks, Streams::new(self.seed).branch(0).stream(0));
        arrangement.sums(columns)
    }
}
