//! The search for a domain, where money is paid at a rate.
//!
//! No payment brings the surplus back at once, so the grid has no natural end. It is dense at least as far as values are
//! wanted, and is doubled until its end no longer moves them.

use super::Line;
use crate::Error;
use crate::dividends::grid::{Beyond, Frame, Request, Surveyed};
use crate::iteration::{Refined, settle};

/// The most coarse grids that are tried.
const MAX_SURVEYS: usize = 200;

/// The share of the tolerance that the end of the grid may take up.
const NEGLIGIBLE: f64 = 0.01;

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
    // Once a focus has proved too short, none is that short again.
    let mut least_focus = 0.0;
    for _ in 0..MAX_SURVEYS {
        let line = settled(frame)?;
        let boundary = line.highest_start();
        let probes = request.probes(boundary);
        // Under a bounded rate there may be a band of waiting at the distress level, wherever that is.
        let distress = model.distress.filter(|_| model.max_rate.is_some());
        let wanted =
            1.2 * probes.iter().copied().fold(distress.map_or(0.0, |distress| distress.level), f64::max);
        let saturated = line.saturation(request.tolerance);
        let reach = wanted.min(saturated);
        if boundary > 0.0 {
            frame.detail = frame.detail.min(boundary);
        }
        if reach > frame.focus {
            // Saturation may show before all that is wanted is in reach.
            least_focus = (1.1 * reach).min(model.max_rate.map_or(f64::MAX, |_| 8.0 * frame.focus));
        } else if reach >= 0.4 * frame.focus || frame.focus <= least_focus {
            let mut longer = settled(Frame { end: 4.0 * line.nodes.end(), ..frame })?;
            let has_moved = |&surplus: &f64| {
                let [short, long] = [&line, &longer].map(|line| line.value(surplus.min(reach)));
                (long - short).abs() > NEGLIGIBLE * request.tolerance * long
            };
            if !probes.iter().any(has_moved) {
                let beyond = if saturated < wanted { Beyond::Linear(0.0) } else { Beyond::Unknown(wanted) };
                longer.reach = saturated.min(line.nodes.end());
                longer.coarser = longer.coarser.with_beyond(beyond);
                return request.refinement().run(longer.with_probes(probes));
            }
            least_focus = 2.0 * frame.focus;
        }
        frame.focus = if least_focus > 0.0 { least_focus } else { 1.1 * reach };
        frame.end = 4.0 * frame.focus;
    }
    Err(Error::NoGrid { fails_to: "is so long that its end does not matter" })
}

impl Line<'_> {
    /// The surplus from which the value is that of paying the full rate for ever, or ∞. Further out its slopes are lost
    /// in rounding, and with them the retention.
    fn saturation(&self, tolerance: f64) -> f64 {
        let Some(max_rate) = self.model.max_rate else { return f64::INFINITY };
        let limit = self.model.after_tax() * max_rate / self.model.discount * (1.0 - NEGLIGIBLE * tolerance);
        let first =
            self.values.iter().position(|&value| value >= limit).filter(|&node| node < self.nodes.last());
        first.map_or(f64::INFINITY, |node| self.nodes.at[node])
    }
}
