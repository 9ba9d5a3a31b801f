use std::f64::consts::E;
use std::sync::{Arc, Mutex};

use approx::assert_relative_eq;
use proptest::prelude::*;
use qmc_core::random::Streams;
use qmc_core::{Error, Halton, Integral, Integration, Lattice, PointSet, Scramble, Sobol};
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::{Outcome, on_threads, seeded};

/// ∏ exp(xⱼ)/(e − 1), whose integral is 1.
fn product(x: &[f64]) -> f64 {
    x.iter().map(|x| x.exp() / (E - 1.0)).product()
}

fn lattice() -> Result<Lattice, Error> {
    Lattice::new(1021, [1, 374, 428, 453, 240])
}

/// The root mean square error of one run of `points` points, from the spread of 256 runs.
fn error_of_one_run(set: &impl PointSet, points: u64) -> Result<f64, Error> {
    let estimate =
        Integration::default().with_replicates(256).with_points(points).run(set, product)?.estimate();
    assert!((estimate.value - 1.0).abs() < 4.0 * estimate.error, "{estimate}");
    Ok(16.0 * estimate.error)
}

#[test]
fn the_estimate_is_the_mean_of_the_replicates_with_their_standard_error() -> Outcome {
    let halton = Halton::new(3)?.with_seed(5);
    for points in [1, 1023, 1024, 1025, 5000] {
        let mut means = Vec::new();
        for replicate in 0..16 {
            let array = halton.replicate(replicate).to_array(points)?;
            means.push(array.rows().into_iter().map(|x| product(&x.to_vec())).sum::<f64>() / points as f64);
        }
        let means = ndarray::Array1::from(means);
        let integral = Integration::default().with_points(points as u64).run(&halton, product)?;
        assert_relative_eq!(integral.estimate().value, means.sum() / 16.0, max_relative = 1e-14);
        assert_relative_eq!(integral.estimate().error, means.std(1.0) / 4.0, max_relative = 1e-9);
        assert_eq!(integral.evaluations(), 16 * points as u64);
    }
    Ok(())
}

#[test]
fn errors_on_a_smooth_product_are_those_of_an_independent_implementation() -> Outcome {
    // The references are simulated and mostly have one figure, so a factor of 1.5 either way is allowed.
    let assert_near = |error: f64, reference: f64| {
        assert!((error / reference).ln().abs() < 1.5_f64.ln(), "{error:e} against {reference:e}");
    };
    for (dimensions, random, shift, owen) in [(2, 6e-3, 1e-4, 3.1e-6), (8, 1e-2, 8e-4, 6e-4)] {
        let sobol = Sobol::new(dimensions)?;
        assert_near(error_of_one_run(&sobol, 4096)?, owen);
        assert_near(error_of_one_run(&sobol.clone().with_scramble(Scramble::Shift), 4096)?, shift);
        let job = Integration::default().with_replicates(256).with_points(4096);
        let plain = job.run_blocks(&sobol, 1, |block, sums| {
            let mut points = vec![0.0; block.point_count() * dimensions];
            Streams::new(0).branch(block.replicate()).wide(block.indices().start).fill_uniform(&mut points);
            sums[0] = points.chunks(dimensions).map(product).sum();
            Ok::<(), Error>(())
        })?;
        assert_near(16.0 * plain.estimate().error, random);
    }
    assert_near(error_of_one_run(&lattice()?, 1021)?, 2e-3);
    assert_near(error_of_one_run(&lattice()?.with_fold(true), 1021)?, 9e-5);
    Ok(())
}

#[test]
fn the_coverage_factor_is_students_99_percent_point() -> Outcome {
    let sobol = Sobol::new(1)?;
    let factor = |replicates| {
        let job = Integration::default().with_points(1).with_replicates(replicates);
        job.run(&sobol, product).map(|integral| integral.coverage_factor())
    };
    approx::assert_abs_diff_eq!(factor(16)?, 2.947, epsilon = 5e-4);
    for replicates in [2, 3, 4, 5, 16, 17, 256] {
        let student = StudentsT::new(0.0, 1.0, replicates as f64 - 1.0)?;
        assert_relative_eq!(student.cdf(factor(replicates)?), 0.995, max_relative = 1e-12);
    }
    Ok(())
}

/// Counts, over 1,000 seeds, the errors beyond one standard error and beyond the 99% interval.
fn assert_covers<P: PointSet>(
    set: impl Fn(u64) -> P,
    points: u64,
    f: fn(&[f64]) -> f64,
    truth: f64,
) -> Outcome {
    let (mut beyond_one, mut beyond_interval) = (0, 0);
    for seed in 0..1000 {
        let integral = Integration::default().with_points(points).run(&set(seed), f)?;
        let distance = (integral.estimate().value - truth).abs() / integral.estimate().error;
        beyond_one += u32::from(distance > 1.0);
        beyond_interval += u32::from(distance > integral.coverage_factor());
    }
    // Student's law expects 333 ± 15 and 10 ± 3.1; the bounds are about three deviations out.
    assert!(
        (285..=381).contains(&beyond_one) && (2..=20).contains(&beyond_interval),
        "{beyond_one}, {beyond_interval}"
    );
    Ok(())
}

#[test]
fn the_error_covers_the_truth_at_its_stated_rate() -> Outcome {
    let (sobol, halton, lattice) = (Sobol::new(4)?, Halton::new(3)?, lattice()?.with_fold(true));
    assert_covers(|seed| sobol.clone().with_seed(seed), 256, product, 1.0)?;
    assert_covers(|seed| sobol.clone().with_scramble(Scramble::Shift).with_seed(seed), 256, product, 1.0)?;
    assert_covers(|seed| halton.clone().with_seed(seed), 200, product, 1.0)?;
    assert_covers(|seed| lattice.clone().with_seed(seed), 1021, |x| x.iter().product(), 1.0 / 32.0)?;
    let in_simplex = |x: &[f64]| f64::from(x.iter().sum::<f64>() < 1.0);
    assert_covers(|seed| sobol.clone().with_seed(seed), 256, in_simplex, 1.0 / 24.0)
}

#[test]
fn the_tolerance_is_met_in_99_of_100_trials() -> Outcome {
    let (job, sobol) =
        (Integration::default().with_absolute_tolerance(1e-4).with_relative_tolerance(0.0), Sobol::new(3)?);
    let mut misses = 0;
    for seed in 0..500 {
        let integral = job.run(&sobol.clone().with_seed(seed), product)?;
        assert!(integral.is_converged() && integral.points() > 256);
        misses += u32::from((integral.estimate().value - 1.0).abs() > 1e-4);
    }
    assert!(misses <= 5, "{misses}");
    Ok(())
}

#[test]
fn doubling_keeps_the_sums_and_stops_as_soon_as_it_may() -> Outcome {
    let (job, sobol) = (Integration::default().with_relative_tolerance(1e-5), Sobol::new(3)?);
    let calls = std::sync::atomic::AtomicU64::new(0);
    let integral = job.run(&sobol, |x| {
        calls.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        product(x)
    })?;
    assert_eq!(calls.into_inner(), integral.evaluations());
    let fixed = |points| job.clone().with_points(points).run(&sobol, product);
    assert_relative_eq!(
        integral.estimate().value,
        fixed(integral.points())?.estimate().value,
        max_relative = 1e-15
    );
    assert!(integral.is_converged() && !fixed(integral.points() / 2)?.is_converged());
    Ok(())
}

#[test]
fn a_spent_budget_and_a_whole_lattice_end_unconverged() -> Outcome {
    let job = Integration::default()
        .with_absolute_tolerance(1e-13)
        .with_relative_tolerance(0.0)
        .with_budget(65_535);
    let integral = job.run(&Sobol::new(5)?, product)?;
    assert_eq!((integral.is_converged(), integral.evaluations()), (false, 32_768));
    let integral = job.run(&lattice()?, product)?;
    assert_eq!((integral.is_converged(), integral.points()), (false, 1021));
    Ok(())
}

#[test]
fn the_scale_of_the_integrand_scales_the_result() -> Outcome {
    let sobol = Sobol::new(3)?;
    let unit = Integration::default().run(&sobol, product)?.estimate();
    for scale in [1e-250, -1e250] {
        let scaled = Integration::default().run(&sobol, |x| scale * product(x))?.estimate();
        assert_relative_eq!(scaled.value / scale, unit.value, max_relative = 1e-14);
        assert_relative_eq!(scaled.error / scale.abs(), unit.error, max_relative = 1e-9);
    }
    assert_eq!(Integration::default().run(&sobol, |_| 0.0)?.evaluations(), 16 * 256);
    Ok(())
}

#[test]
fn paths_side_by_side_meet_a_tolerance_on_the_standard_error_of_every_output() -> Outcome {
    // A sum of uniforms first passes a level x ≤ 1 after eˣ terms on average.
    let levels = [0.0, 0.5, 1.0];
    let job = Integration::default()
        .with_first_points(1024)
        .with_coverage_factor(1.0)
        .with_absolute_tolerance(2e-4)
        .with_relative_tolerance(0.0);
    let integral = job.run_blocks(&Sobol::new(30)?, levels.len(), |block, sums| {
        let (mut totals, mut terms) = (vec![0.0; block.point_count()], vec![0.0; block.point_count()]);
        for dimension in 0.. {
            for (sum, level) in sums.iter_mut().zip(&levels) {
                *sum += totals.iter().filter(|&total| total <= level).count() as f64;
            }
            if totals.iter().all(|&total| total > 1.0) {
                break;
            }
            block.fill_coordinate(dimension, &mut terms)?;
            totals.iter_mut().zip(&terms).for_each(|(total, term)| *total += term);
        }
        Ok::<(), Error>(())
    })?;
    for (estimate, level) in integral.estimates().iter().zip(levels) {
        assert!(
            estimate.error <= 2e-4 && (estimate.value - level.exp()).abs() <= 4.0 * estimate.error,
            "{estimate}"
        );
    }
    assert!(integral.coverage_factor() == 1.0 && integral.points() > 1024);
    Ok(())
}

#[test]
fn threads_change_no_bit_and_progress_rises_to_its_total() -> Outcome {
    let sobol = Sobol::new(4)?;
    for job in [Integration::default(), Integration::default().with_replicates(2).with_points(300_001)] {
        let heard = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&heard);
        let told =
            job.clone().with_progress(move |done, total| log.lock().expect("a lock").push((done, total)));
        assert_eq!(on_threads(1, || job.run(&sobol, product))?, on_threads(5, || told.run(&sobol, product))?);
        let heard = heard.lock().expect("a lock");
        assert!(heard.len() > 16 && heard.is_sorted());
        assert_eq!(heard.last(), Some(&(heard[0].1, heard[0].1)));
    }
    Ok(())
}

fn part(points: u64, seed: u64, chunks: std::ops::Range<u64>) -> Result<Integral, Error> {
    let job = Integration::default().with_replicates(3).with_points(points).with_chunks(chunks);
    job.run(&Sobol::new(2)?.with_seed(seed), product)
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn parts_merge_to_the_single_run_in_either_grouping(points in 12_289..30_000_u64, a in 1..7_u64, b in 7..13_u64) {
        let parts = [part(points, 0, 0..a)?, part(points, 0, a..b)?, part(points, 0, b..u64::MAX)?];
        let whole = Integration::default().with_replicates(3).with_points(points).run(&Sobol::new(2)?, product)?;
        let [first, second, third] = parts;
        prop_assert_eq!(&first.clone().merge(&second)?.merge(&third)?, &whole);
        prop_assert_eq!(&first.merge(&second.merge(&third)?)?, &whole);
    }
}

#[test]
fn the_last_chunk_of_the_sequence_runs_alone() -> Outcome {
    let last = part(1 << 32, 0, (1 << 22) - 1..1 << 22)?;
    assert!(last.points() == 1024 && (last.estimate().value - 1.0).abs() < 1e-3);
    Ok(())
}

#[test]
fn parts_with_a_gap_or_of_another_job_do_not_merge() -> Outcome {
    for next in [part(4096, 0, 2..3)?, part(4096, 0, 0..1)?, part(4096, 1, 1..2)?, part(8192, 0, 1..2)?] {
        assert_eq!(part(4096, 0, 0..1)?.merge(&next), Err(Error::NotAdjacent));
    }
    Ok(())
}

#[test]
fn bad_options_and_values_are_refused_by_name() -> Outcome {
    let (job, sobol) = (Integration::default, Sobol::new(2)?);
    let blocks = |outputs, dimension| {
        job().run_blocks(&sobol, outputs, |block, sums| {
            sums[outputs - 1] = f64::NAN;
            block.fill_coordinate(dimension, &mut [0.0])
        })
    };
    for (outcome, words) in [
        (job().with_replicates(1).run(&sobol, product), "`replicates`"),
        (
            job().with_absolute_tolerance(-1.0).with_relative_tolerance(0.0).run(&sobol, product),
            "`absolute_tolerance`",
        ),
        (job().with_relative_tolerance(f64::NAN).run(&sobol, product), "`relative_tolerance`"),
        (job().with_coverage_factor(0.0).run(&sobol, product), "`coverage_factor`"),
        (job().with_first_points(100).run(&sobol, product), "a power of two"),
        (job().with_budget(4095).run(&sobol, product), "16 replicates × 256 points"),
        (job().with_budget(4096).run(&lattice()?, product), "`budget`"),
        (job().with_points(0).run(&sobol, product), "`points`"),
        (job().with_points((1 << 32) + 1).run(&sobol, product), "4294967296"),
        (job().with_points(512).run(&lattice()?, product), "all 1021"),
        (job().with_chunks(0..1).run(&sobol, product), "fixed"),
        (part(4096, 0, 4..5), "0..4"),
        (job().run(&sobol, |x| (x[0] - 0.01).ln()), "the integrand at point"),
        (job().run(&sobol, |_| f64::MAX), "not finite"),
        (blocks(0, 0), "`outputs`"),
        (blocks(usize::MAX, 0), "65536"),
        (blocks(2, 0), "output 1"),
        (blocks(2, 2), "`dimension`"),
    ] {
        let message = outcome.err().ok_or(words)?.to_string();
        assert!(message.contains(words), "{message}");
    }
    Ok(())
}
