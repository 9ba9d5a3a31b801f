use super::{SAFETY, check_interval, finite, largest, unconverged};
use crate::check::{self, InvalidParameter};
use crate::{Error, Estimate};

const MIN_STEPS: usize = 64;
const MAX_STEPS: usize = 16_384;

/// The number of grid points that a value between them is interpolated from.
const WINDOW: usize = 9;

/// The extrapolated trapezoid rule for f(x) = g(x) + ∫ₐˣ K(x, y)·f(y) dy.
///
/// ```text
/// fᵢ = (gᵢ + h·(Kᵢ₀·f₀/2 + Σ Kᵢⱼ·fⱼ over 0 < j < i)) / (1 − h·Kᵢᵢ/2)
/// ```
///
/// The error of this march is a series in h², so the runs with steps 4h, 2h and h combine as (f₄ₕ − 20·f₂ₕ + 64·fₕ)/45
/// to order h⁶. Between grid points, the nearest nine are interpolated. The steps are doubled from 64 to at most
/// 16,384. The error is twice the largest change from half as many, plus rounding.
///
/// # Limits
/// K must be finite for y ≤ x, and is not called elsewhere. Unless K and g are smooth the order is lower, which the
/// error shows. The work grows with the square of the steps.
///
/// The [module](super) has an example.
#[derive(Debug, Clone, PartialEq)]
pub struct Volterra {
    steps: Option<usize>,
    tolerance: f64,
}

impl Default for Volterra {
    fn default() -> Self {
        Self { steps: None, tolerance: 1e-10 }
    }
}

impl Volterra {
    /// The error allowed as a share of max|f|: 1e-10 by default.
    #[must_use]
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Takes just this many steps in the finest run, a multiple of 8 from 64 to 16,384, and accepts any error below
    /// max|f|.
    #[must_use]
    pub fn with_steps(self, steps: usize) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// Solves the equation with the kernel K(x, y) and the source g(x) from `low` to `high`.
    ///
    /// # Errors
    /// [`Error::Parameter`] for an option out of range, or unless `low` < `high` are finite. [`Error::NotFinite`] if a
    /// value of K, g or f is not finite, and [`Error::NotConverged`] if the tolerance is not met.
    pub fn solve(
        &self,
        kernel: impl Fn(f64, f64) -> f64,
        source: impl Fn(f64) -> f64,
        low: f64,
        high: f64,
    ) -> Result<VolterraSolution, Error> {
        check_interval(low, high)?;
        self.refine(&|steps| march(&kernel, &source, low, high, steps), low, high)
    }

    fn refine(
        &self,
        march: &dyn Fn(usize) -> Result<Option<Vec<f64>>, Error>,
        low: f64,
        high: f64,
    ) -> Result<VolterraSolution, Error> {
        check::between("tolerance", self.tolerance, 0.0, 1.0)?;
        let first = check::within("steps", self.steps.unwrap_or(MIN_STEPS), MIN_STEPS, MAX_STEPS)?;
        if !first.is_multiple_of(8) {
            return Err(InvalidParameter::new("steps", "a multiple of 8", first).into());
        }
        let (tolerance, most) = self.steps.map_or((self.tolerance, MAX_STEPS), |steps| (1.0, steps));
        let (mut runs, mut steps) = (Vec::new(), first / 8);
        let mut failure = Error::NotConverged {
            what: "the solution of the integral equation",
            reason: format!("the kernel on the diagonal is too large for {most} steps"),
        };
        while steps <= most {
            match march(steps)? {
                Some(run) => runs.push(run),
                None => runs.clear(),
            }
            if let [.., a, b, c, d] = &runs[..] {
                let (coarse, values) = (extrapolate(a, b, c), extrapolate(b, c, d));
                let changes =
                    values.iter().enumerate().map(|(i, value)| value - interpolate(&coarse, 0.5 * i as f64));
                let size = largest(values.iter().copied());
                let error = SAFETY * largest(changes) + 4.0 * (steps as f64).sqrt() * f64::EPSILON * size;
                if finite("solution", high, error)? <= tolerance * size {
                    return Ok(VolterraSolution { low, high, values, error });
                }
                failure = unconverged(
                    error,
                    size,
                    &format!("{steps} steps"),
                    "the kernel or source may not be smooth",
                );
            }
            steps *= 2;
        }
        Err(failure)
    }
}

/// The trapezoid rule's values on the grid, or none if the step is too long to follow the solution's growth.
fn march(
    kernel: impl Fn(f64, f64) -> f64,
    source: impl Fn(f64) -> f64,
    low: f64,
    high: f64,
    steps: usize,
) -> Result<Option<Vec<f64>>, Error> {
    let step = (high - low) / steps as f64;
    let grid: Vec<f64> = (0..steps).map(|index| low + index as f64 * step).chain([high]).collect();
    let mut values = vec![finite("source", low, source(low))?];
    for &x in &grid[1..] {
        let diagonal = 0.5 * step * finite("kernel", (x, x), kernel(x, x))?;
        if diagonal > 0.5 {
            return Ok(None);
        }
        let mut sum = 0.5 * finite("kernel", (x, low), kernel(x, low))? * values[0];
        for (&y, value) in grid.iter().zip(&values).skip(1) {
            sum += finite("kernel", (x, y), kernel(x, y))? * value;
        }
        values.push(finite(
            "solution",
            x,
            (finite("source", x, source(x))? + step * sum) / (1.0 - diagonal),
        )?);
    }
    Ok(Some(values))
}

/// Removes the terms in h² and h⁴, on the grid of the coarsest run.
fn extrapolate(coarse: &[f64], middle: &[f64], fine: &[f64]) -> Vec<f64> {
    let combine =
        |i: usize| fine[4 * i] + (coarse[i] - fine[4 * i]) / 45.0 - (middle[2 * i] - fine[4 * i]) / 2.25;
    (0..coarse.len()).map(combine).collect()
}

/// The value at a `position` counted in grid steps.
fn interpolate(values: &[f64], position: f64) -> f64 {
    let first = (position.round() as usize).saturating_sub(WINDOW / 2).min(values.len() - WINDOW);
    let window = first..first + WINDOW;
    let factor =
        |j: usize, k: usize| if j == k { 1.0 } else { (position - k as f64) / (j as f64 - k as f64) };
    window.clone().map(|j| values[j] * window.clone().map(|k| factor(j, k)).product::<f64>()).sum()
}

/// The function that [`Volterra`] found.
#[derive(Debug, Clone, PartialEq)]
pub struct VolterraSolution {
    low: f64,
    high: f64,
    values: Vec<f64>,
    error: f64,
}

impl VolterraSolution {
    /// The value at `x`.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `x` is in the interval.
    pub fn at(&self, x: f64) -> Result<Estimate, Error> {
        let share = (check::within("x", x, self.low, self.high)? - self.low) / (self.high - self.low);
        let value = interpolate(&self.values, share * (self.values.len() - 1) as f64);
        Ok(Estimate::new(finite("solution", x, value)?, self.error))
    }

    /// The estimate of the largest error.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// The number of steps in the finest run.
    pub fn steps(&self) -> usize {
        4 * (self.values.len() - 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_plain_march_has_the_error_that_its_series_predicts() -> Result<(), Error> {
        // The march gives cos(x·(1 + h²/24 + …)), which at x = 1 is off by sin(1)·h²/24 = 9e-6.
        let values = march(|x, y| y - x, |_| 1.0, 0.0, 1.0, 64)?.unwrap();
        approx::assert_relative_eq!(
            1.0_f64.cos() - values[64],
            1.0_f64.sin() / (24.0 * 4096.0),
            max_relative = 1e-3
        );
        Ok(())
    }
}
