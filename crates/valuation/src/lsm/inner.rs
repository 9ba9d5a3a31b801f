//! The inner sample: many steps from one state, and the step of valuation that they give.

use qmc_core::check::InvalidParameter;
use qmc_core::{PointSet, Sobol, random::Streams, simd};

use super::polynomial::{BLOCK, Polynomial, Row};
use super::{Plan, Purpose};
use crate::step::{Strata, Tail, Terms};
use crate::{Error, Step};

/// The most numbers that one thread holds for an inner sample: 1 GiB of them.
const MOST_NUMBERS: usize = 1 << 27;

/// How the states of one time are valued.
pub(crate) struct Sampler<'a> {
    terms: &'a Terms<'a>,
    time: usize,
    strata: Strata,
    dimensions: usize,
    streams: Streams,
    /// Nothing in one dimension, which is stratified.
    sobol: Option<Sobol>,
}

impl<'a> Sampler<'a> {
    pub(crate) fn new(
        plan: &Plan<'_>,
        terms: &'a Terms<'a>,
        time: usize,
        dimensions: usize,
    ) -> Result<Self, Error> {
        if plan.inner * dimensions > MOST_NUMBERS {
            let requirement =
                format_args!("at most {} for steps of {dimensions} dimensions", MOST_NUMBERS / dimensions);
            return Err(InvalidParameter::new("inner", requirement, plan.inner).into());
        }
        let streams = Purpose::Inner.of(plan.streams).branch(time as u64);
        let seed = streams.stream(u64::MAX).uniform().to_bits();
        let sobol =
            (dimensions > 1).then(|| Sobol::new(dimensions)).transpose()?.map(|sobol| sobol.with_seed(seed));
        Ok(Self {
            terms,
            time,
            strata: Strata { count: plan.inner, is_coarse: false },
            dimensions,
            streams,
            sobol,
        })
    }

    /// For steps that have a few outcomes, which come in the order of their losses.
    pub(crate) fn coarse(self) -> Self {
        Self { strata: Strata { is_coarse: true, ..self.strata }, ..self }
    }

    /// Room for one sample at a time. Its losses are the payments alone.
    pub(crate) fn inner(&self) -> Inner<'_> {
        let blocks = self.strata.count.div_ceil(BLOCK);
        Inner {
            sampler: self,
            later: None,
            noise: vec![[0.5; BLOCK]; blocks * self.dimensions],
            losses: vec![[0.0; BLOCK]; blocks],
            rows: Vec::new(),
            greatest: Vec::new(),
        }
    }
}

/// The draws from one state. Their number is padded to whole blocks, and the padding is ignored.
pub(crate) struct Inner<'a> {
    sampler: &'a Sampler<'a>,
    /// The fitted value of the next state.
    later: Option<&'a Polynomial<'a>>,
    /// One dimension after the other.
    noise: Vec<Row>,
    losses: Vec<Row>,
    /// Room for the features and monomials of one block.
    rows: Vec<Row>,
    greatest: Vec<f64>,
}

/// Where one draw leaves its outcome.
pub(crate) struct Slot<'a> {
    loss: &'a mut f64,
    features: &'a mut [Row],
    lane: usize,
}

impl Slot<'_> {
    #[inline(always)]
    pub(crate) fn set(self, payment: f64, features: impl IntoIterator<Item = f64>) {
        *self.loss = payment;
        for (feature, row) in features.into_iter().zip(self.features) {
            row[self.lane] = feature;
        }
    }
}

impl<'a> Inner<'a> {
    /// Adds this value of the next state to each payment.
    pub(super) fn set_later(&mut self, later: Option<&'a Polynomial<'a>>) {
        (self.later, self.rows) = (later, later.map_or_else(Vec::new, |later| later.basis.rows()));
    }

    /// Values the state of this number, from which `branch` takes the steps.
    pub(crate) fn step(
        &mut self,
        state: u64,
        branch: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<Step, Error> {
        self.draw(state)?;
        branch(self)?;
        let Sampler { terms, time, strata: strata @ Strata { count, .. }, .. } = *self.sampler;
        let losses = &self.losses.as_flattened()[..count];
        let mean = simd::dispatch(
            #[inline(always)]
            || simd::sum_by(losses, |loss| loss),
        ) / count as f64;
        if !mean.is_finite() {
            return Err(Error::NotFinite { year: time + 1 });
        }
        let level = terms.rule.requirement.level().filter(|_| !terms.rule.needs_whole_law());
        keep_greatest(losses, level.map_or(count, |level| strata.needed(level)), &mut self.greatest);
        Ok(terms.rule.cover(&Tail { strata, mean, greatest: &self.greatest })?.at(terms.rates[time]))
    }

    /// Lets `transform(dimension, uniforms)` turn the uniform numbers into noise.
    pub(crate) fn transform(&mut self, mut transform: impl FnMut(usize, &mut [f64])) {
        for (dimension, column) in self.noise.chunks_mut(self.losses.len()).enumerate() {
            transform(dimension, column.as_flattened_mut());
        }
    }

    /// Calls `outcome` with the noise of each draw, a block at a time, and adds the later value while the block is in
    /// the cache.
    pub(crate) fn record(&mut self, outcome: impl Fn(&[f64], Slot<'_>)) {
        let Self { noise, losses, rows, later, .. } = self;
        let (blocks, width) = (losses.len(), later.map_or(0, |later| later.basis.features()));
        let mut point =
            if self.sampler.dimensions > 1 { vec![0.0; self.sampler.dimensions] } else { Vec::new() };
        simd::dispatch(
            #[inline(always)]
            || {
                for (block, losses) in losses.iter_mut().enumerate() {
                    let features = &mut rows[..width];
                    if point.is_empty() {
                        record_block(&outcome, &noise[block], losses, features);
                    } else {
                        for (lane, loss) in losses.iter_mut().enumerate() {
                            for (dimension, number) in point.iter_mut().enumerate() {
                                *number = noise[dimension * blocks + block][lane];
                            }
                            outcome(&point, Slot { loss, features, lane });
                        }
                    }
                    if let Some(later) = later {
                        later.basis.expand(rows);
                        later.add_to(losses, rows);
                    }
                }
            },
        );
    }

    /// Records draws from finitely many outcomes. `outcome` gives the payment and the one feature of each.
    pub(crate) fn choose(&mut self, probabilities: &[f64], outcome: impl Fn(usize) -> (f64, f64)) {
        let add = |sum: &mut f64, probability: &f64| {
            *sum += probability;
            Some(*sum)
        };
        let bounds: Vec<f64> = probabilities[..probabilities.len() - 1].iter().scan(0.0, add).collect();
        self.record(|noise, slot| {
            let (payment, feature) = outcome(bounds.partition_point(|&bound| bound < noise[0]));
            slot.set(payment, [feature]);
        });
    }

    fn draw(&mut self, state: u64) -> Result<(), Error> {
        if let Some(sobol) = &self.sampler.sobol {
            let points = sobol.replicate(state);
            for (dimension, column) in self.noise.chunks_mut(self.losses.len()).enumerate() {
                points.fill_coordinate(dimension, 0, column.as_flattened_mut())?;
            }
            return Ok(());
        }
        let (offset, width) =
            (self.sampler.streams.stream(state).uniform(), 1.0 / self.sampler.strata.count as f64);
        let uniforms = self.noise.as_flattened_mut();
        simd::dispatch(
            #[inline(always)]
            || {
                for (stratum, uniform) in uniforms.iter_mut().enumerate() {
                    *uniform = ((f64::from(stratum as i32) + offset) * width).min(1.0 - f64::EPSILON);
                }
            },
        );
        Ok(())
    }
}

/// As separate arguments the three buffers are known not to overlap, which lets the loop be vectorised.
#[inline(always)]
fn record_block(outcome: &impl Fn(&[f64], Slot<'_>), noise: &Row, losses: &mut Row, features: &mut [Row]) {
    for lane in 0..BLOCK {
        outcome(&[noise[lane]], Slot { loss: &mut losses[lane], features, lane });
    }
}

/// Leaves the `wanted` greatest values in `greatest`, rising, without sorting the rest.
///
/// The values are dealt into at least `wanted` heaps. So many values reach the least of the heaps' maxima, and few
/// others pass it.
fn keep_greatest(values: &[f64], wanted: usize, greatest: &mut Vec<f64>) {
    let heaps = wanted.next_multiple_of(simd::LANES);
    greatest.clear();
    if 4 * heaps > values.len() {
        greatest.extend(values);
    } else {
        greatest.resize(heaps, f64::NEG_INFINITY);
        simd::dispatch(
            #[inline(always)]
            || {
                let maxima = greatest.as_chunks_mut::<{ simd::LANES }>().0;
                for (eight, heap) in
                    values.as_chunks::<{ simd::LANES }>().0.iter().zip((0..maxima.len()).cycle())
                {
                    let most = maxima[heap];
                    maxima[heap] =
                        std::array::from_fn(
                            |lane| if eight[lane] > most[lane] { eight[lane] } else { most[lane] },
                        );
                }
                let floor = greatest.drain(..).fold(f64::INFINITY, f64::min);
                for block in values.chunks(BLOCK) {
                    if block.iter().fold(false, |any, &value| any | (value > floor)) {
                        greatest.extend(block.iter().filter(|&&value| value > floor));
                    }
                }
                greatest.resize(greatest.len().max(wanted), floor);
            },
        );
    }
    let rest = greatest.len() - wanted;
    greatest.select_nth_unstable_by(rest, f64::total_cmp);
    greatest.drain(..rest);
    greatest.sort_unstable_by(f64::total_cmp);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_greatest_values_are_those_of_a_full_sort() {
        let (mut stream, mut greatest) = (Streams::new(1).stream(0), Vec::new());
        for (count, kinds) in [(20, 1e9), (257, 1e9), (2003, 1e9), (2003, 3.0), (4096, 300.0), (500, 1.0)] {
            let values: Vec<f64> = (0..count).map(|_| (kinds * stream.uniform()).floor()).collect();
            let mut sorted = values.clone();
            sorted.sort_by(f64::total_cmp);
            for (values, wanted) in [(&values, 2), (&values, 11), (&sorted, 16), (&values, count)] {
                keep_greatest(values, wanted, &mut greatest);
                assert_eq!(greatest, sorted[count - wanted..]);
            }
        }
    }
}
