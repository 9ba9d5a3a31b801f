//! The result of `lundberg dividends` as a document.

use control::{DividendReplay, DividendSolution, PayRegion, Payment, Problem};

use super::{Question, charts};
use crate::{
    document::{Cell, Column, Document, Medium, Record, Table, Value},
    print::number,
};

pub(super) fn document<'a>(
    question: &'a Question,
    solution: &'a DividendSolution,
    replay: &'a DividendReplay,
) -> Document<'a> {
    let (policy, values) = (solution.policy(), values(question, solution));
    let regions = policy.pay_regions();
    let body = Record::new()
        .headlines(headlines(question, solution))
        .field("pay_regions", if regions.is_empty() { "" } else { "Paying regions" }, region_table(regions))
        .noting(if policy.volatility_cases().len() > 0 { "At today's volatility." } else { "" })
        .data("target", Cell::amount(policy.target()))
        .data(
            "distress_thresholds",
            solution.distress_thresholds().map(|both| Value::numbers(&both, Cell::Amount)),
        )
        .field("values", "By initial surplus", values.clone())
        .only(Medium::Report, move || charts::charts(question, solution, replay));

    let title = match question.model.problem() {
        Problem::Stopping => "Optimal winding up",
        Problem::Consumption { .. } => "Optimal consumption",
        _ => "Optimal dividends",
    };
    let method = if solution.is_exact() { "In closed form" } else { "By policy iteration" };
    let replayed = match question.paths {
        0 => String::new(),
        paths => format!("; replayed on {} paths from each surplus", number::count(paths)),
    };
    Document::new(title, body).with_subtitle(format!("{method}{replayed}")).with_csv(values)
}

fn headlines(question: &Question, solution: &DividendSolution) -> Record<'static> {
    let (policy, mut headlines) = (solution.policy(), Record::new());
    let today = if policy.volatility_cases().len() > 0 { ", at today's volatility" } else { "" };
    if let Some(last) = policy.pay_regions().last() {
        let (label, note) = match last.payment() {
            Payment::WindUp => ("Wind up from", "and take the whole surplus"),
            Payment::DownTo(_) => ("Pay from", "in one lump"),
            Payment::AtRate(_) => ("Pay from", "at the full rate"),
            _ if policy.pay_regions().len() > 1 => ("Highest barrier", "all above it is paid out"),
            _ => ("Barrier", "all above it is paid out"),
        };
        headlines = headlines.show(label, Cell::Amount(last.start())).noting(format!("{note}{today}"));
    }
    if let Some(target) = policy.target() {
        headlines =
            headlines.show("Target", Cell::Amount(target)).noting("the surplus that a payment leaves");
    }
    let rows = solution.surpluses().iter().zip(solution.values());
    if let Some((&surplus, found)) = rows.max_by(|a, b| a.0.total_cmp(b.0)) {
        let from = format!("from a surplus of {}", number::amount(surplus));
        headlines = headlines
            .show(charts::quantity(question), Cell::Number(found.value).with_error(found.error))
            .noting(from);
    }
    if let Some([lower, upper]) = solution.distress_thresholds() {
        let between = format!("{} to {}", number::amount(lower), number::amount(upper));
        headlines = headlines
            .show("Distress thresholds", Cell::text(between))
            .noting("a level between them makes two regions");
    }
    headlines
}

fn region_table(regions: &[PayRegion]) -> Table<'_> {
    let columns = [Column::new("from", "From"), Column::new("to", "To"), Column::show("What is paid")];
    let largest = regions
        .iter()
        .flat_map(|region| [region.start(), region.end()])
        .filter(|end| end.is_finite())
        .fold(0.0, f64::max);
    let row = move |index: usize| {
        let region = regions[index];
        let payment = match region.payment() {
            Payment::WindUp => "the whole surplus, winding up".to_owned(),
            Payment::DownTo(target) => {
                format!("a lump, which leaves {}", number::amount_beside(target, largest))
            }
            Payment::AtRate(rate) => format!("{} per unit of time", number::amount(rate)),
            _ => format!("all above {}", number::amount_beside(region.start(), largest)),
        };
        [Cell::Amount(region.start()), Cell::Amount(region.end()), Cell::text(payment)]
    };
    Table::from_fn(columns, regions.len(), row).with_rows_as_lists()
}

fn values<'a>(question: &Question, solution: &'a DividendSolution) -> Table<'a> {
    let at_a_rate = question.model.pays_at_a_rate();
    let shown_if = |is_shown: bool, label| if is_shown { label } else { "" };
    let mut columns = vec![
        Column::new("surplus", "Initial surplus"),
        Column::new("value", charts::quantity(question)),
        Column::data("error"),
        Column::show(shown_if(!solution.is_exact(), "Error")),
        Column::new("retention", shown_if(question.has_reinsurance, "Retention")),
        Column::new("payment", shown_if(!at_a_rate, "Paid at once")),
        Column::new("rate", shown_if(at_a_rate, "Rate of payment")),
    ];
    if solution.simulated().is_some() {
        columns.extend([
            Column::new("simulated", "Replayed"),
            Column::data("simulated_error"),
            Column::show("Standard error"),
        ]);
    }
    Table::from_fn(columns, solution.values().len(), move |index| {
        let (surplus, found) = (solution.surpluses()[index], solution.values()[index]);
        let action = solution.policy().action(surplus).ok();
        let mut row = vec![
            Cell::Amount(surplus),
            Cell::Number(found.value).with_error(found.error),
            Cell::Number(found.error),
            Cell::Error(found.error),
            action.map_or(Cell::Null, |action| Cell::Share(action.retention)),
            Cell::amount(action.filter(|_| !at_a_rate).map(|action| action.payment)),
            action.filter(|_| at_a_rate).map_or(Cell::Null, |action| Cell::Number(action.rate)),
        ];
        if let Some(replayed) = solution.simulated().map(|simulated| simulated[index]) {
            row.extend([
                Cell::Number(replayed.value).with_error(replayed.error),
                Cell::Number(replayed.error),
                Cell::Error(replayed.error),
            ]);
        }
        row
    })
}
