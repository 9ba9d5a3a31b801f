//! The expected penalty of the next claim, ω = E[w(x, r − x); r > x], which is needed at thousands of (x, u).
//!
//! Atoms are summed. The rest is integrated over the claim's depth, by a rule that trials choose once for the model.

use super::depths::Depths;
use super::rule::{ACCURACY, Integral, Rule};
use super::{ReinsuranceModel, Treaty};
use crate::Error;

/// The share of the table's depth from which on a claim counts as impossible.
const REMOTE: f64 = 0.75;

/// Where claims this much deeper than the least that ruins still matter, their depths must be as accurate as any.
const SHALLOW: f64 = 30.0;

pub(super) struct Penalty<'a> {
    model: &'a ReinsuranceModel<'a>,
    /// Nothing if there is no integral to take.
    depths: Option<Depths>,
    rule: Rule,
    /// The relative error of ω, as the trials show it.
    pub(super) accuracy: f64,
}

/// The probability that a claim ruins, and ω.
type Ruin = (f64, Integral);

impl<'a> Penalty<'a> {
    pub(super) fn new(model: &'a ReinsuranceModel<'a>) -> Result<Self, Error> {
        let mut penalty =
            Self { model, depths: None, rule: Rule::new(0.125, f64::INFINITY, false), accuracy: 0.0 };
        if model.penalty.is_some() && !model.severity.is_discrete() {
            penalty.calibrate()?;
        }
        Ok(penalty)
    }

    /// Whether the penalty has kinks or steps in the deficit that matter.
    pub(super) fn is_rough(&self) -> bool {
        self.rule.is_rough
    }

    /// The probability that a claim ruins this surplus, and ω, which may be ∞.
    pub(super) fn at(&self, surplus: f64, retention: f64) -> Result<(f64, f64), Error> {
        self.integrate(surplus, retention).map(|(ruin, penalty)| (ruin, penalty.value))
    }

    /// A surplus just above a step in the penalty within this cell: a place that holds most of the change across it.
    pub(super) fn step_within(&self, [mut low, mut high]: [f64; 2]) -> Option<f64> {
        let (penalty, deficit) = (self.model.penalty.as_ref()?, self.model.severity.mean());
        let (mut first, mut last) = (penalty(low, deficit), penalty(high, deficit));
        for _ in 0..12 {
            let (middle, most) = (low.midpoint(high), 0.75 * (last - first).abs() + ACCURACY * first);
            match penalty(middle, deficit) {
                height if (height - first).abs() > most => (high, last) = (middle, height),
                height if (last - height).abs() > most => (low, first) = (middle, height),
                _ => return None,
            }
        }
        Some(high)
    }

    /// The surplus from which on ω is taken to be 0, if it still matters there. Otherwise ∞.
    pub(super) fn horizon(&self) -> Result<f64, Error> {
        let Some(depths) = &self.depths else { return Ok(f64::INFINITY) };
        let (surplus, full) =
            (depths.amount(REMOTE * depths.deepest() - 1.0), self.model.treaty.full_retention());
        // A sound formula may overflow far beyond all that matters.
        let (near, far) = (self.at(0.0, full)?.1, self.at(surplus, full).map_or(0.0, |found| found.1));
        Ok(if surplus * far > 1e-9 * self.model.severity.mean() * near { surplus } else { f64::INFINITY })
    }

    fn integrate(&self, surplus: f64, retention: f64) -> Result<Ruin, Error> {
        let (model, (share, cap)) = (self.model, self.model.treaty.share_and_cap(retention));
        // The slack keeps a claim that was meant to equal the surplus from ruining it by rounding.
        let least = if share > 0.0 { surplus / share * (1.0 + 1e-12) } else { f64::INFINITY };
        let ruin = if least < cap { model.severity.survival(least) } else { 0.0 };
        let mut sum = Integral::default();
        if model.penalty.is_none() || ruin == 0.0 {
            return Ok((ruin, Integral { value: ruin, ..sum }));
        }
        let penalty = |claim: f64| model.penalty_at(surplus, (share * claim - surplus).max(0.0));
        sum.value = if cap.is_finite() { model.severity.survival(cap) * penalty(cap)? } else { 0.0 };
        let atoms = model.severity.atoms();
        let ruinous = &atoms[atoms.partition_point(|atom| atom.value <= least)..];
        for atom in ruinous.iter().take_while(|atom| atom.value <= cap) {
            sum.value += atom.probability * penalty(atom.value)?;
        }
        let Some(depths) = &self.depths else { return Ok((ruin, sum)) };
        let mut low = least;
        for high in depths.cuts.iter().map(|cut| cut.min(cap)) {
            if low < high {
                let penalty = |depth: f64| Ok(penalty(depths.amount(depth).clamp(low, high))?);
                let piece = self.piece(depths.depth(low), depths.depth(high), depths.deepest(), penalty)?;
                sum.value += piece.value;
                sum.doubt += piece.doubt;
                (sum.extent, low) = (sum.extent.max(piece.extent), high);
            }
        }
        Ok((ruin, sum))
    }

    /// The integral between two depths. One to the `deepest` of an endless tail goes on beyond it.
    fn piece(
        &self,
        from: f64,
        to: f64,
        deepest: f64,
        penalty: impl Fn(f64) -> Result<f64, Error>,
    ) -> Result<Integral, Error> {
        if from >= REMOTE * deepest || to <= from {
            return Ok(Integral::default());
        }
        let (found, left_over) = if to >= deepest {
            let span = if self.model.severity.support().1.is_infinite() { to - from } else { f64::INFINITY };
            (self.rule.integrate(span, |node| penalty(from + node))?, 0.0)
        } else {
            let left_over = (from - to).exp();
            let depth = |node: f64| from - (left_over + (1.0 - left_over) * (-node).exp()).ln();
            (self.rule.integrate(f64::INFINITY, |node| penalty(depth(node)))?, left_over)
        };
        let weight = (-from).exp() * (1.0 - left_over);
        Ok(Integral { value: weight * found.value, doubt: weight * found.doubt, ..found })
    }

    /// Finds how deep the claims that matter go. Then halves the rule's step until the trials agree with those of half
    /// the step, or else takes the penalty to be rough.
    fn calibrate(&mut self) -> Result<(), Error> {
        let (model, mean) = (self.model, self.model.severity.mean());
        self.depths = Some(Depths::new(&model.severity, |depth| ACCURACY * (1.0 + 0.04 * depth * depth)));
        let extent = self.trials()?.iter().map(|trial| trial.1.extent).fold(0.0, f64::max);
        if extent > SHALLOW {
            self.depths = Some(Depths::new(&model.severity, |_| ACCURACY));
        }

        let floor = 1e-2 * model.penalty_at(0.0, 0.0)?.min(model.penalty_at(mean, mean)?);
        let error = |coarse: &[Ruin], fine: &[Ruin]| {
            let share = |((_, coarse), (ruin, fine)): (&Ruin, &Ruin)| {
                ((coarse.value - fine.value).abs() + fine.doubt) / (fine.value + floor * ruin + 1e-6 * floor)
            };
            coarse.iter().zip(fine).map(share).fold(0.0, f64::max)
        };
        let mut trials = |step: f64, is_rough: bool| {
            self.rule = Rule::new(step, extent, is_rough);
            self.trials()
        };
        let mut coarse = trials(0.5, false)?;
        for step in [0.5, 0.25, 0.125, 0.0625, 0.03125] {
            let fine = trials(0.5 * step, false)?;
            let error = error(&coarse, &fine);
            if error <= 2.0 * ACCURACY {
                (self.rule, self.accuracy) = (Rule::new(step, extent, false), error + ACCURACY);
                return Ok(());
            }
            coarse = fine;
        }
        let (fine, coarse) = (trials(0.03125, true)?, trials(0.125, true)?);
        self.accuracy = error(&fine, &coarse) + ACCURACY;
        Ok(())
    }

    fn trials(&self) -> Result<Vec<Ruin>, Error> {
        let mean = self.model.severity.mean();
        let retentions = match self.model.treaty {
            Treaty::Proportional => [1.0, 0.4, 0.1],
            Treaty::ExcessOfLoss => [f64::INFINITY, 12.0 * mean, 1.5 * mean],
        };
        let surpluses = [0.0, 0.13, 0.4, 1.0, 2.1, 4.5, 10.0].map(|claims| claims * mean);
        let pairs =
            surpluses.into_iter().flat_map(|surplus| retentions.map(|retention| (surplus, retention)));
        pairs.map(|(surplus, retention)| self.integrate(surplus, retention)).collect()
    }
}
