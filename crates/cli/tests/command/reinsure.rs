//! `lundberg reinsure`.

use approx::assert_relative_eq;
use serde_json::Value;

use crate::support::{Folder, assert_holds, number};

const CLAIMS: &str = "claim_rate = 2\nseverity = { family = 'exponential', mean = 1 }\nloading = 0.5\n";

fn model(rest: &str) -> Folder {
    Folder::new().with_file("m.toml", format!("{CLAIMS}{rest}"))
}

#[test]
fn rows_keep_their_order_and_no_cover_is_null() {
    let folder = model("reinsurer_loading = 0.7\ntreaty = 'excess-of-loss'\nsurplus = [3, 0]");
    let result = folder.json("reinsure m.toml --report r.html");
    assert_relative_eq!(
        number(&result, "values.0.without_reinsurance"),
        (-1.0_f64).exp() / 1.5,
        max_relative = 1e-3
    );
    let retention = number(&result, "values.0.retention");
    assert_relative_eq!(
        number(&result, "values.0.premium"),
        3.0 - 3.4 * (-retention).exp(),
        max_relative = 1e-12
    );
    assert_relative_eq!(
        retention * number(&result, "adjustment_coefficient"),
        1.7_f64.ln(),
        max_relative = 0.03
    );
    assert_eq!(
        (result.pointer("/values/1/retention"), number(&result, "values.1.premium")),
        (Some(&Value::Null), 3.0)
    );
    assert_holds(&folder.read("r.html"), &["Limit far from ruin", "Without reinsurance"]);
}

#[test]
fn bad_input_is_refused_at_its_key() {
    let sound = "reinsurer_loading = 1.2\ntreaty = 'proportional'\nsurplus = 1\n";
    let cases = [
        (sound.replace("1.2", "0.5"), "`reinsurer_loading`"),
        (sound.replace("= 1\n", "= []\n"), "`surplus`"),
        (sound.replace("proportional", "quota"), "`treaty`"),
        (format!("{sound}principle = 'exponential'"), "moment"),
        (format!("{sound}penalty = '1 - deficit'"), "`penalty`"),
        (format!("{sound}discount = -1"), "`discount`"),
    ];
    cases.into_iter().for_each(|(rest, word)| model(&rest).run("reinsure m.toml").assert_refused(&[word]));
    let heavy = CLAIMS.replace("'exponential', mean", "'pareto', shape = 1, scale") + sound;
    Folder::new().pipe(&heavy, "reinsure -").assert_refused(&["`severity`", "mean"]);
}

#[test]
fn a_model_that_no_grid_spans_has_status_1() {
    let thin = CLAIMS.replace("0.5", "1e-7") + "reinsurer_loading = 1\ntreaty = 'proportional'\nsurplus = 1";
    Folder::new().pipe(&thin, "reinsure -").assert_unsolved(&["loading"]);
}
