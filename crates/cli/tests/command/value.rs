//! `lundberg value`.

use approx::assert_abs_diff_eq;
use serde_json::Value;

use crate::support::{Folder, assert_holds, number};

/// The yearly errors are 15 and 12.
const GAUSSIAN: &str =
    "[cash_flow]\nmodel = 'gaussian'\nmeans = [100, 60]\ncovariance = [[100, 50], [50, 169]]\n";
const LIFE: &str =
    "[cash_flow]\nmodel = 'life'\nlives = 100\ndeath_probabilities = [0.1, 0.2]\ndeath_benefit = 1\n";
const POISSON: &str = "[cash_flow]\nmodel = 'compound-poisson'\nyears = 2\nrate = 3\n";
const EXPONENTIAL: &str = "severity = { family = 'exponential', mean = 1 }\n";

fn model(parts: &[&str]) -> Folder {
    Folder::new().with_file("m.toml", parts.join("\n"))
}

#[test]
fn a_gaussian_cash_flow_has_its_closed_form_and_regulatory_figures() {
    let result = model(&[GAUSSIAN]).json("value m.toml");
    let (margin, scr) = (0.144_310_529_9 * 27.0, 2.575_829_303_5 * 15.0);
    for (path, expected) in [
        ("value", 160.0 + margin),
        ("formula_value", 160.0 + margin),
        ("margin", margin),
        ("error", 0.0),
        ("periods.1.time", 1.0),
        ("periods.1.payment", 60.0),
        ("periods.1.capital", (2.575_829_303_5 - 0.144_310_529_9) * 12.0),
        ("solvency_ii.scr", scr),
        ("solvency_ii.risk_margin", 0.06 * scr * 1.375),
        ("solvency_ii.risk_margin_2027", 0.0475 * scr * 1.36),
        ("ifrs_17.confidence_level", qmc_core::normal::cdf(margin / 15_f64.hypot(12.0))),
    ] {
        assert_abs_diff_eq!(number(&result, path), expected, epsilon = 1e-8);
    }
    assert!(result["method"] == "formula" && result.get("market").is_none());
}

#[test]
fn the_three_methods_agree_and_only_a_simulation_has_diagnostics() {
    let [exact, formula, lsm] = ["", "method = 'formula'", "method = 'LSM'"]
        .map(|method| model(&[method, LIFE]).json("value m.toml"));
    assert_eq!([&exact["method"], &formula["method"], &lsm["method"]], ["exact", "formula", "lsm"]);
    assert_eq!(exact["formula_value"], formula["value"]);
    assert_holds(&formula["warnings"].to_string(), &["approximation"]);
    assert_abs_diff_eq!(number(&lsm, "margin") / number(&exact, "margin"), 1.0, epsilon = 0.02);
    assert!(
        number(&lsm, "periods.1.default_probability") < 0.01
            && exact["periods"][1].get("default_probability").is_none()
    );
}

#[test]
fn the_seed_alone_decides_a_simulation() {
    let folder = model(&["method = 'lsm'\ninterest = 0.1", LIFE, "[lsm]\nouter = 128"]);
    let run = |flags: &str| folder.json(&format!("value m.toml {flags}"));
    assert_eq!(run("--threads 1"), run("--threads 3"));
    assert_ne!(run("--threads 1")["value"], run("--seed 1")["value"]);
}

#[test]
fn a_market_adds_its_figures() {
    let result =
        model(&["limited_liability = false", GAUSSIAN, "[market]\nshift = [3, 2]"]).json("value m.toml");
    assert_eq!(
        [
            number(&result, "value"),
            number(&result, "market.expected"),
            number(&result, "market.default_option")
        ],
        [165.0, 165.0, 0.0]
    );
    assert_eq!(result["market"]["weights"], serde_json::json!([]));
}

#[test]
fn undefined_figures_are_null_and_explained() {
    let result = model(&["cost_of_capital = 0", &GAUSSIAN.replace("60]", "-60]")]).json("value m.toml");
    assert_eq!(result["solvency_ii"]["risk_margin"], Value::Null);
    assert_holds(&result["warnings"].to_string(), &["negative", "proportional"]);
}

#[test]
fn bad_input_is_refused_at_its_key() {
    let compound = |count: &str, severity: &str| {
        format!(
            "[cash_flow]\nmodel = 'compound'\ndelay = [1]\n\
             count = {{ family = {count} }}\nseverity = {{ family = {severity} }}"
        )
    };
    let tree = |nodes: &str| {
        format!(
            "[cash_flow]\nmodel = 'tree'\nnodes = [{{ name = 'a', probability = 1, payment = 1 }}, {nodes}]"
        )
    };
    let garch =
        "[cash_flow]\nmodel = 'ar-garch'\nyears = 2\ncoefficient = 1\nstart = 5\nvariance = { start = 1 }";
    let cases: [(&[&str], &[&str]); 29] = [
        (&["cost_of_capital = 6", GAUSSIAN], &["`cost_of_capital`", "0.06"]),
        (&["risk = { measure = 'es', level = 0.4 }", GAUSSIAN], &["`risk.level`"]),
        (&["interest = [0.1]", GAUSSIAN], &["`interest`", "at least 2"]),
        (&["interest = -1", GAUSSIAN], &["`interest`"]),
        (&[&GAUSSIAN.replace("[50, 169]", "[51, 169]")], &["covariance", "symmetric"]),
        (&[&GAUSSIAN.replace("169", "24")], &["covariance", "semidefinite"]),
        (&[&GAUSSIAN.replace("[50, 169]", "[50]")], &["covariance", "list of 2"]),
        (&[GAUSSIAN, "information = [3]"], &["information"]),
        (&[&GAUSSIAN.replace("169", "25"), "[market]\nshift = [1, 1]"], &["market.shift", "column space"]),
        (&["cost_of_capital = 0.06", GAUSSIAN, "[market]\nshift = [1, 1]"], &["cost_of_capital", "market"]),
        (&["method = 'lsm'", GAUSSIAN, "[market]\nshift = [1, 1]"], &["market", "lsm"]),
        (&[GAUSSIAN, "[market]\nshift = [1, 1]\nassets = [[0]]"], &["market.assets", "from 1"]),
        (&[GAUSSIAN, "[market]\nshift = [1, 1]\nassets = [[2]]"], &["market.assets", "a payment's row"]),
        (&[&garch.replace("start = 1", "start = 1, shock = -1")], &["cash_flow.variance.shock"]),
        (&[&garch.replace("start = 5", "start = 1e200")], &["cash_flow.start"]),
        (&[POISSON, EXPONENTIAL, "steps_per_year = 0"], &["cash_flow.steps_per_year"]),
        (&[LIFE, "[market]\nshift = [1, 1]"], &["market", "gaussian"]),
        (&[LIFE, "[lsm]\nouter = 256"], &["`lsm`", "method"]),
        (&[LIFE, "survival_benefit = [1]"], &["survival_benefit", "list of 2"]),
        (&[POISSON, "severity = { family = 'normal', mean = 9, sd = 1 }"], &["severity", "negative"]),
        (&[POISSON, "severity = { family = 'pareto', shape = 1, scale = 1 }"], &["severity", "mean"]),
        (&["method = 'lsm'", POISSON, EXPONENTIAL, "steps_per_year = 4"], &["steps_per_year", "lsm"]),
        (
            &[&compound("'binomial', trials = 9, probability = 0.5", "'pareto', shape = 2, scale = 1")],
            &["severity", "variance"],
        ),
        (
            &[
                "method = 'lsm'",
                &compound("'binomial', trials = 9, probability = 0.5", "'constant', value = 1"),
            ],
            &["method", "poisson"],
        ),
        (&["method = 'exact'", garch], &["`method`", "lsm"]),
        (&[&garch.replace("start = 1", "start = 0")], &["cash_flow.variance.start"]),
        (&[garch, "[lsm]\ndegree = 5"], &["lsm.degree"]),
        (
            &[&tree("{ name = 'b', parent = 'c', probability = 1, payment = 0 }")],
            &["`b`", "unknown parent `c`"],
        ),
        (&[&tree("{ name = 'b', parent = 'a', probability = 0.9, payment = 0 }")], &["`a`", "0.9"]),
    ];
    for (parts, words) in cases {
        model(parts).run("value m.toml").assert_refused(words);
    }
}

#[test]
fn a_recursion_that_is_too_long_is_unsolved() {
    model(&["method = 'exact'", &LIFE.replace("100", "1e10")])
        .run("value m.toml")
        .assert_unsolved(&["transitions"]);
}

#[test]
fn people_get_the_run_off_as_a_table_and_as_charts() {
    let folder = model(&[POISSON, EXPONENTIAL]);
    assert_holds(
        &folder.run("value m.toml").text(),
        &["Its risk margin", "Run-off", "continuous-time limit", "Risk margin from 2027"],
    );
    assert!(
        folder
            .run("value m.toml --format csv")
            .text()
            .starts_with("time,payment,best_estimate,value,capital")
    );
    let report = folder.report("value m.toml");
    assert_holds(&report, &["Best estimate, value and capital", "Margins compared"]);
    assert_eq!(report.matches("<figure>").count(), 3);
}
