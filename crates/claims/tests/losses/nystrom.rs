//! Nyström's method against closed forms and against simulated paths.

use std::f64::consts::PI;
use std::sync::{Arc, Mutex};

use claims::{Distribution, Error, GerberShiu, Nystrom, Paths, Surplus};
use proptest::prelude::*;
use qmc_core::{quadrature, roots};

use crate::{Outcome, seeded};

/// Claims that come once per unit of time.
fn poisson(premium: f64, severity: Distribution) -> Result<Surplus, Error> {
    Surplus::new(premium, Distribution::exponential(1.0)?, severity)
}

/// Solves to the default tolerance, and holds each error against the truth, which is itself good to `slack`.
#[track_caller]
fn covers(problem: &GerberShiu<'_>, surpluses: &[f64], slack: f64, truth: impl Fn(f64) -> f64) {
    let ruin = Nystrom::default().solve(problem, surpluses);
    let ruin = ruin.unwrap_or_else(|error| panic!("{error} on {problem:?}"));
    for (&surplus, found) in surpluses.iter().zip(ruin.values()) {
        let truth = truth(surplus);
        assert!(
            (found.value - truth).abs() <= found.error + slack,
            "{found}, not {truth}, at {surplus}: {problem:?}"
        );
    }
}

#[test]
fn the_examples_of_preischl_2019() -> Outcome {
    // Section 2.5 prints 0.7577 and 1.25. The further digits are from the model's differential equation.
    let sharp = poisson(2.0, Distribution::exponential(1.25)?)?.with_barrier(3.0);
    let smoothed = sharp.clone().with_smoothing(0.001);
    covers(&GerberShiu::new(sharp.clone()).with_discount(0.05), &[1.2], 5e-11, |_| 0.757_663_362_6);
    covers(&GerberShiu::new(smoothed.clone()).with_discount(0.05), &[1.2], 5e-11, |_| 0.757_664_060_9);
    covers(&GerberShiu::new(sharp.with_smoothing(1.0)).with_discount(0.05), &[1.2], 5e-11, |_| {
        0.776_402_037_6
    });
    covers(&GerberShiu::new(smoothed).with_penalty(|_, deficit| deficit), &[0.0, 1.2, 3.0], 0.0, |_| 1.25);
    Ok(())
}

#[test]
fn thousands_of_surpluses_in_any_unit_and_at_any_loading() -> Outcome {
    for (unit, loading) in [(1.0, 0.25), (1e-6, 0.001), (1e9, 50.0)] {
        let decay = loading / (1.0 + loading) / unit;
        let problem = GerberShiu::new(poisson(unit * (1.0 + loading), Distribution::exponential(unit)?)?);
        let surpluses: Vec<f64> = (0..5000).map(|k| f64::from(k) / (200.0 * decay)).chain([1e300]).collect();
        covers(&problem, &surpluses, 0.0, |x| (-decay * x).exp() / (1.0 + loading));
    }
    Ok(())
}

#[test]
fn erlang_claims() -> Outcome {
    // With two unit stages and c = 3, the exponents solve 3r² − 5r + 1 = 0; ψ(0) = 2/3 and ψ′(0) = −1/9.
    let [slow, fast] = [-1.0, 1.0].map(|sign| (5.0 + sign * 13f64.sqrt()) / 6.0);
    let weight = (2.0 / 3.0 * fast - 1.0 / 9.0) / (fast - slow);
    let truth = |x: f64| weight * (-slow * x).exp() + (2.0 / 3.0 - weight) * (-fast * x).exp();
    covers(
        &GerberShiu::new(poisson(3.0, Distribution::gamma(2.0, 1.0)?)?),
        &[0.0, 0.7, 9.0, 40.0],
        0.0,
        truth,
    );
    Ok(())
}

#[test]
fn constant_claims_follow_erlangs_formula() -> Outcome {
    let term = |x: f64, k: i32| {
        let load = 0.8 * (f64::from(k) - x);
        (-load).exp() * (1..=k).map(|j| load / f64::from(j)).product::<f64>()
    };
    let truth = |x: f64| 1.0 - 0.2 * (0..=x as i32).map(|k| term(x, k)).sum::<f64>();
    let problem = GerberShiu::new(poisson(1.25, Distribution::constant(1.0)?)?);
    covers(&problem, &[0.0, 0.99, 1.0, 2.5, 8.0], 1e-12, truth);
    Ok(())
}

#[test]
fn a_simple_random_walk_has_steps() -> Outcome {
    let claims = Distribution::discrete([0.0, 0.2], [0.7, 0.3])?;
    let problem = GerberShiu::new(Surplus::new(0.1, Distribution::constant(1.0)?, claims)?);
    let truth = |x: f64| (3.0_f64 / 7.0).powf((10.0 * x + 1e-9).floor() + 1.0);
    covers(&problem, &[0.0, 0.05, 0.1, 0.2999, 0.3, 1.0], 0.0, truth);
    Ok(())
}

#[test]
fn poisson_claims_of_any_law_ruin_an_empty_insurer_with_their_share_of_the_premium() -> Outcome {
    let far_apart = [Distribution::exponential(1e-4)?, Distribution::lognormal(5.0, 0.01)?];
    for claims in [
        Distribution::pareto(1.1, 1.0)?,
        Distribution::single_pareto(2.5, 3.0)?,
        Distribution::lognormal(0.0, 2.5)?,
        Distribution::weibull(0.3, 1.0)?,
        Distribution::gamma(0.1, 1.0)?,
        Distribution::beta(0.5, 0.5)?,
        Distribution::empirical([1.0, 2.0, 2.0, 5.0, 12.5])?,
        Distribution::empirical([0.731, 1.9137, PI, 7.0219])?,
        Distribution::pareto(1.5, 1.0)?.layer(1.0, 10.0)?,
        Distribution::mixture([0.99, 0.01], far_apart)?,
    ] {
        let problem = GerberShiu::new(poisson(1.25 * claims.mean(), claims.clone())?);
        covers(&problem, &[0.0], 0.0, |_| 0.8);
        // The deficit then has the density P(Y > y)/c.
        let cap = claims.mean();
        let problem = problem.with_penalty(|_, deficit| (-deficit / cap).exp());
        let truth = claims.expectation(|y| -0.8 * (-y / cap).exp_m1(), &[])?.value;
        covers(&problem, &[0.0], 1e-11, |_| truth);
    }
    Ok(())
}

#[test]
fn interest_follows_segerdahls_formula() -> Outcome {
    for (premium, interest) in [(1.1, 0.05), (0.5, 0.1), (0.01, 2.0)] {
        let slope = |y: f64| (-y).exp() * (1.0 + interest * y / premium).powf(1.0 / interest - 1.0);
        let tail = |x: f64| quadrature::integrate(slope, x, 500.0).map_or(f64::NAN, |found| found.value);
        let process = poisson(premium, Distribution::exponential(1.0)?)?.with_interest(interest);
        covers(&GerberShiu::new(process), &[0.0, 2.0, 10.0], 1e-10, |x| tail(x) / (premium + tail(0.0)));
    }
    Ok(())
}

/// The probability of ruin by a horizon for unit exponential waits and claims, as a trigonometric integral.
fn ruin_by(horizon: f64, premium: f64, x: f64) -> f64 {
    let (rate, time, root) = (1.0 / premium, premium * horizon, premium.sqrt().recip());
    let integrand = |angle: f64| {
        let (sin, cos) = angle.sin_cos();
        let gap = 1.0 + rate - 2.0 * root * cos;
        let wave = (x * root * sin).cos() - (x * root * sin + 2.0 * angle).cos();
        rate * (x * (root * cos - 1.0) - time * gap).exp() * wave / gap
    };
    let integral = quadrature::integrate(integrand, 0.0, PI).map_or(f64::NAN, |found| found.value);
    (rate * ((rate - 1.0) * x).exp()).min(1.0) - integral / PI
}

#[test]
fn a_finite_horizon() -> Outcome {
    for (premium, horizon) in [(1.1, 10.0), (2.0, 0.05), (1.05, 2000.0), (0.8, 30.0)] {
        let problem =
            GerberShiu::new(poisson(premium, Distribution::exponential(1.0)?)?).with_horizon(horizon);
        covers(&problem, &[0.0, 2.0, 10.0], 1e-10, |x| ruin_by(horizon, premium, x));
    }
    Ok(())
}

#[test]
fn certain_ruin_still_has_a_penalty() -> Outcome {
    let claims = Distribution::exponential(1.0)?;
    let high = poisson(2.0, claims.clone())?.with_barrier(100.0);
    for process in [poisson(0.7, claims.clone())?, poisson(1.0, claims)?, high] {
        let problem = GerberShiu::new(process).with_penalty(|_, deficit| deficit * deficit);
        covers(&problem, &[0.0, 50.0], 0.0, |_| 2.0);
    }
    // From a high barrier, the surplus before ruin has the density (exp(y/2) − 1)·exp(−y).
    let process = poisson(2.0, Distribution::exponential(1.0)?)?.with_barrier(100.0);
    covers(&GerberShiu::new(process).with_penalty(|surplus, _| surplus), &[100.0], 0.0, |_| 3.0);
    Ok(())
}

#[test]
fn a_surplus_that_cannot_fall_is_safe() -> Outcome {
    let process = Surplus::new(1.0, Distribution::uniform(1.0, 2.0)?, Distribution::uniform(0.0, 1.0)?)?;
    for process in [process.clone(), process.with_barrier(3.0).with_smoothing(0.5)] {
        covers(&GerberShiu::new(process), &[0.0, 2.0, 9.0], 0.0, |_| 0.0);
    }
    Ok(())
}

#[test]
fn refusals_name_their_cause() -> Outcome {
    let heavy = GerberShiu::new(poisson(3.0, Distribution::pareto(1.8, 1.0)?)?);
    let clockwork = Surplus::new(2.0, Distribution::constant(1.0)?, Distribution::exponential(1.0)?)?;
    let method = Nystrom::default;
    for (outcome, words) in [
        (method().solve(&GerberShiu::new(clockwork).with_horizon(5.0), [1.0]), "qmc"),
        (method().with_tolerance(0.0).solve(&heavy, [1.0]), "`tolerance` must"),
        (method().with_tolerance(1e-17).solve(&heavy, [1.0]), "reached an error"),
        (method().solve(&heavy.clone().with_penalty(|_, deficit| deficit), [1.0]), "not finite"),
        (method().solve(&heavy.clone().with_penalty(|_, deficit| deficit * deficit), [1.0]), "not finite"),
        (method().solve(&heavy.clone().with_penalty(|x, _| (x - 5.0).sqrt()), [1.0]), "not finite"),
    ] {
        let message = outcome.err().map(|error| error.to_string()).unwrap_or_default();
        assert!(message.contains(words), "{words}: {message}");
    }
    Ok(())
}

#[test]
fn progress_ends_complete_and_threads_change_nothing() -> Outcome {
    let process = poisson(2.0, Distribution::gamma(2.0, 0.5)?)?.with_barrier(4.0);
    let problem = GerberShiu::new(process).with_horizon(3.0).with_penalty(|x, deficit| x + deficit);
    let heard = Arc::new(Mutex::new((0, 1)));
    let ear = Arc::clone(&heard);
    let method = Nystrom::default().with_progress(move |done, total| {
        ear.lock().into_iter().for_each(|mut last| *last = (done, total));
    });
    let on = |threads| -> Result<_, Box<dyn std::error::Error>> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
        Ok(pool.install(|| method.solve(&problem, [0.0, 1.0]))?.values().to_vec())
    };
    assert_eq!(on(1)?, on(3)?);
    assert!(heard.lock().is_ok_and(|last| last.0 == last.1));
    Ok(())
}

/// One of the families, or of some odd mixtures, with this mean.
fn law(kind: usize, mean: f64) -> Result<Distribution, Error> {
    let pair = |a, b| Distribution::mixture([0.7, 0.3], [a, b]);
    let law = match kind {
        0 => Distribution::exponential(1.0),
        1 => Distribution::gamma(3.0, 1.0),
        2 => Distribution::gamma(0.5, 1.0),
        3 => Distribution::weibull(0.7, 1.0),
        4 => Distribution::lognormal(0.0, 1.0),
        5 => Distribution::pareto(2.5, 1.0),
        6 => Distribution::single_pareto(3.0, 1.0),
        7 => Distribution::uniform(0.5, 2.0),
        8 => Distribution::beta(2.0, 0.7),
        9 => pair(Distribution::exponential(0.01)?, Distribution::weibull(4.0, 3.0)?),
        10 => Distribution::constant(1.0),
        11 => Distribution::empirical([1.0, 2.0, 6.0]),
        12 => pair(Distribution::gamma(2.0, 1.0)?, Distribution::constant(0.0)?),
        _ => Distribution::lognormal(0.0, 1.0)?.layer(0.0, 3.0),
    }?;
    law.scaled(mean / law.mean())
}

proptest! {
    #![proptest_config(seeded(40))]

    /// With unit exponential claims, V(x) = (1 − R)·exp(−Rx)·E w(deficit), where E exp(−(δ + cR)W) = 1 − R.
    #[test]
    fn the_error_covers_the_true_one(
        kind in 0..14_usize,
        loading in -2.5..1.0_f64,
        discount in prop_oneof![Just(0.0), 0.001..0.5],
        cap in prop::option::of(0.1..4.0_f64),
        unit in prop::sample::select(vec![1e-6, 1.0, 1e8]),
        surplus in 0.0..30.0_f64,
    ) {
        let (waits, premium) = (law(kind, 1.0)?, 1.0 + 10f64.powf(loading));
        let lost = |r: f64| waits.expectation(|t| -(-(discount + premium * r) * t).exp_m1(), &[]);
        let decay = roots::find(|r| lost(r).map_or(f64::NAN, |lost| lost.value / r - 1.0), 1e-5, 1.0)?.value;
        let process = Surplus::new(premium * unit, waits.clone(), Distribution::exponential(unit)?)?;
        let mut problem = GerberShiu::new(process).with_discount(discount);
        if let Some(cap) = cap {
            problem = problem.with_penalty(move |_, deficit| (deficit / unit).min(cap));
        }
        let penalty = cap.map_or(1.0, |cap| -(-cap).exp_m1());
        let truth = |x: f64| penalty * (1.0 - decay) * (-decay * x / unit).exp();
        covers(&problem, &[0.0, surplus * unit], 1e-11, truth);
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn odd_models_agree_with_simulated_paths(
        (waits, claims) in (0..14_usize, 0..14_usize),
        premium in prop::sample::select(vec![0.6, 1.0, 1.002, 1.5]),
        interest in prop::sample::select(vec![0.0, 0.0, 0.07]),
        barrier in prop::option::of((2.0..8.0_f64, prop::sample::select(vec![0.0, 0.0, 0.01, 1.5]))),
        horizon in prop::option::weighted(0.25, 2.0..12.0_f64),
        has_penalty: bool,
        unit in prop::sample::select(vec![1e-6, 1.0, 1e8]),
    ) {
        let mut process = Surplus::new(premium * unit, law(waits, 1.0)?, law(claims, unit)?)?.with_interest(interest);
        if let Some((barrier, smoothing)) = barrier {
            process = process.with_barrier(barrier * unit).with_smoothing(smoothing * unit);
        }
        let mut problem = GerberShiu::new(process).with_discount(0.1);
        if let Some(horizon) = horizon.filter(|_| waits < 10) {
            problem = problem.with_horizon(horizon);
        }
        if has_penalty {
            problem = problem.with_penalty(move |x, deficit| (1.0 + x / unit).ln() + (deficit / unit).min(2.0));
        }
        let surpluses = [0.013 * unit, 1.77 * unit];
        let solved = Nystrom::default().with_tolerance(1e-3).solve(&problem, surpluses)?;
        let simulated = Paths::default().with_tolerance(1e-3).solve(&problem, surpluses)?;
        for (a, b) in solved.values().iter().zip(simulated.values()) {
            prop_assert!((a.value - b.value).abs() <= a.error + 5.0 * b.error + 1e-5, "{a} and {b}");
        }
    }
}
