//! Weights on the quantiles of a law.

use std::{fmt, sync::Arc};

use claims::Atom;
use qmc_core::check::{self, InvalidParameter};
use qmc_core::{Estimate, quadrature::Adaptive, quadrature::Rule};

use crate::Error;

/// The equal cells of the table of the weight's integral. The two at the ends are cut further, by halves.
const CELLS: u32 = 256;

/// A weight m(u) ≥ 0 on the levels 0 < u < 1, with integral 1. It turns a law with the quantile function Q into the
/// amount ∫ Q(u)·m(u) du.
///
/// As a [risk measure](crate::CostOfCapital::with_spectral_measure) a weight that rises is coherent, and one that is
/// 1/(1 − α) above α gives the expected shortfall. As a [utility](crate::CostOfCapital::with_utility) the weight 1 gives
/// the mean.
///
/// ```
/// use valuation::{CostOfCapital, Spectrum};
///
/// // The regulator demands the expected worst of 20 draws, and the investor counts on the worse of 2.
/// let terms = CostOfCapital::default()
///     .with_spectral_measure(Spectrum::new(|u| 20.0 * u.powi(19))?)
///     .with_utility(Spectrum::new(|u| 2.0 * (1.0 - u))?);
/// let step = terms.step(&claims::Distribution::normal(0.0, 1.0)?)?;
/// assert!((step.requirement() - 1.867475).abs() < 1e-6 && (step.value() - 0.615460).abs() < 1e-6);
/// # Ok::<(), valuation::Error>(())
/// ```
#[derive(Clone)]
pub struct Spectrum(Arc<Table>);

struct Table {
    weight: Box<dyn Fn(f64) -> f64 + Send + Sync>,
    gauss: Rule,
    cells: Vec<Cell>,
    total: f64,
}

struct Cell {
    start: f64,
    /// The integral up to the start.
    before: f64,
    /// Whether a short Gauss rule integrates the weight here.
    is_smooth: bool,
}

impl Spectrum {
    /// From the weight, which may jump.
    ///
    /// # Errors
    /// [`Error::Parameter`] if it is negative or not finite at a level tried, or its integral is not 1 within 1e-6.
    /// [`Error::Numerical`] if it is too rough to integrate.
    pub fn new(weight: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Result<Self, Error> {
        let halves = (CELLS.ilog2() + 1..=24).map(|power| 0.5_f64.powi(power as i32));
        let mut edges: Vec<f64> = halves.flat_map(|edge| [edge, 1.0 - edge]).collect();
        edges.extend((0..=CELLS).map(|cell| f64::from(cell) / f64::from(CELLS)));
        edges.sort_by(f64::total_cmp);

        let mut table =
            Table { weight: Box::new(weight), gauss: Rule::legendre(5)?, cells: Vec::new(), total: 0.0 };
        for ends in edges.windows(2) {
            let mut quick = 0.0;
            for (level, share) in table.gauss.on(ends[0], ends[1]) {
                quick += share * check::at_least("weight", (table.weight)(level), 0.0)?;
            }
            let careful = table.integrate(ends[0], ends[1])?;
            let is_smooth = (quick - careful).abs() <= 1e-14;
            table.cells.push(Cell { start: ends[0], before: table.total, is_smooth });
            table.total += careful;
        }
        if (table.total - 1.0).abs() > 1e-6 {
            let found = format_args!("one whose integral is {}", table.total);
            return Err(InvalidParameter::new("weight", "a function whose integral is 1", found).into());
        }
        Ok(Self(Arc::new(table)))
    }

    pub(super) fn as_given(&self) -> Weight<'_> {
        Weight { table: &self.0, is_reversed: false }
    }

    /// m(1 − u).
    pub(super) fn reversed(&self) -> Weight<'_> {
        Weight { table: &self.0, is_reversed: true }
    }
}

impl fmt::Debug for Spectrum {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Spectrum")
    }
}

impl Table {
    fn integrate(&self, low: f64, high: f64) -> Result<f64, Error> {
        // Numbers are too sparse near 1 to follow an unbounded weight closely.
        let tolerance = if high > 1.0 - 1e-8 { 1e-7 } else { 1e-11 };
        Ok(Adaptive::default().with_absolute_tolerance(tolerance).integrate(&self.weight, low, high)?.value)
    }

    /// ∫₀ᵘ m.
    fn up_to(&self, level: f64) -> Result<f64, Error> {
        // Closer to an end, there are too few numbers to integrate over.
        if !(1e-14..=1.0 - 1e-14).contains(&level) {
            return Ok(level.round());
        }
        let cell = &self.cells[self.cells.partition_point(|cell| cell.start <= level) - 1];
        let within = if cell.is_smooth || level - cell.start < 1e-14 {
            self.gauss.integrate(&self.weight, cell.start, level)
        } else {
            self.integrate(cell.start, level)?
        };
        Ok((cell.before + within) / self.total)
    }
}

/// A spectrum, read in either direction.
#[derive(Clone, Copy)]
pub(crate) struct Weight<'a> {
    table: &'a Table,
    is_reversed: bool,
}

impl Weight<'_> {
    pub(super) fn at(self, level: f64) -> f64 {
        let level = if self.is_reversed { 1.0 - level } else { level };
        (self.table.weight)(level.clamp(f64::MIN_POSITIVE, 1.0_f64.next_down())) / self.table.total
    }

    /// ∫ Q·m for a law of these rising atoms, as the least value plus each rise times the weight beyond it.
    pub(super) fn sum(self, mut atoms: impl Iterator<Item = Atom>) -> Result<Estimate, Error> {
        let Atom { value: mut last, probability: mut below, .. } =
            atoms.next().unwrap_or(Atom::new(0.0, 1.0));
        let mut sum = last;
        for atom in atoms {
            if atom.value != last {
                let beyond = if self.is_reversed {
                    self.table.up_to(1.0 - below)?
                } else {
                    1.0 - self.table.up_to(below)?
                };
                sum += (atom.value - last) * beyond;
            }
            (last, below) = (atom.value, below + atom.probability);
        }
        Ok(Estimate::exact(sum))
    }
}
