//! Formulas such as `max(deficit - 2, 0)^2`, parsed once and evaluated many times on any thread.
//!
//! A formula is a tree that is evaluated on any [`Arithmetic`]. Operations on constants are done while parsing.

mod arithmetic;
mod intervals;
mod parser;
#[cfg(test)]
mod tests;
mod token;

use std::ops::Range;

pub(crate) use arithmetic::{Arithmetic, Binary, Unary};

/// The most characters in a formula.
const LONGEST: usize = 4096;
/// The most parentheses, calls and towers of powers inside each other.
const DEEPEST: usize = 64;

/// A parsed formula.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Formula(Node);

/// Why a text is not a formula.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{problem}")]
pub(crate) struct Error {
    /// The bytes at fault.
    pub(crate) span: Range<usize>,
    problem: String,
}

impl Formula {
    /// Parses a formula over these variables, which it may write in any letter case.
    pub(crate) fn parse(text: &str, variables: &[impl AsRef<str>]) -> Result<Self, Error> {
        if let Some((start, _)) = text.char_indices().nth(LONGEST) {
            return Err(Error::new(start..text.len(), "it is longer than the limit of 4,096 characters"));
        }
        let variables: Vec<&str> = variables.iter().map(AsRef::as_ref).collect();
        parser::parse(text, &variables).map(Self)
    }

    /// The value, given one for each variable in the order in which they were named.
    #[inline]
    pub(crate) fn evaluate<T: Arithmetic>(&self, variables: &[T]) -> T {
        self.0.value(variables)
    }

    /// Whether it names a variable whose place is among these.
    pub(crate) fn uses(&self, places: Range<usize>) -> bool {
        self.0.uses(&places)
    }

    /// The value, if the formula names no variable.
    pub(crate) fn constant(&self) -> Option<f64> {
        if let Node::Number(value) = self.0 { Some(value) } else { None }
    }
}

impl Error {
    fn new(span: Range<usize>, problem: impl Into<String>) -> Self {
        Self { span, problem: problem.into() }
    }
}

#[derive(Debug, Clone, PartialEq)]
enum Node {
    Number(f64),
    Variable(usize),
    Unary(Unary, Box<Node>),
    /// A first value and what is done to it in turn, so that a long sum is a loop and not a deep tree.
    Chain(Box<Node>, Vec<(Binary, Node)>),
}

impl Node {
    fn unary(self, operation: Unary) -> Self {
        match self {
            Self::Number(value) => Self::Number(value.unary(operation)),
            operand => Self::Unary(operation, Box::new(operand)),
        }
    }

    fn binary(self, operation: Binary, right: Self) -> Self {
        match (self, right) {
            (Self::Number(left), Self::Number(right)) => Self::Number(left.binary(operation, right)),
            (Self::Chain(first, mut steps), right) => {
                steps.push((operation, right));
                Self::Chain(first, steps)
            }
            (left, right) => Self::Chain(Box::new(left), vec![(operation, right)]),
        }
    }

    fn uses(&self, places: &Range<usize>) -> bool {
        match self {
            Self::Number(_) => false,
            Self::Variable(place) => places.contains(place),
            Self::Unary(_, operand) => operand.uses(places),
            Self::Chain(first, steps) => first.uses(places) || steps.iter().any(|step| step.1.uses(places)),
        }
    }

    /// Leaves are read in place, without a call.
    #[inline(always)]
    fn value<T: Arithmetic>(&self, variables: &[T]) -> T {
        match self {
            Self::Number(value) => T::number(*value),
            Self::Variable(index) => variables[*index],
            Self::Unary(operation, operand) => operand.value_after(*operation, variables),
            Self::Chain(first, steps) => first.value_after_steps(steps, variables),
        }
    }

    #[inline(never)]
    fn value_after<T: Arithmetic>(&self, operation: Unary, variables: &[T]) -> T {
        self.value(variables).unary(operation)
    }

    #[inline(never)]
    fn value_after_steps<T: Arithmetic>(&self, steps: &[(Binary, Self)], variables: &[T]) -> T {
        let step =
            |left: T, (operation, right): &(Binary, Self)| left.binary(*operation, right.value(variables));
        steps.iter().fold(self.value(variables), step)
    }
}
