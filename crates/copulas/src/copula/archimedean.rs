//! The copulas C(u) = ψ(Σ ψ⁻¹(uⱼ)), with some coordinates turned round.

use std::sync::{Arc, OnceLock};

use qmc_core::{Estimate, quadrature::Adaptive, simd};

use super::generator::Generator;
use super::law::{Law, simulated_mean_product};
use super::special::ln_add;
use super::{EDGE, TailDependence};
use crate::Error;

/// The most turned coordinates in a distribution function, each of which doubles its terms.
const MOST_TURNED: usize = 20;

#[derive(Debug)]
pub(super) struct Archimedean {
    generator: Generator,
    /// For each coordinate, whether 1 − U takes its place.
    is_turned: Vec<bool>,
    /// Those of the first and the dth derivative, which cost d² steps.
    ln_coefficients: OnceLock<[Vec<f64>; 2]>,
}

impl Archimedean {
    pub(super) fn new(generator: Generator, is_turned: Vec<bool>) -> Self {
        Self { generator, is_turned, ln_coefficients: OnceLock::new() }
    }

    /// Inclusion and exclusion over the `turned` coordinates, where the others add up to t.
    fn alternating_sum(&self, ln_t: f64, turned: &[f64]) -> f64 {
        match turned.split_first() {
            None => self.generator.at(ln_t),
            Some((&next, rest)) => {
                self.alternating_sum(ln_t, rest) - self.alternating_sum(ln_add(ln_t, next), rest)
            }
        }
    }

    /// ln ψ⁻¹ of a coordinate, once it is turned back.
    fn ln_argument(&self, u: f64, is_turned: bool) -> f64 {
        self.generator.ln_inverse(if is_turned { (1.0 - u).min(1.0 - EDGE) } else { u })
    }

    /// −1 if just one of a pair is turned, and otherwise 1.
    fn sign(&self) -> f64 {
        if self.is_turned[0] == self.is_turned[1] { 1.0 } else { -1.0 }
    }
}

impl Law for Archimedean {
    fn dimensions(&self) -> usize {
        self.is_turned.len()
    }

    fn cdf(&self, point: &[f64]) -> Result<Estimate, Error> {
        let arguments = |wanted: bool| {
            let chosen = point.iter().zip(&self.is_turned).filter(move |(u, is)| **u < 1.0 && **is == wanted);
            chosen.map(move |(&u, _)| self.ln_argument(u, wanted))
        };
        let turned: Vec<f64> = arguments(true).collect();
        if turned.len() > MOST_TURNED {
            let requirement =
                format_args!("below 1 in at most {MOST_TURNED} coordinates of a survival copula");
            return Err(Error::invalid("point", requirement, format_args!("so in {}", turned.len())));
        }
        let value = self.alternating_sum(arguments(false).fold(f64::NEG_INFINITY, ln_add), &turned);
        Ok(Estimate::new(value, f64::EPSILON * f64::from((1 << turned.len()) - 1)))
    }

    fn ln_density(&self, point: &[f64]) -> Option<f64> {
        let order = self.dimensions();
        let [first, last] = self
            .ln_coefficients
            .get_or_init(|| [1, order].map(|order| self.generator.ln_coefficients(order)));
        let (mut ln_total, mut ln_slopes) = (f64::NEG_INFINITY, 0.0);
        for (&u, &is_turned) in point.iter().zip(&self.is_turned) {
            let ln_t = self.ln_argument(u, is_turned);
            ln_total = ln_add(ln_total, ln_t);
            ln_slopes += self.generator.ln_derivative(1, first, ln_t);
        }
        Some(self.generator.ln_derivative(order, last, ln_total) - ln_slopes)
    }

    /// Marshall and Olkin's construction: Uⱼ = ψ(Eⱼ/V), with exponential Eⱼ and one frailty V.
    fn transform(&self, a: &[f64], b: &[f64], points: &mut [f64]) {
        let ln_frailties = self.generator.ln_frailties(a, b);
        simd::map_in_place(
            points,
            #[inline(always)]
            |u| simd::ln(-simd::ln(u)),
        );
        for (coordinate, &is_turned) in points.chunks_exact_mut(a.len()).zip(&self.is_turned) {
            coordinate.iter_mut().zip(&ln_frailties).for_each(|(value, ln_frailty)| *value -= ln_frailty);
            self.generator.at_each(coordinate);
            if is_turned {
                coordinate.iter_mut().for_each(|u| *u = 1.0 - *u);
            }
        }
    }

    fn pair(&self, first: usize, second: usize) -> Result<Arc<dyn Law>, Error> {
        Ok(Arc::new(Self::new(self.generator.clone(), vec![self.is_turned[first], self.is_turned[second]])))
    }

    fn kendall_tau(&self) -> Result<f64, Error> {
        Ok(self.sign() * self.generator.kendall_tau()?)
    }

    fn tail_dependence(&self) -> Result<TailDependence, Error> {
        let plain = self.generator.tail_dependence();
        Ok(match self.is_turned[..] {
            [false, false] => plain,
            [true, true] => TailDependence { lower: plain.upper, upper: plain.lower },
            _ => TailDependence::both(0.0),
        })
    }

    fn survival(&self) -> Option<Arc<dyn Law>> {
        Some(Arc::new(Self::new(self.generator.clone(), self.is_turned.iter().map(|is| !is).collect())))
    }

    /// For a pair, E UV is the integral of C, which is twice that below the diagonal.
    fn mean_product(&self) -> Result<Estimate, Error> {
        const INNER_ERROR: f64 = 1e-12;
        if self.dimensions() > 2 {
            return simulated_mean_product(self);
        }
        let rule = Adaptive::default().with_absolute_tolerance(INNER_ERROR).with_relative_tolerance(0.0);
        let below_diagonal = |u: f64| {
            let ln_t = self.generator.ln_inverse(u);
            let at = |v| self.generator.at(ln_add(ln_t, self.generator.ln_inverse(v)));
            // Strong dependence bends C only in a thin layer along the diagonal.
            let rule = rule.clone().with_breaks([0.99 * u, 0.9999 * u]);
            rule.integrate(at, 0.0, u).map_or(f64::NAN, |found| found.value)
        };
        let half = Adaptive::default().with_relative_tolerance(1e-9).integrate(below_diagonal, 0.0, 1.0)?;
        Ok(Estimate::new(0.25 + self.sign() * (2.0 * half.value - 0.25), 2.0 * (half.error + INNER_ERROR)))
    }
}
