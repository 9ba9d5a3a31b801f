//! Whatever is passed in, the answer is an error or a number.

use copulas::majorisation::is_majorised;
use copulas::{
    Bounds, Checkerboard, Combination, Copula, Correlation, Direction, Distribution, Empirical, Error,
    Family, Fitting, LinearProgram, Objective, Rearrangement, Relation, RiskMeasure, RowFunction, Shuffle,
};
use ndarray::{Array2, ArrayD, array};

use crate::{Outcome, families, product, stream, uniforms};

const ODD: [f64; 13] = [
    f64::NAN,
    f64::INFINITY,
    f64::NEG_INFINITY,
    0.0,
    -1.0,
    1.0,
    5e-324,
    1e-300,
    1e-11,
    0.002,
    500.0,
    1e100,
    f64::MAX,
];

#[track_caller]
fn assert_names<T>(name: &str, result: Result<T, Error>) {
    match result {
        Err(Error::Parameter(invalid)) => assert_eq!(invalid.name(), name),
        other => panic!("`{name}` was not refused: {:?}", other.err()),
    }
}

#[track_caller]
fn assert_sound(bounds: Result<Bounds, Error>) {
    for bound in bounds.iter().flat_map(|bounds| [bounds.minimum(), bounds.maximum()]) {
        assert!(
            [bound.lower(), bound.value(), bound.upper()].is_sorted() && bound.error() >= 0.0,
            "{bound:?}"
        );
    }
}

#[test]
fn any_copula_that_can_be_made_can_be_used() -> Outcome {
    let half = Correlation::common(2, 0.5)?;
    let made = ODD.into_iter().flat_map(|x| {
        let of_tau = [Family::Gaussian, Family::Student, Family::Clayton, Family::Gumbel, Family::Frank];
        let direct = [
            Copula::clayton(2, x),
            Copula::gumbel(2, x),
            Copula::gumbel(2, 1.0 + x),
            Copula::frank(2, x),
            Copula::frank(2, -x),
            Copula::student(half.clone(), x),
            Correlation::new(&array![[1.0, x], [x, 1.0]]).map(Copula::gaussian),
            Copula::shuffle(&Shuffle::new([1, 0]).with_widths([x, 1.0 - x])),
            Checkerboard::new(1, [([0, 0], x)]).map(|masses| Copula::checkerboard(&masses)),
        ];
        direct.into_iter().chain(of_tau.map(|family| Copula::from_tau(family, 2, x)))
    });
    let corners = Array2::from_shape_fn((81, 4), |(row, j)| [0.0, 0.5, 1.0][row / 3_usize.pow(j as u32) % 3]);
    for copula in made.flatten().flat_map(|copula| [copula.survival(), copula]) {
        assert!(copula.transform(&corners)?.iter().all(|&u| 0.0 < u && u < 1.0), "{copula:?}");
        for point in ODD.into_iter().chain([1.0 - 1e-16]).flat_map(|u| [[u, 0.5], [u, u]]) {
            let is_inside = (0.0..=1.0).contains(&point[0]);
            assert_eq!(
                copula.cdf(&point).is_ok_and(|cdf| cdf.value >= 0.0),
                is_inside,
                "{point:?} of {copula:?}"
            );
            assert!(
                copula.ln_density(&point).ok().flatten().is_none_or(|ln| ln < f64::INFINITY),
                "{point:?} of {copula:?}"
            );
        }
        for measure in
            [copula.kendall_tau(0, 1)?, copula.blomqvist_beta(0, 1)?, copula.gini_gamma(0, 1)?.value]
        {
            assert!(measure.abs() < 1.0 + 1e-8, "{copula:?}");
        }
    }
    Ok(())
}

#[test]
fn odd_numbers_reach_no_result() -> Outcome {
    let (pair, method) = (uniforms(2)?, Rearrangement::default().with_grid(130));
    for x in ODD {
        let scaled = Objective::new(move |point| x * point[0]).with_range(move |point| point[0] * x);
        let program = LinearProgram::default().with_grid(4);
        assert_sound(program.bounds(&uniforms(3)?, &scaled));
        assert_sound(
            program
                .clone()
                .with_constraint(|point| x * point[0], Relation::AtMost, 0.1)
                .bounds(&pair, &product()),
        );
        assert_sound(
            program.clone().with_constraint(|point| point[0], Relation::AtLeast, x).bounds(&pair, &product()),
        );
        for (recovery, rate, time) in [(x, 0.0, 1.0), (0.5, x, 1.0), (0.5, 0.1, x)] {
            let swap = Objective::first_to_default([recovery, 0.5], rate, [0.0, time]);
            assert_sound(swap.and_then(|swap| program.bounds(&pair, &swap)));
        }
        assert_sound(method.clone().with_tolerance(x).bounds_of_sum(&pair, &scaled));
        assert_sound(method.bounds_of_product(&pair, &scaled));

        let matrix = array![[x, 1.0], [2.0, x]];
        assert!(
            program.assign(&matrix.clone().into_dyn()).iter().all(|found| found.certificate().is_finite())
        );
        for function in [RowFunction::sum(), RowFunction::product(), RowFunction::custom(|row| x * row[0])] {
            let tall = Array2::from_shape_fn((200, 2), |(row, j)| matrix[[row % 2, j]]);
            assert!(
                method
                    .rearrange(&tall, &function, |rows| rows[0])
                    .iter()
                    .all(|found| found.target().is_finite())
            );
        }
        assert_eq!(is_majorised([x], [1.0], 0.0).is_ok(), x.is_finite());
        for family in [Family::Student, Family::Frank] {
            let fit = Empirical::new(&matrix).and_then(|sample| Fitting::new(family).with_df(x).fit(&sample));
            assert!(fit.iter().all(|fit| fit.log_likelihood().is_finite()), "{fit:?}");
        }
    }
    Ok(())
}

#[test]
fn extreme_marginals_and_levels_give_an_error_or_an_ordered_range() -> Outcome {
    let (method, copula) = (Rearrangement::default().with_grid(130), families(2, 0.5)?.remove(2));
    for law in [
        Distribution::pareto(0.001, 1e100)?,
        Distribution::pareto(0.05, 1.0)?,
        Distribution::lognormal(200.0, 12.0)?,
        Distribution::gamma(0.001, 1e-100)?,
        Distribution::normal(-1e100, 1e-100)?,
        Distribution::constant(0.0)?,
    ] {
        let marginals = [law.clone(), law];
        assert_sound(LinearProgram::default().with_grid(9).bounds(&marginals, &product()));
        assert_sound(method.bounds_of_product(&marginals, &product()));
        for level in [5e-324, 1e-9, 0.5, 1.0 - 1e-16] {
            assert_sound(method.bounds(&marginals, RiskMeasure::value_at_risk(level)?));
            assert_sound(method.bounds(&marginals, RiskMeasure::expected_shortfall(level)?));
            let sum = Combination::default().with_samples(1024).run(&marginals, &copula, level);
            assert!(sum.iter().all(|sum| sum.value_at_risk().value().is_finite()));
        }
    }
    Ok(())
}

#[test]
fn each_refusal_names_its_parameter() -> Outcome {
    let (pair, var) = (uniforms(2)?, RiskMeasure::value_at_risk(0.9)?);
    let (program, independence) = (LinearProgram::default(), Copula::independence(2)?);
    for size in [0, 1, usize::MAX] {
        assert_names("dimensions", Copula::clayton(size, 1.0));
        assert_names("correlation", Correlation::common(size, 0.0));
        assert_names("grid", program.clone().with_grid(size).bounds(&pair, &product()));
        assert_names("grid", Rearrangement::default().with_grid(size).bounds(&pair, var));
        assert_names(
            "samples",
            Combination::default().with_samples(size as u64).run(&pair, &independence, 0.9),
        );
    }
    assert_names("grid", program.clone().with_grid(257).bounds(&uniforms(3)?, &product()));
    assert_names("marginals", program.bounds(&uniforms(25)?, &product()));
    assert_names("marginals", Rearrangement::default().bounds(&pair[..1], var));
    assert_names("marginals", Combination::default().run(&uniforms(3)?, &independence, 0.9));
    assert_names("level", Combination::default().run(&pair, &independence, f64::NAN));
    assert_names("objective", program.bounds(&pair, &Objective::new(|x| 1.0 / (x[0] - x[1]))));
    assert_names("directions", program.bounds(&pair, &product().with_directions([Direction::Increasing])));
    assert_names("recoveries", program.bounds(&pair, &Objective::first_to_default([0.5], 0.0, [0.0, 1.0])?));
    assert_names("costs", program.assign(&ArrayD::zeros(vec![2, 3])));
    assert_names("theta", Copula::frank(3, -1.0));
    assert_names("correlation", Correlation::new(&array![[1.0, 0.5], [0.4, 1.0]]));
    assert_names("correlation", Correlation::new(&array![[0.9, 0.5], [0.5, 1.0]]));
    assert_names("tau", Correlation::from_common_tau(3, -0.4));
    assert_names("cells", Checkerboard::new(2, [([0, 0], 0.5), ([1, 0], 0.5)]));
    assert_names("places", Copula::shuffle(&Shuffle::new([1, 1])));
    assert_names("data", Empirical::new(&array![[1.0, 1.0], [2.0, 1.0]]));
    assert_names("second", independence.kendall_tau(1, 1));
    assert_names("point", independence.cdf(&[0.5]));
    assert_names("point", Copula::gumbel(30, 2.0)?.survival().cdf(&[0.5; 30]));
    assert_names("count", independence.sample(usize::MAX, &mut stream(0)));
    Ok(())
}
