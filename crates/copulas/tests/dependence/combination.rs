//! The sum under a copula.

use approx::assert_relative_eq;
use copulas::{
    Combination, Copula, Correlation, Distribution, Error, Rearrangement, RiskMeasure, Shuffle, Warning,
};
use ndarray::array;
use proptest::prelude::*;

use crate::{Outcome, families, on_one_and_three_threads, seeded};

#[test]
fn the_errors_cover_the_closed_forms_of_a_normal_sum() -> Outcome {
    let correlation = array![[1.0, 0.5, -0.3], [0.5, 1.0, 0.2], [-0.3, 0.2, 1.0]];
    let sds = array![2.0, 6.0, 4.0];
    let covariances = correlation.dot(&sds) * &sds;
    let marginals =
        [Distribution::normal(0.0, 2.0)?, Distribution::normal(0.0, 6.0)?, Distribution::normal(0.0, 4.0)?];
    let total = Distribution::normal(0.0, f64::sqrt(covariances.sum()))?;
    let (var, es) = (total.quantile(0.95), RiskMeasure::expected_shortfall(0.95)?.of(&total));
    let copula = Copula::gaussian(Correlation::new(&correlation)?);

    let mut squares = [0.0; 3];
    for seed in 0..40 {
        let sum =
            Combination::default().with_samples(1 << 14).with_seed(seed).run(&marginals, &copula, 0.95)?;
        let (found, shortfall, third) =
            (sum.value_at_risk(), sum.expected_shortfall().unwrap(), sum.marginals()[2].allocation.unwrap());
        let scores = [
            (found.value() - var) / found.error(),
            (shortfall.value() - es) / shortfall.error(),
            (third.value - es * covariances[2] / covariances.sum()) / third.error,
        ];
        squares.iter_mut().zip(scores).for_each(|(square, score)| *square += score * score / 40.0);
    }
    assert!(squares.iter().all(|square| (0.4..2.5).contains(square)), "{squares:?}");
    Ok(())
}

#[test]
fn the_points_at_the_value_at_risk_count_in_part() -> Outcome {
    // Two fair coins pay 1 each. The worst 40% are the 25% with both, and 15% with one.
    let coins = vec![Distribution::empirical([0.0, 1.0])?; 2];
    let sum = Combination::default().with_samples(3000).run(&coins, &Copula::independence(2)?, 0.6)?;
    assert_eq!((sum.sample_count(), sum.mean(), sum.value_at_risk().value()), (4096, 1.0, 1.0));
    for part in sum.marginals() {
        assert_relative_eq!(part.allocation.unwrap().value, 0.325 / 0.4, max_relative = 1e-12);
    }
    assert_relative_eq!(
        sum.expected_shortfall().unwrap().diversification(),
        2.0 - 0.65 / 0.4,
        max_relative = 1e-12
    );
    Ok(())
}

#[test]
fn a_heavy_tail_is_corrected_by_its_exact_shortfall() -> Outcome {
    let marginals = [Distribution::pareto(1.5, 1.0)?, Distribution::lognormal(0.0, 1.0)?];
    let sum = Combination::default().run(&marginals, &Copula::gumbel(2, 2.0)?, 0.99)?;
    // By quadrature of the conditional distribution.
    assert_relative_eq!(sum.expected_shortfall().unwrap().value(), 76.981_13, max_relative = 1e-3);

    let together = Combination::default().run(&marginals, &Copula::comonotone(2)?, 0.99)?.value_at_risk();
    assert_eq!((together.value(), together.error()), (sum.value_at_risk().standalone(), 0.0));
    Ok(())
}

#[test]
fn an_infinite_mean_leaves_the_value_at_risk_which_the_worst_shuffle_raises() -> Outcome {
    // Opposed beyond 0.9, two risks with the quantile 1/(1 − p) add up to 40 at least.
    let marginals = vec![Distribution::single_pareto(1.0, 1.0)?; 2];
    let worst = Copula::shuffle(&Shuffle::new([0, 1]).with_widths([0.9, 0.1]).with_falling([false, true]))?;
    let sum = Combination::default().run(&marginals, &worst, 0.901)?;
    assert_relative_eq!(sum.value_at_risk().value(), 40.0, max_relative = 1e-3);
    assert!(sum.value_at_risk().diversification() < 0.0 && sum.warnings() == [Warning::InfiniteMean]);
    assert!(sum.expected_shortfall().is_none() && sum.marginals()[0].allocation.is_none());
    Ok(())
}

#[test]
fn the_threads_change_nothing_and_a_thin_tail_is_named() -> Outcome {
    let (marginals, copula) = (vec![Distribution::gamma(2.0, 1.0)?; 3], families(3, 0.3)?.remove(1));
    let run = || Combination::default().with_samples(8192).run(&marginals, &copula, 0.999_99);
    let [one, three] = on_one_and_three_threads(run);
    assert_eq!(one, three);
    assert_eq!(run()?.warnings(), [Warning::ThinTail]);
    Ok(())
}

fn law(kind: u8, size: f64) -> Result<Distribution, Error> {
    let law = match kind {
        0 => Distribution::pareto(1.2 + size, 1.0),
        1 => Distribution::lognormal(0.0, size / 2.0),
        2 => Distribution::normal(-1.0, size),
        3 => Distribution::uniform(0.0, size),
        4 => Distribution::exponential(size)?.layer(0.5, 3.0),
        _ => Distribution::empirical([0.0, 0.0, 0.3, size, 7.0, 2.0, 2.0]),
    };
    Ok(law?)
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_sum_under_any_family_lies_within_the_bounds(
        laws in prop::collection::vec((0..6_u8, 0.3..3.0), 2..5),
        tau in prop_oneof![0.0..1.0, Just(0.0), Just(0.999)],
        level in 0.6..0.99,
    ) {
        let marginals = laws.iter().map(|&(kind, size)| law(kind, size)).collect::<Result<Vec<_>, _>>()?;
        let (count, method) = (marginals.len(), Rearrangement::default().with_grid(1024));
        let var = method.bounds(&marginals, RiskMeasure::value_at_risk(level)?)?;
        let es = method.bounds(&marginals, RiskMeasure::expected_shortfall(level)?)?;
        let opposed = Copula::gaussian(Correlation::common(count, -1.0 / (count - 1) as f64)?);
        for copula in families(count, tau)?.into_iter().chain([opposed, Copula::independence(count)?, Copula::comonotone(count)?]) {
            let sum = Combination::default().with_samples(8192).run(&marginals, &copula, level)?;
            for (found, bounds) in [(sum.value_at_risk(), &var), (sum.expected_shortfall().unwrap(), &es)] {
                let slack = 5.0 * found.error() + 1e-9;
                let (low, high) = (bounds.minimum().lower(), bounds.maximum().upper());
                prop_assert!((low - slack..=high + slack).contains(&found.value()), "{found:?} is not in {low} to {high}");
            }
        }
    }
}
