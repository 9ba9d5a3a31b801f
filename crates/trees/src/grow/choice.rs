//! Choosing a node's split among the best of its features.

use std::ops::Range;

use rayon::prelude::*;

use super::factor::{self, Grouping};
use super::list::{Entry, Sides};
use super::node::{Observation, Summary, Sums};
use super::numeric::{self, Cut, Search};
use super::{MANY_ROWS, Rows};
use crate::features::{Column, Factor, Values};
use crate::tail::Tail;
use crate::{Cart, Pruning, Side, TIE};

/// What the search of a feature needs to know of a node.
pub(super) struct Node<'a, O> {
    pub(super) summary: Summary,
    pub(super) min_leaf: usize,
    observations: &'a [O],
}

impl<O: Observation> Node<'_, O> {
    #[inline(always)]
    pub(super) fn term(&self, entry: Entry) -> Sums {
        self.summary.term(self.observations[entry.position()])
    }
}

/// The split of a node of the grown tree.
#[derive(Debug)]
pub(crate) struct Choice {
    pub(crate) feature: usize,
    pub(crate) parting: Parting,
    /// Where missing values went, if there were any.
    pub(crate) missing: Option<Side>,
    pub(crate) gain: f64,
    pub(crate) statistic: f64,
    pub(crate) p_value: f64,
    tail: Tail,
    /// The features that had an allowed split.
    rivals: usize,
}

/// A [`Rule`](crate::Rule) with codes for levels, as most splits are pruned away and never need their names.
#[derive(Debug)]
pub(crate) enum Parting {
    Threshold(f64),
    Present,
    Levels([Vec<u32>; 2]),
}

impl Choice {
    /// The p-value that the split would have at another dispersion.
    pub(crate) fn p_value_at(&self, dispersion: f64) -> f64 {
        self.tail.p_value(statistic(self.gain, dispersion), self.rivals)
    }
}

fn statistic(gain: f64, dispersion: f64) -> f64 {
    (gain / dispersion).min(f64::MAX)
}

/// The best split of all numeric features together, or of one factor.
struct Finalist {
    feature: usize,
    gain: f64,
    tail: Tail,
    split: Candidate,
}

enum Candidate {
    Cut(Cut),
    Grouping(Grouping),
}

/// The node's split and where it sends each row, or nothing if the node is a leaf.
pub(super) fn choose<O: Observation>(
    cart: &Cart,
    columns: &[Column<'_>],
    rows: &Rows<'_, O>,
    summary: Summary,
) -> Option<(Choice, Sides)> {
    let node = Node { summary, min_leaf: cart.min_leaf, observations: rows.observations };
    let (finalists, rivals) = finalists(&node, columns, &rows.lists);
    let dispersion = cart.dispersion.unwrap_or_else(|| summary.dispersion());
    let mut field: Vec<(f64, Finalist)> = Vec::new();
    for finalist in finalists.into_iter().filter(|finalist| finalist.gain > summary.negligible_gain()) {
        let tail = finalist.tail.at(statistic(finalist.gain, dispersion));
        // Noise in many levels has large gains. Deep in the tree they would come first on the path, and end it there.
        let is_factor = matches!(finalist.split, Candidate::Grouping(_));
        if !(is_factor && cart.pruning == Pruning::PValues && rivals as f64 * tail > cart.tolerance) {
            field.push((tail, finalist));
        }
    }
    let least_tail = field.iter().map(|(tail, _)| *tail).fold(1.0, f64::min);
    field.retain(|(tail, _)| tail * (1.0 - TIE) <= least_tail);
    let greatest_gain = field.iter().map(|(_, finalist)| finalist.gain).fold(0.0, f64::max);
    field.retain(|(_, finalist)| finalist.gain >= greatest_gain * (1.0 - TIE));
    let (_, Finalist { feature, gain, tail, split }) =
        field.into_iter().min_by_key(|(_, winner)| winner.feature)?;

    let list = &*rows.lists[feature];
    let row_at = |place: usize| rows.origins[list[place].position()] as usize;
    let (parting, missing, right) = match (split, &columns[feature].values) {
        (Candidate::Cut(cut), Values::Numbers(numbers)) => part_at(cut, list, |place| numbers[row_at(place)]),
        (Candidate::Grouping(grouping), Values::Factor(factor)) => {
            part_levels(grouping, |place| factor.codes[row_at(place)])
        }
        _ => unreachable!("a feature is searched according to its kind"),
    };
    let statistic = statistic(gain, dispersion);
    let p_value = tail.p_value(statistic, rivals);
    let sides = Sides::new(list.len(), right.into_iter().map(|places| &list[places]));
    Some((Choice { feature, parting, missing, gain, statistic, p_value, tail, rivals }, sides))
}

/// The finalists, and the number of features that have an allowed split.
fn finalists<O: Observation>(
    node: &Node<'_, O>,
    columns: &[Column<'_>],
    lists: &[&mut [Entry]],
) -> (Vec<Finalist>, usize) {
    let search = |features: Range<usize>| {
        let (mut cuts, mut finalists) = (Search::new(node.summary.negligible_gain()), Vec::new());
        for feature in features {
            match columns[feature].values {
                Values::Numbers(_) => cuts.add(node, feature, lists[feature]),
                Values::Factor(_) => finalists.extend(factor::search(node, lists[feature]).map(|grouping| {
                    let tail = Tail::Factor { levels: grouping.levels.len() };
                    Finalist { feature, gain: grouping.gain, tail, split: Candidate::Grouping(grouping) }
                })),
            }
        }
        (cuts, finalists)
    };
    let (cuts, mut finalists) = if node.summary.rows < MANY_ROWS {
        search(0..columns.len())
    } else {
        let each = (0..columns.len()).into_par_iter().map(|feature| search(feature..feature + 1));
        each.reduce(
            || search(0..0),
            |(cuts, mut finalists), (more_cuts, more)| {
                finalists.extend(more);
                (cuts.merge(more_cuts), finalists)
            },
        )
    };
    let rivals = cuts.features() + finalists.len();
    finalists.extend(cuts.winner().map(|(cut, gain)| {
        let tail = numeric::tail(node, lists[cut.feature]);
        Finalist { feature: cut.feature, gain, tail, split: Candidate::Cut(cut) }
    }));
    (finalists, rivals)
}

/// A split's rule, the side of its missing values if it has any, and the places in its list that go right.
type Parts = (Parting, Option<Side>, Vec<Range<usize>>);

fn part_at(cut: Cut, list: &[Entry], number_at: impl Fn(usize) -> f64) -> Parts {
    let numbers = numeric::count_numbers(list);
    let parting = match cut.place {
        place if place == numbers => Parting::Present,
        place => Parting::Threshold(numeric::threshold(number_at(place - 1), number_at(place))),
    };
    let right = cut.place..if cut.missing == Side::Left { numbers } else { list.len() };
    (parting, (numbers < list.len()).then_some(cut.missing), vec![right])
}

fn part_levels(mut grouping: Grouping, code_at: impl Fn(usize) -> u32) -> Parts {
    let right = grouping.levels.split_off(grouping.low_levels);
    let mut missing = None;
    let codes = [(Side::Left, &grouping.levels), (Side::Right, &right)].map(|(side, levels)| {
        let mut codes: Vec<_> = levels.iter().map(|places| code_at(places.start)).collect();
        codes.sort_unstable();
        if codes.pop_if(|code| *code == Factor::MISSING).is_some() {
            missing = Some(side);
        }
        codes
    });
    (Parting::Levels(codes), missing, right)
}
