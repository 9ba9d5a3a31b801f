//! Boxes that branch from one root.

use super::Value;

/// A tree of boxes, each before its children and their descendants.
#[derive(Debug, Clone)]
pub(crate) struct Diagram(pub(crate) Vec<Item>);

/// One box.
#[derive(Debug, Clone)]
pub(crate) struct Item {
    /// The root's is 0, and a child's is one more than its parent's.
    pub(crate) depth: usize,
    pub(crate) title: String,
    /// The number that matters, set prominently.
    pub(crate) figure: String,
    pub(crate) note: String,
    /// From clear at 0 to the full colour at 1.
    pub(crate) shade: f64,
}

impl From<Diagram> for Value<'_> {
    fn from(diagram: Diagram) -> Self {
        Self::Diagram(diagram)
    }
}
