use anyhow::Result;
use valuation::{CostOfCapital, Scenario, ScenarioTree, Wasserstein};

use super::Checks;

pub(super) fn checks(checks: &mut Checks) -> Result<()> {
    lawsuit(checks)?;
    distances(checks)
}

/// At the level 0.9 the assets in court are 100, which a ruinous verdict exceeds. Today's are the value in court.
fn lawsuit(checks: &mut Checks) -> Result<()> {
    let verdict = |name: &str, probability, price, payment| {
        Scenario::new(name, probability, payment).with_pricing_probability(price).with_parent("court")
    };
    let tree = ScenarioTree::new([
        Scenario::new("settled", 0.7, 10.0).with_pricing_probability(0.6),
        Scenario::new("court", 0.3, 0.0).with_pricing_probability(0.4),
        verdict("won", 0.5, 0.4, 0.0),
        verdict("lost", 0.45, 0.5, 100.0),
        verdict("ruinous", 0.05, 0.1, 500.0),
    ])?;
    let terms = CostOfCapital::new(0.9, 0.06)?;
    let (in_court, stopping) = (100.0 - 0.5 * 100.0 / 1.06, tree.optimal_stopping(&terms)?);

    // At market prices the assets are 60 today. Bit i of a rule says whether the owner stays in scenario i.
    let collected = |rule: u32| {
        let stays = |scenario: u32| f64::from(rule >> scenario & 1);
        let verdicts = [(2, 0.4, 0.0), (3, 0.5, 100.0), (4, 0.1, 500.0)];
        let later: f64 = verdicts.map(|(bit, price, paid)| stays(bit) * price * (100.0 - paid)).iter().sum();
        stays(0) * 0.6 * (60.0 - 10.0) + stays(1) * 0.4 * (60.0 - 100.0 + later)
    };
    let best = (0..32).map(collected).fold(f64::MIN, f64::max);
    checks
        .group(
            "A lawsuit as a tree of two years",
            "the two steps written out, and a list of every rule for leaving",
        )
        .near("value", terms.value(&tree)?.value(), in_court - 0.7 * (in_court - 10.0) / 1.06, 1e-12)
        .near("capital by optimal stopping", stopping.valuation().capital(), best, 1e-12)
        .near("value by optimal stopping", stopping.valuation().value(), 60.0 - best, 1e-12);
    Ok(())
}

fn distances(checks: &mut Checks) -> Result<()> {
    let second = |name: &str, parent: &str, probability, payment| {
        Scenario::new(name, probability, payment).with_parent(parent)
    };
    let late = ScenarioTree::new([
        Scenario::new("none", 1.0, 0.0),
        second("up", "none", 0.5, 1.0),
        second("down", "none", 0.5, -1.0),
    ])?;
    let hints = [Scenario::new("high", 0.5, 0.1), Scenario::new("low", 0.5, -0.1)];
    let early = ScenarioTree::new(
        hints.into_iter().chain([second("up", "high", 1.0, 1.0), second("down", "low", 1.0, -1.0)]),
    )?;
    checks
        .group(
            "Trees that pay alike but learn at different times",
            "Engler (2026), example (3.3) at n = 10, in closed form",
        )
        .near("Wasserstein, order 1", Wasserstein::new(1.0)?.distance(&early, &late)?, 0.1, 1e-10)
        .near(
            "adapted, order 1",
            Wasserstein::new(1.0)?.adapted_distance(&early, &late)?,
            (0.1 + 4.01_f64.sqrt()) / 2.0,
            1e-10,
        )
        .near(
            "adapted, order 2",
            Wasserstein::new(2.0)?.adapted_distance(&early, &late)?,
            2.01_f64.sqrt(),
            1e-10,
        );
    Ok(())
}
