//! Shows how a file is read: the one that is named, or else a small one with a title and a total.

use tables::{Error, Reader};

const SAMPLE: &str = "Paid claims\n\nLine;Year;Paid\nMotor;2023;1.200,50\nFire;2023;(75)\nTotal;;1.125,50\n";

fn main() -> Result<(), Error> {
    let table = match std::env::args_os().nth(1) {
        Some(path) => Reader::default().open(path)?,
        None => Reader::default().read("sample.csv", SAMPLE.as_bytes())?,
    };
    println!("{} rows", table.row_count());
    for column in table.columns() {
        match column.numbers() {
            Ok(numbers) => println!("{}: numbers that sum to {}", column.name(), numbers.iter().sum::<f64>()),
            Err(_) => println!("{}: {} distinct texts", column.name(), column.levels().names().len()),
        }
    }
    for warning in table.warnings() {
        println!("warning: {warning}");
    }
    Ok(())
}
