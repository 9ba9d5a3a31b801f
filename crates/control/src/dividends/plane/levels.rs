//! The nodes along z = ln σ, and the generator of z on them.

use claims::Distribution;

use crate::Error;
use crate::dividends::grid::Stencil;
use crate::dividends::{DividendModel, Exponents, StochasticVolatility};

/// The long-run probability that is left out at each end.
const TAIL: f64 = 1e-4;

/// The nodes are about even within this distance of today's, and spread out beyond it.
const STRETCH: f64 = 1.5;

/// The coarsest grid has at least this many cells, and more where one would be wider than [`WIDEST`].
const CELLS: f64 = 8.0;
const WIDEST: f64 = 0.4;

/// How much the logarithm of the chance of ruin may change across a node before the cross term starts to fade.
const STEEPEST: f64 = 8.0;

/// Nodes at z = today's + w·sinh(k·step), for whole k, so that today's volatility is one of them.
#[derive(Debug, Clone)]
pub(super) struct Levels {
    pub(super) motion: StochasticVolatility,
    pub(super) at: Vec<f64>,
    pub(super) today: usize,
    step: f64,
}

impl Levels {
    /// The coarsest grid. It takes in the stationary law and today's surroundings, as far as z can get before
    /// discounting has made it irrelevant.
    pub(super) fn new(model: &DividendModel, motion: StochasticVolatility) -> Result<Self, Error> {
        let StochasticVolatility { level, speed, volatility, .. } = motion;
        let (today, centre) = (model.volatility.ln(), level.ln());
        // Past this shape the law is so narrow that a wider one is as good, and easier on the quantile.
        let shape = (2.0 * speed / volatility.powi(2) - 1.0).clamp(1e-3, 1e4);
        let stationary = Distribution::gamma(shape, (shape + 1.0).recip())?;
        let deviation = (shape.powi(-2) + (shape + 0.5).recip()).sqrt().min(1.0);
        let roaming = (5.0 * volatility / model.discount.sqrt()).clamp(0.05, 8.0);
        let low = (centre + stationary.quantile(TAIL).ln()).min(today - 2.0 * deviation);
        let high = (centre + stationary.inverse_survival(TAIL).ln()).max(today + 2.0 * deviation);
        let (low, high) = (low.max(today.min(centre) - roaming), high.min(today.max(centre) + roaming));

        let [below, above] = [today - low, high - today].map(|distance| (distance / STRETCH).asinh());
        let step = ((below + above) / CELLS).min(WIDEST / STRETCH);
        let [below, above] = [below, above].map(|distance| (distance / step).ceil().max(1.0) as usize);
        Ok(Self::spaced(motion, today, step, below, above))
    }

    fn spaced(motion: StochasticVolatility, today: f64, step: f64, below: usize, above: usize) -> Self {
        let node = |index: usize| today + STRETCH * (step * (index as f64 - below as f64)).sinh();
        Self { motion, at: (0..=below + above).map(node).collect(), today: below, step }
    }

    pub(super) fn halved(&self) -> Self {
        let above = self.at.len() - 1 - self.today;
        Self::spaced(self.motion, self.at[self.today], 0.5 * self.step, 2 * self.today, 2 * above)
    }

    /// The node nearest to the level that the volatility returns to.
    pub(super) fn typical(&self) -> usize {
        self.at.partition_point(|&node| node < self.motion.level.ln()).min(self.at.len() - 1)
    }

    /// The weight r·σ·κ/(z₊ − z₋) of the change in V_x between the two neighbours. It is 0 at the ends, which reflect.
    ///
    /// At a low σ, the chance of ruin from the barrier grows by orders of magnitude from one coarse node to the next.
    /// A difference across that is nonsense, and can even make value out of nothing. So the term fades out there, and
    /// comes back in full on finer grids.
    pub(super) fn coupling(&self, model: &DividendModel, node: usize) -> f64 {
        if node == 0 || node == self.at.len() - 1 {
            return 0.0;
        }
        let (volatility, span) = (self.at[node].exp(), self.at[node + 1] - self.at[node - 1]);
        let exponents = Exponents::new(model.drift, volatility, model.discount);
        let steepness = exponents.spread() * exponents.best_barrier() * span;
        let share = (2.0 - steepness / STEEPEST).clamp(0.0, 1.0);
        share * self.motion.correlation * volatility * self.motion.volatility / span
    }

    /// The weights of the nodes from two below to two above in ½κ²·V_zz + (δ·(1 − σ/θ) − ½κ²)·V_z.
    ///
    /// Both ends reflect. Where the drift is so strong that the differences lean, the curvature at the next node takes
    /// their error of first order back out.
    pub(super) fn generator(&self, node: usize) -> [f64; 5] {
        let StochasticVolatility { level, speed, volatility, .. } = self.motion;
        let (at, last, variance) = (&self.at, self.at.len() - 1, volatility.powi(2));
        let drift = speed * (1.0 - at[node].exp() / level) - 0.5 * variance;
        let mut weights = [0.0; 5];
        // Adds a multiple of the slope across a cell.
        let mut add = |cell: usize, multiple: f64| {
            let rate = multiple / (at[cell + 1] - at[cell]);
            weights[cell + 2 - node] -= rate;
            weights[cell + 3 - node] += rate;
        };
        if node == 0 {
            add(0, variance / (at[1] - at[0]) + drift.max(0.0));
        } else if node == last {
            add(last - 1, drift.min(0.0) - variance / (at[last] - at[last - 1]));
        } else {
            let Stencil { rise, fall, shift } =
                Stencil::new(variance, drift, at[node] - at[node - 1], at[node + 1] - at[node]);
            add(node, rise);
            add(node - 1, -fall);
            let next = if shift > 0.0 { node + 1 } else { node - 1 };
            if shift != 0.0 && (1..last).contains(&next) {
                let excess = 2.0 * shift * drift / (at[next + 1] - at[next - 1]);
                add(next, -excess);
                add(next - 1, excess);
            }
        }
        weights
    }
}
