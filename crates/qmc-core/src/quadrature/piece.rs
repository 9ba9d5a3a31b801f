//! One piece of an adaptive integral, and the ladders of pieces that lead to a singular or infinite end.

use std::sync::LazyLock;

use super::{Rule, legendre_polynomials};
use crate::Error;

const NODES: usize = 20;

/// How far inside an open end the integrand is probed, as a share of the piece's width.
const INSET: f64 = 1.0 / (1 << 24) as f64;

/// A ladder spans at most this ratio of distances.
const SPAN: f64 = 1e30;

/// A ladder comes no closer to an end than this share of the end's size, as x runs out of digits there.
const CLOSEST: f64 = 1.0 / (1_u64 << 36) as f64;

/// The rule, and the weights that take its samples to what the error estimate needs.
struct Tables {
    rule: Rule,
    /// To the four highest Legendre coefficients of the interpolant.
    top: [[f64; NODES]; 4],
    /// To the interpolant's value at the lower end, and just inside it.
    end: [[f64; NODES]; 2],
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let rule = Rule::legendre_unchecked(NODES);
    let (nodes, weights) = (rule.nodes(), rule.weights());
    let coefficient = |degree: usize| {
        let polynomial = |t| legendre_polynomials(t).nth(degree).unwrap_or_default();
        std::array::from_fn(|i| (degree as f64 + 0.5) * weights[i] * polynomial(nodes[i]))
    };
    let value_at = |t: f64| {
        let factor = |i: usize, k: usize| if k == i { 1.0 } else { (t - nodes[k]) / (nodes[i] - nodes[k]) };
        std::array::from_fn(|i| (0..NODES).map(|k| factor(i, k)).product())
    };
    let (top, end) = ([1, 2, 3, 4].map(|k| coefficient(NODES - k)), [-1.0, 2.0 * INSET - 1.0].map(value_at));
    Tables { rule, top, end }
});

/// The variable t in which a piece is integrated.
#[derive(Clone, Copy)]
enum Variable {
    /// x = t, within a segment whose ends are never sampled.
    Plain { segment: [f64; 2] },
    /// x = origin + reach·eᵗ. Near the origin, the integrand in t falls like exp(power·t).
    Logarithm { origin: f64, reach: f64, power: f64 },
    /// What lies beyond the last rung of a ladder.
    Remainder,
}

#[derive(Clone, Copy)]
pub(super) struct Piece {
    variable: Variable,
    range: [f64; 2],
    pub(super) value: f64,
    pub(super) error: f64,
    /// The integral of the absolute value.
    pub(super) magnitude: f64,
}

impl Piece {
    /// A place in the piece, for messages.
    pub(super) fn place(&self) -> f64 {
        let middle = self.range[0].midpoint(self.range[1]);
        match self.variable {
            Variable::Logarithm { origin, reach, .. } => origin + reach * middle.exp(),
            Variable::Plain { .. } | Variable::Remainder => middle,
        }
    }

    pub(super) fn can_split(&self) -> bool {
        let [low, high] = self.range;
        let least = match self.variable {
            Variable::Plain { .. } => 1e-290,
            Variable::Logarithm { .. } => 4.0 * f64::EPSILON,
            Variable::Remainder => return false,
        };
        high - low > (4.0 * f64::EPSILON * low.abs().max(high.abs())).max(least)
    }
}

/// Samples an integrand and collects the pieces.
pub(super) struct Sampler<'a> {
    integrand: &'a mut dyn FnMut(f64) -> f64,
    pub(super) evaluations: usize,
    pub(super) pieces: Vec<Piece>,
}

impl<'a> Sampler<'a> {
    pub(super) fn new(integrand: &'a mut dyn FnMut(f64) -> f64) -> Self {
        Self { integrand, evaluations: 0, pieces: Vec::new() }
    }

    /// Adds the range between two break points.
    pub(super) fn add_segment(&mut self, low: f64, high: f64) -> Result<(), Error> {
        self.add(Variable::Plain { segment: [low, high] }, low, high).map(drop)
    }

    /// Adds the range from `origin + reach` away from `origin` to infinity.
    pub(super) fn add_infinite_end(&mut self, origin: f64, reach: f64) -> Result<(), Error> {
        let variable = Variable::Logarithm { origin, reach, power: 1.0 };
        let last = SPAN.min(0.25 * f64::MAX / (reach.abs() + origin.abs())).ln();
        let (mut t, mut mass) = (0.0, 0.0);
        while t < last {
            let end = last.min(t + 2.0);
            let rung = self.add(variable, t, end)?;
            (t, mass) = (end, mass + rung.magnitude);
            if rung.magnitude < 1e-17 * mass && rung.error < 1e-17 * mass {
                return Ok(());
            }
        }
        self.add_remainder(origin, reach * t.exp(), -1.0, mass)
    }

    /// Adds the range between `origin` and `origin + reach`, in rungs that shrink towards `origin`.
    fn add_singular_end(&mut self, origin: f64, reach: f64) -> Result<(), Error> {
        let closest = (reach.abs() / SPAN).max(origin.abs() * CLOSEST).max(1e-300).copysign(reach);
        let power = if origin == 0.0 { 1.0 } else { self.decay(origin, closest, 1.0)?.1[0] };
        let power = if (0.0..1.0).contains(&power) { power } else { 1.0 };
        let (variable, last) = (Variable::Logarithm { origin, reach, power }, (closest / reach).ln());
        let (mut t, mut mass) = (0.0, 0.0);
        while t > last {
            let end = last.max(t - 4.0);
            (t, mass) = (end, mass + self.add(variable, end, t)?.magnitude);
            let height = self.sample(variable, t)?.abs();
            if 0.0 < height && height < 1e-13 * mass {
                break;
            }
        }
        self.add_remainder(origin, reach * t.exp(), 1.0, mass)
    }

    /// Adds the pieces that replace `piece`: its halves, or a ladder if it is at an end of its segment and either
    /// halving has long failed or the caller is `searching` for where the integrand is not zero.
    pub(super) fn split(&mut self, piece: &Piece, searching: bool) -> Result<(), Error> {
        let [low, high] = piece.range;
        let middle = low.midpoint(high);
        for (outer, half) in [(low, [low, middle]), (high, [middle, high])] {
            let reach = middle - outer;
            let has_room = reach.abs() > (1e3 * CLOSEST * outer.abs()).max(1e-290);
            match piece.variable {
                Variable::Plain { segment }
                    if segment.contains(&outer)
                        && has_room
                        && (searching || reach.abs() < segment[1] / 100.0 - segment[0] / 100.0) =>
                {
                    self.add_singular_end(outer, reach)?;
                }
                variable => drop(self.add(variable, half[0], half[1])?),
            }
        }
        Ok(())
    }

    fn add(&mut self, variable: Variable, low: f64, high: f64) -> Result<Piece, Error> {
        let (Tables { rule, top, end }, half) = (&*TABLES, 0.5 * high - 0.5 * low);
        let (mut samples, mut value, mut magnitude) = ([0.0; NODES], 0.0, 0.0);
        for (sample, (t, weight)) in samples.iter_mut().zip(rule.on(low, high)) {
            *sample = self.sample(variable, t)?;
            value += weight * *sample;
            magnitude += weight * sample.abs();
        }
        let dot = |row: &[f64; NODES], samples: &[f64; NODES]| -> f64 {
            row.iter().zip(samples).map(|(weight, sample)| weight * sample).sum()
        };
        let mut error = half * top.iter().map(|row| dot(row, &samples).abs()).sum::<f64>();
        // The nodes cannot see a kink or jump between the last of them and the end, so look there too.
        for (t, inward) in [(low, 2.0 * INSET * half), (high, -2.0 * INSET * half)] {
            let is_open = matches!(variable, Variable::Plain { segment } if segment.contains(&t));
            let probe = self.sample(variable, if is_open { t + inward } else { t })?;
            error +=
                half * (1.0 + rule.nodes()[0]) * (probe - dot(&end[usize::from(is_open)], &samples)).abs();
            samples.reverse();
        }
        if !(magnitude + error).is_finite() {
            return Err(Error::NotFinite { what: "the integral".into() });
        }
        Ok(*self.pieces.push_mut(Piece { variable, range: [low, high], value, error, magnitude }))
    }

    /// Adds what lies beyond `origin + offset`, taking the integrand there for a power of the distance from `origin`.
    fn add_remainder(&mut self, origin: f64, offset: f64, back: f64, mass: f64) -> Result<(), Error> {
        let (height, [rate, earlier_rate]) = self.decay(origin, offset, back)?;
        let (value, error) = if rate > 1e-6 && (rate + earlier_rate).is_finite() {
            // The height was taken where `origin + offset` rounds to.
            let value = height / rate * (offset / (origin + offset - origin)).powf(back * rate);
            let drift = (rate - earlier_rate).abs() + 4.0 * f64::EPSILON;
            (value, 4.0 * value.abs() * drift / rate * (1.0 + 1.0 / rate))
        } else if height.abs() <= 1e-13 * mass {
            (0.0, height.abs())
        } else {
            (0.0, f64::INFINITY)
        };
        let range = [if back > 0.0 { origin } else { f64::INFINITY.copysign(offset) }; 2];
        self.pieces.push(Piece {
            variable: Variable::Remainder,
            range,
            value,
            error,
            magnitude: value.abs(),
        });
        Ok(())
    }

    /// The integrand in t = ln distance at `offset`, and the rates at which it grows over two steps of t by `back`.
    fn decay(&mut self, origin: f64, offset: f64, back: f64) -> Result<(f64, [f64; 2]), Error> {
        let (mut distances, mut heights) = ([0.0; 3], [0.0; 3]);
        for step in 0..3 {
            let x = origin + offset * (back * step as f64).exp();
            distances[step] = (x - origin).abs();
            heights[step] = distances[step] * self.evaluate(x)?;
        }
        let rate =
            |i: usize| (heights[i + 1] / heights[i]).ln() / (distances[i + 1] / distances[i]).ln().abs();
        Ok((heights[0], [rate(0), rate(1)]))
    }

    fn sample(&mut self, variable: Variable, t: f64) -> Result<f64, Error> {
        match variable {
            Variable::Plain { segment: [low, high] } => {
                self.evaluate(t.max(low.next_up()).min(high.next_down()))
            }
            Variable::Logarithm { origin, reach, power } => {
                let wanted = reach * t.exp();
                let x = origin + wanted;
                // Beside a singularity the rounding of x matters. This undoes it to first order.
                let found = x - origin;
                Ok(self.evaluate(x)? * (found + power * (wanted - found)).abs())
            }
            Variable::Remainder => Ok(0.0),
        }
    }

    fn evaluate(&mut self, x: f64) -> Result<f64, Error> {
        self.evaluations += 1;
        let value = (self.integrand)(x);
        value
            .is_finite()
            .then_some(value)
            .ok_or_else(|| Error::NotFinite { what: format!("the integrand at {x:?}") })
    }
}
