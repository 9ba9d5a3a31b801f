//! What a family must provide, and what it gets for free.

use std::sync::Arc;

use qmc_core::{Estimate, Integration, Sobol, quadrature::Adaptive};

use super::{EDGE, TailDependence};
use crate::Error;

/// The formulas of one family. [`Copula`](super::Copula) states their meaning, checks the arguments and settles the
/// edges.
pub(super) trait Law: std::fmt::Debug + Send + Sync {
    fn dimensions(&self) -> usize;

    /// No coordinate is 0, and two or more are below 1.
    fn cdf(&self, point: &[f64]) -> Result<Estimate, Error>;

    fn ln_density(&self, point: &[f64]) -> Option<f64>;

    /// Turns independent uniforms into draws. Draw k has the common inputs `a[k]` and `b[k]`, and `points` holds all
    /// the values of each coordinate in turn.
    fn transform(&self, a: &[f64], b: &[f64], points: &mut [f64]);

    /// The law of two different coordinates.
    fn pair(&self, first: usize, second: usize) -> Result<Arc<dyn Law>, Error>;

    /// Of a pair.
    fn kendall_tau(&self) -> Result<f64, Error>;

    /// Of a pair.
    fn tail_dependence(&self) -> Result<TailDependence, Error>;

    /// The law of 1 − U, if that is another.
    fn survival(&self) -> Option<Arc<dyn Law>> {
        None
    }

    fn is_comonotone(&self) -> bool {
        false
    }

    /// E ΠUⱼ.
    fn mean_product(&self) -> Result<Estimate, Error> {
        simulated_mean_product(self)
    }

    /// Of a pair: 4·∫(C(u, u) + C(u, 1 − u)) du − 2.
    fn gini_gamma(&self) -> Result<Estimate, Error> {
        let at = |u: f64, v: f64| self.cdf(&[u, v.min(1.0 - EDGE)]).map_or(f64::NAN, |found| found.value);
        let rule = Adaptive::default().with_relative_tolerance(1e-9).with_breaks([0.5]);
        let integral = rule.integrate(|u| at(u, u) + at(u, 1.0 - u), 0.0, 1.0)?;
        Ok(Estimate::new(4.0 * integral.value - 2.0, 4.0 * integral.error))
    }
}

/// The points to spend on an integral whose cost at each may grow as d². It is never below the first round's.
pub(super) fn budget(dimensions: usize, most: u64) -> u64 {
    ((1 << 30) / (dimensions as u64).pow(2)).clamp(4096, most)
}

pub(super) fn simulated_mean_product(law: &(impl Law + ?Sized)) -> Result<Estimate, Error> {
    let inputs = law.dimensions() + 2;
    let integration =
        Integration::default().with_relative_tolerance(2e-5).with_budget(budget(law.dimensions(), 1 << 20));
    let integral = integration.run_blocks(&Sobol::new(inputs)?, 1, |block, sums| {
        let count = block.point_count();
        let mut values = vec![0.0; inputs * count];
        for (input, values) in values.chunks_exact_mut(count).enumerate() {
            block.fill_coordinate(input, values)?;
        }
        let (common, points) = values.split_at_mut(2 * count);
        law.transform(&common[..count], &common[count..], points);
        sums[0] = (0..count).map(|draw| points[draw..].iter().step_by(count).product::<f64>()).sum();
        Ok::<(), Error>(())
    })?;
    Ok(integral.estimate())
}
