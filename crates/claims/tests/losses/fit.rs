use approx::{assert_abs_diff_eq, assert_relative_eq};
use claims::Family::{self, Exponential, Gamma, Lognormal, Normal, Pareto, SinglePareto, Weibull};
use claims::Fitting;
use claims::{Distribution, Error};
use proptest::prelude::*;

use crate::{Outcome, seeded};

const AMOUNTS: [f64; 10] = [0.2, 0.5, 0.9, 1.3, 2.1, 3.4, 6.0, 11.5, 27.0, 80.0];
const FAMILIES: [Family; 7] = [Exponential, Gamma, Weibull, Lognormal, Pareto, SinglePareto, Normal];

fn law(family: Family, parameters: &[f64]) -> Result<Distribution, Error> {
    let of_two = match family {
        Exponential => return Distribution::exponential(parameters[0]),
        Gamma => Distribution::gamma,
        Weibull => Distribution::weibull,
        Lognormal => Distribution::lognormal,
        Pareto => Distribution::pareto,
        SinglePareto => Distribution::single_pareto,
        _ => Distribution::normal,
    };
    of_two(parameters[0], parameters[1])
}

#[test]
fn estimates_match_independent_solutions_to_their_printed_digits() -> Outcome {
    for (family, shape, scale) in
        [(Gamma, 0.455_828, 29.155_73), (Weibull, 0.581_327, 7.911_295), (Pareto, 0.854_747, 2.348_344)]
    {
        let fit = Fitting::new(family).fit(AMOUNTS)?;
        assert_abs_diff_eq!(fit.parameters()[0].1, shape, epsilon = 5e-7);
        assert_relative_eq!(fit.parameters()[1].1, scale, max_relative = 2.2e-7);
    }
    Ok(())
}

#[test]
fn data_that_cannot_be_fitted_are_refused() {
    assert!(
        Fitting::new(Pareto)
            .fit([1.0, 2.0, 3.0])
            .is_err_and(|error| error.to_string().contains("exponential"))
    );
    for family in FAMILIES {
        assert!(
            Fitting::new(family).fit([]).is_err()
                && Fitting::new(family).fit([1.0, f64::NAN]).is_err()
                && Fitting::new(family).fit([0.0, 0.0]).is_err()
        );
        assert_eq!(Fitting::new(family).fit([-1.0, 2.0]).is_ok(), family == Normal);
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn no_neighbour_is_more_likely(logs in prop::collection::vec(-4.0..4.0_f64, 3..30), unit in -40..40, which in 0..7usize) {
        let values: Vec<f64> = logs.iter().map(|log| log.exp() * 10f64.powi(unit)).collect();
        let family = FAMILIES[which];
        let fit = Fitting::new(family).fit(&values);
        prop_assume!(fit.is_ok() || family != Pareto);
        let fit = fit?;
        let likelihood = |law: &Distribution| values.iter().map(|&y| law.density(y).ln()).sum::<f64>();
        assert_abs_diff_eq!(fit.log_likelihood(), likelihood(fit.distribution()), epsilon = 1e-9);
        for (moved, factor) in (0..fit.parameters().len()).flat_map(|moved| [(moved, 0.999), (moved, 1.001)]) {
            let mut parameters: Vec<f64> = fit.parameters().iter().map(|parameter| parameter.1).collect();
            parameters[moved] *= factor;
            prop_assert!(likelihood(&law(family, &parameters)?) < fit.log_likelihood() + 1e-10);
        }
    }
}
