//! The simulations of one chunk, side by side in vector lanes.

use qmc_core::random::{Streams, WideStream};
use qmc_core::simd;

use super::model::Model;
use super::pool::Pool;

/// Simulations that advance together.
const WIDTH: usize = 32;

/// Cells whose residuals are drawn at once.
const CELLS: usize = 32;

type Lanes = [f64; WIDTH];

/// Writes one simulated total into each place, and returns how many of the simulations were unstable.
pub(super) fn simulate(model: &Model, streams: Streams, totals: &mut [f64]) -> u64 {
    let mut residuals = Residuals::new(&model.residuals, streams.wide(0));
    let mut ages = vec![AgeSums::ZERO; model.signs.len() + 1];
    let mut recoveries = vec![0.0; totals.len()];
    let mut unstable = 0;
    for (payments, recoveries) in totals.chunks_mut(WIDTH).zip(recoveries.chunks_mut(WIDTH)) {
        let future = simd::dispatch(
            #[inline(always)]
            || {
                resample(model, &mut residuals, &mut ages);
                project(model, &ages)
            },
        );
        payments.copy_from_slice(&future.payments[..payments.len()]);
        recoveries.copy_from_slice(&future.recoveries[..payments.len()]);
        unstable +=
            future.sign_changes[..payments.len()].iter().filter(|&&change| change > 0.0).count() as u64;
    }
    // Gamma variables of one scale add up to another, so two draws stand for all the increments.
    let mut noise = streams.wide(1);
    add_noise(totals, model.scale, &mut noise);
    add_noise(&mut recoveries, model.scale, &mut noise);
    totals.iter_mut().zip(recoveries).for_each(|(total, recovery)| *total -= recovery);
    unstable
}

/// An endless supply of residuals.
#[repr(C, align(64))] // so that no vector load straddles two cache lines
struct Residuals<'a> {
    drawn: [Lanes; CELLS],
    words: [u64; CELLS * WIDTH / 2],
    pool: &'a Pool,
    stream: WideStream,
    used: usize,
}

impl<'a> Residuals<'a> {
    fn new(pool: &'a Pool, stream: WideStream) -> Self {
        Self { drawn: [[0.0; WIDTH]; CELLS], words: [0; _], pool, stream, used: CELLS }
    }

    #[inline(always)]
    fn next(&mut self) -> &Lanes {
        if self.used == CELLS {
            let words = &mut self.words[..self.pool.words_for(CELLS * WIDTH)];
            self.stream.fill_bits(words);
            self.pool.draw(words, self.drawn.as_flattened_mut());
            self.used = 0;
        }
        self.used += 1;
        &self.drawn[self.used - 1]
    }
}

/// All that the projection needs to know of one age of a resampled triangle.
#[derive(Clone)]
#[repr(align(64))]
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
fn resample(model: &Model, residuals: &mut Residuals<'_>, ages: &mut [AgeSums]) {
    ages.fill(AgeSums::ZERO);
    for increments in &model.origins {
        let mut amounts = [0.0; WIDTH];
        for (age, increment) in increments.iter().enumerate() {
            let before = amounts;
            let residuals = residuals.next();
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

/// Replaces each mean by a gamma variable with that mean and this scale, unless it would have no variance.
fn add_noise(means: &mut [f64], scale: f64, stream: &mut WideStream) {
    let mut draws: Vec<f64> = means.iter().map(|mean| mean / scale).collect();
    stream.gamma_in_place(&mut draws);
    for (mean, draw) in means.iter_mut().zip(draws) {
        *mean = if draw.is_finite() { draw * scale } else { *mean };
    }
}
