//! The sum on a lattice by the tilted Fourier transform.

use std::f64::consts::TAU;

use qmc_core::simd;
use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

use super::cells::Cells;
use super::generating::exp_m1;
use super::window::{Frame, Model};

/// Mass from beyond the lattice wraps round with the weight e^−TILT, and rounding errors grow by as much across it.
pub(super) const TILT: f64 = 24.0;

/// The probabilities of the frame's points, apart from that of having no claim above 0.
///
/// With z = exp(−θ − 2πij/n), the claim's generating function less 1 is (z − 1)·Σ P(X > kh)·zᵏ, free of cancellation.
pub(super) fn masses(model: &Model<'_>, cells: &Cells, frame: &Frame) -> Vec<f64> {
    let (points, theta) = (frame.points, TILT / frame.points as f64);
    let mut values = vec![0.0; points];
    tilt(&mut values, &cells.survival, -theta, 1.0);

    let mut planner = RealFftPlanner::new();
    let forward = planner.plan_fft_forward(points);
    let mut spectrum = forward.make_output_vec();
    // Neither transform can fail: the lengths are its own, and the two end bins are made real.
    let _ = forward.process(&mut values, &mut spectrum);

    let (shrink, shift, nothing) = ((-theta).exp_m1(), theta * frame.offset, model.ln_nothing.exp());
    for (bin, value) in spectrum.iter_mut().enumerate() {
        let claim = exp_m1(shrink, -TAU * bin as f64 / points as f64) * *value - cells.left_out;
        let ln = model.count.complex(claim);
        *value = match ln.re + shift {
            _ if nothing > 0.5 => exp_m1((ln.re - model.ln_nothing).exp_m1(), ln.im) * nothing,
            re if re < -100.0 => Complex64::from(-nothing),
            re => Complex64::from_polar(re.exp(), ln.im) - nothing,
        };
    }
    (spectrum[0].im, spectrum[points / 2].im) = (0.0, 0.0);
    let _ = planner.plan_fft_inverse(points).process(&mut spectrum, &mut values);

    values.rotate_left((frame.offset % points as f64) as usize);
    let mut masses = vec![0.0; frame.read];
    tilt(&mut masses, &values, theta, 1.0 / points as f64);
    masses
}

fn tilt(tilted: &mut [f64], values: &[f64], theta: f64, factor: f64) {
    simd::dispatch(
        #[inline(always)]
        || {
            for (index, (tilted, value)) in tilted.iter_mut().zip(values).enumerate() {
                *tilted = value * factor * simd::exp(theta * f64::from(index as u32));
            }
        },
    );
}
