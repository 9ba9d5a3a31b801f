use approx::assert_abs_diff_eq;
use claims::{Distribution, RiskMeasure};
use valuation::{Autoregressive, CostOfCapital, Error, Gaussian, ReviewedClaims, Spectrum};

use crate::{Outcome, PHI, four_terms};

#[test]
fn a_standard_normal_loss_has_the_known_margins() -> Outcome {
    let default = CostOfCapital::default;
    for (terms, margin) in [
        (default(), PHI),
        (default().with_limited_liability(false), 0.145_801_658_7),
        (default().with_risk_measure(RiskMeasure::expected_shortfall(0.99)?), 0.149_741_169_7),
    ] {
        assert_abs_diff_eq!(
            terms.one_year(&Distribution::normal(0.0, 1.0)?)?.value(),
            margin,
            epsilon = 5e-11
        );
    }
    Ok(())
}

#[test]
fn a_spectral_measure_and_a_utility_carry_over_to_the_gaussian_formula() -> Outcome {
    // The requirement is the expected greatest of 20 standard normal variables. Both figures are from SciPy's quadrature.
    let terms = CostOfCapital::default()
        .with_spectral_measure(Spectrum::new(|u| 20.0 * u.powi(19))?)
        .with_utility(Spectrum::new(|u| 2.0 * (1.0 - u))?);
    let step = terms.one_year(&Distribution::normal(0.0, 1.0)?)?;
    assert_abs_diff_eq!(step.requirement(), 1.867_475_059_8, epsilon = 5e-10);
    assert_abs_diff_eq!(step.value(), 0.615_459_760_5, epsilon = 5e-10);

    let valued = terms
        .with_cost_of_capital([0.06, 0.0])
        .value(&Gaussian::from_yearly_errors([0.0; 2], [2.0, 3.0])?)?;
    let free = step.requirement() - 1.06 * step.capital();
    assert_abs_diff_eq!(valued.margin(), 2.0 * step.value() + 3.0 * free, epsilon = 1e-12);
    Ok(())
}

#[test]
fn flat_weights_give_the_expected_shortfall_and_the_mean() -> Outcome {
    let laws = [
        Distribution::gamma(0.5, 2.0)?,
        Distribution::pareto(1.5, 1e6)?,
        Distribution::empirical([-3.0, 1.0, 1.0, 2.0, 50.0])?,
        Distribution::mixture(
            [0.7, 0.3],
            [Distribution::constant(1.0)?, Distribution::lognormal(0.0, 1.0)?],
        )?,
    ];
    for level in [0.7, 0.99, 0.9999] {
        let spectrum = Spectrum::new(move |u| if u > level { 1.0 / (1.0 - level) } else { 0.0 })?;
        for (terms, law) in
            four_terms(level)[2..].iter().flat_map(|terms| laws.iter().map(move |law| (terms, law)))
        {
            let spectral =
                terms.clone().with_spectral_measure(spectrum.clone()).with_utility(Spectrum::new(|_| 1.0)?);
            let (found, expected) = (spectral.one_year(law)?, terms.one_year(law)?);
            approx::assert_relative_eq!(found.requirement(), expected.requirement(), max_relative = 1e-7);
            approx::assert_relative_eq!(found.value(), expected.value(), max_relative = 1e-7);
        }
    }
    Ok(())
}

#[test]
fn a_weight_may_be_unbounded_at_the_top() -> Outcome {
    // Wang's proportional hazard transform multiplies an exponential mean by its power.
    let terms = CostOfCapital::default().with_spectral_measure(Spectrum::new(|u| 0.5 / (1.0 - u).sqrt())?);
    assert_abs_diff_eq!(terms.one_year(&Distribution::exponential(1.0)?)?.requirement(), 2.0, epsilon = 1e-6);
    assert_abs_diff_eq!(
        terms.one_year(&Distribution::discrete([0.0, 1.0], [0.96, 0.04])?)?.requirement(),
        0.2,
        epsilon = 1e-8
    );
    Ok(())
}

#[test]
fn an_atom_that_just_reaches_the_level_is_the_quantile() -> Outcome {
    let law = Distribution::discrete([10.0, 40.0, 200.0], [0.9, 0.095, 0.005])?;
    let requirements: Vec<f64> =
        four_terms(0.995).iter().map(|terms| terms.one_year(&law).unwrap().requirement()).collect();
    assert_abs_diff_eq!(&requirements[..], &[40.0, 40.0, 200.0, 200.0][..], epsilon = 1e-9);
    Ok(())
}

#[test]
fn a_negative_effect_makes_the_lower_tail_the_risk() -> Outcome {
    // With a coefficient of −2, the first year's noise counts −1 times and the second's once.
    let (values, probabilities) = ([0.0, 1.0, 5.0], [0.1, 0.6, 0.3]);
    let mirrored = [
        (Distribution::uniform(1.0, 4.0)?, Distribution::uniform(-4.0, -1.0)?),
        (
            Distribution::discrete(values, probabilities)?,
            Distribution::discrete(values.map(|x| -x), probabilities)?,
        ),
    ];
    let spectral = CostOfCapital::default().with_spectral_measure(Spectrum::new(|u| 3.0 * u * u)?);
    for terms in four_terms(0.9).into_iter().chain([spectral]) {
        for (noise, negated) in &mirrored {
            let valued = terms.value(&Autoregressive::new(2, -2.0, noise.clone())?)?;
            assert_abs_diff_eq!(
                valued.value(),
                terms.one_year(negated)?.value() + terms.one_year(noise)?.value(),
                epsilon = 1e-9
            );
        }
    }
    Ok(())
}

#[test]
fn a_narrow_band_of_weight_gives_the_mean_of_its_quantiles() -> Outcome {
    // The quantiles of an exponential law, −ln(1 − u), have the integral (1 − u)·(ln(1 − u) − 1).
    let (law, integral) = (Distribution::exponential(1.0)?, |u: f64| (1.0 - u) * ((1.0 - u).ln() - 1.0));
    for (low, high) in [(0.994, 0.996), (0.9, 0.901), (0.995, 0.995_02), (0.3, 0.3001), (0.625, 0.628_906_25)]
    {
        let band = Spectrum::new(move |u| f64::from(low < u && u < high) / (high - low))?;
        let mean = |low: f64, high: f64| (integral(high) - integral(low)) / (high - low);
        let year = CostOfCapital::default().with_spectral_measure(band.clone()).one_year(&law)?;
        assert_abs_diff_eq!(year.requirement(), mean(low, high), epsilon = 1e-7);
        let free = CostOfCapital::new(0.9, 0.0)?.with_limited_liability(false);
        let value = free.with_utility(band).one_year(&law)?.value();
        assert_abs_diff_eq!(value, mean(1.0 - high, 1.0 - low), epsilon = 1e-7);
    }
    Ok(())
}

#[test]
fn an_unbounded_weight_on_a_heavy_tail_is_refused_just_if_the_integral_is_out_of_reach() -> Outcome {
    // Either weight halves the shape of a Pareto law, whose mean is 1/(shape − 1).
    let measure = CostOfCapital::default().with_spectral_measure(Spectrum::new(|u| 0.5 / (1.0 - u).sqrt())?);
    let utility = CostOfCapital::new(0.9, 0.0)?
        .with_limited_liability(false)
        .with_utility(Spectrum::new(|u| 0.5 / u.sqrt())?);
    let light = Distribution::pareto(10.0, 1.0)?;
    assert_abs_diff_eq!(measure.one_year(&light)?.requirement(), 0.25, epsilon = 1e-5);
    assert_abs_diff_eq!(utility.one_year(&light)?.value(), 0.25, epsilon = 1e-9);
    for (terms, shape) in [(&measure, 1.5), (&measure, 2.0), (&utility, 1.5), (&utility, 2.0)] {
        let heavy = Distribution::pareto(shape, 1.0)?;
        assert!(matches!(terms.one_year(&heavy), Err(Error::NotFinite { .. })), "{shape}");
        assert!(matches!(terms.exact(&ReviewedClaims::new(1, 2.0, heavy)?), Err(Error::NotFinite { .. })));
    }
    Ok(())
}
