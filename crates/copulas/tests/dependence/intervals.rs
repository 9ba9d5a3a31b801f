//! Interval arithmetic.

use copulas::Interval;

const INFINITY: f64 = f64::INFINITY;

#[test]
fn each_operation_gives_the_exact_range() {
    let of = Interval::new;
    let (around, from_zero, negative) = (of(-1.0, 2.0), of(0.0, 4.0), of(-4.0, -2.0));
    let cases = [
        (around - from_zero, [-5.0, 2.0]),
        (around * negative, [-8.0, 4.0]),
        (from_zero * of(1.0, INFINITY), [0.0, INFINITY]),
        (of(0.0, 0.0) * of(-INFINITY, INFINITY), [0.0, 0.0]),
        (around / negative, [-1.0, 0.5]),
        (negative / around, [-INFINITY, INFINITY]),
        (negative / from_zero, [-INFINITY, -0.5]),
        (negative / -from_zero, [0.5, INFINITY]),
        (around.abs(), [0.0, 2.0]),
        (negative.abs(), [2.0, 4.0]),
        (around.pow(2.0), [0.0, 4.0]),
        (around.pow(3.0), [-1.0, 8.0]),
        (around.pow(0.0), [1.0, 1.0]),
        (around.pow(-2.0), [0.25, INFINITY]),
        (around.pow(-1.0), [-INFINITY, INFINITY]),
        (negative.pow(-1.0), [-0.5, -0.25]),
        (of(-0.0, 4.0).pow(-1.0), [0.25, INFINITY]),
        (of(-1.0, 4.0).pow(1.5), [0.0, 8.0]),
        (of(0.5, 2.0).pow(around), [0.25, 4.0]),
        (of(-1.0, 4.0).sqrt(), [0.0, 2.0]),
        (of(-1.0, 1.0).ln(), [-INFINITY, 0.0]),
        (of(-INFINITY, 0.0).exp(), [0.0, 1.0]),
        (around.min(from_zero), [-1.0, 2.0]),
        (around.max(from_zero), [0.0, 4.0]),
        (of(f64::NAN, 1.0), [-INFINITY, INFINITY]),
    ];
    for (index, (found, expected)) in cases.into_iter().enumerate() {
        assert_eq!([found.low(), found.high()], expected, "case {index}");
    }
}
