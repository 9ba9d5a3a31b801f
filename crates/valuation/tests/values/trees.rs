//! Trees, and the ways of growing them that other tests share.

use std::collections::HashMap;

use approx::assert_abs_diff_eq;
use claims::Distribution;
use valuation::{CostOfCapital, Error, Scenario, ScenarioTree};

use crate::{Outcome, four_terms, uniforms};

/// The tree in which the path of choices so far leads to the probability and payment of each next choice.
pub(crate) fn grown(years: usize, mut branches: impl FnMut(&[usize]) -> Vec<(f64, f64)>) -> ScenarioTree {
    let (mut nodes, mut paths) = (Vec::new(), vec![Vec::new()]);
    while let Some(path) = paths.pop() {
        for (choice, (probability, payment)) in branches(&path).into_iter().enumerate() {
            let longer = [&path[..], &[choice]].concat();
            let node = Scenario::new(format!("{longer:?}"), probability, payment);
            nodes.push(if path.is_empty() { node } else { node.with_parent(format!("{path:?}")) });
            paths.extend((longer.len() < years).then_some(longer));
        }
    }
    ScenarioTree::new(nodes).unwrap()
}

pub(crate) fn shares(count: usize, uniform: &mut impl FnMut() -> f64) -> Vec<f64> {
    let weights: Vec<f64> = (0..count).map(|_| uniform().powi(2) + 0.01).collect();
    weights.iter().map(|weight| weight / weights.iter().sum::<f64>()).collect()
}

/// Three years of three branches, whose payments have passed through `change(year, payment)`.
pub(crate) fn random(seed: u64, mut change: impl FnMut(usize, f64) -> f64) -> ScenarioTree {
    let mut uniform = uniforms(seed);
    grown(3, |path| {
        shares(3, &mut uniform)
            .into_iter()
            .map(|share| (share, change(path.len(), 20.0 * uniform() - 5.0)))
            .collect()
    })
}

#[test]
fn independent_years_are_worth_the_sum_of_their_steps() -> Outcome {
    let (payments, probabilities) = ([1.0, 7.0, 3.0], [0.5, 0.1, 0.4]);
    let tree = grown(3, |_| probabilities.into_iter().zip(payments).collect());
    for terms in four_terms(0.8) {
        let step = terms.one_year(&Distribution::discrete(payments, probabilities)?)?.value();
        assert_abs_diff_eq!(terms.with_interest(1.0).value(&tree)?.value(), 0.875 * step, epsilon = 1e-12);
    }
    Ok(())
}

#[test]
fn siblings_with_equal_payments_still_tell_of_the_future() -> Outcome {
    let early =
        grown(2, |path| if let [hint] = path { vec![(1.0, *hint as f64)] } else { vec![(0.5, 0.0); 2] });
    let valued = CostOfCapital::default().value(&early)?;
    assert_abs_diff_eq!(valued.capital(), 0.5 / 1.06, epsilon = 1e-15);
    assert_eq!(valued.periods()[1].capital(), 0.0);
    Ok(())
}

#[test]
fn a_faulty_tree_is_refused_with_the_node_at_fault() {
    let (root, child) = (
        |name| Scenario::new(name, 1.0, 0.0),
        |name, parent| Scenario::new(name, 1.0, 0.0).with_parent(parent),
    );
    for (nodes, name, cause) in [
        (vec![root("a"), child("b", "x")], "b", "unknown parent `x`"),
        (vec![root("a"), child("a", "a")], "a", "earlier"),
        (vec![root("a"), child("tail", "b"), child("b", "b")], "b", "cycle"),
        (vec![root("a"), child("b", "a"), child("c", "a")], "a", "add up to 2"),
        (vec![root("a"), child("b", "a").with_pricing_probability(0.5)], "a", "pricing"),
        (vec![Scenario::new("a", -0.5, 0.0), Scenario::new("b", 1.5, 0.0)], "a", "probability"),
    ] {
        let Err(Error::Scenario { name: found, problem, .. }) = ScenarioTree::new(nodes) else {
            panic!("{cause}")
        };
        assert!(found == name && problem.contains(cause), "{found} {problem}");
    }
    assert!(ScenarioTree::new([]).is_err() && ScenarioTree::new([root("a"), root("b")]).is_err());
    let chain =
        (1..5000).map(|year| Scenario::new(year.to_string(), 1.0, 1.0).with_parent((year - 1).to_string()));
    assert!(ScenarioTree::new(chain.chain([root("0")])).is_err());
}

/// What an owner at this node can expect under each rule for leaving. `children` has names, prices and payments.
fn every_rule(
    name: &str,
    children: &HashMap<String, Vec<(String, f64, f64)>>,
    assets: &HashMap<&str, f64>,
) -> Vec<f64> {
    children.get(name).into_iter().flatten().fold(vec![0.0], |rules, (child, price, payment)| {
        let collected = assets[name] - assets[&**child] - payment;
        let staying =
            every_rule(child, children, assets).into_iter().map(|later| price * (collected + later));
        let choices: Vec<f64> = staying.chain([0.0]).collect();
        rules.iter().flat_map(|rule| choices.iter().map(move |choice| rule + choice)).collect()
    })
}

#[test]
fn the_capital_is_the_best_of_all_rules_for_leaving() -> Outcome {
    let mut exits = 0;
    for seed in 0..20 {
        let (mut uniform, mut nodes, mut children) =
            (uniforms(seed), Vec::new(), HashMap::<_, Vec<_>>::new());
        for parent in ["", "a", "b", "aa", "ab", "ba", "bb"] {
            let (real, prices) = (shares(2, &mut uniform), shares(2, &mut uniform));
            for (index, letter) in ["a", "b"].into_iter().enumerate() {
                let (name, payment) = (format!("{parent}{letter}"), 10.0 * uniform());
                let node = Scenario::new(&name, real[index], payment).with_pricing_probability(prices[index]);
                nodes.push(if parent.is_empty() { node } else { node.with_parent(parent) });
                children.entry(parent.to_owned()).or_default().push((name, prices[index], payment));
            }
        }
        let found = ScenarioTree::new(nodes)?.optimal_stopping(&CostOfCapital::new(0.6, 0.06)?)?;
        let (capital, today) =
            (found.valuation().capital(), found.valuation().value() + found.valuation().capital());
        let assets = found
            .positions()
            .iter()
            .map(|position| (position.name(), position.requirement()))
            .chain([("", today)])
            .collect();
        let rules = every_rule("", &children, &assets);
        assert_eq!(rules.len(), 676);
        assert_abs_diff_eq!(rules.into_iter().fold(f64::MIN, f64::max), capital, epsilon = 1e-12);

        // The rule that is reported attains it.
        let (leaving, mut collected, mut open) = (found.exits().collect::<Vec<_>>(), 0.0, vec![("", 1.0)]);
        while let Some((name, reach)) = open.pop() {
            for (child, price, payment) in
                children.get(name).into_iter().flatten().filter(|child| !leaving.contains(&&*child.0))
            {
                collected += reach * price * (assets[name] - assets[&**child] - payment);
                open.push((child, reach * price));
            }
        }
        assert_abs_diff_eq!(collected, capital, epsilon = 1e-12);
        exits += leaving.len();
    }
    assert!(exits > 20);
    Ok(())
}

#[test]
fn real_probabilities_as_prices_are_capital_that_costs_nothing() -> Outcome {
    for terms in four_terms(0.7) {
        let (terms, tree) =
            (terms.with_cost_of_capital(0.0).with_interest(0.1), random(3, |_, payment| payment));
        let (priced, plain) = (tree.optimal_stopping(&terms)?, terms.value(&tree)?);
        for (priced, plain) in priced.valuation().periods().iter().zip(plain.periods()) {
            assert_abs_diff_eq!(priced.value(), plain.value(), epsilon = 1e-12);
            assert_abs_diff_eq!(priced.capital(), plain.capital(), epsilon = 1e-12);
        }
    }
    Ok(())
}
