use approx::assert_relative_eq;
use serde_json::{Value, json};

use crate::support::{Folder, assert_holds, number};

const FIT: &str = "tree fit policies --target claims --weight years --loss poisson";

/// Costs of 10 in the north, and in the south of 20 up to the age of 2 and 40 above it.
const STEPS: &str = "age,zone,cost
1,north,10
2,north,10
3,north,10
4,north,10
1,south,20
2,south,20
3,south,40
,south,40
";
const FIT_STEPS: &str = "tree fit steps.csv --target cost --min-leaf 1 --dispersion 1";

fn policies() -> Folder {
    Folder::new().with_sample("policies")
}

fn steps() -> Folder {
    Folder::new().with_file("steps.csv", STEPS)
}

#[test]
fn the_sample_gives_the_tariff_that_it_was_simulated_from() {
    let json = policies().json(FIT);
    let nodes = json["nodes"].as_array().unwrap();
    let features: Vec<_> = nodes.iter().filter_map(|node| node["feature"].as_str()).collect();
    assert_eq!((features, &json["warnings"]), (vec!["age", "power", "region"], &json!([])));
    assert_eq!(
        (&nodes[0]["threshold"], &nodes[4]["left_levels"]),
        (&json!(25.5), &json!(["coast", "rural"]))
    );
    for (leaf, rate) in [(2, 0.25_f64), (3, 0.55), (5, 0.07), (6, 0.14)] {
        let error = (rate / number(&nodes[leaf], "weight")).sqrt();
        assert!((number(&nodes[leaf], "value") - rate).abs() < 3.0 * error, "leaf {leaf}");
    }
}

#[test]
fn each_format_shows_the_same_tree() {
    let folder = steps().with_file("test.csv", "zone,age,cost\nnorth,9,13\nsouth,9,39\n");
    let json = folder.json(&format!("{FIT_STEPS} --test test.csv"));
    assert_eq!((&json["rows"], &json["leaves"], number(&json, "test_error")), (&json!(8), &json!(3), 5.0));
    // The gains are 800 and 400, over 8 rows.
    assert_eq!([0, 1, 2].map(|step| number(&json, &format!("path.{step}.alpha"))), [100.0, 50.0, 0.0]);
    assert_relative_eq!(number(&json, "nodes.2.statistic"), 400.0);

    let rules =
        ["all rows", "├─ zone = north", "└─ zone = south", "   ├─ age ≤ 2.5 ", "   └─ age > 2.5 or missing"];
    assert_holds(&folder.run(FIT_STEPS).text(), &rules);
    let csv = folder.run(&format!("{FIT_STEPS} --format csv")).text();
    assert_eq!(csv.lines().count(), 6);
    assert_holds(
        &csv,
        &["node,rows,weight,value,feature,threshold,left_levels,", ",zone,,north,south,left,800"],
    );
    let page = folder.report(FIT_STEPS);
    assert_eq!(page.matches("<svg").count(), 3);
    assert_holds(&page, &["age &gt; 2.5 or missing</text>", "Sum of p-values along the path"]);
}

#[test]
fn a_saved_tree_has_the_printed_nodes_and_predicts_by_column_name() {
    let folder = steps().with_file("new.csv", "id,ZONE,age\n1,south,1\n,,\n2,south,NA\n3,isle,1\n");
    let printed = folder.json(&format!("{FIT_STEPS} --save tree.json"));
    let saved: Value = serde_json::from_str(&folder.read("tree.json")).unwrap();
    assert_eq!((&saved["format"], &saved["version"]), (&json!("lundberg-tree"), &json!(1)));
    assert_eq!(saved["nodes"], printed["nodes"]);

    let json = folder.json("tree predict tree.json new.csv");
    assert_eq!((&json["predictions"], &json["leaf"]), (&json!([20.0, 40.0, 10.0]), &json!([3, 4, 1])));
    assert_holds(&json["warnings"].to_string(), &["isle", "row 3"]);
    let marked = format!("\u{feff}{}", folder.read("tree.json").replace('\n', "\r\n"));
    let csv = folder.pipe(&marked, "tree predict - new.csv --format csv").text();
    assert_eq!(csv, "prediction,leaf\n20.0,3\n40.0,4\n10.0,1\n");
}

#[test]
fn a_tree_without_a_split_needs_no_column_and_has_a_report() {
    let folder = steps().with_file("other.csv", "id\n7\n8\n");
    assert_holds(
        &folder.report("tree fit steps.csv --target cost --save root.json"),
        &["all rows", "no split"],
    );
    assert_eq!(folder.json("tree predict root.json other.csv")["predictions"], json!([20.0, 20.0]));
}

#[test]
fn the_order_of_the_rows_and_the_threads_change_no_byte() {
    let folder = policies();
    let text = folder.read("policies");
    let reversed: Vec<_> = text.lines().take(1).chain(text.lines().rev().take(3000)).collect();
    let line = format!("{FIT} --prune none --format json");
    let expected = folder.run(&format!("{line} --threads 1")).text();
    let folder = folder.with_file("policies", reversed.join("\n"));
    assert_eq!(folder.run(&format!("{line} --threads 3 --seed 9")).text(), expected);
}

#[test]
fn a_large_tree_is_drawn_in_part_and_text_stays_text() {
    assert_holds(&policies().report(&format!("{FIT} --prune none")), &["heaviest branches", "leaves</text>"]);
    let folder = Folder::new().with_file("steps.csv", STEPS.replace("north", "=<b>\u{1b}"));
    assert!(!folder.report(FIT_STEPS).contains("<b>") && !folder.run(FIT_STEPS).text().contains('\u{1b}'));
    assert_holds(&folder.run(&format!("{FIT_STEPS} --format csv")).text(), &[",'=<b>"]);
}

#[test]
fn a_failed_run_leaves_the_old_tree_whole() {
    let folder = steps().with_file("tree.json", "old").with_file("bad.csv", "zone,age,cost\nnorth,1,\n");
    for (flags, words) in [
        ("--test bad.csv --save tree.json", "bad.csv, row 2"),
        ("--save steps.csv", "overwrite an input"),
        ("--test bad.csv --save ./bad.csv", "overwrite an input"),
        ("--save new.json --report ./new.json", "the same file"),
        ("--save nowhere/tree.json", "does not exist"),
    ] {
        folder.run(&format!("{FIT_STEPS} {flags}")).assert_refused(&[words]);
    }
    assert_eq!(
        (folder.read("tree.json"), folder.read("steps.csv"), folder.file_count()),
        ("old".into(), STEPS.into(), 3)
    );
}

#[test]
fn a_damaged_cyclic_or_newer_tree_is_refused() {
    let folder = steps();
    folder.run(&format!("{FIT_STEPS} --save tree.json")).text();
    let saved = folder.read("tree.json");
    for (file, words) in [
        (saved[..saved.len() / 2].to_owned(), "ends too soon"),
        (saved.replace("\"left\": 3", "\"left\": 0"), "do not form a tree"),
        (saved.replace("\"version\": 1", "\"version\": 2"), "version is 2"),
        (saved.replace("lundberg-tree", "other"), "format"),
        (STEPS.to_owned(), "no tree"),
        ("[".repeat(100_000), "cannot use this file"),
    ] {
        folder.pipe(&file, "tree predict - steps.csv").assert_refused(&["standard input", words]);
    }
    folder.run("tree predict absent.json steps.csv").assert_refused(&["absent.json", "cannot read"]);
    folder.run("tree predict - -").assert_refused(&["both be standard input"]);
    folder
        .pipe("zone,age\nsouth,1\nsouth,old\n", "tree predict tree.json -")
        .assert_refused(&["row 3", "\"age\"", "old"]);
}

#[test]
fn bad_tables_and_flags_are_refused() {
    let folder = steps();
    for (table, words) in
        [("x,y\n", "no rows"), ("y\n1\n2\n", "no features"), ("x,y\n1,1\n2,2,2\n3,3\n", "3 fields")]
    {
        folder.pipe(table, "tree fit - --target y").assert_refused(&[words]);
    }
    for flag in [
        "--tolerance 0",
        "--tolerance 1",
        "--tolerance nan",
        "--min-leaf 0",
        "--max-depth -1",
        "--dispersion -1",
        "--prune all",
    ] {
        folder
            .run(&format!("tree fit steps.csv --target cost {flag}"))
            .assert_refused(&[flag.split(' ').next().unwrap()]);
    }
    folder.run("tree fit steps.csv --target cots").assert_refused(&["did you mean \"cost\""]);
    folder.run("tree fit - --target cost --test -").assert_refused(&["both be standard input"]);
}
