use ndarray::Array2;
use proptest::prelude::*;
use qmc_core::{BrownianBridge, Error, Integration, Sobol, normal, random::Streams};

use crate::{Outcome, seeded};

/// The matrix of the linear map from normals to a path.
fn matrix(bridge: &BrownianBridge) -> Result<Array2<f64>, Error> {
    let size = bridge.times().len();
    let (normals, mut paths) = (Array2::eye(size), Array2::zeros((size, size)));
    bridge.fill_side_by_side(normals.as_slice().expect("rows"), paths.as_slice_mut().expect("rows"))?;
    Ok(paths)
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_covariance_is_the_lesser_time(gaps in prop::collection::vec(1e-6..10.0, 1..70), power in -200..200) {
        let times: Vec<f64> = (1..=gaps.len()).map(|end| gaps[..end].iter().sum::<f64>() * 10_f64.powi(power)).collect();
        let map = matrix(&BrownianBridge::new(&times)?)?;
        for ((s, t), covariance) in map.dot(&map.t()).indexed_iter() {
            prop_assert!((covariance / times[s.min(t)] - 1.0).abs() < 1e-13);
        }
    }

    #[test]
    fn paths_side_by_side_have_the_bits_of_single_ones(steps in 1..40_usize, width in 0..35_usize) {
        let bridge = BrownianBridge::uniform(steps, 3.0)?;
        let (mut normals, mut paths) = (vec![0.0; steps * width], vec![f64::NAN; steps * width]);
        Streams::new(1).wide(0).fill_uniform(&mut normals);
        bridge.fill_side_by_side(&normals, &mut paths)?;
        for at in 0..width {
            let column = |rows: &[f64]| rows[at..].iter().step_by(width).copied().collect::<Vec<_>>();
            let mut path = vec![f64::NAN; steps];
            bridge.fill(&column(&normals), &mut path)?;
            prop_assert_eq!(path, column(&paths));
        }
    }
}

#[test]
fn the_normals_go_to_the_end_and_then_to_the_middles_breadth_first() -> Outcome {
    let map = matrix(&BrownianBridge::uniform(8, 1.0)?)?;
    let peak = |normal: usize| (0..8).max_by(|&s, &t| map[(s, normal)].total_cmp(&map[(t, normal)]));
    assert!((0..8).filter_map(peak).eq([7, 3, 1, 5, 0, 2, 4, 6]));
    Ok(())
}

#[test]
fn the_bridge_cuts_the_error_of_a_geometric_asian_call() -> Outcome {
    // Spot and strike 100, rate 0.05, volatility 0.2, 64 dates in a year. The mean of the log prices is normal.
    let (drift, variance) = (0.03 * 65.0 / 128.0, 0.04 * 65.0 * 129.0 / (6.0 * 64.0 * 64.0_f64));
    let (forward, d) = ((drift + variance / 2.0).exp(), drift / variance.sqrt());
    let discounted = 100.0 * (-0.05_f64).exp();
    let price = discounted * (forward * normal::cdf(d + variance.sqrt()) - normal::cdf(d));
    approx::assert_abs_diff_eq!(price, 5.620_434_431_8, epsilon = 5e-11);

    let bridge = BrownianBridge::uniform(64, 1.0)?;
    let payoff = |mean: f64| discounted * ((drift + 0.2 * mean).exp() - 1.0).max(0.0);
    let job = Integration::default().with_replicates(64).with_points(4096);
    let integral = job.run_blocks(&Sobol::new(64)?, 3, |block, sums| {
        let width = block.point_count();
        let [mut random, mut normals, mut paths] = [(); 3].map(|()| vec![0.0; 64 * width]);
        Streams::new(0).branch(block.replicate()).wide(block.indices().start).fill_uniform(&mut random);
        for (dimension, row) in normals.chunks_mut(width).enumerate() {
            block.fill_coordinate(dimension, row)?;
        }
        normal::quantile_in_place(&mut random);
        normal::quantile_in_place(&mut normals);
        bridge.fill_side_by_side(&normals, &mut paths)?;
        for at in 0..width {
            let in_order =
                |z: &[f64]| (0..64).map(|k| z[k * width + at] * (64 - k) as f64 / 8.0).sum::<f64>();
            let totals =
                [in_order(&random), in_order(&normals), (0..64).map(|k| paths[k * width + at]).sum()];
            sums.iter_mut().zip(totals).for_each(|(sum, total)| *sum += payoff(total / 64.0));
        }
        Ok::<(), Error>(())
    })?;
    // The errors of one run in an independent implementation. Both sides are simulated, hence the factor of 1.5.
    for (estimate, reference) in integral.estimates().iter().zip([0.13, 0.016, 0.004]) {
        assert!((estimate.value - price).abs() < 4.0 * estimate.error, "{estimate}");
        assert!((8.0 * estimate.error / reference).ln().abs() < 1.5_f64.ln(), "{estimate}");
    }
    Ok(())
}

#[test]
fn bad_times_and_buffers_are_refused() -> Outcome {
    let bad: [&[f64]; 6] = [&[], &[0.0, 1.0], &[1.0, 1.0], &[2.0, 1.0], &[1.0, f64::NAN], &[f64::INFINITY]];
    for times in bad {
        assert!(BrownianBridge::new(times).is_err_and(|error| error.to_string().contains("`times")));
    }
    assert!(BrownianBridge::uniform(usize::MAX, 1.0).is_err() && BrownianBridge::uniform(4, 0.0).is_err());
    let bridge = BrownianBridge::uniform(2, 1.0)?;
    for (normals, path) in [(3, 3), (2, 4), (1, 2)] {
        assert!(bridge.fill(&vec![0.0; normals], &mut vec![0.0; path]).is_err());
        assert!(bridge.fill_side_by_side(&vec![0.0; normals], &mut vec![0.0; path]).is_err());
    }
    Ok(())
}
