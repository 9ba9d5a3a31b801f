//! The inner sample: many steps from one state, and the step of valuation that they give.

use qmc_core::check::InvalidParameter;
use qmc_core::simd;

use super::greatest::keep_greatest;
use super::noise::{Noise, Transform};
use super::polynomial::{BLOCK, MOST_FEATURES, Polynomial, Row};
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
    noise: Noise<'a>,
}

impl<'a> Sampler<'a> {
    pub(crate) fn new(
        plan: &Plan<'_>,
        terms: &'a Terms<'a>,
        time: usize,
        dimensions: usize,
        transform: Transform<'a>,
    ) -> Result<Self, Error> {
        if plan.inner * dimensions > MOST_NUMBERS {
            let requirement =
                format_args!("at most {} for steps of {dimensions} dimensions", MOST_NUMBERS / dimensions);
            return Err(InvalidParameter::new("inner", requirement, plan.inner).into());
        }
        let streams = Purpose::Inner.of(plan.streams).branch(time as u64);
        let noise = Noise::new(plan.inner, dimensions, streams, transform)?;
        Ok(Self { terms, time, strata: Strata { count: plan.inner, is_coarse: false }, dimensions, noise })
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
            rows: vec![[0.0; BLOCK]; MOST_FEATURES],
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
    /// With a fixed number of rows, the loop over a model's features needs no masks.
    features: &'a mut [Row; MOST_FEATURES],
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
        self.later = later;
        self.rows.resize(later.map_or(0, |later| later.basis.monomials()).max(MOST_FEATURES), [0.0; BLOCK]);
    }

    /// Values the state of this number, from which `branch` takes the steps.
    pub(crate) fn step(
        &mut self,
        state: u64,
        branch: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<Step, Error> {
        self.sampler.noise.fill(state, &mut self.noise)?;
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

    /// Calls `outcome` with the noise of each draw, a block at a time, and adds the later value while the block is in
    /// the cache.
    pub(crate) fn record(&mut self, outcome: impl Fn(&[f64], Slot<'_>)) {
        let Self { noise, losses, rows, later, .. } = self;
        let blocks = losses.len();
        let mut point =
            if self.sampler.dimensions > 1 { vec![0.0; self.sampler.dimensions] } else { Vec::new() };
        simd::dispatch(
            #[inline(always)]
            || {
                for (block, losses) in losses.iter_mut().enumerate() {
                    let features = &mut rows.as_chunks_mut().0[0];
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
}

/// As separate arguments the three buffers are known not to overlap, which lets the loop be vectorised.
#[inline(always)]
fn record_block(
    outcome: &impl Fn(&[f64], Slot<'_>),
    noise: &Row,
    losses: &mut Row,
    features: &mut [Row; MOST_FEATURES],
) {
    for lane in 0..BLOCK {
        outcome(&[noise[lane]], Slot { loss: &mut losses[lane], features, lane });
    }
}
