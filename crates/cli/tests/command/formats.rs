//! The formats agree with each other, and text from a file stays text in each.

use crate::support::{Folder, assert_holds, number};

#[test]
fn csv_has_the_numbers_of_json_to_the_last_digit() {
    let folder = Folder::new().with_sample("raa");
    let (json, csv) = (folder.json("reserve raa"), folder.run("reserve raa --format csv").text());
    let rows: Vec<Vec<_>> = csv.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(
        rows[0].join(" "),
        "origin latest ultimate reserve se process_se parameter_se one_year_se failure"
    );
    assert_eq!(rows.len(), 11);
    for (origin, row) in rows[1..].iter().enumerate() {
        for column in 1..8 {
            let path = format!("segments.0.origins.{origin}.{}", rows[0][column]);
            assert_eq!(row[column].parse::<f64>().unwrap(), number(&json, &path));
        }
    }
}

#[test]
fn labels_are_not_taken_for_formulas_markup_or_terminal_codes() {
    let labels = ["=1+1", "<b>R&D</b>", "red\u{1b}[31m"];
    let rows = labels.map(|label| format!("{label},2022,10,15\n{label},2023,12,\n")).concat();
    let folder = Folder::new().with_file("book.csv", format!("line,origin,1,2\n{rows}"));
    let line = "reserve book.csv --by line";

    let json = folder.json(line);
    assert_eq!([0, 1, 2].map(|index| json["segments"][index]["key"]["line"].as_str().unwrap()), labels);
    assert_holds(&folder.run(&format!("{line} --format csv")).text(), &["\n'=1+1,2022,"]);
    let table = folder.run(line);
    for text in [table.text(), table.stderr] {
        assert!(text.contains("red[31m") && !text.contains('\u{1b}'), "{text}");
    }
    let page = folder.report(line);
    assert!(page.contains("&lt;b&gt;R&amp;D") && !page.contains("<b>"));
}
