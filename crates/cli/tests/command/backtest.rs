//! `lundberg backtest`, and the methods and tests that it shares with `reserve`.

use approx::assert_abs_diff_eq;

use crate::support::{Folder, assert_holds, number};

/// The factor is 1.5 and σ² is 2, so the reserve is 50 with a variance of 300. In the end 70 was paid.
const SQUARE: &str = "origin,premium,1,2\n2021,200,100,140\n2022,200,100,160\n2023,300,100,170\n";

fn with_square() -> Folder {
    Folder::new().with_file("square.csv", SQUARE)
}

#[test]
fn a_square_is_cut_at_its_youngest_origin_and_scored() {
    let json = with_square().json("backtest square.csv");
    assert_eq!(json["as_of"], "2023-12");
    for (path, expected) in [
        ("segments.0.reserve", 50.0),
        ("segments.0.se", 300f64.sqrt()),
        ("segments.0.actual", 70.0),
        ("summary.count", 1.0),
        ("summary.relative_error", 20.0 / 70.0),
    ] {
        assert_abs_diff_eq!(number(&json, path), expected, epsilon = 1e-12);
    }
}

#[test]
fn exposure_methods_have_reserves_but_no_errors_or_percentiles() {
    // A third of the youngest origin is unpaid, and Cape Cod's ratio is 400/600.
    for (method, reserve) in [
        ("bornhuetter-ferguson --loss-ratio 0.9", 90.0),
        ("cape-cod", 200.0 / 3.0),
        ("benktander --loss-ratio 0.9", 190.0 / 3.0),
    ] {
        let flags = format!("square.csv --exposure premium --method {method}");
        let (reserved, scored) = (
            with_square().json(&format!("reserve {flags} --as-of 2023")),
            with_square().json(&format!("backtest {flags}")),
        );
        assert_abs_diff_eq!(number(&reserved, "segments.0.value.best_estimate"), reserve, epsilon = 1e-12);
        assert_abs_diff_eq!(number(&scored, "segments.0.reserve"), reserve, epsilon = 1e-12);
        assert!(reserved["segments"][0]["value"]["margin"].is_null() && scored["summary"]["ks"].is_null());
    }
}

#[test]
fn clashes_missing_partners_and_missing_cells_are_named() {
    let folder = with_square().with_sample("raa").with_file("gap.csv", SQUARE.replace("2022,200", "2022,"));
    for (line, words) in [
        ("backtest raa", &["not complete", "1982"][..]),
        ("reserve square.csv --method cape-cod", &["--exposure"]),
        ("reserve square.csv --loss-ratio 0.7", &["--method"]),
        ("reserve square.csv --exposure premium --method bornhuetter-ferguson", &["--loss-ratio"]),
        (
            "reserve square.csv --exposure premium --method cape-cod --loss-ratio 0.7",
            &["--loss-ratio", "cape-cod"],
        ),
        (
            "backtest square.csv --exposure premium --method cape-cod --simulations 100",
            &["--simulations", "cape-cod"],
        ),
        ("backtest square.csv --tail 1.1", &["--tail"]),
        ("reserve gap.csv --exposure premium --method cape-cod", &["2022", "no exposure"]),
    ] {
        folder.run(line).assert_refused(words);
    }
}

#[test]
fn an_incomplete_segment_does_not_sink_the_others() {
    let folder = Folder::new().with_sample("squares");
    let squares = folder.read("squares");
    let folder = folder.with_file("short.csv", &squares[..squares.rfind(',').unwrap()]);
    let json = folder.json("backtest short.csv --by company --simulations 500");
    assert_eq!([number(&json, "summary.count"), number(&json, "summary.skipped")], [29.0, 1.0]);
    assert_holds(&json["warnings"].to_string(), &["company=C30", "not complete"]);
    assert_eq!(folder.run("backtest short.csv --by company --format csv").text().lines().count(), 31);
}

#[test]
fn reports_draw_the_percentiles_and_the_residuals() {
    let folder = Folder::new().with_sample("squares").with_sample("raa");
    assert_holds(
        &folder.report("backtest squares --by company"),
        &["Percentiles of the outcomes", "Kolmogorov-Smirnov band"],
    );
    assert_holds(
        &folder.report("reserve raa"),
        &["Residuals by origin", "Residuals by age", "Residuals by calendar period"],
    );
    // Mack (1994) prints this statistic.
    assert_eq!(number(&folder.json("reserve raa"), "segments.0.tests.calendar.statistic"), 14.0);
}

#[test]
fn the_verdict_heeds_both_the_misses_and_the_spread() {
    // Each segment is SQUARE with another outcome. Its 90% interval runs from about 122 to 179.
    let verdict = |outcomes: &[u32]| {
        let square = |(id, last)| format!("s{id},2021,100,140\ns{id},2022,100,160\ns{id},2023,100,{last}\n");
        let rows: String = outcomes.iter().enumerate().map(square).collect();
        let text = Folder::new().pipe(&format!("line,origin,1,2\n{rows}"), "backtest - --by line").text();
        text.replace('\n', " ")
    };
    assert_holds(
        &verdict(&[120, 132, 138, 143, 148, 152, 157, 162, 168, 176]),
        &["much as", "missed 1 of 10"],
    );
    assert_holds(
        &verdict(&[90, 100, 138, 143, 148, 152, 157, 162, 200, 210]),
        &["Too many", ", within the 5%"],
    );
    assert_holds(&verdict(&[165; 10]), &["not spread as", "missed 0 of 10"]);
    assert_holds(&verdict(&[150; 60]), &["wider than"]);
}
