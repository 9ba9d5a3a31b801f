use std::sync::{Arc, Mutex};

use qmc_core::{Chunks, Progress, Sample, random::Streams};

use crate::{Outcome, on_threads};

fn uniforms(chunks: &Chunks) -> Vec<f64> {
    chunks
        .fill(|chunk, values| Streams::new(5).wide(chunk.index()).fill_uniform(values))
        .expect("few values")
        .0
}

#[test]
fn threads_and_ranges_change_no_byte() {
    let job = Chunks::new(10_007, 1000);
    let whole = on_threads(1, || uniforms(&job));
    assert_eq!(on_threads(3, || uniforms(&job)), whole);
    assert_eq!([0..4, 4..4, 4..99].map(|range| uniforms(&job.clone().with_range(range))).concat(), whole);
}

#[test]
fn progress_rises_to_the_total() -> Outcome {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let listener = Arc::clone(&heard);
    let progress = Progress::new(move |done, total| listener.lock().expect("no panic").push((done, total)));
    Chunks::new(30, 10).with_progress(progress).map(drop);
    assert_eq!(*heard.lock().map_err(|_| "poisoned")?, [(10, 30), (20, 30), (30, 30)]);
    Ok(())
}

#[test]
fn too_many_values_are_refused_before_memory_is_taken() {
    assert!(Chunks::new(u64::MAX, 1024).fill(|_, _| ()).is_err());
}

#[test]
fn streams_of_neighbouring_seeds_indices_and_branches_are_uncorrelated() -> Outcome {
    let base = Streams::new(0);
    for mut other in [Streams::new(1).stream(0), base.stream(1), base.branch(0).stream(0)] {
        let mut stream = base.stream(0);
        let products = (0..100_000).map(|_| (stream.uniform() - 0.5) * (other.uniform() - 0.5)).collect();
        let covariance = Sample::new(products)?.mean();
        assert!(covariance.value.abs() < 4.0 * covariance.error, "{covariance}");
    }
    Ok(())
}
