//! The generators ψ of the Archimedean families. Their argument t is held as its logarithm throughout.

use std::f64::consts::PI;

use qmc_core::{quadrature::Adaptive, roots, simd};

use super::TailDependence;
use super::gamma_quantile::LnGammaQuantile;
use super::special::{ln_1m_exp, ln_1p_exp, ln_add};
use crate::Error;

/// The greatest size of Frank's θ. Up to here e^−θ is far from underflow.
pub(super) const FRANK_LIMIT: f64 = 500.0;

/// Each holds a θ that is beyond independence.
#[derive(Debug, Clone)]
pub(super) enum Generator {
    /// (1 + t)^(−1/θ). The quantile has the shape 1 + 1/θ.
    Clayton(f64, LnGammaQuantile),
    /// exp(−t^(1/θ)).
    Gumbel(f64),
    /// −ln(1 − z)/θ, where z = (1 − e^−θ)·e^−t.
    Frank(f64),
}

impl Generator {
    /// ψ(t).
    pub(super) fn at(&self, ln_t: f64) -> f64 {
        match *self {
            Self::Clayton(theta, _) => (-ln_1p_exp(ln_t) / theta).exp(),
            Self::Gumbel(theta) => (-(ln_t / theta).exp()).exp(),
            Self::Frank(theta) => -frank_ln_rest(theta, ln_t.exp()) / theta,
        }
    }

    /// ln ψ⁻¹(u).
    pub(super) fn ln_inverse(&self, u: f64) -> f64 {
        match *self {
            Self::Clayton(theta, _) => {
                let power = -theta * u.ln();
                power + ln_1m_exp(power)
            }
            Self::Gumbel(theta) => theta * (-u.ln()).ln(),
            Self::Frank(theta) => {
                // ψ⁻¹(u) = −ln(1 − gap), and each form keeps its digits where it is used.
                let gap = (-theta * u).exp() * (-theta * (1.0 - u)).exp_m1() / (-theta).exp_m1();
                if gap < 0.5 {
                    (-(-gap).ln_1p()).ln()
                } else {
                    (ln_1m_exp(theta) - ln_1m_exp((theta * u).max(5e-324))).ln()
                }
            }
        }
    }

    /// [`at`](Self::at) for each of many arguments.
    pub(super) fn at_each(&self, values: &mut [f64]) {
        match *self {
            Self::Clayton(theta, _) => simd::map_in_place(
                values,
                #[inline(always)]
                |ln_t| simd::exp(-(ln_t.max(0.0) + simd::ln_1p(simd::exp(-ln_t.abs()))) / theta),
            ),
            Self::Gumbel(theta) => simd::map_in_place(
                values,
                #[inline(always)]
                |ln_t| simd::exp(-simd::exp(ln_t / theta)),
            ),
            Self::Frank(_) => values.iter_mut().for_each(|value| *value = self.at(*value)),
        }
    }

    /// ln V for the variable V whose Laplace transform is ψ, from each pair of uniform numbers.
    pub(super) fn ln_frailties(&self, a: &[f64], b: &[f64]) -> Vec<f64> {
        let pairs = a.iter().zip(b);
        match *self {
            // A gamma variable of shape s is one of shape 1 + s times a uniform one to the power 1/s.
            Self::Clayton(theta, ref gamma) => {
                gamma.at_each(a).into_iter().zip(b).map(|(ln_gamma, b)| ln_gamma + theta * b.ln()).collect()
            }
            // Kanter's form of a positive stable variable.
            Self::Gumbel(theta) => {
                let stable = |(a, b): (&f64, &f64)| {
                    let ln_sin = |share: f64| (PI * share * a).sin().ln();
                    let rest = ln_sin((theta - 1.0) / theta) - (-b.ln()).ln();
                    ln_sin(1.0 / theta) - theta * ln_sin(1.0) + (theta - 1.0) * rest
                };
                pairs.map(stable).collect()
            }
            // A logarithmic variable is a mixture of geometric ones.
            Self::Frank(theta) => {
                pairs.map(|(a, b)| (1.0 + b.ln() / ln_1m_exp(theta * a)).floor().ln()).collect()
            }
        }
    }

    /// The logarithms of the positive coefficients in the derivative of this order.
    pub(super) fn ln_coefficients(&self, order: usize) -> Vec<f64> {
        // Row m + 1 of a triangle has, at k, the entries k − 1 and k of row m times these two factors.
        let triangle = |rows: usize, first: f64, factors: &dyn Fn(f64, f64) -> (f64, f64)| {
            (1..rows).fold(vec![first.ln()], |row, m| {
                let entry = |k: usize| {
                    let (left, right) = factors(m as f64, k as f64);
                    let left = k.checked_sub(1).map_or(f64::NEG_INFINITY, |k| row[k] + left.ln());
                    ln_add(left, row.get(k).map_or(f64::NEG_INFINITY, |entry| entry + right.ln()))
                };
                (0..=m).map(entry).collect()
            })
        };
        match *self {
            Self::Clayton(theta, _) => vec![(0..order).map(|k| (1.0 / theta + k as f64).ln()).sum()],
            Self::Gumbel(theta) => triangle(order, 1.0 / theta, &|m, k| (1.0 / theta, m - (k + 1.0) / theta)),
            // The Eulerian numbers, which make up the polylogarithm of order 1 − m.
            Self::Frank(theta) => triangle(order - 1, 1.0 / theta, &|m, k| (m + 1.0 - k, k + 1.0)),
        }
    }

    /// ln |ψ⁽ᵐ⁾(t)|, given the [coefficients](Self::ln_coefficients) of the order m.
    pub(super) fn ln_derivative(&self, order: usize, ln_coefficients: &[f64], ln_t: f64) -> f64 {
        let ln_polynomial = |ln_x: f64| {
            let terms = ln_coefficients.iter().zip(1..).map(|(ln_a, k)| ln_a + f64::from(k) * ln_x);
            terms.fold(f64::NEG_INFINITY, ln_add)
        };
        let order = order as f64;
        match *self {
            Self::Clayton(theta, _) => ln_coefficients[0] - (1.0 / theta + order) * ln_1p_exp(ln_t),
            Self::Gumbel(theta) => ln_polynomial(ln_t / theta) - (ln_t / theta).exp() - order * ln_t,
            Self::Frank(theta) => {
                let t = ln_t.exp();
                ln_polynomial(ln_1m_exp(theta) - t) - order * frank_ln_rest(theta, t)
            }
        }
    }

    pub(super) fn kendall_tau(&self) -> Result<f64, Error> {
        match *self {
            Self::Clayton(theta, _) => Ok(theta / (theta + 2.0)),
            Self::Gumbel(theta) => Ok(1.0 - 1.0 / theta),
            Self::Frank(theta) => frank_tau(theta),
        }
    }

    pub(super) fn tail_dependence(&self) -> TailDependence {
        match *self {
            Self::Clayton(theta, _) => TailDependence { lower: (-1.0 / theta).exp2(), upper: 0.0 },
            Self::Gumbel(theta) => TailDependence { lower: 0.0, upper: 2.0 - (1.0 / theta).exp2() },
            Self::Frank(_) => TailDependence::both(0.0),
        }
    }
}

/// ln(1 − z), where z = (1 − e^−θ)·e^−t.
fn frank_ln_rest(theta: f64, t: f64) -> f64 {
    let z = -(-theta).exp_m1() * (-t).exp();
    if z < 0.5 { (-z).ln_1p() } else { ((-theta - t).exp() - (-t).exp_m1()).ln() }
}

/// 1 − 4/θ + (4/θ²)·∫₀^θ s/(eˢ − 1) ds, for θ ≥ 0. Near 0 that cancels, and its series is used.
pub(super) fn frank_tau(theta: f64) -> Result<f64, Error> {
    if theta < 0.1 {
        return Ok(theta / 9.0 - theta.powi(3) / 900.0 + theta.powi(5) / 52_920.0);
    }
    let rule = Adaptive::default().with_relative_tolerance(1e-13);
    let debye = rule.integrate(|s| s / s.exp_m1(), 0.0, theta.min(50.0))?.value;
    Ok(1.0 - 4.0 / theta + 4.0 * debye / (theta * theta))
}

/// The θ ≥ 0 that has this τ, which must be within the family's reach.
pub(super) fn frank_theta(tau: f64) -> Result<f64, Error> {
    Ok(roots::find(|theta| frank_tau(theta).unwrap_or(f64::NAN) - tau, 0.0, FRANK_LIMIT)?.value)
}
