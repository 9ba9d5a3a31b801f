use std::f64::consts::PI;

use crate::{Error, check};

const MAX_NODES: usize = 8192;

/// A Gauss rule: ascending nodes tᵢ in [−1, 1] and weights wᵢ such that Σ wᵢ·f(tᵢ) ≈ ∫ f.
///
/// A rule gives no error estimate. For one, see [`Adaptive`](super::Adaptive).
///
/// # Examples
/// ```
/// let rule = qmc_core::quadrature::Rule::legendre(3)?;
/// assert!((rule.integrate(|x| x.powi(5), 0.0, 1.0) - 1.0 / 6.0).abs() < 1e-15);
/// # Ok::<(), qmc_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Rule {
    nodes: Vec<f64>,
    weights: Vec<f64>,
}

impl Rule {
    /// The Gauss-Legendre rule, which is exact to degree 2n − 1.
    ///
    /// Its nodes are the roots of the Legendre polynomial Pₙ, and w = 2/((1 − t²)·Pₙ′(t)²).
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there are 1 to 8,192 nodes.
    pub fn legendre(nodes: usize) -> Result<Self, Error> {
        Ok(Self::legendre_unchecked(check::within("nodes", nodes, 1, MAX_NODES)?))
    }

    pub(super) fn legendre_unchecked(count: usize) -> Self {
        Self::symmetric(count, |index| {
            let guess = -(PI * (index as f64 + 0.75) / (count as f64 + 0.5)).cos();
            let node = newton(guess, |t| {
                let (value, slope) = legendre_with_slope(count, t);
                value / slope
            });
            (node, 2.0 / ((1.0 - node) * (1.0 + node) * legendre_with_slope(count, node).1.powi(2)))
        })
    }

    /// The Gauss-Lobatto rule, which has both ends among its nodes and is exact to degree 2n − 3.
    ///
    /// Its other nodes are the roots of Pₙ₋₁′, and w = 2/(n(n − 1)·Pₙ₋₁(t)²).
    ///
    /// # Errors
    /// [`Error::Parameter`] unless there are 2 to 8,192 nodes.
    pub fn lobatto(nodes: usize) -> Result<Self, Error> {
        let degree = check::within("nodes", nodes, 2, MAX_NODES)? - 1;
        let eigenvalue = (degree * nodes) as f64;
        Ok(Self::symmetric(nodes, |index| {
            if index == 0 {
                return (-1.0, 2.0 / eigenvalue);
            }
            // By Legendre's equation, the slope of (1 − t²)·P′ is −eigenvalue·P.
            let node = newton(-(PI * (index as f64 + 0.25) / (degree as f64 + 0.5)).cos(), |t| {
                let (value, slope) = legendre_with_slope(degree, t);
                (t * t - 1.0) * slope / (eigenvalue * value)
            });
            (node, 2.0 / (eigenvalue * legendre_with_slope(degree, node).0.powi(2)))
        }))
    }

    fn symmetric(count: usize, lower_half: impl Fn(usize) -> (f64, f64)) -> Self {
        let (mut nodes, mut weights) = (vec![0.0; count], vec![0.0; count]);
        for index in 0..count.div_ceil(2) {
            let ((node, weight), mirror) = (lower_half(index), count - 1 - index);
            (weights[index], weights[mirror]) = (weight, weight);
            if index < mirror {
                (nodes[index], nodes[mirror]) = (node, -node);
            }
        }
        Self { nodes, weights }
    }

    /// The nodes in [−1, 1], ascending.
    pub fn nodes(&self) -> &[f64] {
        &self.nodes
    }

    /// The weights, which add up to 2.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// Each node with its weight, moved to the finite range from `low` to `high`. Lobatto's ends are met exactly.
    #[inline]
    pub fn on(&self, low: f64, high: f64) -> impl ExactSizeIterator<Item = (f64, f64)> + '_ {
        let half = 0.5 * high - 0.5 * low;
        let place = move |t: f64| if t < 0.0 { low + half * (1.0 + t) } else { high - half * (1.0 - t) };
        self.nodes.iter().zip(&self.weights).map(move |(&node, &weight)| (place(node), half * weight))
    }

    /// The rule's value for the integral over the finite range from `low` to `high`.
    #[inline]
    pub fn integrate(&self, mut integrand: impl FnMut(f64) -> f64, low: f64, high: f64) -> f64 {
        self.on(low, high).map(|(x, weight)| weight * integrand(x)).sum()
    }
}

/// P₀(t), P₁(t), … by the recurrence (k + 1)·Pₖ₊₁ = (2k + 1)·t·Pₖ − k·Pₖ₋₁.
pub(crate) fn legendre_polynomials(t: f64) -> impl Iterator<Item = f64> {
    let (mut k, mut previous, mut current) = (0.0, 0.0, 1.0);
    std::iter::repeat_with(move || {
        let next = ((2.0 * k + 1.0) * t * current - k * previous) / (k + 1.0);
        (k, previous, current) = (k + 1.0, current, next);
        previous
    })
}

/// Pₙ(t) and Pₙ′(t), for n ≥ 1 and |t| < 1.
fn legendre_with_slope(degree: usize, t: f64) -> (f64, f64) {
    let (previous, value) =
        legendre_polynomials(t).take(degree + 1).fold((0.0, 0.0), |(_, last), value| (last, value));
    (value, degree as f64 * (previous - t * value) / ((1.0 - t) * (1.0 + t)))
}

/// Polishes a guess that has about two digits of the gap between roots, so that six steps are plenty.
fn newton(mut t: f64, step_at: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..6 {
        let step = step_at(t);
        t -= step;
        if step.abs() <= f64::EPSILON {
            break;
        }
    }
    t
}
