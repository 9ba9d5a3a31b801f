//! The best cut of a node's numeric features.
//!
//! The search is exact, yet it works out few gains. One pass adds up a list in blocks. Within a block the left side's
//! sums stay inside a known rectangle, and the gain is convex in them, so it is greatest at a corner. Only a block
//! whose corners reach the best gain so far is gone through row by row.

use std::ops::Range;

use super::choice::Node;
use super::list::Entry;
use super::node::{Observation, Sums, sums_after};
use crate::tail::Tail;
use crate::{Loss, Side, TIE};

/// A block is passed over only if its bound falls short by more than this share, which is far above rounding error.
const MARGIN: f64 = 1e-6;

/// A way to split on a numeric feature. Of two that tie, the lesser is taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cut {
    pub(super) feature: usize,
    /// How many entries of the list come before the cut.
    pub(super) place: usize,
    pub(super) missing: Side,
}

/// A search through any number of a node's features.
pub(super) struct Search {
    /// The features that have an allowed cut.
    features: usize,
    best: f64,
    /// Every cut that ties with the best, and some that did with an earlier best.
    leaders: Vec<(Cut, f64)>,
    blocks: Vec<Block>,
    after_blocks: Vec<Sums>,
    after_rows: Vec<Sums>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Block {
    sums: Sums,
    /// The sum of the sizes of the terms in `sums.total`.
    spread: f64,
    /// All that is on the left of a cut before the block.
    before: Sums,
    /// No allowed cut after one of the block's rows gains more.
    bound: f64,
}

impl Search {
    pub(super) fn new(least_gain: f64) -> Self {
        let (blocks, after_blocks, after_rows) = Default::default();
        Self { features: 0, best: least_gain, leaders: Vec::new(), blocks, after_blocks, after_rows }
    }

    pub(super) fn merge(mut self, other: Self) -> Self {
        self.leaders.extend(other.leaders);
        Self { features: self.features + other.features, best: self.best.max(other.best), ..self }
    }

    pub(super) fn features(&self) -> usize {
        self.features
    }

    /// The first of the cuts that tie with the greatest gain, and its gain.
    pub(super) fn winner(&self) -> Option<(Cut, f64)> {
        let tying = self.leaders.iter().filter(|(_, gain)| *gain >= self.best * (1.0 - TIE));
        tying.copied().min_by_key(|(cut, _)| *cut)
    }

    pub(super) fn add<O: Observation>(&mut self, node: &Node<'_, O>, feature: usize, list: &[Entry]) {
        let (numbers, missing) = list.split_at(count_numbers(list));
        let allowed = allowed_places(node, list);
        if !allowed.iter().any(|(_, places)| has_cut(list, places.clone())) {
            return;
        }
        self.features += 1;
        // The bounds are loose by a block's length, and the gains that they must beat by the root of the list's.
        let size = (list.len().isqrt() / 2).max(16);
        self.blocks.clear();
        self.blocks.extend(numbers.chunks(size).map(|entries| Block::of(node, entries)));
        let gaps = Block::of(node, missing).sums;
        for (missing, places) in allowed.into_iter().filter(|(_, places)| !places.is_empty()) {
            let sweep = Sweep { node, feature, list, numbers, size, missing, places };
            self.bound_blocks(&sweep, gaps);
            self.search_blocks(&sweep);
        }
    }

    fn bound_blocks<O: Observation>(&mut self, sweep: &Sweep<'_, O>, gaps: Sums) {
        let (mut before, last) = match sweep.missing {
            Side::Left => (gaps, Sums::default()),
            Side::Right => (Sums::default(), gaps),
        };
        sums_after(self.blocks.iter().map(|block| block.sums), last, &mut self.after_blocks);
        for (index, (block, &after)) in self.blocks.iter_mut().zip(&self.after_blocks).enumerate() {
            block.before = before;
            let is_open = has_cut(sweep.list, sweep.places_in(index));
            block.bound = if is_open { block.greatest_gain(sweep.node, after) } else { f64::NEG_INFINITY };
            before = before + block.sums;
        }
    }

    /// Starts with the most promising block, whose best cut then rules out most others.
    fn search_blocks<O: Observation>(&mut self, sweep: &Sweep<'_, O>) {
        let bounds = self.blocks.iter().map(|block| block.bound).enumerate();
        let first = bounds.filter(|(_, bound)| bound.is_finite()).max_by(|a, b| a.1.total_cmp(&b.1));
        let first = first.map(|(index, _)| index);
        for index in first.into_iter().chain((0..self.blocks.len()).filter(|&index| Some(index) != first)) {
            if self.blocks[index].bound >= self.best * (1.0 - MARGIN) {
                self.search_rows(sweep, index);
            }
        }
    }

    fn search_rows<O: Observation>(&mut self, sweep: &Sweep<'_, O>, block: usize) {
        let (start, places) = (block * sweep.size, sweep.places_in(block));
        let entries = &sweep.numbers[start..sweep.numbers.len().min(start + sweep.size)];
        let terms = entries.iter().map(|&entry| sweep.node.term(entry));
        sums_after(terms.clone(), self.after_blocks[block], &mut self.after_rows);
        let mut left = self.blocks[block].before;
        for ((term, &right), place) in terms.zip(&self.after_rows).zip(start + 1..places.end) {
            left = left + term;
            if place < places.start || !sweep.list[place].is_new() {
                continue;
            }
            let gain = sweep.node.summary.gain(left, right);
            if gain >= self.best * (1.0 - TIE) {
                if gain * (1.0 - TIE) > self.best {
                    self.leaders.clear();
                }
                self.best = self.best.max(gain);
                self.leaders.push((Cut { feature: sweep.feature, place, missing: sweep.missing }, gain));
            }
        }
    }
}

/// The cuts of one feature with its missing values on one side.
struct Sweep<'a, O> {
    node: &'a Node<'a, O>,
    feature: usize,
    list: &'a [Entry],
    /// The list without its missing values.
    numbers: &'a [Entry],
    /// The length of a block.
    size: usize,
    missing: Side,
    places: Range<usize>,
}

impl<O> Sweep<'_, O> {
    /// The allowed places that follow a row of this block.
    fn places_in(&self, block: usize) -> Range<usize> {
        self.places.start.max(block * self.size + 1)..self.places.end.min((block + 1) * self.size + 1)
    }
}

impl Block {
    #[inline]
    fn of<O: Observation>(node: &Node<'_, O>, entries: &[Entry]) -> Self {
        // Sums in lanes do not wait for each other, so many rows are fetched at once.
        let mut lanes = [(Sums::default(), 0.0); 2];
        let add = |(sums, spread): &mut (Sums, f64), entry: &Entry| {
            let term = node.term(*entry);
            (*sums, *spread) = (*sums + term, *spread + term.total.abs());
        };
        let (pairs, rest) = entries.as_chunks::<2>();
        pairs.iter().for_each(|pair| lanes.iter_mut().zip(pair).for_each(|(lane, entry)| add(lane, entry)));
        rest.iter().for_each(|entry| add(&mut lanes[0], entry));
        Self { sums: lanes[0].0 + lanes[1].0, spread: lanes[0].1 + lanes[1].1, ..Self::default() }
    }

    fn greatest_gain<O>(&self, node: &Node<'_, O>, after: Sums) -> f64 {
        let Sums { weight, total } = self.sums;
        let (rise, fall) = (0.5 * (total + self.spread), 0.5 * (total - self.spread));
        let corners = [(0.0, rise, fall), (0.0, fall, rise), (weight, rise, fall), (weight, fall, rise)];
        let gains = corners.into_iter().map(|(left_weight, left_total, right_total)| {
            let left = self.before + Sums { weight: left_weight, total: left_total };
            let right = after + Sums { weight: weight - left_weight, total: right_total };
            node.summary.gain(left, right)
        });
        // A corner with no weight on one side has no gain, and bounds nothing.
        gains.fold(0.0, |bound, gain| if gain.is_nan() { f64::INFINITY } else { gain.max(bound) })
    }
}

/// How many entries come before the missing values.
pub(super) fn count_numbers(list: &[Entry]) -> usize {
    match list.last() {
        Some(last) if last.is_missing() => list.partition_point(|entry| !entry.is_missing()),
        _ => list.len(),
    }
}

fn has_cut(list: &[Entry], places: Range<usize>) -> bool {
    list.get(places).is_some_and(|entries| entries.iter().any(|entry| entry.is_new()))
}

/// For missing values on either side, the places that leave each side enough rows and, for Poisson's loss, a count.
///
/// The place after the last number parts the numbers from the missing values.
fn allowed_places<O: Observation>(node: &Node<'_, O>, list: &[Entry]) -> [(Side, Range<usize>); 2] {
    let (numbers, missing) = list.split_at(count_numbers(list));
    let (rows, gaps) = (numbers.len(), missing.len());
    let counts = |entry: &Entry| node.summary.loss != Loss::Poisson || node.term(*entry).total > 0.0;
    let after_first_count = numbers.iter().position(counts).map_or(usize::MAX, |first| first + 1);
    let after_last_count = numbers.iter().rposition(counts).map_or(0, |last| last + 1);
    let gaps_count = missing.iter().any(counts);

    let start = node.min_leaf.max(after_first_count);
    let end = (rows + 1).saturating_sub(node.min_leaf).min(after_last_count);
    if gaps == 0 {
        return [(Side::Left, 0..0), (Side::Right, start..end)];
    }
    let start_with_gaps =
        node.min_leaf.saturating_sub(gaps).max(if gaps_count { 1 } else { after_first_count });
    let end_with_gaps =
        (list.len() + 1 - node.min_leaf).min(if gaps_count { rows + 1 } else { after_last_count });
    [(Side::Left, start_with_gaps..end), (Side::Right, start..end_with_gaps)]
}

/// The set of cuts that this list offered.
pub(super) fn tail<O: Observation>(node: &Node<'_, O>, list: &[Entry]) -> Tail {
    let count_new = |entries: &[Entry]| entries.iter().filter(|entry| entry.is_new()).count();
    let allowed = allowed_places(node, list).map(|(_, places)| list.get(places).map_or(0, count_new));
    Tail::Numeric {
        rows: list.len(),
        candidates: allowed.iter().sum(),
        has_repeats: count_new(list) < list.len(),
        has_missing: count_numbers(list) < list.len(),
    }
}

/// A number that `low` does not exceed and `high` does, midway between them if there is room.
pub(super) fn threshold(low: f64, high: f64) -> f64 {
    let middle = low / 2.0 + high / 2.0;
    0.0 + if (low..high).contains(&middle) { middle } else { low }
}
