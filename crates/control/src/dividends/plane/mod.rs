//! The solver for stochastic volatility, where the states are the surplus x and z = ln σ.

mod band;
mod equations;
mod levels;
mod scheme;

use levels::Levels;
use scheme::Plane;

use super::grid::{self, Frame, Request};
use super::solution::Value;
use super::{DividendModel, DividendSolution, StochasticVolatility};
use crate::iteration::Scheme;
use crate::{Error, Warning};

/// The cells of the coarsest grid along the surplus, up to its focus.
const CELLS: u32 = 32;

pub(super) fn solve(request: Request<'_>, motion: StochasticVolatility) -> Result<DividendSolution, Error> {
    let model = request.model;
    let levels = Levels::new(model, motion)?;
    let constant_at = |volatility| DividendModel { volatility, ..model.clone() };
    let guess = grid::first_guess(&constant_at(model.volatility.max(motion.level)));
    let frame = Frame::new(&constant_at(model.volatility.min(motion.level)), CELLS, guess);
    let coarse = |frame| Plane::new(request, levels.clone(), frame);
    let plane = grid::refine_lumps(request, frame, coarse)?.within(request.tolerance)?.scheme;
    let mut solution = DividendSolution::new(plane.policy(), Value::OnGrids(plane.surfaces()));
    solution.warnings.extend((!plane.is_resolved()).then_some(Warning::CoarseBoundaries));
    Ok(solution)
}
