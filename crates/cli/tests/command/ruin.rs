//! `lundberg ruin`.

use approx::assert_abs_diff_eq;
use serde_json::{Value, json};

use crate::support::{Folder, assert_holds, number};

/// The example of Preischl (2019), chapter 2, without its barrier.
const PROCESS: &str = "premium = 2
waiting = { family = 'exponential', mean = 1 }
severity = { family = 'exponential', mean = 1.25 }
";

fn model(rest: &str) -> Folder {
    Folder::new().with_file("m.toml", format!("{PROCESS}{rest}"))
}

#[test]
fn exponential_claims_give_the_closed_form_in_the_order_asked() {
    // ψ(x) = (λm/c)·exp(−Rx), with R = 1/m − λ/c.
    let result = model("surplus = [10, 0, 2.5]").json("ruin m.toml");
    assert_abs_diff_eq!(number(&result, "adjustment_coefficient"), 0.3, epsilon = 1e-12);
    for (row, surplus) in result["values"].as_array().unwrap().iter().zip([10.0_f64, 0.0, 2.5]) {
        let bound = (-0.3 * surplus).exp();
        assert_eq!(number(row, "surplus"), surplus);
        assert_abs_diff_eq!(number(row, "value"), 0.625 * bound, epsilon = 1e-8);
        assert_abs_diff_eq!(number(row, "lundberg_bound"), bound, epsilon = 1e-12);
        assert!(number(row, "error") <= 1e-8);
    }
}

#[test]
fn every_method_gives_the_published_figure() {
    for method in ["", "method = 'qmc'", "method = 'QMC'\nsequence = 'halton'"] {
        let folder =
            model(&format!("barrier = 3\ndiscount = 0.05\nsurplus = 1.2\ntolerance = 5e-4\n{method}"));
        let result = folder.json("ruin m.toml");
        let allowed = 5e-5 + 4.0 * number(&result, "values.0.error");
        assert_abs_diff_eq!(number(&result, "values.0.value"), 0.7577, epsilon = allowed);
        assert_eq!(result["values"][0]["lundberg_bound"], Value::Null);
    }
}

#[test]
fn the_penalty_is_a_formula_of_the_deficit() {
    // Ruin is certain and the deficit exponential, so its square has the mean 2m².
    let result =
        model("barrier = 3\nsurplus = [1]\npenalty = '1 + deficit^2 + 0*surplus'").json("ruin m.toml");
    assert_abs_diff_eq!(number(&result, "values.0.value"), 4.125, epsilon = 1e-7);
}

#[test]
fn a_penalty_of_one_is_no_penalty() {
    let result = model("barrier = 300\nsurplus = [1]\npenalty = '1'").json("ruin m.toml");
    assert_eq!(
        result["values"],
        json!([{"surplus": 1.0, "value": 1.0, "error": 0.0, "lundberg_bound": null}])
    );
    assert_holds(&result["warnings"].to_string(), &["certain"]);
}

#[test]
fn a_simulation_depends_on_the_seed_alone() {
    let folder = model("horizon = 2\nsurplus = [1]\nmethod = 'qmc'\ntolerance = 1e-3");
    let run = |flags: &str| folder.json(&format!("ruin m.toml {flags}"));
    assert_eq!(run("--threads 1"), run("--threads 3 --report r.html"));
    assert_ne!(run(""), run("--seed 1"));
}

#[test]
fn bad_input_is_refused_at_its_key() {
    let cases: &[(&str, &[&str])] = &[
        ("discount = -0.1", &["line 5", "`discount`"]),
        ("interest = -0.1", &["line 5", "`interest`"]),
        ("horizon = 0", &["line 5", "`horizon`"]),
        ("barrier = 0", &["line 5", "`barrier`"]),
        ("tolerance = 0", &["line 5", "`tolerance`"]),
        ("smoothing = 0", &["line 5", "`smoothing`", "`barrier`"]),
        ("barrier = 1\nsmoothing = 2", &["line 6", "`smoothing`"]),
        ("sequence = 'halton'", &["line 5", "`sequence`", "qmc"]),
        ("method = 'qmc'", &["line 5", "`barrier`", "`discount`", "`horizon`"]),
        (
            "penalty = '2*defict'",
            &["`penalty`", "`defict`", "did you mean `deficit`", "|              ^^^^^^\n"],
        ),
    ];
    for (rest, words) in cases {
        model(&format!("surplus = [1]\n{rest}")).run("ruin m.toml").assert_refused(words);
    }
    model("surplus = [1,\n-2]").run("ruin m.toml").assert_refused(&["line 5", "`surplus[2]`"]);
    model("surplus = []").run("ruin m.toml").assert_refused(&["line 4", "`surplus`"]);
    let regular =
        PROCESS.replace("'exponential', mean = 1 ", "'constant', value = 1") + "surplus = 1\nhorizon = 5";
    Folder::new().pipe(&regular, "ruin -").assert_refused(&["`waiting`", "qmc"]);
}

#[test]
fn what_cannot_be_solved_has_status_1() {
    for method in ["nystrom", "qmc"] {
        for penalty in ["exp(deficit)", "ln(deficit - 1)"] {
            let folder =
                model(&format!("surplus = 1\nbarrier = 3\npenalty = '{penalty}'\nmethod = '{method}'"));
            folder.run("ruin m.toml").assert_unsolved(&["not finite"]);
        }
    }
    model("surplus = 1\ntolerance = 1e-30").run("ruin m.toml").assert_unsolved(&["reached", "tolerance"]);
}

#[test]
fn the_table_the_csv_and_the_report_show_the_result() {
    let folder = model("surplus = [0, 20]");
    assert_holds(&folder.run("ruin m.toml").text(), &["Probability of ruin", "62.50%", "Lundberg's bound"]);
    assert!(
        folder.run("ruin m.toml --format csv").text().starts_with("surplus,value,error,lundberg_bound\n")
    );
    let report = folder.report("ruin m.toml");
    assert_eq!(report.matches("<svg").count(), 2);
    assert_holds(&report, &["logarithmic", "mean = 1.25"]);
}
