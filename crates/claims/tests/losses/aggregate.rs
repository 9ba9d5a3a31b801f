//! Aggregate losses against sums whose laws are mixtures of gamma laws, or can be listed.

use approx::assert_relative_eq;
use claims::{
    Aggregation, Compound, Convolution, Count, Distribution, Error, Estimate, RiskMeasure, Warning,
};
use qmc_core::random::Streams;

use crate::Outcome;

/// P(N = k) by the ratio of neighbouring terms, outwards from the mean. The size is ∞ for a Poisson count, and minus
/// the trials for a binomial one.
fn count_law(mean: f64, size: f64) -> Vec<(f64, f64)> {
    let ratio = |k: f64| mean * (1.0 + k / size) / ((1.0 + mean / size) * (k + 1.0));
    let walk = |next: &dyn Fn(f64, f64) -> (f64, f64)| -> Vec<_> {
        let terms = std::iter::successors(Some((mean.floor(), 1.0)), |&(k, term)| Some(next(k, term)));
        terms.take_while(|&(k, term)| k >= 0.0 && term > 1e-22).collect()
    };
    let mut terms = walk(&|k, term| (k + 1.0, term * ratio(k)));
    terms.extend(&walk(&|k, term| (k - 1.0, term / ratio(k - 1.0)))[1..]);
    let total: f64 = terms.iter().map(|term| term.1).sum();
    terms.into_iter().map(|(k, term)| (k, term / total)).collect()
}

/// The law of a sum of gamma claims.
fn gamma_series(counts: &[(f64, f64)], shape: f64, scale: f64) -> Result<Distribution, Error> {
    let part = |&(k, _): &(f64, f64)| {
        if k == 0.0 { Distribution::constant(0.0) } else { Distribution::gamma(k * shape, scale) }
    };
    let parts = counts.iter().map(part).collect::<Result<Vec<_>, _>>()?;
    Distribution::mixture(counts.iter().map(|term| term.1).collect::<Vec<_>>(), parts)
}

#[track_caller]
fn assert_covers(found: Estimate, exact: f64, context: &dyn std::fmt::Debug) {
    assert!(
        (found.value - exact).abs() <= found.error + 1e-11 * exact.abs(),
        "{found} misses {exact}: {context:?}"
    );
}

/// Holds a level, a retention and an amount against the exact law.
fn assert_agrees(
    method: Aggregation,
    total: &Compound,
    exact: &Distribution,
    level: f64,
    amount: f64,
) -> Outcome {
    let context = (total, level, amount);
    let method = method.with_levels([level]).with_retentions([amount]).with_amounts([amount]);
    let found = method.run(total).map_err(|error| format!("{error}: {context:?}"))?;
    assert_covers(found.levels()[0].value_at_risk, exact.quantile(level), &context);
    assert_covers(
        found.levels()[0].expected_shortfall,
        RiskMeasure::expected_shortfall(level)?.of(exact),
        &context,
    );
    assert_covers(found.premiums()[0], exact.stop_loss(amount), &context);
    assert_covers(found.probabilities()[0], exact.cdf(amount), &context);
    Ok(())
}

#[test]
fn the_error_covers_the_truth_over_a_sweep_of_gamma_sums() -> Outcome {
    let mut stream = Streams::new(4).stream(0);
    for round in 0..150 {
        let mut between = |low: f64, high: f64| low * (high / low).powf(stream.uniform());
        let (mean, shape, scale) = (between(0.01, 400.0), between(0.1, 300.0), between(1e-6, 1e9));
        let (size, trials) = (between(1.0, 50.0), (mean / between(0.05, 0.99)).ceil());
        let (count, size) = match round % 3 {
            0 => (Count::poisson(mean)?, f64::INFINITY),
            1 => (Count::negative_binomial(mean.sqrt(), size)?, size),
            _ => (Count::binomial(trials as u64, mean / trials)?, -trials),
        };
        let exact = gamma_series(&count_law(count.mean(), size), shape, scale)?;
        let total = Compound::new(count, Distribution::gamma(shape, scale)?)?;
        let method = if round % 5 == 0 && mean < 30.0 { Convolution::Panjer } else { Convolution::Fft };
        let method = Aggregation::default().with_method(method).with_tolerance(between(1e-7, 1e-3));
        assert_agrees(method, &total, &exact, 1.0 - between(1e-5, 0.9), total.mean() * between(0.3, 3.0))?;
    }
    Ok(())
}

#[test]
fn a_hundred_thousand_claims_and_a_ten_thousandth_of_one_keep_their_digits() -> Outcome {
    for (mean, level, amount) in [(1e5, 0.995, 201_000.0), (1e-4, 1.0 - 5e-7, 3.0)] {
        let exact = gamma_series(&count_law(mean, f64::INFINITY), 2.0, 1.0)?;
        let total = Compound::new(Count::poisson(mean)?, Distribution::gamma(2.0, 1.0)?)?;
        assert_agrees(Aggregation::default(), &total, &exact, level, amount)?;
    }
    Ok(())
}

#[test]
fn the_recursion_survives_a_first_term_that_underflows() -> Outcome {
    let exact = gamma_series(&count_law(3000.0, f64::INFINITY), 3.0, 1.0)?;
    let total = Compound::new(Count::poisson(3000.0)?, Distribution::gamma(3.0, 1.0)?)?;
    assert_agrees(
        Aggregation::default().with_method(Convolution::Panjer).with_tolerance(1e-4),
        &total,
        &exact,
        0.99,
        9100.0,
    )
}

#[test]
fn a_fixed_number_of_nearly_equal_claims_is_summed() -> Outcome {
    for trials in [1, 5, 400] {
        let total = Compound::new(Count::binomial(trials, 1.0)?, Distribution::gamma(1e4, 0.1)?)?;
        let exact = Distribution::gamma(1e4 * trials as f64, 0.1)?;
        assert_agrees(Aggregation::default(), &total, &exact, 0.99, total.mean() + 3.0)?;
    }
    Ok(())
}

#[test]
fn discrete_claims_give_the_listed_law_on_a_lattice_or_off_it() -> Outcome {
    let counts = count_law(1.2, f64::INFINITY);
    for (small, large, tolerance) in [(0.3, 0.7, 1e-9), (1234.56, 2000.01, 1e-6), (1.0, 2f64.sqrt(), 1e-4)] {
        let pairs =
            counts.iter().flat_map(|a| counts.iter().map(move |b| (small * a.0 + large * b.0, a.1 * b.1)));
        let (values, probabilities): (Vec<f64>, Vec<f64>) = pairs.unzip();
        let exact = Distribution::discrete(values, probabilities)?;
        let total = Compound::new(Count::poisson(2.4)?, Distribution::empirical([small, large])?)?;
        for level in [0.05, 0.2, 0.6, 0.99] {
            assert_agrees(
                Aggregation::default().with_tolerance(tolerance),
                &total,
                &exact,
                level,
                2.123 * large,
            )?;
        }
    }
    Ok(())
}

#[test]
fn a_quantile_can_sit_on_the_atom_of_a_limit_or_just_beside_it() -> Outcome {
    let paid = Distribution::pareto(1.5, 100.0)?.layer(200.0, 800.0)?;
    let total = Compound::new(Count::binomial(1, 1.0)?, paid.clone())?;
    let below_limit = 1.0 - paid.atoms()[1].probability;
    for level in [0.5, 0.9, below_limit - 1e-4, below_limit + 1e-4, 0.999] {
        for amount in [799.0, 800.0] {
            assert_agrees(Aggregation::default(), &total, &paid, level, amount)?;
        }
    }
    let found = Aggregation::default().with_levels([0.999]).run(&total)?;
    assert_eq!(found.levels()[0].value_at_risk, Estimate::exact(800.0));
    Ok(())
}

#[test]
fn heavy_tails_are_read_at_levels_far_apart() -> Outcome {
    for (shape, warning) in [(0.4, Warning::InfiniteMean), (1.5, Warning::InfiniteVariance)] {
        let claim = Distribution::pareto(shape, 1.0)?;
        let total = Compound::new(Count::binomial(1, 1.0)?, claim.clone())?;
        let found =
            Aggregation::default().with_levels([0.01, 0.5, 0.99999]).with_retentions([5.0]).run(&total)?;
        found
            .levels()
            .iter()
            .for_each(|risk| assert_covers(risk.value_at_risk, claim.quantile(risk.level), &shape));
        assert_relative_eq!(found.premiums()[0].value, claim.stop_loss(5.0), max_relative = 1e-6);
        assert_eq!(found.warnings(), [warning]);
    }
    Ok(())
}

#[test]
fn an_unstable_recursion_hands_over_to_the_transform() -> Outcome {
    let total = Compound::new(Count::binomial(200, 0.95)?, Distribution::empirical([1.0, 2.0, 7.0])?)?;
    let found = Aggregation::default().with_method(Convolution::Panjer).run(&total)?;
    assert_eq!(found.warnings(), [Warning::UnstableRecursion]);
    assert_eq!(found.levels(), Aggregation::default().run(&total)?.levels());
    Ok(())
}

#[test]
fn the_lattice_law_keeps_the_mean_and_the_quantiles() -> Outcome {
    let total = Compound::new(Count::poisson(2.0)?, Distribution::lognormal(0.0, 1.0)?)?;
    let found = Aggregation::default().run(&total)?;
    let (law, step) = (found.distribution()?, found.grid().ok_or("no grid")?.step);
    assert_relative_eq!(law.mean(), 2.0 * 0.5_f64.exp(), max_relative = 1e-9);
    assert!(((-2.0_f64).exp()..(-2.0 * total.severity().survival(step)).exp()).contains(&law.cdf(0.0)));
    assert!((law.quantile(0.99) - found.levels()[1].value_at_risk.value).abs() <= step);
    Ok(())
}

#[test]
fn extreme_models_end_in_sound_figures_or_an_error() -> Outcome {
    let counts = [
        Count::poisson(0.0)?,
        Count::poisson(1e-300)?,
        Count::negative_binomial(3.0, 1e-15)?,
        Count::binomial(0, 0.5)?,
        Count::poisson(40.0)?,
    ];
    let claims = [
        Distribution::constant(0.0)?,
        Distribution::constant(1e100)?,
        Distribution::pareto(1e-3, 1.0)?,
        Distribution::exponential(1e-100)?,
        Distribution::uniform(5.0, 5.1)?,
    ];
    for (count, claim) in counts.iter().flat_map(|count| claims.iter().map(move |claim| (count, claim))) {
        let total = Compound::new(count.clone(), claim.clone())?;
        let method = Aggregation::default()
            .with_tolerance(1e-3)
            .with_retentions([0.0, 1e-300, 1e100])
            .with_amounts([-1.0, 0.0]);
        let Ok(found) = method.run(&total) else { continue };
        let risks = found.levels().iter().flat_map(|risk| [risk.value_at_risk, risk.expected_shortfall]);
        for figure in risks.chain(found.premiums().iter().chain(found.probabilities()).copied()) {
            assert!(figure.value >= 0.0 && figure.error.is_finite(), "{figure} for {total:?}");
        }
    }
    let total = Compound::new(Count::poisson(1.0)?, Distribution::exponential(1.0)?)?;
    for bad in [f64::NAN, f64::INFINITY, -1.0] {
        let plain = Aggregation::default;
        for method in
            [plain().with_levels([bad]), plain().with_retentions([bad]), plain().with_tolerance(bad)]
        {
            assert!(matches!(method.run(&total), Err(Error::Parameter(_))));
        }
    }
    assert!(matches!(
        Aggregation::default().with_tolerance(1e-17).run(&total),
        Err(Error::MissedTolerance { .. })
    ));
    Ok(())
}
