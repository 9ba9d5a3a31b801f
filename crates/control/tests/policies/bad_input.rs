use claims::Distribution;
use control::{
    DividendModel, DividendPolicy, DividendReplay, DividendSolver, Error, Estimate, ForwardBackward,
    PayRegion, Payment, Problem, SkorokhodMap, StochasticVolatility, UncertainModel, UncertainProcess,
    UncertainReserve,
};

use crate::support::{base, exponential};

const HOSTILE: [f64; 9] =
    [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -1.0, 0.0, 5e-324, 1e-40, 1e40, f64::MAX];

/// Puts each hostile value in each place of the sound `numbers`. The outcome must be finite, or an error; and for a
/// value that is not finite, a refusal.
#[track_caller]
fn withstands<const N: usize>(numbers: [f64; N], attempt: impl Fn([f64; N]) -> Result<Estimate, Error>) {
    attempt(numbers).unwrap();
    for (place, hostile) in (0..N).flat_map(|place| HOSTILE.map(|hostile| (place, hostile))) {
        let mut numbers = numbers;
        numbers[place] = hostile;
        match attempt(numbers) {
            Ok(found) => {
                assert!((hostile + 0.0 * (found.value + found.error)).is_finite(), "{numbers:?}: {found}")
            }
            Err(error) => {
                assert!(hostile.is_finite() || matches!(error, Error::Parameter(_)), "{numbers:?}: {error}")
            }
        }
    }
}

fn value(model: &DividendModel, surplus: f64) -> Result<Estimate, Error> {
    let solution = DividendSolver::default().with_tolerance(0.01).solve(model, [surplus])?;
    let action = solution.policy().action(surplus)?;
    assert!(
        (action.payment + action.rate + action.retention).is_finite() && solution.values()[0].value >= 0.0,
        "{model:?}"
    );
    Ok(solution.values()[0])
}

#[track_caller]
fn assert_refused(model: &DividendModel, words: &[&str]) {
    let Err(Error::Parameter(refusal)) = DividendSolver::default().solve_evenly(model) else {
        panic!("{model:?} is taken")
    };
    assert!(words.iter().all(|word| refusal.to_string().contains(word)), "{refusal}");
}

#[test]
fn the_closed_forms_withstand_any_number() {
    withstands([1.0, 2.0, 0.1, 0.8, 0.2, 2.0], |[drift, volatility, discount, rate, tax, surplus]| {
        value(&DividendModel::new(drift, volatility, discount)?.with_max_rate(rate).with_tax(tax), surplus)
    });
    withstands([1.0, 2.0, 0.1, 6.0, 0.3, 7.0], |[drift, volatility, discount, level, rate, surplus]| {
        value(&DividendModel::new(drift, volatility, discount)?.with_distress(level, rate), surplus)
    });
}

#[test]
fn the_line_withstands_any_number() {
    withstands(
        [1.0, 2.0, 0.1, 0.03, 0.5, 6.0, 0.3, 2.0],
        |[drift, volatility, discount, interest, cost, level, rate, surplus]| {
            let model = DividendModel::new(drift, volatility, discount)?
                .with_interest(interest)
                .with_fixed_cost(cost);
            value(&model.with_distress(level, rate).with_reinsurance(true), surplus)
        },
    );
    withstands([0.0, 1.0, 1.0], |[volatility, rate, mean]| {
        value(
            &DividendModel::new(1.0, volatility, 0.1)?.with_jumps(rate, Distribution::exponential(mean)?),
            2.0,
        )
    });
    withstands([0.8, 2.0], |[rate, surplus]| {
        value(&base().with_max_rate(rate).with_reinsurance(true), surplus)
    });
    withstands([0.3, 2.0], |[utility_power, surplus]| {
        value(&base().with_problem(Problem::Consumption { utility_power }), surplus)
    });
    withstands([1e-3, 2.0], |[tolerance, surplus]| {
        DividendSolver::default()
            .with_tolerance(tolerance)
            .solve_evenly(&base().with_interest(0.01))?
            .value(surplus)
    });
}

#[test]
fn the_plane_withstands_any_number() {
    withstands([2.0, 2.0, 1.0, 0.5, 0.2], |[today, level, speed, volatility, correlation]| {
        let motion = StochasticVolatility::new(level, speed, volatility)?.with_correlation(correlation);
        value(&DividendModel::new(1.0, today, 0.1)?.with_stochastic_volatility(motion), 2.0)
    });
}

#[test]
fn a_replay_withstands_any_number() {
    let replay = DividendReplay::default().with_paths(4);
    withstands(
        [1.0, 2.0, 0.1, 5.0, 1.0, 0.5, 0.3, 2.0],
        |[drift, volatility, discount, start, target, share, rate, surplus]| {
            let model = DividendModel::new(drift, volatility, discount)?.with_reinsurance(true);
            let policy =
                DividendPolicy::new([PayRegion::new(start, f64::INFINITY, Payment::DownTo(target))?])?;
            let policy = policy.with_retention([(0.0, share)])?.with_rate([(0.0, rate)])?;
            Ok(replay.run(&model, &policy, [surplus])?[0])
        },
    );
    withstands([5.0, 2.0, 10.0], |[level, surplus, horizon]| {
        let path = replay.path(&base(), &DividendPolicy::barrier(level)?, surplus, horizon, 0)?;
        Ok(Estimate::exact(path[path.len() - 1].surplus))
    });
    withstands([2.0, 1.0], |[point, barrier]| {
        Ok(Estimate::exact(SkorokhodMap::new([point], barrier)?.paid()[0]))
    });
    for paths in [0, 1, u64::MAX] {
        assert!(replay.clone().with_paths(paths).run(&base(), &DividendPolicy::default(), [1.0]).is_err());
    }
}

#[test]
fn the_uncertain_models_withstand_any_number() {
    let model = |[liu, jump, lower, upper]: [f64; 4]| {
        UncertainModel::new(
            base(),
            UncertainProcess::liu(liu)?.plus(UncertainProcess::v_jump(jump, lower, upper)?),
        )
    };
    let usual = [0.5, 0.4, 0.2, 0.6];
    withstands(usual, |numbers| model(numbers)?.barrier_value(5.0, 2.0));
    withstands([5.0, 2.0], |[barrier, surplus]| model(usual)?.barrier_value(barrier, surplus));
    withstands([2.0], |[surplus]| Ok(model(usual)?.best_barrier(surplus)?.level));
    withstands([0.3], |[belief]| value(&model(usual)?.at_belief(belief)?, 2.0));
    withstands([2.0, 1.0, 2.0, 0.0], |[surplus, retention, time, level]| {
        UncertainReserve::new(&model(usual)?, surplus, retention, time)?.chance_at_most(level)
    });
    withstands([3.0, 1.0, 0.9, 3.0, 2.0], |[horizon, date, weight, power, surplus]| {
        let problem =
            ForwardBackward::new(horizon, [date])?.with_terminal_weight(weight).with_penalty_power(power);
        Ok(problem.solve(&model(usual)?, surplus)?.objective())
    });
}

#[test]
fn features_that_do_not_go_together_are_named() {
    let consumption = || base().with_problem(Problem::Consumption { utility_power: 0.3 });
    let wandering = || base().with_stochastic_volatility(StochasticVolatility::new(2.0, 1.0, 0.5).unwrap());
    let calm = || DividendModel::new(1.0, 0.0, 0.1).unwrap();
    let jumpy = || calm().with_jumps(1.0, exponential(1.0));
    assert_refused(&base().with_interest(0.1), &["interest", "discount"]);
    assert_refused(&base().with_max_rate(1.0).with_fixed_cost(0.5), &["max_rate", "fixed_cost"]);
    assert_refused(&base().with_max_rate(1.0).with_problem(Problem::Stopping), &["max_rate", "problem"]);
    assert_refused(&consumption().with_tax(0.1), &["tax", "consumption"]);
    assert_refused(&consumption().with_fixed_cost(0.1), &["fixed_cost", "consumption"]);
    assert_refused(&calm(), &["volatility", "jumps"]);
    assert_refused(&jumpy().with_reinsurance(true), &["volatility", "reinsurance"]);
    assert_refused(&jumpy().with_max_rate(1.0), &["volatility", "max_rate"]);
    assert_refused(&jumpy().with_problem(consumption().problem()), &["volatility", "consumption"]);
    assert_refused(&wandering().with_jumps(1.0, exponential(1.0)), &["stochastic_volatility", "jumps"]);
    assert_refused(&wandering().with_distress(1.0, 1.0), &["stochastic_volatility", "distress"]);
    assert_refused(&wandering().with_max_rate(1.0), &["stochastic_volatility", "max_rate"]);
    assert_refused(&wandering().with_problem(Problem::Stopping), &["stochastic_volatility", "problem"]);
    assert_refused(&base().with_jumps(1.0, Distribution::pareto(0.9, 1.0).unwrap()), &["size", "mean"]);
    assert_refused(&base().with_jumps(1.0, Distribution::normal(5.0, 1.0).unwrap()), &["size", "negative"]);
    assert!(StochasticVolatility::new(2.0, 0.125, 0.5).unwrap_err().to_string().contains("speed"));
}
