//! Layouts, the search for columns, filters and segments.

use reserving::Warning;

use crate::{assert_error, assert_reads, read, reader, shown};

const SMALL: &str = "2022: 1 2; 2023: 3 ?";

#[test]
fn wide_tables_ignore_other_columns() {
    for file in [
        "Jahr,1,2\n2022,1,2\n2023,3\n",
        ",2,1\n2023,,3\n2022,2,1\n",
        "line,Accident Year,premium,12,24,Ultimate 2023\nfire,2022,9,1,2,8\nfire,2023,9,3,,8\n",
        "origin,2022,2023\n2022,1,2\n2023,,3\n",
        "origin,31/12/2022,31/12/2023\n2022,1,2\n2023,0,3\n",
        "origin,1.0,2.0\n2022,1,2\n2023,3\n",
    ] {
        assert_reads(reader(), file, SMALL);
    }
    assert_reads(reader().with_by(["line"]), "line,Jahr,1,2\na,2022,1,2\na,2023,3\n", SMALL);
    assert_reads(reader().with_filter("line", "a"), "line,Jahr,1,2\na,2022,1,2\na,2023,3\n", SMALL);
}

#[test]
fn long_tables_are_found_by_their_names() {
    for file in [
        "origin,dev,paid\n2022,1,1\n2022,2,2\n2023,1,3\n",
        "Note,Paid, Valuation_Date ,U.Y.\nx,3,2023-12-31,2023\ny,2,2023-12-31,2022\nz,1,2022-12-31,2022\n",
        ",ay,lag,paid\n0,2022,1,1\n1,2022,2,2\n2,2023,1,3\n",
    ] {
        assert_reads(reader(), file, SMALL);
    }
    let file = "policy year,origin,age,dev,paid\n1990,2022,40,1,1\n1990,2022,41,2,2\n1990,2023,42,1,3\n";
    assert_reads(reader().with_values("PAID"), file, SMALL);
    let named = reader().with_origin("a").with_development("b").with_values("2023");
    assert_reads(named, "a,b,2023\n2022,1,1\n2022,2,2\n2023,1,3\n", SMALL);
}

#[test]
fn a_column_that_cannot_be_found_is_refused_with_its_flag() {
    assert_error(read(reader(), "year,lag,paid\n2022,1,1\n"), &["--origin", "\"year\""]);
    assert_error(read(reader(), "origin,step,paid\n2022,1,1\n"), &["--development", "\"step\""]);
    assert_error(read(reader(), "origin,lag\n2022,1\n"), &["--values"]);
    let two = "origin,lag,paid,incurred\n2022,1,1,5\n2022,2,ask,6\n";
    assert_error(read(reader(), two), &["--values", "\"paid\", \"incurred\""]);
    assert_error(read(reader().with_values("payd"), two), &["\"payd\"", "\"incurred\""]);
    assert_error(read(reader().with_values("paid").with_by(["paid"]), two), &["--values", "--by"]);
    assert_error(read(reader().with_values("p"), "origin,p,1,2\n2022,9,1,2\n"), &["--values", "wide"]);
    assert_error(read(reader(), "origin,Origin,1,2\n2022,2021,1,2\n"), &["repeated"]);
}

#[test]
fn doubtful_headers_are_refused() {
    for (header, place) in [
        (",2,3", "B"),
        ("NaN,2,3", "B"),
        ("#REF!,2,3", "B"),
        ("1,2,inf", "D"),
        ("１,2,3", "B"),
        ("yr 1,2,3", "B"),
        ("1,2,3 & later", "D"),
    ] {
        let file = format!("origin,{header}\n2021,10,20,30\n2022,40,50\n2023,60\n");
        assert_error(read(reader(), &file), &[&format!("row 1, column {place}"), "not a development"]);
    }
    assert_error(read(reader(), "origin,12,24,36+\n2021,1,2,3\n"), &["column D", "36+"]);
    assert_error(read(reader(), "origin,1,2,1,2\n2022,1,2,5,6\n2023,3,,7\n"), &["column D", "repeated"]);
    assert_error(read(reader(), "lag,2022,2023\n1,1,3\n2,2\n"), &["one origin to a row"]);
}

const LINES: &str = "line,firm,origin,1,2\nmotor,07,2022,1,2\nfire,07,2022,4,5\nmotor,8,2023,6\n\
                     motor,07,2023,3\ncargo,8,2022,7,ask\nhome,8,2023\n";

#[test]
fn segments_keep_their_order_and_fail_alone() {
    let portfolio = read(reader().with_by(["Firm", "line"]), LINES).unwrap();
    let segments = portfolio.segments();
    assert_eq!(portfolio.key_columns(), ["firm", "line"]);
    let keys: Vec<_> = segments.iter().map(|segment| segment.key().join(" ")).collect();
    assert_eq!(keys, ["07 motor", "07 fire", "8 motor", "8 cargo", "8 home"]);
    assert_eq!(shown(segments[0].triangle().unwrap()), SMALL);
    assert_eq!((segments[1].warnings(), segments[2].warnings()), (&[][..], &[Warning::FewerAges][..]));
    assert_error(segments[3].triangle(), &["paid.csv, row 6, column E", "\"ask\""]);
    assert_error(segments[4].triangle(), &["no cells"]);
}

#[test]
fn filters_come_before_all_else() {
    assert_reads(reader().with_filter("line", "Motor").with_filter("firm", "7"), LINES, SMALL);
    let file = "line,origin,lag,paid\na,2022,1,1\nb,soon,x,y\na,2022,2,2\nA,2030,7,9\na,2023,1,3\n";
    assert_reads(reader().with_filter("line", "a"), file, SMALL);
    assert_error(
        read(reader().with_filter("line", "life"), LINES),
        &["--where", "life", "\"motor\", \"fire\""],
    );
}
