//! Where the range of surpluses ends, and what holds there.

use qmc_core::check;

use super::model::Model;
use crate::Error;

/// The upper end L of the mesh.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct End {
    pub(super) place: f64,
    pub(super) closure: Closure,
    /// Whether ending here changes nothing.
    pub(super) is_exact: bool,
}

/// What becomes of a surplus that passes L.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Closure {
    /// It stays at L until the next claim.
    Barrier,
    /// It is never ruined.
    Safety,
    /// What flows up past L balances what falls back: c·E W·U(L) = ∫ ω above L + ∫ V(L − y)·P(Y > y) dy. This is exact
    /// for exponential waits, and for others it becomes so as L grows, much sooner than a heavy tail's V nears 0.
    Balance { income: f64 },
}

/// The ends to try in turn, ever farther. One that is exact is the last.
pub(super) fn ends(model: &Model<'_>, highest: f64) -> Result<Vec<End>, Error> {
    let (process, size) = (&model.problem.process, model.claims.size);
    let exact = |place, closure| End { place, closure, is_exact: true };
    if let Some(place) = safe_level(model) {
        return Ok(vec![exact(place, Closure::Safety)]);
    }
    let barrier = process.barrier.unwrap_or(f64::INFINITY);
    if model.is_timeless() && barrier.is_finite() {
        // Ruin from a high barrier looks the same from any other, and exp(−Ra) has to be within the range of `f64`.
        let is_high = |decay: &f64| process.interest == 0.0 && decay * (barrier - process.smoothing) > 200.0;
        if let Some(decay) = model.adjustment_coefficient.filter(is_high) {
            let lower = |level: f64| End { place: level / decay, closure: Closure::Barrier, is_exact: false };
            return Ok([25.0, 50.0, 100.0, 200.0].map(lower).into());
        }
        let requirement = "at most 1e12 typical claims, if there is no `discount` or `horizon`";
        check::that("barrier", barrier, barrier <= 1e12 * size, requirement)?;
        return Ok(vec![exact(barrier, Closure::Barrier)]);
    }
    // The inversion looks as far as three horizons, and no surplus can pass the ceiling by then.
    let reach = model.problem.horizon.map(|horizon| model.flow.after(highest, 3.0 * horizon) + size);
    let ceiling = reach.filter(|&reach| reach < barrier - process.smoothing).unwrap_or(barrier);

    let closure = open_closure(model);
    let mut first = highest.min(1e7 * size) + 32.0 * size;
    if let Some(decay) = model.adjustment_coefficient.filter(|_| closure == Closure::Safety) {
        first = highest.min(50.0 / decay) + (5.0 - model.tolerance.ln()) / decay;
    }
    if ceiling <= 512.0 * first {
        return Ok(vec![exact(ceiling, Closure::Barrier)]);
    }
    // On the mesh's own ladder, so that a longer mesh only adds panels.
    let first = size * (first / size).log2().ceil().min(200.0).exp2();
    let places = std::iter::successors(Some(first), |place| Some(8.0 * place)).take(30);
    let open = places.take_while(|&place| place < ceiling - process.smoothing);
    let mut ends: Vec<End> = open.map(|place| End { place, closure, is_exact: false }).collect();
    if ends.len() < 30 {
        ends.push(exact(ceiling, Closure::Barrier));
    }
    Ok(ends)
}

fn open_closure(model: &Model<'_>) -> Closure {
    let process = &model.problem.process;
    let income = process.premium * process.waiting.mean();
    if !model.is_timeless() || process.is_unprofitable() {
        Closure::Barrier
    } else if process.interest > 0.0 || model.adjustment_coefficient.is_some() {
        Closure::Safety
    } else if income.is_finite() {
        Closure::Balance { income }
    } else if process.waiting.tail_index() < process.severity.tail_index() {
        Closure::Safety
    } else {
        Closure::Barrier
    }
}

/// A surplus from which the shortest wait makes up for the largest claim, so that ruin cannot come.
fn safe_level(model: &Model<'_>) -> Option<f64> {
    let process = &model.problem.process;
    let (wait, claim) = (process.waiting.support().0, process.severity.support().1);
    let barrier = process.barrier.unwrap_or(f64::INFINITY);
    let below_barrier = (0..=256).rev().map(|step| barrier - process.smoothing * f64::from(step) / 256.0);
    let is_safe = |&level: &f64| {
        level.is_finite()
            && (claim..=barrier).contains(&level)
            && model.flow.after(level - claim, wait) >= level * (1.0 - 1e-14)
    };
    [claim].into_iter().chain(below_barrier).find(is_safe)
}
