//! Zeros, dashes, repeats, increments and exposures.

use reserving::{Origin, Warning};

use crate::{assert_error, assert_reads, read, reader, shown, triangle};

#[test]
fn zero_is_an_amount_and_missing_is_not() {
    assert_reads(reader(), "origin,1,2,3\n2021,0,NA,3\n2023,0\n", "2021: 0 ? 3; 2023: 0 ? ?");
    assert_reads(reader(), "origin,1,2\n2022,0,0\n2023,0\n", "2022: 0 0; 2023: 0 ?");
}

#[test]
fn a_padded_future_is_dropped_and_only_zeros_are_warned_of() {
    for (filler, warnings) in [("0", &[Warning::ZeroPadding][..]), ("-", &[])] {
        let file = "origin,1,2,3\n2022,x,2,x\n2023,3,x,x\n2024,x,x,x\n".replace('x', filler);
        assert_reads(reader(), &file, "2022: 0 2; 2023: 3 ?");
        assert_eq!(read(reader(), &file).unwrap().warnings(), warnings);
        assert_eq!(read(reader().with_as_of("2023"), &file).unwrap().warnings(), []);
    }
}

#[test]
fn the_valuation_date_is_one_for_the_file() {
    let file = "line,origin,1,2\na,2022,1,0\na,2023,0,0\nb,2023,4,0\n";
    assert_reads(reader().with_by(["line"]), file, "2022: 1 0; 2023: 0 ?");
}

#[test]
fn a_repeated_cell_fails_its_segment_unless_amounts_are_increments() {
    let file = "origin,lag,paid\n2022,1,1\n2022,2,2\n2022,1,4\n";
    assert!(read(reader(), file).is_ok());
    assert_error(triangle(reader(), file), &["row 4", "row 2", "--by"]);
    assert_reads(reader().with_incremental(true), file, "2022: 5 7");
}

#[test]
fn missing_increments_are_zero() {
    let file = "line,origin,lag,paid\na,2020,1,1\na,2020,3,2\na,2022,1,\nb,2021,2,4\n";
    let portfolio = read(reader().with_incremental(true).with_by(["line"]), file).unwrap();
    let triangles: Vec<_> =
        portfolio.segments().iter().map(|segment| shown(segment.triangle().unwrap())).collect();
    assert_eq!(triangles, ["2020: 1 1 3; 2022: 0 ? ?", "2021: 0 4"]);
}

#[test]
fn text_fails_a_segment_but_a_doubt_refuses_the_table() {
    assert_error(read(reader(), "origin,lag,paid\n2022,1,ask\n"), &["row 2", "ask"]);
    assert_error(triangle(reader(), "origin,1,2\n2022,1,1e300\n"), &["row 2, column C", "1e60"]);
    assert_error(read(reader().with_by(["line"]), "line;origin;1\na;2022;5\nb;2022;1.200\n"), &["--decimal"]);
}

#[test]
fn an_exposure_is_the_last_one_given() {
    let exposures = |reader: reserving::TriangleReader, file| {
        let triangle = triangle(reader.with_exposure("premium"), file).unwrap();
        triangle.origins().iter().map(Origin::exposure).collect::<Vec<_>>()
    };
    let long =
        "origin,lag,paid,premium\n2021,2,2,95\n2021,1,1,90\n2021,3,3,99\n2022,1,4,70\n2022,2,5,\n2023,1,6,\n";
    assert_eq!(exposures(reader(), long), [Some(99.0), Some(70.0), None]);
    assert_eq!(exposures(reader().with_as_of("2022"), long), [Some(95.0), Some(70.0)]);
    assert_eq!(exposures(reader(), "origin,premium,1,2\n2022,90,1,2\n2023,70,3\n"), [Some(90.0), Some(70.0)]);
    assert_error(triangle(reader().with_exposure("p"), "origin,p,1,2\n2022,much,1,2\n"), &["much"]);
}

#[test]
fn sparse_segments_cannot_take_all_memory() {
    // Each of 4,600 segments has 240 origins and 998 monthly ages, of which 240 cells are given.
    let row = |line, origin| format!("{line},{origin},{},5\n", if origin == 1 { 998 } else { 1 });
    let rows: String = (0..4600).flat_map(|line| (1..=240).map(move |origin| row(line, origin))).collect();
    let monthly = reader().with_by(["line"]).with_lag(reserving::Lag::Month);
    assert_error(read(monthly, &format!("line,origin,lag,paid\n{rows}")).map(drop), &["8 GiB"]);
}
