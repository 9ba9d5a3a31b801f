//! Files as people save them give the same table as a clean one, or an error that names the cause.

mod cells;
mod layout;
mod properties;
mod text;
mod workbooks;

use tables::{Error, Reader, Table, Value};

const CLEAN: &str = "origin,12,24,36\n2021,1200.5,1800,2100\n2022,1350,1950.25,\n2023,1400,,\n";

fn read(file: impl AsRef<[u8]>) -> Table {
    Reader::default().read("paid.csv", file.as_ref()).expect("the file is readable")
}

fn refusal(file: impl AsRef<[u8]>) -> Error {
    Reader::default().read("paid.csv", file.as_ref()).expect_err("the file is refused")
}

fn names(table: &Table) -> Vec<&str> {
    table.columns().map(|column| column.name()).collect()
}

/// Every cell, row by row.
fn values(table: &Table) -> Result<Vec<Vec<Value>>, Error> {
    (0..table.row_count())
        .map(|row| table.columns().map(|column| column.cell(row).value()).collect())
        .collect()
}

/// Holds a table against [`CLEAN`], whatever its first column is called.
#[track_caller]
fn assert_clean(table: &Table) {
    use Value::{Missing, Number};
    let expected = vec![
        vec![Number(2021.0), Number(1200.5), Number(1800.0), Number(2100.0)],
        vec![Number(2022.0), Number(1350.0), Number(1950.25), Missing],
        vec![Number(2023.0), Number(1400.0), Missing, Missing],
    ];
    assert_eq!(names(table)[1..], ["12", "24", "36"], "{:?}", table.warnings());
    assert_eq!(values(table), Ok(expected), "{:?}", table.warnings());
}

#[track_caller]
fn assert_mentions(message: impl ToString, words: &[&str]) {
    let message = message.to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message:?} lacks one of {words:?}");
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}
