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
    // The calmest level has the lowest barrier, and the thinnest layer above ruin. Past a point, neither matters.
    let frame = Frame::new(&constant_at(levels.at[0].exp()), CELLS, guess);
    let frame = Frame { detail: frame.detail.max(1e-3 * grid::first_guess(model).min(guess)), ..frame };
    let frame = if model.has_reinsurance {
        Frame { cells: 3 * CELLS / 2, ..frame.down_to(request.surpluses) }
    } else {
        frame
    };
    let coarse = |frame| Plane::new(request, levels.clone(), frame);
    let plane = grid::refine_lumps(request, frame, coarse)?.within("the values", request.tolerance)?.scheme;
    let mut solution = DividendSolution::new(plane.policy(), Value::OnGrids(plane.surfaces()));
    solution.warnings.extend((!plane.is_resolved()).then_some(Warning::CoarseBoundaries));
    Ok(solution)
}
