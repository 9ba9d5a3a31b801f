use proptest::prelude::*;
use qmc_core::{Sample, random::Streams};

use crate::{Outcome, seeded};

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn quantiles_are_those_of_a_full_sort(
        values in prop::collection::vec(prop_oneof![8 => -1.0..1.0, 4 => Just(0.25), 1 => -1e9..1e9], 1..600),
        percent in 0..=100usize,
    ) {
        let mut sorted: Vec<f64> = values.clone();
        sorted.sort_by(f64::total_cmp);
        let rank = (percent * sorted.len()).div_ceil(100).max(1);
        let sample = Sample::new(values)?;
        prop_assert_eq!(sample.quantile(percent as f64 / 100.0)?.value, sorted[rank - 1]);
        prop_assert_eq!(sample.histogram(7).counts().iter().sum::<usize>(), sorted.len());
    }
}

#[test]
fn two_standard_errors_cover_the_truth_about_nineteen_times_in_twenty() -> Outcome {
    let mut covered = [0; 2];
    for seed in 0..400 {
        let mut stream = Streams::new(seed).stream(0);
        let sample = Sample::new((0..4000).map(|_| -stream.uniform().ln()).collect())?;
        for (count, (estimate, truth)) in
            covered.iter_mut().zip([(sample.mean(), 1.0), (sample.quantile(0.9)?, 10f64.ln())])
        {
            *count += u32::from((estimate.value - truth).abs() <= 2.0 * estimate.error);
        }
    }
    // The count is binomial with mean 382 and standard deviation 4.2.
    assert!(covered.iter().all(|count| (365..=396).contains(count)), "{covered:?}");
    Ok(())
}

#[test]
fn no_draws_and_draws_that_are_not_finite_are_refused() {
    for values in [vec![], vec![1.0, f64::NAN], vec![f64::INFINITY], vec![1e200, -1e200]] {
        assert!(Sample::new(values).is_err());
    }
}
