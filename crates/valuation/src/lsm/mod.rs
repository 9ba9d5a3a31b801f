//! Least-squares Monte Carlo.

mod backward;
mod chain;
mod greatest;
mod independent;
mod inner;
mod markov;
mod noise;
mod polynomial;
mod simulated;
mod simulation;
mod trial;

use qmc_core::check::{self, InvalidParameter};
use qmc_core::{Progress, random::Streams};

pub(crate) use chain::{Chain, total_at_most};
pub(crate) use independent::Independent;
pub(crate) use inner::Inner;
use inner::Sampler;
pub use markov::Markov;
pub(crate) use simulated::{Outcomes, Simulated, Year};
pub(crate) use simulation::Simulation;

use crate::step::Terms;
use crate::{CashFlow, CostOfCapital, Error, Valuation};

/// The independent runs whose spread gives the standard error.
pub(crate) const GROUPS: usize = 8;

/// Least-squares Monte Carlo, which values any [`Markov`] model and checks the built-in ones.
///
/// It simulates `outer` paths, and then goes back through the years. From each path's state it draws `inner` next
/// steps, and forms the loss Y as the payment plus the fitted value of the new state. The requirement and the value of
/// that sample are regressed on all monomials up to `degree` in the state's features. The paths form eight independent
/// groups: the answer is their mean, and its error the standard error.
///
/// The inner sample is stratified, or a scrambled Sobol set if a step takes several random numbers. Time grows with
/// outer × inner × years, and memory with outer × years + inner. Results do not depend on the number of threads.
///
/// Where a built-in model's step has known outcomes, they take the place of the inner sample, each with its probability.
/// That is so for counts, for discrete noise of up to 8 × `inner` values, and for a total of claims that jumps near the
/// level. On a [`ScenarioTree`](crate::ScenarioTree) nothing is then left to simulate, and the value is the exact one.
///
/// # Limits
/// The standard error leaves out the bias of a finite inner sample, which at the default size is up to about 0.1% of the
/// margin for a smooth loss, and three others.
/// - That of the basis. Features should be on the scale of money, so a standard deviation serves better than a variance.
///   Small counts make the value a staircase that no polynomial follows, which can cost a few per cent of the margin.
///   The [diagnostics](Self::with_diagnostics) show a poor fit.
/// - That of rare states. A group has `outer`/8 paths, and knows nothing of a state that none of them reaches, although
///   one of probability 1 − level can set the capital. [`Warning::RareStates`](crate::Warning::RareStates) tells of a
///   feature that takes too few values in a group. A rare range of a feature that varies anyway goes unnoticed.
/// - That of a sampled loss that jumps within 2/`inner` of the level, whose value at risk is then taken from inside the
///   jump. [`Warning::JumpAtLevel`](crate::Warning::JumpAtLevel) tells of it.
///
/// # Examples
/// [`Markov`] shows a model of your own.
/// ```
/// use valuation::{ArGarch, CostOfCapital, Garch, Lsm};
///
/// let variance = Garch::new(1.0)?.with_constant(0.1).with_previous(0.1).with_payment(0.1);
/// let model = ArGarch::new(6, 1.0, variance)?.with_intercept(1.0);
/// let valued = Lsm::default().with_seed(7).value(&CostOfCapital::default(), &model)?;
/// assert!((valued.margin() - 3.028).abs() < 0.01 && valued.warnings().is_empty());
/// # Ok::<(), valuation::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Lsm {
    outer: usize,
    inner: usize,
    degree: usize,
    has_diagnostics: bool,
    streams: Streams,
    progress: Progress,
}

impl Default for Lsm {
    fn default() -> Self {
        Self {
            outer: 1024,
            inner: 2048,
            degree: 2,
            has_diagnostics: true,
            streams: Streams::new(0),
            progress: Progress::default(),
        }
    }
}

impl Lsm {
    /// The number of paths, from 128 to 2²⁰, which is rounded up to a multiple of 8: 1,024 unless set.
    #[must_use]
    pub fn with_outer(self, outer: usize) -> Self {
        Self { outer, ..self }
    }

    /// The number of steps from each state, up to 2²⁴: 2,048 unless set. It is raised to 10/(1 − level), so that ten
    /// draws lie beyond the quantile.
    #[must_use]
    pub fn with_inner(self, inner: usize) -> Self {
        Self { inner, ..self }
    }

    /// The degree of the polynomials, from 1 to 4: 2 unless set.
    #[must_use]
    pub fn with_degree(self, degree: usize) -> Self {
        Self { degree, ..self }
    }

    /// Whether the fit is tried on 2¹⁸ fresh paths, as it is unless set.
    ///
    /// They give each period's default probability and return on capital, and warnings if those are off. Without them
    /// today's value is the same, but the other figures are means over the outer paths, and so are rougher.
    #[must_use]
    pub fn with_diagnostics(self, has_diagnostics: bool) -> Self {
        Self { has_diagnostics, ..self }
    }

    /// The seed of all random numbers: 0 unless set.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { streams: Streams::new(seed), ..self }
    }

    /// Calls `callback(done, total)` as states are valued.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Progress::new(callback), ..self }
    }

    /// Values a cash flow on these terms.
    ///
    /// # Errors
    /// [`Error::Parameter`] for an option of the method, the terms or the model that is out of its range, a level above
    /// 0.999999, a group with fewer paths than there are monomials, over 2²⁵ states or 10¹² inner steps, features that are
    /// too many or vary in number, or a model that lacks this method. [`Error::NotFinite`] if the model gives such a
    /// number. [`Error::TooLarge`] for a yearly count that spreads over more than 2²² values, or Gaussian forecasts that
    /// would fill 4 GiB. [`Error::Claims`] or [`Error::Numerical`] if a law or a regression fails, and
    /// [`Error::Overflow`].
    pub fn value(
        &self,
        terms: &CostOfCapital,
        cash_flow: &(impl CashFlow + ?Sized),
    ) -> Result<Valuation, Error> {
        terms.apply(cash_flow, |model, terms| model.simulate(terms, self))
    }

    pub(crate) fn reporting_to(self, progress: &Progress) -> Self {
        Self { progress: progress.clone(), ..self }
    }

    /// The checked sizes of a run on these terms.
    pub(crate) fn plan(&self, terms: &Terms<'_>) -> Result<Plan<'_>, Error> {
        const MOST_INNER: usize = 1 << 24;
        let paths = check::within("outer", self.outer, 128, 1 << 20)?.div_ceil(GROUPS);
        let level = terms.rule.requirement.level().unwrap_or(0.5);
        let fewest = (10.0 / (1.0 - level) - 1e-6).ceil() as usize;
        check::that("level", level, fewest <= MOST_INNER, "at most 0.999999 for `lsm`")?;
        let inner = check::within("inner", self.inner, 1, MOST_INNER)?.max(fewest);
        let plan = Plan {
            paths,
            inner,
            degree: check::within("degree", self.degree, 1, 4)?,
            has_diagnostics: self.has_diagnostics,
            streams: self.streams,
            progress: &self.progress,
        };
        plan.afford(GROUPS * paths * terms.rates.len())?;
        Ok(plan)
    }
}

/// The options of an [`Lsm`], checked.
pub(crate) struct Plan<'a> {
    /// The outer paths of one group.
    pub(crate) paths: usize,
    pub(crate) inner: usize,
    degree: usize,
    pub(crate) has_diagnostics: bool,
    streams: Streams,
    progress: &'a Progress,
}

impl Plan<'_> {
    /// Refuses to value more states than memory or patience allows.
    fn afford(&self, states: usize) -> Result<(), InvalidParameter> {
        if states <= 1 << 25 && states as f64 * self.inner as f64 <= 1e12 {
            return Ok(());
        }
        let found = format_args!("so large as to give {states} states of {} inner steps each", self.inner);
        Err(InvalidParameter::new(
            "outer",
            "small enough for at most 2^25 states and 1e12 inner steps",
            found,
        ))
    }
}

/// The parts of a run, each of which has its own random streams.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Outer,
    Inner,
    Trial,
    Total,
}

impl Purpose {
    pub(crate) fn of(self, streams: Streams) -> Streams {
        streams.branch(self as u64)
    }
}
