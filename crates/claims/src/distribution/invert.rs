//! Quantiles of the laws that have no formula for them.

use super::Atom;
use super::law::Law;

/// A probability, held as the smaller of the two tails so that it keeps its digits.
#[derive(Clone, Copy)]
pub(super) struct Level {
    pub(super) tail: f64,
    pub(super) is_upper: bool,
    /// What rounding may have moved the tail by. A level meant to sit on a step must not slip past it.
    slack: f64,
}

impl Level {
    pub(super) fn below(p: f64) -> Self {
        let tail = p.min(1.0 - p);
        Self { tail, is_upper: p > 0.5, slack: (4.0 * f64::EPSILON * p).min(1e-9 * tail) }
    }

    pub(super) fn above(q: f64) -> Self {
        Self::below(q).mirrored()
    }

    /// The same point for −Y.
    pub(super) fn mirrored(self) -> Self {
        Self { is_upper: !self.is_upper, ..self }
    }

    /// The probability of this level's tail at x.
    fn tail_at(self, law: &(impl Law + ?Sized), x: f64) -> f64 {
        if self.is_upper { law.survival(x) } else { law.cdf(x) }
    }

    fn is_reached(self, tail: f64) -> bool {
        if self.is_upper { tail <= self.tail + self.slack } else { tail >= self.tail - self.slack }
    }
}

/// The lower quantile, from a guess.
///
/// Newton's method on ln(tail) against ln x is exact for a power law and quick for the rest. Where it leaves the
/// bracket, as at an atom or a gap, bisection takes over.
pub(super) fn quantile(law: &(impl Law + ?Sized), level: Level, guess: f64) -> f64 {
    let (mut low, mut high) = law.support();
    if low.is_finite()
        && !law.atoms().is_empty()
        && (low == high || level.is_reached(level.tail_at(law, low)))
    {
        return low;
    }
    let mut x = guess;
    for step in 0.. {
        if !(low < x && x < high && step < 24) {
            x = at_atom(law.atoms(), low, high).unwrap_or_else(|| middle(low, high));
        }
        if x == low || x == high {
            break;
        }
        let tail = level.tail_at(law, x);
        *(if level.is_reached(tail) { &mut high } else { &mut low }) = x;
        let slope = x * law.density(x) / if level.is_upper { -tail } else { tail };
        let change = (level.tail / tail).ln() / slope;
        x *= change.exp();
        // The next change would be about the square of this one, on the scale of x and on that of the tail.
        if slope.is_normal()
            && change.abs() * slope.abs().max(1.0) < 1e-8
            && at_atom(law.atoms(), x * (1.0 - 1e-7), x * (1.0 + 1e-7)).is_none()
            && (x > 0.0 || law.atoms().is_empty())
        {
            return x;
        }
    }
    high
}

/// The least x with P(Y ≤ x) > p, beyond rounding.
pub(super) fn upper_quantile(law: &(impl Law + ?Sized), p: f64) -> f64 {
    let level = Level::below(p);
    let lower = law.quantile(p);
    let past = Level { slack: -(1e-12 * p).min(1e-6 * level.tail), ..level };
    if lower >= law.support().1 || past.is_reached(level.tail_at(law, lower)) {
        lower
    } else {
        quantile(law, past, f64::NAN)
    }
}

/// The middle atom between two points or, if the upper one is the only atom left, the number just below it.
fn at_atom(atoms: &[Atom], low: f64, high: f64) -> Option<f64> {
    let (first, end) =
        (atoms.partition_point(|atom| atom.value <= low), atoms.partition_point(|atom| atom.value <= high));
    let value = atoms.get(first..end)?.get(end.checked_sub(first + 1)? / 2)?.value;
    Some(if value == high { high.next_down() } else { value })
}

/// The float that is halfway between two others in rank, so that 64 halvings leave neighbours.
fn middle(low: f64, high: f64) -> f64 {
    let flip = |bits: i64| if bits < 0 { i64::MIN - bits } else { bits };
    f64::from_bits(flip(flip(low.to_bits() as i64).midpoint(flip(high.to_bits() as i64))) as u64)
}
