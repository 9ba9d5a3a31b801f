use approx::{assert_abs_diff_eq, assert_relative_eq};
use ndarray::Array2;
use valuation::{
    CostOfCapital, Error, Gaussian, Life, Method, NegativeMultinomial, Regulatory, Spectrum, Warning,
};

use crate::trees::grown;
use crate::{Outcome, four_terms};

fn binomial(trials: usize, probability: f64, count: usize) -> f64 {
    let ways: f64 = (0..count).map(|taken| (trials - taken) as f64 / (taken + 1) as f64).product();
    ways * probability.powi(count as i32) * (1.0 - probability).powi((trials - count) as i32)
}

#[test]
fn a_small_book_is_worth_what_the_tree_of_its_deaths_is() -> Outcome {
    // Deaths cost in some years and save in others, and two years are certain.
    let (probabilities, deaths, survivals) =
        ([0.2, 0.0, 0.4, 0.3, 1.0], [9.0, 5.0, 0.0, 4.0, 2.0], [-1.0, 0.0, 3.0, 1.0, 8.0]);
    let tree = grown(5, |path| {
        let (year, alive) = (path.len(), 6 - path.iter().sum::<usize>());
        let paid = |dead: usize| dead as f64 * deaths[year] + (alive - dead) as f64 * survivals[year];
        (0..=alive).map(|dead| (binomial(alive, probabilities[year], dead), paid(dead))).collect()
    });
    let life = Life::new(6, probabilities)?.with_death_benefit(deaths).with_survival_benefit(survivals);
    let spectral = CostOfCapital::default().with_spectral_measure(Spectrum::new(|u| 4.0 * u.powi(3))?);
    for terms in four_terms(0.9).into_iter().chain([spectral]) {
        let terms = terms.with_interest(0.03).with_cost_of_capital([0.02, 0.3, 0.1, 0.06, 0.0]);
        let (ours, theirs) = (terms.exact(&life)?, terms.exact(&tree)?);
        for (ours, theirs) in ours.periods().iter().zip(theirs.periods()) {
            assert_abs_diff_eq!(ours.payment(), theirs.payment(), epsilon = 1e-11);
            assert_abs_diff_eq!(ours.value(), theirs.value(), epsilon = 1e-11);
            assert_abs_diff_eq!(ours.capital(), theirs.capital(), epsilon = 1e-11);
        }
        let options = Regulatory::default().with_paths(1 << 15);
        let (ours, theirs) = (options.figures(&life, &ours)?, options.figures(&tree, &theirs)?);
        assert_abs_diff_eq!(ours.scr().value, theirs.scr().value, epsilon = 1e-11);
        let level = ours.confidence_level();
        assert_abs_diff_eq!(level.value, theirs.confidence_level().value, epsilon = 4.0 * level.error);
    }
    Ok(())
}

#[test]
fn the_margin_of_a_growing_book_tends_to_the_formula() -> Outcome {
    for (exposure, margin) in
        [(1.0_f64, 1.190_225), (10.0, 0.915_562), (100.0, 0.831_095), (1000.0, 0.807_648)]
    {
        let book = NegativeMultinomial::new([3.0, 2.0], 2.0)?.with_exposure(exposure);
        assert_abs_diff_eq!(
            CostOfCapital::default().exact(&book)?.margin() / exposure.sqrt(),
            margin,
            epsilon = 5e-7
        );
        assert_abs_diff_eq!(
            CostOfCapital::default().formula(&book)?.margin() / exposure.sqrt(),
            0.794_773,
            epsilon = 5e-7
        );
    }
    Ok(())
}

#[test]
fn the_formulas_are_the_gaussian_values_of_the_true_covariances() -> Outcome {
    let terms = CostOfCapital::default().with_interest([0.01, 0.05, 0.02]);
    let means = [30.0, 0.0, 10.0];
    let covariance = Array2::from_shape_fn((3, 3), |(s, t)| means[s] * (f64::from(s == t) + means[t] / 4.0));
    let found = terms.formula(&NegativeMultinomial::new(means, 4.0)?)?;
    assert_relative_eq!(
        found.value(),
        terms.value(&Gaussian::new(means, &covariance, [])?)?.value(),
        max_relative = 1e-13
    );
    assert_eq!(found.warnings(), [Warning::NormalApproximation]);

    // The years of death are multinomial.
    let shares = [0.1, 0.9 * 0.2, 0.9 * 0.8 * 0.3];
    let covariance =
        Array2::from_shape_fn((3, 3), |(s, t)| 49.0 * 500.0 * shares[s] * (f64::from(s == t) - shares[t]));
    let gaussian = Gaussian::new(shares.map(|share| 7.0 * 500.0 * share), &covariance, [])?;
    let found = terms.formula(&Life::new(500, [0.1, 0.2, 0.3])?.with_death_benefit(7.0))?;
    assert_relative_eq!(found.value(), terms.value(&gaussian)?.value(), max_relative = 1e-13);
    Ok(())
}

#[test]
fn a_long_tail_of_counts_is_followed_to_its_end() -> Outcome {
    // A size of 1 makes the count geometric: P(N > k) = pᵏ⁺¹, and E max(N − k, 0) = pᵏ⁺¹·(1 + mean).
    let (mean, p) = (500.0, 500.0_f64 / 501.0);
    let quantile = (0.005_f64.ln() / p.ln()).ceil() - 1.0;
    let value = (0.06 * quantile + mean - p.powf(quantile + 1.0) * (1.0 + mean)) / 1.06;
    let found = CostOfCapital::default().value(&NegativeMultinomial::new([mean], 1.0)?)?;
    assert_relative_eq!(found.value(), value, max_relative = 1e-12);
    Ok(())
}

#[test]
fn a_recursion_that_is_too_long_gives_way_to_the_formula() -> Outcome {
    for lives in [1_000_000_000, 1_000_000_000_000] {
        let book = Life::new(lives, [0.1; 3])?.with_death_benefit(1.0);
        assert!(matches!(CostOfCapital::default().exact(&book), Err(Error::TooLarge { .. })));
        let valued = CostOfCapital::default().value(&book)?;
        assert!(
            valued.method() == Method::Formula && valued.warnings().contains(&Warning::TooManyTransitions)
        );
    }
    Ok(())
}

#[test]
fn a_long_and_costly_run_off_reaches_states_too_rare_to_be_seen() -> Outcome {
    let (lives, years, probability, rate) = (400, 150, 0.002, 0.9);
    let terms = CostOfCapital::new(0.995, rate)?;
    let found = terms.exact(&Life::new(lives as u64, vec![probability; years])?.with_death_benefit(1.0))?;

    // The value of every number alive, from the last year back.
    let laws: Vec<Vec<f64>> = (0..=lives)
        .map(|alive| (0..=alive.min(20)).map(|dead| binomial(alive, probability, dead)).collect())
        .collect();
    let mut values = vec![0.0; lives + 1];
    for _ in 0..years {
        let value = |(alive, law): (usize, &Vec<f64>)| {
            let loss = |dead: usize| dead as f64 + values[alive - dead];
            let assets =
                loss((0..law.len()).find(|&dead| law[..=dead].iter().sum::<f64>() >= 0.995).unwrap());
            let paid: f64 = law.iter().enumerate().map(|(dead, share)| share * loss(dead).min(assets)).sum();
            (rate * assets + paid) / (1.0 + rate)
        };
        values = laws.iter().enumerate().map(value).collect();
    }
    assert_relative_eq!(found.value(), values[lives], max_relative = 1e-11);
    Ok(())
}
