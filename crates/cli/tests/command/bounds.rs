//! `lundberg bounds`.

use approx::assert_abs_diff_eq;
use serde_json::{Value, json};

use crate::support::{Folder, assert_holds, number};

const UNIFORM: &str = "distribution = { family = 'uniform', min = 0, max = 1 }";
const PARETO: &str = "distribution = { family = 'pareto', shape = 2, scale = 1 }";
const SWAP: &str = "first_to_default = { recoveries = [0.5, 0.7], rate = 0.05, payment_times = [0, 1] }";

fn model(keys: &str, marginal: &str, copies: u64) -> Folder {
    Folder::new().with_file("m.toml", format!("{keys}\n[[marginals]]\n{marginal}\ncopies = {copies}"))
}

#[test]
fn a_program_proves_both_ends_and_gives_its_copula() {
    // E (U − V)² runs from 0 to 1/3, and the formula is not monotone.
    let result = model("objective = '(x1 - x2)^2'", UNIFORM, 2).json("bounds m.toml");
    assert_eq!(
        (&result["method"], &result["grid"], &result["warnings"]),
        (&json!("lp"), &json!(200), &json!([]))
    );
    for (side, exact, first_cell) in [("min", 0.0, [1, 1]), ("max", 1.0 / 3.0, [1, 200])] {
        let bound = &result[side];
        assert!(
            (number(bound, "lower")..number(bound, "upper")).contains(&exact)
                && number(bound, "error") < 0.006
        );
        assert_eq!((&bound["lower_proven"], &bound["upper_proven"]), (&json!(true), &json!(true)));
        assert_eq!(
            (bound["copula"].as_array().unwrap().len(), &bound["copula"][0]["cell"]),
            (200, &json!(first_cell))
        );
        assert_abs_diff_eq!(number(bound, "copula.7.mass"), 0.005, epsilon = 1e-15);
    }
}

#[test]
fn the_sum_and_the_product_take_in_every_weighted_marginal() {
    for copies in [2, 9] {
        let folder = model(
            &format!("objective = 'sum + product - x{copies}'\ngrid = 2"),
            "distribution = { family = 'constant', value = 4 }\nweight = 0.5",
            copies,
        );
        let exact = 2.0 * (copies - 1) as f64 + 2_f64.powi(copies as i32);
        assert_abs_diff_eq!(number(&folder.json("bounds m.toml"), "max.upper"), exact, epsilon = 1e-9);
    }
}

#[test]
fn a_rearrangement_proves_one_end() {
    let result = model("risk = { measure = 'var', level = 0.99 }", PARETO, 8).json("bounds m.toml");
    let worst = &result["max"];
    assert!((number(worst, "lower")..number(worst, "upper")).contains(&141.666), "{worst}");
    assert_eq!(
        (&worst["lower_proven"], &worst["upper_proven"], worst.get("copula")),
        (&json!(true), &json!(false), None)
    );

    for (formula, least, greatest) in [("product", 1.0 / 6.0, 1.0 / 3.0), ("sum^2", 1.0, 4.0 / 3.0)] {
        let result = model(&format!("objective = '{formula}'\nmethod = 'rearrangement'"), UNIFORM, 2)
            .json("bounds m.toml");
        assert_abs_diff_eq!(number(&result, "min.estimate"), least, epsilon = 1e-6);
        assert_abs_diff_eq!(number(&result, "max.estimate"), greatest, epsilon = 1e-6);
    }
}

#[test]
fn what_is_infinite_is_null_with_a_warning() {
    let result = model("objective = 'sum'\ngrid = 10", PARETO, 2).json("bounds m.toml");
    assert_eq!((&result["min"]["upper"], &result["min"]["upper_proven"]), (&Value::Null, &json!(false)));
    assert_holds(&result["warnings"].to_string(), &["unbounded"]);

    let folder = model("risk = { measure = 'es', level = 0.9 }", &PARETO.replace('2', "1"), 2);
    let result = folder.json("bounds m.toml");
    assert!(
        ["lower", "estimate", "upper", "error"]
            .iter()
            .all(|key| result["min"][key].is_null() && result["max"][key].is_null())
    );
    assert_holds(&folder.report("bounds m.toml"), &["infinite"]);
}

#[test]
fn the_samples_run_in_every_form() {
    for name in ["worst-case", "layer", "first-to-default"] {
        let (folder, line) = (Folder::new().with_sample(name), format!("bounds {name}"));
        assert_holds(
            &folder.report(&line),
            &["What the dependence can do", "gives the least", "gives the greatest"],
        );
        let csv = folder.run(&format!("{line} --format csv --threads 1")).text();
        assert_holds(&csv, &["bound,lower,estimate,upper,error,lower_proven,upper_proven", "max,", "true"]);
        assert_eq!(csv, folder.run(&format!("{line} --format csv --threads 3")).text());
    }
}

#[test]
fn bad_input_names_its_key() {
    let rearranged = |formula: &str| format!("objective = '{formula}'\nmethod = 'rearrangement'");
    let var = "risk = { measure = 'var', level = 0.9 }";
    let cases: [(&str, u64, &[&str]); 17] = [
        ("objective = 'sum'", 1, &["`marginals`", "two"]),
        ("objective = 'sum'", 0, &["copies"]),
        ("objective = 'sum'", 1 << 40, &["copies", "16,384"]),
        ("", 2, &["exactly one", "objective", "risk"]),
        (&format!("objective = 'sum'\n{var}"), 2, &["exactly one"]),
        (&format!("{var}\nmethod = 'lp'"), 2, &["`method`", "rearrangement"]),
        (&format!("{SWAP}\nmethod = 'rearrangement'"), 2, &["`method`", "lp"]),
        (SWAP, 3, &["recoveries", "list of 3"]),
        (&SWAP.replace("[0, 1]", "[1, 2]"), 2, &["payment_times"]),
        ("objective = 'x1 + x3'", 2, &["`x3`"]),
        ("objective = 'ln(x1 - x2)'", 2, &["`objective`", "finite"]),
        ("objective = 'sum'\ngrid = 257", 3, &["`grid`", "256"]),
        ("objective = 'sum'", 40, &["`grid`", "24"]),
        (&format!("{var}\ngrid = 1e8"), 2, &["`grid`", "2^27"]),
        (&rearranged("x1 * x2"), 2, &["convex", "`lp`"]),
        (&rearranged("sqrt(product)"), 2, &["convex", "`lp`"]),
        (&var.replace("0.9", "1"), 2, &["level"]),
    ];
    for (keys, copies, words) in cases {
        model(keys, UNIFORM, copies).run("bounds m.toml").assert_refused(words);
    }
    model(var, &format!("{UNIFORM}\nweight = -1"), 2).run("bounds m.toml").assert_refused(&["weight"]);
    model(SWAP, "distribution = { family = 'constant', value = 1 }", 2)
        .run("bounds m.toml")
        .assert_refused(&["x1", "atom"]);
}
