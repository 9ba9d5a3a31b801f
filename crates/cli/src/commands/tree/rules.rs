//! A fitted tree in words.

use trees::{Rule, Side, Split, Tree};

use crate::names::shortened;

/// The most levels that a condition names.
const NAMED_LEVELS: usize = 8;
/// Deeper nodes are indented no further, so that the output stays in proportion to the tree.
const MOST_INDENTED: usize = 40;

/// How each node of a tree in preorder is reached.
pub(super) struct Rules<'a> {
    tree: &'a Tree,
    /// For each feature, whether the data lacked a value of it. If not, no condition speaks of missing values.
    has_missing: &'a [bool],
    places: Vec<Place<'a>>,
}

#[derive(Clone, Copy, Default)]
struct Place<'a> {
    depth: usize,
    /// The parent's position, its split, and this node's side of it.
    parent: Option<(usize, &'a Split, Side)>,
    /// A bit for each depth at which the way here went left, so that a line passes on to a right child.
    lefts: u64,
}

impl<'a> Rules<'a> {
    pub(super) fn new(tree: &'a Tree, has_missing: &'a [bool]) -> Self {
        let mut places = vec![Place::default(); tree.nodes().len()];
        for (position, split) in
            tree.nodes().iter().enumerate().filter_map(|(at, node)| Some((at, node.split()?)))
        {
            let Place { depth, lefts, .. } = places[position];
            for side in [Side::Left, Side::Right] {
                let lefts = lefts | u64::from(side == Side::Left) << depth.min(MOST_INDENTED);
                places[split.child(side)] =
                    Place { depth: depth + 1, parent: Some((position, split, side)), lefts };
            }
        }
        Self { tree, has_missing, places }
    }

    pub(super) fn depth(&self, node: usize) -> usize {
        self.places[node].depth
    }

    pub(super) fn parent(&self, node: usize) -> Option<usize> {
        self.places[node].parent.map(|(parent, ..)| parent)
    }

    /// The node's condition, after the lines that join it to its parent. `space` fills the gaps between them.
    pub(super) fn indented(&self, node: usize, space: &str) -> String {
        let Place { depth, parent, lefts } = self.places[node];
        let Some((.., side)) = parent else { return self.condition(node) };
        let passing = |depth| if lefts >> depth & 1 == 1 { ["│", space, space] } else { [space; 3] };
        let lines: String = (0..(depth - 1).min(MOST_INDENTED)).flat_map(passing).collect();
        format!("{lines}{} {}", if side == Side::Left { "├─" } else { "└─" }, self.condition(node))
    }

    /// What sends a row from the node's parent to the node.
    pub(super) fn condition(&self, node: usize) -> String {
        let Some((_, split, side)) = self.places[node].parent else { return "all rows".into() };
        let name = shortened(self.tree.features()[split.feature()].name(), 40);
        let is_left = side == Side::Left;
        let test = match split.rule() {
            Rule::AtMost(threshold) => format!("{} {}", if is_left { '≤' } else { '>' }, tidy(*threshold)),
            Rule::Levels { left, right, .. } => match if is_left { left } else { right }.as_slice() {
                [] => return format!("{name} is missing"),
                [level] => format!("= {}", shortened(level, 24)),
                levels => format!("in {{{}}}", named(levels)),
            },
            _ => return format!("{name} is {}", if is_left { "known" } else { "missing" }),
        };
        format!("{name} {test}{}", if self.may_lack(node, split.feature()) { " or missing" } else { "" })
    }

    /// Whether a row without a value of this feature can reach the node.
    fn may_lack(&self, node: usize, feature: usize) -> bool {
        let mut way =
            std::iter::successors(self.places[node].parent, |&(parent, ..)| self.places[parent].parent);
        self.has_missing[feature]
            && way.all(|(_, split, side)| split.feature() != feature || split.missing() == side)
    }
}

fn named(levels: &[String]) -> String {
    let shown: Vec<_> = levels.iter().take(NAMED_LEVELS).map(|level| shortened(level, 24)).collect();
    match levels.len() - shown.len() {
        0 => shown.join(", "),
        others => format!("{} and {others} more", shown.join(", ")),
    }
}

/// A threshold to 15 figures, which leaves out only the rounding error of taking a midpoint.
fn tidy(threshold: f64) -> String {
    let rounded: f64 = format!("{threshold:.14e}").parse().unwrap_or(threshold);
    if rounded == 0.0 || (1e-5..1e15).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}
