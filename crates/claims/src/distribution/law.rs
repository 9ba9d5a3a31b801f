//! What a family must provide, and what it gets for free.

use qmc_core::Estimate;
use rand::{Rng, RngExt, distr::Open01};

use super::{Atom, expectation, invert};
use crate::Error;

/// The formulas of one family. [`Distribution`](super::Distribution) states their meaning and settles the edges: here
/// a probability is strictly between 0 and 1, and an amount is finite, in the support and below its upper end.
pub(super) trait Law: std::fmt::Debug + Send + Sync {
    fn cdf(&self, x: f64) -> f64;
    fn survival(&self, x: f64) -> f64;
    fn density(&self, x: f64) -> f64;
    fn quantile(&self, p: f64) -> f64;
    fn inverse_survival(&self, q: f64) -> f64;
    fn mean(&self) -> f64;
    fn variance(&self) -> f64;
    fn limited_mean(&self, limit: f64) -> f64;
    fn stop_loss(&self, retention: f64) -> f64;
    fn decay_rate(&self) -> f64;

    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    fn tail_index(&self) -> f64 {
        f64::INFINITY
    }

    fn atoms(&self) -> &[Atom] {
        &[]
    }

    fn is_discrete(&self) -> bool {
        false
    }

    /// In any order, and infinite ones are dropped.
    fn kinks(&self) -> Vec<f64> {
        <[f64; 2]>::from(self.support()).into()
    }

    /// Whether the support may have gaps.
    fn has_gaps(&self) -> bool {
        false
    }

    fn upper_quantile(&self, p: f64) -> f64 {
        if self.has_gaps() { invert::upper_quantile(self, p) } else { self.quantile(p) }
    }

    fn quantile_in_place(&self, values: &mut [f64]) {
        values.iter_mut().for_each(|value| *value = self.quantile(*value));
    }

    fn sample(&self, rng: &mut dyn Rng) -> f64 {
        self.inverse_survival(rng.sample(Open01))
    }

    /// The sum of `count` independent draws.
    fn sample_sum(&self, count: u64, rng: &mut dyn Rng) -> f64 {
        (0..count).map(|_| self.sample(rng)).sum()
    }

    fn expectation(&self, f: &dyn Fn(f64) -> f64, breaks: &[f64]) -> Result<Estimate, Error> {
        expectation::by_normal_scores(self, f, breaks)
    }

    /// E max(Y − threshold, 0)ᵏ, for any finite threshold and an order below the tail index.
    fn excess_moment(&self, order: i32, threshold: f64) -> Result<f64, Error> {
        Ok(self.expectation(&|y| (y - threshold).max(0.0).powi(order), &[threshold])?.value)
    }

    /// For t ≠ 0 below the decay rate.
    fn cumulant(&self, t: f64) -> Result<f64, Error> {
        expectation::cumulant(self, t)
    }
}
