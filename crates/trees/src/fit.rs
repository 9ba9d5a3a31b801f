//! A fitted tree with the record of how it was chosen.

use crate::dataset::Response;
use crate::features::{Column, Values};
use crate::grow::{self, Choice, Grown, Observation, Parting};
use crate::tree::{Feature, Kind, Node, Split};
use crate::{Cart, Features, Pruning, Rule, Side, Subtree, Tree, Warning, diagnostics, prune};

/// What [`Cart::fit`] finds.
#[derive(Debug, Clone, PartialEq)]
pub struct Fit {
    tree: Tree,
    path: Vec<Subtree>,
    train_error: f64,
    pub(crate) warnings: Vec<Warning>,
}

impl Fit {
    /// The pruned tree.
    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    /// The pruned tree, without the rest.
    pub fn into_tree(self) -> Tree {
        self.tree
    }

    /// The cost-complexity path, from the root alone to the first tree that was rejected, or else to the grown tree.
    pub fn path(&self) -> &[Subtree] {
        &self.path
    }

    /// The sum of the p-values of the tree's splits.
    pub fn p_value_sum(&self) -> f64 {
        let leaves = self.tree.leaf_count();
        self.path.iter().find(|step| step.leaf_count() == leaves).map_or(0.0, Subtree::p_value_sum)
    }

    /// The deviance of the training rows per unit of weight: for the squared loss, the mean squared error.
    pub fn train_error(&self) -> f64 {
        self.train_error
    }

    /// What was left out, and where the tests may not hold.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The options and the data have been checked.
    pub(crate) fn new(cart: &Cart, features: &Features<'_>, response: &Response<'_>) -> Self {
        match response.weights {
            Some(_) => Self::with_rows_of::<(f64, f64)>(cart, &features.columns, response),
            None => Self::with_rows_of::<f64>(cart, &features.columns, response),
        }
    }

    fn with_rows_of<O: Observation>(cart: &Cart, columns: &[Column<'_>], response: &Response<'_>) -> Self {
        let (grown, observations) = grow::grow::<O>(cart, columns, response);
        let tolerance = if cart.pruning == Pruning::None { f64::INFINITY } else { cart.tolerance };
        let (path, is_split) = prune::prune(&grown, tolerance);
        let kept = keep(grown, &is_split);

        let deviance = |leaf: &Grown| {
            let rows = &observations[leaf.start..][..leaf.summary.rows];
            grow::sum(rows, |target, weight| [response.loss.deviance(target, weight, leaf.summary.value)])[0]
        };
        let deviance: f64 = kept.iter().filter(|node| node.choice.is_none()).map(deviance).sum();
        let feature = |column: &Column<'_>| Feature {
            name: column.name.clone(),
            kind: if matches!(column.values, Values::Numbers(_)) { Kind::Numeric } else { Kind::Categorical },
        };
        let tree = Tree {
            loss: response.loss,
            target: response.name.to_owned(),
            weight: response.weight_name.map(str::to_owned),
            features: columns.iter().map(feature).collect(),
            nodes: (0..kept.len()).map(|position| node(&kept, position, columns)).collect(),
        };
        let warnings = diagnostics::of_tests(cart, columns, &kept, &observations);
        Self { tree, path, train_error: deviance / kept[0].summary.weight, warnings }
    }
}

/// The nodes that the pruned tree reaches, still in preorder.
fn keep(mut nodes: Vec<Grown>, is_split: &[bool]) -> Vec<Grown> {
    let mut is_reached = vec![false; nodes.len()];
    is_reached[0] = true;
    for position in (0..nodes.len()).filter(|&position| is_split[position]) {
        (is_reached[position + 1], is_reached[nodes[position].right]) = (true, true);
    }
    let mut positions = 0..;
    nodes.retain_mut(|node| {
        positions.next().is_some_and(|position| {
            node.choice.take_if(|_| !is_split[position]);
            is_reached[position]
        })
    });
    grow::link_children(&mut nodes);
    nodes
}

fn node(kept: &[Grown], position: usize, columns: &[Column<'_>]) -> Node {
    let Grown { summary, choice, right, .. } = &kept[position];
    let split = |choice: &Choice| {
        let (left, right) = (position + 1, *right);
        let heavier = Side::heavier(kept[left].summary.weight, kept[right].summary.weight);
        Split {
            feature: choice.feature,
            rule: rule(&choice.parting, &columns[choice.feature].values),
            missing: choice.missing.unwrap_or(heavier),
            statistic: choice.statistic,
            p_value: choice.p_value,
            left,
            right,
        }
    };
    Node {
        rows: summary.rows,
        weight: summary.weight,
        value: summary.value,
        split: choice.as_deref().map(split),
    }
}

fn rule(parting: &Parting, values: &Values<'_>) -> Rule {
    match (parting, values) {
        (Parting::Threshold(threshold), _) => Rule::AtMost(*threshold),
        (Parting::Levels(sides), Values::Factor(factor)) => {
            let named =
                |codes: &Vec<u32>| codes.iter().map(|&code| factor.levels[code as usize].clone()).collect();
            Rule::Levels { left: named(&sides[0]), right: named(&sides[1]) }
        }
        _ => Rule::Present,
    }
}
