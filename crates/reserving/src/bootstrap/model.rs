use super::pool::Pool;
use crate::{Error, Fit};

/// The over-dispersed Poisson model that a chain ladder fit implies.
pub(super) struct Model {
    /// For each origin, its fitted increments up to its latest cell.
    pub(super) origins: Vec<Vec<Increment>>,
    /// The residuals to draw from, enlarged for the parameters that were fitted.
    pub(super) residuals: Pool,
    /// For each step, the sign (±1, or 0) of the sum of the fitted amounts that it starts from.
    pub(super) signs: Vec<f64>,
    pub(super) tail_factor: f64,
    pub(super) scale: f64,
}

/// A cell's fitted increment μ, and the √|μ| by which a residual moves it.
#[derive(Clone, Copy)]
pub(super) struct Increment {
    pub(super) mean: f64,
    pub(super) spread: f64,
}

impl Model {
    pub(super) fn new(fit: &Fit) -> Result<Self, Error> {
        let (triangle, factors) = (fit.triangle(), fit.factors());
        let require = |holds: bool, needs| if holds { Ok(()) } else { Err(Error::NoBootstrap { needs }) };
        require(
            fit.loss_ratio().is_none(),
            "the chain ladder's own reserves, not those of an exposure method",
        )?;
        require(fit.method().is_classical(), "volume-weighted factors from all the link ratios")?;
        let starts_late = triangle.rows().any(|row| row[0].is_nan());
        require(!starts_late && !triangle.has_hole(), "every cell up to the valuation date")?;
        require(factors.iter().all(|&factor| factor > 0.0), "every factor to be above 0")?;

        let mut origins = Vec::with_capacity(triangle.origins().len());
        let mut residuals = Vec::new();
        let mut volumes = vec![0.0; factors.len()];
        let mut ages_in_use = vec![false; triangle.age_count()];
        for (origin, row) in triangle.rows().enumerate() {
            let (last, latest) = triangle.latest(origin);
            let mut fitted = vec![latest; last + 1];
            for step in (0..last).rev() {
                fitted[step] = fitted[step + 1] / factors[step];
                volumes[step] += fitted[step];
            }
            let mut increments = Vec::with_capacity(fitted.len());
            for age in 0..=last {
                let increment =
                    |amounts: &[f64]| amounts[age] - if age == 0 { 0.0 } else { amounts[age - 1] };
                // A factor that is 1 but for rounding must not leave a tiny mean for a residual to divide by.
                let is_flat = age > 0 && (factors[age - 1] - 1.0).abs() <= 1e-13;
                let mean = if is_flat { 0.0 } else { increment(&fitted) };
                let spread = mean.abs().sqrt();
                if mean != 0.0 {
                    residuals.push((increment(row) - mean) / spread);
                    ages_in_use[age] = true;
                }
                increments.push(Increment { mean, spread });
            }
            origins.push(increments);
        }

        let origins_in_use = origins.iter().filter(|row| row.iter().any(|cell| cell.mean != 0.0)).count();
        let parameters =
            (origins_in_use + ages_in_use.iter().filter(|&&used| used).count()).saturating_sub(1);
        require(residuals.len() > parameters, "more cells with a fitted amount than origins and ages")?;
        let freedom = (residuals.len() - parameters) as f64;
        let scale = residuals.iter().map(|residual| residual * residual).sum::<f64>() / freedom;
        if !scale.is_finite() {
            return Err(Error::Overflow);
        }
        let correction = (residuals.len() as f64 / freedom).sqrt();
        residuals.iter_mut().for_each(|residual| *residual *= correction);
        let signs =
            volumes.iter().map(|&volume| if volume == 0.0 { 0.0 } else { f64::signum(volume) }).collect();
        Ok(Self { origins, residuals: Pool::new(residuals), signs, tail_factor: fit.tail().factor(), scale })
    }
}
