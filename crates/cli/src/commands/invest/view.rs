//! The result of `lundberg invest` as a document.

use control::{InvestmentSolution, NoTradeBand};

use super::{Question, charts};
use crate::{
    document::{Cell, Column, Document, Medium, Record, Table},
    print::number,
};

/// `trades` has the position to move to from each start.
pub(super) fn document<'a>(
    question: &'a Question,
    solution: &'a InvestmentSolution,
    trades: &'a [Option<f64>],
) -> Document<'a> {
    let columns = [
        Column::new("surplus", "Surplus"),
        Column::new("position", "Position"),
        Column::show("Now"),
        Column::new("value", "Survival"),
        Column::new("error", "Error"),
        Column::new("without_trading", "Never trading"),
        Column::new("frictionless", "If trades were free"),
        Column::data("trade_to"),
    ];
    let free = question.model.frictionless();
    let table = Table::from_fn(columns, trades.len(), move |index| {
        let (surplus, position) = solution.starts()[index];
        let (best, idle) = (solution.values()[index], solution.without_trading()[index]);
        let advice = match trades[index] {
            Some(target) if target > position => format!("buy up to {}", number::amount(target)),
            Some(target) => format!("sell down to {}", number::amount(target)),
            None => "hold".to_owned(),
        };
        [
            Cell::Amount(surplus),
            Cell::Amount(position),
            Cell::text(advice),
            Cell::Probability(best.value),
            Cell::Error(best.error.max(idle.error)),
            Cell::Probability(idle.value),
            Cell::Probability(free.survival(surplus)),
            Cell::amount(trades[index]),
        ]
    });

    // From no surplus there is nothing to tell.
    let first = solution.starts().iter().position(|start| start.0 > 0.0).unwrap_or(0);
    let (surplus, position) = solution.starts()[first];
    let from = format!(
        "from a surplus of {} and a position of {}",
        number::amount(surplus),
        number::amount(position)
    );
    let headlines = Record::new()
        .show("Probability of survival", Cell::Probability(solution.values()[first].value))
        .noting(from)
        .show("Never trading", Cell::Probability(solution.without_trading()[first].value))
        .noting("from the same start")
        .show("If trades were free", Cell::Probability(free.survival(surplus)))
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
        .only(Medium::Report, move || charts::charts(question, solution))
        .field(
            "band",
            if solution.band().is_some() { "The position far from ruin" } else { "" },
            solution.band().map(band),
        );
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
