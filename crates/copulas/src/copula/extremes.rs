//! No dependence, and perfect dependence.

use std::sync::Arc;

use qmc_core::Estimate;

use super::{Law, TailDependence};
use crate::Error;

/// Holds the number of dimensions.
#[derive(Debug)]
pub(super) struct Independence(pub(super) usize);

/// Holds the number of dimensions.
#[derive(Debug)]
pub(super) struct Comonotone(pub(super) usize);

impl Law for Independence {
    fn dimensions(&self) -> usize {
        self.0
    }

    fn cdf(&self, point: &[f64]) -> Result<Estimate, Error> {
        Ok(Estimate::exact(point.iter().product()))
    }

    fn ln_density(&self, _: &[f64]) -> Option<f64> {
        Some(0.0)
    }

    fn transform(&self, _: &[f64], _: &[f64], _: &mut [f64]) {}

    fn pair(&self, _: usize, _: usize) -> Result<Arc<dyn Law>, Error> {
        Ok(Arc::new(Self(2)))
    }

    fn kendall_tau(&self) -> Result<f64, Error> {
        Ok(0.0)
    }

    fn tail_dependence(&self) -> Result<TailDependence, Error> {
        Ok(TailDependence::both(0.0))
    }

    fn mean_product(&self) -> Result<Estimate, Error> {
        Ok(Estimate::exact(0.5_f64.powi(self.0 as i32)))
    }

    fn gini_gamma(&self) -> Result<Estimate, Error> {
        Ok(Estimate::exact(0.0))
    }
}

impl Law for Comonotone {
    fn dimensions(&self) -> usize {
        self.0
    }

    fn cdf(&self, point: &[f64]) -> Result<Estimate, Error> {
        Ok(Estimate::exact(point.iter().copied().fold(1.0, f64::min)))
    }

    fn ln_density(&self, _: &[f64]) -> Option<f64> {
        None
    }

    fn transform(&self, a: &[f64], _: &[f64], points: &mut [f64]) {
        points.chunks_exact_mut(a.len()).for_each(|coordinate| coordinate.copy_from_slice(a));
    }

    fn pair(&self, _: usize, _: usize) -> Result<Arc<dyn Law>, Error> {
        Ok(Arc::new(Self(2)))
    }

    fn kendall_tau(&self) -> Result<f64, Error> {
        Ok(1.0)
    }

    fn tail_dependence(&self) -> Result<TailDependence, Error> {
        Ok(TailDependence::both(1.0))
    }

    fn is_comonotone(&self) -> bool {
        true
    }

    fn mean_product(&self) -> Result<Estimate, Error> {
        Ok(Estimate::exact(1.0 / (self.0 + 1) as f64))
    }

    fn gini_gamma(&self) -> Result<Estimate, Error> {
        Ok(Estimate::exact(1.0))
    }
}
