//! The cost-complexity path, and the stop on it by summed p-values.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::TIE;
use crate::grow::Grown;

/// One of the nested trees on the cost-complexity path.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Subtree {
    leaves: usize,
    alpha: f64,
    p_value_sum: f64,
}

impl Subtree {
    /// The number of leaves.
    pub fn leaf_count(&self) -> usize {
        self.leaves
    }

    /// The least price of a leaf, in deviance per unit of weight, at which this is the best subtree.
    pub fn alpha(&self) -> f64 {
        self.alpha
    }

    /// The sum of the p-values of its splits.
    pub fn p_value_sum(&self) -> f64 {
        self.p_value_sum
    }
}

/// The path from the root alone to the first tree whose p-values sum to more than `tolerance`, and for each node
/// whether the last tree within the tolerance splits it.
pub(crate) fn prune(nodes: &[Grown], tolerance: f64) -> (Vec<Subtree>, Vec<bool>) {
    let mut links = Links::new(nodes);
    let removals: Vec<_> = std::iter::from_fn(|| links.remove_weakest()).collect();
    let alpha = |removal: &Removal| removal.link / nodes[0].summary.weight;

    let mut is_split = vec![false; nodes.len()];
    let mut step = Subtree { leaves: 1, alpha: 0.0, p_value_sum: 0.0 };
    let mut path = Vec::new();
    for removal in removals.iter().rev().map(Some).chain([None]) {
        path.push(Subtree { alpha: removal.map_or(0.0, alpha), ..step });
        let Some(Removal { splits, .. }) = removal.filter(|_| step.p_value_sum <= tolerance) else { break };
        step.leaves += splits.len();
        step.p_value_sum +=
            splits.iter().flat_map(|&node| &nodes[node].choice).map(|c| c.p_value).sum::<f64>();
        splits.iter().for_each(|&node| is_split[node] = step.p_value_sum <= tolerance);
    }
    (path, is_split)
}

/// The splits that one step down the path undoes.
struct Removal {
    link: f64,
    splits: Vec<usize>,
}

/// What is left of the grown tree. A node's link is the mean gain of the splits in its branch.
struct Links<'a> {
    nodes: &'a [Grown],
    parents: Vec<usize>,
    /// For each node, the sum of the gains in its branch, and their number.
    branches: Vec<(f64, usize)>,
    /// Links as they once were, by their bits, which order positive numbers rightly. Removing the weakest only raises
    /// the others, so an entry needs no update until it comes to the top.
    heap: BinaryHeap<Reverse<(u64, usize)>>,
}

impl<'a> Links<'a> {
    fn new(nodes: &'a [Grown]) -> Self {
        let (parents, branches) = (vec![0; nodes.len()], vec![(0.0, 0); nodes.len()]);
        let mut links = Self { nodes, parents, branches, heap: BinaryHeap::new() };
        for node in (0..nodes.len()).rev().filter(|&node| nodes[node].choice.is_some()) {
            (links.parents[node + 1], links.parents[nodes[node].right]) = (node, node);
            links.add_up(node);
            links.heap.extend(links.link(node).map(|link| Reverse((link.to_bits(), node))));
        }
        links
    }

    fn link(&self, node: usize) -> Option<f64> {
        let (gain, splits) = self.branches[node];
        (splits > 0).then(|| gain / splits as f64)
    }

    fn add_up(&mut self, node: usize) {
        let (left, right) = (self.branches[node + 1], self.branches[self.nodes[node].right]);
        let gain = self.nodes[node].choice.as_ref().map_or(0.0, |choice| choice.gain);
        self.branches[node] = (gain + left.0 + right.0, 1 + left.1 + right.1);
    }

    /// Takes the node with the weakest link off the heap, if that link is at most `limit`.
    fn pop(&mut self, limit: f64) -> Option<(f64, usize)> {
        loop {
            let Reverse((bits, node)) = *self.heap.peek().filter(|top| f64::from_bits(top.0.0) <= limit)?;
            self.heap.pop();
            match self.link(node) {
                Some(link) if link.to_bits() == bits => return Some((link, node)),
                Some(link) => self.heap.push(Reverse((link.to_bits(), node))),
                None => {}
            }
        }
    }

    /// Makes leaves of all the nodes whose links tie with the weakest.
    fn remove_weakest(&mut self) -> Option<Removal> {
        let (link, first) = self.pop(f64::INFINITY)?;
        let mut weakest = vec![first];
        weakest.extend(std::iter::from_fn(|| self.pop(link / (1.0 - TIE))).map(|(_, node)| node));
        // In preorder, so that a branch goes whole before any node inside it.
        weakest.sort_unstable();
        let mut splits = Vec::new();
        for mut node in weakest {
            let mut below = vec![node];
            let removed_before = splits.len();
            while let Some(node) = below.pop() {
                if std::mem::take(&mut self.branches[node]).1 > 0 {
                    splits.push(node);
                    below.extend([self.nodes[node].right, node + 1]);
                }
            }
            while node > 0 && splits.len() > removed_before {
                node = self.parents[node];
                self.add_up(node);
            }
        }
        Some(Removal { link, splits })
    }
}
