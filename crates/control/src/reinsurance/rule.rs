//! The integral of exp(−τ)·f(τ) over τ > 0, for an f ≥ 0 that may be rough, or grow almost as fast as exp(τ).

use crate::Error;

/// The relative accuracy that is aimed for.
pub(super) const ACCURACY: f64 = 2e-5;

/// No integral is cut short before this τ.
const LEAST_EXTENT: f64 = 10.0;

/// The most cells that one integral may halve.
const MOST_SPLITS: u32 = 2000;

/// The trapezium rule in t, where τ = exp(t − exp(−t)).
pub(super) struct Rule {
    /// The nodes τ, with their weights.
    points: Vec<(f64, f64)>,
    /// Beyond this τ, the first term that is negligible ends the sum.
    extent: f64,
    /// Whether f has kinks or steps, which are then hunted down by halving cells.
    pub(super) is_rough: bool,
}

/// An integral, which may be ∞.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Integral {
    pub(super) value: f64,
    /// What it may be off by, beyond the error of the rule.
    pub(super) doubt: f64,
    /// The last τ that mattered.
    pub(super) extent: f64,
}

impl Rule {
    /// With this step in t.
    pub(super) fn new(step: f64, extent: f64, is_rough: bool) -> Self {
        let point = |index: u32| {
            let t = f64::from(index) * step - 2.5;
            let node = (t - (-t).exp()).exp();
            (node, step * node * (1.0 + (-t).exp()) * (-node).exp())
        };
        let points = (0..=(9.0 / step) as u32).map(point).collect();
        Self { points, extent: extent.max(LEAST_EXTENT), is_rough }
    }

    /// For an f that is known up to `span`. Beyond that it is taken to go on growing as it did.
    pub(super) fn integrate(
        &self,
        span: f64,
        f: impl Fn(f64) -> Result<f64, Error>,
    ) -> Result<Integral, Error> {
        let (mut sum, mut extent, mut end) = (0.0, 0.0, 0.0);
        for &(node, weight) in &self.points {
            if node > span {
                if extent < end {
                    break;
                }
                let (known, rest) = (self.by_halving(span, sum, &f)?, remainder(span, &f)?);
                return Ok(Integral {
                    value: known.value + rest.value,
                    doubt: known.doubt + rest.doubt,
                    ..rest
                });
            }
            let term = match f(node) {
                // A sound formula may overflow far beyond all that matters.
                Err(_) if extent < end && end > LEAST_EXTENT && sum > 0.0 => break,
                height => weight * height?,
            };
            (sum, end) = (sum + term, node);
            if term > 1e-3 * ACCURACY * sum {
                extent = node;
            } else if node > self.extent && sum > 0.0 {
                break;
            }
        }
        let found = Integral { value: sum, doubt: 0.0, extent };
        Ok(if self.is_rough && sum > 0.0 {
            Integral { extent, ..self.by_halving(end, sum, &f)? }
        } else {
            found
        })
    }

    /// Simpson's rule up to `end`, for an integral of about this `size`. Its nodes take in the ends of each cell, so
    /// that no step can hide between two cells.
    fn by_halving(
        &self,
        end: f64,
        size: f64,
        f: impl Fn(f64) -> Result<f64, Error>,
    ) -> Result<Integral, Error> {
        let height = |node: f64| Ok::<_, Error>(f(node)? * (-node).exp());
        let edges = self.points.iter().step_by(4).map(|point| point.0).take_while(|&node| node < end);
        // Each cell has its ends, the heights there and in the middle, and what halving its parent changed.
        let (mut cells, mut low, mut first) = (Vec::new(), 0.0_f64, height(0.0)?);
        for high in edges.chain([end]) {
            let last = height(high)?;
            cells.push(([low, high], [first, height(low.midpoint(high))?, last], f64::INFINITY));
            (low, first) = (high, last);
        }
        let (mut found, mut splits, allowed) = (Integral::default(), 0, 0.1 * ACCURACY * size);
        while let Some(([low, high], [first, middle, last], earlier)) = cells.pop() {
            let (centre, width) = (low.midpoint(high), high - low);
            let (left, right) = (height(low.midpoint(centre))?, height(centre.midpoint(high))?);
            let change = width / 12.0 * (first - 4.0 * left + 6.0 * middle - 4.0 * right + last).abs();
            // At a kink, one change may be small by luck.
            let is_done = change <= allowed && earlier <= 64.0 * allowed;
            if is_done || splits == MOST_SPLITS {
                found.value += width / 12.0 * (first + 4.0 * left + 2.0 * middle + 4.0 * right + last);
                found.doubt += if is_done { 0.0 } else { 2.0 * change };
            } else {
                cells.push(([low, centre], [first, left, middle], change));
                cells.push(([centre, high], [middle, right, last], change));
                splits += 1;
            }
        }
        Ok(found)
    }
}

/// The integral beyond `span`, if the integrand goes on falling at its last rate. It is ∞ if that has stopped falling.
fn remainder(span: f64, f: impl Fn(f64) -> Result<f64, Error>) -> Result<Integral, Error> {
    let stride = span / 8.0;
    let (first, middle, last) = (f(span - 2.0 * stride)?, f(span - stride)?, f(span)?);
    // By how much its logarithm falls over each of the last two strides.
    let (earlier, fall) = (stride - (middle / first).ln(), stride - (last / middle).ln());
    let value = last * (-span).exp() * stride / fall;
    let (value, doubt) = if first.min(middle).min(last) == 0.0 {
        (0.0, 0.0)
    } else if fall <= 10.0 * ACCURACY {
        (f64::INFINITY, 0.0)
    } else {
        (value, value * (earlier / fall - 1.0).abs() * (1.0 + fall.recip()))
    };
    Ok(Integral { value, doubt, extent: span })
}
