//! The workloads under criterion, on one thread.

use criterion::Criterion;

fn main() -> anyhow::Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for workload in lundberg_benches::all().into_iter().filter(|workload| !workload.needs_peers) {
        // Prepared on first use, so that a workload that is filtered out costs nothing.
        let mut job = None;
        criterion.bench_function(workload.name, |bencher| {
            let job = job.get_or_insert_with(|| (workload.prepare)(1).expect("the input can be made"));
            bencher.iter(|| job.run().expect("the workload runs"));
        });
    }
    criterion.final_summary();
    Ok(())
}
