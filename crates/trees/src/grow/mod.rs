//! Growing the whole tree by exact greedy splits.
//!
//! The rows are sorted once for each feature ([`order`]). A node owns one stretch of each such [`list`], and a split
//! parts these stretches in place, so a level of the tree takes time in proportion to rows × features. Positions count
//! from the start of the node, so a small node works within a small piece of memory.

mod choice;
mod factor;
mod list;
mod node;
mod numeric;
mod order;
mod radix;

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

pub(crate) use choice::{Choice, Parting};
use list::{Entry, Sides};
pub(crate) use node::{Observation, Summary, sum};
use order::Order;

use crate::dataset::Response;
use crate::features::Column;
use crate::{Cart, Error, Loss};

/// From this many rows, a node's features are worked on in parallel.
const MANY_ROWS: usize = 1 << 15;
/// From this many rows, a branch is offered to other threads.
const SHARED_ROWS: usize = 1 << 9;
const MEMORY_LIMIT: u64 = 8 << 30;

/// A node of the grown tree.
#[derive(Debug)]
pub(crate) struct Grown {
    /// Where its rows start among the observations.
    pub(crate) start: usize,
    depth: usize,
    pub(crate) summary: Summary,
    pub(crate) choice: Option<Box<Choice>>,
    /// The position of the right child of an inner node. The left one follows its parent.
    pub(crate) right: usize,
}

/// Refuses data whose lists, buffers and nodes might not fit. That also keeps positions within an [`Entry`].
pub(crate) fn check_size(cart: &Cart, rows: usize, features: usize) -> Result<(), Error> {
    // A leaf and a split: as they are grown, with a vector's spare room, as they are pruned, and in the tree.
    const LEAF_BYTES: u64 = 800;
    let leaves = ((rows / cart.min_leaf) as u64).min(1 << cart.max_depth.min(63));
    let lists = (rows as u64).saturating_mul(8 * features as u64 + 32);
    let bytes = lists.saturating_add(leaves.saturating_mul(LEAF_BYTES));
    if bytes <= MEMORY_LIMIT { Ok(()) } else { Err(Error::TooLarge { rows, features }) }
}

/// The nodes in preorder, and the observations in the order of the leaves.
pub(crate) fn grow<O: Observation>(
    cart: &Cart,
    columns: &[Column<'_>],
    response: &Response<'_>,
) -> (Vec<Grown>, Vec<O>) {
    let order = Order::new(response);
    let mut lists = order.lists(columns);
    let mut origins = order.into_rows();
    let observe = |&row: &u32| O::new(response.targets[row as usize] + 0.0, response.weight(row as usize));
    let mut observations: Vec<O> = origins.par_iter().map(observe).collect();

    let grower = Grower { cart, columns, loss: response.loss, rows: origins.len(), done: Mutex::default() };
    let lists = lists.iter_mut().map(Vec::as_mut_slice).collect();
    let root = Rows { start: 0, depth: 0, observations: &mut observations, origins: &mut origins, lists };
    rayon::scope(|scope| grower.grow_branch(root, scope));
    let (mut nodes, _) = grower.done.into_inner().unwrap_or_else(PoisonError::into_inner);
    nodes.sort_unstable_by_key(|node| (node.start, node.depth));
    link_children(&mut nodes);
    (nodes, observations)
}

/// The rows of a node that is yet to be grown.
struct Rows<'a, O> {
    start: usize,
    depth: usize,
    /// By position.
    observations: &'a mut [O],
    /// By position, the row of the data.
    origins: &'a mut [u32],
    /// By feature.
    lists: Vec<&'a mut [Entry]>,
}

struct Grower<'a> {
    cart: &'a Cart,
    columns: &'a [Column<'a>],
    loss: Loss,
    rows: usize,
    /// The nodes so far, in any order, and the rows that have reached a leaf.
    done: Mutex<(Vec<Grown>, usize)>,
}

impl Grower<'_> {
    /// Works from a stack and not by recursion, as a tree can be as deep as it has leaves.
    fn grow_branch<'s, O: Observation>(&'s self, top: Rows<'s, O>, scope: &rayon::Scope<'s>) {
        let (mut waiting, mut nodes, mut rows_in_leaves) = (vec![top], Vec::new(), 0);
        while let Some(rows) = waiting.pop() {
            let (start, depth, summary) = (rows.start, rows.depth, Summary::of(self.loss, rows.observations));
            let is_open = self.may_split(summary.rows, depth) && summary.scale > 0.0;
            let chosen = is_open.then(|| choice::choose(self.cart, self.columns, &rows, summary)).flatten();
            let Some((choice, sides)) = chosen else {
                rows_in_leaves += summary.rows;
                nodes.push(Grown { start, depth, summary, choice: None, right: 0 });
                continue;
            };
            nodes.push(Grown { start, depth, summary, choice: Some(Box::new(choice)), right: 0 });
            let larger = sides.right_rows().max(summary.rows - sides.right_rows());
            let [left, right] = rows.split(&sides, self.may_split(larger, depth + 1));
            if left.origins.len().min(right.origins.len()) >= SHARED_ROWS {
                scope.spawn(|scope| self.grow_branch(right, scope));
            } else {
                waiting.push(right);
            }
            waiting.push(left);
        }
        let mut done = self.done.lock().unwrap_or_else(PoisonError::into_inner);
        done.0.append(&mut nodes);
        done.1 += rows_in_leaves;
        self.cart.progress.report(done.1 as u64, self.rows as u64);
    }

    fn may_split(&self, rows: usize, depth: usize) -> bool {
        depth < self.cart.max_depth && rows / 2 >= self.cart.min_leaf
    }
}

impl<O: Observation> Rows<'_, O> {
    /// The two children. Leaves have no use for lists, which saves the last level most of its work.
    fn split(mut self, sides: &Sides, needs_lists: bool) -> [Self; 2] {
        if !needs_lists {
            self.lists.clear();
        }
        let mut split_rows = || {
            sides.split(self.observations);
            sides.split(self.origins);
        };
        if sides.rows() < MANY_ROWS {
            split_rows();
            self.lists.iter_mut().for_each(|list| sides.split_list(list));
        } else {
            rayon::join(split_rows, || self.lists.par_iter_mut().for_each(|list| sides.split_list(list)));
        }
        let (middle, depth) = (sides.rows() - sides.right_rows(), self.depth + 1);
        let (observations, origins) =
            (self.observations.split_at_mut(middle), self.origins.split_at_mut(middle));
        let lists: (Vec<_>, Vec<_>) = self.lists.into_iter().map(|list| list.split_at_mut(middle)).unzip();
        [
            Self {
                start: self.start,
                depth,
                observations: observations.0,
                origins: origins.0,
                lists: lists.0,
            },
            Self {
                start: self.start + middle,
                depth,
                observations: observations.1,
                origins: origins.1,
                lists: lists.1,
            },
        ]
    }
}

/// Tells each inner node of a tree in preorder where its right child is.
pub(crate) fn link_children(nodes: &mut [Grown]) {
    let mut without_right = Vec::new();
    for position in 0..nodes.len() {
        if nodes[position].choice.is_some() {
            without_right.push(position);
        } else if let Some(parent) = without_right.pop() {
            nodes[parent].right = position + 1;
        }
    }
}
