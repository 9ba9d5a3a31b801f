use qmc_core::{Estimate, Progress, check};

use super::plane::{Axis, Plane};
use super::policy::Solved;
use super::stage::{Freedom, Stage};
use super::{InvestmentModel, InvestmentSolution};
use crate::iteration::{Caution, Extrapolation, Refinement, Scheme, settle};
use crate::{Error, Warning, checks};

/// Finds the best policy of an [`InvestmentModel`], and its probability of survival.
///
/// In cash y = x − A and position A, the probability of ruin ψ is 1 on y + A ≤ 0 and solves min(Lψ, Mψ − ψ) = 0. Here
/// Mψ is the least ψ that one trade reaches, and
///
/// ```text
/// Lψ = μ·ψ_y + ½σ²·ψ_yy + aA·ψ_A + ½b²A²·ψ_AA
/// ```
///
/// As that has no cross derivative, differences make it a Markov chain. Policy iteration solves the chain on finer and
/// finer grids, and the values are extrapolated. The error follows from how the last three grids converge, and
/// takes in the effect of the far edges. It is at least 1e-8, so a smaller probability of ruin is not resolved.
///
/// # Limits
/// Cells grow with the position. So a start whose surplus is a hundredth of its position, or one that can only just pay
/// for a sale, may miss the tolerance. So may an asset with a/b² above about 8; from about 4, a solve takes seconds.
///
/// # Examples
/// ```
/// use control::{InvestmentModel, InvestmentSolver};
///
/// let model = InvestmentModel::new(0.1, 0.4, 0.15, 0.25, 0.1)?.with_proportional_cost(0.02);
/// let solution = InvestmentSolver::default().solve(&model, [1.0], [0.0])?;
/// assert!((solution.without_trading()[0].value - 0.7135).abs() < 3e-4);
/// assert!((solution.values()[0].value - 0.8532).abs() < 3e-4);
/// assert!(solution.policy().trade_to(1.0, 0.0)?.is_some_and(|position| (position - 1.0).abs() < 0.1));
/// # Ok::<(), control::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct InvestmentSolver {
    tolerance: f64,
    max_trades: Option<u32>,
    progress: Progress,
}

impl Default for InvestmentSolver {
    fn default() -> Self {
        Self { tolerance: 3e-4, max_trades: None, progress: Progress::default() }
    }
}

impl InvestmentSolver {
    /// The largest absolute error allowed in a probability, from 2e-5 to 0.1: 3e-4 unless set.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Allows at most this many trades, up to 32. Each is then a problem of optimal stopping, whose reward is the value
    /// with one trade fewer.
    #[must_use]
    pub fn with_max_trades(self, max_trades: u32) -> Self {
        Self { max_trades: Some(max_trades), ..self }
    }

    /// Calls `callback(done, total)` after each grid. The total is a forecast.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Progress::new(callback), ..self }
    }

    /// The probabilities of survival from each of these surpluses with each of these positions.
    ///
    /// # Errors
    /// [`Error::Parameter`] for a value out of its range, or unless there are 1 to 10,000 pairs;
    /// [`Error::MissedTolerance`] or [`Error::NoGrid`] if no grid is good enough.
    pub fn solve(
        &self,
        model: &InvestmentModel,
        surpluses: impl AsRef<[f64]>,
        positions: impl AsRef<[f64]>,
    ) -> Result<InvestmentSolution, Error> {
        checks::tolerance(self.tolerance, 2.0 * SETTLED)?;
        check::within("max_trades", self.max_trades.unwrap_or(0), 0, 32)?;
        let band = model.band()?.filter(|_| self.max_trades.is_none());
        let starts = checks::starts(surpluses.as_ref(), positions.as_ref())?;

        let (idle, reach, truncation) = self.choose_reach(model, &starts)?;
        let exponent = band.map_or(model.length().recip(), |band| band.exponent);
        let (without_trading, traded) = rayon::join(
            || self.refine(idle, &truncation, &Progress::default()).map(|solved| solved.0),
            || self.refine(self.first_stage(model, &starts, reach, exponent)?, &truncation, &self.progress),
        );
        let (mut without_trading, (mut values, stage)) = (without_trading?, traded?);

        let mut stages = Vec::new();
        let mut next = Some(stage);
        while let Some(Stage { surface, freedom, .. }) = next {
            stages.push(surface);
            next = if let Freedom::Then(stage) = freedom { Some(*stage) } else { None };
        }
        let policy = Solved { model: *model, stages, band, far: FAR / exponent }.into_policy();
        for ((&(surplus, position), idle), best) in starts.iter().zip(&mut without_trading).zip(&mut values) {
            let frictionless = model.frictionless().survival(surplus);
            if position == 0.0 {
                *idle = Estimate::exact(-(-surplus / model.length()).exp_m1());
            }
            idle.value = idle.value.clamp(0.0, frictionless);
            best.value = best.value.clamp(idle.value, frictionless);
        }
        let warnings =
            Vec::from_iter((band.is_none() && self.max_trades.is_none()).then_some(Warning::NoBand));
        Ok(InvestmentSolution { starts, values, without_trading, policy, band, warnings })
    }

    /// The probabilities of survival, and the finest stage.
    fn refine<'a>(
        &self,
        stage: Stage<'a>,
        truncation: &[f64],
        progress: &Progress,
    ) -> Result<(Vec<Estimate>, Stage<'a>), Error> {
        let (cut, extrapolation) = (
            truncation.iter().copied().fold(0.0, f64::max),
            Extrapolation {
                orders: &[2],
                caution: Caution::Aitken { is_smooth: matches!(stage.freedom, Freedom::None) },
            },
        );
        let mut refined =
            Refinement { extrapolation, aim: self.tolerance - cut - SETTLED - UNSEEN, progress }
                .run(stage)?;
        refined.error = (refined.error + cut + SETTLED + UNSEEN).min(1.0);
        let refined = refined.within("the probabilities", self.tolerance)?;
        // One figure's change may be small by luck, so each is given at least half of the worst.
        let survival = |(ruin, cut): (&Estimate, &f64)| {
            let share = (20.0 * ruin.value.min(1.0 - ruin.value)).clamp(0.0, 1.0);
            Estimate::new(
                1.0 - ruin.value,
                (ruin.error + cut + SETTLED * share + UNSEEN).max(0.5 * share * refined.error),
            )
        };
        let values = refined.figures.iter().zip(truncation).map(survival).collect();
        Ok((values, refined.scheme))
    }

    /// The coarsest stage without trades whose far edge is far enough, that edge's distance beyond the bend of the axis,
    /// and how far a farther one moves each value.
    fn choose_reach<'a>(
        &self,
        model: &InvestmentModel,
        starts: &'a [(f64, f64)],
    ) -> Result<(Stage<'a>, f64, Vec<f64>), Error> {
        let (length, spread) = (model.length(), model.asset_volatility.powi(2) / model.asset_drift);
        let scale = (2.0 * length)
            .min(model.volatility / model.asset_volatility)
            .min(4.0 * model.drift / model.asset_drift);
        let solved = |reach: f64| -> Result<_, Error> {
            let plane =
                plane(model, starts, [scale, (0.5 * spread).clamp(0.08, 0.16), reach], length.recip())?;
            let mut stage = Stage::new(plane, Freedom::None, starts);
            settle(&mut stage)?;
            Ok((stage.figures()?, stage))
        };
        let (mut reach, (mut ruin, mut stage)) = (1.5, solved(1.5)?);
        while reach < 6.0 {
            let (farther, next) = solved(reach + 0.5)?;
            let changes: Vec<f64> =
                ruin.iter().zip(&farther).map(|(near, far)| 1.5 * (near - far).abs()).collect();
            if changes.iter().all(|&change| change <= 0.05 * self.tolerance) {
                return Ok((stage, reach, changes));
            }
            (reach, ruin, stage) = (reach + 0.5, farther, next);
        }
        Err(Error::NoGrid { fails_to: "reaches the positions that matter" })
    }

    fn first_stage<'a>(
        &self,
        model: &InvestmentModel,
        starts: &'a [(f64, f64)],
        reach: f64,
        exponent: f64,
    ) -> Result<Stage<'a>, Error> {
        let best = model.frictionless();
        let step = 0.16 / (best.position * best.exponent).sqrt().max(1.0);
        let plane = plane(model, starts, [1.5 * best.position, step, reach], exponent)?;
        let Some(trades) = self.max_trades else { return Ok(Stage::new(plane, Freedom::Unlimited, starts)) };
        (0..trades).try_fold(Stage::new(plane.clone(), Freedom::None, starts), |mut fewer, _| {
            settle(&mut fewer)?;
            Ok(Stage::new(plane.clone(), Freedom::Then(Box::new(fewer)), starts))
        })
    }
}

/// What policy iteration may leave when it stops.
const SETTLED: f64 = 1e-5;
/// The probability of ruin that may be left at the far edge of cash, where the grid takes it to be 0.
const UNSEEN: f64 = 1e-8;
/// The surplus, times the exponent of ruin, from which on the band takes over from the grid.
const FAR: f64 = 13.0;

/// The coarsest grid of this scale, step and reach, where the probability of ruin falls with this exponent.
fn plane(
    model: &InvestmentModel,
    starts: &[(f64, f64)],
    [scale, step, reach]: [f64; 3],
    exponent: f64,
) -> Result<Plane, Error> {
    let cash = (FAR + 6.0) / exponent;
    // A start with more cash than that is safe, whatever its position.
    let largest = starts
        .iter()
        .filter(|(surplus, position)| surplus - position < cash)
        .map(|start| start.1)
        .fold(0.0, f64::max);
    let bend = ((largest + 4.0 * model.frictionless().position + 2.0 * model.length()) / scale).asinh();
    let credit = (cash / scale).asinh();
    let bend = bend.max(credit - 1.0);
    let [rows, credit] = [bend + reach, credit].map(|end| (end / step).ceil().clamp(8.0, 1e4) as usize);
    let plane = Plane::new(*model, Axis { scale, bend, step, rows, credit });
    match Stage::fits(&plane, 64 * rows * rows * (rows / 3 + credit) / 8) && plane.positions[rows] < 1e140 {
        true => Ok(plane),
        false => {
            Err(Error::NoGrid { fails_to: "spans both the positions and the finest scale of this model" })
        }
    }
}
