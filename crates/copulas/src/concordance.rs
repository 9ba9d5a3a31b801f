//! The count behind Kendall's τ, in O(N log N).

/// Σ wᵢ·wⱼ·sign(xᵢ − xⱼ)·sign(yᵢ − yⱼ) over the pairs i < j of points (x, y, w).
pub(crate) fn concordance(mut points: Vec<[f64; 3]>) -> f64 {
    points.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    let all = tied_pairs(&points, |_, _| true);
    let tied_in_x = tied_pairs(&points, |a, b| a[0] == b[0]);
    let tied_in_both = tied_pairs(&points, |a, b| a[..2] == b[..2]);
    let discordant = sort_by_y(&mut points, &mut Vec::new());
    let tied_in_y = tied_pairs(&points, |a, b| a[1] == b[1]);
    all - tied_in_x - tied_in_y + tied_in_both - 2.0 * discordant
}

/// The weight of the pairs within runs of tied points.
fn tied_pairs(points: &[[f64; 3]], are_tied: impl FnMut(&[f64; 3], &[f64; 3]) -> bool) -> f64 {
    let within = |run: &[[f64; 3]]| {
        run.iter().fold((0.0, 0.0), |(pairs, before), point| (pairs + before * point[2], before + point[2])).0
    };
    points.chunk_by(are_tied).map(within).sum()
}

/// A merge sort, which returns the weight of the pairs that were out of order.
fn sort_by_y(points: &mut [[f64; 3]], merged: &mut Vec<[f64; 3]>) -> f64 {
    if points.len() < 2 {
        return 0.0;
    }
    let (left, right) = points.split_at_mut(points.len() / 2);
    let mut inversions = sort_by_y(left, merged) + sort_by_y(right, merged);
    let (mut right, mut overtaking) = (right.iter().peekable(), 0.0);
    merged.clear();
    for point in &*left {
        while let Some(lower) = right.next_if(|other| other[1] < point[1]) {
            overtaking += lower[2];
            merged.push(*lower);
        }
        inversions += overtaking * point[2];
        merged.push(*point);
    }
    points[..merged.len()].copy_from_slice(merged);
    inversions
}
