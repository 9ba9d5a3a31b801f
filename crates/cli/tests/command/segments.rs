//! `lundberg reserve` on many triangles at once.

use serde_json::json;

use crate::support::{Folder, assert_holds, number};

/// Reserves of 6 and 40, around a segment with a typing error.
const BOOK: &str = "line,origin,1,2\nmotor,2022,10,15\nmotor,2023,12,\nfire,2022,10,oops\nfire,2023,12,\n\
                    cargo,2022,10,30\ncargo,2023,20,\n";

#[test]
fn a_bad_segment_keeps_its_place_and_sinks_no_other() {
    let result = Folder::new().with_file("book.csv", BOOK).json("reserve book.csv --by line");
    assert_eq!(number(&result, "segments.0.total.reserve"), 6.0);
    assert_eq!(number(&result, "segments.2.total.reserve"), 40.0);
    let (good, bad) =
        (result["segments"][0].as_object().unwrap(), result["segments"][1].as_object().unwrap());
    assert_eq!(bad["key"], json!({"line": "fire"}));
    assert_holds(bad["failure"].as_str().unwrap(), &["oops"]);
    assert!(good.keys().eq(bad.keys()));
    assert_eq!(bad.values().filter(|value| !value.is_null()).count(), 2);
    assert_holds(result["warnings"][0].as_str().unwrap(), &["line=fire"]);
}

#[test]
fn the_total_says_what_it_leaves_out() {
    let text = Folder::new().pipe(BOOK, "reserve - --by line").text();
    assert_holds(text.lines().find(|line| line.starts_with("Reserve ")).unwrap(), &["46.00", "1 failed"]);
}

#[test]
fn a_run_in_which_every_segment_fails_is_refused() {
    Folder::new().pipe(BOOK, "reserve - --by line --where line=fire").assert_refused(&["line=fire", "oops"]);
}

#[test]
fn a_warning_comes_once_with_a_count() {
    let rows: String = (0..1200).map(|id| format!("c{id},2022,10,15\nc{id},2023,12,\n")).collect();
    let folder = Folder::new().with_file("book.csv", format!("company,origin,1,2\n{rows}"));
    let result = folder.json("reserve book.csv --by company");
    assert_eq!(result["warnings"].as_array().unwrap().len(), 1);
    assert_holds(result["warnings"][0].as_str().unwrap(), &["sigma", "1,200 segments", "company=c0"]);
    assert!(folder.report("reserve book.csv --by company").len() < 1_000_000);
}

#[test]
fn a_lone_segment_is_named_and_not_summed() {
    let text = Folder::new().pipe(BOOK, "reserve - --by line --where line=cargo").text();
    assert_holds(&text, &["\nline=cargo\n", "Reserves by origin"]);
    assert!(!text.contains("sum of"), "{text}");
}
