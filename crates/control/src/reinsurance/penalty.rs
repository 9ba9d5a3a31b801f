//! The expected penalty of the next claim, ω = E[w(x, r − x); r > x], which is needed at thousands of (x, u).
//!
//! Atoms are summed. The rest is integrated over s = −ln P(Y > y), on which every tail weighs exp(−s), by a double
//! exponential rule whose step is chosen once for the model.

use claims::Distribution;

use super::{ReinsuranceModel, Treaty};
use crate::Error;

/// The depth s at which the table ends, and that from which on a claim counts as impossible.
const DEEPEST: f64 = 460.0;
const REMOTE: f64 = 200.0;
/// The relative accuracy that the table and the rule aim for.
const ACCURACY: f64 = 2e-5;

pub(super) struct Penalty<'a> {
    model: &'a ReinsuranceModel<'a>,
    /// Rising amounts, and the depth s of each in the law without its atoms. Both are linear in each other between.
    amounts: Vec<f64>,
    depths: Vec<f64>,
    /// Where the integral is cut: the law's kinks, and last the end of the table.
    cuts: Vec<f64>,
    /// Nodes and weights for ∫ exp(−τ)·f(τ) dτ over τ > 0.
    rule: Vec<(f64, f64)>,
    /// The rule's relative error, as a few trials show it.
    pub(super) accuracy: f64,
}

impl<'a> Penalty<'a> {
    pub(super) fn new(model: &'a ReinsuranceModel<'a>) -> Result<Self, Error> {
        let mut penalty = Self {
            model,
            amounts: Vec::new(),
            depths: Vec::new(),
            cuts: Vec::new(),
            rule: Vec::new(),
            accuracy: 0.0,
        };
        if model.penalty.is_some() && !model.severity.is_discrete() {
            penalty.tabulate(&model.severity);
            penalty.choose_rule()?;
        }
        Ok(penalty)
    }

    /// The probability that a claim ruins this surplus, and ω, which may be ∞.
    pub(super) fn at(&self, surplus: f64, retention: f64) -> Result<(f64, f64), Error> {
        let (model, (share, cap)) = (self.model, self.model.treaty.share_and_cap(retention));
        // The slack keeps a claim that was meant to equal the surplus from ruining it by rounding.
        let least = if share > 0.0 { surplus / share * (1.0 + 1e-12) } else { f64::INFINITY };
        let ruin = if least < cap { model.severity.survival(least) } else { 0.0 };
        if model.penalty.is_none() || ruin == 0.0 {
            return Ok((ruin, ruin));
        }
        let penalty = |claim: f64| model.penalty_at(surplus, (share * claim - surplus).max(0.0));
        let mut sum = if cap.is_finite() { model.severity.survival(cap) * penalty(cap)? } else { 0.0 };
        let atoms = model.severity.atoms();
        for atom in atoms[atoms.partition_point(|atom| atom.value <= least)..]
            .iter()
            .take_while(|atom| atom.value <= cap)
        {
            sum += atom.probability * penalty(atom.value)?;
        }
        let mut low = least;
        for high in self.cuts.iter().map(|cut| cut.min(cap)) {
            if low < high {
                sum += self
                    .piece(self.depth(low), self.depth(high), |claim| Ok(penalty(claim.clamp(low, high))?))?;
                low = high;
            }
        }
        Ok((ruin, sum))
    }

    /// The integral between two depths. One to the end of an endless tail is ∞ unless its terms are dying away.
    fn piece(&self, from: f64, to: f64, penalty: impl Fn(f64) -> Result<f64, Error>) -> Result<f64, Error> {
        if from >= REMOTE || to <= from {
            return Ok(0.0);
        }
        let is_open = to >= self.depths[self.depths.len() - 1];
        let left_over = if is_open { 0.0 } else { (from - to).exp() };
        let (mut sum, mut cell, mut heights) = (0.0, 0, [0.0; 2]);
        for &(node, weight) in &self.rule {
            let depth =
                from + if is_open { node } else { -(left_over + (1.0 - left_over) * (-node).exp()).ln() };
            if depth > to && is_open {
                let diverges = heights[1] > 0.5 * heights[0] && self.model.severity.support().1.is_infinite();
                return Ok(if diverges { f64::INFINITY } else { sum * (-from).exp() });
            }
            cell += self.depths[cell + 1..self.depths.len() - 1].partition_point(|&known| known <= depth);
            let term = weight * penalty(between(&self.depths[cell..], &self.amounts[cell..], depth))?;
            (sum, heights) = (sum + term, [heights[1], term / node]);
            if node > 10.0 && term < 1e-3 * ACCURACY * sum {
                break;
            }
        }
        Ok(sum * (-from).exp() * (1.0 - left_over))
    }

    fn depth(&self, amount: f64) -> f64 {
        let cell = self.amounts[1..self.amounts.len() - 1].partition_point(|&known| known <= amount);
        between(&self.amounts[cell..], &self.depths[cell..], amount)
    }

    fn tabulate(&mut self, law: &Distribution) {
        let mut atoms_above: Vec<f64> =
            law.atoms().iter().map(|atom| atom.probability).chain([0.0]).collect();
        (1..atoms_above.len()).rev().for_each(|atom| atoms_above[atom - 1] += atoms_above[atom]);
        let depth = |amount: f64| {
            let (all, atoms) =
                (law.survival(amount), atoms_above[law.atoms().partition_point(|atom| atom.value <= amount)]);
            if all - atoms > 1e-13 * all { -(all - atoms).ln().max(-DEEPEST) } else { DEEPEST }
        };
        let (start, end) = (law.support().0, law.inverse_survival((-DEEPEST).exp()).min(1e100 * law.mean()));
        self.cuts = law.kinks().into_iter().filter(|&kink| start < kink && kink < end).chain([end]).collect();

        // The right ends of the cells still to be added, the nearest last.
        let doublings = std::iter::successors(Some(law.mean() / 1024.0), |amount| Some(2.0 * amount));
        let mut open: Vec<f64> =
            doublings.take_while(|&amount| amount < end).filter(|&amount| amount > start).collect();
        open.extend(&self.cuts);
        open.sort_by(|a, b| b.total_cmp(a));
        open.dedup();
        let (mut low, mut shallow) = (start, depth(start));
        (self.amounts, self.depths) = (vec![low], vec![shallow]);
        while let Some(&high) = open.last() {
            let (middle, deep) = (low.midpoint(high), depth(high).max(shallow));
            let slope = (high - low) / (deep - shallow);
            let miss = slope * (depth(middle) - shallow.midpoint(deep)).abs();
            let allowed =
                ACCURACY * (1.0 + 0.04 * shallow * shallow) * slope.min(high).max(0.01 * law.mean());
            if deep - shallow > 1e-8 && miss > allowed {
                open.push(middle);
            } else {
                (low, shallow) = (high, deep);
                self.amounts.push(high);
                self.depths.push(deep);
                open.pop();
            }
        }
    }

    /// Halves the rule's step until a few trials agree with those of half the step.
    fn choose_rule(&mut self) -> Result<(), Error> {
        let (model, mean) = (self.model, self.model.severity.mean());
        let retentions = match model.treaty {
            Treaty::Proportional => [1.0, 0.4, 0.1],
            Treaty::ExcessOfLoss => [f64::INFINITY, 12.0 * mean, 1.5 * mean],
        };
        let floor = 1e-2 * model.penalty_at(0.0, 0.0)?.min(model.penalty_at(mean, mean)?);
        let mut trials = |step: f64| -> Result<Vec<(f64, f64)>, Error> {
            self.rule = rule(step);
            let pairs = [0.0, 0.13, 0.4, 1.0, 2.1, 4.5, 10.0]
                .into_iter()
                .flat_map(|x| retentions.map(|u| (x * mean, u)));
            pairs.map(|(surplus, retention)| self.at(surplus, retention)).collect()
        };
        let (mut step, mut coarse) = (0.5, trials(0.5)?);
        loop {
            let fine = trials(0.5 * step)?;
            let gap = |(coarse, fine): (&(f64, f64), &(f64, f64))| {
                (coarse.1 - fine.1).abs() / (fine.1 + floor * fine.0 + 1e-6 * floor)
            };
            let accuracy = coarse.iter().zip(&fine).map(gap).fold(0.0, f64::max);
            if accuracy <= 2.0 * ACCURACY || step < 0.01 {
                (self.rule, self.accuracy) = (rule(step), accuracy + ACCURACY);
                return Ok(());
            }
            (step, coarse) = (0.5 * step, fine);
        }
    }
}

/// The trapezium rule in t, where τ = exp(t − exp(−t)).
fn rule(step: f64) -> Vec<(f64, f64)> {
    let node = |index: u32| {
        let t = f64::from(index) * step - 2.5;
        let node = (t - (-t).exp()).exp();
        (node, step * node * (1.0 + (-t).exp()) * (-node).exp())
    };
    (0..=(9.0 / step) as u32).map(node).collect()
}

/// The straight line through the first two points, held between them.
#[inline]
fn between(from: &[f64], to: &[f64], at: f64) -> f64 {
    let share = (at - from[0]) / (from[1] - from[0]).max(f64::MIN_POSITIVE);
    to[0] + share.clamp(0.0, 1.0) * (to[1] - to[0])
}
