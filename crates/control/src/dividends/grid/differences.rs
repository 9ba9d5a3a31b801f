/// The least retention that is tried. It stands for 0, by which a claim cannot be divided.
pub(crate) const LEAST_RETENTION: f64 = 1e-30;

/// ½s²·V″ + d·V′ at a node, as `rise` × the slope above − `fall` × the slope below.
///
/// Neither weight is negative, so the nodes are a Markov chain. The differences are central where that allows, and
/// otherwise lean towards the drift just as far as they must. They are then of second order not at the node, but at
/// `shift` from it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stencil {
    pub(crate) rise: f64,
    pub(crate) fall: f64,
    pub(crate) shift: f64,
}

impl Stencil {
    /// From s², d, and the widths of the cells `below` and `above`.
    pub(crate) fn new(variance: f64, drift: f64, below: f64, above: f64) -> Self {
        if variance < drift * above {
            Self { rise: drift, fall: 0.0, shift: 0.5 * (above - variance / drift) }
        } else if variance < -drift * below {
            Self { rise: 0.0, fall: -drift, shift: -0.5 * (below + variance / drift) }
        } else {
            let span = (below + above).recip();
            Self {
                rise: (variance + drift * below) * span,
                fall: (variance - drift * above) * span,
                shift: 0.0,
            }
        }
    }
}

/// The share a that maximises a·`gain` + ½a²·`bend`.
pub(crate) fn best_retention(gain: f64, bend: f64) -> f64 {
    if bend < 0.0 {
        (-gain / bend).clamp(LEAST_RETENTION, 1.0)
    } else if gain + 0.5 * bend >= 0.0 {
        1.0
    } else {
        LEAST_RETENTION
    }
}
