use std::ops::Range;

/// Sums over a range of points, added pairwise in a tree whose shape depends on the points' indices alone.
///
/// Only the roots of the complete subtrees are kept, so memory and rounding grow with the logarithm of the count, and
/// adjacent ranges join to the very sums that one run over both would hold.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Sums(Vec<Subtree>);

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Subtree {
    points: Range<u64>,
    sums: Vec<f64>,
}

impl Sums {
    /// Adds the sums over the points that come next.
    pub(super) fn push(&mut self, mut points: Range<u64>, mut sums: Vec<f64>) {
        while let Some(left) = self.0.pop_if(|left| are_siblings(&left.points, &points)) {
            points.start = left.points.start;
            sums.iter_mut().zip(left.sums).for_each(|(sum, left)| *sum += left);
        }
        self.0.push(Subtree { points, sums });
    }

    pub(super) fn append(&mut self, next: &Self) {
        next.0.iter().for_each(|subtree| self.push(subtree.points.clone(), subtree.sums.clone()));
    }

    pub(super) fn points(&self) -> Range<u64> {
        self.0.first().map_or(0, |first| first.points.start)..self.0.last().map_or(0, |last| last.points.end)
    }

    /// One of the sums, over all the points.
    pub(super) fn total(&self, which: usize) -> f64 {
        self.0.iter().rev().map(|subtree| subtree.sums[which]).sum()
    }

    /// Whether there are `width` sums for each part of an unbroken range of indices that a point set can have.
    #[cfg(feature = "serde")]
    pub(super) fn is_sound(&self, width: usize) -> bool {
        (1..=1 << 32).contains(&self.points().end)
            && self.0.iter().all(|subtree| subtree.sums.len() == width && !subtree.points.is_empty())
            && self.0.windows(2).all(|pair| pair[0].points.end == pair[1].points.start)
    }
}

fn are_siblings(left: &Range<u64>, right: &Range<u64>) -> bool {
    let size = right.end - right.start;
    left.end - left.start == size && left.start.is_multiple_of(2 * size)
}
