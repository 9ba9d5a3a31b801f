//! Reading a function between its nodes.

/// The cubic through the first four `nodes`, with the heights `height(0)` to `height(3)`.
///
/// Beside a kink it may overshoot, so it is kept within a quarter of their range of those heights.
#[inline]
pub(crate) fn cubic(nodes: &[f64], height: impl Fn(usize) -> f64, at: f64) -> f64 {
    let mut differences: [f64; 4] = std::array::from_fn(height);
    let (least, most) =
        differences.iter().fold((f64::MAX, f64::MIN), |(low, high), &y| (low.min(y), high.max(y)));
    for order in 1..4 {
        for node in (order..4).rev() {
            differences[node] =
                (differences[node] - differences[node - 1]) / (nodes[node] - nodes[node - order]);
        }
    }
    let value = (0..4).rev().fold(0.0, |sum, node| differences[node] + (at - nodes[node]) * sum);
    value.max(least - 0.25 * (most - least)).min(most + 0.25 * (most - least))
}
