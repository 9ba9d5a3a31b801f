//! Distances between trees.

use std::ops::Range;

use ndarray::{Array2, ArrayView2, s};
use qmc_core::check::{self, InvalidParameter};

use super::{Tree, transport::least_cost};
use crate::Error;

/// The most pairs of paths.
const MOST_PAIRS: usize = 1 << 24;

/// The scenarios of one time, where a branch that has ended goes on paying nothing.
struct Layer {
    payments: Vec<f64>,
    /// Each scenario's probability given its parent.
    probabilities: Vec<f64>,
    /// The scenarios that follow each one of the time before.
    families: Vec<Range<usize>>,
}

impl Tree {
    /// The Wasserstein distance of order p between the laws of the undiscounted paths x and y of two trees.
    ///
    /// It is the least (E ‖x − y‖ᵖ)^(1/p) over all joint laws, in the Euclidean norm: one transport problem between the
    /// leaves. It ignores when things become known. Needs the feature `transport`.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the trees are equally deep and the order is from 1 to 16, [`Error::TooLarge`] for a
    /// transport problem of over 2¹⁷ pairs, and [`Error::Transport`].
    pub fn wasserstein(&self, other: &Self, order: f64) -> Result<f64, Error> {
        self.distance(other, order, |[left, right], costs| {
            least_cost(&reach(left), &reach(right), costs.view())
        })
    }

    /// The adapted Wasserstein distance, in which neither path may be matched by looking at the other's future.
    ///
    /// It is never less than [`wasserstein`](Self::wasserstein), and tells apart trees that pay alike but learn at
    /// different times: Engler (2026), doctoral thesis, Stockholm University, section 3.1. It takes one transport
    /// problem for each pair of nodes of one year. Needs the feature `transport`.
    ///
    /// ```
    /// use valuation::{Node, Tree};
    ///
    /// let fork = |name: &str, parent: &str, payment| Node::new(name, 0.5, payment).with_parent(parent);
    /// let late = Tree::new([Node::new("wait", 1.0, 0.0), fork("up", "wait", 1.0), fork("down", "wait", -1.0)])?;
    /// let early = Tree::new([1.0, -1.0].into_iter().flat_map(|sign: f64| {
    ///     let hint = format!("hint {sign}");
    ///     [Node::new(&hint, 0.5, 0.0), Node::new(format!("pay {sign}"), 1.0, sign).with_parent(hint)]
    /// }))?;
    /// assert_eq!((early.wasserstein(&late, 1.0)?, early.adapted_wasserstein(&late, 1.0)?), (0.0, 1.0));
    /// # Ok::<(), valuation::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`wasserstein`](Self::wasserstein), and [`Error::TooLarge`] for over 2²⁴ pairs of leaves.
    pub fn adapted_wasserstein(&self, other: &Self, order: f64) -> Result<f64, Error> {
        self.distance(other, order, |[left, right], mut costs| {
            for (left, right) in left.iter().zip(right).rev() {
                let mut earlier = Array2::zeros((left.families.len(), right.families.len()));
                for ((i, j), cost) in earlier.indexed_iter_mut() {
                    let (rows, columns) = (left.families[i].clone(), right.families[j].clone());
                    let among: ArrayView2<'_, f64> = costs.slice(s![rows.clone(), columns.clone()]);
                    *cost = least_cost(&left.probabilities[rows], &right.probabilities[columns], among)?;
                }
                costs = earlier;
            }
            Ok(costs[[0, 0]])
        })
    }

    /// The root of what `couple` makes of the two trees and the cost of each pair of paths.
    fn distance(
        &self,
        other: &Self,
        order: f64,
        couple: impl FnOnce([&[Layer]; 2], Array2<f64>) -> Result<f64, Error>,
    ) -> Result<f64, Error> {
        check::within("order", order, 1.0, 16.0)?;
        if self.years() != other.years() {
            let (requirement, found) =
                (format!("a tree of {} years", self.years()), format!("one of {}", other.years()));
            return Err(InvalidParameter::new("other", requirement, found).into());
        }
        let [ours, theirs] = [self, other]
            .map(|tree| tree.vertices.iter().filter(|vertex| vertex.children.is_empty()).count());
        if ours.saturating_mul(theirs) > MOST_PAIRS || ours.max(theirs) * self.years() > 4 * MOST_PAIRS {
            return Err(Error::TooLarge {
                what: "the distance",
                limit: "2^24 pairs of leaves, or 2^26 years on all paths",
            });
        }
        let (left, right) = (self.layers(), other.layers());
        let mut distances = Array2::<f64>::zeros((1, 1));
        for (left, right) in left.iter().zip(&right) {
            let (rows, columns) = (left.parents(), right.parents());
            let extended =
                |(i, j)| distances[[rows[i], columns[j]]].hypot(left.payments[i] - right.payments[j]);
            distances = Array2::from_shape_fn((rows.len(), columns.len()), extended);
        }
        let unit = distances.fold(f64::MIN_POSITIVE, |most, &distance| most.max(distance));
        distances.mapv_inplace(|distance| (distance / unit).powf(order));
        Ok(unit * couple([&left, &right], distances)?.powf(1.0 / order))
    }

    /// The times from 1 on.
    fn layers(&self) -> Vec<Layer> {
        let mut places = vec![Some(0)];
        let layer = |_| {
            let (mut next, mut families) = (Vec::new(), Vec::new());
            for place in &places {
                let (first, children) =
                    (next.len(), place.map_or(0..0, |place| self.vertices[place].children.clone()));
                if children.is_empty() {
                    next.push(None)
                } else {
                    next.extend(children.map(Some))
                }
                families.push(first..next.len());
            }
            places = next;
            let nodes = places.iter().map(|place| place.map(|place| &self.vertices[place].node));
            let (payments, probabilities) =
                nodes.map(|node| node.map_or((0.0, 1.0), |node| (node.payment, node.probability))).unzip();
            Layer { payments, probabilities, families }
        };
        (0..self.years()).map(layer).collect()
    }
}

impl Layer {
    fn parents(&self) -> Vec<usize> {
        self.families
            .iter()
            .enumerate()
            .flat_map(|(parent, family)| family.clone().map(move |_| parent))
            .collect()
    }
}

/// The probability of each whole path.
fn reach(layers: &[Layer]) -> Vec<f64> {
    layers.iter().fold(vec![1.0], |before, layer| {
        layer
            .parents()
            .iter()
            .zip(&layer.probabilities)
            .map(|(&parent, probability)| before[parent] * probability)
            .collect()
    })
}
