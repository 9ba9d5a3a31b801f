//! What all the grids of one solve share. Time is counted in mean waits, so that λ = 1.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use super::penalty::Penalty;
use super::stop_loss::StopLoss;
use super::{Principle, ReinsuranceModel};
use crate::Error;

pub(super) struct Problem<'a> {
    pub(super) model: &'a ReinsuranceModel<'a>,
    pub(super) discount: f64,
    /// w(0, 0).
    pub(super) exit_cost: f64,
    /// The claim beyond which none counts.
    pub(super) reach: f64,
    /// Whether there is a largest claim.
    pub(super) is_bounded: bool,
    pub(super) stop_loss: StopLoss,
    pub(super) penalty: Penalty<'a>,
    gross: f64,
    /// The reinsurer's premiums that took a quadrature, by the bits of the retention.
    prices: Mutex<HashMap<u64, f64>>,
}

/// What a retention brings at one surplus.
#[derive(Debug, Clone, Copy)]
pub(super) struct Terms {
    pub(super) retention: f64,
    pub(super) premium: f64,
    /// The probability that the next claim ruins, and its expected penalty.
    pub(super) ruin: f64,
    pub(super) penalty: f64,
}

impl<'a> Problem<'a> {
    pub(super) fn new(model: &'a ReinsuranceModel<'a>) -> Result<Self, Error> {
        let claim = &model.severity;
        let reach = if claim.decay_rate() > 0.0 { claim.inverse_survival(1e-20) } else { f64::INFINITY };
        Ok(Self {
            model,
            discount: model.discount / model.claim_rate,
            exit_cost: model.penalty_at(0.0, 0.0)?,
            reach,
            is_bounded: claim.support().1.is_finite(),
            stop_loss: StopLoss::new(claim, reach.min(1e18 * claim.mean())),
            penalty: Penalty::new(model)?,
            gross: model.gross()?,
            prices: Mutex::default(),
        })
    }

    /// At the lower end of a cell.
    pub(super) fn terms(&self, [surplus, next]: [f64; 2], retention: f64) -> Result<Terms, Error> {
        let ((mut ruin, mut penalty), premium) =
            (self.penalty.at(surplus, retention)?, self.premium(retention)?);
        // A step in the penalty counts for its part of the cell being crossed, or the error would be erratic.
        if let Some(step) =
            self.penalty.step_within([surplus, next]).filter(|&step| premium > 0.0 && step < next)
        {
            let below = (step - surplus) / (next - surplus);
            penalty = below * penalty + (1.0 - below) * self.penalty.at(step, retention)?.1;
        }
        // So does an atom that ruins only part of it.
        let ((share, cap), atoms) = (self.model.treaty.share_and_cap(retention), self.model.severity.atoms());
        let ruinous = &atoms[atoms.partition_point(|atom| share * atom.value <= surplus * (1.0 + 2e-12))..];
        for atom in
            ruinous.iter().take_while(|atom| premium > 0.0 && atom.value < cap && share * atom.value < next)
        {
            let spared = atom.probability * (next - share * atom.value) / (next - surplus);
            ruin = (ruin - spared).max(0.0);
            penalty =
                (penalty - spared * self.model.penalty_at(surplus, share * atom.value - surplus)?).max(0.0);
        }
        Ok(Terms { retention, premium, ruin, penalty })
    }

    pub(super) fn premium(&self, retention: f64) -> Result<f64, Error> {
        if self.model.principle == Principle::ExpectedValue {
            return Ok(self.gross - self.model.ceded(retention)?);
        }
        let prices = || self.prices.lock().unwrap_or_else(PoisonError::into_inner);
        let known = prices().get(&retention.to_bits()).copied();
        let price = known.map_or_else(|| self.model.ceded(retention), Ok)?;
        prices().insert(retention.to_bits(), price);
        Ok(self.gross - price)
    }
}
