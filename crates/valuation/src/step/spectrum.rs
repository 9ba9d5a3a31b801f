//! Weights on the quantiles of a law.

use std::{fmt, sync::Arc};

use claims::Atom;
use qmc_core::check::{self, InvalidParameter};
use qmc_core::{Estimate, normal, quadrature::Adaptive, quadrature::Rule};

use crate::Error;

/// The equal cells of the table of the weight's integral. The two at the ends are cut further, by halves.
const CELLS: u32 = 256;

/// The parts of a cell that are each searched for a narrow band of weight.
const PARTS: u32 = 32;

/// The normal scores, on either side of 0, at which every integral over a law is cut.
pub(super) const CUTS: [f64; 11] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.5, 8.0, 14.0, 24.0, 36.0];

/// A weight m(u) ≥ 0 on the levels 0 < u < 1, with integral 1. It turns a law with the quantile function Q into the
/// amount ∫ Q(u)·m(u) du.
///
/// As a [risk measure](crate::CostOfCapital::with_spectral_measure) a weight that rises is coherent, and one that is
/// 1/(1 − α) above α gives the expected shortfall. As a [utility](crate::CostOfCapital::with_utility) the weight 1 gives
/// the mean.
///
/// # Limits
/// A band of weight that is narrower than 1e-5 may be missed; the integral then falls short of 1, and the weight is
/// refused. A weight that is unbounded at 1 is followed up to the level 1 − 1e-15, and a loss whose tail still matters
/// there is refused. [`Lsm`](crate::Lsm) sees no further into the tail than its inner sample.
///
/// # Examples
/// ```
/// use valuation::{CostOfCapital, Distribution, Spectrum};
///
/// // The regulator demands the expected worst of 20 draws, and the investor counts on the worse of 2.
/// let terms = CostOfCapital::default()
///     .with_spectral_measure(Spectrum::new(|u| 20.0 * u.powi(19))?)
///     .with_utility(Spectrum::new(|u| 2.0 * (1.0 - u))?);
/// let year = terms.one_year(&Distribution::normal(0.0, 1.0)?)?;
/// assert!((year.requirement() - 1.867475).abs() < 1e-6 && (year.value() - 0.615460).abs() < 1e-6);
/// # Ok::<(), valuation::Error>(())
/// ```
#[derive(Clone)]
pub struct Spectrum(Arc<Table>);

struct Table {
    weight: Box<dyn Fn(f64) -> f64 + Send + Sync>,
    gauss: Rule,
    cells: Vec<Cell>,
    total: f64,
    /// The normal scores between which a short rule sees all of the weight.
    breaks: Vec<f64>,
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

        let (weight, gauss) = (Box::new(weight), Rule::legendre(5)?);
        let mut table = Table { weight, gauss, cells: Vec::new(), total: 0.0, breaks: Vec::new() };
        for ends in edges.windows(2) {
            table.add_cell(ends[0], ends[1])?;
        }
        if (table.total - 1.0).abs() > 1e-6 {
            let found = format_args!("one whose integral is {}", table.total);
            return Err(InvalidParameter::new("weight", "a function whose integral is 1", found).into());
        }
        table.breaks = table.find_breaks()?;
        Ok(Self(Arc::new(table)))
    }

    pub(super) fn is_unbounded(&self) -> bool {
        self.0.still_rises(1e-12, 1e-15) || self.0.is_unbounded_at_one()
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
    /// Adds the cell whole if the short rule finds what a search of its parts does, and otherwise part by part.
    fn add_cell(&mut self, low: f64, high: f64) -> Result<(), Error> {
        let quick = |low: f64, high: f64| {
            let term = |(level, share)| Ok(share * check::at_least("weight", (self.weight)(level), 0.0)?);
            self.gauss.on(low, high).map(term).sum::<Result<f64, Error>>()
        };
        let edge = |part: u32| low + (high - low) * f64::from(part) / f64::from(PARTS);
        let part = |part: u32| {
            let (low, high) = (edge(part), edge(part + 1));
            Ok((low, quick(low, high)?, self.integrate(low, high)?))
        };
        let parts = (0..PARTS).map(part).collect::<Result<Vec<_>, Error>>()?;
        let whole = (low, quick(low, high)?, parts.iter().map(|part| part.2).sum());
        let is_smooth = |&(_, quick, careful): &(f64, f64, f64)| (quick - careful).abs() <= 1e-14;
        for cell in if is_smooth(&whole) { vec![whole] } else { parts } {
            self.cells.push(Cell { start: cell.0, before: self.total, is_smooth: is_smooth(&cell) });
            self.total += cell.2;
        }
        Ok(())
    }

    /// Halves the stretches between the cuts until a short rule finds the weight that the table has in each.
    fn find_breaks(&self) -> Result<Vec<f64>, Error> {
        let mut breaks: Vec<f64> = CUTS.iter().flat_map(|&cut| [-cut, cut]).collect();
        let within_table = CUTS.windows(2).filter(|ends| ends[1] < 7.0);
        let mut open: Vec<_> =
            within_table.flat_map(|ends| [(ends[0], ends[1]), (-ends[1], -ends[0])]).collect();
        while let Some((low, high)) = open.pop() {
            let tabulated = self.up_to(normal::cdf(high))? - self.up_to(normal::cdf(low))?;
            let seen = self.gauss.integrate(|score| self.on_scores(score), low, high);
            if (seen - tabulated).abs() > 1e-7 && high - low > 1e-5 {
                let middle = low.midpoint(high);
                breaks.push(middle);
                open.extend([(low, middle), (middle, high)]);
            }
        }
        Ok(breaks)
    }

    /// The weight as a density of the normal score.
    fn on_scores(&self, score: f64) -> f64 {
        let level = normal::cdf(score).clamp(f64::MIN_POSITIVE, 1.0_f64.next_down());
        (self.weight)(level) / self.total * normal::density(score)
    }

    fn is_unbounded_at_one(&self) -> bool {
        self.still_rises(1.0 - 1e-12, 1.0 - 1e-15)
    }

    fn still_rises(&self, near: f64, nearer: f64) -> bool {
        (self.weight)(nearer) > 1.001 * (self.weight)(near)
    }

    fn integrate(&self, low: f64, high: f64) -> Result<f64, Error> {
        // Numbers are too sparse to place a high jump, or to follow an unbounded weight near 1, very closely.
        let tolerance = if high > 1.0 - 1e-8 { 1e-7 } else { 1e-11 };
        let integrate = |tolerance| {
            Adaptive::default().with_absolute_tolerance(tolerance).integrate(&self.weight, low, high)
        };
        Ok(integrate(tolerance).or_else(|_| integrate(1e-7))?.value)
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
    /// The weight as a density of the normal score.
    pub(super) fn on_scores(self, score: f64) -> f64 {
        self.table.on_scores(self.sign() * score)
    }

    /// The scores at which a quadrature must be cut so as to miss none of the weight.
    pub(super) fn breaks(self) -> impl Iterator<Item = f64> {
        self.table.breaks.iter().map(move |score| self.sign() * score)
    }

    /// Where an unbounded weight is cut off, because there are no more numbers below 1.
    pub(super) fn last_score(self) -> Option<f64> {
        self.table.is_unbounded_at_one().then_some(self.sign() * 8.0)
    }

    fn sign(self) -> f64 {
        if self.is_reversed { -1.0 } else { 1.0 }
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
