use qmc_core::random::Streams;
use statrs::distribution::{ContinuousCDF, Gamma};

use crate::Outcome;

#[test]
fn draws_of_mixed_shapes_pass_kolmogorov_and_smirnov() -> Outcome {
    const COUNT: usize = 20_000;
    let shapes = [0.05, 0.5, 0.999, 1.0, 2.5, 40.0, 1e4];
    let mut draws = shapes.repeat(COUNT);
    Streams::new(0).wide(0).gamma_in_place(&mut draws);
    for (place, shape) in shapes.into_iter().enumerate() {
        let law = Gamma::new(shape, 1.0)?;
        let mut levels: Vec<f64> =
            draws.iter().skip(place).step_by(shapes.len()).map(|&draw| law.cdf(draw)).collect();
        levels.sort_by(f64::total_cmp);
        let gaps =
            levels.iter().enumerate().map(|(rank, level)| (level - (rank as f64 + 0.5) / COUNT as f64).abs());
        // 1.95 is the critical value at 0.1%.
        assert!(gaps.fold(0.0, f64::max) * (COUNT as f64).sqrt() < 1.95, "shape {shape}");
    }
    Ok(())
}

#[test]
fn extreme_shapes_end_in_their_limits() {
    let mut draws = [0.0, -1.0, f64::INFINITY, 5e-324, 1e300, f64::NAN];
    Streams::new(0).wide(0).gamma_in_place(&mut draws);
    assert_eq!(draws[..5], [0.0, -1.0, f64::INFINITY, 0.0, 1e300]);
    assert!(draws[5].is_nan());
}
