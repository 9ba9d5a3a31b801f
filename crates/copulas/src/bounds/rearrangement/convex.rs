//! The least and greatest expectation of a convex function of a sum or a product, on one grid.

use std::sync::Arc;

use claims::Distribution;

use super::risk::representable;
use super::{Arrangement, Column, Rearrangement, unseen};
use crate::bounds::cells::{self, Cells};
use crate::bounds::{Bound, Interval, Objective, Side};
use crate::{Error, marginals};

/// The number of steps between the points at which the shape is tested.
const STEPS: usize = 1000;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Operation {
    Sum,
    Product,
}

/// The cells of a marginal. Their means keep all of a heavy tail, which their centres would not.
pub(super) struct Means {
    pub(super) means: Vec<f64>,
    pub(super) ranges: Vec<Interval>,
}

impl Means {
    pub(super) fn of_each(marginals: &[Distribution], grid: usize) -> Result<Vec<Arc<Self>>, Error> {
        let all = cells::of_each(marginals, |law| {
            let cells = Cells::whole(law, grid);
            let ranges = cells.ranges();
            Self { means: cells.means(&ranges), ranges }
        });
        all.iter().try_for_each(|cells| representable(cells.means[grid - 1]).map(drop))?;
        Ok(all)
    }

    pub(super) fn columns<T>(all: &[Arc<Self>], part: fn(&Self) -> &Vec<T>) -> Vec<&[T]> {
        all.iter().map(|cells| &part(cells)[..]).collect()
    }
}

impl Operation {
    pub(super) fn rows(self, arrangement: &Arrangement, columns: &[Column<'_>]) -> Vec<f64> {
        match self {
            Self::Sum => arrangement.sums(columns),
            Self::Product => arrangement.fold(columns, 1.0, |product, entry| product * entry),
        }
    }

    fn ranges(self, arrangement: &Arrangement, columns: &[&[Interval]]) -> Vec<Interval> {
        match self {
            Self::Sum => arrangement.fold(columns, Interval::from(0.0), |sum, &cell| sum + cell),
            Self::Product => arrangement.fold(columns, Interval::from(1.0), |product, &cell| product * cell),
        }
    }

    /// Evens out the rows until the target of their sums or products settles.
    ///
    /// Products are in the order of the sums of the logarithms. That of 0 is a number too low for the other factors to
    /// make up for, which unlike −∞ can be taken out of a sum again.
    pub(super) fn even_out(
        self,
        method: &Rearrangement,
        arrangement: &mut Arrangement,
        columns: &[Column<'_>],
        target: impl Fn(&[f64]) -> f64,
    ) {
        if self == Self::Sum {
            method.even_out(arrangement, columns, |sums| target(sums));
            return;
        }
        let ln_zero = -1500.0 * columns.len() as f64;
        let ln = |column: &Column<'_>| column.iter().map(|entry| entry.ln().max(ln_zero)).collect();
        let logarithms: Vec<Vec<f64>> = columns.iter().map(ln).collect();
        method.even_out(arrangement, &logarithms.iter().map(Vec::as_slice).collect::<Vec<_>>(), |sums| {
            sums.iter_mut().for_each(|sum| *sum = sum.exp());
            target(sums)
        });
    }
}

pub(super) struct Convex<'a> {
    pub(super) marginals: &'a [Distribution],
    function: &'a Objective<'a>,
    pub(super) operation: Operation,
}

impl<'a> Convex<'a> {
    pub(super) fn new(
        marginals: &'a [Distribution],
        function: &'a Objective<'a>,
        operation: Operation,
    ) -> Result<Self, Error> {
        function.check(1, marginals)?;
        let requirement = "of finite mean, to rearrange an objective";
        marginals::require(marginals, |law| law.mean().is_finite(), requirement, "has an infinite one")?;
        if operation == Operation::Product {
            let requirement =
                "at least 0, to rearrange a convex function of their product (the method `lp` takes any)";
            marginals::require(marginals, |law| law.support().0 >= 0.0, requirement, "can be negative")?;
        }
        Ok(Self { marginals, function, operation })
    }

    pub(super) fn bound(&self, method: &Rearrangement, side: Side, grid: usize) -> Result<Bound, Error> {
        let cells = Means::of_each(self.marginals, grid)?;
        let means = Means::columns(&cells, |cells| &cells.means);
        let mut arrangement = Arrangement::rising(grid, means.len());
        self.check_shape(&self.operation.rows(&arrangement, &means))?;

        let expectation = |rows: &[f64]| rows.iter().map(|&row| self.at(row) / grid as f64).sum::<f64>();
        if side == Side::Min {
            arrangement = method.shuffled(grid, means.len());
            self.operation.even_out(method, &mut arrangement, &means, expectation);
        }
        let rows = self.operation.rows(&arrangement, &means);
        let estimate = expectation(&rows);
        if !estimate.is_finite() {
            return Err(Error::invalid(
                "objective",
                "finite on every row",
                format_args!("{estimate} on one"),
            ));
        }
        let ranges = self.operation.ranges(&arrangement, &Means::columns(&cells, |cells| &cells.ranges));
        let range: Option<Interval> = self
            .function
            .range
            .as_ref()
            .map(|range| ranges.iter().map(|&row| range(&[row]) / grid as f64).sum());
        let unseen = match range {
            Some(range) if range.low().is_finite() && range.high().is_finite() => 0.0,
            _ => {
                unseen::in_bounded_rows(self, &rows, &ranges)
                    + unseen::in_tails(self, &cells, &arrangement, &rows)
            }
        };
        let mut bound = Bound { unseen, ..Bound::within(estimate, range, arrangement.into_checkerboard()) };
        bound.lower.is_proven &= side == Side::Max;
        Ok(bound)
    }

    pub(super) fn at(&self, row: f64) -> f64 {
        (self.function.value)(&[row])
    }

    /// Tests the function across the `rising` rows. Under a heavy tail even steps pass over most of them, so it is tested
    /// at their quantiles too.
    fn check_shape(&self, rising: &[f64]) -> Result<(), Error> {
        let (least, greatest) = (rising[0], rising[rising.len() - 1]);
        if !greatest.is_finite() {
            return Err(Error::NotFinite { what: "the greatest product of the marginals".into() });
        }
        self.check_at((0..=STEPS).map(|step| least + (greatest - least) * (step as f64 / STEPS as f64)))?;
        self.check_at((0..=STEPS).map(|step| rising[step * (rising.len() - 1) / STEPS]))
    }

    fn check_at(&self, places: impl Iterator<Item = f64>) -> Result<(), Error> {
        let refuse = |fault: &str, place: f64| {
            let requirement = match self.operation {
                Operation::Sum => "a convex function of the sum",
                Operation::Product => "an increasing convex function of the product",
            };
            Err(Error::invalid(
                "objective",
                requirement,
                format_args!("{fault} near {:?}; use the method `lp`", place as f32),
            ))
        };
        let mut points: Vec<(f64, f64)> = places.map(|x| (x, self.at(x))).collect();
        points.dedup_by(|later, earlier| later.0 <= earlier.0);
        if let Some(&(x, _)) = points.iter().find(|point| !point.1.is_finite()) {
            return refuse("not finite", x);
        }
        let floor = 1e-13 * points.iter().map(|point| point.1.abs()).fold(0.0, f64::max);
        // A function may round its own value, and its argument before that.
        let rounding = |(x0, y0): (f64, f64), (x1, y1): (f64, f64)| {
            let moved = 16.0 * f64::EPSILON * (x0.abs() + x1.abs()) / (x1 - x0) * (y1 - y0).abs();
            floor + 1e-11 * (y0.abs() + y1.abs()) + moved
        };
        for &[left, (x, y), right] in points.array_windows() {
            if y > left.1 + (right.1 - left.1) * ((x - left.0) / (right.0 - left.0)) + rounding(left, right) {
                return refuse("not convex", x);
            }
        }
        let falls = |&&[left, right]: &&[(f64, f64); 2]| right.1 < left.1 - rounding(left, right);
        match points.array_windows().find(falls) {
            Some([left, _]) if self.operation == Operation::Product => refuse("falling", left.0),
            _ => Ok(()),
        }
    }
}
