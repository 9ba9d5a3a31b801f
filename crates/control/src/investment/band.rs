//! The policy far from ruin.

use qmc_core::roots;

use super::InvestmentModel;
use crate::Error;

/// The positions that are left alone far from ruin, and where a trade goes from outside them.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct NoTradeBand {
    /// The position below which to buy.
    pub buy_below: f64,
    /// The position to buy up to.
    pub buy_to: f64,
    /// The position to sell down to.
    pub sell_to: f64,
    /// The position above which to sell.
    pub sell_above: f64,
    /// The rate g, below the frictionless one: the probability of ruin is proportional to exp(−gx).
    pub exponent: f64,
}

impl InvestmentModel {
    /// The band that the best policy tends to as the surplus grows.
    ///
    /// There the probability of ruin is exp(−g·(x − A))·f(A), and inside the band
    ///
    /// ```text
    /// ½b²A²·f″ + aA·f′ + (½g²σ² − gμ)·f = 0
    /// ```
    ///
    /// With G = ln f + gA, six equations fix f, g and the four positions: G′ = −gk at the buying edge and its target,
    /// G′ = gk at the selling edge and its target, and each trade lowers G by g times its cost.
    ///
    /// There is no band if trades are so dear that its edges cannot be told from 0 and ∞.
    ///
    /// # Errors
    /// [`Error::Parameter`] for a proportional cost out of its range.
    pub fn band(&self) -> Result<Option<NoTradeBand>, Error> {
        self.check()?;
        let (least, most) = (self.length().recip(), self.frictionless().exponent);
        let sides = |exponent: f64| {
            let [low, high] = self.centres(exponent);
            let side = |centre: f64, direction: f64| {
                Profile::new(self, exponent, centre, (high / low).ln()).side(direction)
            };
            // The saving of a purchase grows as the centre rises, and that of a sale shrinks.
            let centre = roots::find(|ln| side(ln.exp(), -1.0).excess, low.ln(), high.ln())
                .map_or(high, |root| root.value.exp());
            [side(centre, -1.0), side(centre, 1.0)]
        };
        let margin = 1e-13 * (most - least);
        let Ok(exponent) = roots::find(
            |exponent| sides(exponent)[1].excess,
            (least + margin).max(least * (1.0 + 1e-14)),
            most - margin,
        ) else {
            return Ok(None);
        };
        let [buy, sell] = sides(exponent.value);
        let band = NoTradeBand {
            buy_below: buy.edge,
            buy_to: buy.target,
            sell_to: sell.target,
            sell_above: sell.edge,
            exponent: exponent.value,
        };
        Ok((buy.excess.abs() < 1e-4 && sell.excess.abs() < 1e-4).then_some(band))
    }

    /// The range of positions at which G can have its minimum.
    fn centres(&self, exponent: f64) -> [f64; 2] {
        let (drift, variance) = (self.asset_drift, self.asset_volatility.powi(2));
        let constant = exponent * self.volatility.powi(2) - 2.0 * self.drift;
        let high = (drift + (drift * drift - variance * exponent * constant).max(0.0).sqrt())
            / (variance * exponent);
        [(constant / (variance * exponent * high)).min(high), high]
    }
}

/// The solution whose G is least at `centre`. In z = ln(A/centre) it is f = exp(−pz)·(cosh qz + tilt·sinh(qz)/q).
struct Profile<'a> {
    model: &'a InvestmentModel,
    exponent: f64,
    centre: f64,
    power: f64,
    /// q², which is negative where the powers of A are complex.
    square: f64,
    tilt: f64,
    /// A width in z on which G′ may change its sign.
    width: f64,
}

/// An edge and its target, and by how much the trade between them saves more than it costs, from −1 to 1.
struct Side {
    target: f64,
    edge: f64,
    excess: f64,
}

impl<'a> Profile<'a> {
    fn new(model: &'a InvestmentModel, exponent: f64, centre: f64, width: f64) -> Self {
        let variance = model.asset_volatility.powi(2);
        let power = model.asset_drift / variance - 0.5;
        let square =
            power * power - exponent * (exponent * model.volatility.powi(2) - 2.0 * model.drift) / variance;
        Self { model, exponent, centre, power, square, tilt: power - exponent * centre, width }
    }

    /// f and df/dz, without their factor exp(−pz).
    fn at(&self, z: f64) -> (f64, f64) {
        let root = self.square.abs().sqrt().max(1e-100);
        let (even, odd) = if self.square >= 0.0 {
            ((root * z).cosh(), (root * z).sinh() / root)
        } else {
            ((root * z).cos(), (root * z).sin() / root)
        };
        let value = even + self.tilt * odd;
        (value, self.square * odd + self.tilt * even - self.power * value)
    }

    /// Walks away from the centre, downwards for −1 and upwards for 1, to where |G′| passes gk and then falls back.
    fn side(&self, direction: f64) -> Side {
        let (position, root) = (|z: f64| self.centre * z.exp(), self.square.abs().sqrt());
        let cost_slope = self.exponent * self.model.proportional_cost;
        // Multiplied by A·f, so that it has no pole.
        let steepness = |z: f64| {
            let (value, slope) = self.at(z);
            direction * slope + (direction * self.exponent - cost_slope) * position(z) * value
        };
        let gain = |z: f64| {
            self.at(z).0.ln() - self.power * z + (self.exponent - direction * cost_slope) * position(z)
        };
        let (mut z, mut step, mut target) = (0.0, (1e-3 * self.width.min(1.0)).max(1e-9), None);
        let hopeless = |excess: f64| Side { target: self.centre, edge: self.centre, excess };
        while z * direction < 40.0 && (z * root).abs() < 600.0 {
            let next = z + direction * step;
            let crossing = || roots::find(steepness, z.min(next), z.max(next)).map_or(z, |found| found.value);
            match (target, steepness(next) > 0.0) {
                (None, _) if self.at(next).0 <= 0.0 => break,
                (None, true) => target = Some(crossing()),
                (Some(target), false) => {
                    let ratio =
                        (gain(crossing()) - gain(target)).max(0.0) / (self.exponent * self.model.fixed_cost);
                    return Side {
                        target: position(target),
                        edge: position(crossing()),
                        excess: 1.0 - 2.0 / (ratio + 1.0),
                    };
                }
                _ => {}
            }
            (z, step) = (next, (1.25 * step).min((0.1 + 0.1 * z.abs()).min(0.3 / root)));
        }
        hopeless(if target.is_some() { 1.0 } else { -1.0 })
    }
}
