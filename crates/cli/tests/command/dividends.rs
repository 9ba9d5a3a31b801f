//! `lundberg dividends`.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use serde_json::{Value, json};

use crate::support::{Folder, assert_holds, number};

fn model(rest: &str) -> Folder {
    Folder::new().with_file("m.toml", format!("drift = 1\nvolatility = 2\ndiscount = 0.1\n{rest}"))
}

#[test]
fn a_barrier_is_reported_at_eleven_surpluses_up_to_twice_its_level() {
    // It is at 2·ln(−g₂/g₁)/(g₁ − g₂), where it is worth μ/c.
    let root = 1.8_f64.sqrt();
    let barrier = 4.0 * ((root + 1.0) / (root - 1.0)).ln() / root;
    let result = model("").json("dividends m.toml");
    assert_relative_eq!(number(&result, "pay_regions.0.0"), barrier, max_relative = 1e-12);
    assert_relative_eq!(number(&result, "values.10.value"), 10.0 + barrier, max_relative = 1e-12);
    assert_relative_eq!(number(&result, "values.10.payment"), barrier, max_relative = 1e-12);
    let first =
        json!({"surplus": 0.0, "value": 0.0, "error": 0.0, "retention": 1.0, "payment": 0.0, "rate": null});
    assert_eq!(result["values"][0], first);
    assert_eq!(
        [&result["pay_regions"][0][1], &result["target"], &result["distress_thresholds"]],
        [&Value::Null; 3]
    );
}

#[test]
fn a_flow_has_a_rate_and_no_payment() {
    let bounded = model("max_rate = 0.8\nsurplus = [5, 1]").json("dividends m.toml");
    assert_eq!([number(&bounded, "values.0.rate"), number(&bounded, "values.1.rate")], [0.8, 0.0]);
    let consuming =
        model("problem = 'consumption'\nutility_power = 0.3\nsurplus = 2").json("dividends m.toml");
    assert_eq!((&consuming["pay_regions"], &consuming["values"][0]["payment"]), (&json!([]), &Value::Null));
}

#[test]
fn a_replay_adds_its_columns_and_repeats_on_any_number_of_threads() {
    let folder = model("fixed_cost = 0.5\nsurplus = 2\npaths = 2000");
    let result = folder.json("dividends m.toml --threads 1");
    let allowed = 4.0 * number(&result, "values.0.simulated_error");
    assert_abs_diff_eq!(
        number(&result, "values.0.simulated"),
        number(&result, "values.0.value"),
        epsilon = allowed
    );
    assert_eq!(result, folder.json("dividends m.toml --threads 3"));
    assert_ne!(result, folder.json("dividends m.toml --seed 1"));
    let header = "surplus,value,error,retention,payment,rate,simulated,simulated_error";
    assert_holds(&folder.run("dividends m.toml --format csv").text(), &[header]);
}

#[test]
fn each_sample_has_its_charts() {
    for (sample, words) in [
        ("dividends", ["Retention by surplus", "Target"]),
        ("distress", ["Distress level", "Distress thresholds"]),
        ("stochastic-volatility", ["Paying regions by volatility", "policy iteration"]),
    ] {
        let report = Folder::new().with_sample(sample).report(&format!("dividends {sample}"));
        assert_holds(&report, &["Value by surplus", "Paying region", "Some controlled paths"]);
        assert_holds(&report, &words);
    }
}

#[test]
fn bad_input_is_refused_at_its_key() {
    let claims = "size = { family = 'exponential', mean = 1 }";
    for (rest, words) in [
        ("interest = 0.1", &["m.toml, line 4", "`interest`", "`discount`"][..]),
        ("fixed_costs = 1", &["`fixed_costs`", "`fixed_cost`"]),
        ("max_rate = 1\nfixed_cost = 0.5", &["`max_rate`", "`fixed_cost`"]),
        ("utility_power = 0.5", &["`utility_power`", "consumption"]),
        ("problem = 'consumption'", &["`utility_power`"]),
        (
            &format!("jumps = {{ rate = 1, {claims} }}\ndistress = {{ level = 1, rate = 0 }}"),
            &["m.toml, line 5", "`distress.rate`"],
        ),
        (
            "jumps = { rate = 1, size = { family = 'pareto', shape = 0.9, scale = 1 } }",
            &["`jumps.size`", "mean"],
        ),
        (
            "stochastic_volatility = { level = 2, speed = 0.1, volatility = 0.5 }",
            &["`stochastic_volatility.speed`"],
        ),
        (
            "stochastic_volatility = { level = 2, speed = 1, volatility = 0 }",
            &["`stochastic_volatility.volatility`"],
        ),
        ("surplus = [1, -2]", &["surplus", "-2"]),
        ("surplus = []", &["`surplus`"]),
        ("paths = 1e15", &["`paths`", "at most"]),
    ] {
        model(rest).run("dividends m.toml").assert_refused(words);
    }
}

#[test]
fn a_sound_model_that_cannot_be_solved_has_status_one() {
    let folder = model("jumps = { rate = 1e16, size = { family = 'constant', value = 1e-8 } }");
    folder.run("dividends m.toml").assert_unsolved(&["m.toml", "grid"]);
}
