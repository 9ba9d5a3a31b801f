//! The result of `lundberg combine` as a document.

use copulas::{Combined, Diversified, Estimate};

use super::{Question, charts};
use crate::{
    document::{Cell, Column, Document, Medium, Record, Table, Value},
    print::number,
};

pub(super) fn document<'a>(question: &'a Question, sum: &'a Combined) -> Document<'a> {
    let level = number::percent(question.level);
    let headline = |record: Record<'a>, label: &'static str, figure: Option<Diversified>| {
        let error = figure.map(|figure| figure.error()).filter(|&error| error > 0.0);
        let beside =
            error.map(|error| format!(", standard error {}", number::error(error))).unwrap_or_default();
        record
            .show(label, Cell::amount(figure.map(|figure| figure.value())).with_error(error.unwrap_or(0.0)))
            .noting(format!("at {level}{beside}"))
    };
    let headlines = headline(Record::new(), "Value at risk", Some(sum.value_at_risk()));
    let headlines = headline(headlines, "Expected shortfall", sum.expected_shortfall())
        .show("Mean", Cell::Amount(sum.mean()));

    let body = Record::new()
        .headlines(headlines)
        .data("samples", Cell::Count(sum.sample_count()))
        .data("level", Cell::Probability(question.level))
        .data("mean", estimate(sum.mean().is_finite().then(|| Estimate::exact(sum.mean()))))
        .data("var", diversified(Some(sum.value_at_risk())))
        .data("es", diversified(sum.expected_shortfall()))
        .data("marginals", Value::list(sum.marginals().len(), move |index| marginal(question, sum, index)))
        .show("The sum", measures(sum))
        .show("By marginal", marginals(question, sum))
        .noting("The allocation is what a marginal contributes to the expected shortfall of the sum.")
        .only(Medium::Report, move || charts::charts(question, sum));

    let how = match sum.sums() {
        [] => "in closed form".to_owned(),
        _ => format!("from {} Sobol points", number::count(sum.sample_count())),
    };
    let title = format!("The sum of {}", number::counted(sum.marginals().len(), "risk"));
    let subtitle = format!("Under the {} copula, {how}", question.dependence.name);
    Document::new(title, body).with_subtitle(subtitle).with_csv(with_sum(question, sum))
}

fn estimate(estimate: Option<Estimate>) -> Record<'static> {
    let part = |part: fn(Estimate) -> f64| Cell::amount(estimate.map(part));
    Record::new()
        .data("value", part(|estimate| estimate.value))
        .data("error", part(|estimate| estimate.error))
}

fn diversified(figure: Option<Diversified>) -> Record<'static> {
    estimate(figure.map(|figure| figure.estimate()))
        .data("standalone", Cell::amount(figure.map(|figure| figure.standalone())))
        .data("diversification", Cell::amount(figure.map(|figure| figure.diversification())))
}

fn marginal<'a>(question: &'a Question, sum: &Combined, index: usize) -> Record<'a> {
    let part = sum.marginals()[index];
    Record::new()
        .data("name", Cell::text(&question.marginals.names[index]))
        .data("mean", Cell::Amount(part.mean))
        .data("var", Cell::Amount(part.value_at_risk))
        .data("es", Cell::Amount(part.expected_shortfall))
        .data("allocation", estimate(part.allocation))
}

fn measures(sum: &Combined) -> Table<'static> {
    let shortfall = sum.expected_shortfall().map(|figure| ("Expected shortfall", figure));
    let rows: Vec<_> = [("Value at risk", sum.value_at_risk())].into_iter().chain(shortfall).collect();
    let columns =
        ["Measure", "Together", "Standard error", "Standalone", "Diversification"].map(Column::show);
    Table::from_fn(columns, rows.len(), move |index| {
        let (name, figure) = rows[index];
        let [value, standalone, saved] =
            [figure.value(), figure.standalone(), figure.diversification()].map(Cell::Amount);
        let error = figure.error();
        [Cell::text(name), value.with_error(error), Cell::Error(error), standalone, saved.with_error(error)]
    })
}

fn columns() -> [Column<'static>; 7] {
    [
        Column::new("name", "Marginal"),
        Column::new("mean", "Mean"),
        Column::new("var", "Value at risk"),
        Column::new("es", "Expected shortfall"),
        Column::new("allocation", "Allocation"),
        Column::new("allocation_error", "Standard error"),
        Column::show("Share"),
    ]
}

fn row<'a>(name: &'a str, figures: [f64; 3], allocation: Option<Estimate>, sum: &Combined) -> [Cell<'a>; 7] {
    let [mean, var, es] = figures.map(Cell::Amount);
    let (Some(allocation), Some(total)) = (allocation, sum.expected_shortfall()) else {
        return [Cell::text(name), mean, var, es, Cell::Null, Cell::Null, Cell::Null];
    };
    let share = Cell::Share(allocation.value / total.value());
    let allocated = Cell::Amount(allocation.value).with_error(allocation.error);
    [Cell::text(name), mean, var, es, allocated, Cell::Error(allocation.error), share]
}

fn row_of_marginal<'a>(question: &'a Question, sum: &Combined, index: usize) -> [Cell<'a>; 7] {
    let part = sum.marginals()[index];
    row(
        &question.marginals.names[index],
        [part.mean, part.value_at_risk, part.expected_shortfall],
        part.allocation,
        sum,
    )
}

fn marginals<'a>(question: &'a Question, sum: &'a Combined) -> Table<'a> {
    Table::from_fn(columns(), sum.marginals().len(), move |index| row_of_marginal(question, sum, index))
}

/// For CSV, which has one table: the marginals, and then their sum.
fn with_sum<'a>(question: &'a Question, sum: &'a Combined) -> Table<'a> {
    let shortfall = sum.expected_shortfall().map(|figure| figure.estimate());
    let figures =
        [sum.mean(), sum.value_at_risk().value(), shortfall.map_or(f64::INFINITY, |figure| figure.value)];
    Table::from_fn(columns(), sum.marginals().len() + 1, move |index| match index < sum.marginals().len() {
        true => row_of_marginal(question, sum, index),
        false => row("sum", figures, shortfall, sum),
    })
}
