//! The gamma variable that mixes the draws of Clayton's copula and of the t copula.

use std::sync::{Arc, OnceLock};

use claims::Distribution;
use qmc_core::{equations::Panels, normal};

use crate::Error;

/// The error allowed to the table, which is relative in the quantile itself.
const ACCURACY: f64 = 1e-11;

/// The logarithm of the quantile of a gamma law with scale 1.
#[derive(Debug, Clone)]
pub(super) struct LnGammaQuantile {
    shape: f64,
    ln_factorial: f64,
    /// None for a shape above 10⁴. There the exact quantile is slow, and Wilson and Hilferty's cube is good to 1e-6.
    exact: Option<Distribution>,
    /// Made on first use. None if it would miss [`ACCURACY`].
    table: OnceLock<Option<Arc<Table>>>,
}

impl LnGammaQuantile {
    pub(super) fn new(shape: f64) -> Result<Self, Error> {
        let exact = (shape <= 1e4).then(|| Distribution::gamma(shape, 1.0)).transpose()?;
        Ok(Self { shape, ln_factorial: libm::lgamma(shape + 1.0), exact, table: OnceLock::new() })
    }

    pub(super) fn at(&self, p: f64) -> f64 {
        let Some(exact) = &self.exact else {
            let variance = 1.0 / (9.0 * self.shape);
            return self.shape.ln() + 3.0 * (normal::quantile(p) * variance.sqrt() - variance).ln_1p();
        };
        // Near 0 the distribution function is xᵃ/a!, and the quantile itself may underflow.
        let power = (p.ln() + self.ln_factorial) / self.shape;
        if power < -40.0 { power } else { exact.quantile(p).ln() }
    }

    /// [`at`](Self::at) for many probabilities, from a table that spares each its search.
    pub(super) fn at_each(&self, probabilities: &[f64]) -> Vec<f64> {
        let table = self.table.get_or_init(|| self.tabulate().map(Arc::new));
        let mut values = probabilities.to_vec();
        normal::quantile_in_place(&mut values);
        for (value, &p) in values.iter_mut().zip(probabilities) {
            let found = table.as_ref().and_then(|table| table.panels.interpolate(&table.values, *value).ok());
            *value = found.unwrap_or_else(|| self.at(p));
        }
        values
    }

    fn tabulate(&self) -> Option<Table> {
        let exact = self.exact.as_ref()?;
        let panels = Panels::new((-34..=34).map(|quarter| f64::from(quarter) / 4.0), 9).ok()?;
        let at_score = |score: f64| {
            if score < 0.0 {
                self.at(normal::cdf(score))
            } else {
                exact.inverse_survival(normal::survival(score)).ln()
            }
        };
        let values: Vec<f64> = panels.nodes().into_iter().map(at_score).collect();
        let fits = panels.top_coefficients(&values).ok()?.iter().all(|&error| error < ACCURACY);
        fits.then_some(Table { panels, values })
    }
}

/// Piecewise polynomials in the normal score of the probability.
#[derive(Debug)]
struct Table {
    panels: Panels,
    values: Vec<f64>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_follows_the_search_and_serves_the_usual_shapes() -> Result<(), Error> {
        let probabilities: Vec<f64> = (-810..=810).map(|step| normal::cdf(f64::from(step) / 100.1)).collect();
        for shape in [1e-3, 0.05, 0.5, 1.0, 3.5, 200.0, 1e4, 1e5] {
            let quantile = LnGammaQuantile::new(shape)?;
            for (found, &p) in quantile.at_each(&probabilities).into_iter().zip(&probabilities) {
                approx::assert_abs_diff_eq!(found, quantile.at(p), epsilon = ACCURACY);
            }
            assert!(quantile.tabulate().is_some() || !(0.5..=1e4).contains(&shape), "{shape}");
        }
        Ok(())
    }
}
