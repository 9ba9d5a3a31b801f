//! Every printer on documents that no command makes.

use std::io;

use super::{Format, html, write};
use crate::document::{
    Axis, Cell, Chart, Colour, Column, Document, Medium, Record, Series, Shape, Table, Value,
};

fn printed(document: &Document<'_>, format: Format) -> String {
    let mut bytes = Vec::new();
    write(document, format, &mut bytes, false).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn nested() -> Document<'static> {
    let columns = [Column::new("x", "X"), Column::data("hidden"), Column::show("Shown")];
    let table =
        Table::from_fn(columns, 2, |row| [Cell::Count(row as u64), Cell::Ratio(0.5), Cell::text("保険")]);
    let body = Record::new()
        .field("mean", "Mean", Cell::Amount(1234.5))
        .field("sd", "Deviation", Cell::Amount(f64::INFINITY))
        .field("rows", "Rows", table)
        .data(
            "parts",
            Value::list(1, |_| Record::new().data("weights", Value::numbers(&[-0.0], Cell::Share))),
        )
        .only(Medium::Report, || unreachable!("only a report makes this"));
    Document::new("Title", body).with_warnings(vec!["a \"quoted\"\u{9b} word".into()])
}

#[test]
fn json_holds_the_keyed_fields() {
    let json: serde_json::Value = serde_json::from_str(&printed(&nested(), Format::Json)).unwrap();
    let wanted = serde_json::json!({
        "mean": 1234.5, "sd": null, "rows": [{"x": 0, "hidden": 0.5}, {"x": 1, "hidden": 0.5}],
        "parts": [{"weights": [0.0]}], "warnings": ["a \"quoted\"\u{9b} word"],
    });
    assert_eq!(json, wanted);
}

#[test]
fn the_terminal_holds_the_labelled_fields() {
    let wanted =
        "Title\n\nMean       1,235\nDeviation    n/a\n\nRows\nX  Shown\n-  -----\n0  保険\n1  保険\n";
    assert_eq!(printed(&nested(), Format::Table), wanted);
}

#[test]
fn csv_without_a_table_lists_paths() {
    let csv = printed(&nested(), Format::Csv);
    assert!(csv.starts_with("key,value\nmean,1234.5\nsd,\nrows.0.x,0\nrows.0.hidden,0.5\nrows.1.x,1\n"));
    assert!(csv.ends_with("parts.0.weights.0,0.0\n"));
}

#[test]
fn an_endless_table_streams_until_the_destination_is_full() {
    let table = Table::from_fn([Column::new("n", "N")], usize::MAX, |row| [Cell::Count(row as u64)]);
    let document =
        Document::new("Endless", Record::new().field("rows", "Rows", table.clone())).with_csv(table);
    for format in [Format::Table, Format::Json, Format::Csv] {
        let error = write(&document, format, &mut vec![0; 3 << 20].as_mut_slice(), false).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::WriteZero);
    }
    assert!(html::page(&document).contains("cut after 20,000 rows"));
}

#[test]
fn charts_survive_empty_flat_and_extreme_data() {
    let sets: [&[f64]; 6] =
        [&[], &[0.0], &[5.0, 5.0], &[f64::NAN, 1.0], &[f64::MAX, f64::MIN], &[1e-320, 1e200]];
    for values in sets {
        let pairs: Vec<_> = values.iter().map(|&value| (value, value)).collect();
        let triples: Vec<_> = values.iter().map(|&value| (value, -value, value)).collect();
        let shapes = ([Shape::Line, Shape::Dashes, Shape::Scatter, Shape::Bars]
            .map(|shape| shape(pairs.clone())))
        .into_iter()
        .chain([Shape::ErrorBars, Shape::Band, Shape::Histogram].map(|shape| shape(triples.clone())))
        .chain(values.iter().copied().map(Shape::Mark));
        for shape in shapes {
            let chart =
                Chart::new(Axis::new("<x>"), Axis::new("y")).with(Series::new("", Colour::Main, shape));
            let page = html::page(&Document::new("Charts", Record::new().show("Chart", chart)));
            assert!(page.contains("<svg") && page.contains("&lt;x&gt;") && !page.contains("NaN"));
        }
    }
}
