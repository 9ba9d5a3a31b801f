//! Optimal reinsurance against closed forms, published figures and replays.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use claims::Distribution;
use control::Treaty::{ExcessOfLoss, Proportional};
use control::{
    Error, Estimate, Principle, ReinsuranceModel, ReinsurancePolicy, ReinsuranceReplay, ReinsuranceSolver,
    Treaty, Warning,
};

use crate::Outcome;

fn model(severity: Distribution, treaty: Treaty) -> Result<ReinsuranceModel<'static>, Error> {
    ReinsuranceModel::new(1.0, severity, treaty, 0.5, 0.7)
}

#[track_caller]
fn assert_covers(found: Estimate, exact: f64) {
    assert!((found.value - exact).abs() <= found.error, "{found} misses {exact}");
}

#[test]
fn the_asymptotic_share_matches_preischl_2019_and_its_formula() -> Outcome {
    // Printed below eq. (3.8) to four decimals.
    for (discount, printed) in [(0.05, 0.3275), (0.1, 0.2423)] {
        let far = model(Distribution::exponential(1.0)?, Proportional)?
            .with_discount(discount)
            .asymptote()?
            .ok_or("none")?;
        let root = 1.7_f64.sqrt();
        assert_abs_diff_eq!(far.retention, printed, epsilon = 5e-5);
        assert_relative_eq!(
            far.retention,
            0.2 * (1.0 - 1.0 / root) / (discount + (root - 1.0).powi(2)),
            max_relative = 1e-6
        );
    }
    assert_eq!(model(Distribution::lognormal(0.0, 1.0)?, Proportional)?.asymptote()?, None);
    Ok(())
}

#[test]
fn the_asymptotic_excess_of_loss_solves_its_first_order_condition() -> Outcome {
    // For unit exponential claims, exp(γu) is the reinsurer's marginal price: 1 + θ, 1 + 2θ or 1/(1 − θ).
    for (principle, price) in
        [(Principle::ExpectedValue, 1.7), (Principle::Variance, 2.4), (Principle::Exponential, 1.0 / 0.3)]
    {
        let model = model(Distribution::exponential(1.0)?, ExcessOfLoss)?
            .with_principle(principle)
            .with_discount(0.02);
        let far = model.asymptote()?.ok_or("none")?;
        let (u, rate) = (far.retention, far.adjustment_coefficient);
        assert_relative_eq!((rate * u).exp(), price, max_relative = 1e-4);
        let growth = rate * ((rate - 1.0) * u).exp_m1() / (rate - 1.0);
        assert_relative_eq!(growth - 0.02, model.premium(u)? * rate, max_relative = 1e-8);
    }
    Ok(())
}

#[test]
fn cover_that_is_too_dear_leaves_the_classical_probability_in_any_unit() -> Outcome {
    for (unit, rate, loading) in [(1.0, 1.0, 0.5), (1e7, 300.0, 0.02), (1e-5, 0.01, 4.0)] {
        let model = ReinsuranceModel::new(
            rate,
            Distribution::exponential(unit)?,
            Proportional,
            loading,
            9.0 * loading,
        )?;
        let decay = loading / (1.0 + loading) / unit;
        let solution = ReinsuranceSolver::default().solve(&model, [0.0, 0.7, 8.0, 1e9].map(|x| x / decay))?;
        for (index, surplus) in solution.surpluses().iter().enumerate() {
            let exact = (-decay * surplus).exp() / (1.0 + loading);
            assert_covers(solution.values()[index], exact);
            assert_covers(solution.without_reinsurance()[index], exact);
            assert_eq!(solution.policy().retention(*surplus)?, 1.0);
        }
    }
    Ok(())
}

#[test]
fn without_reinsurance_an_empty_insurer_has_the_known_deficit() -> Outcome {
    // From no surplus, the deficit has the density λ·P(Y > y)/c, whatever the claims.
    let parts = [
        Distribution::uniform(0.0, 1.0)?,
        Distribution::single_pareto(4.0, 5.0)?,
        Distribution::constant(2.0)?,
    ];
    for claim in [
        Distribution::pareto(1.8, 1.0)?,
        Distribution::gamma(0.4, 3.0)?,
        Distribution::beta(2.0, 0.7)?,
        Distribution::mixture([0.7, 0.1, 0.2], parts)?,
    ] {
        let exact = claim.expectation(|y| -(-y).exp_m1(), &[])?.value / (1.5 * claim.mean());
        let model = model(claim, ExcessOfLoss)?.with_penalty(|_, deficit| (-deficit).exp());
        assert_covers(ReinsuranceSolver::default().solve(&model, [0.0])?.without_reinsurance()[0], exact);
    }
    Ok(())
}

#[test]
fn a_replay_confirms_the_value_for_every_kind_of_claim() -> Outcome {
    let claims = [
        Distribution::weibull(0.7, 0.8)?,
        Distribution::weibull(2.5, 1.0)?,
        Distribution::beta(2.0, 0.7)?,
        Distribution::single_pareto(3.0, 0.7)?,
        Distribution::empirical([0.5, 1.0, 3.0])?,
    ];
    for (index, claim) in claims.into_iter().enumerate() {
        for treaty in [Proportional, ExcessOfLoss] {
            let mut model = model(claim.clone(), treaty)?.with_discount(0.05);
            if index % 2 == 1 {
                model = model
                    .with_principle(Principle::Variance)
                    .with_penalty(|_, deficit| 0.5 + deficit.min(2.0));
            }
            let solution = ReinsuranceSolver::default().with_tolerance(4e-3).solve(&model, [1.3])?;
            let (value, replay) = (solution.values()[0], ReinsuranceReplay::default().with_paths(20_000));
            let replayed = replay.run(&model, solution.policy(), [1.3])?[0];
            assert!(
                (replayed.value - value.value).abs() <= 4.0 * replayed.error + value.error,
                "{replayed}, not {value}: {model:?}"
            );
            let rival = ReinsurancePolicy::constant(treaty, 0.5)?;
            let rival = replay.with_paths(4000).run(&model, &rival, [1.3])?[0];
            assert!(value.value <= rival.value + 4.0 * rival.error, "{rival} beats {value}: {model:?}");
        }
    }
    Ok(())
}

#[test]
fn a_policy_that_just_survives_each_claim_keeps_its_value_across_its_jumps() -> Outcome {
    // Just above the first jump the surplus creeps, so a retention that is a hair too high there would be costly.
    let model = ReinsuranceModel::new(1.0, Distribution::constant(1.0)?, Proportional, 0.06, 0.1)?
        .with_discount(0.02);
    let solution = ReinsuranceSolver::default().solve(&model, [0.0])?;
    let replayed = ReinsuranceReplay::default().with_paths(40_000).run(&model, solution.policy(), [0.0])?[0];
    assert_abs_diff_eq!(replayed.value, solution.values()[0].value, epsilon = 4.0 * replayed.error);
    Ok(())
}

#[test]
fn excess_of_loss_keeps_exactly_the_surplus_for_a_while() -> Outcome {
    let solution =
        ReinsuranceSolver::default().solve(&model(Distribution::exponential(1.0)?, ExcessOfLoss)?, [2.0])?;
    assert_eq!(solution.policy().retention(0.1)?, f64::INFINITY);
    assert_relative_eq!(solution.policy().retention(0.567)?, 0.567, max_relative = 1e-14);
    Ok(())
}

#[test]
fn an_infinite_penalty_leaves_only_drifting_out() -> Outcome {
    let model = model(Distribution::pareto(2.0, 1.0)?, Proportional)?
        .with_discount(0.1)
        .with_penalty(|_, deficit| 1.0 + deficit.powf(2.5));
    let solution = ReinsuranceSolver::default().solve(&model, [3.0])?;
    assert_covers(solution.values()[0], (-0.1 * 3.0 / 0.2_f64).exp());
    assert_eq!(solution.warnings(), [Warning::InfiniteWithoutReinsurance]);
    Ok(())
}

#[test]
fn a_policy_is_straight_between_its_points_and_jumps_where_one_is_repeated() -> Outcome {
    let policy = ReinsurancePolicy::new(
        ExcessOfLoss,
        [(1.0, f64::INFINITY), (2.0, f64::INFINITY), (2.0, 1.0), (4.0, 9.0)],
    )?;
    for (surplus, retention) in
        [(0.0, f64::INFINITY), (1.5, f64::INFINITY), (2.0, 1.0), (3.0, 5.0), (7.0, 9.0)]
    {
        assert_eq!(policy.retention(surplus)?, retention);
    }
    assert_eq!(policy.stretches().count(), 2);
    for points in [&[][..], &[(1.0, 1.0), (0.5, 1.0)], &[(0.0, f64::INFINITY), (1.0, 1.0)]] {
        assert!(ReinsurancePolicy::new(ExcessOfLoss, points.iter().copied()).is_err());
    }
    Ok(())
}

#[test]
fn a_replay_takes_many_surpluses_and_no_more_work_than_it_can_do() -> Outcome {
    let model = model(Distribution::exponential(1.0)?, Proportional)?;
    let (replay, policy) = (ReinsuranceReplay::default(), ReinsurancePolicy::constant(Proportional, 1.0)?);
    for (found, surplus) in replay.run(&model, &policy, [3.0, 0.0])?.iter().zip([3.0_f64, 0.0]) {
        assert_abs_diff_eq!(found.value, (-surplus / 3.0).exp() / 1.5, epsilon = 4.0 * found.error);
    }
    for hopeless in [replay.clone().with_paths(1 << 40), replay.with_ceiling(1e12)] {
        assert!(
            hopeless.run(&model, &policy, [50.0]).is_err_and(|error| error.to_string().contains("`paths`"))
        );
    }
    Ok(())
}

#[test]
fn loadings_per_unit_of_money_give_the_same_answer_in_any_unit() -> Outcome {
    for principle in [Principle::Variance, Principle::Exponential] {
        let value = |unit: f64| -> Result<f64, Error> {
            let model = ReinsuranceModel::new(
                1.0,
                Distribution::exponential(unit)?,
                Proportional,
                0.2 / unit,
                0.3 / unit,
            )?;
            let solver = ReinsuranceSolver::default().with_tolerance(0.01);
            Ok(solver.solve(&model.with_principle(principle), [2.0 * unit])?.values()[0].value)
        };
        assert_relative_eq!(value(1e9)?, value(1.0)?, max_relative = 1e-5);
    }
    Ok(())
}

#[test]
fn progress_counts_every_mesh_and_ends_at_its_total() -> Outcome {
    let (sender, heard) = std::sync::mpsc::channel();
    let solver =
        ReinsuranceSolver::default().with_progress(move |done, total| sender.send((done, total)).unwrap());
    // Only the value without reinsurance takes a mesh here.
    solver.solve(&model(Distribution::exponential(1.0)?, Proportional)?.with_penalty(|_, y| y), [1.0])?;
    let heard: Vec<_> = heard.try_iter().collect();
    assert!(heard.len() > 6 && heard.is_sorted_by_key(|report| report.0), "{heard:?}");
    assert_eq!(heard.iter().position(|(done, total)| done >= total), Some(heard.len() - 1));
    Ok(())
}

#[test]
fn threads_change_nothing() -> Outcome {
    let model = model(Distribution::gamma(2.0, 0.5)?, Proportional)?.with_discount(0.05);
    let on = |threads| -> Result<_, Box<dyn std::error::Error>> {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()?
            .install(|| -> Result<_, Error> {
                let solution = ReinsuranceSolver::default().with_tolerance(0.01).solve(&model, [2.0])?;
                Ok((
                    solution.values()[0],
                    ReinsuranceReplay::default().with_paths(1000).run(&model, solution.policy(), [2.0])?[0],
                ))
            })
            .map_err(Into::into)
    };
    assert_eq!(on(1)?, on(3)?);
    Ok(())
}

#[test]
fn extreme_values_are_refused_or_solved() -> Outcome {
    let claim = Distribution::exponential(1.0)?;
    let (sound, solver) =
        (model(claim.clone(), ExcessOfLoss)?, ReinsuranceSolver::default().with_tolerance(0.05));
    for bad in [f64::NAN, f64::INFINITY, -1.0] {
        for [rate, loading, dearer] in [[bad, 0.5, 0.7], [1.0, bad, 0.7], [1.0, 0.5, bad], [1.0, 0.5, 0.5]] {
            assert!(ReinsuranceModel::new(rate, claim.clone(), Proportional, loading, dearer).is_err());
        }
        for model in [
            sound.clone().with_discount(bad),
            sound.clone().with_penalty(move |_, y| if y > 1.0 { bad } else { 1.0 }),
        ] {
            assert!(matches!(solver.solve(&model, [1.0]), Err(Error::Parameter(_))));
        }
        assert!(
            solver.solve(&sound, [bad]).is_err() && ReinsurancePolicy::constant(Proportional, bad).is_err()
        );
    }
    for tolerance in [f64::NAN, 1e-5, 0.5] {
        assert!(matches!(
            solver.clone().with_tolerance(tolerance).solve(&sound, [1.0]),
            Err(Error::Parameter(_))
        ));
    }
    for [loading, dearer, discount] in [
        [1e-40, 1e40, 0.0],
        [1e40, 1e41, 0.1],
        [0.5, 0.7, 1e300],
        [0.5, 0.7, 1e-300],
        [0.5, 0.5 + 1e-15, 0.0],
        [0.5, 0.500_001, 0.0],
    ] {
        for treaty in [Proportional, ExcessOfLoss] {
            let model =
                ReinsuranceModel::new(1.0, claim.clone(), treaty, loading, dearer)?.with_discount(discount);
            let values =
                solver.solve(&model, [0.0, 1.0, 1e50]).map_or(Vec::new(), |found| found.values().to_vec());
            assert!(
                values.iter().all(|found| (0.0..=1.0).contains(&found.value) && found.error.is_finite()),
                "{model:?}"
            );
        }
    }
    Ok(())
}
