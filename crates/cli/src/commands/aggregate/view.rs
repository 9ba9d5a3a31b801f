//! The result of `lundberg aggregate` as a document.

use claims::{Aggregate, Compound, TailRisk};

use super::charts;
use crate::{
    document::{Cell, Column, Document, Medium, Record, Table},
    print::number,
};

pub(super) fn document<'a>(
    total: &'a Compound,
    is_layer: bool,
    retentions: &'a [f64],
    found: &'a Aggregate,
) -> Document<'a> {
    let columns = [
        Column::new("level", "Level"),
        Column::new("var", "Value at risk"),
        Column::new("es", "Expected shortfall"),
        Column::new("error", "Error"),
    ];
    let levels = Table::from_fn(columns, found.levels().len(), |index| {
        let TailRisk { level, value_at_risk: var, expected_shortfall: es, .. } = found.levels()[index];
        [
            Cell::Probability(level),
            Cell::Amount(var.value).with_error(var.error),
            Cell::Amount(es.value).with_error(es.error),
            Cell::Error(var.error.max(es.error)),
        ]
    });
    let columns = [("retention", "Retention"), ("premium", "Stop-loss premium"), ("error", "Error")];
    let premiums =
        Table::from_fn(columns.map(|(key, label)| Column::new(key, label)), retentions.len(), |index| {
            let premium = found.premiums()[index];
            let error = if premium.value.is_finite() { Cell::Error(premium.error) } else { Cell::Null };
            [Cell::Amount(retentions[index]), Cell::Number(premium.value).with_error(premium.error), error]
        });

    let amount = |value: f64| if value.is_finite() { Cell::Amount(value) } else { Cell::text("infinite") };
    let mut headlines =
        Record::new().show("Mean", amount(found.mean())).show("Standard deviation", amount(found.sd()));
    if let Some(risk) = highest(found) {
        let level = format!("at {}", number::percent(risk.level));
        headlines = (headlines
            .show("Value at risk", amount(risk.value_at_risk.value).with_error(risk.value_at_risk.error))
            .noting(level.clone()))
        .show(
            "Expected shortfall",
            amount(risk.expected_shortfall.value).with_error(risk.expected_shortfall.error),
        )
        .noting(level);
    }
    let grid = found.grid().map(|grid| {
        (Record::new().data("start", Cell::Number(grid.start)).data("step", Cell::Number(grid.step)))
            .data("points", Cell::Count(grid.points as u64))
    });
    let unless_empty = |length: usize, label: &'static str| if length == 0 { "" } else { label };
    let body = Record::new()
        .headlines(headlines)
        .only(Medium::Report, move || charts::charts(total, found))
        .data("mean", Cell::Amount(found.mean()))
        .data("sd", Cell::Amount(found.sd()))
        .field("levels", unless_empty(found.levels().len(), "Risk measures"), levels)
        .field("retentions", unless_empty(retentions.len(), "Stop-loss cover"), premiums)
        .data("grid", grid);
    let claims = number::amount(total.count().mean());
    let noun = if claims == "1" { "claim" } else { "claims" };
    let what = if is_layer { "What the layer pays on" } else { "The total of" };
    Document::new("Aggregate claims", body).with_subtitle(format!("{what} {claims} {noun} on average"))
}

pub(super) fn highest(found: &Aggregate) -> Option<&TailRisk> {
    found.levels().iter().max_by(|a, b| a.level.total_cmp(&b.level))
}
