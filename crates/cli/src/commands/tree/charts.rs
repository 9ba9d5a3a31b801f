//! The drawings of `lundberg tree fit`: the tree, and the path that it was chosen on.

use std::collections::BinaryHeap;

use trees::{Side, Subtree, Tree};

use super::view::{self, Outcome};
use crate::{
    document::{Axis, Chart, Colour, Diagram, Item, Record, Series, Shape},
    print::number,
};

/// The most splits that are drawn. A tree with more is also cut at the depth that fits the page.
const DRAWN_SPLITS: usize = 39;
const DRAWN_DEPTH: usize = 6;
/// Sums of p-values are drawn from this share of the tolerance up.
const FLOOR: f64 = 1e-6;
/// A longer path is drawn as a line.
const MOST_DOTS: usize = 40;
/// A longer path is thinned out.
const DRAWN_STEPS: usize = 400;

pub(super) fn charts(outcome: &Outcome<'_>) -> Record<'static> {
    let diagram = diagram(outcome);
    let is_whole = diagram.0.len() == outcome.fit.tree().nodes().len();
    let part = if is_whole { "" } else { " Only the heaviest branches are drawn in full." };
    let charts =
        Record::new().show("Tree", diagram).noting(format!("Darker boxes have higher values.{part}"));
    let path = outcome.fit.path();
    if path.len() == 1 {
        return charts;
    }
    let floor = FLOOR * outcome.tolerance.unwrap_or(1.0);
    let mut sums =
        along_path(outcome, path, "Sum of p-values", |step| step.p_value_sum().max(floor), outcome.tolerance);
    if let Some(tolerance) = outcome.tolerance {
        let ends = [path[0], path[path.len() - 1]].map(|step| (step.leaf_count() as f64, tolerance.log10()));
        sums = sums.with(Series::new("Tolerance", Colour::Ink, Shape::Dashes(ends.into())));
    }
    let priced = &path[..path.iter().take_while(|step| step.alpha() > 0.0).count()];
    let path_charts = Record::new()
        .show("Sum of p-values along the path", sums)
        .noting(format!("Sums below {floor:.0e} are drawn at that height."))
        .show(
            "Fall in error from the next leaf",
            along_path(outcome, priced, "Alpha, per unit of weight", Subtree::alpha, None),
        );
    charts.show("Choice of size", path_charts)
}

/// A positive `height` against the number of leaves, on a logarithmic scale that takes in `also`.
fn along_path(
    outcome: &Outcome<'_>,
    path: &[Subtree],
    label: &str,
    height: impl Fn(&Subtree) -> f64,
    also: Option<f64>,
) -> Chart {
    let heights = || path.iter().map(&height).chain(also);
    let y = Axis::new(label)
        .with_decades(heights().fold(f64::MAX, f64::min), heights().fold(f64::MIN_POSITIVE, f64::max));
    let most = outcome.fit.path().last().map_or(1, Subtree::leaf_count);
    let mut x = Axis::new("Leaves").including_zero().including(most as f64 + 0.5);
    if most < 10 {
        x = x.with_categories((0..=most).map(|leaves| leaves.to_string()));
    }
    let point = |step: &Subtree| (step.leaf_count() as f64, height(step).log10());
    let drawn = path.iter().step_by(1 + path.len() / DRAWN_STEPS).chain(path.last());
    let kept = path.iter().filter(|step| step.leaf_count() == outcome.fit.tree().leaf_count());
    // A line would suggest trees of the sizes that the path skips, so a short path is drawn as dots.
    let shape = if path.len() <= MOST_DOTS { Shape::Scatter } else { Shape::Line };
    Chart::new(x, y)
        .with(Series::new("Trees on the path", Colour::Main, shape(drawn.map(point).collect())))
        .with(Series::new("The tree kept", Colour::Accent, Shape::Scatter(kept.map(point).collect())))
}

fn diagram(outcome: &Outcome<'_>) -> Diagram {
    let (tree, rules) = (outcome.fit.tree(), &outcome.rules);
    let nodes = tree.nodes();
    let is_open = open_nodes(outcome);
    let drawn: Vec<_> =
        (0..nodes.len()).filter(|&node| rules.parent(node).is_none_or(|up| is_open[up])).collect();
    let values = || drawn.iter().map(|&node| nodes[node].value());
    let (low, high) = (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
    // Three figures of the range tell the boxes apart, however large the values are.
    let decimals = (2.0 - (high - low).log10().floor()).max(0.0) as usize;
    let item = |&node: &usize| Item {
        depth: rules.depth(node),
        title: rules.condition(node),
        figure: if high > low { number::fixed(nodes[node].value(), decimals) } else { number::amount(high) },
        note: match leaves_below(tree, node) {
            leaves if leaves > 1 && !is_open[node] => format!("+ {}", view::leaves(leaves)),
            _ => number::counted(nodes[node].row_count(), "row"),
        },
        shade: if high > low { (nodes[node].value() - low) / (high - low) } else { 0.0 },
    };
    Diagram(drawn.iter().map(item).collect())
}

/// For each node, whether its children are drawn. The heaviest come first.
fn open_nodes(outcome: &Outcome<'_>) -> Vec<bool> {
    let nodes = outcome.fit.tree().nodes();
    let mut is_open = vec![false; nodes.len()];
    let entry = |node: usize| {
        let is_deep = nodes.len() / 2 > DRAWN_SPLITS && outcome.rules.depth(node) >= DRAWN_DEPTH;
        let children = nodes[node]
            .split()
            .filter(|_| !is_deep)
            .map(|split| [Side::Left, Side::Right].map(|side| split.child(side)));
        children.map(|children| (nodes[node].weight().to_bits(), node, children))
    };
    let mut waiting = BinaryHeap::from_iter(entry(0));
    for _ in 0..DRAWN_SPLITS {
        let Some((_, node, children)) = waiting.pop() else { break };
        is_open[node] = true;
        waiting.extend(children.into_iter().filter_map(entry));
    }
    is_open
}

/// In preorder a branch runs from its top to its rightmost leaf.
fn leaves_below(tree: &Tree, top: usize) -> usize {
    let right = |&node: &usize| tree.nodes()[node].split().map(|split| split.child(Side::Right));
    (std::iter::successors(Some(top), right).last().unwrap_or(top) - top) / 2 + 1
}
