//! The linear system (I − A)·f = g to which every Fredholm method comes.

use ndarray::{Array1, Array2};
use rayon::prelude::*;

use super::{finite, largest};
use crate::Error;
use crate::linalg::{Lu, MAX_CONDITION};

/// The most unknowns. The matrix and its factors then take about 0.5 GiB.
pub(super) const MAX_UNKNOWNS: usize = 4096;

/// Writes row i of A over zeros, and returns gᵢ.
pub(super) type Row<'a> = dyn Fn(usize, &mut [f64]) -> Result<f64, Error> + Sync + 'a;

pub(super) struct Solved {
    pub(super) values: Vec<f64>,
    /// The largest absolute value.
    pub(super) size: f64,
    /// How far rounding may have moved a value.
    pub(super) rounding: f64,
}

pub(super) fn solve(unknowns: usize, row: &Row) -> Result<Solved, Error> {
    Ok(solve_keeping_factors(unknowns, row)?.0)
}

pub(super) fn solve_keeping_factors(unknowns: usize, row: &Row) -> Result<(Solved, Lu), Error> {
    let mut matrix = Array2::zeros((unknowns, unknowns));
    let rows = matrix.as_slice_mut().unwrap_or_default().par_chunks_mut(unknowns).enumerate();
    let fill = |(index, entries): (usize, &mut [f64])| {
        let source = row(index, entries)?;
        entries.iter_mut().for_each(|entry| *entry = -*entry);
        entries[index] += 1.0;
        Ok(source)
    };
    // Collected before the first error is taken, so that it is the same one on any number of threads.
    let sources: Vec<Result<f64, Error>> = rows.map(fill).collect();
    let sources = sources.into_iter().collect::<Result<Array1<f64>, _>>()?;
    let factors = Lu::new(&matrix)?;
    let values = factors.solve(&sources)?.to_vec();
    let size = largest(values.iter().copied());
    // Scaling the rows hides a cancellation in 1 − Aᵢᵢ from the condition number, but not from the growth of f over g.
    let condition = factors.condition().max(size / largest(sources));
    if condition > MAX_CONDITION {
        return Err(Error::Singular { condition });
    }
    let rounding = (8.0 + (unknowns as f64).sqrt()) * f64::EPSILON * condition * size;
    Ok((Solved { values, size, rounding }, factors))
}

/// Nyström's interpolation g(x) + Σ K(x, tⱼ)·wⱼ·fⱼ, from g(x) and the pairs of K(x, tⱼ) and wⱼ·fⱼ.
pub(super) fn extend(
    x: impl std::fmt::Debug + Copy,
    source: f64,
    terms: impl Iterator<Item = (f64, f64)>,
) -> Result<f64, Error> {
    let integral = finite("kernel's integral", x, terms.map(|(kernel, mass)| kernel * mass).sum())?;
    finite("solution", x, finite("source", x, source)? + integral)
}
