//! The revised simplex method's basis, with a dense inverse.

use qmc_core::{random::Stream, simd};

use crate::Error;

/// A smaller entry is no pivot.
const LEAST_PIVOT: f64 = 1e-7;
/// Ratios this close are tied.
const TIE: f64 = 1e-13;
/// A smaller entry of the inverse is a zero that rounding has left.
const DUST: f64 = 1e-13;

/// What a variable stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Variable {
    Cell(usize),
    /// The room under the inequality in this row.
    Slack(usize),
    /// What a row is missed by. It must come to 0.
    Artificial,
}

#[derive(Debug, Clone)]
pub(super) struct Column {
    pub(super) variable: Variable,
    pub(super) cost: f64,
    /// Rows with their coefficients.
    pub(super) entries: Vec<(usize, f64)>,
}

impl Column {
    #[inline]
    pub(super) fn reduced_cost(&self, prices: &[f64]) -> f64 {
        self.entries.iter().fold(self.cost, |rest, &(row, entry)| rest - entry * prices[row])
    }
}

pub(super) struct Basis {
    pub(super) columns: Vec<Column>,
    /// The value of each column's variable.
    pub(super) values: Vec<f64>,
    /// The dual solution: a price for each row.
    pub(super) prices: Vec<f64>,
    /// The right-hand side.
    pub(super) right: Vec<f64>,
    /// The columns of the inverse, one after the other.
    inverse: Vec<f64>,
    /// The inverse times the entering column.
    direction: Vec<f64>,
}

impl Basis {
    pub(super) fn new(columns: Vec<Column>, right: Vec<f64>) -> Result<Self, Error> {
        let zeros = vec![0.0; right.len()];
        let inverse = vec![0.0; right.len() * right.len()];
        let mut basis =
            Self { columns, values: zeros.clone(), prices: zeros.clone(), right, inverse, direction: zeros };
        basis.invert()?;
        Ok(basis)
    }

    /// Finds the inverse, the values and the prices afresh, by Gauss-Jordan elimination. It reorders the columns.
    pub(super) fn invert(&mut self) -> Result<(), Error> {
        let size = self.right.len();
        self.inverse.fill(0.0);
        self.inverse.iter_mut().step_by(size + 1).for_each(|entry| *entry = 1.0);
        let mut placed = vec![None; size];
        for column in std::mem::take(&mut self.columns) {
            self.aim(&column);
            let free = (0..size).filter(|&place| placed[place].is_none());
            let place = free.max_by(|&a, &b| self.direction[a].abs().total_cmp(&self.direction[b].abs()));
            let place = place.filter(|&place| self.direction[place].abs() > 1e-11);
            let place = place.ok_or(Error::NotSolved { reason: "its basis became singular" })?;
            self.eliminate(place, 0.0);
            placed[place] = Some(column);
        }
        self.columns = placed.into_iter().flatten().collect();
        self.values.fill(0.0);
        for ((inverse, right), price) in
            self.inverse.chunks_exact(size).zip(&self.right).zip(&mut self.prices)
        {
            add_multiple(&mut self.values, *right, inverse);
            *price = inverse.iter().zip(&self.columns).map(|(entry, column)| entry * column.cost).sum();
        }
        Ok(())
    }

    /// Brings `column` into the basis, and returns the one that leaves. If `is_feasible`, artificial variables stay at 0.
    pub(super) fn pivot(&mut self, column: Column, is_feasible: bool) -> Result<Column, Error> {
        self.aim(&column);
        let (mut leaving, mut step, mut largest) = (None, f64::INFINITY, 0.0);
        for (place, &entry) in self.direction.iter().enumerate() {
            let is_pinned = is_feasible && self.columns[place].variable == Variable::Artificial;
            let (room, rate) =
                if is_pinned { (0.0, entry.abs()) } else { (self.values[place].max(0.0), entry) };
            // Most vertices have many zeros, and among tied ratios the largest pivot is the most stable.
            if rate > LEAST_PIVOT
                && room <= (step + TIE) * rate
                && (rate > largest || room < (step - TIE) * rate)
            {
                (leaving, step, largest) = (Some(place), room / rate, rate);
            }
        }
        let place = leaving.ok_or(Error::NotSolved { reason: "no pivot was large enough" })?;
        add_multiple(&mut self.values, -step, &self.direction);
        self.values[place] = step;
        self.eliminate(place, column.reduced_cost(&self.prices));
        Ok(std::mem::replace(&mut self.columns[place], column))
    }

    /// Raises each value a little at random, and the right-hand side to match, so that no ratios are tied.
    pub(super) fn perturb(&mut self, stream: &mut Stream) {
        for (column, value) in self.columns.iter().zip(&mut self.values) {
            if column.variable != Variable::Artificial {
                let shift = 1e-7 * (1.0 + stream.uniform());
                *value += shift;
                column.entries.iter().for_each(|&(row, entry)| self.right[row] += shift * entry);
            }
        }
    }

    fn aim(&mut self, column: &Column) {
        let size = self.right.len();
        self.direction.fill(0.0);
        for &(row, entry) in &column.entries {
            add_multiple(&mut self.direction, entry, &self.inverse[row * size..][..size]);
        }
    }

    /// Updates the inverse and the prices for the column that was last aimed, which takes this place.
    fn eliminate(&mut self, place: usize, reduced_cost: f64) {
        let Self { inverse, direction, prices, .. } = self;
        let scale = 1.0 / direction[place];
        simd::dispatch(
            #[inline(always)]
            || {
                for (column, price) in inverse.chunks_exact_mut(direction.len()).zip(prices) {
                    if column[place].abs() > DUST {
                        let factor = column[place] * scale;
                        add_multiple(column, -factor, direction);
                        column[place] = factor;
                        *price += reduced_cost * factor;
                    } else {
                        column[place] = 0.0;
                    }
                }
            },
        );
    }
}

#[inline(always)]
fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}
