//! `lundberg invest`.

use approx::assert_abs_diff_eq;
use serde_json::Value;

use crate::support::{Folder, assert_holds, number};

const MARKET: &str = "drift = 0.3\nvolatility = 0.8\nasset_drift = 0.2\nasset_volatility = 0.4\n";

fn model(rest: &str) -> Folder {
    Folder::new().with_file("m.toml", format!("{MARKET}{rest}"))
}

#[test]
fn there_is_a_row_for_each_pair_with_the_position_changing_fastest() {
    let folder = model("fixed_cost = 0.1\nsurplus = [0, 4]\nposition = [0, 1]");
    let result = folder.json("invest m.toml --report r.html");
    assert_abs_diff_eq!(number(&result, "frictionless.exponent"), 1.25, epsilon = 1e-14);
    assert_eq!([1, 2].map(|row| number(&result, &format!("values.{row}.surplus"))), [0.0, 4.0]);
    assert_eq!(number(&result, "values.1.value"), 0.0);
    assert_abs_diff_eq!(
        number(&result, "values.2.without_trading"),
        1.0 - (-3.75_f64).exp(),
        epsilon = 1e-14
    );
    assert!(
        number(&result, "values.2.trade_to") > 0.8
            && result.pointer("/values/3/trade_to") == Some(&Value::Null)
    );
    assert_holds(&folder.read("r.html"), &["When to trade", "Survival from a position of 0", "buy up to"]);
}

#[test]
fn bad_input_is_refused_at_its_key() {
    let cases = [
        ("fixed_cost = 0\nsurplus = 1", ["`fixed_cost`", "frictionless"]),
        ("fixed_cost = 1\nsurplus = 1\nproportional_cost = 1", ["`proportional_cost`", "line 7"]),
        ("fixed_cost = 1\nsurplus = 1\nposition = [1, -1]", ["`position[2]`", "line 7"]),
        ("fixed_cost = 1\nsurplus = []", ["`surplus`", "line 6"]),
    ];
    cases.into_iter().for_each(|(rest, words)| model(rest).run("invest m.toml").assert_refused(&words));
}

#[test]
fn a_start_that_no_grid_resolves_has_status_1() {
    model("fixed_cost = 1\nsurplus = 1\nposition = 1e50").run("invest m.toml").assert_unsolved(&["grid"]);
}
