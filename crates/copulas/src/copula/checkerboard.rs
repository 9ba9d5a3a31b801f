use ndarray::Array2;
use qmc_core::check;

use super::{Shuffle, check_pair};
use crate::{Error, marginals};

/// Masses on the cells of a grid that cuts each axis of the unit cube into n equal slices, with 1/n in every slice.
///
/// It is the form in which [`Bound::copula`](crate::Bound::copula) gives an extreme dependence, and
/// [`Copula::checkerboard`](crate::Copula::checkerboard) makes a copula of it. Slices are counted from 0.
///
/// ```
/// use copulas::{Checkerboard, Copula};
///
/// // Both are below their medians, or both are above.
/// let masses = Checkerboard::new(2, [([0, 0], 0.5), ([1, 1], 0.5)])?;
/// assert_eq!(Copula::checkerboard(&masses).kendall_tau(0, 1)?, 0.5);
/// # Ok::<(), copulas::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Checkerboard {
    grid: usize,
    /// For each axis, the slice of every cell that has mass.
    slices: Vec<Vec<u32>>,
    masses: Vec<f64>,
}

impl Checkerboard {
    /// From the cells that have mass, each given by its slice on every axis. The masses of a repeated cell add up.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the grid is from 1 to 2²⁶, the cells lie on it and have two or more axes, no mass is
    /// negative, and each slice holds 1/n to six digits.
    pub fn new(
        grid: usize,
        cells: impl IntoIterator<Item = (impl AsRef<[usize]>, f64)>,
    ) -> Result<Self, Error> {
        check::within("grid", grid, 1, 1 << 26)?;
        let (mut slices, mut masses) = (Vec::new(), Vec::new());
        for (cell, mass) in cells {
            let cell = cell.as_ref();
            if slices.is_empty() {
                slices.resize(marginals::count("dimensions", cell.len())?, Vec::new());
            }
            check::length("cell", cell.len(), slices.len())?;
            cell.iter().try_for_each(|&slice| check::within("cell", slice, 0, grid - 1).map(drop))?;
            if check::at_least("mass", mass, 0.0)? > 0.0 {
                slices.iter_mut().zip(cell).for_each(|(axis, &slice)| axis.push(slice as u32));
                masses.push(mass);
            }
        }
        let uneven =
            |found: String| Error::invalid("cells", format_args!("of mass 1/{grid} in every slice"), found);
        if masses.len() < grid {
            return Err(uneven(format!("{} in number", masses.len())));
        }
        for (axis, slices) in slices.iter().enumerate() {
            let mut totals = vec![0.0; grid];
            slices.iter().zip(&masses).for_each(|(&slice, mass)| totals[slice as usize] += mass);
            if let Some(slice) = totals.iter().position(|total| (total * grid as f64 - 1.0).abs() > 1e-6) {
                return Err(uneven(format!("of mass {} in slice {slice} of axis {axis}", totals[slice])));
            }
        }
        Ok(Self::of(grid, slices, masses))
    }

    /// From masses that are in proportion to those of a copula.
    pub(crate) fn of(grid: usize, slices: Vec<Vec<u32>>, mut masses: Vec<f64>) -> Self {
        let total: f64 = masses.iter().sum();
        masses.iter_mut().for_each(|mass| *mass /= total);
        Self { grid, slices, masses }
    }

    /// The number of slices on each axis, n.
    pub fn grid(&self) -> usize {
        self.grid
    }

    /// The number of axes.
    pub fn dimensions(&self) -> usize {
        self.slices.len()
    }

    /// Each cell that has mass, with that mass. The masses add up to 1.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = (Vec<usize>, f64)> + '_ {
        let cell = |index: usize| self.slices.iter().map(|axis| axis[index] as usize).collect();
        self.masses.iter().enumerate().map(move |(index, &mass)| (cell(index), mass))
    }

    /// The masses that two axes put on `bins` × `bins` equal squares, with a row for each bin of the first.
    ///
    /// # Errors
    /// [`Error::Parameter`] unless the axes are different ones of this grid, and there are 1 to 4,096 bins.
    pub fn projection(&self, first: usize, second: usize, bins: usize) -> Result<Array2<f64>, Error> {
        check_pair(first, second, self.dimensions())?;
        let (grid, width) = (self.grid as u64, check::within("bins", bins, 1, 4096)? as u64);
        // In units of 1/(n·bins), a slice is `bins` wide and a bin n.
        let shares = |slice: u32| {
            let (low, high) = (u64::from(slice) * width, (u64::from(slice) + 1) * width);
            let overlap = move |bin: u64| (high.min((bin + 1) * grid) - low.max(bin * grid)) as f64;
            (low / grid..high.div_ceil(grid)).map(move |bin| (bin as usize, overlap(bin) / width as f64))
        };
        let mut squares = Array2::zeros((bins, bins));
        for ((&across, &up), mass) in self.slices[first].iter().zip(&self.slices[second]).zip(&self.masses) {
            for (row, share) in shares(across) {
                shares(up).for_each(|(column, part)| squares[[row, column]] += mass * share * part);
            }
        }
        Ok(squares)
    }

    /// The shuffle of Min with the same cells, if there are two axes and each slice has one cell.
    pub fn to_shuffle(&self) -> Option<Shuffle> {
        let [across, up] = &self.slices[..] else { return None };
        let mut places = vec![0; self.grid];
        across.iter().zip(up).for_each(|(&strip, &place)| places[strip as usize] = place as usize);
        (self.masses.len() == self.grid).then(|| Shuffle::new(places))
    }

    /// Each mass, with the start and width of its cell's sides.
    pub(super) fn boxes(&self) -> impl Iterator<Item = (f64, Vec<(f64, f64)>)> {
        let side = move |&slice: &usize| (slice as f64 / self.grid as f64, 1.0 / self.grid as f64);
        self.cells().map(move |(cell, mass)| (mass, cell.iter().map(side).collect()))
    }
}
