//! Reading a function between its nodes.

/// The straight lines between points whose first parts never fall, continued level beyond them. Where two points share
/// a place, the later one holds there. Nothing if there are no points.
#[inline]
pub(crate) fn linear(points: &[(f64, f64)], at: f64) -> Option<f64> {
    let above = points.partition_point(|point| point.0 <= at);
    match (points[..above].last(), points.get(above)) {
        (Some(low), Some(high)) if low.1 != high.1 => {
            Some(low.1 + (high.1 - low.1) * ((at - low.0) / (high.0 - low.0)))
        }
        (low, high) => low.or(high).map(|point| point.1),
    }
}

/// The cubic through the first four `nodes`, with the heights `height(0)` to `height(3)`.
///
/// Beside a kink it may overshoot, so it is kept within a quarter of their range of those heights.
#[inline]
pub(crate) fn cubic(nodes: &[f64], height: impl Fn(usize) -> f64, at: f64) -> f64 {
    let heights: [f64; 4] = std::array::from_fn(height);
    let (least, most) =
        heights.iter().fold((f64::MAX, f64::MIN), |(low, high), &y| (low.min(y), high.max(y)));
    newton(nodes, heights, at).0.max(least - 0.25 * (most - least)).min(most + 0.25 * (most - least))
}

/// The cubic through four of the `nodes` about `at`: those that bend least, so as not to reach across a kink.
pub(crate) fn least_bent_cubic(nodes: &[f64], height: impl Fn(usize) -> f64, at: f64) -> f64 {
    let cell = nodes.partition_point(|&node| node <= at).clamp(1, nodes.len() - 1) - 1;
    if at == nodes[cell] {
        return height(cell);
    }
    let through = |first: usize| {
        let (found, bend) = newton(&nodes[first..], std::array::from_fn(|index| height(first + index)), at);
        (found, bend.abs() * ((nodes[cell + 1] - nodes[cell]) / (nodes[first + 3] - nodes[first])).powi(3))
    };
    let candidates = (cell.saturating_sub(2)..=cell.min(nodes.len() - 4)).map(through);
    candidates.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(f64::NAN, |(found, _)| found)
}

/// The cubic through the first four `nodes`, and its leading coefficient. Lest that overflow, the unit of length is
/// their span.
#[inline]
fn newton(nodes: &[f64], mut differences: [f64; 4], at: f64) -> (f64, f64) {
    let span = nodes[3] - nodes[0];
    for order in 1..4 {
        for node in (order..4).rev() {
            differences[node] =
                (differences[node] - differences[node - 1]) * (span / (nodes[node] - nodes[node - order]));
        }
    }
    let found = (0..4).rev().fold(0.0, |sum, node| differences[node] + sum * ((at - nodes[node]) / span));
    (found, differences[3])
}
