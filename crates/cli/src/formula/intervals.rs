//! What the operations of a formula do to intervals.

use copulas::Interval;

use super::{Arithmetic, Binary, Unary};

impl Arithmetic for Interval {
    #[inline]
    fn number(value: f64) -> Self {
        value.into()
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
            Binary::Power => self.pow(right),
            Binary::Min => self.min(right),
            Binary::Max => self.max(right),
        }
    }
}
