//! From a table to triangles.

#![cfg(feature = "tables")]

mod cells;
mod columns;
mod properties;
mod time;

use reserving::{Portfolio, ReadError, Triangle, TriangleReader};

fn reader() -> TriangleReader {
    TriangleReader::default()
}

fn read(reader: TriangleReader, file: &str) -> Result<Portfolio, ReadError> {
    reader.read(&tables::Reader::default().read("paid.csv", file.as_bytes())?)
}

/// The first segment.
fn triangle(reader: TriangleReader, file: &str) -> Result<Triangle, ReadError> {
    read(reader, file)?.segments()[0].triangle().cloned().map_err(Clone::clone)
}

/// The amounts as text, such as `2022: 1 2; 2023: 3 ?`.
fn shown(triangle: &Triangle) -> String {
    let row = |(index, origin): (usize, &reserving::Origin)| {
        let cell = |age| triangle.get(index, age).map_or("?".to_owned(), |amount| amount.to_string());
        format!("{}: {}", origin.label(), (0..triangle.ages().len()).map(cell).collect::<Vec<_>>().join(" "))
    };
    triangle.origins().iter().enumerate().map(row).collect::<Vec<_>>().join("; ")
}

#[track_caller]
fn assert_reads(reader: TriangleReader, file: &str, expected: &str) {
    assert_eq!(triangle(reader, file).as_ref().map(shown).as_deref(), Ok(expected), "{file}");
}

#[track_caller]
fn assert_error<T: std::fmt::Debug>(result: Result<T, impl ToString>, words: &[&str]) {
    let message = result.map_err(|error| error.to_string()).expect_err("it is refused");
    assert!(words.iter().all(|word| message.contains(word)), "{message:?} lacks one of {words:?}");
}
