//! The operations of a formula, and what they do to numbers.

/// What a formula can be evaluated on.
pub(crate) trait Arithmetic: Copy {
    /// A number that is written in the formula.
    fn number(value: f64) -> Self;
    fn unary(self, operation: Unary) -> Self;
    fn binary(self, operation: Binary, right: Self) -> Self;
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Unary {
    Negate,
    Exp,
    Ln,
    Sqrt,
    Abs,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
}

/// An undefined value is NaN and stays so, even where the functions of `f64` would hide it.
impl Arithmetic for f64 {
    #[inline]
    fn number(value: f64) -> Self {
        value
    }

    #[inline]
    fn unary(self, operation: Unary) -> Self {
        match operation {
            Unary::Negate => -self,
            Unary::Exp => self.exp(),
            Unary::Ln => self.ln(),
            Unary::Sqrt => self.sqrt(),
            Unary::Abs => self.abs(),
        }
    }

    #[inline]
    fn binary(self, operation: Binary, right: Self) -> Self {
        match operation {
            Binary::Add => self + right,
            Binary::Subtract => self - right,
            Binary::Multiply => self * right,
            Binary::Divide => self / right,
            _ if self.is_nan() || right.is_nan() => f64::NAN,
            Binary::Power if right == 2.0 => self * self,
            Binary::Power => self.powf(right),
            Binary::Min => self.min(right),
            Binary::Max => self.max(right),
        }
    }
}
