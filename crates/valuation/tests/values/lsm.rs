use std::sync::{Arc, Mutex};

use approx::{assert_abs_diff_eq, assert_relative_eq};
use claims::{Count, DelayedPayments, Distribution};
use ndarray::array;
use qmc_core::normal;
use valuation::{
    ArGarch, Autoregressive, CashFlow, CostOfCapital, Error, Garch, Gaussian, Life, Lsm, Markov,
    NegativeMultinomial, Regulatory, ReviewedClaims, Spectrum, Warning,
};

use crate::{Outcome, PHI, four_terms, trees};

fn small() -> Lsm {
    Lsm::default().with_outer(256).with_diagnostics(false)
}

fn benchmark() -> ArGarch {
    ArGarch::new(6, 1.0, Garch::new(1.0).unwrap().with_constant(0.1).with_previous(0.1).with_payment(0.1))
        .unwrap()
        .with_intercept(1.0)
}

#[test]
fn every_model_comes_close_to_its_exact_value() -> Outcome {
    let covariance =
        array![[4.0, 1.0, 0.5, 0.0], [1.0, 3.0, 1.0, 1.0], [0.5, 1.0, 2.0, 0.5], [0.0, 1.0, 0.5, 1.0]];
    let pareto = Distribution::pareto(2.5, 3.0)?;
    let models: [(&dyn CashFlow, f64); 9] = [
        (&Gaussian::new([5.0, 4.0, 3.0], &covariance, [1])?, 0.01),
        (&Gaussian::from_yearly_errors([5.0, 4.0, 1.0], [2.0, 0.0, 1.0])?, 0.005),
        (&Autoregressive::new(4, -1.2, Distribution::weibull(1.5, 2.0)?)?.with_start(3.0), 0.005),
        (&Life::new(2000, [0.02, 0.0, 0.03])?.with_death_benefit(5.0).with_survival_benefit(-0.1), 0.02),
        (&Life::new(100, [0.001; 3])?.with_death_benefit(1.0), 0.02),
        (&NegativeMultinomial::new([30.0, 20.0], 10.0)?, 0.02),
        (
            &DelayedPayments::new(Count::poisson(40.0)?, [0.7, 0.0, 0.3], [Distribution::gamma(2.0, 5.0)?])?,
            0.005,
        ),
        (&ReviewedClaims::new(2, 3.0, pareto)?, 0.03),
        (&trees::random(5, |_, payment| payment), 0.005),
    ];
    for terms in four_terms(0.98) {
        let terms = terms.with_interest(0.03);
        for (model, tolerance) in models {
            let (found, exact) = (small().value(&terms, model)?, terms.exact(model)?);
            assert_relative_eq!(found.best_estimate(), exact.best_estimate(), max_relative = 1e-12);
            assert_relative_eq!(found.margin(), exact.margin(), max_relative = tolerance);
            assert_relative_eq!(found.capital(), exact.capital(), max_relative = tolerance);
        }
    }
    Ok(())
}

#[test]
fn a_branch_just_as_rare_as_the_level_allows_needs_no_assets() -> Outcome {
    for (rare, assets) in [(0.005, 10.0), (0.006, 200.0), (0.005_01, 200.0)] {
        let tree = trees::grown(1, |_| vec![(0.5, 0.0), (rare, 200.0), (0.5 - rare, 10.0)]);
        let found = small().value(&CostOfCapital::default(), &tree)?;
        assert_abs_diff_eq!(found.value() + found.capital(), assets, epsilon = 1e-9);
    }
    let rare_claims = ReviewedClaims::new(2, 0.004, Distribution::exponential(1.0)?)?;
    assert_eq!(small().value(&CostOfCapital::default(), &rare_claims)?.value(), 0.0);
    Ok(())
}

#[test]
fn a_spectral_measure_and_a_utility_are_simulated_too() -> Outcome {
    let terms = CostOfCapital::default()
        .with_spectral_measure(Spectrum::new(|u| 20.0 * u.powi(19))?)
        .with_utility(Spectrum::new(|u| 2.0 * (1.0 - u))?);
    let found = small().value(&terms, &Gaussian::from_yearly_errors([0.0], [1.0])?)?;
    assert_abs_diff_eq!(found.value(), 0.615_459_760_5, epsilon = 2e-4);
    Ok(())
}

#[test]
fn the_benchmark_matches_quadrature_and_holds_up_on_fresh_paths() -> Outcome {
    let valued = CostOfCapital::default().value(&benchmark())?;
    assert_abs_diff_eq!(valued.margin(), 3.028_396, epsilon = 0.006);
    assert_abs_diff_eq!(valued.capital(), 16.197_65, epsilon = 0.03);
    for period in valued.periods() {
        assert_abs_diff_eq!(period.default_probability().unwrap(), 0.005, epsilon = 7e-4);
        assert_abs_diff_eq!(period.return_on_capital().unwrap(), 0.06, epsilon = 4e-3);
    }
    assert!(valued.warnings().is_empty());
    Ok(())
}

#[test]
fn the_standard_error_is_the_spread_over_seeds() -> Outcome {
    let (terms, model) =
        (CostOfCapital::new(0.95, 0.1)?, Autoregressive::new(3, 0.5, Distribution::normal(0.0, 1.0)?)?);
    let (exact, mut misses, mut errors) = (terms.exact(&model)?.value(), 0.0, 0.0);
    for seed in 0..40 {
        let found = small().with_outer(128).with_inner(1000).with_seed(seed).value(&terms, &model)?;
        misses += (found.value() - exact).powi(2);
        errors += found.error().powi(2);
    }
    assert!((0.6..1.6).contains(&(misses / errors).sqrt()), "{misses} against {errors}");
    Ok(())
}

#[test]
fn the_thread_count_changes_no_bit_and_progress_rises_to_its_end() -> Outcome {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let listener = Arc::clone(&heard);
    let lsm = Lsm::default()
        .with_outer(130)
        .with_progress(move |done, total| listener.lock().unwrap().push((done, total)));
    let run = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| lsm.value(&CostOfCapital::default(), &benchmark()))
    };
    let parallel = run(3)?;
    assert!(heard.lock().unwrap().is_sorted() && heard.lock().unwrap().last() == Some(&(816, 816)));
    assert_eq!(parallel, run(1)?);
    Ok(())
}

/// A random walk from two normal shocks a year, of which only the square of the last position is paid.
struct Square {
    feature: fn(f64) -> f64,
}

impl Markov for Square {
    type State = f64;

    fn years(&self) -> usize {
        2
    }

    fn start(&self) -> f64 {
        0.0
    }

    fn dimensions(&self) -> usize {
        2
    }

    fn transform(&self, _: usize, _: usize, uniforms: &mut [f64]) {
        normal::quantile_in_place(uniforms);
    }

    fn step(&self, time: usize, position: &f64, noise: &[f64]) -> (f64, f64) {
        let shock = 0.6 * noise[0] + 0.8 * noise[1];
        (shock, if time == 0 { 0.0 } else { 3.0 * position * position + shock })
    }

    fn features(&self, time: usize, position: &f64) -> impl IntoIterator<Item = f64> {
        assert!(time < 2);
        [(self.feature)(*position)]
    }

    fn has_own_basis(&self) -> bool {
        true
    }
}

#[test]
fn a_model_with_its_own_basis_gets_a_best_estimate_and_regulatory_figures() -> Outcome {
    let (terms, model) = (CostOfCapital::default(), Square { feature: |x| x * x });
    let (valued, chi_squared) =
        (Lsm::default().with_inner(4096).value(&terms, &model)?, Distribution::gamma(0.5, 6.0)?);
    assert_abs_diff_eq!(valued.best_estimate(), 3.0, epsilon = 0.005);
    assert_abs_diff_eq!(valued.value(), terms.one_year(&chi_squared)?.value() + PHI, epsilon = 0.01);
    assert_abs_diff_eq!(valued.periods()[1].margin(), PHI, epsilon = 0.002);
    assert!(valued.warnings().is_empty());

    let figures = Regulatory::default().figures(&model, &valued)?;
    assert_relative_eq!(figures.scr().value, chi_squared.quantile(0.995) - 3.0, max_relative = 0.01);
    let level = chi_squared.expectation(|square| normal::cdf(valued.value() - square), &[])?.value;
    assert_abs_diff_eq!(
        figures.confidence_level().value,
        level,
        epsilon = 4.0 * figures.confidence_level().error
    );
    Ok(())
}

#[test]
fn a_basis_that_cannot_fit_is_shown_up() -> Outcome {
    let valued = Lsm::default().value(&CostOfCapital::default(), &Square { feature: |x| x })?;
    let warnings = valued.warnings();
    assert!(
        matches!(warnings, [Warning::FrequentDefault { year: 2, .. }, Warning::MissedReturn { .. }]),
        "{warnings:?}"
    );
    Ok(())
}

#[test]
fn a_model_that_gives_no_number_and_sizes_out_of_range_are_refused() -> Outcome {
    let terms = CostOfCapital::default();
    assert!(matches!(small().value(&terms, &Square { feature: f64::ln }), Err(Error::NotFinite { .. })));
    let explosive = ArGarch::new(400, 0.5, Garch::new(1.0)?.with_payment(1e6))?;
    assert!(matches!(small().value(&terms, &explosive), Err(Error::NotFinite { .. })));
    for (lsm, key) in [
        (small().with_outer(127), "outer"),
        (small().with_outer(1 << 20).with_inner(1 << 24), "outer"),
        (small().with_inner(0), "inner"),
        (small().with_inner(usize::MAX), "inner"),
        (small().with_degree(0), "degree"),
        (small().with_degree(5), "degree"),
    ] {
        assert!(
            matches!(lsm.value(&terms, &benchmark()), Err(Error::Parameter(invalid)) if invalid.name() == key)
        );
    }
    assert!(terms.exact(&benchmark()).is_err() && terms.formula(&benchmark()).is_err());
    Ok(())
}

#[test]
fn atoms_close_to_the_level_are_valued_exactly() -> Outcome {
    // Two deaths or claims have a probability of 0.0046 or 0.0047, just within the 0.005 that need no assets.
    let noise = Distribution::discrete([0.0, 1000.0], [0.9953, 0.0047])?;
    let models: [&dyn CashFlow; 3] = [
        &Life::new(100, [0.001])?.with_death_benefit(1000.0),
        &ReviewedClaims::new(2, 0.1, Distribution::constant(1000.0)?)?,
        &Autoregressive::new(1, 0.5, noise)?,
    ];
    for model in models {
        let terms = CostOfCapital::default();
        assert_relative_eq!(
            small().value(&terms, model)?.margin(),
            terms.exact(model)?.margin(),
            max_relative = 1e-6
        );
    }
    Ok(())
}

/// A first year that pays 1,000 with this probability, and a second that is uncertain only if it did.
struct Disaster(f64);

impl Markov for Disaster {
    /// The time, and whether it struck.
    type State = (usize, bool);

    fn years(&self) -> usize {
        2
    }

    fn start(&self) -> (usize, bool) {
        (0, false)
    }

    fn step(&self, time: usize, &(_, has_struck): &(usize, bool), noise: &[f64]) -> ((usize, bool), f64) {
        let strikes = time == 0 && noise[0] < self.0;
        ((time + 1, strikes), 1000.0 * f64::from(strikes) + f64::from(has_struck) * noise[0])
    }

    fn features(&self, time: usize, state: &(usize, bool)) -> impl IntoIterator<Item = f64> {
        assert_eq!(time, state.0);
        [f64::from(state.1)]
    }
}

#[test]
fn rare_states_and_a_jump_at_the_level_are_warned_of_until_the_sizes_suffice() -> Outcome {
    let warnings = |lsm: Lsm, probability| {
        let valued = lsm.value(&CostOfCapital::default(), &Disaster(probability)).unwrap();
        let is_rare = |warning: &Warning| matches!(warning, Warning::RareStates { year: 1, .. });
        let is_jump = |warning: &Warning| matches!(warning, Warning::JumpAtLevel { year: 1, .. });
        [valued.warnings().iter().any(is_rare), valued.warnings().iter().any(is_jump)]
    };
    assert_eq!(warnings(small(), 0.3), [false, false]);
    assert_eq!(warnings(small(), 0.02), [true, false]);
    assert_eq!(warnings(small().with_outer(4096), 0.02), [false, false]);
    assert_eq!(warnings(small(), 5e-5), [true, false]);
    assert_eq!(warnings(small(), 0.0047), [true, true]);
    assert_eq!(warnings(small().with_inner(1 << 14), 0.0047), [true, false]);
    Ok(())
}

#[test]
fn simulated_regulatory_figures_follow_the_seed_and_carry_their_errors() -> Outcome {
    let (terms, model) = (CostOfCapital::default(), Square { feature: |x| x * x });
    let (valued, heard) = (small().value(&terms, &model)?, Arc::new(Mutex::new(Vec::new())));
    let (options, listener) = (Regulatory::default().with_paths(1024).with_lsm(small()), Arc::clone(&heard));
    let other = options.clone().with_seed(1).figures(&model, &valued)?.scr();
    let options = options.with_progress(move |done, total| listener.lock().unwrap().push((done, total)));
    let scr = options.figures(&model, &valued)?.scr();
    assert!(scr.value != other.value && (scr.value - other.value).abs() < 4.0 * scr.error.hypot(other.error));
    assert!(heard.lock().unwrap().is_sorted() && heard.lock().unwrap().last() == Some(&(1000, 1000)));

    // The level of a standard normal total moves by the density times the value's error.
    let standard = Gaussian::from_yearly_errors([0.0], [1.0])?;
    let valued = small().value(&terms, &standard)?;
    let level = Regulatory::default().figures(&standard, &valued)?.confidence_level();
    assert_relative_eq!(level.error, normal::density(valued.value()) * valued.error(), max_relative = 1e-6);
    Ok(())
}

#[test]
fn the_default_simulation_reports_to_the_callback_of_the_terms() -> Outcome {
    let models: [&dyn CashFlow; 2] = [&Disaster(0.3), &ArGarch::new(2, 1.0, Garch::new(1.0)?)?];
    for model in models {
        let heard = Arc::new(Mutex::new((0, 0)));
        let listener = Arc::clone(&heard);
        CostOfCapital::default()
            .with_progress(move |done, total| *listener.lock().unwrap() = (done, total))
            .value(model)?;
        assert_eq!(*heard.lock().unwrap(), (2048, 2048));
    }
    Ok(())
}
