//! What every solve of one problem shares.

use qmc_core::check;

use super::kernel::Kernel;
use super::penalty::Penalty;
use crate::ruin::flow::Flow;
use crate::{Error, GerberShiu};

/// A problem with its flow and quadratures.
pub(super) struct Model<'a> {
    pub(super) problem: &'a GerberShiu<'a>,
    pub(super) flow: Flow,
    pub(super) waits: Kernel<'a>,
    pub(super) claims: Kernel<'a>,
    pub(super) penalty: Penalty,
    pub(super) adjustment_coefficient: Option<f64>,
    pub(super) tolerance: f64,
}

impl<'a> Model<'a> {
    pub(super) fn new(problem: &'a GerberShiu<'a>, tolerance: f64) -> Result<Self, Error> {
        let process = &problem.process;
        let (waits, claims) = (Kernel::new(&process.waiting)?, Kernel::new(&process.severity)?);
        for (name, size) in [("waiting", waits.size), ("severity", claims.size)] {
            check::that(name, size, (1e-100..=1e100).contains(&size), "of a size from 1e-100 to 1e100")?;
        }
        Ok(Self {
            problem,
            flow: Flow::new(process),
            penalty: Penalty::new(problem, &claims, tolerance)?,
            waits,
            claims,
            adjustment_coefficient: process.adjustment_coefficient()?,
            tolerance,
        })
    }

    /// Whether a late ruin counts as much as an early one.
    pub(super) fn is_timeless(&self) -> bool {
        self.problem.discount == 0.0 && self.problem.horizon.is_none()
    }

    /// Whether V may jump, which takes atoms in both laws.
    pub(super) fn has_jumps(&self) -> bool {
        !self.waits.law.atoms().is_empty() && !self.claims.law.atoms().is_empty()
    }

    /// The size of which the tolerance is a share, given V there and at 0.
    pub(super) fn yardstick(&self, value: f64, at_zero: f64) -> f64 {
        value.abs().max(self.penalty.scale).max(1e-3 * at_zero.abs()).max(f64::MIN_POSITIVE)
    }
}
