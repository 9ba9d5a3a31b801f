//! `lundberg aggregate`.

use approx::assert_relative_eq;
use serde_json::Value;

use crate::support::{Folder, assert_holds, number};

/// A geometric count of exponential claims, for which P(S > x) = 0.8·exp(−x/10).
const GEOMETRIC: &str = "count = { family = 'negative-binomial', mean = 4, size = 1 }
severity = { family = 'exponential', mean = 2 }
";

fn model(rest: &str) -> Folder {
    Folder::new().with_file("m.toml", format!("{GEOMETRIC}{rest}"))
}

#[test]
fn both_methods_give_the_closed_form_in_the_order_asked() {
    for method in ["fft", "panjer"] {
        let folder = model(&format!("levels = [0.99, 0.5]\nretentions = [30, 0]\nmethod = '{method}'"));
        let result = folder.json("aggregate m.toml");
        let assert_close =
            |path: &str, exact: f64| assert_relative_eq!(number(&result, path), exact, max_relative = 2e-6);
        assert_close("mean", 8.0);
        assert_close("sd", 96_f64.sqrt());
        for (index, (level, retention)) in [(0.99_f64, 30.0_f64), (0.5, 0.0)].into_iter().enumerate() {
            let quantile = 10.0 * (0.8 / (1.0 - level)).ln();
            assert_close(&format!("levels.{index}.var"), quantile);
            assert_close(&format!("levels.{index}.es"), quantile + 10.0);
            assert_close(&format!("retentions.{index}.premium"), 8.0 * (-retention / 10.0).exp());
            assert!(number(&result, &format!("levels.{index}.error")) < 1e-4);
        }
        assert!(number(&result, "grid.step") > 0.0 && number(&result, "grid.points") > 1.0);
    }
}

#[test]
fn either_side_of_a_layer_may_be_left_out() {
    let share_above = |amount: f64| (-amount / 2.0).exp();
    let cases = [
        ("attachment = 1", share_above(1.0)),
        ("limit = 3", 1.0 - share_above(3.0)),
        ("attachment = 1, limit = 3", share_above(1.0) - share_above(4.0)),
    ];
    for (layer, share) in cases {
        let result = model(&format!("layer = {{ {layer} }}")).json("aggregate m.toml");
        assert_relative_eq!(number(&result, "mean"), 8.0 * share, max_relative = 1e-10);
    }
}

#[test]
fn an_infinite_mean_is_null_with_a_warning() {
    let heavy = GEOMETRIC.replace("'exponential', mean", "'pareto', shape = 0.9, scale") + "retentions = 5";
    let folder = Folder::new().with_file("m.toml", heavy);
    let result = folder.json("aggregate m.toml --report r.html");
    for path in ["/mean", "/sd", "/levels/0/es", "/retentions/0/premium", "/retentions/0/error"] {
        assert_eq!(result.pointer(path), Some(&Value::Null), "{path}");
    }
    assert!(number(&result, "levels.0.var") > 0.0 && number(&result, "levels.0.error") >= 0.0);
    assert_holds(&result["warnings"].to_string(), &["infinite"]);
}

#[test]
fn bad_input_is_refused_at_its_key() {
    let cases = [
        ("levels = [0.9, 99.5]", "`levels[2]`"),
        ("retentions = [-1]", "`retentions[1]`"),
        ("tolerance = 0", "`tolerance`"),
        ("layer = { limit = 0 }", "`layer.limit`"),
        ("layer = { attachment = -1 }", "`layer.attachment`"),
        ("method = 'panjr'", "did you mean `panjer`"),
    ];
    for (rest, key) in cases {
        model(rest).run("aggregate m.toml").assert_refused(&["line 3", key]);
    }
    let negative = GEOMETRIC.replace("'exponential'", "'normal', sd = 1");
    for layer in ["", "layer = { limit = 5 }"] {
        Folder::new()
            .pipe(&format!("{negative}{layer}"), "aggregate -")
            .assert_refused(&["line 2", "`severity`"]);
    }
}

#[test]
fn a_missed_tolerance_has_status_1() {
    model("tolerance = 1e-18").run("aggregate m.toml").assert_unsolved(&["reached", "tolerance"]);
}

#[test]
fn the_table_the_csv_and_the_report_show_the_result() {
    let folder = model("retentions = [10]");
    assert_holds(&folder.run("aggregate m.toml").text(), &["Value at risk", "43.82", "2.94304"]);
    assert_holds(&folder.run("aggregate m.toml --format csv").text(), &["mean,8", "levels.1.var,43.820"]);
    assert!(folder.report("aggregate m.toml").matches("<svg").count() >= 2);
    assert_eq!(folder.json("aggregate m.toml --threads 1"), folder.json("aggregate m.toml --report r.html"));
}
