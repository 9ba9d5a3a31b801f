//! The linear system (I − AB)·V = Aω on one grid.
//!
//! Its rows nearly sum to 0 wherever ruin is far away, and what they lack, the leak, decides the answer. So the leak is
//! found apart, without cancellation, and the unknowns are V at the end and the differences from that.

use ndarray::{Array1, Array2, ArrayRef1, ArrayRef2};
use qmc_core::linalg::{self, ComplexLu, Lu};
use rayon::prelude::*;

use super::domain::Closure;
use super::grid::{Discounts, Grid, Node};
use crate::Error;

/// A discount factor below exp(−this) is 0.
const FORGOTTEN: f64 = 42.0;

/// The complex discounts that share one pass over the quadrature.
pub(super) const BATCH: usize = 8;

/// A complex number as its real and imaginary parts.
pub(super) type Complex = [f64; 2];

/// V on a grid.
#[derive(Clone)]
pub(super) struct Solution<'a> {
    pub(super) grid: Grid<'a>,
    pub(super) values: Vec<f64>,
    /// At each node, the error that a finer mesh would not lessen.
    pub(super) floor: Vec<f64>,
    /// For each panel, how badly polynomials fit V and U.
    pub(super) misfits: Vec<[f64; 2]>,
}

impl Solution<'_> {
    pub(super) fn at(&self, surplus: f64) -> f64 {
        self.grid.interpolate(&self.values, surplus)
    }
}

/// The part of the system that no discount changes.
pub(super) struct System<'g> {
    grid: &'g Grid<'g>,
    nodes: Vec<Node>,
    /// B.
    claims: Array2<f64>,
    /// 1 less each row sum of B.
    ruin: Array1<f64>,
    /// ω.
    penalties: Array1<f64>,
    /// The error of ω, as a share of the penalty's size.
    pub(super) accuracy: f64,
}

impl<'g> System<'g> {
    pub(super) fn new(grid: &'g Grid<'g>) -> Result<Self, Error> {
        let (model, nodes, before) = (grid.model, grid.nodes(&grid.after), grid.nodes(&grid.before));
        let (top, mut entries) = (before.len() - 1, vec![0.0; before.len() * nodes.len()]);
        entries.par_chunks_mut(nodes.len()).zip(&before).for_each(|(row, node)| grid.claim_row(*node, row));
        let found = model.penalty.at_nodes(model, &before)?;
        let mut penalties: Array1<f64> = found.iter().map(|found| found.value).collect();
        let mut ruin: Array1<f64> = before.iter().map(|node| node.ruin_probability(&model.claims)).collect();
        ruin[top] = grid.close(ruin[top], &mut entries[top * nodes.len()..], &mut penalties[top])?;
        // Where ruin is out of reach, a poor ω does no harm, unless ruin comes from there all the same.
        let is_certain = model.is_timeless() && grid.end.closure == Closure::Barrier;
        let weight = |ruin: f64| if is_certain { 1.0 } else { ruin.powf(0.25) };
        let accuracy = found.iter().zip(&ruin).map(|(found, &ruin)| found.accuracy * weight(ruin));
        let accuracy = accuracy.fold(0.0, f64::max);
        let claims = Array2::from_shape_fn((top + 1, nodes.len()), |(i, j)| entries[i * nodes.len() + j]);
        Ok(Self { grid, nodes, claims, ruin, penalties, accuracy })
    }

    /// V for the problem's own discount, with a bound on its rounding at each node.
    pub(super) fn solve(&self) -> Result<(Vec<f64>, Vec<f64>), Error> {
        let (model, top) = (self.grid.model, self.nodes.len() - 1);
        let rate = model.problem.discount;
        let factors = |time: f64| [if rate == 0.0 { 1.0 } else { (-rate * time).exp() }];
        let discounts = Discounts { factors, step: 6.0 / rate.abs(), cutoff: FORGOTTEN / rate.abs() };
        let waits = self.lane(&self.waits(&discounts), 0);
        let (mut matrix, right) = self.reduce(&waits, self.lost([rate, 0.0])[0])?;

        // Under a barrier the differences fall like exp(−Rx), and the least of them fix the level of all.
        let is_level = model.is_timeless() && self.grid.end.closure == Closure::Barrier;
        let decay = model.adjustment_coefficient.filter(|_| is_level).unwrap_or(0.0);
        let mut units: Array1<f64> =
            self.nodes.iter().map(|node| (-decay * node.place).max(-300.0).exp()).collect();
        units[top] = 1.0;
        matrix *= &units;
        let factored = Lu::new(&matrix)?;
        let unknowns = factored.solve(&right)?;

        let noise = |(row, right): (ndarray::ArrayView1<f64>, &f64)| {
            row.iter().zip(&unknowns).map(|(entry, unknown)| (entry * unknown).abs()).sum::<f64>()
                + right.abs()
        };
        let noise: Array1<f64> = matrix.rows().into_iter().zip(&right).map(noise).collect();
        let differences = &unknowns * &units;
        let mut own = differences.mapv(f64::abs);
        own[top] = 0.0;
        let moved = factored.solve(&((noise + own) * (2.0 * f64::EPSILON)))? * &units;
        let cancelled = 8.0 * f64::EPSILON * unknowns[top].abs();
        let rounding = restore(&moved).into_iter().map(|moved| moved.abs() + cancelled).collect();
        Ok((restore(&differences), rounding))
    }

    /// V for each of the discounts `first` + i·k·`spacing`, k < [`BATCH`].
    pub(super) fn solve_batch(&self, first: Complex, spacing: f64) -> Result<Vec<[Vec<f64>; 2]>, Error> {
        let factors = |time: f64| {
            let (size, (sin, cos)) = ((-first[0] * time).exp(), (-first[1] * time).sin_cos());
            let (mut factor, turn) = ([size * cos, size * sin], (-spacing * time).sin_cos());
            let mut lanes = [0.0; 2 * BATCH];
            for pair in lanes.as_chunks_mut::<2>().0 {
                *pair = factor;
                factor = [factor[0] * turn.1 - factor[1] * turn.0, factor[0] * turn.0 + factor[1] * turn.1];
            }
            lanes
        };
        let step = 6.0 / first[0].hypot(first[1] + BATCH as f64 * spacing);
        let waits = self.waits(&Discounts { factors, step, cutoff: FORGOTTEN / first[0] });
        let solve = |k: usize| {
            let lost = self.lost([first[0], first[1] + k as f64 * spacing]);
            let real = self.reduce(&self.lane(&waits, 2 * k), lost[0])?;
            let imaginary = self.reduce(&self.lane(&waits, 2 * k + 1), lost[1])?;
            let unknowns = ComplexLu::new([&real.0, &imaginary.0])?.solve([&real.1, &imaginary.1])?;
            Ok(unknowns.map(|part| restore(&part)))
        };
        (0..BATCH).into_par_iter().map(solve).collect::<Vec<_>>().into_iter().collect()
    }

    /// The top coefficients of V and of U = BV + `share`·ω on each panel.
    pub(super) fn misfits(&self, values: &[f64], share: f64) -> Result<Vec<[f64; 2]>, Error> {
        let before = (self.claims.dot(&ndarray::aview1(values)) + &self.penalties * share).to_vec();
        let of_after = self.grid.after.top_coefficients(&values[..values.len() - 1])?;
        let of_before = self.grid.before.top_coefficients(&before[..before.len() - 1])?;
        Ok(of_after.into_iter().zip(of_before).map(<[f64; 2]>::from).collect())
    }

    /// A, row by row.
    fn waits<const LANES: usize>(
        &self,
        discounts: &Discounts<impl Fn(f64) -> [f64; LANES] + Sync>,
    ) -> Vec<[f64; LANES]> {
        let mut entries = vec![[0.0; LANES]; self.nodes.len() * self.ruin.len()];
        let rows = entries.par_chunks_mut(self.ruin.len()).zip(&self.nodes);
        rows.for_each(|(row, node)| self.grid.wait_row(*node, discounts, row));
        entries
    }

    fn lane<const LANES: usize>(&self, entries: &[[f64; LANES]], lane: usize) -> Array2<f64> {
        let columns = self.ruin.len();
        Array2::from_shape_fn((self.nodes.len(), columns), |(i, j)| entries[i * columns + j][lane])
    }

    /// 1 − E exp(−sW).
    fn lost(&self, [rate, frequency]: Complex) -> Complex {
        if rate == 0.0 {
            return [0.0; 2];
        }
        let (waits, cutoff) = (&self.grid.model.waits, FORGOTTEN / rate);
        let mut sum = [waits.mass(cutoff, f64::INFINITY), 0.0];
        let mut add = |time: f64, weight: f64| {
            let (lost, (sin, cos)) = (-(-rate * time).exp_m1(), (0.5 * frequency * time).sin_cos());
            sum[0] += weight * (lost + 2.0 * (1.0 - lost) * sin * sin);
            sum[1] += weight * 2.0 * (1.0 - lost) * sin * cos;
        };
        waits.law.atoms().iter().for_each(|atom| add(atom.value, atom.probability));
        waits.integrate((0.0, cutoff), 4.0 / rate.hypot(frequency), &self.grid.rule, add);
        sum
    }

    /// The real or the imaginary part of the matrix and of the right side, from those of A and of 1 − E exp(−sW).
    fn reduce(&self, waits: &ArrayRef2<f64>, lost: f64) -> Result<(Array2<f64>, Array1<f64>), Error> {
        let (mut matrix, leaks) = (-linalg::product(waits, &self.claims)?, waits.dot(&self.ruin) + lost);
        for (index, (mut row, &leak)) in matrix.rows_mut().into_iter().zip(&leaks).enumerate() {
            row[index] = 0.0;
            row[index] = leak - row.sum();
            row[self.nodes.len() - 1] = leak;
        }
        Ok((matrix, waits.dot(&self.penalties)))
    }
}

/// V, from its last value and the differences from that.
fn restore(unknowns: &ArrayRef1<f64>) -> Vec<f64> {
    let (top, level) = (unknowns.len() - 1, unknowns[unknowns.len() - 1]);
    unknowns.iter().take(top).map(|difference| level + difference).chain([level]).collect()
}
