//! The component-by-component construction of a lattice's generating vector.

use realfft::RealFftPlanner;

use super::halton::is_prime;
use super::lattice::{check_weights, kernel};
use super::{Lattice, MAX_DIMENSIONS};
use crate::{Error, check};

const MAX_POINTS: u64 = 1 << 24;

impl Lattice {
    /// Builds a good lattice with a prime number of points, for the weights γⱼ = 1/j². Needs the feature `fft`.
    ///
    /// ```
    /// assert_eq!(qmc_core::Lattice::construct(1021, 5)?.generator(), [1, 374, 428, 453, 240]);
    /// # Ok::<(), qmc_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`construct_weighted`](Self::construct_weighted).
    pub fn construct(points: u64, dimensions: usize) -> Result<Self, Error> {
        let dimensions = 1..=check::within("dimensions", dimensions, 1, MAX_DIMENSIONS)?;
        Self::construct_weighted(points, dimensions.map(|j| (j as f64).powi(-2)).collect::<Vec<_>>())
    }

    /// Builds a lattice for integrands whose dependence on variable j has the weight γⱼ. Needs the feature `fft`.
    ///
    /// From z₁ = 1, each next component is the z ≤ n/2 that gives the least
    /// [`worst_case_error`](Self::worst_case_error) with those before it; among ties, the least z. Ordered by the
    /// powers of a primitive root, the errors of all candidates are one circular correlation, so a component takes
    /// O(n log n) time.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless `points` is a prime from 3 to 2²⁴ and there are 1 to 21,201 positive weights, and
    /// [`Error::NotFinite`] if the weights are so large that the error overflows.
    pub fn construct_weighted(points: u64, weights: impl AsRef<[f64]>) -> Result<Self, Error> {
        let weights = weights.as_ref();
        check::within("points", points, 3, MAX_POINTS)?;
        check::that("points", points as f64, is_prime(points as u32), "a prime number")?;
        check_weights(weights)?;
        let candidates = powers_up_to_sign(points);
        let (half, peak) = (candidates.len(), kernel(0, points));
        let kernels: Vec<f64> = candidates.iter().map(|&z| kernel(z, points)).collect();
        let correlate = correlator(&kernels);

        // The product over the components so far, less 1, at the points ±gᵏ and at the origin.
        let (mut excess, mut at_origin) = (vec![0.0; half], 0.0);
        let mut generator = Vec::with_capacity(weights.len());
        for &weight in weights {
            let sums = correlate(&excess);
            let least = sums.iter().copied().fold(f64::INFINITY, f64::min);
            // n·e² is `common` + 2·weight·sums[k], and the kernel sums to peak/n over all points.
            let common = at_origin
                + 2.0 * excess.iter().sum::<f64>()
                + weight * peak * (at_origin + 1.0 / points as f64);
            let rounding = 16.0 * f64::EPSILON * excess.iter().map(|x| x * x).sum::<f64>().sqrt();
            let tie = least + 1e-9 * (common / (2.0 * weight) + least).abs() + rounding;
            let best =
                (0..half).filter(|&k| tie.is_finite() && sums[k] <= tie).min_by_key(|&k| candidates[k]);
            let best =
                best.ok_or_else(|| Error::NotFinite { what: "the lattice's worst-case error".into() })?;
            for (excess, kernel) in excess.iter_mut().zip(kernels.iter().cycle().skip(best)) {
                *excess += weight * kernel * (1.0 + *excess);
            }
            at_origin += weight * peak * (1.0 + at_origin);
            generator.push(candidates[best]);
        }
        Self::new(points, generator)
    }
}

/// The first (n − 1)/2 powers of a generator g modulo the prime n, each as the lesser of ±gᵏ: every z ≤ n/2 once.
fn powers_up_to_sign(prime: u64) -> Vec<u64> {
    let cycle = |root: u64| {
        let next = move |&z: &u64| Some((z * root % prime).min(prime - z * root % prime)).filter(|&z| z != 1);
        std::iter::successors(Some(1), next).collect::<Vec<_>>()
    };
    (2..prime).map(cycle).find(|powers| powers.len() as u64 == prime / 2).unwrap_or_default()
}

/// The map from x to the sums Σᵢ x[i]·cycle[(i + k) mod m], for k < m.
fn correlator(cycle: &[f64]) -> impl Fn(&[f64]) -> Vec<f64> {
    let (count, length) = (cycle.len(), (2 * cycle.len()).next_power_of_two());
    let mut planner = RealFftPlanner::new();
    let (forward, inverse) = (planner.plan_fft_forward(length), planner.plan_fft_inverse(length));
    let transform = move |values: &[f64]| {
        let (mut padded, mut spectrum) = (values.to_vec(), forward.make_output_vec());
        padded.resize(length, 0.0);
        forward.process(&mut padded, &mut spectrum).expect("the buffers have the plan's lengths");
        spectrum
    };
    let twice = transform(&cycle.repeat(2));
    move |values| {
        let mut spectrum: Vec<_> =
            transform(values).iter().zip(&twice).map(|(x, y)| x.conj() * y / length as f64).collect();
        (spectrum[0].im, spectrum[length / 2].im) = (0.0, 0.0);
        let mut sums = inverse.make_output_vec();
        inverse
            .process(&mut spectrum, &mut sums)
            .expect("the buffers have the plan's lengths, and the ends are real");
        sums.truncate(count);
        sums
    }
}
