//! The simulations of one chunk, side by side in vector lanes.

use qmc_core::random::{Stream, Streams, WideStream};
use qmc_core::simd;
use rand_distr::{Distribution, Gamma};

use super::model::Model;

/// Simulations that advance together.
const WIDTH: usize = 64;

type Lanes = [f64; WIDTH];

/// Writes one simulated total into each place, and returns how many of the simulations were unstable.
pub(super) fn simulate(model: &Model, streams: Streams, totals: &mut [f64]) -> u64 {
    let (mut resampling, mut noise) = (streams.wide(0), streams.stream(0));
    let mut ages = vec![AgeSums::ZERO; model.signs.len() + 1];
    let mut unstable = 0;
    for totals in totals.chunks_mut(WIDTH) {
        let future = simd::dispatch(
            #[inline(always)]
            || {
                resample(model, &mut resampling, &mut ages);
                project(model, &ages)
            },
        );
        for (lane, total) in totals.iter_mut().enumerate() {
            // Gamma variables of one scale add up to another, so two draws stand for all the increments.
            *total = with_noise(future.payments[lane], model.scale, &mut noise)
                - with_noise(future.recoveries[lane], model.scale, &mut noise);
            unstable += u64::from(future.sign_changes[lane] > 0.0);
        }
    }
    unstable
}

/// All that the projection needs to know of one age of a resampled triangle.
#[derive(Clone)]
struct AgeSums {
    /// Σx and Σy of the step that starts at this age.
    from: Lanes,
    to: Lanes,
    /// The sums of the positive and of the negative amounts whose latest cell is at this age, as sizes.
    latest_above: Lanes,
    latest_below: Lanes,
}

impl AgeSums {
    const ZERO: Self =
        Self { from: [0.0; WIDTH], to: [0.0; WIDTH], latest_above: [0.0; WIDTH], latest_below: [0.0; WIDTH] };
}

/// The expected future of the resampled triangles.
struct Future {
    /// The sums of the positive and of the negative increments, as sizes.
    payments: Lanes,
    recoveries: Lanes,
    /// Positive if some step's Σx has the other sign than in the fit.
    sign_changes: Lanes,
}

#[inline(always)]
fn resample(model: &Model, stream: &mut WideStream, ages: &mut [AgeSums]) {
    ages.fill(AgeSums::ZERO);
    let mut words = [0; WIDTH / 2];
    for increments in &model.origins {
        let mut amounts = [0.0; WIDTH];
        for (age, increment) in increments.iter().enumerate() {
            let before = amounts;
            stream.fill_bits(&mut words);
            let residuals = pick(&model.residuals, &words);
            for lane in 0..WIDTH {
                amounts[lane] += increment.mean + increment.spread * residuals[lane];
            }
            if let Some(step) = age.checked_sub(1) {
                let sums = &mut ages[step];
                for lane in 0..WIDTH {
                    sums.from[lane] += before[lane];
                    sums.to[lane] += amounts[lane];
                }
            }
        }
        let sums = &mut ages[increments.len() - 1];
        for (lane, &amount) in amounts.iter().enumerate() {
            sums.latest_above[lane] += positive_part(amount);
            sums.latest_below[lane] += positive_part(-amount);
        }
    }
}

/// Draws one of `pool` with each half of each word. The chances are equal to within 2⁻³².
#[inline(always)]
fn pick(pool: &[f64], words: &[u64; WIDTH / 2]) -> Lanes {
    let count = u64::from(pool.len() as u32);
    let mut picked = [0.0; WIDTH];
    let Some(last) = pool.len().checked_sub(1) else { return picked };
    // The `min` changes nothing, but lets the compiler drop the bounds check.
    let draw = |bits: u64| pool[(((bits * count) >> 32) as usize).min(last)];
    for (lane, &word) in words.iter().enumerate() {
        picked[lane] = draw(word >> 32);
        picked[lane + WIDTH / 2] = draw(word & 0xffff_ffff);
    }
    picked
}

/// Origins of one sign develop alike, so two running sums stand for them all.
#[inline(always)]
fn project(model: &Model, ages: &[AgeSums]) -> Future {
    let mut future = Future { payments: [0.0; WIDTH], recoveries: [0.0; WIDTH], sign_changes: [0.0; WIDTH] };
    let (mut above, mut below) = ([0.0; WIDTH], [0.0; WIDTH]);
    for (step, sums) in ages.iter().enumerate() {
        let mut factors = [model.tail_factor; WIDTH];
        if let Some(&sign) = model.signs.get(step) {
            for (lane, factor) in factors.iter_mut().enumerate() {
                let from = sums.from[lane];
                *factor = if from == 0.0 { 1.0 } else { sums.to[lane] / from };
                future.sign_changes[lane] += positive_part(-sign * from);
            }
        }
        for (lane, &factor) in factors.iter().enumerate() {
            let (up, down) = (above[lane] + sums.latest_above[lane], below[lane] + sums.latest_below[lane]);
            let (growth, decline) = (positive_part(factor - 1.0), positive_part(1.0 - factor));
            future.payments[lane] += up * growth + down * decline;
            future.recoveries[lane] += up * decline + down * growth;
            let (kept, flipped) = (positive_part(factor), positive_part(-factor));
            above[lane] = up * kept + down * flipped;
            below[lane] = down * kept + up * flipped;
        }
    }
    future
}

/// max(x, 0), but NaN stays NaN.
#[inline(always)]
fn positive_part(x: f64) -> f64 {
    if x < 0.0 { 0.0 } else { x }
}

/// A gamma variable with this mean and scale; the mean itself where that has no variance.
#[inline]
fn with_noise(mean: f64, scale: f64, stream: &mut Stream) -> f64 {
    let shape = mean / scale;
    if !shape.is_normal() {
        return mean;
    }
    Gamma::new(shape, scale).map_or(mean, |gamma| gamma.sample(stream))
}
