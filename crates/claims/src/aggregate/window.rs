//! Where the sum has its mass, and the lattices that cover it.

use qmc_core::Estimate;

use super::Convolution;
use super::cells::common_step;
use super::generating::Generating;
use super::lattice::{Lattice, Question};
use crate::{Compound, Distribution, Error};

/// The logarithm of a probability that counts as none.
const LN_NONE: f64 = -46.0;
/// How many times longer a transform is than the part that is read, which keeps the tilt's rounding errors small.
const ROOM: f64 = 4.0;
const FEWEST_POINTS: f64 = 1024.0;
pub(super) const MOST_POINTS: usize = 1 << 24;
/// The most points for which it pays to sum discrete claims exactly, or to put the atoms of others on the lattice.
const MOST_EXACT: f64 = (1 << 22) as f64;
const MOST_ALIGNED: f64 = (1 << 18) as f64;

/// The sum, with what all its lattices need to know of it.
pub(super) struct Model<'a> {
    pub(super) total: &'a Compound,
    pub(super) claim: &'a Distribution,
    pub(super) count: Generating,
    pub(super) mean: f64,
    pub(super) tolerance: f64,
    /// ln P(S = 0), and P(S > 0).
    pub(super) ln_nothing: f64,
    pub(super) positive: f64,
    /// An amount below which S has no mass.
    floor: f64,
    /// The variance of S, and the size of a claim that matters in it, without the claims too rare to count.
    variance: f64,
    typical: f64,
}

/// The amounts from `start` to `start + reach`, and the coarsest step that is worth trying on them.
#[derive(Clone, Copy)]
pub(super) struct Window {
    start: f64,
    reach: f64,
    step: f64,
    pub(super) fit: Fit,
}

/// How a lattice lies to the claim's atoms.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fit {
    /// Every claim is on a point.
    Exact,
    /// The atoms are on points.
    Aligned,
    Loose,
}

/// The points (offset + k)·step, for k below `read`, from a transform of length `points`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Frame {
    pub(super) offset: f64,
    pub(super) step: f64,
    pub(super) read: usize,
    pub(super) points: usize,
}

impl<'a> Model<'a> {
    pub(super) fn new(total: &'a Compound, highest_level: f64, tolerance: f64) -> Result<Self, Error> {
        let (claim, count) = (total.severity(), Generating::of(total.count())?);
        let ln_nothing = count.real(-claim.survival(0.0));
        let (mean, positive) = (total.mean(), -ln_nothing.exp_m1());
        let mut model = Self {
            total,
            claim,
            count,
            mean,
            tolerance,
            ln_nothing,
            positive,
            floor: 0.0,
            variance: 0.0,
            typical: 0.0,
        };
        if ln_nothing < LN_NONE {
            let capped = model.capped(1.0 - highest_level)?;
            let size = capped.severity();
            (model.variance, model.typical) =
                (capped.variance(), size.mean() + size.variance() / size.mean());
            // Chernoff's bound: P(S ≤ x) ≤ exp(ux)·E exp(−uS) for every u > 0.
            let sd = model.variance.sqrt().max(model.typical);
            for u in (-2..12).map(|power| 2f64.powi(power) / sd) {
                let Some(less_one) = claim.cumulant(-u).ok().map(f64::exp_m1).filter(|v| *v > -0.999) else {
                    break;
                };
                model.floor = model.floor.max((LN_NONE - count.real(less_one)) / u);
            }
        }
        Ok(model)
    }

    /// The answer, if it needs no lattice.
    pub(super) fn plain_answer(&self, question: Question) -> Option<[Estimate; 2]> {
        let values = match question {
            Question::Level(level) if 1.0 - level >= self.positive * (1.0 - 1e-12) => {
                [0.0, self.mean / (1.0 - level)]
            }
            Question::Premium(retention) if retention <= self.floor || self.mean.is_infinite() => {
                [self.mean - retention, 0.0]
            }
            Question::Premium(_) if self.positive == 0.0 => [0.0; 2],
            Question::Probability(amount) if amount < self.floor => [0.0; 2],
            Question::Probability(amount) if amount == 0.0 || self.positive == 0.0 => {
                [self.ln_nothing.exp(), 0.0]
            }
            _ => return None,
        };
        Some(values.map(Estimate::exact))
    }

    /// An amount up to which the law of S is needed. For a quantile, Chebyshev's bound is narrowed on coarse lattices.
    pub(super) fn reach(&self, question: Question) -> Result<f64, Error> {
        let level = match question {
            Question::Level(level) => level,
            Question::Premium(amount) | Question::Probability(amount) => return Ok(amount),
        };
        let capped = self.capped(1.0 - level)?;
        let mut top = capped.mean() + (2.0 * capped.variance() / (1.0 - level)).sqrt();
        while top > 1e-280 {
            let window = Window::loose(self, top);
            let lattice =
                window.frame(0).and_then(|frame| Lattice::new(self, frame, Fit::Loose, Convolution::Fft));
            let Some([quantile, _]) = lattice.and_then(|lattice| lattice.read(self, question)) else { break };
            let closer = quantile.value + 0.05 * (quantile.value - window.start) + 8.0 * window.step;
            if closer > 0.25 * top {
                return Ok(closer.min(top));
            }
            top = closer;
        }
        Ok(top.max(1e-280))
    }

    /// The sum with each claim capped where, with a probability of `tail`/2, none is.
    fn capped(&self, tail: f64) -> Result<Compound, Error> {
        let cap =
            self.claim.inverse_survival((0.5 * tail / self.count.mean).min(0.5 * self.claim.survival(0.0)));
        if cap > 1e100 {
            return Err(Error::NotFinite { what: "the quantile of the total".into() });
        }
        self.total.layer(0.0, cap.max(1e-100))
    }
}

impl Window {
    /// Up to `top`, with the claim's atoms on the lattice if they allow it.
    pub(super) fn new(model: &Model<'_>, top: f64) -> Self {
        let loose = Self::loose(model, top);
        let (end, length) = (loose.start + 2.0 * loose.reach, ROOM * loose.reach);
        let atoms = model.claim.atoms().iter().map(|atom| atom.value);
        let atoms: Vec<f64> = atoms.filter(|&value| value > 0.0 && value <= end).collect();
        let most = if model.claim.is_discrete() { MOST_EXACT } else { MOST_ALIGNED };
        match common_step(&atoms, length / most) {
            Some(step) if model.claim.is_discrete() && step <= 0.125 * loose.reach => {
                Self { step, fit: Fit::Exact, ..loose }
            }
            Some(step) => {
                let step = step / (step / loose.step).log2().ceil().max(0.0).exp2();
                Self { step, fit: if model.claim.is_discrete() { Fit::Exact } else { Fit::Aligned }, ..loose }
            }
            None => loose,
        }
    }

    fn loose(model: &Model<'_>, top: f64) -> Self {
        // A claim must be small beside a window that starts above 0, or the tilt would leave nothing of it.
        let reach = (top - model.floor).max(2.0 * model.typical);
        if reach > 0.5 * top || model.floor == 0.0 {
            return Self { start: 0.0, reach: top, step: ROOM * top / FEWEST_POINTS, fit: Fit::Loose };
        }
        // The lattice adds up to h²/4 to a claim's variance. Much more in all would put mass below the window.
        let finest = (0.4 * model.variance / model.count.mean).sqrt().max(ROOM * reach / MOST_ALIGNED);
        let points = (ROOM * reach / finest).max(FEWEST_POINTS).log2().ceil().exp2();
        Self { start: model.floor, reach, step: ROOM * reach / points, fit: Fit::Loose }
    }

    pub(super) fn top(&self) -> f64 {
        self.start + self.reach
    }

    pub(super) fn reach(&self) -> f64 {
        self.reach
    }

    /// The lattice after so many halvings of the step, unless it is too long.
    pub(super) fn frame(&self, halvings: i32) -> Option<Frame> {
        let step = self.step / 2f64.powi(halvings);
        let inside = (self.reach / step - 1e-6).ceil();
        let points = (ROOM * inside).max(64.0).log2().ceil().exp2();
        let offset = (self.start / step).floor();
        (points <= MOST_POINTS as f64).then_some(Frame {
            offset,
            step,
            read: inside as usize + 6,
            points: points as usize,
        })
    }
}
