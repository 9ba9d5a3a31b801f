//! What holds for every triangle.

use approx::assert_relative_eq;
use proptest::prelude::*;
use reserving::{Average, Bootstrap, ChainLadder, Curve, Tail, Triangle};

use crate::triangles::{random_rows, seeded};

fn methods() -> impl Strategy<Value = ChainLadder> {
    let average = prop_oneof![Just(Average::Volume), Just(Average::Simple), Just(Average::Regression)];
    let tail = prop_oneof![Just(1.0), 0.9..1.5];
    (average, tail).prop_map(|(average, tail)| {
        ChainLadder::default().with_average(average).with_tail(Tail::Factor(tail))
    })
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_error_is_macks_closed_form(rows in random_rows(1.0..100.0)) {
        let fit = ChainLadder::default().fit(&Triangle::from_rows(&rows)?)?;
        let (size, square, sigmas) = (rows.len(), fit.completed(), fit.sigmas().expect("sigmas"));
        for (origin, reserve) in fit.origins().iter().enumerate() {
            let term = |step: usize| {
                let volume: f64 = rows[..size - 1 - step].iter().map(|row| row[step]).sum();
                (sigmas[step] / fit.factors()[step]).powi(2) * (1.0 / square[[origin, step]] + 1.0 / volume)
            };
            let expected = reserve.ultimate() * (size - 1 - origin..size - 1).map(term).sum::<f64>().sqrt();
            assert_relative_eq!(reserve.se().expect("an error"), expected, max_relative = 1e-10);
        }
    }

    #[test]
    fn the_years_add_up_to_the_whole(rows in random_rows(-20.0..100.0), method in methods()) {
        let fit = method.fit(&Triangle::from_rows(&rows)?)?;
        let (total, errors) = (fit.total(), fit.run_off().errors().expect("errors"));
        assert_relative_eq!(fit.run_off().total(), total.reserve(), max_relative = 1e-9, epsilon = 1e-9);
        let root_sum = errors.iter().map(|error| error * error).sum::<f64>().sqrt();
        assert_relative_eq!(root_sum, total.se().expect("an error"), max_relative = 1e-9);
        prop_assert_eq!(Some(errors[0]), total.one_year_se());
    }

    #[test]
    fn the_unit_of_money_does_not_matter(rows in random_rows(1.0..100.0), method in methods(), power in -30..30) {
        let unit = 10f64.powi(power);
        let scaled = rows.iter().map(|row| row.iter().map(|amount| amount * unit).collect::<Vec<_>>());
        let (one, other) = (method.fit(&Triangle::from_rows(&rows)?)?, method.fit(&Triangle::from_rows(scaled)?)?);
        assert_relative_eq!(one.total().reserve(), other.total().reserve() / unit, max_relative = 1e-9);
        let se = |fit: &reserving::Fit| fit.total().se().expect("an error");
        assert_relative_eq!(se(&one), se(&other) / unit, max_relative = 1e-9);
    }

    #[test]
    fn wild_amounts_give_finite_results_or_an_error(
        rows in random_rows(prop_oneof![4 => Just(0.0), 8 => -5.0..5.0, 1 => Just(1e55), 1 => Just(1e-55)]),
        hole in 0..40usize,
        method in methods(),
    ) {
        let mut rows = rows;
        if let Some(cell) = rows.iter_mut().flatten().nth(hole) {
            *cell = f64::NAN;
        }
        let Ok(fit) = Triangle::from_rows(&rows).and_then(|triangle| method.fit(&triangle)) else { return Ok(()) };
        for reserve in fit.origins().iter().chain([fit.total()]) {
            let figures = [Some(reserve.reserve()), reserve.se(), reserve.one_year_se(), reserve.parameter_se()];
            prop_assert!(figures.iter().flatten().all(|figure| figure.is_finite()));
        }
        prop_assert!(fit.discounted_run_off(&Curve::flat(-0.5)?).map_or(true, |run_off| run_off.total().is_finite()));
        prop_assert!(Bootstrap::default().with_simulations(100).run(&fit).map_or(true, |simulated| simulated.sample().sd().is_finite()));
    }
}
