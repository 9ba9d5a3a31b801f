//! A tree as a value: all that is needed to read it and to predict with it.

mod predict;
#[cfg(feature = "serde")]
mod saved;

pub(crate) use predict::Unlisted;
pub use predict::{Predictions, Score};

use crate::{Loss, TIE};

/// A regression tree.
///
/// With the feature `serde` it is written in the format `lundberg-tree`, version 1, which every later release will
/// read. Reading checks that the nodes form a tree, and ignores keys that it does not know. The tree's `weight` and each
/// node's `threshold` must be there even when they are null, as null has a meaning for both. For the numbers to come
/// back to the bit from `serde_json`, turn on that crate's feature `float_roundtrip`.
#[derive(Debug, Clone, PartialEq)]
pub struct Tree {
    pub(crate) loss: Loss,
    pub(crate) target: String,
    pub(crate) weight: Option<String>,
    pub(crate) features: Vec<Feature>,
    pub(crate) nodes: Vec<Node>,
}

impl Tree {
    /// The nodes. The root is first, and a fitted tree has each node before its left branch and then its right.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The number of leaves.
    pub fn leaf_count(&self) -> usize {
        self.nodes.len().div_ceil(2)
    }

    /// The features that it was fitted on, whether or not a split uses them.
    pub fn features(&self) -> &[Feature] {
        &self.features
    }

    /// The loss that it was fitted under.
    pub fn loss(&self) -> Loss {
        self.loss
    }

    /// The name of the target.
    pub fn target_name(&self) -> &str {
        &self.target
    }

    /// The name of the weights, if there were any.
    pub fn weight_name(&self) -> Option<&str> {
        self.weight.as_deref()
    }

    /// The features that a split uses, with their positions.
    pub(crate) fn used_features(&self) -> impl Iterator<Item = (usize, &Feature)> {
        let mut is_used = vec![false; self.features.len()];
        self.nodes.iter().filter_map(Node::split).for_each(|split| is_used[split.feature] = true);
        self.features.iter().enumerate().filter(move |(index, _)| is_used[*index])
    }
}

/// A column that a [`Tree`] was fitted on.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Feature {
    pub(crate) name: String,
    pub(crate) kind: Kind,
}

impl Feature {
    /// The column's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it holds.
    pub fn kind(&self) -> Kind {
        self.kind
    }
}

/// What a [`Feature`] holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Numbers.
    Numeric,
    /// The levels of a factor.
    Categorical,
}

/// A group of training rows: a leaf, or the two groups of its [`Split`] together.
#[derive(Debug, Clone, PartialEq)]
pub struct Node {
    pub(crate) rows: usize,
    pub(crate) weight: f64,
    pub(crate) value: f64,
    pub(crate) split: Option<Split>,
}

impl Node {
    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.rows
    }

    /// Their total weight.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// Their weighted mean or, for Poisson's loss, their count per unit of exposure.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The node's split, unless it is a leaf.
    pub fn split(&self) -> Option<&Split> {
        self.split.as_ref()
    }
}

/// How a [`Node`] parts its rows, and the evidence for doing so.
#[derive(Debug, Clone, PartialEq)]
pub struct Split {
    pub(crate) feature: usize,
    pub(crate) rule: Rule,
    pub(crate) missing: Side,
    pub(crate) statistic: f64,
    pub(crate) p_value: f64,
    pub(crate) left: usize,
    pub(crate) right: usize,
}

impl Split {
    /// The position of its feature in [`Tree::features`].
    pub fn feature(&self) -> usize {
        self.feature
    }

    /// Which values go left.
    pub fn rule(&self) -> &Rule {
        &self.rule
    }

    /// Where a missing value goes. If the node had none, that is the side of greater weight.
    pub fn missing(&self) -> Side {
        self.missing
    }

    /// The fall in deviance, divided by the node's dispersion.
    pub fn statistic(&self) -> f64 {
        self.statistic
    }

    /// The chance that noise alone gives some feature so strong a split of this node.
    pub fn p_value(&self) -> f64 {
        self.p_value
    }

    /// The position of a child in [`Tree::nodes`].
    pub fn child(&self, side: Side) -> usize {
        match side {
            Side::Left => self.left,
            Side::Right => self.right,
        }
    }
}

/// Which values of its feature a [`Split`] sends left.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Rule {
    /// Numbers up to and including this threshold.
    AtMost(f64),
    /// All numbers. Missing values go right.
    Present,
    /// The levels in one list. A level that is in neither goes to the side of greater weight.
    #[non_exhaustive]
    Levels {
        /// The levels that go left, in the order of their bytes.
        left: Vec<String>,
        /// Those that go right.
        right: Vec<String>,
    },
}

/// One of the two children of a [`Split`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[expect(clippy::exhaustive_enums, reason = "a split has two sides")]
pub enum Side {
    /// The side of the low numbers, or of the levels with low values.
    Left,
    /// The other side.
    Right,
}

impl Side {
    /// The side of greater weight, and the left on a tie.
    pub(crate) fn heavier(left: f64, right: f64) -> Self {
        if left >= right * (1.0 - TIE) { Self::Left } else { Self::Right }
    }
}
