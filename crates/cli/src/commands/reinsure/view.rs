//! The result of `lundberg reinsure` as a document.

use control::{Estimate, ReinsuranceSolution, Treaty};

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
    let estimate = move |found: Estimate| kind(found.value).with_error(found.error);
    let (scale, unit) =
        if question.is_probability { (100.0, ", with its error in percentage points") } else { (1.0, "") };
    let is_share = question.model.treaty() == Treaty::Proportional;
    let kept = move |retention: f64| match retention {
        f64::INFINITY => Cell::text("all"),
        share if is_share => Cell::Share(share),
        amount => Cell::Amount(amount),
    };
    let columns = [
        Column::new("surplus", "Surplus"),
        Column::new("value", "With reinsurance"),
        Column::data("error"),
        Column::show("Error"),
        Column::data("retention"),
        Column::show("Retention"),
        Column::new("premium", "Net premium"),
        Column::new("without_reinsurance", "Without reinsurance"),
    ];
    let table = Table::from_fn(columns, choices.len(), move |index| {
        let (found, (retention, premium)) = (solution.values()[index], choices[index]);
        let (surplus, bare) =
            (Cell::Amount(solution.surpluses()[index]), estimate(solution.without_reinsurance()[index]));
        [
            surplus,
            estimate(found),
            Cell::Number(found.error),
            Cell::Error(scale * found.error),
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
    let headlines =
        (Record::new().show(question.quantity(), estimate(solution.values()[highest])).noting(from.clone()))
            .show("Without reinsurance", estimate(solution.without_reinsurance()[highest]))
            .noting(from)
            .show("Retention", far.map(|far| kept(far.retention)))
            .noting(if far.is_some() {
                format!("{}, far from ruin", question.retention())
            } else {
                "has no limit under a heavy tail".to_owned()
            });
    let body = Record::new()
        .headlines(headlines)
        .field("values", "By surplus", table.clone())
        .noting(format!("{}{unit}. The retention is the {}.", question.quantity(), question.retention()))
        .data("asymptotic_retention", far.map(|far| Cell::Number(far.retention)))
        .data("adjustment_coefficient", far.map(|far| Cell::Number(far.adjustment_coefficient)))
        .only(Medium::Report, move || {
            Record::new().show("The policy and its effect", charts::charts(question, solution))
        });
    let treaty = if is_share { "A proportional treaty" } else { "An excess-of-loss treaty" };
    Document::new("Optimal reinsurance", body)
        .with_subtitle(format!("{treaty} that may be changed at any time"))
        .with_csv(table)
}
