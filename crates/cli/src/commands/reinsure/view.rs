//! The result of `lundberg reinsure` as a document.

use control::{ReinsuranceSolution, Treaty};

use super::{Question, charts};
use crate::{
    document::{Cell, Column, Document, Medium, Record, Table},
    print::number,
};

/// `choices` has the retention and the net premium at each surplus.
pub(super) fn document<'a>(
    question: &'a Question,
    solution: &'a ReinsuranceSolution,
    choices: &'a [(f64, f64)],
) -> Document<'a> {
    let kind: fn(f64) -> Cell<'a> = if question.is_probability { Cell::Probability } else { Cell::Number };
    let is_share = question.model.treaty() == Treaty::Proportional;
    let kept = move |retention: f64| match retention {
        f64::INFINITY => Cell::text("all"),
        share if is_share => Cell::Share(share),
        amount => Cell::Amount(amount),
    };
    let columns = [
        Column::new("surplus", "Surplus"),
        Column::new("value", question.quantity()),
        Column::new("error", "Error"),
        Column::data("retention"),
        Column::show(question.retention()),
        Column::new("premium", "Net premium"),
        Column::new("without_reinsurance", "Without reinsurance"),
    ];
    let table = Table::from_fn(columns, choices.len(), move |index| {
        let (found, (retention, premium)) = (solution.values()[index], choices[index]);
        let (surplus, bare) =
            (Cell::Amount(solution.surpluses()[index]), kind(solution.without_reinsurance()[index].value));
        [
            surplus,
            kind(found.value),
            Cell::Error(found.error),
            Cell::Number(retention),
            kept(retention),
            Cell::Amount(premium),
            bare,
        ]
    });

    let highest = (0..choices.len())
        .max_by(|&a, &b| solution.surpluses()[a].total_cmp(&solution.surpluses()[b]))
        .unwrap_or(0);
    let from = format!("from a surplus of {}", number::amount(solution.surpluses()[highest]));
    let far = solution.asymptote();
    let headlines = (Record::new()
        .show(question.quantity(), kind(solution.values()[highest].value))
        .noting(from.clone()))
    .show("Without reinsurance", kind(solution.without_reinsurance()[highest].value))
    .noting(from)
    .show(question.retention(), far.map(|far| kept(far.retention)))
    .noting(if far.is_some() { "far from ruin" } else { "has no limit under a heavy tail" });
    let body = Record::new()
        .headlines(headlines)
        .field("values", "By surplus", table.clone())
        .data("asymptotic_retention", far.map(|far| Cell::Number(far.retention)))
        .data("adjustment_coefficient", far.map(|far| Cell::Number(far.adjustment_coefficient)))
        .only(Medium::Report, move || charts::charts(question, solution));
    let treaty = if is_share { "A proportional treaty" } else { "An excess-of-loss treaty" };
    Document::new("Optimal reinsurance", body)
        .with_subtitle(format!("{treaty} that may be changed at any time"))
        .with_csv(table)
}
