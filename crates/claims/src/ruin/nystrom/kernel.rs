//! Quadrature against the law of a wait or a claim.

use qmc_core::quadrature::{self, Rule};

use crate::{Distribution, Error};

/// The probability that is left out at the far end.
const NEGLIGIBLE: f64 = 1e-40;
const MAX_PIECES: usize = 4000;

/// The most nodes of a rule that a kernel takes.
const MAX_NODES: usize = 16;

/// A law with its density cut into pieces, on each of which a Gauss rule of 12 nodes is good to about 13 digits.
pub(super) struct Kernel<'a> {
    pub(super) law: &'a Distribution,
    /// A typical positive value: the mean of those, with the largest hundredth capped.
    pub(super) size: f64,
    pieces: Vec<Piece>,
    /// The probability of the atoms before each atom, and last of all of them.
    atoms_before: Vec<f64>,
    /// The probability of each atom and those after it, and last 0.
    atoms_from: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Piece {
    low: f64,
    high: f64,
    /// Whether its mass must come from the distribution function, as next to a pole of the density.
    is_rough: bool,
}

impl<'a> Kernel<'a> {
    pub(super) fn new(law: &'a Distribution) -> Result<Self, Error> {
        let positive = law.survival(0.0);
        let capped = law.limited_mean(law.inverse_survival(0.01 * positive).min(1e150)) / positive;
        let size = if capped > 1e-6 * law.mean() || law.decay_rate() == 0.0 { capped } else { law.mean() };
        let running = |sum: &mut f64, atom: &crate::Atom| {
            *sum += atom.probability;
            Some(*sum)
        };
        let atoms_before = [0.0].into_iter().chain(law.atoms().iter().scan(0.0, running)).collect();
        let mut atoms_from: Vec<f64> =
            [0.0].into_iter().chain(law.atoms().iter().rev().scan(0.0, running)).collect();
        atoms_from.reverse();
        let mut kernel = Self { law, size, pieces: Vec::new(), atoms_before, atoms_from };
        if !law.is_discrete() {
            kernel.pieces = kernel.find_pieces()?;
        }
        Ok(kernel)
    }

    /// The probability of the density between two points.
    pub(super) fn mass(&self, low: f64, high: f64) -> f64 {
        if self.pieces.is_empty() && self.law.is_discrete() {
            return 0.0;
        }
        let [first, last] = [low, high].map(|x| self.atoms_up_to(x));
        let below = self.law.cdf(high);
        let mass = if below < 0.5 {
            (below - self.atoms_before[last]) - (self.law.cdf(low) - self.atoms_before[first])
        } else {
            let above = |x, atoms: usize| self.law.survival(x) - self.atoms_from[atoms];
            above(low, first) - above(high, last)
        };
        mass.max(0.0)
    }

    /// The number of atoms at or below `x`.
    pub(super) fn atoms_up_to(&self, x: f64) -> usize {
        self.law.atoms().partition_point(|atom| atom.value <= x)
    }

    /// The ends of the pieces, rising, and with repeats.
    pub(super) fn cuts(&self) -> impl Iterator<Item = f64> {
        self.pieces.iter().flat_map(|piece| [piece.low, piece.high])
    }

    /// The point past which the density is left out.
    pub(super) fn reach(&self) -> f64 {
        self.pieces.last().map_or(0.0, |piece| piece.high)
    }

    /// The lengths `from`/3ᵏ, k ≥ 1, on which the density has detail near 0 that matters.
    pub(super) fn fine_scales(&self, from: f64) -> impl Iterator<Item = f64> {
        let smooth_up_to = self.pieces.first().map_or(f64::INFINITY, |piece| piece.high);
        let matters =
            move |&length: &f64| length > smooth_up_to && self.mass(0.0, length) * length > 1e-7 * self.size;
        let lengths = std::iter::successors(Some(from), |length| Some(length / 3.0));
        lengths.take(30).take_while(matters).map(|length| length / 3.0)
    }

    /// Calls `visit(point, weight)` for a quadrature of the density from `low` to `high`, in parts of at most `step`.
    #[inline]
    pub(super) fn integrate(
        &self,
        (low, high): (f64, f64),
        step: f64,
        rule: &Rule,
        mut visit: impl FnMut(f64, f64),
    ) {
        let first = self.pieces.partition_point(|piece| piece.high <= low);
        for piece in self.pieces[first..].iter().take_while(|piece| low < high && piece.low < high) {
            let (low, high) = (low.max(piece.low), high.min(piece.high));
            let parts = ((high - low) / step).ceil().max(1.0);
            let end = |part: f64| if part == parts { high } else { low + (high - low) * part / parts };
            for part in 0..parts as u32 {
                let (low, high) = (end(f64::from(part)), end(f64::from(part + 1)));
                if piece.is_rough {
                    self.rough_rule(low, high, rule).for_each(|(point, weight)| visit(point, weight));
                } else {
                    for (point, weight) in rule.on(low, high) {
                        visit(point, weight * self.law.density(point));
                    }
                }
            }
        }
    }

    /// The rule with its weights scaled to the true mass.
    fn rough_rule(&self, low: f64, high: f64, rule: &Rule) -> impl Iterator<Item = (f64, f64)> {
        let (mut nodes, count) = ([(0.0, 0.0); MAX_NODES], rule.nodes().len());
        for (node, (point, weight)) in nodes.iter_mut().zip(rule.on(low, high)) {
            *node = (point, weight * self.law.density(point));
        }
        let (total, mass) = (nodes.iter().map(|node| node.1).sum::<f64>(), self.mass(low, high));
        let share = move |weight: f64| if total.is_normal() { weight / total } else { 1.0 / count as f64 };
        nodes.into_iter().take(count).map(move |(point, weight)| (point, mass * share(weight)))
    }

    /// Splits the support until two rules agree with each other and with the distribution function.
    fn find_pieces(&self) -> Result<Vec<Piece>, Error> {
        let (law, rules) = (self.law, [Rule::legendre(9)?, Rule::legendre(20)?]);
        let (least, greatest) = law.support();
        let end = greatest.min(law.inverse_survival(NEGLIGIBLE * law.survival(0.0))).min(1e100 * self.size);
        let mut seeds = law.kinks();
        seeds.insert(seeds.partition_point(|&kink| kink < self.size), self.size);
        let mut open: std::collections::VecDeque<_> = quadrature::cut(least, end, &seeds).collect();
        let mut pieces = Vec::new();
        while let Some((low, high)) = open.pop_front() {
            let (mass, width, above) = (self.mass(low, high), high - low, law.survival(low));
            let [rough, fine] = rules.each_ref().map(|rule| rule.integrate(|y| law.density(y), low, high));
            let floor = 1e-17 * above;
            if mass <= floor && fine <= floor {
                continue;
            }
            // The nodes of a narrow piece are rounded, and so is a steep density there.
            let noise = 16.0 * f64::EPSILON * high / width;
            let allowed = mass * (1e-10 * mass.powf(-0.25).min(1e4) + noise) + floor;
            let is_smooth = (rough - fine).abs() <= allowed
                && (fine - mass).abs() <= allowed + 1e-10 * above.min(law.cdf(high))
                && (low == 0.0 || high <= 16.0 * low);
            let is_slight = width < 1e-3 * self.size && mass * width < 1e-15 * self.size;
            if is_smooth || is_slight || noise > 1e-2 || pieces.len() + open.len() > MAX_PIECES {
                pieces.push(Piece { low, high, is_rough: !is_smooth || noise > 1e-12 });
            } else {
                let middle = match low {
                    0.0 => high / 3.0,
                    _ if high > 3.0 * low => low.sqrt() * high.sqrt(),
                    _ => low.midpoint(high),
                };
                open.extend([(low, middle), (middle, high)]);
            }
        }
        pieces.sort_by(|a, b| a.low.total_cmp(&b.low));
        Ok(pieces)
    }
}
