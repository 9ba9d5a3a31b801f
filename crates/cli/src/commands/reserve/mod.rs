//! `lundberg reserve`: from claims triangles to reserves, errors, run-off and value.

mod analysis;
mod charts;
mod data;
mod discount;
mod flags;
mod portfolio_view;
mod segment_view;
mod warnings;

use std::mem::ManuallyDrop;

pub(crate) use flags::Flags;
use reserving::{Month, Portfolio};

use crate::{
    document::{Document, Medium},
    print::number,
    run::{Failure, Run, input_name},
};
use analysis::{Analysis, Outcome};
use discount::Discount;

pub(crate) fn run(flags: &Flags, run: &Run) -> Result<(), Failure> {
    flags.check()?;
    let discount = Discount::new(flags, run)?;
    let analysis = Analysis::new(flags, &discount, run)?;
    let table = flags.table.read(&flags.file, run)?;
    // The process ends with this function, which frees thousands of segments faster than dropping them would.
    let portfolio = ManuallyDrop::new(flags.triangles.reader().read(&table).map_err(Failure::input)?);
    let outcomes = ManuallyDrop::new(analysis.run(&portfolio)?);

    let mut warnings: Vec<String> = table.warnings().iter().map(ToString::to_string).collect();
    drop(table);
    warnings.extend(discount.warnings.iter().cloned());
    warnings.extend(warnings::gather(&portfolio, &outcomes));

    let results = Results { flags, discount: &discount, portfolio: &portfolio, outcomes: &outcomes };
    let body = data::json(results)
        .only(Medium::Terminal, move || portfolio_view::view(results, Medium::Terminal))
        .only(Medium::Report, move || portfolio_view::view(results, Medium::Report));
    let document =
        Document::new(format!("Claims reserves at the {}", end_of(portfolio.valuation_date())), body)
            .with_subtitle(subtitle(results))
            .with_csv(data::csv(results))
            .with_inputs(inputs(results, run))
            .with_warnings(warnings);
    run.finish(&document)
}

/// Everything that the document is made from.
#[derive(Clone, Copy)]
struct Results<'a> {
    flags: &'a Flags,
    discount: &'a Discount,
    portfolio: &'a Portfolio,
    /// One for each segment of the portfolio.
    outcomes: &'a [Outcome<'a>],
}

/// A valuation date in words, since a reader may take `2010-12` for three years.
fn end_of(date: Month) -> String {
    const MONTHS: &str =
        "January February March April May June July August September October November December";
    match (date.year(), date.month()) {
        // Origins that are merely numbered have no calendar.
        (year @ ..1000, 12) => format!("end of year {year}"),
        (year @ ..1000, month) => format!("end of month {month} of year {year}"),
        (year, month) => format!("end of {} {year}", MONTHS.split(' ').nth(month as usize - 1).unwrap_or("")),
    }
}

fn subtitle(Results { flags, outcomes, .. }: Results<'_>) -> String {
    let file = input_name(flags.file.file_name().map_or(&flags.file, |name| name.as_ref()));
    let mut parts = vec![format!("Chain ladder on {file}")];
    parts.extend(flags.triangles.filters.iter().map(|(column, value)| format!("{column}={value}")));
    if !flags.triangles.by.is_empty() {
        parts.push(number::counted(outcomes.len(), "segment"));
    }
    parts.join(", ")
}

fn inputs(Results { flags, discount, portfolio, .. }: Results<'_>, run: &Run) -> Vec<(&'static str, String)> {
    let mut inputs = vec![("File", input_name(&flags.file))];
    inputs.extend(flags.table.sheet().map(|sheet| ("Worksheet", sheet.to_owned())));
    inputs.push(("Valuation date", end_of(portfolio.valuation_date())));
    inputs.extend(flags.triangles.describe());
    inputs.extend(flags.factors.describe());
    inputs.extend(flags.tail.describe());
    inputs.push(("Discounting", discount.description.clone()));
    let (level, cost) = (number::percent(flags.value.level), number::percent(flags.value.cost_of_capital));
    inputs
        .push(("Capital", format!("held to the one-year {level} value at risk, at a cost of {cost} a year")));
    inputs.extend(flags.simulations.map(|simulations| {
        ("Bootstrap", format!("{} simulations, seed {}", number::count(simulations), run.seed()))
    }));
    inputs
}
