#![cfg(feature = "linalg")]

use std::f64::consts::PI;

use qmc_core::equations::{Nystrom, ProductIntegration, QmcNystrom};
use qmc_core::{Error, Estimate, Halton, Lattice, PointSet, Sobol};

use crate::volterra::covered_miss;
use crate::{Outcome, on_threads};

fn green(x: f64, y: f64) -> f64 {
    x.min(y) - x * y
}

fn sine(x: f64) -> f64 {
    x.sin() / 1.0_f64.sin()
}

#[test]
fn gauss_nodes_converge_geometrically_on_a_smooth_kernel() -> Outcome {
    let source = |x: f64| x.exp() - (x + 1.0).exp_m1() / (2.0 * x + 2.0);
    let method = Nystrom::default();
    for (method, most) in
        [(method.clone().with_nodes(4), 4e-7), (method.clone().with_nodes(8), 4e-15), (method, 4e-15)]
    {
        let f = method.solve(|x, y| (x * y).exp() / 2.0, source, 0.0, 1.0)?;
        let miss = covered_miss(|x| f.at(x), f64::exp, 1.0)?;
        assert!(miss < most, "{miss:e} with {} nodes", f.nodes());
    }
    Ok(())
}

#[test]
fn a_kink_slows_gauss_nodes_but_not_product_integration() -> Outcome {
    for (nodes, about) in [(16, 5e-4), (64, 4e-5)] {
        let f = Nystrom::default().with_nodes(nodes).solve(green, |x| x, 0.0, 1.0)?;
        let miss = covered_miss(|x| f.at(x), sine, 1.0)?;
        assert!((0.7..1.3).contains(&(miss / about)), "{miss:e} with {nodes} nodes");
    }
    let refusal = Nystrom::default().solve(green, |x| x, 0.0, 1.0).unwrap_err().to_string();
    assert!(refusal.contains("product integration"), "{refusal}");
    let f = ProductIntegration::default().solve(green, |x| x, 0.0, 1.0)?;
    assert!(covered_miss(|x| f.at(x), sine, 1.0)? < 1e-14 && f.values().len() <= 26);
    Ok(())
}

#[test]
fn product_integration_covers_jumps_ridges_and_rough_sources() -> Outcome {
    let (method, below) = (ProductIntegration::default(), |x: f64, y: f64| f64::from(y < x));
    // The probability of ruin with exponential claims, whatever their size beside the interval.
    for mean in [1.0, 1e-6] {
        let kernel = |x: f64, y: f64| if y < x { 0.8 * ((y - x) / mean).exp() / mean } else { 0.0 };
        let f = method.clone().with_tolerance(1e-8).solve(kernel, |x| 0.8 * (-x / mean).exp(), 0.0, 40.0)?;
        covered_miss(|x| f.at(x), |x| 0.8 * (-0.2 * x / mean).exp(), 40.0 * mean)?;
    }
    let f = method.solve(below, |x| x.sqrt() * (1.0 - x / 1.5), 0.0, 1.0)?;
    assert!(covered_miss(|x| f.at(x), f64::sqrt, 1.0)? < 1e-10);
    let f = method.clone().with_breaks([0.3]).solve(below, |x| f64::from(x >= 0.3), 0.0, 1.0)?;
    covered_miss(|x| f.at(x), |x| f64::from(x >= 0.3) * (x - 0.3).exp(), 1.0)?;
    // The delay equation f′(x) = f(x − 0.4).
    let f = method.with_lags([0.4]).solve(|x, y| below(x - 0.4, y), |_| 1.0, 0.0, 1.0)?;
    covered_miss(|x| f.at(x), |x| 1.0 + (x - 0.4).max(0.0) + (x - 0.8).max(0.0).powi(2) / 2.0, 1.0)?;
    Ok(())
}

fn periodic(method: &QmcNystrom<impl PointSet>, x: &[f64]) -> Result<(Estimate, f64), Error> {
    let factor = |(x, y): (&f64, &f64)| 7.0 / 6.0 - (x - y).abs() * (1.0 - (x - y).abs());
    let wave = |x: &[f64]| (2.0 * PI * x.iter().sum::<f64>()).cos();
    let f = method.solve(|x, y| 0.5 * x.iter().zip(y).map(factor).product::<f64>(), |x| 1.0 + wave(x))?;
    Ok((f.at(x)?, 2.0 + wave(x) / (1.0 - 1.0 / (16.0 * PI.powi(6)))))
}

#[test]
fn a_lattice_beats_a_sequence_on_a_periodic_kernel() -> Outcome {
    let x = [0.2, 0.5, 0.9];
    let lattice = periodic(&QmcNystrom::new(Lattice::new(1021, [1, 374, 428])?).with_replicates(8), &x)?;
    let sobol = periodic(&QmcNystrom::new(Sobol::new(3)?).with_replicates(8), &x)?;
    for ((found, truth), most) in [(lattice, 1e-5), (sobol, 5e-3)] {
        assert!((found.value - truth).abs() < f64::min(most, 3.5 * found.error), "{found} against {truth}");
    }
    assert!(lattice.0.error < sobol.0.error / 30.0);
    Ok(())
}

#[test]
fn the_error_on_a_sequence_covers_the_truth_at_the_stated_rate() -> Outcome {
    let mut covered = 0;
    for seed in 0..100 {
        let x = [seed as f64 / 100.0, 0.5, 0.9];
        let sobol = periodic(&QmcNystrom::new(Sobol::new(3)?.with_seed(seed)).with_nodes(64), &x)?;
        let halton = periodic(&QmcNystrom::new(Halton::new(3)?.with_seed(seed)).with_nodes(60), &x)?;
        covered +=
            [sobol, halton].iter().filter(|(f, truth)| (f.value - truth).abs() <= 2.131 * f.error).count();
    }
    assert!((180..199).contains(&covered), "{covered} of 200 are within Student's 95%");
    Ok(())
}

#[test]
fn the_error_includes_the_bias_that_all_shifts_of_a_lattice_share() -> Outcome {
    for seed in 0..20 {
        let lattice = Lattice::new(127, [1, 35, 48])?.with_seed(seed);
        let (found, truth) = periodic(&QmcNystrom::new(lattice).with_replicates(15), &[0.2, 0.5, 0.9])?;
        assert!((0.3..1.5).contains(&((found.value - truth).abs() / found.error)), "{found} against {truth}");
    }
    Ok(())
}

#[test]
fn the_thread_count_changes_no_bit() -> Outcome {
    let method = QmcNystrom::new(Sobol::new(3)?).with_nodes(128);
    let solve = || {
        let product = ProductIntegration::default().solve(|x, y| 50.0 * green(x, y), |x| x, 0.0, 1.0);
        (periodic(&method, &[0.1, 0.2, 0.3]), product)
    };
    let (one, three) = (on_threads(1, solve), on_threads(3, solve));
    assert_eq!((one.0?, one.1?), (three.0?, three.1?));
    Ok(())
}

#[test]
fn an_eigenvalue_of_one_is_an_error_with_every_method() -> Outcome {
    let qmc = QmcNystrom::new(Sobol::new(2)?).with_nodes(128);
    for outcome in [
        Nystrom::default().solve(|_, _| 1.0, |_| 1.0, 0.0, 1.0).map(drop),
        Nystrom::default().with_nodes(2).solve(|_, _| 1.0 - 1e-16, |_| 1.0, 0.0, 1.0).map(drop),
        Nystrom::default().with_nodes(64).solve(|x, y| PI * PI * green(x, y), |x| x, 0.0, 1.0).map(drop),
        ProductIntegration::default().solve(|x, y| PI * PI * green(x, y), |x| x, 0.0, 1.0).map(drop),
        qmc.solve(|_, _| 1.0, |_| 1.0).map(drop),
        qmc.solve(|x, y| 3.0 * x[0] * y[0], |x| x[0]).map(drop),
    ] {
        assert!(matches!(outcome, Err(Error::Singular { .. } | Error::NotConverged { .. })), "{outcome:?}");
    }
    Ok(())
}

#[test]
fn failures_and_limits_are_named() -> Outcome {
    let (product, qmc) = (ProductIntegration::default(), QmcNystrom::new(Sobol::new(2)?));
    for (outcome, words) in [
        (Nystrom::default().with_nodes(5000).solve(green, |x| x, 0.0, 1.0).map(drop), "4096"),
        (Nystrom::default().solve(|x, y| 1.0 / (x - y), |x| x, 0.0, 1.0).map(drop), "kernel"),
        (Nystrom::default().with_nodes(8).solve(green, |x| x, 0.0, 1.0)?.at(1.5).map(drop), "`x`"),
        (product.solve(green, |x| f64::from(x > 0.3), 0.0, 1.0).map(drop), "breaks"),
        (product.with_breaks((1..300).map(f64::from)).solve(green, |x| x, 0.0, 300.0).map(drop), "200"),
        (qmc.clone().with_nodes(1 << 20).solve(|_, _| 0.5, |_| 1.0).map(drop), "4096"),
        (qmc.with_nodes(8).solve(|_, _| 0.5, |_| 1.0)?.at(&[0.5]).map(drop), "2 coordinates"),
        (
            QmcNystrom::new(Lattice::new(8, [1, 5])?).with_nodes(4).solve(|_, _| 0.5, |_| 1.0).map(drop),
            "all 8",
        ),
    ] {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    Ok(())
}
