use approx::{assert_abs_diff_eq, assert_relative_eq};
use trees::{ChangePoint, Warning};

use crate::support::Random;

#[test]
fn the_tail_is_five_per_cent_at_the_critical_values() {
    // Roots of d·pₙ(u) = 0.05, found apart from this crate, to four decimals.
    for (length, critical) in [(50, [9.1172, 10.6673, 14.2245]), (1000, [11.0883, 12.6764, 16.3077])] {
        for (features, statistic) in [1.0, 2.0, 10.0].into_iter().zip(critical) {
            let p_value = |statistic| features * ChangePoint::tail(length, statistic).unwrap();
            assert!(p_value(statistic - 5e-5) > 0.05 && p_value(statistic + 5e-5) < 0.05);
        }
    }
}

#[test]
fn the_tail_keeps_its_digits_where_the_normal_law_rounds_to_one() {
    assert_abs_diff_eq!(ChangePoint::tail(1000, 400.0).unwrap(), 2.630486e-82, epsilon = 5e-89);
    assert_eq!((ChangePoint::tail(1000, f64::MAX), ChangePoint::tail(2, 0.0)), (Ok(0.0), Ok(1.0)));
}

#[test]
fn the_statistic_is_the_greatest_standardised_partial_sum() {
    let mut random = Random::new(2);
    let values: Vec<_> = (0..200).map(|at| f64::from(at >= 130) + random.normal()).collect();
    let mean = values.iter().sum::<f64>() / 200.0;
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / 200.0;
    let square = |cut: usize| {
        values[..cut].iter().map(|value| value - mean).sum::<f64>().powi(2) * 200.0
            / (cut * (200 - cut)) as f64
    };
    let best = (1..200).max_by(|&a, &b| square(a).total_cmp(&square(b))).unwrap();

    for (found, variance) in
        [(ChangePoint::find(&values), variance), (ChangePoint::find_with_variance(&values, 2.0), 2.0)]
    {
        let found = found.unwrap().unwrap();
        assert_eq!(found.position(), best);
        assert_relative_eq!(
            found.means().0,
            values[..best].iter().sum::<f64>() / best as f64,
            max_relative = 1e-12
        );
        assert_relative_eq!(found.statistic(), square(best) / variance, max_relative = 1e-12);
        assert_eq!(Ok(found.p_value()), ChangePoint::tail(200, found.statistic()));
    }
}

#[test]
fn equal_values_have_no_change() {
    assert_eq!((ChangePoint::find(&[3.0; 30]), ChangePoint::find(&[3.0])), (Ok(None), Ok(None)));
}

#[test]
fn heavy_tails_are_told_but_neither_normal_noise_nor_the_change_passes_for_them() {
    let is_warned = |values: Vec<f64>| {
        matches!(ChangePoint::find(&values).unwrap().unwrap().warnings(), [Warning::Outliers { .. }])
    };
    let mut random = Random::new(3);
    for (length, shift) in [(30, 0.0), (100, 0.0), (100, 20.0)] {
        let mut draw = || (0..length).map(|at| shift * f64::from(at < 5) + random.normal()).collect();
        assert!((0..2000).filter(|_| is_warned(draw())).count() < 20);
    }
    assert!(is_warned(random.column(300, |random| random.normal().exp())));
    assert!(!is_warned([vec![0.1; 3], vec![0.0; 97]].concat()));
}
