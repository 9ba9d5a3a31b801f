use approx::assert_abs_diff_eq;
use proptest::prelude::*;
use qmc_core::{Halton, Lattice, PointSet, Sample, Scramble, Sobol};

use crate::{Outcome, seeded};

const SCRAMBLES: [Scramble; 3] = [Scramble::None, Scramble::Shift, Scramble::Owen];
const TWO_32: f64 = (1u64 << 32) as f64;

fn points(set: &impl PointSet, first: u64, count: usize) -> Vec<f64> {
    let mut points = vec![f64::NAN; count * set.dimensions()];
    set.fill(first, &mut points).expect("points of the set");
    points
}

fn coordinate(set: &impl PointSet, dimension: usize, first: u64, count: usize) -> Vec<f64> {
    let mut values = vec![f64::NAN; count];
    set.fill_coordinate(dimension, first, &mut values).expect("points of the set");
    values
}

#[test]
fn plain_sobol_equals_scipy_in_every_dimension_up_to_the_last_index() -> Outcome {
    // From SciPy 1.17, times 2³²: coordinates 1, 2, 100 and 21,201, and the sum of j times coordinate j.
    let sobol = Sobol::new(21_201)?.with_scramble(Scramble::None);
    for (index, some, checksum) in [
        (1000, [943_718_400, 415_236_096, 801_112_064, 356_515_840], 485_913_594_500_743_168),
        (123_456_789, [4_191_448_864, 3_403_469_216, 2_689_388_192, 2_318_313_184], 480_650_544_992_697_184),
        (u32::MAX.into(), [1, 4_294_967_295, 1_488_403_325, 3_646_315_741], 483_542_988_907_559_295),
    ] {
        let words: Vec<u64> = points(&sobol, index, 1).iter().map(|x| (x * TWO_32) as u64).collect();
        assert_eq!([0, 1, 99, 21_200].map(|dimension| words[dimension]), some);
        assert_eq!(words.iter().zip(1..).map(|(word, j)| word * j).sum::<u64>(), checksum);
    }
    Ok(())
}

#[test]
fn plain_halton_mirrors_the_digits() -> Outcome {
    fn mirror(index: u64, base: u64) -> f64 {
        if index == 0 { 0.0 } else { ((index % base) as f64 + mirror(index / base, base)) / base as f64 }
    }
    let halton = Halton::new(21_201)?.with_scramble(Scramble::None);
    for (dimension, base) in [(0, 2), (1, 3), (9, 29), (999, 7919), (21_200, 239_737)] {
        for first in [0, 239_700, (1 << 32) - 100] {
            for (value, index) in coordinate(&halton, dimension, first, 100).into_iter().zip(first..) {
                assert_abs_diff_eq!(value, mirror(index, base), epsilon = 1e-15);
            }
        }
    }
    Ok(())
}

#[track_caller]
fn assert_one_in_each_interval(values: &[f64]) {
    // The slack keeps a plain point that rounds to just below its interval inside it.
    let mut cells: Vec<usize> = values.iter().map(|x| (x * values.len() as f64 + 1e-10) as usize).collect();
    cells.sort_unstable();
    assert!(cells.into_iter().eq(0..values.len()));
}

#[test]
fn every_scrambling_keeps_each_coordinate_stratified() -> Outcome {
    for scramble in SCRAMBLES {
        let (sobol, halton) =
            (Sobol::new(1000)?.with_scramble(scramble), Halton::new(1000)?.with_scramble(scramble));
        for (dimension, base, powers) in [(0, 2usize, 12), (1, 3, 8), (2, 5, 5), (10, 31, 2), (999, 7919, 1)]
        {
            for count in (1..=powers).map(|power| base.pow(power)) {
                assert_one_in_each_interval(&coordinate(&halton, dimension, 0, count));
                assert_one_in_each_interval(&coordinate(&halton, dimension, 7 * count as u64, count));
                assert_one_in_each_interval(&coordinate(&sobol, dimension, 0, count.next_power_of_two()));
            }
            assert_one_in_each_interval(&coordinate(&sobol, dimension, (1 << 32) - 256, 256));
        }
    }
    Ok(())
}

#[test]
fn scrambled_sobol_is_a_net_in_its_first_two_dimensions() -> Outcome {
    let points = points(&Sobol::new(2)?.with_seed(9), 0, 1024);
    for columns in (0..=10).map(|power| f64::from(1 << power)) {
        let cell = |point: &[f64]| ((point[0] * columns).floor() + point[1]) / columns;
        assert_one_in_each_interval(&points.chunks(2).map(cell).collect::<Vec<_>>());
    }
    Ok(())
}

#[test]
fn over_its_replicates_a_point_is_uniform_on_the_square() -> Outcome {
    fn check(set: &impl PointSet) -> Outcome {
        let products =
            (0..4000).map(|index| points(&set.replicate(index), 5, 1).iter().map(|x| 3.0 * x * x).product());
        let mean = Sample::new(products.collect())?.mean();
        assert_abs_diff_eq!(mean.value, 1.0, epsilon = 4.0 * mean.error);
        Ok(())
    }
    for scramble in SCRAMBLES {
        check(&Sobol::new(2)?.with_scramble(scramble))?;
        check(&Halton::new(2)?.with_scramble(scramble))?;
    }
    check(&Lattice::new(8, [1, 5])?.with_shift(false).with_fold(true))
}

#[test]
fn nested_scrambling_has_the_variance_of_stratified_sampling() -> Outcome {
    // The mean of n points, each uniform in its own interval and uncorrelated, has the variance 1/(12n³).
    fn check(set: &impl PointSet, count: usize) -> Outcome {
        let mean = |index| coordinate(&set.replicate(index), 1, 0, count).iter().sum::<f64>() / count as f64;
        let sd = Sample::new((0..3000).map(mean).collect())?.sd();
        assert_abs_diff_eq!(sd * (12.0 * (count as f64).powi(3)).sqrt(), 1.0, epsilon = 0.15);
        Ok(())
    }
    check(&Sobol::new(2)?, 64)?;
    check(&Halton::new(2)?, 81)
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_coordinate_depends_on_seed_index_and_dimension_alone(
        dimensions in 1..300usize,
        first in prop_oneof![0..1000u64, 0..(1u64 << 32) - 600],
        count in 1..600usize,
        kind in 0..3usize,
        seed: u64,
    ) {
        fn check(few: impl PointSet, many: impl PointSet, first: u64, count: usize, is_plain: bool) {
            let (last, all) = (few.dimensions() - 1, points(&few, first, count));
            assert!(all.iter().skip(last).step_by(last + 1).eq(&coordinate(&many, last, first, count)));
            assert_eq!(all[all.len() - last - 1..], points(&many, first + count as u64 - 1, 1)[..=last]);
            assert!(all.iter().all(|&x| (x > 0.0 || is_plain) && x < 1.0));
        }
        let sobol = |dimensions| Sobol::new(dimensions).map(|set| set.with_seed(seed).with_scramble(SCRAMBLES[kind]));
        let halton = |dimensions| Halton::new(dimensions).map(|set| set.with_scramble(SCRAMBLES[kind]).with_seed(seed));
        check(sobol(dimensions)?, sobol(dimensions + 5)?, first, count, kind == 0);
        check(halton(dimensions)?, halton(dimensions + 5)?, first, count, kind == 0);
    }

    #[test]
    fn lattice_points_are_multiples_of_the_generator(count in 100..=1u64 << 32, z: u64, first: u64) {
        let (z, first) = (1 + z % (count - 1), first % (count - 99));
        let values = coordinate(&Lattice::new(count, [1, z])?.with_shift(false), 1, first, 100);
        prop_assert!(values.into_iter().eq((first..first + 100).map(|index| (index * z % count) as f64 / count as f64)));
    }
}

#[test]
fn the_worst_case_error_of_equal_steps_is_a_closed_form() -> Outcome {
    // In one dimension e² = 2γ·ζ(2)/n².
    let error = Lattice::new(100, [1])?.worst_case_error([0.5])?;
    assert_abs_diff_eq!(error, std::f64::consts::PI / 6f64.sqrt() / 100.0, epsilon = 1e-13);
    Ok(())
}

#[cfg(feature = "fft")]
#[test]
fn the_construction_finds_what_a_search_of_all_candidates_finds() -> Outcome {
    let lattice = Lattice::construct(1021, 5)?;
    assert_eq!(lattice.generator(), [1, 374, 428, 453, 240]);
    let error = lattice.worst_case_error([1.0, 4.0, 9.0, 16.0, 25.0].map(f64::recip))?;
    assert_abs_diff_eq!(error, 0.030_665_378_2, epsilon = 5e-11);

    let weights = [0.9, 0.05, 0.7, 0.3, 0.3, 0.001];
    for prime in [3, 5, 7, 53, 211, 257] {
        let mut generator = Vec::new();
        for used in 1..=weights.len() {
            let error =
                |z| Lattice::new(prime, [&generator[..], &[z]].concat())?.worst_case_error(&weights[..used]);
            let errors = (1..=prime / 2).map(error).collect::<Result<Vec<_>, _>>()?;
            let least = errors.iter().copied().fold(f64::INFINITY, f64::min);
            generator
                .push(1 + errors.iter().take_while(|&&error| error > least * (1.0 + 5e-10)).count() as u64);
        }
        assert_eq!(Lattice::construct_weighted(prime, weights)?.generator(), generator);
    }
    assert!(Lattice::construct(1000, 2).is_err_and(|error| error.to_string().contains("prime")));
    assert!(Lattice::construct_weighted(101, [1e200; 4]).is_err());
    Ok(())
}

#[test]
fn what_is_past_a_limit_is_refused_by_name() -> Outcome {
    let (sobol, halton, lattice) = (Sobol::new(2)?, Halton::new(2)?, Lattice::new(8, [1, 5])?);
    for (result, words) in [
        (Sobol::new(0).map(drop), "from 1 to 21201"),
        (Halton::new(21_202).map(drop), "from 1 to 21201"),
        (sobol.fill((1 << 32) - 1, &mut [0.0; 4]), "4294967296"),
        (halton.fill(u64::MAX, &mut [0.0; 2]), "4294967296"),
        (halton.fill_coordinate(0, 1 << 32, &mut [0.0]), "4294967296"),
        (lattice.fill(7, &mut [0.0; 4]), "at most 8"),
        (sobol.fill(0, &mut [0.0; 3]), "multiple of the 2 dimensions"),
        (sobol.fill_coordinate(2, 0, &mut [0.0]), "`dimension`"),
        (sobol.to_array(usize::MAX).map(drop), "`count`"),
        (Lattice::new(8, [1, 8]).map(drop), "`generator`"),
        (lattice.worst_case_error([1.0, f64::NAN]).map(drop), "`weights`"),
    ] {
        let message = result.expect_err(words).to_string();
        assert!(message.contains(words), "{message}");
    }
    assert!(points(&sobol, 1 << 32, 0).is_empty());
    Ok(())
}
