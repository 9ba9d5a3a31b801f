//! The solver for a constant volatility, where the surplus is the only state.

mod adequacy;
mod claims;
mod evaluate;
mod flows;
mod improve;
mod retention;
mod row;
mod scheme;

use self::claims::Claims;
use scheme::Line;

use super::DividendSolution;
use super::grid::{self, Frame, Request};
use super::solution::Value;
use crate::iteration::Scheme;
use crate::{Error, Warning};

/// The cells of the coarsest grid, up to its focus.
const CELLS: u32 = 50;

/// With more claims than this in the time 1/c, the discount is lost in their rounding.
const MOST_CLAIMS: f64 = 1e10;

pub(super) fn solve(request: Request<'_>) -> Result<DividendSolution, Error> {
    let model = request.model;
    let too_fine =
        Error::NoGrid { fails_to: "has cells as small as the claims; put them in the `volatility` instead" };
    if model.claim_rate() > MOST_CLAIMS * model.discount {
        return Err(too_fine);
    }
    let frame = Frame::new(model, CELLS, grid::first_guess(model));
    let claims = model.jumps.as_ref().map(|jumps| Claims::new(jumps, frame.focus, request.tolerance));
    let coarse = |frame| Line::new(request, claims.as_ref(), frame);
    let mut refined = if model.pays_at_a_rate() {
        flows::refine(request, frame, coarse)?
    } else {
        grid::refine_lumps(request, frame, coarse)?
    };

    let has_atoms = model.jumps.iter().flat_map(|jumps| jumps.size.atoms()).any(|atom| atom.value > 0.0);
    let is_erratic = model.has_reinsurance && has_atoms;
    let mut warnings = Vec::from_iter(is_erratic.then_some(Warning::ErraticConvergence));
    refined = refined.within("the values", if is_erratic { 10.0 } else { 1.0 } * request.tolerance)?;
    let line = refined.scheme;
    if !line.resolves_claims() {
        return Err(too_fine);
    }
    warnings.extend((!line.is_resolved()).then_some(Warning::CoarseBoundaries));
    let mut solution = DividendSolution::new(line.policy(), Value::OnGrids(line.surfaces()));
    solution.warnings = warnings;
    Ok(solution)
}
