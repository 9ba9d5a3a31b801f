//! The axioms of the value, on random trees and on each family of models.

use approx::assert_relative_eq;
use claims::Distribution;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use valuation::{
    ArGarch, Autoregressive, CashFlow, CostOfCapital, Garch, Life, Lsm, ReviewedClaims, Spectrum,
};

use crate::trees::random;
use crate::{Outcome, four_terms, uniforms};

fn terms() -> impl Strategy<Value = CostOfCapital> {
    let (rising, falling) =
        (Spectrum::new(|u| 5.0 * u.powi(4)).unwrap(), Spectrum::new(|u| 2.0 - 2.0 * u).unwrap());
    (0.5..0.999, 0..4_usize, 0.0..0.9, any::<[bool; 2]>()).prop_map(
        move |(level, kind, rate, [is_spectral, is_averse])| {
            let terms = four_terms(level).swap_remove(kind).with_cost_of_capital(rate);
            let terms = if is_spectral { terms.with_spectral_measure(rising.clone()) } else { terms };
            if is_averse { terms.with_utility(falling.clone()) } else { terms }
        },
    )
}

/// The value of a random tree as it is.
fn plain(terms: &CostOfCapital, seed: u64) -> Result<f64, valuation::Error> {
    Ok(terms.value(&random(seed, |_, payment| payment))?.value())
}

fn seeded() -> ProptestConfig {
    ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_certain_amount_adds_its_present_value(
        terms in terms(),
        seed: u64,
        extra in prop::array::uniform3(-9.0..9.0_f64),
    ) {
        let terms = terms.with_interest(1.0);
        let gain = terms.value(&random(seed, |year, payment| payment + extra[year]))?.value()
            - plain(&terms, seed)?;
        prop_assert!((gain - (extra[0] / 2.0 + extra[1] / 4.0 + extra[2] / 8.0)).abs() < 1e-11);
    }

    #[test]
    fn a_positive_factor_scales_the_value(terms in terms(), seed: u64, power in -30.0..30.0) {
        let factor = 10_f64.powf(power);
        let scaled = terms.value(&random(seed, |_, payment| factor * payment))?.value();
        prop_assert!((scaled / factor - plain(&terms, seed)?).abs() < 1e-11);
    }

    #[test]
    fn paying_more_is_never_worth_less(terms in terms(), seed: u64) {
        let mut uniform = uniforms(!seed);
        let more = random(seed, |_, payment| payment + (40.0 * uniform() - 36.0).max(0.0));
        prop_assert!(terms.value(&more)?.value() >= plain(&terms, seed)? - 1e-12);
    }

    #[test]
    fn the_right_to_walk_away_never_raises_the_value(terms in terms(), seed: u64) {
        let value = |limited| plain(&terms.clone().with_limited_liability(limited), seed);
        prop_assert!(value(true)? <= value(false)? + 1e-12);
    }
}

#[test]
fn the_unit_of_money_changes_no_method() -> Outcome {
    let margins = |unit: f64| -> Result<Vec<f64>, valuation::Error> {
        let (terms, lsm) = (CostOfCapital::default(), Lsm::default().with_outer(128).with_diagnostics(false));
        let exact: [&dyn CashFlow; 3] = [
            &Life::new(300, [0.01, 0.02])?.with_death_benefit(3.0 * unit).with_survival_benefit(-0.01 * unit),
            &Autoregressive::new(3, -0.7, Distribution::gamma(2.0, unit)?)?.with_start(unit),
            &ReviewedClaims::new(2, 5.0, Distribution::pareto(1.7, unit)?)?.with_steps_per_year(4),
        ];
        let garch = ArGarch::new(
            3,
            0.9,
            Garch::new(unit * unit)?
                .with_constant(0.2 * unit * unit)
                .with_previous(0.5)
                .with_shock(0.2)
                .with_payment(0.01),
        )?
        .with_intercept(unit);
        let values = exact.into_iter().map(|model| terms.exact(model)).chain([lsm.value(&terms, &garch)]);
        values.map(|valued| Ok(valued?.margin() / unit)).collect()
    };
    for unit in [1e-9, 1e12] {
        assert_relative_eq!(&margins(unit)?[..], &margins(1.0)?[..], max_relative = 1e-6);
    }
    Ok(())
}
