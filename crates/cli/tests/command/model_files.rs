//! What every command with a model file does alike, seen through `aggregate`.

use std::fs;

use crate::support::{Folder, assert_holds, number};

const COUNT: &str = "count = { family = \"poisson\", mean = 2 }\n";
const SEVERITY: &str = "severity = { family = \"constant\", value = 3 }\n";

#[test]
fn a_fault_is_underlined_in_its_line() {
    let model = format!("{COUNT}severity = {{ family = \"gamma\", shap = 2, scale = 0.5 }}");
    let outcome = Folder::new().with_file("model.toml", model).run("aggregate model.toml");
    outcome.assert_refused(&[]);
    let expected = "\
error: model.toml, line 2: unknown key `shap` in `severity`; did you mean `shape`? Otherwise choose from family, shape, scale
  2 | severity = { family = \"gamma\", shap = 2, scale = 0.5 }
    |                                ^^^^
";
    assert_eq!(outcome.stderr, expected);
}

#[test]
fn each_kind_of_fault_names_its_key() {
    let cases: &[(&str, &[&str])] = &[
        ("", &["standard input: the model needs the key `severity`"]),
        ("severty = 1", &["line 2", "`severty`", "did you mean `severity`"]),
        ("severity = 3", &["line 2", "`severity` must be a table such as"]),
        ("severity = { mean = 3 }", &["needs the key `family`", "exponential"]),
        ("severity = { famly = 'gamma' }", &["`famly`", "did you mean `family`"]),
        ("severity = { family = 'log-normal' }", &["`log-normal`", "did you mean `lognormal`"]),
        ("severity = { family = 'gamma', shape = 2 }", &["`severity` needs the key `scale`"]),
        (
            "[severity]\nfamily = 'gamma'\nscale = 1\nshape = -2",
            &["line 5", "`severity.shape` must be", "-2"],
        ),
        ("severity = { family = 'exponential', mean = '3' }", &["`severity.mean` must be a number"]),
        ("severity = { family = 'exponential', mean = inf }", &["`severity.mean` must be finite"]),
        (
            "[severity]\nfamily = 'mixture'\nweights = [1]\n[[severity.parts]]\nfamily = 'exponential'\nmean = 0",
            &["line 7", "`severity.parts[1].mean`"],
        ),
        ("severity = { family = 'empirical', values = [] }", &["`severity.values`", "empty"]),
        ("severity = { family = 'empirical' }", &["`values`, or `file` and `column`"]),
        ("severity = { family = 'empirical', file = 'lost.csv', column = 'a' }", &["line 2", "lost.csv"]),
        ("severity = { family = 'gamma'", &["line 2", "not valid TOML"]),
        ("count = 1", &["line 2", "`count` is given twice"]),
        ("COUNT = 1", &["line 2", "`count` is given twice"]),
    ];
    for (rest, words) in cases {
        Folder::new().pipe(&format!("{COUNT}{rest}"), "aggregate -").assert_refused(words);
    }
    Folder::new().run("aggregate lost.toml").assert_refused(&["lost.toml", "cannot read"]);
}

#[test]
fn encodings_line_ends_and_letter_case_change_nothing() {
    let clean = format!("# Schäden\n{COUNT}{SEVERITY}");
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("\u{feff}{text}").encode_utf16().flat_map(order).collect()
    };
    let result =
        |bytes: &[u8], flags: &str| Folder::new().with_file("m", bytes).json(&format!("aggregate m {flags}"));
    let expected = result(clean.as_bytes(), "");
    for bytes in [
        format!("\u{feff}{}", clean.replace('\n', "\r")).into_bytes(),
        utf16(&clean.replace('\n', "\r\n"), u16::to_le_bytes),
        utf16(&clean.to_uppercase(), u16::to_be_bytes),
    ] {
        assert_eq!(result(&bytes, ""), expected);
    }
    let legacy: Vec<u8> = clean.chars().map(|letter| letter as u8).collect();
    assert_eq!(result(&legacy, "--encoding windows-1250"), expected);
    let assumed = result(&legacy, "");
    assert_eq!(assumed["levels"], expected["levels"]);
    assert_holds(&assumed["warnings"].to_string(), &["Windows-1252"]);
}

#[test]
fn a_table_is_found_beside_the_model_and_is_never_overwritten() {
    let folder = Folder::new();
    fs::create_dir(folder.path("in")).unwrap();
    let model = format!("{COUNT}severity = {{ family = 'empirical', file = 'Paid.csv', column = 'paid' }}");
    let folder =
        folder.with_file("in/m.toml", model).with_file("in/Paid.csv", "Year;Paid\n2022;1.000\n2023;3.000\n");
    folder.run("aggregate in/m.toml").assert_refused(&["--decimal"]);
    assert_eq!(number(&folder.json("aggregate in/m.toml --decimal comma"), "mean"), 4000.0);
    for input in ["in/Paid.csv", "in/m.toml"] {
        folder
            .run(&format!("aggregate in/m.toml --decimal comma --report {input}"))
            .assert_refused(&["--report"]);
    }
}

#[test]
fn a_file_may_hold_16_mib_and_no_more() {
    let model = format!("{COUNT}{SEVERITY}#");
    let full = model.clone() + &"x".repeat((16 << 20) - model.len());
    assert_eq!(number(&Folder::new().with_file("m", &full).json("aggregate m"), "mean"), 6.0);
    Folder::new().with_file("m", full + "x").run("aggregate m").assert_refused(&["16 MiB"]);
}

#[test]
fn a_long_or_hostile_line_is_shown_short_and_harmless() {
    let values = "1, ".repeat(5000);
    let model =
        format!("{COUNT}severity = {{ family = 'empirical', values = [{values}\"\\u001b[2J\", {values}] }}");
    let outcome = Folder::new().pipe(&model, "aggregate -");
    outcome.assert_refused(&["`severity.values[5001]`"]);
    assert!(outcome.stderr.len() < 400 && !outcome.stderr.contains('\u{1b}'), "{}", outcome.stderr);
}
