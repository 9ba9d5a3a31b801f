//! The inner sample: many steps from one state, and the step of valuation that they give.

use claims::Atom;
use qmc_core::check::InvalidParameter;
use qmc_core::simd;

use super::chain::all_finite;
use super::greatest::keep_greatest;
use super::noise::{Noise, Transform};
use super::polynomial::{BLOCK, MOST_FEATURES, Polynomial, Row};
use super::{Plan, Purpose};
use crate::step::{Atoms, Loss, Strata, Tail, Terms};
use crate::{Error, OneYear};

/// The most numbers that one thread holds for an inner sample: 1 GiB of them.
const MOST_NUMBERS: usize = 1 << 27;

/// The probability below which an outcome is as good as never seen in the inner samples of one time.
const UNSEEN: f64 = 1e-6;

/// How the states of one time are valued.
pub(super) struct Sampler<'a> {
    terms: &'a Terms<'a>,
    time: usize,
    strata: Strata,
    dimensions: usize,
    noise: Noise<'a>,
}

impl<'a> Sampler<'a> {
    pub(super) fn new(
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
        Ok(Self { terms, time, strata: Strata { count: plan.inner }, dimensions, noise })
    }

    /// Room for one sample at a time.
    pub(super) fn inner(&self) -> Inner<'_> {
        let blocks = self.strata.count.div_ceil(BLOCK);
        Inner {
            sampler: self,
            state: 0,
            later: None,
            noise: vec![[0.5; BLOCK]; blocks * self.dimensions],
            losses: vec![[0.0; BLOCK]; blocks],
            rows: vec![[0.0; BLOCK]; MOST_FEATURES],
            greatest: Vec::new(),
            doubts: Doubts::default(),
        }
    }
}

/// The draws from one state. Their number is padded to whole blocks, and the padding is ignored.
pub(crate) struct Inner<'a> {
    sampler: &'a Sampler<'a>,
    /// The number of the state, which picks its random numbers.
    state: u64,
    /// The fitted value of the next state.
    later: Option<&'a Polynomial<'a>>,
    /// One dimension after the other.
    noise: Vec<Row>,
    losses: Vec<Row>,
    /// Room for the features and monomials of one block.
    rows: Vec<Row>,
    greatest: Vec<f64>,
    pub(super) doubts: Doubts,
}

/// The signs of a bias in the states that were valued so far.
#[derive(Clone, Copy, Default)]
pub(super) struct Doubts {
    /// The sum of the jumps from within which a value at risk was taken.
    pub(super) jumps: f64,
    /// Whether a step moved a feature that no outer path did.
    pub(super) has_new_state: bool,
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
    /// Turns to the state of this number, and adds this value of the next state to each payment.
    pub(super) fn turn_to(&mut self, state: u64, later: Option<&'a Polynomial<'a>>) {
        (self.state, self.later) = (state, later);
        self.rows.resize(later.map_or(0, |later| later.basis.monomials()).max(MOST_FEATURES), [0.0; BLOCK]);
    }

    /// Values the year in which each noise has this `outcome`. The noise takes the values of `atoms`, or is sampled if
    /// there are none.
    pub(crate) fn value(
        &mut self,
        atoms: &[Atom],
        outcome: impl Fn(&[f64], Slot<'_>),
    ) -> Result<OneYear, Error> {
        if !atoms.is_empty() {
            return self.value_atoms(atoms, outcome);
        }
        self.sampler.noise.fill(self.state, &mut self.noise)?;
        self.record(outcome);
        self.value_sample()
    }

    fn value_atoms(&mut self, noise: &[Atom], outcome: impl Fn(&[f64], Slot<'_>)) -> Result<OneYear, Error> {
        let (Sampler { terms, time, .. }, mut atoms) = (self.sampler, Vec::with_capacity(noise.len()));
        for block in noise.chunks(BLOCK) {
            let (mut losses, features) = ([0.0; BLOCK], &mut self.rows.as_chunks_mut().0[0]);
            for (lane, (atom, loss)) in block.iter().zip(&mut losses).enumerate() {
                outcome(&[atom.value], Slot { loss, features, lane });
            }
            if let Some(later) = self.later {
                let lanes = (0..block.len()).filter(|&lane| block[lane].probability >= UNSEEN);
                self.doubts.has_new_state |= later.basis.is_new(&self.rows, lanes);
                later.basis.expand(&mut self.rows);
                later.add_to(&mut losses, &self.rows);
            }
            atoms.extend(block.iter().zip(losses).map(|(atom, loss)| Atom::new(loss, atom.probability)));
        }
        let loss = Atoms::sorting(&mut atoms);
        all_finite([&loss.mean()], *time)?;
        Ok(terms.rule.cover(&loss)?.at(terms.rates[*time]))
    }

    fn value_sample(&mut self) -> Result<OneYear, Error> {
        let Sampler { terms, time, strata: strata @ Strata { count, .. }, .. } = *self.sampler;
        let losses = &self.losses.as_flattened()[..count];
        let mean = simd::dispatch(
            #[inline(always)]
            || simd::sum_by(losses, |loss| loss),
        ) / count as f64;
        all_finite([&mean], time)?;
        let level = terms.rule.requirement.level().filter(|_| !terms.rule.needs_whole_law());
        keep_greatest(losses, level.map_or(count, |level| strata.needed(level)), &mut self.greatest);
        let tail = Tail { strata, mean, greatest: &self.greatest };
        self.doubts.jumps += terms.rule.requirement.quantile_level().map_or(0.0, |level| tail.jump(level));
        Ok(terms.rule.cover(&tail)?.at(terms.rates[time]))
    }

    /// Calls `outcome` with the noise of each draw, a block at a time, and adds the later value while the block is in
    /// the cache.
    fn record(&mut self, outcome: impl Fn(&[f64], Slot<'_>)) {
        let Self { noise, losses, rows, later, doubts, .. } = self;
        let (blocks, count) = (losses.len(), self.sampler.strata.count);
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
                        doubts.has_new_state |= later.basis.is_new(rows, 0..BLOCK.min(count - block * BLOCK));
                        later.basis.expand(rows);
                        later.add_to(losses, rows);
                    }
                }
            },
        );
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
