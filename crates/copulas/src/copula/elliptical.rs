//! The Gaussian and t copulas.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::Arc;

use ndarray::ArrayViewMut2;
use qmc_core::{Estimate, normal};

use super::law::{Law, simulated_mean_product};
use super::radial::{Radial, Scores};
use super::{Correlation, TailDependence, orthant};
use crate::Error;

#[derive(Debug)]
pub(crate) struct Elliptical {
    pub(crate) correlation: Correlation,
    pub(crate) radial: Radial,
}

impl Elliptical {
    /// The scores are most of the work and do not depend on the correlations, so a fit keeps them.
    pub(crate) fn ln_density_at(&self, scores: &Scores) -> Option<f64> {
        let (ln_determinant, form) = self.correlation.ln_determinant_and_form(&scores.values)?;
        Some(
            scores.ln_rest - 0.5 * ln_determinant
                + self.radial.ln_decay(form, scores.scale, self.dimensions()),
        )
    }

    /// Of a pair.
    fn rho(&self) -> f64 {
        self.correlation.matrix()[[0, 1]]
    }
}

impl Law for Elliptical {
    fn dimensions(&self) -> usize {
        self.correlation.matrix().nrows()
    }

    fn cdf(&self, point: &[f64]) -> Result<Estimate, Error> {
        let mut binding: Vec<usize> = (0..point.len()).filter(|&j| point[j] < 1.0).collect();
        // With the tightest limits first, the later factors vary least.
        binding.sort_by(|&i, &j| point[i].total_cmp(&point[j]));
        let limits: Vec<f64> = binding.iter().map(|&j| point[j]).collect();
        let correlation = |i: usize, j: usize| self.correlation.matrix()[[binding[i], binding[j]]];
        match limits[..] {
            [u, v] => orthant::of_two(&self.radial, u, v, correlation(0, 1)),
            _ => orthant::of_many(&self.radial, &limits, correlation),
        }
    }

    fn ln_density(&self, point: &[f64]) -> Option<f64> {
        self.ln_density_at(&self.radial.scores(point))
    }

    fn transform(&self, a: &[f64], _: &[f64], points: &mut [f64]) {
        normal::quantile_in_place(points);
        let mut normals = ArrayViewMut2::from_shape((self.dimensions(), a.len()), &mut *points)
            .expect("each coordinate has a value for every draw");
        let correlated = self.correlation.loadings().dot(&normals);
        normals.assign(&correlated);
        self.radial.to_uniform(a, points);
    }

    fn pair(&self, first: usize, second: usize) -> Result<Arc<dyn Law>, Error> {
        let correlation = Correlation::common(2, self.correlation.matrix()[[first, second]])?;
        Ok(Arc::new(Self { correlation, radial: self.radial.clone() }))
    }

    fn kendall_tau(&self) -> Result<f64, Error> {
        Ok(self.rho().asin() / FRAC_PI_2)
    }

    fn tail_dependence(&self) -> Result<TailDependence, Error> {
        self.radial.tail_dependence(self.rho()).map(TailDependence::both)
    }

    fn mean_product(&self) -> Result<Estimate, Error> {
        if self.radial.is_normal() && self.dimensions() == 2 {
            return Ok(Estimate::exact(0.25 + (0.5 * self.rho()).asin() / TAU));
        }
        simulated_mean_product(self)
    }
}
