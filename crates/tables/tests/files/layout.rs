//! What stands around a table, and the names of its columns.

use crate::{CLEAN, assert_clean, assert_mentions, names, read};

#[test]
fn titles_are_left_out_and_named() {
    for title in [
        "Paid claims\n",
        "Paid claims,,,\n,,,\n",
        "Paid claims, motor, in euros\n\n",
        "Paid claims\nValued at,2023-12-31\nCurrency,EUR\n",
        "Paid claims 2023\n,Development,,\n",
        "# Paid claims: motor, fire, home, cargo\n",
    ] {
        let table = read(format!("{title}{CLEAN}"));
        assert_clean(&table);
        assert_mentions(
            table.warnings().iter().map(ToString::to_string).collect::<String>(),
            &["row 1", "Paid claims"],
        );
    }
}

#[test]
fn totals_and_notes_are_left_out_and_named() {
    for (end, word) in [
        ("Total,3950.5,3750.25,2100\n", "Total"),
        ("\nGrand total,3950.5,3750.25,2100\n", "Grand total"),
        ("Source: ledger, 2023\n", "Source"),
        ("\nAll amounts are gross\n", "gross"),
        ("TOTAL,1,2,3\nFactor,1.47,1.17\n", "Factor"),
    ] {
        let table = read(format!("{CLEAN}{end}"));
        assert_clean(&table);
        assert_mentions(table.warnings().iter().map(ToString::to_string).collect::<String>(), &[word]);
    }
    let table = read("origin,12,24,36,Total\n2021,1200.5,1800,2100,9\n2022,1350,1950.25,,9\n2023,1400,,,9\n");
    assert_clean(&table);
    assert_mentions(&table.warnings()[0], &["column E", "Total"]);
}

#[test]
fn data_that_look_like_totals_are_kept() {
    let table = read("cover,total paid\npartial,1\ntotal,2\npartial,3\ntotal,4\n");
    assert_eq!(table.column("total paid").unwrap().numbers().unwrap(), [1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn empty_columns_to_the_left_still_count_in_messages() {
    let table = read(CLEAN.lines().map(|line| format!("\n,,{line}")).collect::<String>());
    assert_clean(&table);
    assert_eq!(table.column("24").unwrap().cell(1).place(), "paid.csv, row 4, column E (\"24\")");
}

#[test]
fn the_corner_may_be_empty_or_absent() {
    assert_clean(&read(CLEAN.replace("origin", "")));
    assert_clean(&read(CLEAN.replace("origin,", "")));
    assert_clean(&read(CLEAN.replace("origin,", "").replace(',', " ")));
}

#[test]
fn a_row_of_units_is_left_out() {
    assert_clean(&read(CLEAN.replace("36\n", "36\nyear,EUR,EUR,EUR\n")));
}

#[test]
fn names_match_in_any_case_and_may_repeat_if_unused() {
    let table = read(" Accident Year ,note,PAID,Note\n2021,a,5,b\n");
    assert_eq!(names(&table), ["Accident Year", "note", "PAID", "Note"]);
    for name in ["accident year", " ACCIDENT YEAR", "accident_year"] {
        assert_eq!(table.column(name).unwrap().index(), 0);
    }
    assert_mentions(table.column("note").unwrap_err(), &["repeated", "B, D"]);
    assert_mentions(table.column("payd").unwrap_err(), &["\"payd\"", "did you mean \"PAID\""]);
}

#[test]
fn rows_of_rising_whole_numbers_are_not_taken_for_the_header() {
    let table = read("zone,age,cost\nnorth,34,1200\nsouth,51,800\n");
    assert_eq!((names(&table), table.row_count()), (vec!["zone", "age", "cost"], 2));
}

#[test]
fn a_first_or_last_row_with_a_known_level_and_no_figure_is_data() {
    let table = read("zone,age,power\nsouth,NA,\nnorth,34,9.5\nsouth,51,8.5\nnorth,,\nSource: survey\n");
    assert_eq!((table.row_count(), table.warnings().len()), (4, 1));
}
