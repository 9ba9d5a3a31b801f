//! The search for a domain, where money is paid in lumps.
//!
//! A grid that is too short fails silently: it loses an upper region and looks converged. So coarse grids are tried
//! until one reaches past all that matters, and has its focus just above the highest boundary.

use super::{Frame, Request};
use crate::Error;
use crate::iteration::{Refined, Scheme, settle};

/// The most coarse grids that are tried.
const MAX_SURVEYS: usize = 120;

/// A scheme that can tell what its grid must take in.
pub(crate) trait Surveyed: Scheme {
    fn extent(&self) -> Extent;

    /// Sets the surpluses whose values are the scheme's figures.
    fn with_probes(self, probes: Vec<f64>) -> Self;
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Extent {
    /// Where the last region starts.
    pub(crate) boundary: f64,
    /// How far the grid must reach for it to be the last.
    pub(crate) end: f64,
}

/// Finds a domain, starting from `frame`, and refines the scheme on it.
pub(crate) fn refine_lumps<S: Surveyed>(
    request: Request<'_>,
    mut frame: Frame,
    coarse: impl Fn(Frame) -> Result<S, Error>,
) -> Result<Refined<S>, Error> {
    // Once a focus has proved too short, none is that short again. So the search cannot go round in circles.
    let mut least_focus = 0.0;
    for _ in 0..MAX_SURVEYS {
        let mut scheme = coarse(frame)?;
        settle(&mut scheme)?;
        let Extent { mut boundary, end } = scheme.extent();
        if boundary <= frame.focus && end <= frame.end {
            if 0.0 < boundary && boundary < 0.5 * frame.focus && frame.focus > least_focus {
                frame = Frame {
                    focus: 1.25 * boundary,
                    end: 1.5 * end,
                    detail: frame.detail.min(boundary),
                    ..frame
                };
                continue;
            }
            let refined = request.refinement().run(scheme.with_probes(request.probes(boundary)))?;
            // A fine grid may show a band of waiting that the coarse one missed.
            boundary = refined.scheme.extent().boundary;
            if boundary <= 1.15 * frame.focus {
                return Ok(refined);
            }
        }
        if boundary > frame.focus {
            frame.focus = 1.25 * boundary;
            least_focus = frame.focus;
        }
        frame.end = frame.end.max(1.5 * end).max(3.0 * frame.focus);
    }
    Err(Error::NoGrid { fails_to: "reaches past the last surplus at which it is best to wait" })
}
