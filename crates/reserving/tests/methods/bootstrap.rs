//! The vectorised bootstrap against a plain one, and its promises of repeatability.

use approx::assert_abs_diff_eq;
use qmc_core::random::Streams;
use rand_distr::{Distribution, Gamma};
use reserving::{Bootstrap, ChainLadder, Error, Fit, Sample, Tail, Triangle, Warning};

use crate::Outcome;
use crate::triangles::{raa, taylor_ashe};

/// The textbook procedure on a square triangle: one simulation at a time, and a gamma draw for every cell.
fn plain_bootstrap(fit: &Fit, simulations: usize) -> Vec<f64> {
    let (actual, size) = (fit.completed(), fit.origins().len());
    let mut means = Vec::new();
    let mut residuals = Vec::new();
    for origin in 0..size {
        let ultimate = actual[[origin, size - 1]];
        let fitted = |age: usize| ultimate / fit.factors()[age..].iter().product::<f64>();
        let increment = |at: &dyn Fn(usize) -> f64, age: usize| at(age) - age.checked_sub(1).map_or(0.0, at);
        means.push((0..size - origin).map(|age| increment(&fitted, age)).collect::<Vec<_>>());
        for (age, mean) in means[origin].iter().enumerate() {
            residuals.push((increment(&|age| actual[[origin, age]], age) - mean) / mean.abs().sqrt());
        }
    }
    let (count, freedom) = (residuals.len() as f64, (residuals.len() + 1 - 2 * size) as f64);
    let scale = residuals.iter().map(|residual| residual * residual).sum::<f64>() / freedom;

    let mut stream = Streams::new(99).stream(0);
    let simulate = |_| {
        let mut rows = means.clone();
        for row in &mut rows {
            let mut amount = 0.0;
            for cell in row {
                let residual = residuals[(stream.uniform() * count) as usize] * (count / freedom).sqrt();
                amount += *cell + residual * cell.abs().sqrt();
                *cell = amount;
            }
        }
        let column = |age: usize, origins: usize| rows[..origins].iter().map(|row| row[age]).sum::<f64>();
        let factor = |step: usize| column(step + 1, size - 1 - step) / column(step, size - 1 - step);
        let factors: Vec<f64> = (0..size - 1).map(factor).chain([fit.tail().factor()]).collect();
        let mut total = 0.0;
        for row in &rows {
            let mut amount = row[row.len() - 1];
            for factor in &factors[row.len() - 1..] {
                let mean = amount * (factor - 1.0);
                total += Gamma::new(mean.abs() / scale, scale)
                    .map_or(0.0, |law| law.sample(&mut stream).copysign(mean));
                amount *= factor;
            }
        }
        total
    };
    (0..simulations).map(simulate).collect()
}

#[test]
fn the_distribution_is_that_of_the_textbook_procedure() -> Outcome {
    for (triangle, tail) in [(taylor_ashe(), 1.0), (raa(), 1.05)] {
        let fit = ChainLadder::default().with_tail(Tail::Factor(tail)).fit(&triangle)?;
        let (ours, plain) = (
            Bootstrap::default().with_simulations(200_000).run(&fit)?,
            Sample::new(plain_bootstrap(&fit, 40_000))?,
        );
        for level in [0.01, 0.1, 0.5, 0.9, 0.99] {
            let (ours, plain) = (ours.sample().quantile(level)?, plain.quantile(level)?);
            assert_abs_diff_eq!(ours.value, plain.value, epsilon = 4.0 * ours.error.hypot(plain.error));
        }
    }
    Ok(())
}

#[test]
fn the_scale_is_that_of_the_poisson_glm() -> Outcome {
    let simulated =
        Bootstrap::default().with_simulations(100).run(&ChainLadder::default().fit(&taylor_ashe())?)?;
    assert_abs_diff_eq!(simulated.scale(), 52_601.0, epsilon = 0.5);
    Ok(())
}

#[test]
fn threads_and_ranges_of_chunks_change_no_byte() -> Outcome {
    let (fit, job) =
        (ChainLadder::default().fit(&raa())?, Bootstrap::default().with_simulations(5000).with_seed(3));
    let whole = job.run(&fit)?;
    for threads in [1, 3] {
        assert_eq!(
            rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(|| job.run(&fit))?,
            whole
        );
    }
    let first = job.clone().with_chunks(0..2).run(&fit)?;
    let rest = job.clone().with_chunks(2..job.chunk_count()).run(&fit)?;
    assert_eq!(rest.clone().merge(&first), Err(Error::NotAdjacent));
    assert_eq!(first.merge(&rest)?, whole);
    assert_ne!(job.with_seed(4).run(&fit)?.sample(), whole.sample());
    Ok(())
}

#[cfg(feature = "serde")]
#[test]
fn ranges_of_chunks_that_were_sent_as_json_merge_to_the_bytes_of_one_run() -> Outcome {
    let (fit, job) = (
        ChainLadder::default().fit(&taylor_ashe())?,
        Bootstrap::default().with_simulations(9001).with_seed(5),
    );
    let sent = |chunks| -> Result<reserving::ReserveDistribution, Box<dyn std::error::Error>> {
        Ok(serde_json::from_str(&serde_json::to_string(&job.clone().with_chunks(chunks).run(&fit)?)?)?)
    };
    let merged = sent(0..1)?.merge(&sent(1..3)?)?.merge(&sent(3..job.chunk_count())?)?;
    assert_eq!(serde_json::to_string(&merged)?, serde_json::to_string(&job.run(&fit)?)?);
    Ok(())
}

#[test]
fn a_perfect_triangle_has_no_spread() -> Outcome {
    let triangle = Triangle::from_rows([vec![4.0, 8.0, 16.0], vec![2.0, 4.0], vec![1.0]])?;
    let simulated =
        Bootstrap::default().with_simulations(100).run(&ChainLadder::default().fit(&triangle)?)?;
    assert_eq!((simulated.sample().mean().value, simulated.sample().sd()), (4.0 + 3.0, 0.0));
    Ok(())
}

#[test]
fn volumes_near_zero_bring_a_warning() -> Outcome {
    let triangle = Triangle::from_rows([vec![1.0, 90.0, 100.0], vec![9.0, 20.0], vec![2.0]])?;
    let simulated =
        Bootstrap::default().with_simulations(2000).run(&ChainLadder::default().fit(&triangle)?)?;
    assert_eq!(simulated.warnings(), [Warning::UnstableBootstrap]);
    Ok(())
}

#[test]
fn fits_outside_the_model_and_counts_outside_the_limits_are_refused() -> Outcome {
    let partial = ChainLadder::default().with_periods(3).fit(&raa())?;
    assert!(matches!(
        Bootstrap::default().with_simulations(100).run(&partial),
        Err(Error::NoBootstrap { .. })
    ));
    for simulations in [99, 100_000_001] {
        assert!(matches!(
            Bootstrap::default().with_simulations(simulations).check(),
            Err(Error::Parameter(_))
        ));
    }
    Ok(())
}
