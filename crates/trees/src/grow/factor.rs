//! The best grouping of a factor's levels.
//!
//! Of all the ways to part the levels in two, one that gains most keeps them in the order of their values. So only the
//! cuts of that order are tried.

use std::ops::Range;

use super::choice::Node;
use super::list::Entry;
use super::node::{Observation, Sums, sums_after};
use crate::{Loss, TIE};

/// The share of their scale by which rounding can part the values of two levels that are equal.
const ROUNDING: f64 = 1e-13;

/// A way to split on a factor.
pub(super) struct Grouping {
    /// Where each level is in the list, from the lowest value to the highest. Missing is a level like any other.
    pub(super) levels: Vec<Range<usize>>,
    /// How many of them go left.
    pub(super) low_levels: usize,
    pub(super) gain: f64,
}

/// The first of the allowed groupings that tie with the greatest gain, if any is allowed.
pub(super) fn search<O: Observation>(node: &Node<'_, O>, list: &[Entry]) -> Option<Grouping> {
    let mut end = 0;
    let level = |entries: &[Entry]| {
        let sums = entries.iter().fold(Sums::default(), |sums, &entry| sums + node.term(entry));
        end += entries.len();
        (sums.mean(), sums, end - entries.len()..end)
    };
    let mut levels: Vec<_> = list.chunk_by(|_, next| !next.is_new()).map(level).collect();
    levels.sort_by(|a, b| a.0.total_cmp(&b.0));

    let summary = node.summary;
    let scale = match summary.loss {
        Loss::Squared => (summary.scale / summary.weight).sqrt(),
        Loss::Poisson => summary.value,
    };
    let least_step = (TIE * (levels.last()?.0 - levels[0].0)).max(ROUNDING * scale);
    let mut after = Vec::new();
    sums_after(levels.iter().map(|level| level.1), Sums::default(), &mut after);
    let (mut left, mut left_rows, mut cuts) = (Sums::default(), 0, Vec::new());
    for (index, (pair, &right)) in levels.windows(2).zip(&after).enumerate() {
        (left, left_rows) = (left + pair[0].1, left_rows + pair[0].2.len());
        let has_rows = left_rows.min(list.len() - left_rows) >= node.min_leaf;
        let has_counts = summary.loss != Loss::Poisson || (left.total > 0.0 && right.total > 0.0);
        if has_rows && has_counts && pair[1].0 - pair[0].0 > least_step {
            cuts.push((index + 1, summary.gain(left, right).max(0.0)));
        }
    }
    let best = cuts.iter().map(|cut| cut.1).fold(0.0, f64::max);
    let (low_levels, gain) = cuts.into_iter().find(|cut| cut.1 >= best * (1.0 - TIE))?;
    Some(Grouping { levels: levels.into_iter().map(|level| level.2).collect(), low_levels, gain })
}
