//! Student's distribution with a whole number ν of degrees of freedom.

use std::f64::consts::FRAC_PI_2;

/// The t for which P(|T| ≤ t) = `level`, by bisection on the angle θ in t = √ν·tan θ.
pub(super) fn two_sided_point(level: f64, freedom: usize) -> f64 {
    let (mut low, mut high) = (0.0, FRAC_PI_2);
    for _ in 0..53 {
        let middle = f64::midpoint(low, high);
        *if central_probability(middle, freedom) < level { &mut low } else { &mut high } = middle;
    }
    (freedom as f64).sqrt() * libm::tan(high)
}

/// P(|T| ≤ √ν·tan θ). The angle has a density proportional to cos^(ν−1), and each integration by parts lowers ν by 2.
fn central_probability(angle: f64, freedom: usize) -> f64 {
    let (sin, cos) = libm::sincos(angle);
    let (mut probability, mut term) =
        if freedom.is_multiple_of(2) { (0.0, sin) } else { (angle / FRAC_PI_2, sin * cos / FRAC_PI_2) };
    for lower in (freedom % 2..freedom).step_by(2) {
        probability += term;
        term *= cos * cos * (lower + 1) as f64 / (lower + 2) as f64;
    }
    probability
}
