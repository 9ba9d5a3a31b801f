//! The nodes along the surplus.

use claims::Distribution;

use crate::Error;
use crate::dividends::{DividendModel, Exponents};

/// Near a place that needs detail, a coarse cell is at most this share of its distance from there.
const GRADING: f64 = 0.3;

/// Past the focus, each coarse cell is wider than the last by this share.
const WIDENING: f64 = 0.4;

/// The least probability of a heavy atom.
const HEAVY_ATOM: f64 = 0.04;

const MAX_COARSE_NODES: usize = 2048;

/// The scales of a grid.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Frame {
    /// The number of coarse cells from 0 to the focus, if no place needs more.
    pub(crate) cells: u32,
    /// The smallest surplus at which something happens.
    pub(crate) detail: f64,
    /// Up to here the grid is dense.
    pub(crate) focus: f64,
    /// The last node is at least this far out.
    pub(crate) end: f64,
}

/// Rising nodes from 0, which are evenly spaced in x^(1/s) wherever the model allows.
///
/// The power s is 2, which crowds them towards ruin. It is 3 under reinsurance, where V′(0) is infinite, and 1 without
/// volatility, where nothing special happens at 0.
#[derive(Debug, Clone)]
pub(crate) struct Nodes {
    pub(crate) at: Vec<f64>,
    power: i32,
    /// How many cells each of the coarsest has become.
    pub(crate) split: usize,
}

/// A surplus at which the equation changes abruptly, so that it gets a node, and small cells about it.
#[derive(Debug, Clone, Copy)]
struct Landmark {
    surplus: f64,
    /// Where it is, and how wide its boundary layer is, in (x/focus)^(1/s).
    place: f64,
    layer: f64,
}

/// About where the highest boundary will be.
pub(crate) fn first_guess(model: &DividendModel) -> f64 {
    let exponents = Exponents::new(model.drift, model.rough_variance().sqrt(), model.discount);
    let barrier = if model.drift > 0.0 { exponents.best_barrier() } else { exponents.spread().recip() };
    let cost = model.fixed_cost / model.after_tax();
    barrier + cost + (2.0 * cost * model.perpetuity()).sqrt()
}

/// The width of the layers in which diffusion smooths the value.
fn layer(model: &DividendModel) -> f64 {
    Exponents::new(model.premium(), model.volatility, model.highest_discount() + model.claim_rate())
        .spread()
        .recip()
}

impl Frame {
    /// A first frame, about a boundary at `guess`.
    pub(crate) fn new(model: &DividendModel, cells: u32, guess: f64) -> Self {
        let scales = [
            Some(layer(model)),
            Some(model.drift / model.highest_discount()),
            model.max_rate.map(|rate| rate / model.highest_discount()),
            model.jumps.as_ref().map(|jumps| jumps.size.mean()),
            model.distress.map(|distress| distress.level),
        ];
        let detail = scales.into_iter().flatten().filter(|&scale| scale > 0.0).fold(guess, f64::min);
        Self { cells, detail: detail.max(1e-12 * guess), focus: 1.25 * guess, end: 4.0 * guess }
    }

    /// With detail down to the lowest of these surpluses that is not 0.
    pub(crate) fn down_to(self, surpluses: &[f64]) -> Self {
        let lowest = surpluses.iter().copied().filter(|&surplus| surplus > 0.0).fold(self.detail, f64::min);
        Self { detail: lowest.max(1e-12 * self.detail), ..self }
    }
}

impl Nodes {
    /// The coarsest grid. Frames that differ in their ends alone give the same nodes as far as both reach.
    pub(crate) fn new(model: &DividendModel, frame: Frame) -> Result<Self, Error> {
        let power = if model.has_reinsurance { 3 } else { 1 + i32::from(model.volatility > 0.0) };
        let place_of = |surplus: f64| root(surplus / frame.focus, power);
        let landmarks = landmarks(model, place_of);
        let (even, detail) = (f64::from(frame.cells).recip(), place_of(frame.detail));
        let (mut at, mut place, mut surplus) = (vec![0.0], 0.0_f64, 0.0);
        while surplus < frame.end {
            let step =
                (even + WIDENING * (place - 1.0).max(0.0)).min(GRADING / f64::from(power) * (place + detail));
            let near = |landmark: &Landmark| GRADING * ((place - landmark.place).abs() + landmark.layer);
            let step = landmarks.iter().map(near).fold(step, f64::min);
            (place, surplus) = match landmarks.iter().find(|landmark| landmark.place > place) {
                Some(next) if next.place < place + 1.4 * step => (next.place, next.surplus),
                _ => (place + step, frame.focus * (place + step).powi(power)),
            };
            at.push(surplus);
            if at.len() > MAX_COARSE_NODES || !surplus.is_finite() {
                return Err(Error::NoGrid {
                    fails_to: "spans both the smallest and the largest amounts of this model",
                });
            }
        }
        Ok(Self { at, power, split: 1 })
    }

    /// With a node in the middle of each cell.
    pub(crate) fn halved(&self) -> Self {
        let middle =
            |cell: &[f64]| root(cell[0], self.power).midpoint(root(cell[1], self.power)).powi(self.power);
        let at = self.at.windows(2).flat_map(|cell| [cell[0], middle(cell)]).chain([self.end()]).collect();
        Self { at, power: self.power, split: 2 * self.split }
    }

    pub(crate) fn end(&self) -> f64 {
        self.at[self.last()]
    }

    pub(crate) fn last(&self) -> usize {
        self.at.len() - 1
    }

    /// The cell that holds this surplus, or the last.
    pub(crate) fn cell_of(&self, surplus: f64) -> usize {
        self.at.partition_point(|&node| node <= surplus).clamp(1, self.last()) - 1
    }

    pub(crate) fn width(&self, cell: usize) -> f64 {
        self.at[cell + 1] - self.at[cell]
    }
}

fn root(value: f64, power: i32) -> f64 {
    match power {
        1 => value,
        2 => value.sqrt(),
        _ => value.cbrt(),
    }
}

/// The claim sizes that are so likely that they bend the value.
pub(crate) fn heavy_atoms(size: &Distribution) -> impl Iterator<Item = f64> {
    size.atoms()
        .iter()
        .filter(|atom| atom.probability >= HEAVY_ATOM && atom.value > 0.0)
        .map(|atom| atom.value)
}

/// The distress level and the heavy atoms, rising. Under reinsurance an atom has no fixed place.
fn landmarks(model: &DividendModel, place_of: impl Fn(f64) -> f64) -> Vec<Landmark> {
    let heavy =
        model.jumps.iter().filter(|_| !model.has_reinsurance).flat_map(|jumps| heavy_atoms(&jumps.size));
    let landmark = |surplus: f64| {
        let place = place_of(surplus);
        // However smooth the value is, a narrow band of waiting may lie here.
        let width =
            if model.volatility > 0.0 { layer(model) } else { surplus }.clamp(1e-4 * surplus, 0.1 * surplus);
        Landmark { surplus, place, layer: place_of(surplus + width) - place }
    };
    let mut landmarks: Vec<_> =
        heavy.chain(model.distress.map(|distress| distress.level)).map(landmark).collect();
    landmarks.sort_by(|a, b| a.place.total_cmp(&b.place));
    landmarks.dedup_by(|upper, lower| upper.place < lower.place * (1.0 + 1e-7));
    landmarks
}
