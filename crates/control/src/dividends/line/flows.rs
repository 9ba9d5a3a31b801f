//! The search for a domain, where money is paid at a rate.
//!
//! No payment brings the surplus back at once, so the grid has no natural end. It is dense as far as values are wanted,
//! and then goes on until its end no longer moves them.

use super::Line;
use crate::Error;
use crate::dividends::grid::{Beyond, Frame, Request, Surveyed};
use crate::iteration::{Refined, settle};

/// The most coarse grids that are tried.
const MAX_SURVEYS: usize = 200;

/// Under a bounded rate, a value within this share of the tolerance of its limit has arrived there.
const SATURATION: f64 = 0.01;

/// Finds a domain, starting from `frame`, and refines the scheme on it.
pub(super) fn refine<'a>(
    request: Request<'a>,
    mut frame: Frame,
    coarse: impl Fn(Frame) -> Result<Line<'a>, Error>,
) -> Result<Refined<Line<'a>>, Error> {
    let model = request.model;
    if model.has_reinsurance && model.utility_power().is_some() {
        // Near ruin the value is then a blend of two powers, and must be followed down as far as it is asked for.
        frame = frame.down_to(request.surpluses);
    }
    let settled = |frame| coarse(frame).and_then(|mut line| settle(&mut line).map(|()| line));
    let mut has_grown = false;
    for _ in 0..MAX_SURVEYS {
        let line = settled(frame)?;
        let boundary = line.highest_start();
        let probes = request.probes(boundary);
        let past_distress =
            model.distress.filter(|_| model.max_rate.is_some()).map_or(0.0, |distress| distress.level);
        let wanted = 1.2 * probes.iter().copied().fold(past_distress, f64::max);
        let saturated = line.saturation(request.tolerance);
        let reach = wanted.min(saturated);
        if reach > frame.focus || (reach < 0.4 * frame.focus && !has_grown) {
            has_grown |= reach > frame.focus;
            frame.focus =
                (1.1 * reach).min(if model.max_rate.is_some() { 8.0 * frame.focus } else { f64::MAX });
            frame.end = 4.0 * frame.focus;
            if boundary > 0.0 {
                frame.detail = frame.detail.min(boundary);
            }
            continue;
        }
        frame.end = 4.0 * line.nodes.end();
        let mut longer = settled(frame)?;
        let has_moved = |&surplus: &f64| {
            let (surplus, allowed) = (surplus.min(reach), SATURATION * request.tolerance);
            (longer.value(surplus) - line.value(surplus)).abs() > allowed * line.value(surplus)
        };
        if !probes.iter().any(has_moved) {
            let beyond = if saturated < wanted { Beyond::Linear(0.0) } else { Beyond::Unknown(wanted) };
            (longer.reach, longer.coarser) = (reach, longer.coarser.with_beyond(beyond));
            return request.refinement().run(longer.with_probes(probes));
        }
    }
    Err(Error::NoGrid { fails_to: "is so long that its end does not matter" })
}

impl Line<'_> {
    /// The surplus from which the value is that of paying the full rate for ever, or ∞. Further out its slopes are lost
    /// in rounding, and with them the retention.
    fn saturation(&self, tolerance: f64) -> f64 {
        let Some(max_rate) = self.model.max_rate else { return f64::INFINITY };
        let limit = self.model.after_tax() * max_rate / self.model.discount * (1.0 - SATURATION * tolerance);
        let first =
            self.values.iter().position(|&value| value >= limit).filter(|&node| node < self.nodes.last());
        first.map_or(f64::INFINITY, |node| self.nodes.at[node])
    }
}
