//! Origins, ages and the valuation date.

use reserving::{Lag, Month, TriangleReader};

use crate::{assert_error, assert_reads, read, reader, triangle};

/// The origins' first months, and the first age, which for a lag of 1 is their length.
fn origins(labels: &[&str]) -> (String, u32) {
    let rows: String = labels.iter().map(|label| format!("{label},1,5\n")).collect();
    let triangle = triangle(reader(), &format!("origin,lag,paid\n{rows}")).expect("the origins are readable");
    let starts: Vec<_> = triangle.origins().iter().map(|origin| origin.start().to_string()).collect();
    (starts.join(" "), triangle.ages()[0])
}

#[test]
fn origins_have_a_start_and_a_length() {
    for (labels, starts, length) in [
        (&["2021", "AY 2019", "2022.0"][..], "2019-01 2021-01 2022-01", 12),
        (&["10", "9", "1"], "0001-01 0009-01 0010-01", 12),
        (&["2021H2", "2022H2"], "2021-07 2022-07", 6),
        (&["Q1 2022", "Q4 2021"], "2021-10 2022-01", 3),
        (&["Jan-22", "Dec-21"], "2021-12 2022-01", 1),
        (&["202104", "202204"], "2021-04 2022-04", 12),
        (&["2021-01-01", "2021-10-01"], "2021-01 2021-10", 3),
        (&["2021-12-31", "2022-12-31"], "2021-01 2022-01", 12),
        (&["31/03/2021", "30/06/2021"], "2021-01 2021-04", 3),
        (&["2020-02-29", "2020-03-31"], "2020-02 2020-03", 1),
    ] {
        assert_eq!(origins(labels), (starts.to_owned(), length), "{labels:?}");
    }
}

fn ages(reader: TriangleReader, origin: &str, developments: &str) -> Vec<u32> {
    let rows: String = developments.split(' ').map(|label| format!("{origin},{label},5\n")).collect();
    triangle(reader, &format!("origin,dev,paid\n{rows}")).expect("the developments are readable").ages()
}

#[test]
fn developments_are_lags_or_valuations() {
    for (origin, developments, expected) in [
        ("2021", "1 2 3", [12, 24, 36]),
        ("2021", "0 1 2", [12, 24, 36]),
        ("2021", "0 12 24", [12, 24, 36]),
        ("2021", "108 96 120", [96, 108, 120]),
        ("2021", "15 27 39", [15, 27, 39]),
        ("2021", "0 3 6", [3, 6, 9]),
        ("2021", "3 6 9", [3, 6, 9]),
        ("2021", "1 3", [12, 24, 36]),
        ("2021Q2", "0 1 2", [3, 6, 9]),
        ("2021", "2021 2022 2023", [12, 24, 36]),
        ("2021", "2021Q3 2021Q4 2022Q1", [9, 12, 15]),
        ("2021", "2021-09-30 2022-09-30 2023-09-30", [9, 21, 33]),
        ("2021H2", "202107 202108 202109", [1, 2, 3]),
    ] {
        assert_eq!(ages(reader(), origin, developments), expected, "{origin}: {developments}");
    }
    assert_eq!(ages(reader().with_lag(Lag::Quarter), "2021", "0 1 2"), [3, 6, 9]);
    assert_eq!(ages(reader().with_lag(Lag::Month), "2021", "1 2 3"), [1, 2, 3]);
    assert_eq!(ages(reader().with_lag(Lag::Half), "2021", "1 2 3"), [6, 12, 18]);
    assert_eq!(ages(reader().with_lag(Lag::Year), "2021", "3 6"), [36, 48, 60, 72]);
}

#[test]
fn unreadable_or_mixed_labels_are_refused() {
    for (rows, words) in [
        ("2021,1,5\n2O22,1,5", &["row 3, column A", "2O22"][..]),
        ("2021,1,5\n,2,5", &["row 3, column A", "empty"]),
        ("2021,1,5\n2021,1.5,5", &["row 3, column B", "1.5"]),
        ("2021,1,5\n2021,-1,5", &["row 3, column B", "-1"]),
        ("2021,1,5\n202,1,5\n2023,1,5", &["row 3", "another kind"]),
        ("2021,1,5\n2022Q1,1,5", &["row 3", "another kind"]),
        ("2021,1,5\n2021,2,5\n2021,2023,5", &["row 4", "another kind"]),
        ("99,1,5\n00,1,5", &["century"]),
        ("01/04/2021,1,5\n01/07/2021,1,5", &["--dates"]),
        ("2021,2021,5\n2022,2021,5", &["row 3", "before its origin"]),
    ] {
        assert_error(read(reader(), &format!("origin,dev,paid\n{rows}\n")), words);
    }
}

const SQUARE: &str = "origin,1,2,3\n2021,1,2,3\n2022,4,5,6\n2023,7,8,9\n";

#[test]
fn later_cells_are_cut_off() {
    for period in ["2022", "2022Q4", "2023-11", "31/12/2022"] {
        assert_reads(reader().with_as_of(period), SQUARE, "2021: 1 2; 2022: 4 ?");
        assert_eq!(
            read(reader().with_as_of(period), SQUARE).unwrap().valuation_date().to_string(),
            "2022-12"
        );
    }
    assert_reads(reader().with_as_of("2"), &SQUARE.replace("202", ""), "1: 1 2; 2: 4 ?");
    assert_reads(reader().with_as_of("2022"), &SQUARE.replace('9', "ask"), "2021: 1 2; 2022: 4 ?");
    assert_error(read(reader().with_as_of("2020"), SQUARE), &["--as-of", "2020-12"]);
    assert_error(read(reader().with_as_of("soon"), SQUARE), &["--as-of", "soon"]);
}

#[test]
fn cells_are_located_by_their_labels() {
    let start = Month::new(2022, 1).unwrap();
    let lags = read(reader(), "origin,0,1\nAY 2022,1,2\n").unwrap();
    assert_eq!(
        [lags.locate("AY 2022", "0"), lags.locate("2022", "1")],
        [Some((start, 12)), Some((start, 24))]
    );
    assert_eq!([lags.locate("2021", "0"), lags.locate("2022", "12")], [None, None]);
    let dates = read(reader(), "origin,2021,2022\n2021,1,2\n2022,,3\n").unwrap();
    assert_eq!([dates.locate("2022", "2022"), dates.locate("2022", "2021")], [Some((start, 12)), None]);
}

#[test]
fn counts_run_up_to_the_limit() {
    let file = |count: u32, row: fn(u32) -> String| {
        format!("origin,dev,paid\n{}", (1..=count).map(row).collect::<String>())
    };
    let (origin, lag) = (|origin| format!("{origin},1,5\n"), |lag| format!("2021,{lag},5\n"));
    assert_eq!(triangle(reader(), &file(2400, origin)).unwrap().origins().len(), 2400);
    assert_eq!(triangle(reader(), &file(2400, lag)).unwrap().ages().len(), 2400);
    assert_error(triangle(reader(), &file(2401, origin)), &["2,400", "origins"]);
    assert_error(triangle(reader(), &file(2401, lag)), &["2,400", "development"]);
}
