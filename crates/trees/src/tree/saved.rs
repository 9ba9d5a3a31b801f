//! The saved form of a tree, version 1.
//!
//! Files in this form must open for ever. Its types are kept apart from the tree's own, so that no change to those can
//! change it. A later version gets types of its own beside these. Unknown keys are ignored, so a key that an older
//! release can safely overlook needs no new version.

use std::collections::HashMap;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{Feature, Kind, Node, Rule, Side, Split, Tree};
use crate::Loss;
use crate::error::quoted;

const FORMAT: &str = "lundberg-tree";
const VERSION: u64 = 1;

/// The format and the version come first and are checked at once, before a field of some other shape can fail.
#[derive(Serialize, Deserialize)]
#[serde(expecting = "an object with the format, version and nodes of a tree")]
struct SavedTree {
    #[serde(deserialize_with = "known_format")]
    format: String,
    #[serde(deserialize_with = "known_version")]
    version: u64,
    #[serde(with = "SavedLoss")]
    loss: Loss,
    target: String,
    /// Null says that there were none, so a key that is absent or misspelt must not pass for it.
    #[serde(deserialize_with = "Option::deserialize")]
    weight: Option<String>,
    features: Vec<SavedFeature>,
    nodes: Vec<SavedNode>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Loss", rename_all = "lowercase")]
enum SavedLoss {
    Squared,
    Poisson,
}

#[derive(Serialize, Deserialize)]
#[serde(expecting = "a feature with a name and a kind")]
struct SavedFeature {
    name: String,
    #[serde(with = "SavedKind")]
    kind: Kind,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Kind", rename_all = "lowercase")]
enum SavedKind {
    Numeric,
    Categorical,
}

#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(expecting = "a node")]
struct SavedNode {
    rows: usize,
    weight: f64,
    value: f64,
    feature: Option<String>,
    /// In a split on numbers, null sends them all left. So this key too must be there.
    #[serde(deserialize_with = "Option::deserialize")]
    threshold: Option<f64>,
    left_levels: Option<Vec<String>>,
    right_levels: Option<Vec<String>>,
    missing: Option<SavedSide>,
    statistic: Option<f64>,
    p_value: Option<f64>,
    left: Option<usize>,
    right: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum SavedSide {
    Left,
    Right,
}

fn known_format<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    match String::deserialize(deserializer)? {
        format if format == FORMAT => Ok(format),
        other => Err(de::Error::custom(format_args!("the format is {}, not \"{FORMAT}\"", quoted(&other)))),
    }
}

fn known_version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u64, D::Error> {
    let refuse = |found: String| {
        de::Error::custom(format_args!(
            "this release reads trees of version {VERSION}, but the version is {found}"
        ))
    };
    match u64::deserialize(deserializer) {
        Ok(VERSION) => Ok(VERSION),
        Ok(0) => Err(refuse("0".into())),
        Ok(later) => Err(refuse(format!("{later}, which needs a later release"))),
        Err(_) => Err(refuse("not a whole number".into())),
    }
}

impl Serialize for Tree {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let feature = |feature: &Feature| SavedFeature { name: feature.name.clone(), kind: feature.kind };
        SavedTree {
            format: FORMAT.to_owned(),
            version: VERSION,
            loss: self.loss,
            target: self.target.clone(),
            weight: self.weight.clone(),
            features: self.features.iter().map(feature).collect(),
            nodes: self.nodes.iter().map(|node| SavedNode::new(node, &self.features)).collect(),
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Tree {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        SavedTree::deserialize(deserializer)?.into_tree().map_err(de::Error::custom)
    }
}

impl SavedTree {
    fn into_tree(self) -> Result<Tree, String> {
        let mut known = HashMap::new();
        for (index, feature) in self.features.iter().enumerate() {
            if known.insert(feature.name.as_str(), (index, feature.kind)).is_some() {
                return Err(format!("the feature {} is repeated", quoted(&feature.name)));
            }
        }
        let read = |(position, node): (usize, SavedNode)| {
            node.into_node(self.loss, &known).map_err(|problem| format!("node {position} {problem}"))
        };
        let nodes = self.nodes.into_iter().enumerate().map(read).collect::<Result<Vec<_>, _>>()?;
        check_shape(&nodes).map_err(|problem| format!("the nodes do not form a tree: {problem}"))?;
        let features =
            self.features.into_iter().map(|SavedFeature { name, kind }| Feature { name, kind }).collect();
        Ok(Tree { loss: self.loss, target: self.target, weight: self.weight, features, nodes })
    }
}

impl SavedNode {
    fn new(node: &Node, features: &[Feature]) -> Self {
        let leaf = Self { rows: node.rows, weight: node.weight, value: node.value, ..Self::default() };
        let Some(split) = &node.split else { return leaf };
        let (threshold, left_levels, right_levels) = match split.rule.clone() {
            Rule::AtMost(threshold) => (Some(threshold), None, None),
            Rule::Present => (None, None, None),
            Rule::Levels { left, right } => (None, Some(left), Some(right)),
        };
        Self {
            feature: Some(features[split.feature].name.clone()),
            threshold,
            left_levels,
            right_levels,
            missing: Some(if split.missing == Side::Left { SavedSide::Left } else { SavedSide::Right }),
            statistic: Some(split.statistic),
            p_value: Some(split.p_value),
            left: Some(split.left),
            right: Some(split.right),
            ..leaf
        }
    }

    fn into_node(self, loss: Loss, features: &HashMap<&str, (usize, Kind)>) -> Result<Node, String> {
        let Self { rows, weight, value, .. } = self;
        if !(rows > 0 && weight.is_finite() && weight > 0.0) {
            return Err("must have `rows` and a `weight` above 0".into());
        }
        if !value.is_finite() || (loss == Loss::Poisson && value <= 0.0) {
            return Err(format!("cannot have the `value` {value}"));
        }
        let is_leaf = self == Self { rows, weight, value, ..Self::default() };
        Ok(Node { rows, weight, value, split: if is_leaf { None } else { Some(self.into_split(features)?) } })
    }

    fn into_split(self, features: &HashMap<&str, (usize, Kind)>) -> Result<Split, String> {
        let lacks = |key: &str| format!("is a split, but has no valid `{key}`");
        let name = self.feature.ok_or_else(|| lacks("feature"))?;
        let &(feature, kind) = (features.get(name.as_str()))
            .ok_or_else(|| format!("splits on {}, which is not among the `features`", quoted(&name)))?;
        let missing = match self.missing.ok_or_else(|| lacks("missing"))? {
            SavedSide::Left => Side::Left,
            SavedSide::Right => Side::Right,
        };
        let rule = match (kind, self.threshold, self.left_levels, self.right_levels) {
            (Kind::Numeric, Some(threshold), None, None) if threshold.is_finite() => Rule::AtMost(threshold),
            (Kind::Numeric, None, None, None) if missing == Side::Right => Rule::Present,
            (Kind::Categorical, None, Some(left), Some(right)) => levels(left, right)?,
            (Kind::Numeric, ..) => {
                return Err("splits on numbers, so it needs a `threshold` and no levels".into());
            }
            _ => return Err("splits on a factor, so it needs both lists of levels and no `threshold`".into()),
        };
        Ok(Split {
            feature,
            rule,
            missing,
            statistic: self
                .statistic
                .filter(|u| (0.0..=f64::MAX).contains(u))
                .ok_or_else(|| lacks("statistic"))?,
            p_value: self.p_value.filter(|p| (0.0..=1.0).contains(p)).ok_or_else(|| lacks("p_value"))?,
            left: self.left.ok_or_else(|| lacks("left"))?,
            right: self.right.ok_or_else(|| lacks("right"))?,
        })
    }
}

fn levels(mut left: Vec<String>, mut right: Vec<String>) -> Result<Rule, String> {
    left.sort_unstable();
    right.sort_unstable();
    match left.iter().find(|level| right.binary_search(level).is_ok()) {
        Some(level) => Err(format!("has the level {} on both sides", quoted(level))),
        None => Ok(Rule::Levels { left, right }),
    }
}

/// Checks that each node is reached from the root in exactly one way.
fn check_shape(nodes: &[Node]) -> Result<(), String> {
    let mut is_reached = vec![false; nodes.len()];
    *is_reached.first_mut().ok_or("there are none")? = true;
    let mut waiting = vec![0];
    while let Some(parent) = waiting.pop() {
        for child in nodes[parent].split.iter().flat_map(|split| [split.left, split.right]) {
            match is_reached.get_mut(child).map(|is_reached| std::mem::replace(is_reached, true)) {
                Some(false) => waiting.push(child),
                Some(true) => {
                    return Err(format!("node {parent} leads to node {child} again, as in a cycle"));
                }
                None => return Err(format!("node {parent} leads to node {child}, which is not there")),
            }
        }
    }
    let lost = is_reached.iter().position(|is_reached| !is_reached);
    lost.map_or(Ok(()), |node| Err(format!("nothing leads from the root to node {node}")))
}
