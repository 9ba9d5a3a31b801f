//! The law of a compound sum, from a lattice that is refined until it meets a tolerance.

mod cells;
mod fft;
mod generating;
mod lattice;
mod panjer;
mod refine;
mod result;
mod window;

use qmc_core::{Estimate, Progress, check};

pub use result::{Aggregate, Grid, TailRisk};

use crate::{Compound, Error, Warning};
use lattice::Question;
use window::{Model, Window};

/// Finds quantiles, expected shortfalls, stop-loss premiums and probabilities of a [`Compound`] sum S.
///
/// Each claim is spread over a lattice of step h in the way that keeps its mean. The sum of such claims is off by a
/// multiple of h², so h is halved and the results are extrapolated until they agree to the tolerance. Claims that are
/// all multiples of one step are summed exactly. The lattice is chosen from the model, and starts where S first has any
/// mass, so that a mean of 100,000 claims is no harder than one of 100.
///
/// The mean is exact, and with it the law is needed only to the left of the amount asked for:
///
/// ```text
/// E max(S − d, 0) = E S − ∫₀ᵈ P(S > x) dx        ES(p) = VaR(p) + E max(S − VaR(p), 0)/(1 − p)
/// ```
///
/// So heavy tails do no harm, and quantiles are found even if the mean is infinite.
///
/// # Limits
/// The count must be Poisson, negative binomial or binomial. Rounding keeps levels beyond about 1 − 1e-7 from the
/// default tolerance. A quantile that sits on an atom off any common lattice converges slowly. No lattice has more than
/// 2²⁴ points.
///
/// # Examples
/// ```
/// use claims::{Aggregation, Compound, Count, Distribution};
///
/// let total = Compound::new(Count::poisson(100.0)?, Distribution::lognormal(0.0, 2.0)?)?;
/// let found = Aggregation::default().with_levels([0.999]).run(&total)?;
/// assert!((found.levels()[0].value_at_risk.value - 5853.06).abs() < 0.01);
/// # Ok::<(), claims::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Aggregation {
    levels: Vec<f64>,
    retentions: Vec<f64>,
    amounts: Vec<f64>,
    method: Convolution,
    tolerance: f64,
    progress: Progress,
}

/// How an [`Aggregation`] sums the claims on its lattice. Both ways give the same figures.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Convolution {
    /// The fast Fourier transform, tilted so that mass beyond the lattice wraps round with a weight of only e⁻²⁴.
    #[default]
    Fft,
    /// Panjer's recursion, whose cost is quadratic in the points. For a binomial count it can blow up; then the
    /// transform takes over, with [`Warning::UnstableRecursion`].
    Panjer,
}

impl Default for Aggregation {
    fn default() -> Self {
        Self {
            levels: vec![0.9, 0.99, 0.995],
            retentions: Vec::new(),
            amounts: Vec::new(),
            method: Convolution::Fft,
            tolerance: 1e-6,
            progress: Progress::default(),
        }
    }
}

impl Aggregation {
    /// The levels of the value at risk and the expected shortfall: 0.9, 0.99 and 0.995 unless set.
    #[must_use]
    pub fn with_levels(self, levels: impl AsRef<[f64]>) -> Self {
        Self { levels: levels.as_ref().to_vec(), ..self }
    }

    /// The retentions d of the stop-loss premiums E max(S − d, 0).
    #[must_use]
    pub fn with_retentions(self, retentions: impl AsRef<[f64]>) -> Self {
        Self { retentions: retentions.as_ref().to_vec(), ..self }
    }

    /// The amounts x of the probabilities P(S ≤ x).
    #[must_use]
    pub fn with_amounts(self, amounts: impl AsRef<[f64]>) -> Self {
        Self { amounts: amounts.as_ref().to_vec(), ..self }
    }

    /// The way of summing: the Fourier transform unless set.
    #[must_use]
    pub fn with_method(self, method: Convolution) -> Self {
        Self { method, ..self }
    }

    /// The largest relative error allowed: 1e-6 unless set.
    ///
    /// A premium's is relative to at least a thousandth of its retention, and a probability's is absolute.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Calls `callback(done, total)` after each lattice. Most sums end long before the finest, and `done` then leaps.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Progress::new(callback), ..self }
    }

    /// All that was asked about this sum.
    ///
    /// # Errors
    /// [`Error::Parameter`] for an option out of its range or another kind of count, and [`Error::MissedTolerance`].
    pub fn run(&self, total: &Compound) -> Result<Aggregate, Error> {
        let tolerance = check::between("tolerance", self.tolerance, 0.0, 1.0)?;
        let questions = self.questions()?;
        let model = Model::new(total, self.levels.iter().copied().fold(0.5, f64::max), tolerance)?;

        let mut answers = vec![[Estimate::exact(0.0); 2]; questions.len()];
        let mut open = Vec::new();
        for (index, &question) in questions.iter().enumerate() {
            match model.plain_answer(question) {
                Some(answer) => answers[index] = answer,
                None => open.push((index, model.reach(question)?)),
            }
        }

        // Amounts of very different sizes each get a lattice of their own.
        open.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (mut rest, mut widest, mut warnings) = (&open[..], None, Vec::new());
        while let Some(&(_, top)) = rest.first() {
            let (group, later) = rest.split_at(rest.partition_point(|(_, reach)| *reach >= top / 4.0));
            let asked: Vec<_> = group.iter().map(|(index, _)| questions[*index]).collect();
            let report = |share: f64| {
                let done = (open.len() - rest.len()) as f64 + share * group.len() as f64;
                self.progress.report((1000.0 * done) as u64, 1000 * open.len() as u64);
            };
            let (found, lattice) =
                refine::solve(&model, Window::new(&model, top), &asked, self.method, &report)?;
            report(1.0);
            group.iter().zip(found).for_each(|((index, _), answer)| answers[*index] = answer);
            if lattice.method != self.method && warnings.is_empty() {
                warnings.push(Warning::UnstableRecursion);
            }
            widest.get_or_insert(lattice);
            rest = later;
        }

        if total.mean().is_infinite() {
            warnings.push(Warning::InfiniteMean);
        } else if total.variance().is_infinite() {
            warnings.push(Warning::InfiniteVariance);
        }
        Ok(Aggregate::new(&model, &questions, &answers, widest, warnings))
    }

    fn questions(&self) -> Result<Vec<Question>, check::InvalidParameter> {
        let amount = |name, value: f64| {
            check::that(name, value, value.abs() <= 1e100, "finite, and of a size up to 1e100")
        };
        let levels =
            self.levels.iter().map(|&level| check::between("levels", level, 0.0, 1.0).map(Question::Level));
        let retentions = (self.retentions.iter()).map(|&retention| {
            amount("retentions", check::at_least("retentions", retention, 0.0)?).map(Question::Premium)
        });
        let amounts = self.amounts.iter().map(|&value| amount("amounts", value).map(Question::Probability));
        levels.chain(retentions).chain(amounts).collect()
    }
}
