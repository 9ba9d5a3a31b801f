//! The root or minimum of a function of one variable, within a bracket.
//!
//! Both searches stop on x alone, and relative to its size, so neither the units of x nor those of f matter.
//!
//! ```
//! use qmc_core::roots;
//!
//! let root = roots::find(|x| (-x).exp() - 1e-15, 0.0, 100.0)?;
//! assert!((root.value - 1e15_f64.ln()).abs() < 1e-13);
//! let minimum = roots::minimum(|x| x * x.ln(), 0.1, 1.0)?;
//! assert!((minimum.location.value - (-1.0_f64).exp()).abs() <= minimum.location.error);
//! # Ok::<(), qmc_core::Error>(())
//! ```

use crate::check::{self, InvalidParameter};
use crate::{Error, Estimate};

/// A root between `low` and `high`, to the last digits of x.
///
/// # Errors
/// As [`Search::root`].
pub fn find(function: impl FnMut(f64) -> f64, low: f64, high: f64) -> Result<Estimate, Error> {
    Search::default().root(function, low, high)
}

/// A minimum from `low` to `high`, to about eight digits of x.
///
/// # Errors
/// As [`Search::minimum`].
pub fn minimum(function: impl FnMut(f64) -> f64, low: f64, high: f64) -> Result<Minimum, Error> {
    Search::default().minimum(function, low, high)
}

/// Where a function is least, and its value there.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Minimum {
    /// The place. Its error spans the stretch over which rounding hides the function's rise.
    pub location: Estimate,
    /// The function's value there.
    pub value: f64,
}

/// A search that may stop early, once x is known to within absolute + relative·|x|. Both are 0 by default.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Search {
    relative_tolerance: f64,
    absolute_tolerance: f64,
}

/// A place and the function's value there.
#[derive(Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
}

impl Search {
    /// The error allowed as a share of x.
    #[must_use]
    pub fn with_relative_tolerance(self, relative_tolerance: f64) -> Self {
        Self { relative_tolerance, ..self }
    }

    /// An error in x that is always allowed.
    #[must_use]
    pub fn with_absolute_tolerance(self, absolute_tolerance: f64) -> Self {
        Self { absolute_tolerance, ..self }
    }

    /// A place where the function changes sign, with the width of the last bracket as its error.
    ///
    /// A step is inverse quadratic interpolation where that is monotone, and bisection otherwise. A slow search also
    /// bisects the floating-point numbers in the bracket, so none takes more than 150 evaluations. The function may
    /// be infinite. A jump or pole across zero counts as a root.
    ///
    /// # Errors
    /// [`Error::Parameter`] for a negative tolerance, or unless `low` ≤ `high` are finite and the function has
    /// opposite signs or a zero there. [`Error::NotFinite`] if it returns NaN.
    pub fn root(&self, mut function: impl FnMut(f64) -> f64, low: f64, high: f64) -> Result<Estimate, Error> {
        self.check(low, high)?;
        let mut at = |x| evaluate(&mut function, x);
        let (mut newest, mut opposite) = (at(low)?, at(high)?);
        if newest.y.min(opposite.y) > 0.0 || newest.y.max(opposite.y) < 0.0 {
            let found = format!("{:?} at {low:?} and {:?} at {high:?}", newest.y, opposite.y);
            return Err(InvalidParameter::new("function", "of opposite signs at the two ends", found).into());
        }
        let (mut dropped, mut steps) = (newest, 0);
        loop {
            let best = if newest.y.abs() < opposite.y.abs() { newest } else { opposite };
            let (low, high) = (newest.x.min(opposite.x), newest.x.max(opposite.x));
            let allowed =
                self.absolute_tolerance + self.relative_tolerance.max(2.0 * f64::EPSILON) * best.x.abs();
            if best.y == 0.0 {
                return Ok(Estimate::new(best.x, f64::EPSILON * best.x.abs()));
            } else if high - low <= allowed || low.next_up() >= high {
                return Ok(Estimate::new(best.x, high - low));
            }
            let x = if steps >= 16 && steps % 2 == 0 {
                middle_float(low, high)
            } else {
                let x = interpolate(newest, opposite, dropped).unwrap_or(low.midpoint(high));
                x.max(low + 0.5 * allowed).min(high - 0.5 * allowed)
            };
            let point = at(x.max(low.next_up()).min(high.next_down()))?;
            if (point.y > 0.0) == (newest.y > 0.0) {
                dropped = newest;
            } else {
                (dropped, opposite) = (opposite, newest);
            }
            (newest, steps) = (point, steps + 1);
        }
    }

    /// The least value from `low` to `high`, both included, by golden sections and parabolas.
    ///
    /// The function should fall and then rise, or do only one of these. Otherwise the minimum may be a local one.
    /// The search stops at 1.5e-8·|x| + 2e-16·(`high` − `low`) at the latest, as a smooth minimum is flat within that.
    ///
    /// # Errors
    /// [`Error::Parameter`] for a negative tolerance, or unless `low` ≤ `high` are a finite distance apart.
    /// [`Error::NotFinite`] if the function returns NaN, or the least value found is infinite.
    pub fn minimum(
        &self,
        mut function: impl FnMut(f64) -> f64,
        low: f64,
        high: f64,
    ) -> Result<Minimum, Error> {
        self.check(low, high)?;
        let floor = (f64::EPSILON * check::finite("high - low", high - low)?).max(f64::MIN_POSITIVE);
        let relative = self.relative_tolerance.max(f64::EPSILON.sqrt());
        let allowed = |x: f64| self.absolute_tolerance + floor + relative * x.abs();
        let mut at = |x| evaluate(&mut function, x);
        let inner = descend(&mut at, low, high, &allowed)?;
        let best = [at(low)?, at(high)?].into_iter().fold(inner, |a, b| if b.y <= a.y { b } else { a });
        if best.y.is_infinite() {
            return Err(Error::NotFinite { what: format!("the least value found, at {:?},", best.x) });
        }
        let mut error = allowed(best.x);
        for side in [-1.0, 1.0] {
            let level = best.y + 8.0 * f64::EPSILON * best.y.abs();
            while (low..=high).contains(&(best.x + side * error)) && at(best.x + side * error)?.y <= level {
                error *= 2.0;
            }
        }
        Ok(Minimum { location: Estimate::new(best.x, error.min(high - low)), value: best.y })
    }

    fn check(&self, low: f64, high: f64) -> Result<(), InvalidParameter> {
        check::at_least("relative_tolerance", self.relative_tolerance, 0.0)?;
        check::at_least("absolute_tolerance", self.absolute_tolerance, 0.0)?;
        check::at_least("high", high, check::finite("low", low)?).map(drop)
    }
}

fn evaluate(function: &mut dyn FnMut(f64) -> f64, x: f64) -> Result<Point, Error> {
    let y = function(x);
    if y.is_nan() {
        Err(Error::NotFinite { what: format!("the function at {x:?}") })
    } else {
        Ok(Point { x, y })
    }
}

/// The zero of the parabola x(y) through three points, if it is monotone. `a` lies between `b` and `c`.
fn interpolate(a: Point, b: Point, c: Point) -> Option<f64> {
    let (along, up) = ((a.x - b.x) / (c.x - b.x), (a.y - b.y) / (c.y - b.y));
    // Measured from the better end of the bracket, so that a root close to it keeps its digits.
    let (a, b) = if a.y.abs() < b.y.abs() { (a, b) } else { (b, a) };
    let pull = |to: Point, other: Point| (to.x - a.x) * (a.y / (to.y - a.y)) * (other.y / (to.y - other.y));
    let x = a.x + pull(b, c) + pull(c, b);
    (up * up < along && (1.0 - up) * (1.0 - up) < 1.0 - along && x.is_finite()).then_some(x)
}

/// The number with as many floats between it and `low` as between it and `high`.
fn middle_float(low: f64, high: f64) -> f64 {
    let rank = |x: f64| x.abs().to_bits().cast_signed() * if x < 0.0 { -1 } else { 1 };
    let middle = rank(low).midpoint(rank(high));
    f64::from_bits(middle.unsigned_abs()).copysign(middle as f64)
}

/// Narrows the bracket around the least point found. A parabolic step must be under half the step before last.
fn descend(
    at: &mut dyn FnMut(f64) -> Result<Point, Error>,
    mut low: f64,
    mut high: f64,
    allowed: &dyn Fn(f64) -> f64,
) -> Result<Point, Error> {
    const GOLDEN: f64 = 0.381_966_011_250_105_1;
    let [mut best, mut second, mut third] = [at(low + GOLDEN * (high - low))?; 3];
    let (mut step, mut earlier_step) = (0.0_f64, 0.0_f64);
    loop {
        let far = if best.x < low.midpoint(high) { high - best.x } else { low - best.x };
        let least = 0.5 * allowed(best.x);
        if far.abs() <= 2.0 * least {
            return Ok(best);
        }
        let slope = |point: Point| (point.y - best.y) / (point.x - best.x);
        let vertex = 0.5
            * (second.x - best.x - (second.x - third.x) * (slope(second) / (slope(second) - slope(third))));
        let is_safe = earlier_step.abs() > least && vertex.abs() < 0.5 * earlier_step.abs();
        (earlier_step, step) = if is_safe && (low..=high).contains(&(best.x + vertex)) {
            let has_room = (low + 2.0 * least..=high - 2.0 * least).contains(&(best.x + vertex));
            (step, if has_room { vertex } else { least.copysign(far) })
        } else {
            (far, GOLDEN * far)
        };
        let point = at((best.x + step.abs().max(least).copysign(step)).clamp(low, high))?;
        if point.y < best.y {
            *(if point.x < best.x { &mut high } else { &mut low }) = best.x;
            (best, second, third) = (point, best, second);
        } else {
            *(if point.x < best.x { &mut low } else { &mut high }) = point.x;
            if point.y <= second.y || second.x == best.x {
                (second, third) = (point, second);
            } else if point.y <= third.y || third.x == best.x || third.x == second.x {
                third = point;
            }
        }
    }
}
