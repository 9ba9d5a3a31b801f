use approx::{assert_abs_diff_eq, assert_relative_eq};
use claims::{Atom, CustomDistribution, Distribution, Error, RiskMeasure};
use proptest::prelude::*;
use qmc_core::{Sample, quadrature::Adaptive, random::Streams};
use rand::RngExt;

use crate::{Outcome, seeded};

/// An exponential claim of mean 2, which is nil in three cases out of ten.
#[derive(Debug)]
struct SometimesNil {
    density_factor: f64,
}

impl CustomDistribution for SometimesNil {
    fn survival(&self, y: f64) -> f64 {
        0.7 * (-y / 2.0).exp()
    }

    fn density(&self, y: f64) -> f64 {
        self.density_factor * self.survival(y)
    }

    fn atoms(&self) -> Vec<Atom> {
        vec![Atom::new(0.0, 0.3)]
    }
}

fn smooth() -> Result<Vec<Distribution>, Error> {
    Ok(vec![
        Distribution::exponential(3.0)?,
        Distribution::gamma(0.3, 2.0)?,
        Distribution::gamma(400.0, 0.01)?,
        Distribution::weibull(0.5, 2.0)?,
        Distribution::weibull(3.0, 1e6)?,
        Distribution::lognormal(1.0, 1.2)?,
        Distribution::pareto(4.5, 10.0)?,
        Distribution::single_pareto(5.0, 0.01)?,
        Distribution::uniform(1.0, 4.0)?,
        Distribution::normal(1.0, 2.0)?,
        Distribution::beta(0.5, 3.0)?,
        Distribution::beta(20.0, 1.5)?,
        Distribution::mixture(
            [0.9, 0.1],
            [Distribution::gamma(2.0, 1.0)?, Distribution::pareto(6.0, 50.0)?],
        )?
        .scaled(0.3)?,
    ])
}

fn all() -> Result<Vec<Distribution>, Error> {
    let with_atom =
        Distribution::mixture([0.6, 0.4], [Distribution::exponential(1.0)?, Distribution::constant(0.7)?])?;
    let others = vec![
        Distribution::constant(2.5)?,
        Distribution::empirical([3.0, 1.0, 3.0, 10.0, -2.0])?,
        Distribution::pareto(0.8, 1.0)?.layer(2.0, 5.0)?,
        Distribution::single_pareto(5.0, 2.0)?.layer(1.0, f64::INFINITY)?,
        Distribution::normal(1.0, 2.0)?.layer(0.0, 4.0)?,
        with_atom.layer(0.1, 3.0)?.scaled(0.1)?,
        with_atom,
        Distribution::custom(SometimesNil { density_factor: 0.5 })?,
    ];
    Ok([smooth()?, others].concat())
}

#[test]
fn far_tails_match_high_precision_values() -> Outcome {
    // From mpmath, in 60 digits: the quantiles with 1e-12 below and with 1e-100 above.
    for (law, lower, upper) in [
        (Distribution::gamma(0.05, 1.0)?, 5.8446320572866764e-241, 222.15218724493326),
        (Distribution::gamma(2.5, 1.0)?, 2.562321748415268e-05, 238.18971853208137),
        (Distribution::gamma(10000.0, 1.0)?, 9312.628969854226, 12280.423115735886),
        (Distribution::beta(0.2, 40.0)?, 1.6478066703198885e-62, 0.9964634462715752),
        (Distribution::beta(300.0, 500.0)?, 0.2613135641280036, 0.7344346526548737),
    ] {
        assert_relative_eq!(law.quantile(1e-12), lower, max_relative = 1e-12, epsilon = 0.0);
        assert_relative_eq!(law.inverse_survival(1e-100), upper, max_relative = 1e-12);
    }
    Ok(())
}

#[test]
fn the_density_integrates_to_the_distribution_function() -> Outcome {
    for law in smooth()? {
        for (low, high) in [(1e-4, 0.3), (0.3, 0.9999)] {
            let mass =
                Adaptive::default().integrate(|x| law.density(x), law.quantile(low), law.quantile(high))?;
            assert_abs_diff_eq!(mass.value, high - low, epsilon = 1e-10);
        }
    }
    Ok(())
}

#[test]
fn means_and_moments_are_integrals_of_the_survival_function() -> Outcome {
    for law in all()? {
        let start = law.support().0.max(law.quantile(1e-20));
        let cuts = law
            .kinks()
            .into_iter()
            .chain(law.atoms().iter().map(|atom| atom.value))
            .chain([law.quantile(0.5)]);
        let rule =
            Adaptive::default().with_breaks(cuts).with_relative_tolerance(1e-12).with_scale(law.mean().abs());
        let beyond = |from: f64, k: i32| {
            rule.integrate(|x| f64::from(k) * x.powi(k - 1) * law.survival(x), from, law.support().1)
                .map(|found| found.value)
        };
        let close = |ours: f64, reference: f64| {
            assert!((ours - reference).abs() <= 1e-9 * reference.abs(), "{law:?}: {ours} for {reference}")
        };
        close(law.mean(), start + beyond(start, 1)?);
        close(law.variance() + law.mean().powi(2), start.powi(2) + beyond(start, 2)?);
        close(law.moment(3)?, start.powi(3) + beyond(start, 3)?);
        for x in [0.4, 0.9, 0.9999].map(|p| law.quantile(p)) {
            close(law.stop_loss(x), beyond(x, 1)?);
            close(law.limited_mean(x) + beyond(x, 1)?, law.mean());
        }
    }
    Ok(())
}

#[test]
fn draws_follow_the_distribution_function() -> Outcome {
    let mut stream = Streams::new(0).stream(0);
    for law in all()? {
        let draws = Sample::new((0..10_000).map(|_| stream.sample(&law)).collect())?;
        for x in [0.1, 0.5, 0.9].map(|p| law.quantile(p)) {
            assert!((draws.cdf(x).value - law.cdf(x)).abs() < 0.02, "{law:?} at {x}");
        }
    }
    Ok(())
}

#[test]
fn atoms_are_the_jumps_and_quantiles_land_on_them() -> Outcome {
    for law in all()? {
        for &Atom { value, probability, .. } in law.atoms() {
            assert_abs_diff_eq!(law.cdf(value) - law.cdf(value - 1e-12), probability, epsilon = 1e-10);
            assert_eq!(law.quantile(law.cdf(value) - 0.5 * probability), value, "{law:?}");
            assert_eq!(law.inverse_survival(law.survival(value) + 0.5 * probability), value, "{law:?}");
        }
    }
    Ok(())
}

#[test]
fn a_level_on_a_step_stays_there_and_the_upper_quantile_crosses_the_gap() -> Outcome {
    let values: Vec<f64> = (1..=10).map(f64::from).collect();
    let parts = values.iter().map(|&value| Distribution::constant(value)).collect::<Result<Vec<_>, _>>()?;
    for law in [Distribution::empirical(&values)?, Distribution::mixture([0.1; 10], parts)?] {
        for &k in &values[..9] {
            assert_eq!([law.quantile(k / 10.0), law.upper_quantile(k / 10.0)], [k, k + 1.0]);
        }
    }
    let apart = Distribution::mixture(
        [0.7, 0.3],
        [Distribution::uniform(0.0, 1.0)?, Distribution::uniform(5.0, 6.0)?],
    )?;
    assert_abs_diff_eq!(apart.quantile(0.7), 1.0, epsilon = 1e-11);
    assert_abs_diff_eq!(apart.upper_quantile(0.7), 5.0, epsilon = 1e-11);
    Ok(())
}

#[test]
fn heavy_tails_have_infinite_moments_but_exact_layers() -> Outcome {
    let wild = Distribution::pareto(1.0, 1.0)?;
    assert_eq!(
        [wild.mean(), wild.variance(), wild.moment(1)?, wild.stop_loss(5.0), wild.cumulant(1e-9)?],
        [f64::INFINITY; 5]
    );
    assert_eq!(RiskMeasure::expected_shortfall(0.9)?.of(&wild), f64::INFINITY);
    for (attachment, limit) in [(3.0, 4.0), (1e3, 1e-2), (0.0, 1e12)] {
        let mean = f64::ln_1p(limit / (1.0 + attachment));
        assert_relative_eq!(wild.layer(attachment, limit)?.mean(), mean, max_relative = 1e-10);
    }
    // Beyond 3 the excess is Pareto with scale 4, whose second moment is 2·4²/(1.01·0.01).
    let barely = Distribution::pareto(2.01, 1.0)?.layer(3.0, f64::INFINITY)?;
    assert_relative_eq!(barely.moment(2)?, 4f64.powf(-2.01) * 32.0 / 0.0101, max_relative = 1e-12);
    assert!(matches!(wild.expectation(|y| y, &[]), Err(Error::NotFinite { .. })));
    Ok(())
}

#[test]
fn cumulants_match_closed_forms() -> Outcome {
    let uniform = |t: f64| t.max(0.0) + (-(-t.abs()).exp_m1() / t.abs()).ln();
    for t in [-2000.0, -1.0, 0.01, 5.0, 2000.0] {
        assert_relative_eq!(Distribution::beta(1.0, 1.0)?.cumulant(t)?, uniform(t), max_relative = 1e-10);
    }
    let halves = Distribution::mixture(
        [0.5, 0.5],
        [Distribution::weibull(1.0, 1.0)?, Distribution::gamma(2.0, 1.0)?],
    )?;
    for t in [-3.0, 0.1, 0.9] {
        assert_relative_eq!(
            halves.cumulant(t)?,
            f64::ln(0.5 / (1.0 - t) + 0.5 / (1.0 - t) / (1.0 - t)),
            max_relative = 1e-10
        );
    }
    Ok(())
}

#[test]
fn expected_shortfall_is_the_mean_of_the_upper_quantiles() -> Outcome {
    for law in all()? {
        let mean = Adaptive::default()
            .with_relative_tolerance(1e-9)
            .integrate(|q| law.inverse_survival(q), 0.0, 0.25)?
            .value
            / 0.25;
        assert_relative_eq!(RiskMeasure::expected_shortfall(0.75)?.of(&law), mean, max_relative = 1e-8);
    }
    Ok(())
}

#[test]
fn refusals_name_the_parameter() -> Outcome {
    let one = Distribution::constant(1.0)?;
    for (result, name) in [
        (Distribution::gamma(0.0, 1.0), "`shape`"),
        (Distribution::exponential(f64::NAN), "`mean`"),
        (Distribution::lognormal(5000.0, 1.0), "`mu`"),
        (Distribution::uniform(2.0, 2.0), "`max`"),
        (Distribution::empirical([]), "`values`"),
        (Distribution::mixture([0.5, 0.4], [one.clone(), one.clone()]), "adds up to 0.9"),
        (Distribution::discrete([1.0, 2.0], [1.0]), "`probabilities`"),
        (one.layer(-1.0, 1.0), "`attachment`"),
        (one.layer(0.0, 0.0), "`limit`"),
        (one.scaled(-1.0), "`factor`"),
        (Distribution::custom(SometimesNil { density_factor: 1.0 }), "`density`"),
    ] {
        let message = result.expect_err(name).to_string();
        assert!(message.contains(name), "{message}");
    }
    assert!(RiskMeasure::value_at_risk(99.5).is_err());
    Ok(())
}

fn any_family() -> impl Strategy<Value = Distribution> {
    (0..7, -3.0..5.0_f64, -3.0..5.0_f64, -50.0..50.0_f64).prop_filter_map(
        "in range",
        |(family, a, b, unit)| {
            let [a, b, unit] = [a, b, unit].map(|power| 10f64.powf(power));
            match family {
                0 => Distribution::gamma(a, unit),
                1 => Distribution::weibull(a, unit),
                2 => Distribution::lognormal(unit.ln(), a),
                3 => Distribution::pareto(a, unit),
                4 => Distribution::single_pareto(a, unit),
                5 => Distribution::beta(a, b),
                _ => Distribution::mixture(
                    [0.3, 0.7],
                    [Distribution::gamma(a, unit).ok()?, Distribution::pareto(b, 1.0).ok()?],
                ),
            }
            .ok()
        },
    )
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn quantiles_invert_both_tails(law in any_family(), depth in prop_oneof![0.0..3.0, 0.0..280.0_f64]) {
        let tail = 0.5 * 0.1_f64.powf(depth);
        // Moving the quantile by 1e-11 of itself must carry the tail across the level.
        let around = |x: f64| (1e-200..1e200).contains(&x).then_some([x * (1.0 - 1e-11), x * (1.0 + 1e-11)]);
        let (less, more) = (tail * (1.0 - 1e-10), tail * (1.0 + 1e-10));
        if let Some([left, right]) = around(law.quantile(tail)) {
            prop_assert!(law.cdf(left) <= more && less <= law.cdf(right), "{left:e}");
        }
        if let Some([left, right]) = around(law.inverse_survival(tail)) {
            prop_assert!(law.survival(right) <= more && less <= law.survival(left), "{left:e}");
        }
    }

    #[test]
    fn no_amount_gives_nan(law in any_family(), power in -330.0..310.0_f64, p in 0.0..1.0) {
        for x in [0.0, -1.0, 10f64.powf(power), law.quantile(p), f64::INFINITY, f64::NEG_INFINITY] {
            let figures = [x, law.density(x), law.limited_mean(x), law.stop_loss(x), law.variance()];
            prop_assert!(!figures.iter().any(|figure| figure.is_nan()), "{figures:?}");
            prop_assert!((law.cdf(x) + law.survival(x) - 1.0).abs() < 1e-14, "{x:e}");
        }
    }
}

#[test]
fn vectorised_quantiles_agree_with_single_ones_far_into_both_tails() -> Result<(), Error> {
    let lower = (1..1000).map(|power| 0.5_f64.powi(power));
    let levels: Vec<f64> = lower.chain((1..160).map(|power| 1.0 - 0.8_f64.powi(power))).collect();
    for law in [
        Distribution::exponential(3.0)?,
        Distribution::pareto(0.7, 2.0)?,
        Distribution::single_pareto(40.0, 2.0)?,
        Distribution::weibull(1.5, 2.0)?,
        Distribution::lognormal(1.0, 2.0)?,
    ] {
        let mut found = levels.clone();
        law.quantile_in_place(&mut found);
        for (&level, found) in levels.iter().zip(found) {
            // Rounding in an exponent of some hundreds moves the power by as many units.
            approx::assert_relative_eq!(found, law.quantile(level), max_relative = 2e-13, epsilon = 0.0);
        }
    }
    Ok(())
}
