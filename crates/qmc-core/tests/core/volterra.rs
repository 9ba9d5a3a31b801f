//! Equations whose integral ends at x: the linear march and the nonlinear iteration.

use qmc_core::equations::{Iteration, Volterra};
use qmc_core::{Error, Estimate, Halton, Lattice, Sobol};

use crate::{Outcome, on_threads};

/// The largest miss at 201 places, each of which its error must cover.
#[track_caller]
pub(crate) fn covered_miss(
    at: impl Fn(f64) -> Result<Estimate, Error>,
    truth: impl Fn(f64) -> f64,
    high: f64,
) -> Result<f64, Error> {
    let mut worst = 0.0_f64;
    for x in (0..=200).map(|index| high * (f64::from(index) / 200.0).powi(2)) {
        let (found, truth) = (at(x)?, truth(x));
        assert!((found.value - truth).abs() <= found.error, "{found} against {truth} at {x}");
        worst = worst.max((found.value - truth).abs());
    }
    Ok(worst)
}

#[test]
fn three_runs_up_to_64_steps_give_the_cosine_to_12_digits() -> Outcome {
    let f = Volterra::default().with_steps(64).solve(|x, y| y - x, |_| 1.0, 0.0, 1.0)?;
    assert!((f.at(1.0)?.value - 1.0_f64.cos()).abs() < 6.5e-13);
    assert!(covered_miss(|x| f.at(x), f64::cos, 1.0)? < 1e-12);
    Ok(())
}

#[test]
fn the_march_covers_growth_decay_and_rough_sources() -> Outcome {
    for rate in [20.0, -20.0] {
        let f = Volterra::default().solve(|_, _| rate, |_| 1.0, 0.0, 1.0)?;
        covered_miss(|x| f.at(x), |x| (rate * x).exp(), 1.0)?;
        assert!(f.error() <= 1.001e-10 * rate.exp().max(1.0));
    }
    // The renewal function of gamma(2) waits, from a start other than 0.
    let source = |x: f64| 1.0 - (x - 4.0) * (5.0 - x).exp();
    let f = Volterra::default().solve(|x, y| (x - y) * (y - x).exp(), source, 5.0, 15.0)?;
    covered_miss(|x| f.at(5.0 + x), |x| x / 2.0 + (-2.0 * x).exp_m1() / 4.0, 10.0)?;
    for power in [0.5, 1.5] {
        let source = |x: f64| x.powf(power) * (1.0 - x / (power + 1.0));
        let f = Volterra::default().with_steps(256).solve(|_, _| 1.0, source, 0.0, 1.0)?;
        covered_miss(|x| f.at(x), |x| x.powf(power), 1.0)?;
    }
    Ok(())
}

/// I₀(2√z), by its series.
fn bessel(z: f64) -> f64 {
    (1..20).rev().fold(1.0, |sum, k| 1.0 + sum * z / f64::from(k * k))
}

#[test]
fn the_iteration_finds_the_bessel_function() -> Outcome {
    let method = Iteration::new(Sobol::new(2)?).with_grid(8);
    let solve = || method.solve(1, |_, h| h[0] = 1.0, |_, f, g| g[0] = f[0]);
    let f = on_threads(1, solve)?;
    assert_eq!(f, on_threads(3, solve)?);
    assert!((f.at(&[1.0, 1.0])?[0].value - 2.279_585_302_3).abs() < 2e-5 && f.rounds() <= 12);
    for x in [[1.0, 1.0], [0.3, 0.9], [0.0, 0.5]] {
        let found = f.at(&x)?[0];
        assert!(
            (found.value - bessel(x[0] * x[1])).abs() <= 3.0 * found.error && found.error < 2e-5,
            "{found}"
        );
    }
    Ok(())
}

#[test]
fn the_iteration_covers_a_nonlinear_system_at_the_stated_rate() -> Outcome {
    // u′ = v and v′ = 2uv, from (0, 1), give tan and its slope.
    let (mut covered, truth) = (0, [0.5_f64.tan(), 0.5_f64.cos().powi(-2)]);
    for seed in 0..50 {
        let method = Iteration::new(Halton::new(1)?.with_seed(seed)).with_nodes(64).with_grid(20);
        let f =
            method.solve(2, |_, h| h[1] = 1.0, |_, f, g| g.copy_from_slice(&[f[1] / 2.0, f[0] * f[1]]))?;
        let found = f.at(&[1.0])?;
        covered += (0..2).filter(|&k| (found[k].value - truth[k]).abs() <= 2.131 * found[k].error).count();
    }
    assert!((86..100).contains(&covered), "{covered} of 100 are within Student's 95%");
    Ok(())
}

#[test]
fn the_iteration_keeps_four_axes_apart() -> Outcome {
    // f = x₁ + 2x₃, so the integral of y₂·f is x₁x₂x₃x₄·x₂·f/4.
    let truth = |x: &[f64]| x[0] + 2.0 * x[2];
    let source = |x: &[f64], h: &mut [f64]| h[0] = truth(x) * (1.0 - x.iter().product::<f64>() * x[1] / 4.0);
    let method = Iteration::new(Lattice::new(127, [1, 35, 48, 54])?.with_fold(true)).with_grid(5);
    let x = [0.9, 0.8, 0.4, 0.7];
    let found = method.solve(1, source, |y, f, g| g[0] = y[1] * f[0])?.at(&x)?[0];
    assert!((found.value - truth(&x)).abs() <= 3.0 * found.error && found.error < 3e-3, "{found}");
    Ok(())
}

#[test]
fn failures_and_limits_are_named() -> Outcome {
    let march = |method: Volterra, rate: f64| method.solve(|_, _| rate, |_| 1.0, 0.0, 1.0).map(drop);
    let iterate = |method: Iteration<Sobol>, rate: f64| {
        method.solve(1, |_, h| h[0] = 1.0, |_, f, g| g[0] = rate * f[0] * f[0]).map(drop)
    };
    let line = Iteration::new(Sobol::new(1)?).with_nodes(32);
    for (outcome, words) in [
        (march(Volterra::default().with_steps(1 << 20), 1.0), "16384"),
        (march(Volterra::default().with_steps(65), 1.0), "multiple of 8"),
        (march(Volterra::default(), 1e6), "too large"),
        (march(Volterra::default(), f64::NAN), "kernel"),
        (Volterra::default().solve(|_, _| 1.0, |_| 1.0, 1.0, 0.0).map(drop), "`high`"),
        (iterate(Iteration::new(Sobol::new(5)?), 0.1), "from 1 to 4"),
        (iterate(Iteration::new(Sobol::new(4)?).with_grid(64), 0.1), "262144"),
        (iterate(line.clone().with_nodes(usize::MAX), 0.1), "1048576"),
        (iterate(line.clone().with_max_rounds(2), 0.5), "2 rounds"),
        (iterate(line, 3.0), "not finite"),
    ] {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    Ok(())
}
