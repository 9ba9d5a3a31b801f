//! What the solvers in one and in two dimensions share: the nodes along the surplus, the actions at them, the search
//! for a domain, and the reading of values between nodes.

mod actions;
mod differences;
mod nodes;
mod regions;
mod surface;
mod survey;

use qmc_core::{Estimate, Progress};

pub(super) use actions::{Action, Move, Offer, halved, offers, waiting_everywhere};
pub(super) use differences::{LEAST_RETENTION, Stencil, best_retention};
pub(super) use nodes::{Frame, Nodes, first_guess, heavy_atoms};
pub(super) use regions::{highest_start, is_sharp, policy};
pub(super) use surface::{Beyond, Surface, Surfaces};
pub(super) use survey::{Extent, Surveyed, refine_lumps};

use super::DividendModel;
use crate::iteration::{Caution, Extrapolation, Refinement};

/// The schemes are of second order, with a constant that wobbles as a boundary moves within its cell.
const EXTRAPOLATION: Extrapolation = Extrapolation { orders: &[2], caution: Caution::Correction };

/// What a solver is asked.
#[derive(Debug, Clone, Copy)]
pub(super) struct Request<'a> {
    pub(super) model: &'a DividendModel,
    /// Where the tolerance must be met, beside the even steps that are reported by default.
    pub(super) surpluses: &'a [f64],
    pub(super) tolerance: f64,
    pub(super) progress: &'a Progress,
}

impl<'a> Request<'a> {
    /// Aims at half the tolerance, since the error is itself an estimate. In two dimensions that margin would often
    /// cost sixteen times the work, and the estimate is the more generous for the coarser grids.
    pub(super) fn refinement(self) -> Refinement<'a> {
        let share = if self.model.stochastic_volatility.is_some() { 1.0 } else { 0.5 };
        Refinement { extrapolation: EXTRAPOLATION, aim: share * self.tolerance, progress: self.progress }
    }

    /// The surpluses at which the error is judged, given the highest boundary.
    pub(super) fn probes(self, boundary: f64) -> Vec<f64> {
        let scale = if boundary > 0.0 { boundary } else { self.model.perpetuity() };
        (1..=10).map(|step| 0.2 * scale * f64::from(step)).chain(self.surpluses.iter().copied()).collect()
    }
}

/// The greatest error as a share of its value.
pub(super) fn relative_error(figures: &[Estimate]) -> f64 {
    figures.iter().map(|figure| figure.error / figure.value.abs().max(f64::MIN_POSITIVE)).fold(0.0, f64::max)
}
