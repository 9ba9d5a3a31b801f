use control::{
    DividendModel, DividendPolicy, DividendReplay, DividendSolver, PayRegion, Payment, Problem, Warning,
};

use crate::support::{base, exponential};

/// The increasing solution w of the waiting equation of the base model, and its slope.
fn increasing(surplus: f64) -> (f64, f64) {
    let [up, down] = [1.0, -1.0].map(|sign| (sign * 1.8_f64.sqrt() - 1.0) / 4.0);
    ((up * surplus).exp() - (down * surplus).exp(), up * (up * surplus).exp() - down * (down * surplus).exp())
}

fn paying_from(start: f64, payment: Payment) -> DividendPolicy {
    DividendPolicy::new([PayRegion::new(start, f64::INFINITY, payment).unwrap()]).unwrap()
}

/// Within four standard errors and a bias of 0.3%.
#[track_caller]
fn assert_worth(model: &DividendModel, policy: &DividendPolicy, surplus: f64, exact: f64) {
    let found = DividendReplay::default().with_paths(20_000).run(model, policy, [surplus]).unwrap()[0];
    assert!(
        (found.value - exact).abs() < 4.0 * found.error + 3e-3 * exact && found.error < 0.015 * exact,
        "{found} is not {exact}"
    );
}

#[test]
fn policies_that_are_not_the_best_are_worth_their_closed_forms() {
    let height = |surplus| increasing(surplus).0;
    assert_worth(&base(), &DividendPolicy::barrier(2.0).unwrap(), 3.0, 1.0 + height(2.0) / increasing(2.0).1);
    let costly = base().with_tax(0.2).with_fixed_cost(0.5);
    let lumps = (0.8 * 3.0 - 0.5) * height(2.0) / (height(4.0) - height(1.0));
    assert_worth(&costly, &paying_from(4.0, Payment::DownTo(1.0)), 2.0, lumps);
    let once = (0.8 * 4.0 - 0.5) * height(2.0) / height(4.0);
    assert_worth(&costly, &paying_from(4.0, Payment::DownTo(0.0)), 2.0, once);
    assert_worth(&costly.with_problem(Problem::Stopping), &paying_from(4.0, Payment::WindUp), 2.0, once);
}

#[test]
fn a_steady_flow_is_an_annuity_until_ruin() {
    // Paying out the drift leaves none, so the discount factor at ruin is exp(−x·√(2c)/σ).
    let annuity = 10.0 * (1.0 - (-4.0 * 0.2_f64.sqrt() / 2.0).exp());
    assert_worth(&base().with_max_rate(1.0), &paying_from(0.0, Payment::AtRate(1.0)), 4.0, annuity);
    let consumption = base().with_problem(Problem::Consumption { utility_power: 0.5 });
    assert_worth(
        &consumption,
        &DividendPolicy::default().with_rate([(0.0, 1.0)]).unwrap(),
        4.0,
        2.0 * annuity,
    );
}

#[test]
fn without_volatility_a_barrier_at_zero_pays_the_premium_until_the_first_claim() {
    let model = DividendModel::new(0.5, 0.0, 0.05).unwrap().with_jumps(1.0, exponential(1.0));
    assert_worth(&model, &DividendPolicy::barrier(0.0).unwrap(), 1.0, 1.0 + 1.5 / 1.05);
}

#[test]
fn premium_and_claims_are_shared_alike() {
    // With frequent claims and a thin margin, a fresh retention at each claim came out 20% low.
    let model =
        DividendModel::new(1.0, 1.0, 0.14).unwrap().with_reinsurance(true).with_jumps(7.0, exponential(0.65));
    let solution = DividendSolver::default().solve(&model, [1.0]).unwrap();
    assert_worth(&model, solution.policy(), 1.0, solution.values()[0].value);
}

#[test]
fn the_result_depends_on_the_seed_and_not_on_the_threads() {
    let model = base().with_reinsurance(true).with_jumps(1.0, exponential(1.0));
    let on = |threads, seed| {
        let solver =
            DividendSolver::default().with_replay(DividendReplay::default().with_paths(600).with_seed(seed));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let solution = pool.install(|| solver.solve(&model, [2.0])).unwrap();
        (solution.values()[0], solution.simulated().unwrap()[0])
    };
    assert_eq!(on(1, 1), on(3, 1));
    assert_ne!(on(1, 1).1, on(1, 2).1);
}

#[test]
fn a_replay_that_misses_the_value_brings_a_warning() {
    // From so near ruin, neither of two paths survives.
    let solver = DividendSolver::default().with_replay(DividendReplay::default().with_paths(2));
    let solution = solver.solve(&base(), [1e-9]).unwrap();
    assert!(matches!(solution.warnings(), [Warning::ReplayDisagrees { surplus: 1e-9, .. }]));
}

#[test]
fn a_traced_path_stays_under_its_barrier() {
    let path = DividendReplay::default()
        .path(&base(), &DividendPolicy::barrier(8.0).unwrap(), 11.0, 30.0, 0)
        .unwrap();
    assert_eq!([(path[0].surplus, path[0].paid), (path[1].surplus, path[1].paid)], [(11.0, 0.0), (8.0, 3.0)]);
    assert!(path.is_sorted_by(|earlier, later| earlier.time <= later.time && earlier.paid <= later.paid));
    assert!(
        path.len() > 10
            && path[1..].iter().all(|point| (0.0..=8.0).contains(&point.surplus) && point.time <= 30.0)
    );
}

#[test]
fn a_policy_that_the_model_does_not_allow_is_refused() {
    let barrier = DividendPolicy::barrier(3.0).unwrap();
    let breaches = [
        (base().with_fixed_cost(1.0), barrier.clone(), "fixed cost"),
        (base().with_max_rate(1.0), barrier.clone(), "lumps"),
        (base().with_max_rate(1.0), paying_from(1.0, Payment::AtRate(2.0)), "rate"),
        (base().with_problem(Problem::Stopping), barrier.clone(), "winding up"),
        (base(), barrier.with_retention([(0.0, 0.5)]).unwrap(), "reinsures"),
    ];
    for (model, policy, cause) in breaches {
        let refusal = DividendReplay::default().run(&model, &policy, [1.0]).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}
