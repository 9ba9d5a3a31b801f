//! `lundberg example`.

use crate::support::{Folder, assert_holds};

#[test]
fn every_sample_is_read_by_its_command_without_warning() {
    let listing = Folder::new().json("example");
    let samples = listing["examples"].as_array().unwrap();
    assert!(samples.len() >= 3);
    for sample in samples {
        let (name, used_by) = (sample["name"].as_str().unwrap(), sample["used_by"].as_str().unwrap());
        // A sample for a flag needs a triangle beside it.
        let main_input = if used_by.starts_with("reserve --") { "raa" } else { "" };
        let folder = Folder::new().with_sample(name).with_sample("raa");
        let result = folder.json(&format!("{used_by} {name} {main_input}"));
        assert_eq!(result["warnings"], serde_json::json!([]), "{name}");
    }
}

#[test]
fn an_unknown_sample_is_refused_with_the_choices() {
    Folder::new().run("example taylor").assert_refused(&["`taylor`", "taylor-ashe, raa"]);
}

#[test]
fn the_listing_fits_a_terminal_and_keeps_the_flags_and_the_credits() {
    let text = Folder::new().run("example").text();
    assert!(text.lines().all(|line| line.chars().count() <= 100), "{text}");
    assert_holds(&text, &["backtest --by company", "Taylor and Ashe (1983)"]);
}
