use std::iter::{Product, Sum};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A range of numbers, with arithmetic whose result holds every value that the operands can give.
///
/// A formula in which each variable occurs once gives its exact range. Any other gives a wider one. Ends may be infinite,
/// and 0·∞ is 0. A function leaves out the part of an interval that is beyond its domain. Ends are rounded to the nearest
/// number, not outwards.
///
/// ```
/// use copulas::Interval;
///
/// let x = Interval::new(-1.0, 2.0);
/// assert_eq!(x.pow(2.0) + 1.0, Interval::new(1.0, 5.0));
/// assert_eq!(x * x + 1.0, Interval::new(-1.0, 5.0));
/// assert_eq!(1.0 - 2.0 * x, Interval::new(-3.0, 3.0));
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Interval {
    low: f64,
    high: f64,
}

impl Interval {
    const EVERYTHING: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    /// The numbers between these two, in either order. If one is NaN nothing is known, and it is all numbers.
    #[inline]
    pub fn new(a: f64, b: f64) -> Self {
        if a <= b {
            Self { low: a, high: b }
        } else if b < a {
            Self { low: b, high: a }
        } else {
            Self::EVERYTHING
        }
    }

    /// The lower end.
    #[inline]
    pub fn low(self) -> f64 {
        self.low
    }

    /// The upper end.
    #[inline]
    pub fn high(self) -> f64 {
        self.high
    }

    /// The range of the lesser of two numbers.
    #[must_use]
    pub fn min(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        Self { low: self.low.min(other.low), high: self.high.min(other.high) }
    }

    /// The range of the greater of two numbers.
    #[must_use]
    pub fn max(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        Self { low: self.low.max(other.low), high: self.high.max(other.high) }
    }

    /// The range of |x|.
    #[must_use]
    pub fn abs(self) -> Self {
        self.max(-self).max(0.0)
    }

    /// The range of eˣ.
    #[must_use]
    pub fn exp(self) -> Self {
        self.through(f64::exp)
    }

    /// The range of ln x.
    #[must_use]
    pub fn ln(self) -> Self {
        self.max(0.0).through(f64::ln)
    }

    /// The range of √x.
    #[must_use]
    pub fn sqrt(self) -> Self {
        self.max(0.0).through(f64::sqrt)
    }

    /// The range of xʸ. A negative x counts only where the exponent can be a whole number.
    #[must_use]
    pub fn pow(self, exponent: impl Into<Self>) -> Self {
        let Self { low, high } = exponent.into();
        // For x ≥ 0 the power is monotone in each argument, so its extremes are at corners.
        let of_positive = |base: Self| {
            let at = |y: f64| base.through(|x| x.abs().powf(y));
            if low == high { at(low) } else { at(low).hull(at(high)) }
        };
        if self.low >= 0.0 || low.ceil() > high {
            of_positive(self.max(0.0))
        } else if low != high {
            let size = of_positive(self.abs());
            size.hull(-size)
        } else if low % 2.0 == 0.0 {
            of_positive(self.abs())
        } else if low > 0.0 {
            self.through(|x| x.powf(low))
        } else {
            self.pow(-low).reciprocal()
        }
    }

    fn reciprocal(self) -> Self {
        match (self.low, self.high) {
            (low, high) if low > 0.0 || high < 0.0 => self.through(f64::recip),
            (0.0, high) if high > 0.0 => Self::new(high.recip(), f64::INFINITY),
            (low, 0.0) if low < 0.0 => Self::new(f64::NEG_INFINITY, low.recip()),
            _ => Self::EVERYTHING,
        }
    }

    /// The range of a monotone function.
    #[inline]
    fn through(self, function: impl Fn(f64) -> f64) -> Self {
        Self::new(function(self.low), function(self.high))
    }

    #[inline]
    fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }
}

impl From<f64> for Interval {
    #[inline]
    fn from(value: f64) -> Self {
        Self::new(value, value)
    }
}

impl Neg for Interval {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl<T: Into<Self>> Add<T> for Interval {
    type Output = Self;

    #[inline]
    fn add(self, other: T) -> Self {
        let other = other.into();
        Self::new(self.low + other.low, self.high + other.high)
    }
}

impl<T: Into<Self>> Sub<T> for Interval {
    type Output = Self;

    #[inline]
    fn sub(self, other: T) -> Self {
        self.add(-other.into())
    }
}

impl<T: Into<Self>> Mul<T> for Interval {
    type Output = Self;

    #[inline]
    fn mul(self, other: T) -> Self {
        let other = other.into();
        let times = |y: f64| self.through(|x| if x == 0.0 || y == 0.0 { 0.0 } else { x * y });
        times(other.low).hull(times(other.high))
    }
}

/// The quotient is unbounded on each side from which the divisor can come to 0.
impl<T: Into<Self>> Div<T> for Interval {
    type Output = Self;

    #[inline]
    fn div(self, other: T) -> Self {
        self.mul(other.into().reciprocal())
    }
}

/// Lets a number stand on the left of an operator too.
macro_rules! with_number_first {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator<Interval> for f64 {
            type Output = Interval;

            #[inline]
            fn $method(self, other: Interval) -> Interval {
                Interval::from(self).$method(other)
            }
        }
    )*};
}

with_number_first!(Add add, Sub sub, Mul mul, Div div);

impl Sum for Interval {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(0.0.into(), Add::add)
    }
}

impl Product for Interval {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.fold(1.0.into(), Mul::mul)
    }
}
