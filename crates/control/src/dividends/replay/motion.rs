//! The random motion within one step.

use qmc_core::random::Stream;
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::dividends::StochasticVolatility;

/// A chance below exp(−this) is not worth a random number.
const REMOTE: f64 = 16.0;

/// A Brownian motion that is known at the two ends of a step.
#[derive(Debug, Clone, Copy)]
pub(super) struct Bridge {
    pub(super) start: f64,
    pub(super) end: f64,
    /// The variance that it gathers over the step.
    pub(super) variance: f64,
}

impl Bridge {
    /// Whether it goes below a level that it starts at or above.
    pub(super) fn falls_below(self, level: f64, stream: &mut Stream) -> bool {
        let room = 2.0 * (self.start - level) * (self.end - level);
        self.end < level
            || (room < REMOTE * self.variance && stream.uniform() < (-room / self.variance).exp())
    }

    /// Its maximum, if that reaches a level that it starts at or below.
    pub(super) fn peak_above(self, level: f64, stream: &mut Stream) -> Option<f64> {
        let Self { start, end, variance } = self;
        if variance == 0.0 {
            return (end >= level).then_some(end);
        } else if end < level && 2.0 * (level - start) * (level - end) > REMOTE * variance {
            return None;
        }
        let peak =
            0.5 * (start + end + ((end - start).powi(2) - 2.0 * variance * stream.uniform().ln()).sqrt());
        (peak >= level).then_some(peak)
    }
}

/// The volatility after this `time`, in which the surplus had the standard normal `shock`.
///
/// The reciprocal of the volatility follows a linear equation, whose one integral is taken by the trapezoidal rule.
pub(super) fn next_volatility(
    motion: StochasticVolatility,
    now: f64,
    time: f64,
    shock: f64,
    stream: &mut Stream,
) -> f64 {
    let StochasticVolatility { level, speed, volatility, correlation } = motion;
    let own: f64 = stream.sample(StandardNormal);
    let shock = correlation * shock + (1.0 - correlation * correlation).sqrt() * own;
    let growth = ((speed - 0.5 * volatility * volatility) * time + volatility * time.sqrt() * shock).exp();
    now * growth / (1.0 + speed * now / level * time * 0.5 * (1.0 + growth))
}
