//! `--report`: what the page holds, and how the file is written.

use crate::{
    reserve::SMALL,
    support::{Folder, assert_holds},
};

#[test]
fn the_page_leads_with_the_figures_and_fetches_nothing() {
    let page =
        Folder::new().with_sample("taylor-ashe").report("reserve taylor-ashe --simulations 1000 --rate 0.03");
    let mut rest = page.as_str();
    for part in [
        "18,680,856",
        "2,447,095",
        "Reserves by origin",
        "± one standard error",
        "Completed triangle",
        "Development curves",
        "Age (months)",
        "Run-off",
        "Simulated reserves",
        "Inputs",
        "at 3% a year",
        "Warnings",
    ] {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("`{part}` is missing or out of order")).1;
    }
    for unwanted in ["<script", "<link", "src=", "url(", "href=\"http", "NaN", "could not be drawn"] {
        assert!(!page.contains(unwanted), "{unwanted}");
    }
}

#[test]
fn the_page_carries_the_warnings_and_leaves_standard_output_alone() {
    let folder = Folder::new().with_file("paid.csv", "origin,1,2\n2022,10,15\n2023,12,\n");
    assert_eq!(folder.json("reserve paid.csv --report page.html"), folder.json("reserve paid.csv"));
    assert_holds(&folder.read("page.html"), &["1 warning", "sigma can be estimated"]);
}

#[test]
fn degenerate_triangles_still_have_a_page() {
    for contents in [
        "origin,dev,paid\n2023,1,5\n",
        "origin,1,2\n2022,0,0\n2023,0,\n",
        "origin,1,2\n2022,1,2\n2023,3,4\n",
        "origin,1,2,3\n2021,5,-5,0\n2022,-5,,\n2023,1,,\n",
    ] {
        for flags in ["", "--tail 1.1 --simulations 100"] {
            let page =
                Folder::new().with_file("paid.csv", contents).report(&format!("reserve paid.csv {flags}"));
            assert!(page.contains("<svg") && !page.contains("NaN") && !page.contains("could not be drawn"));
        }
    }
}

#[test]
fn no_empty_chart_is_drawn_when_nothing_is_left_to_pay() {
    let square = "origin,1,2\n2022,1,2\n2023,3,4\n";
    let flat = "origin,1,2,3\n2021,5,5,5\n2022,6,6,\n2023,7,,\n";
    let segments = "line,origin,1,2\na,2022,1,2\na,2023,3,4\nb,2022,5,6\nb,2023,7,8\n";
    for (contents, flags) in [(square, ""), (flat, ""), (segments, "--by line")] {
        let folder = Folder::new().with_file("paid.csv", contents);
        let settled = folder.report(&format!("reserve paid.csv {flags}"));
        let with_tail = folder.report(&format!("reserve paid.csv {flags} --tail 1.1"));
        for axis in ["\nReserve\n</text>", "Expected payment"] {
            assert!(!settled.contains(axis) && with_tail.contains(axis), "{axis} of {contents}");
        }
    }
}

#[test]
fn an_input_is_never_overwritten() {
    let folder = Folder::new().with_file("paid.csv", SMALL).with_sample("rate-curve");
    folder.run("reserve paid.csv --report ./paid.csv").assert_refused(&["--report", "input"]);
    folder.run("reserve paid.csv --curve rate-curve --report rate-curve").assert_refused(&["input"]);
    assert_eq!(folder.read("paid.csv"), SMALL);
}

#[test]
fn the_old_page_outlives_a_failed_run_and_no_stray_file_is_left() {
    let folder = Folder::new().with_file("paid.csv", SMALL).with_file("report.html", "old");
    folder.run("reserve paid.csv --by region --report report.html").assert_refused(&["region"]);
    assert_eq!(folder.read("report.html"), "old");
    assert!(folder.report("reserve paid.csv").starts_with("<!DOCTYPE html>"));
    assert_eq!(folder.file_count(), 2);
}

#[test]
fn a_page_needs_somewhere_to_go() {
    Folder::new().pipe(SMALL, "reserve - --report absent/page.html").assert_refused(&["folder"]);
    Folder::new().pipe(SMALL, "reserve - --report .").assert_refused(&["--report"]);
}

#[test]
fn each_table_of_a_list_has_its_own_line_among_the_inputs() {
    let marginal =
        |mean| format!("[[marginals]]\ndistribution = {{ family = 'exponential', mean = {mean} }}\n");
    let model = format!("risk = {{ measure = 'es', level = 0.9 }}\n{}{}", marginal(1), marginal(2));
    let page = Folder::new().with_file("model.toml", model).report("bounds model.toml");
    assert_holds(
        &page,
        &["<dt>marginals</dt><dd>{ distribution", "mean = 1 } }</dd><dt></dt><dd>{ distribution"],
    );
}

#[test]
fn each_key_of_a_long_table_has_its_own_line_among_the_inputs() {
    let model =
        "[cash_flow]\nmodel = 'life'\nlives = 20\ndeath_probabilities = [0.01, 0.02]\ndeath_benefit = 100\n";
    let page = Folder::new().with_file("model.toml", model).report("value model.toml");
    assert_holds(&page, &["<dd>lives = 20</dd><dt></dt><dd>death_probabilities = [0.01, 0.02]</dd>"]);
}
