//! The surpluses at which V or U is not smooth.
//!
//! U breaks at each atom and kink of the claim, and at a barrier. V breaks where an atom or kink of the wait leads to a
//! break of U, and U again one claim's atom or kink above a break of V. Each such step weakens the break.

use std::collections::{BTreeSet, BinaryHeap};

use super::kernel::Kernel;
use super::model::Model;

/// The strength that a break keeps when it moves to the next derivative.
const SMOOTHED: f64 = 0.1;
const FAINTEST: f64 = 1e-13;
const MAX_BREAKS: usize = 3000;

/// The atoms and kinks of a law that later steps go through.
const MAX_FEATURES: usize = 64;

/// A place where smoothness ends.
#[derive(Debug, Clone, Copy)]
pub(super) struct Break {
    pub(super) place: f64,
    /// A rough size, which is 1 for a jump of 1.
    pub(super) strength: f64,
}

/// The strongest breaks below `end`, strongest first.
pub(super) fn find(model: &Model<'_>, end: f64) -> Vec<Break> {
    let (waits, claims) = (features(&model.waits), features(&model.claims));
    // Floats above 0 are ordered as their bits. Among equals, the lowest comes first.
    let entry = |place: f64, strength: f64, is_before: bool| {
        let is_wanted = place > 1e-11 * model.claims.size.min(end) && place <= end && strength > FAINTEST;
        is_wanted.then_some((strength.to_bits(), std::cmp::Reverse(place.to_bits()), is_before))
    };
    let barrier = model.problem.process.barrier.map(|place| Break { place, strength: 1.0 });
    let first = claims.iter().take(MAX_BREAKS).chain(&barrier);
    let mut open: BinaryHeap<_> =
        first.filter_map(|first| entry(first.place, first.strength, true)).collect();
    let (mut seen, mut breaks) = ([BTreeSet::new(), BTreeSet::new()], Vec::new());
    while let Some((strength, place, is_before)) = open.pop().filter(|_| breaks.len() < MAX_BREAKS) {
        let (strength, place) = (f64::from_bits(strength), f64::from_bits(place.0));
        let near = (place * (1.0 - 1e-12)).to_bits()..=(place * (1.0 + 1e-12)).to_bits();
        let is_seen = seen.each_ref().map(|seen| seen.range(near.clone()).next().is_some());
        if is_seen[usize::from(is_before)] {
            continue;
        }
        seen[usize::from(is_before)].insert(place.to_bits());
        if is_seen == [false; 2] && place < end * (1.0 - 1e-12) {
            breaks.push(Break { place, strength });
        }
        for feature in if is_before { &waits } else { &claims }.iter().take(MAX_FEATURES) {
            let next = if is_before { origin(model, place, feature.place) } else { place + feature.place };
            // Many paths lead to one place, so a step weakens a break by less than its probability.
            open.extend(entry(next, 0.9 * strength * feature.strength.powf(0.75), !is_before));
        }
    }
    breaks
}

/// A law's atoms and kinks, strongest first.
fn features(kernel: &Kernel<'_>) -> Vec<Break> {
    let law = kernel.law;
    let atoms = law.atoms().iter().map(|atom| Break { place: atom.value, strength: atom.probability });
    let kink = |place: f64| {
        let near = kernel.mass((place - kernel.size).max(0.0), place + kernel.size);
        Break { place, strength: SMOOTHED * near }
    };
    let mut features: Vec<Break> = atoms.chain(law.kinks().into_iter().map(kink)).collect();
    features.sort_by(|a, b| b.strength.total_cmp(&a.strength));
    features
}

/// The surplus that grows to `place` in this time, or a negative number if there is none.
fn origin(model: &Model<'_>, place: f64, time: f64) -> f64 {
    let process = &model.problem.process;
    let (rate, barrier) = (process.interest, process.barrier.unwrap_or(f64::INFINITY));
    if time == 0.0 {
        return place;
    }
    if place <= barrier - process.smoothing {
        let shrinkage = if rate == 0.0 { time } else { -(-rate * time).exp_m1() / rate };
        return place - (process.premium + rate * place) * shrinkage;
    }
    if place >= barrier || model.flow.time(0.0, place) < time {
        return -1.0;
    }
    let (mut low, mut high) = (0.0, place);
    for _ in 0..52 {
        let middle = f64::midpoint(low, high);
        *(if model.flow.time(middle, place) > time { &mut low } else { &mut high }) = middle;
    }
    high
}
