//! The forms in which the law of a loss reaches a step.

use claims::{Atom, Distribution};
use qmc_core::{Estimate, normal, quadrature::Adaptive};

use super::Weight;
use super::spectrum::CUTS;
use crate::Error;

/// A cumulative probability this close below a level has reached it.
const REACHED: f64 = 1e-12;

/// What a step asks of the law of Y.
pub(crate) trait Loss {
    fn mean(&self) -> f64;

    /// The lower quantile Q(level).
    fn quantile(&self, level: f64) -> f64;

    /// E max(Y − retention, 0).
    fn stop_loss(&self, retention: f64) -> f64;

    /// ∫ min(Q(u), cap)·weight(u) du.
    fn weighted(&self, weight: Weight<'_>, cap: f64) -> Result<Estimate, Error>;
}

/// Finitely many values, rising. They are borrowed, since a recursion values millions of such laws.
pub(crate) struct Atoms<'a>(&'a [Atom]);

impl<'a> Atoms<'a> {
    /// From at least one atom, in any order.
    pub(crate) fn sorting(atoms: &'a mut [Atom]) -> Self {
        atoms.sort_unstable_by(|a, b| a.value.total_cmp(&b.value));
        Self(atoms)
    }
}

impl Loss for Atoms<'_> {
    fn mean(&self) -> f64 {
        self.0.iter().map(|atom| atom.probability * atom.value).sum()
    }

    fn quantile(&self, level: f64) -> f64 {
        let mut from_here_up = 0.0;
        let is_needed = |atom: &&Atom| {
            from_here_up += atom.probability;
            from_here_up > 1.0 - level + REACHED
        };
        self.0.iter().rev().find(is_needed).unwrap_or(&self.0[0]).value
    }

    fn stop_loss(&self, retention: f64) -> f64 {
        let above = self.0.iter().rev().take_while(|atom| atom.value > retention);
        above.map(|atom| atom.probability * (atom.value - retention)).sum()
    }

    fn weighted(&self, weight: Weight<'_>, cap: f64) -> Result<Estimate, Error> {
        weight.sum(self.0.iter().map(|atom| Atom::new(atom.value.min(cap), atom.probability)))
    }
}

/// The law of Z or of −Z.
pub(super) struct Signed<'a> {
    pub(super) law: &'a Distribution,
    pub(super) sign: f64,
}

impl Signed<'_> {
    /// The quantile at Φ(score), each tail from its own end.
    fn at_score(&self, score: f64) -> f64 {
        let (score, tail) = (self.sign * score, normal::survival(score.abs()));
        self.sign * if score < 0.0 { self.law.quantile(tail) } else { self.law.inverse_survival(tail) }
    }
}

impl Loss for Signed<'_> {
    fn mean(&self) -> f64 {
        self.sign * self.law.mean()
    }

    fn quantile(&self, level: f64) -> f64 {
        if self.sign > 0.0 { self.law.quantile(level) } else { -self.law.upper_quantile(1.0 - level) }
    }

    fn stop_loss(&self, retention: f64) -> f64 {
        if self.sign > 0.0 {
            self.law.stop_loss(retention)
        } else {
            -retention - self.law.limited_mean(-retention)
        }
    }

    /// Over normal scores, in which the quantiles of every family are smooth and have a known width.
    fn weighted(&self, weight: Weight<'_>, cap: f64) -> Result<Estimate, Error> {
        /// The greatest error that is accepted, as a share of the integral and the law's width.
        const ROUGHEST: f64 = 1e-4;
        let centre = self.quantile(0.5).min(cap);
        let integrand = |score: f64| (self.at_score(score).min(cap) - centre) * weight.on_scores(score);
        let end =
            |side: f64| CUTS.iter().rev().map(|cut| side * cut).find(|&score| integrand(score).is_finite());
        let (low, high) = (end(-1.0).unwrap_or(0.0), end(1.0).unwrap_or(0.0));
        let cut_off = weight.last_score().map_or(0.0, |score| integrand(score).abs());
        let is_growing = weight.last_score().is_some_and(|score| cut_off > integrand(0.9 * score).abs());
        let left_out = integrand(low).abs() + integrand(high).abs() + cut_off;

        let size = self.stop_loss(self.mean()) + 1e-4 * centre.abs();
        let quadrature = Adaptive::default().with_breaks(weight.breaks()).with_max_evaluations(1 << 21);
        // The staircase before a cut-off cannot be followed more closely than the cut-off allows.
        let tolerance = (1e-10 * size).max(0.1 * left_out);
        let diverges = || Error::NotFinite { what: "the weighted mean of the loss's quantiles".to_owned() };
        if is_growing || !tolerance.is_finite() {
            return Err(diverges());
        }
        let integrate =
            |tolerance| quadrature.clone().with_absolute_tolerance(tolerance).integrate(integrand, low, high);
        let found = integrate(tolerance).or_else(|_| integrate(tolerance.max(1e-7 * size)))?;
        if left_out > ROUGHEST * (size + found.value.abs()) {
            return Err(diverges());
        }
        Ok(Estimate::new(centre + found.value, found.error + left_out))
    }
}

/// Equally likely draws, of which only the greatest need be at hand.
pub(crate) struct Tail<'a> {
    pub(crate) strata: Strata,
    pub(crate) mean: f64,
    /// Rising. It holds all the draws if they are to be weighted, and otherwise as many as [`Strata::needed`].
    pub(crate) greatest: &'a [f64],
}

/// A sample with one draw from each of so many equally likely slices of a law.
#[derive(Clone, Copy)]
pub(crate) struct Strata {
    pub(crate) count: usize,
}

impl Strata {
    /// How many of the greatest draws decide the quantile at this level, and show whether the law jumps there.
    pub(crate) fn needed(self, level: f64) -> usize {
        self.count - self.place(level) as usize + 2
    }

    /// Draw i, counted from 0, stands for the level (i + ½)/n. The usual rank ⌈level·n⌉ would bias the margin by far more
    /// than its standard error.
    fn place(self, level: f64) -> f64 {
        level * self.count as f64 - 0.5
    }
}

impl Tail<'_> {
    /// The six draws around the quantile, which lies between the middle two.
    fn around(&self, level: f64) -> &[f64] {
        &self.greatest[self.greatest.len() - self.strata.needed(level)..][..6]
    }

    /// How much wider the gap that holds the quantile is than those beside it would suggest. For a smooth law it is 0.
    pub(crate) fn jump(&self, level: f64) -> f64 {
        let draws = self.around(level);
        (draws[3] - draws[2] - 2.0 * (draws[2] - draws[0] + draws[5] - draws[3])).max(0.0)
    }
}

impl Loss for Tail<'_> {
    fn mean(&self) -> f64 {
        self.mean
    }

    fn quantile(&self, level: f64) -> f64 {
        let draws = self.around(level);
        draws[2] + self.strata.place(level).fract() * (draws[3] - draws[2])
    }

    fn stop_loss(&self, retention: f64) -> f64 {
        let above = self.greatest.iter().rev().take_while(|&&draw| draw > retention);
        above.map(|draw| draw - retention).sum::<f64>() / self.strata.count as f64
    }

    fn weighted(&self, weight: Weight<'_>, cap: f64) -> Result<Estimate, Error> {
        weight.sum(self.greatest.iter().map(|draw| Atom::new(draw.min(cap), 1.0 / self.strata.count as f64)))
    }
}
