//! Distances between trees.

use std::ops::Range;

use ndarray::{Array2, s};
use qmc_core::check::{self, InvalidParameter};
use qmc_core::{Chunks, Progress};

use super::{ScenarioTree, transport::least_cost};
use crate::Error;

/// The most pairs of paths.
const MOST_PAIRS: usize = 1 << 24;

/// Distances of order p between the laws of the undiscounted paths x and y of two trees. Needs the feature `transport`.
///
/// Each is the least (E ‖x − y‖ᵖ)^(1/p), in the Euclidean norm, over some joint laws of the two paths. A branch that ends
/// early goes on paying nothing.
///
/// ```
/// use valuation::{Scenario, ScenarioTree, Wasserstein};
///
/// let fork = |name: &str, payment| Scenario::new(name, 0.5, payment).with_parent("wait");
/// let late = ScenarioTree::new([Scenario::new("wait", 1.0, 0.0), fork("up", 1.0), fork("down", -1.0)])?;
/// let early = ScenarioTree::new([1.0, -1.0].into_iter().flat_map(|sign: f64| {
///     let hint = format!("hint {sign}");
///     [Scenario::new(&hint, 0.5, 0.0), Scenario::new(format!("pay {sign}"), 1.0, sign).with_parent(hint)]
/// }))?;
/// let first_order = Wasserstein::new(1.0)?;
/// assert_eq!((first_order.distance(&early, &late)?, first_order.adapted_distance(&early, &late)?), (0.0, 1.0));
/// # Ok::<(), valuation::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Wasserstein {
    order: f64,
    progress: Progress,
}

/// The scenarios of one time, where a branch that has ended goes on paying nothing.
struct Layer {
    payments: Vec<f64>,
    /// Each scenario's probability given its parent.
    probabilities: Vec<f64>,
    /// The scenarios that follow each one of the time before.
    families: Vec<Range<usize>>,
}

impl Wasserstein {
    /// Of this order p.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless it is from 1 to 16.
    pub fn new(order: f64) -> Result<Self, Error> {
        Ok(Self { order: check::within("order", order, 1.0, 16.0)?, progress: Progress::default() })
    }

    /// Calls `callback(done, total)` as transport problems are solved. The plain distance is a single one.
    #[must_use]
    pub fn with_progress(self, callback: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Progress::new(callback), ..self }
    }

    /// The least over all joint laws, which is one transport problem between the leaves. It ignores when things become
    /// known.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the trees are equally deep, and [`Error::Transport`]. [`Error::TooLarge`] for a linear
    /// programme of over 2¹⁷ pairs, over 2²⁴ pairs of leaves, or over 2²⁶ years on all of a tree's paths.
    pub fn distance(&self, left: &ScenarioTree, right: &ScenarioTree) -> Result<f64, Error> {
        self.between([left, right], |[left, right], costs| {
            self.progress.report(0, 1);
            least_cost(&reach(left), &reach(right), costs.view()).inspect(|_| self.progress.report(1, 1))
        })
    }

    /// The least over the joint laws in which neither path is matched by looking at the other's future.
    ///
    /// It is never less than [`distance`](Self::distance), and tells apart trees that pay alike but learn at different
    /// times: Engler (2026), doctoral thesis, Stockholm University, section 3.1. It takes one transport problem for each
    /// pair of scenarios of one year.
    ///
    /// # Errors
    /// As [`distance`](Self::distance).
    pub fn adapted_distance(&self, left: &ScenarioTree, right: &ScenarioTree) -> Result<f64, Error> {
        self.between([left, right], |[left, right], mut costs| {
            let pairs = |(left, right): (&Layer, &Layer)| (left.families.len() * right.families.len()) as u64;
            let (mut before, total) = (0, left.iter().zip(right).map(pairs).sum());
            for (left, right) in left.iter().zip(right).rev() {
                let (progress, width) = (self.progress.clone(), right.families.len());
                let progress = Progress::new(move |done, _| progress.report(before + done, total));
                let chunks = Chunks::new(pairs((left, right)), 64).with_progress(progress);
                let (earlier, outcomes) = chunks.fill(|chunk, earlier| {
                    for (pair, cost) in chunk.items().map(|pair| pair as usize).zip(earlier) {
                        let (rows, columns) = (&left.families[pair / width], &right.families[pair % width]);
                        let (from, to) =
                            (&left.probabilities[rows.clone()], &right.probabilities[columns.clone()]);
                        *cost = least_cost(from, to, costs.slice(s![rows.clone(), columns.clone()]))?;
                    }
                    Ok(())
                })?;
                outcomes.into_iter().collect::<Result<(), Error>>()?;
                costs = Array2::from_shape_fn((left.families.len(), width), |(i, j)| earlier[i * width + j]);
                before += pairs((left, right));
            }
            Ok(costs[[0, 0]])
        })
    }

    /// The root of what `couple` makes of the two trees and the cost of each pair of paths.
    fn between(
        &self,
        trees: [&ScenarioTree; 2],
        couple: impl FnOnce([&[Layer]; 2], Array2<f64>) -> Result<f64, Error>,
    ) -> Result<f64, Error> {
        let (order, [years, other_years]) = (self.order, trees.map(ScenarioTree::years));
        if years != other_years {
            let (requirement, found) = (format!("a tree of {years} years"), format!("one of {other_years}"));
            return Err(InvalidParameter::new("right", requirement, found).into());
        }
        let [ours, theirs] =
            trees.map(|tree| tree.vertices.iter().filter(|vertex| vertex.children.is_empty()).count());
        if ours.saturating_mul(theirs) > MOST_PAIRS || ours.max(theirs) * years > 4 * MOST_PAIRS {
            return Err(Error::TooLarge {
                what: "the distance",
                limit: "2^24 pairs of leaves, or 2^26 years on all paths",
            });
        }
        let [left, right] = trees.map(ScenarioTree::layers);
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
}

impl ScenarioTree {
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
