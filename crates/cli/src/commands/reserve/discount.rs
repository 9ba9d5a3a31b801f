//! The rate or curve that payments are discounted on.

use std::path::Path;

use reserving::Curve;

use super::Flags;
use crate::{
    print::number,
    run::{Failure, Run, TableFlags, input_name},
};

pub(super) struct Discount {
    /// Nothing, if payments are taken at face value.
    pub(super) curve: Option<Curve>,
    /// Such as "at 3% a year".
    pub(super) description: String,
    pub(super) warnings: Vec<String>,
}

impl Discount {
    pub(super) fn new(flags: &Flags, run: &Run) -> Result<Self, Failure> {
        match (&flags.value.curve, flags.value.rate) {
            // The table flags were given with the triangles in mind, and the curve may be saved otherwise:
            // they bear on it only if it cannot be read without them.
            (Some(path), _) if path.is_file() => Self::read(path, &TableFlags::default(), run)
                .or_else(|first| Self::read(path, &flags.table.without_sheet(), run).map_err(|_| first)),
            (Some(path), _) => Self::read(path, &flags.table.without_sheet(), run),
            (None, Some(rate)) if rate != 0.0 => Ok(Self {
                curve: Some(Curve::flat(rate).map_err(|error| Failure::input(format!("--rate: {error}")))?),
                description: format!("at {} a year", number::percent(rate)),
                warnings: Vec::from_iter(mistaken_for_percent("--rate", &[rate])),
            }),
            (None, _) => Ok(Self { curve: None, description: "none".to_owned(), warnings: Vec::new() }),
        }
    }

    fn read(path: &Path, flags: &TableFlags, run: &Run) -> Result<Self, Failure> {
        let name = input_name(path);
        let table = flags.read(path, run)?;
        let numbers = |column| {
            let numbers = table.column(column).and_then(|column| column.numbers());
            numbers.map_err(|error| Failure::input(format!("--curve: {error}")))
        };
        let (terms, rates) = (numbers("term")?, numbers("rate")?);
        let mut warnings: Vec<_> =
            table.warnings().iter().map(|warning| format!("--curve: {warning}")).collect();
        warnings.extend(mistaken_for_percent("--curve", &rates));
        let curve =
            Curve::new(&terms, &rates).map_err(|error| Failure::input(format!("--curve {name}: {error}")))?;
        Ok(Self { curve: Some(curve), description: format!("on the spot rates in {name}"), warnings })
    }
}

/// A warning if some rate is so high that it was probably meant as a percentage.
fn mistaken_for_percent(flag: &str, rates: &[f64]) -> Option<String> {
    let rate = rates.iter().find(|&&rate| rate >= 1.0)?;
    Some(format!("{flag}: a rate of {rate} means {} a year; write 3% as 0.03", number::percent(*rate)))
}
