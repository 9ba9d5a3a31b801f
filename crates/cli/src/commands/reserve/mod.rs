//! `lundberg reserve`: from claims triangles to reserves, errors, run-off and value.

mod analysis;
mod charts;
mod data;
mod diagnostics;
mod discount;
mod flags;
mod portfolio_view;
mod segment_view;

use std::mem::ManuallyDrop;

pub(crate) use flags::Flags;
use reserving::Portfolio;
use valuation::CostOfCapital;

use super::example::Sample;
use super::triangles::{end_of, for_each_segment, warnings};
use crate::{
    document::{Document, Medium},
    print::number,
    run::{Failure, Run},
};
use analysis::{Analysis, Outcome};
use discount::Discount;

pub(super) const SAMPLES: &[Sample] = &[
    Sample {
        name: "taylor-ashe",
        used_by: "reserve",
        description: "Paid claims, 10 years",
        source: "Taylor and Ashe (1983)",
        contents: include_str!("../../../samples/taylor-ashe.csv"),
    },
    Sample {
        name: "raa",
        used_by: "reserve",
        description: "Liability claims, 1981-1990",
        source: "Reinsurance Association of America, in Mack (1994)",
        contents: include_str!("../../../samples/raa.csv"),
    },
    Sample {
        name: "rate-curve",
        used_by: "reserve --curve",
        description: "Spot rates to 30 years",
        source: "Made up",
        contents: include_str!("../../../samples/rate-curve.csv"),
    },
];

pub(crate) fn run(flags: &Flags, run: &Run) -> Result<(), Failure> {
    flags.check()?;
    flags.method.check()?;
    let discount = Discount::new(flags, run)?;
    let capital =
        CostOfCapital::new(flags.value.level, flags.value.cost_of_capital).map_err(Failure::input)?;
    let table = flags.table.read(&flags.file, run)?;
    // The process ends with this function, which frees thousands of segments faster than dropping them would.
    let portfolio = ManuallyDrop::new(flags.method.reader().read(&table).map_err(Failure::input)?);
    let method = flags.method.method(&portfolio, |method| flags.tail.apply(method))?;
    let analysis = Analysis { method, discount: &discount, capital, wants_histogram: run.wants_report() };
    let outcomes =
        for_each_segment(&portfolio, flags.method.simulations, run.seed(), |task| analysis.reserve(task));
    let outcomes = ManuallyDrop::new(outcomes?);

    let mut warnings: Vec<String> = table.warnings().iter().map(ToString::to_string).collect();
    drop(table);
    warnings.extend(discount.warnings.iter().cloned().chain(flags.method.warnings(&portfolio)));
    warnings.extend(warnings::gather(&portfolio, &outcomes));

    let results = Results { flags, discount: &discount, portfolio: &portfolio, outcomes: &outcomes };
    let body = data::json(results)
        .only(Medium::Terminal, move || portfolio_view::view(results, Medium::Terminal))
        .only(Medium::Report, move || portfolio_view::view(results, Medium::Report));
    let document =
        Document::new(format!("Claims reserves at the {}", end_of(portfolio.valuation_date())), body)
            .with_subtitle(flags.method.subtitle(&flags.tail.qualifier(), &flags.file, &portfolio))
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

fn inputs(Results { flags, discount, portfolio, .. }: Results<'_>, run: &Run) -> Vec<(&'static str, String)> {
    let mut inputs = flags.method.describe(&flags.file, &flags.table, portfolio.valuation_date(), run);
    inputs.extend(flags.tail.describe());
    inputs.push(("Discounting", discount.description.clone()));
    let (level, cost) = (number::percent(flags.value.level), number::percent(flags.value.cost_of_capital));
    inputs
        .push(("Capital", format!("held to the one-year {level} value at risk, at a cost of {cost} a year")));
    inputs
}
