//! Values on the nᵈ cells of a grid, in one list in which the last axis runs fastest.

use rayon::prelude::*;

use crate::Error;

const MOST_CELLS: usize = 1 << 24;

#[derive(Debug, Clone, Copy)]
pub(super) struct Shape {
    pub(super) grid: usize,
    pub(super) dimensions: usize,
}

/// A cell, and its reduced cost.
#[derive(Debug, Clone, Copy)]
pub(super) struct Priced {
    pub(super) cell: usize,
    pub(super) reduced_cost: f64,
}

impl Priced {
    const NONE: Self = Self { cell: 0, reduced_cost: f64::INFINITY };

    #[inline(always)]
    fn keep_cheaper(&mut self, other: Self) {
        if other.reduced_cost < self.reduced_cost {
            *self = other;
        }
    }
}

impl Shape {
    /// This grid if it is within the limit, or the default one.
    pub(super) fn new(grid: Option<usize>, dimensions: usize) -> Result<Self, Error> {
        let fits =
            |grid: usize, cells| grid.checked_pow(dimensions as u32).is_some_and(|count| count <= cells);
        let finest = |most: usize, cells| (2..=most).take_while(|&grid| fits(grid, cells)).last();
        let grid = grid.unwrap_or_else(|| finest(200, 250_000).unwrap_or(2));
        if grid >= 2 && fits(grid, MOST_CELLS) {
            return Ok(Self { grid, dimensions });
        }
        let limit = "as a linear program has at most 2^24 cells";
        Err(match finest(4096, MOST_CELLS) {
            Some(most) => Error::invalid(
                "grid",
                format_args!("from 2 to {most} for {dimensions} marginals, {limit}"),
                grid,
            ),
            None => Error::invalid(
                "marginals",
                format_args!("at most 24 even on a `grid` of 2, {limit}"),
                dimensions,
            ),
        })
    }

    pub(super) fn cells(self) -> usize {
        self.grid.pow(self.dimensions as u32)
    }

    /// The distance in the list between neighbours on this axis.
    pub(super) fn stride(self, axis: usize) -> usize {
        self.grid.pow((self.dimensions - 1 - axis) as u32)
    }

    /// The slice that a cell lies in on each axis.
    pub(super) fn slices(self, cell: usize) -> impl Iterator<Item = usize> {
        (0..self.dimensions).map(move |axis| cell / self.stride(axis) % self.grid)
    }

    /// A function at every cell, given what each slice of each axis stands for.
    pub(super) fn tabulate<T: Copy + Send + Sync>(
        self,
        axes: &[Vec<T>],
        function: &(dyn Fn(&[T]) -> T + Sync),
    ) -> Vec<T> {
        const CHUNK: usize = 4096;
        let mut values = vec![axes[0][0]; self.cells()];
        values.par_chunks_mut(CHUNK).enumerate().for_each(|(chunk, values)| {
            let mut slices: Vec<usize> = self.slices(chunk * CHUNK).collect();
            let mut point: Vec<T> = slices.iter().zip(axes).map(|(&slice, axis)| axis[slice]).collect();
            for value in values {
                *value = function(&point);
                for ((slice, coordinate), axis) in slices.iter_mut().zip(&mut point).zip(axes).rev() {
                    *slice = if *slice + 1 == self.grid { 0 } else { *slice + 1 };
                    *coordinate = axis[*slice];
                    if *slice > 0 {
                        break;
                    }
                }
            }
        });
        values
    }

    /// For each slice of each axis in turn, its cell of least reduced cost: the cost less the prices of its slices.
    pub(super) fn cheapest(self, costs: &[f64], prices: &[f64]) -> Vec<Priced> {
        let mut cheapest = vec![Priced::NONE; self.dimensions * self.grid];
        self.scan(costs, 0, 0.0, prices, &mut cheapest);
        cheapest
    }

    /// Scans a block whose earlier axes are fixed and have cost `paid`, and returns its cheapest cell.
    fn scan(self, costs: &[f64], first: usize, paid: f64, prices: &[f64], cheapest: &mut [Priced]) -> Priced {
        let (own, later) = cheapest.split_at_mut(self.grid);
        let mut least = Priced::NONE;
        if later.is_empty() {
            for (((cost, price), own), cell) in costs.iter().zip(prices).zip(own).zip(first..) {
                let found = Priced { cell, reduced_cost: cost - price - paid };
                own.keep_cheaper(found);
                least.keep_cheaper(found);
            }
        } else {
            let size = costs.len() / self.grid;
            for (slice, (block, own)) in costs.chunks_exact(size).zip(own).enumerate() {
                let found =
                    self.scan(block, first + slice * size, paid + prices[slice], &prices[self.grid..], later);
                own.keep_cheaper(found);
                least.keep_cheaper(found);
            }
        }
        least
    }
}
