//! The result of `lundberg invest` as a document.

use control::{InvestmentModel, InvestmentSolution, NoTradeBand};

use super::charts;
use crate::{
    document::{Cell, Column, Document, Medium, Record, Table},
    print::number,
};

pub(super) fn document<'a>(model: &'a InvestmentModel, solution: &'a InvestmentSolution) -> Document<'a> {
    let columns = [
        Column::new("surplus", "Surplus"),
        Column::new("position", "Position"),
        Column::new("value", "Survival"),
        Column::new("error", "Error"),
        Column::new("without_trading", "Never trading"),
        Column::new("frictionless", "If trades were free"),
        Column::data("trade_to"),
        Column::show("Now"),
    ];
    let table = Table::from_fn(columns, solution.values().len(), |index| {
        let row = solution.values()[index];
        let advice = match row.trade_to {
            Some(target) => format!(
                "{} to {}",
                if target > row.position { "buy up" } else { "sell down" },
                number::amount(target)
            ),
            None => "hold".to_owned(),
        };
        [
            Cell::Amount(row.surplus),
            Cell::Amount(row.position),
            Cell::Probability(row.value.value),
            Cell::Error(row.value.error.max(row.without_trading.error)),
            Cell::Probability(row.without_trading.value),
            Cell::Probability(row.frictionless),
            Cell::amount(row.trade_to),
            Cell::text(advice),
        ]
    });

    let (first, free) = (solution.values()[0], model.frictionless());
    let from = format!(
        "from a surplus of {} and a position of {}",
        number::amount(first.surplus),
        number::amount(first.position)
    );
    let headlines =
        (Record::new().show("Probability of survival", Cell::Probability(first.value.value)).noting(from))
            .show("Never trading", Cell::Probability(first.without_trading.value))
            .show("If trades were free", Cell::Probability(first.frictionless))
            .noting(format!("with a constant position of {}", number::amount(free.position)));
    let body = Record::new()
        .headlines(headlines)
        .data(
            "frictionless",
            Record::new()
                .data("position", Cell::Amount(free.position))
                .data("exponent", Cell::Number(free.exponent)),
        )
        .field("values", "By start", table.clone())
        .field(
            "band",
            if solution.band().is_some() { "Far from ruin" } else { "" },
            solution.band().map(band),
        )
        .only(Medium::Report, move || charts::charts(model, solution));
    Document::new("Optimal investment", body)
        .with_subtitle("The greatest probability of survival when trades cost money")
        .with_csv(table)
}

fn band(band: NoTradeBand) -> Record<'static> {
    Record::new()
        .field("buy_below", "Buy below", Cell::Amount(band.buy_below))
        .field("buy_to", "Buy up to", Cell::Amount(band.buy_to))
        .field("sell_above", "Sell above", Cell::Amount(band.sell_above))
        .field("sell_to", "Sell down to", Cell::Amount(band.sell_to))
        .data("exponent", Cell::Number(band.exponent))
}
