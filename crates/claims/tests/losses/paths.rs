//! The surplus process and its simulation, against closed forms.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use claims::{Distribution, Error, GerberShiu, Paths, Sequence, Surplus, Warning};

use crate::Outcome;

fn classical(premium: f64, mean_claim: f64) -> Result<Surplus, Error> {
    Surplus::new(premium, Distribution::exponential(1.0)?, Distribution::exponential(mean_claim)?)
}

#[test]
fn both_sequences_find_preischls_example() -> Outcome {
    // Printed as 0.7577 in Preischl (2019); the other digits are from its closed form.
    let problem = GerberShiu::new(classical(2.0, 1.25)?.with_barrier(3.0)).with_discount(0.05);
    for sequence in [Sequence::Sobol, Sequence::Halton] {
        let found = Paths::default().with_sequence(sequence).solve(&problem, [1.2, 3.0, 5.0])?;
        let values = found.values();
        assert_abs_diff_eq!(values[0].value, 0.757_663_362_6, epsilon = 4.0 * values[0].error);
        assert!(values[0].error <= 1e-4 && values[1] == values[2] && found.lundberg_bound(1.2).is_none());
    }
    Ok(())
}

#[test]
fn the_standard_error_covers_the_discounted_ruin_of_exponential_claims() -> Outcome {
    // V(x) = (1 − s)·exp(−sx), where s is the positive root of c·s² + (1 + δ − c)·s = δ.
    let mut covered = 0;
    for seed in 0..100 {
        let (premium, discount, surplus) =
            (0.8 + 0.02 * seed as f64, 0.5 + 0.1 * (seed % 7) as f64, (seed % 5) as f64);
        let linear = 1.0 + discount - premium;
        let rate = ((linear * linear + 4.0 * premium * discount).sqrt() - linear) / (2.0 * premium);
        let problem = GerberShiu::new(classical(premium, 1.0)?).with_discount(discount);
        let found = Paths::default().with_seed(seed).with_points(128).solve(&problem, [surplus])?.values()[0];
        covered +=
            u32::from((found.value - (1.0 - rate) * (-rate * surplus).exp()).abs() <= 2.131 * found.error);
    }
    // Student's 95% interval; the count has a standard deviation of 2.2.
    assert!((88..=99).contains(&covered), "{covered}");
    Ok(())
}

#[test]
fn a_claim_on_the_horizon_counts_and_a_surplus_of_zero_is_not_ruin() -> Outcome {
    // Each tenth of a year brings 1 and a claim of 0 or 2. From 0, ruin comes at the first claim or else at the third.
    let process = Surplus::new(10.0, Distribution::constant(0.1)?, Distribution::empirical([0.0, 2.0])?)?;
    let found = Paths::default().solve(&GerberShiu::new(process).with_horizon(0.3), [0.0])?.values()[0];
    assert_abs_diff_eq!(found.value, 0.5 + 0.125, epsilon = 1e-12);
    Ok(())
}

#[test]
fn threads_change_no_byte() -> Outcome {
    let problem =
        GerberShiu::new(classical(1.1, 1.0)?.with_interest(0.1)).with_horizon(3.0).with_penalty(|x, y| x + y);
    let on = |threads| -> Result<_, Box<dyn std::error::Error>> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
        Ok(pool.install(|| Paths::default().with_points(2048).solve(&problem, [1.0]))?)
    };
    assert_eq!(on(1)?, on(3)?);
    Ok(())
}

#[test]
fn adjustment_coefficients_solve_lundbergs_equation() -> Outcome {
    for loading in [1e-6, 0.2, 500.0] {
        let found = classical(1e6 * (1.0 + loading), 1e6)?.adjustment_coefficient()?.ok_or("none")?;
        assert_relative_eq!(found, 1e-6 * loading / (1.0 + loading), max_relative = 1e-9);
    }
    // Uniform claims on (0, 2) after waits of 1, at the premium 1.5: sinh(R)/R = exp(R/2).
    let bounded =
        |premium| Surplus::new(premium, Distribution::constant(1.0)?, Distribution::uniform(0.0, 2.0)?);
    let root = bounded(1.5)?.adjustment_coefficient()?.ok_or("none")?;
    assert_relative_eq!(root.sinh() / root, (0.5 * root).exp(), max_relative = 1e-10);
    assert!(root > 1.0);
    let heavy = Surplus::new(9.0, Distribution::exponential(1.0)?, Distribution::weibull(0.9, 1.0)?)?;
    for process in [heavy, bounded(2.0)?, bounded(1.0)?] {
        assert_eq!(process.adjustment_coefficient()?, None);
    }
    Ok(())
}

#[test]
fn certain_ruin_is_known_without_solving() -> Outcome {
    for (premium, warning) in [(1.0, Warning::CertainRuin), (2.0, Warning::CertainRuinUnderBarrier)] {
        let found = Paths::default()
            .solve(&GerberShiu::new(classical(premium, 1.0)?.with_barrier(500.0)), [400.0])?;
        assert_eq!(
            (found.values()[0].value, found.values()[0].error, found.warnings()),
            (1.0, 0.0, &[warning][..])
        );
    }
    Ok(())
}

#[test]
fn refusals_name_their_cause() -> Outcome {
    let plain = classical(2.0, 1.0)?;
    let discounted = |process: Surplus| GerberShiu::new(process).with_discount(0.1);
    let wild = Surplus::new(2.0, Distribution::exponential(1.0)?, Distribution::pareto(0.9, 1.0)?)?;
    for (problem, surplus, words) in [
        (GerberShiu::new(plain.clone()), 1.0, "`horizon`"),
        (discounted(plain.clone()), -1.0, "`surplus`"),
        (discounted(plain.clone().with_smoothing(0.1)), 1.0, "`barrier`"),
        (discounted(plain.clone().with_interest(f64::NAN)), 1.0, "`interest`"),
        (discounted(plain.clone()).with_penalty(|_, deficit| (deficit - 1.0).ln()), 1.0, "`penalty`"),
        (discounted(wild).with_penalty(|_, deficit| deficit), 1.0, "`penalty`"),
        (GerberShiu::new(plain.with_barrier(100.0)).with_penalty(|_, deficit| deficit), 90.0, "still matter"),
    ] {
        let message = Paths::default().solve(&problem, [surplus]).expect_err(words).to_string();
        assert!(message.contains(words), "{message}");
    }
    assert!(Surplus::new(1.0, Distribution::constant(0.0)?, Distribution::constant(1.0)?).is_err());
    assert!(Surplus::new(1.0, Distribution::constant(1.0)?, Distribution::normal(1.0, 1.0)?).is_err());
    Ok(())
}
