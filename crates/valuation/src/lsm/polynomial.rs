//! Polynomials in a state's features: their regression, and their values on a block of states.

use ndarray::{Array1, Array2, s};
use qmc_core::check::{self, InvalidParameter};
use qmc_core::linalg::LeastSquares;

use crate::Error;

/// The states that are worked on side by side.
pub(super) const BLOCK: usize = 64;

/// One number for each state of a block.
pub(super) type Row = [f64; BLOCK];

pub(super) const MOST_FEATURES: usize = 64;

/// The most entries of one regression: 512 MiB of them.
const MOST_ENTRIES: usize = 1 << 26;

/// The share of a feature within which two of its values count as one.
const ROUNDING: f64 = 1e-9;

/// The monomials in centred and scaled features, by rising degree and without the constant.
pub(super) struct Basis {
    /// The centre of each feature, and the factor that brings its range to ±1.
    scalings: Vec<(f64, f64)>,
    /// The features that are the same in all the states.
    constants: Vec<usize>,
    /// Each monomial beyond the features, as an earlier monomial times a feature.
    products: Vec<(usize, usize)>,
    /// How many monomials there are up to each degree, from 0.
    counts: Vec<usize>,
}

impl Basis {
    /// For states with these features, a row each, of which `paths` enter one regression.
    pub(super) fn new(features: &Array2<f64>, degree: usize, paths: usize) -> Result<Self, Error> {
        let width = check::within("features", features.ncols(), 0, MOST_FEATURES)?;
        let terms = (1..=degree).fold(1, |terms, power| terms * (width + power) / power);
        if terms > paths || terms * paths > MOST_ENTRIES {
            let (least, most) = (terms * super::GROUPS, MOST_ENTRIES / terms * super::GROUPS);
            let requirement = format_args!("from {least} to {most} for a basis of {terms} functions");
            return Err(InvalidParameter::new("outer", requirement, paths * super::GROUPS).into());
        }
        let scaling = |column: ndarray::ArrayView1<'_, f64>| {
            let centre = column.mapv(|feature| feature / column.len() as f64).sum();
            let (least, most) =
                column.fold((f64::MAX, f64::MIN), |(least, most), &x| (least.min(x), most.max(x)));
            // A feature that varies by rounding alone is left out.
            let varies = most - least > (1e-12 * centre.abs()).max(f64::MIN_POSITIVE);
            (centre, if varies { 1.0 / (most - centre).max(centre - least) } else { 0.0 })
        };
        let (mut products, mut counts) = (Vec::<(usize, usize)>::new(), vec![0, width]);
        for power in 2..=degree {
            for parent in counts[power - 2]..counts[power - 1] {
                let last_factor = parent.checked_sub(width).map_or(parent, |product| products[product].1);
                products.extend((last_factor..width).map(|feature| (parent, feature)));
            }
            counts.push(width + products.len());
        }
        let scalings: Vec<_> = features.columns().into_iter().map(scaling).collect();
        let constants = (0..width).filter(|&feature| scalings[feature].1 == 0.0).collect();
        Ok(Self { scalings, constants, products, counts })
    }

    /// Whether, in one of these lanes of rows that begin with the features, a feature has left its constant value.
    #[inline(always)]
    pub(super) fn is_new(&self, rows: &[Row], lanes: impl Iterator<Item = usize> + Clone) -> bool {
        self.constants.iter().any(|&feature| {
            let centre = self.scalings[feature].0;
            lanes.clone().any(|lane| (rows[feature][lane] - centre).abs() > ROUNDING * centre.abs())
        })
    }

    /// How many values each feature takes in these states, added up. Values beyond those that a polynomial needs do not
    /// count.
    pub(super) fn variety(&self, features: &ndarray::ArrayRef2<f64>) -> usize {
        let values = |(column, &(_, factor)): (ndarray::ArrayView1<'_, f64>, &(f64, f64))| {
            let mut seen: Vec<f64> = Vec::new();
            for &value in column {
                if seen.iter().all(|other| (value - other).abs() * factor > ROUNDING) {
                    seen.push(value);
                }
                if seen.len() == self.counts.len() {
                    break;
                }
            }
            seen.len()
        };
        features.columns().into_iter().zip(&self.scalings).map(values).sum()
    }

    fn features(&self) -> usize {
        self.scalings.len()
    }

    pub(super) fn monomials(&self) -> usize {
        self.features() + self.products.len()
    }

    /// Room for the monomials of a block.
    pub(super) fn rows(&self) -> Vec<Row> {
        vec![[0.0; BLOCK]; self.monomials()]
    }

    /// Turns rows that begin with the features into the monomials.
    #[inline(always)]
    pub(super) fn expand(&self, rows: &mut [Row]) {
        for (row, &(centre, factor)) in rows.iter_mut().zip(&self.scalings) {
            row.iter_mut().for_each(|feature| *feature = (*feature - centre) * factor);
        }
        for (index, &(parent, feature)) in self.products.iter().enumerate() {
            let (earlier, later) = rows.split_at_mut(self.features() + index);
            multiply(&mut later[0], &earlier[parent], &earlier[feature]);
        }
    }

    /// The monomials of up to a block of states, from the features of each.
    pub(super) fn fill(&self, rows: &mut [Row], states: impl Iterator<Item = impl IntoIterator<Item = f64>>) {
        for (lane, features) in states.enumerate() {
            rows[..self.features()].iter_mut().zip(features).for_each(|(row, feature)| row[lane] = feature);
        }
        self.expand(rows);
    }

    /// Prepares to regress on the states with these features.
    ///
    /// Where the states are too few or too alike to tell the highest powers from the lower ones, those are left out.
    /// The shortest solution would share a straight line between them, and so bend it beyond the states seen.
    pub(super) fn regression(&self, features: &ndarray::ArrayRef2<f64>) -> Result<Regression<'_>, Error> {
        let mut rows = self.rows();
        let mut design = Array2::ones((features.nrows(), 1 + rows.len()));
        for first in (0..features.nrows()).step_by(BLOCK) {
            let states = first..features.nrows().min(first + BLOCK);
            self.fill(&mut rows, states.clone().map(|state| features.row(state).into_iter().copied()));
            for (monomial, row) in rows.iter().enumerate() {
                states.clone().zip(row).for_each(|(state, &value)| design[[state, 1 + monomial]] = value);
            }
        }
        let solver =
            |count: usize| LeastSquares::new(&design.slice(s![.., ..=count])).map(|s| s.with_cutoff(1e-9));
        let mut best = solver(rows.len())?;
        for &count in self.counts.iter().rev().skip(1) {
            if best.rank() > 1 + count {
                break;
            }
            match solver(count)? {
                lower if lower.rank() >= best.rank() => best = lower,
                _ => break,
            }
        }
        Ok(Regression { basis: self, solver: best })
    }
}

#[inline(always)]
fn multiply(product: &mut Row, left: &Row, right: &Row) {
    for lane in 0..BLOCK {
        product[lane] = left[lane] * right[lane];
    }
}

pub(super) struct Regression<'a> {
    basis: &'a Basis,
    solver: LeastSquares,
}

impl<'a> Regression<'a> {
    /// The polynomial that comes closest to a figure of each state.
    pub(super) fn fit(&self, figures: impl Iterator<Item = f64>) -> Result<Polynomial<'a>, Error> {
        let mut coefficients = self.solver.solve(&Array1::from_iter(figures))?.to_vec();
        coefficients.resize(1 + self.basis.monomials(), 0.0);
        Ok(Polynomial { basis: self.basis, coefficients })
    }
}

pub(super) struct Polynomial<'a> {
    pub(super) basis: &'a Basis,
    /// The constant, and then one for each monomial.
    coefficients: Vec<f64>,
}

impl Polynomial<'_> {
    /// The mean of at least one polynomial, all on one basis.
    pub(super) fn mean(parts: &[&Self]) -> Self {
        let mean =
            |index| parts.iter().map(|part| part.coefficients[index]).sum::<f64>() / parts.len() as f64;
        Self { basis: parts[0].basis, coefficients: (0..parts[0].coefficients.len()).map(mean).collect() }
    }

    /// Adds its value at each state of a block, given their monomials.
    #[inline(always)]
    pub(super) fn add_to(&self, sums: &mut Row, monomials: &[Row]) {
        // So many sums stay in registers while the monomials go by.
        const HELD: usize = 32;
        for (part, sums) in sums.as_chunks_mut::<HELD>().0.iter_mut().enumerate() {
            let mut values = *sums;
            values.iter_mut().for_each(|value| *value += self.coefficients[0]);
            for (row, &coefficient) in monomials.iter().zip(&self.coefficients[1..]) {
                for lane in 0..HELD {
                    values[lane] += coefficient * row[part * HELD + lane];
                }
            }
            *sums = values;
        }
    }
}
