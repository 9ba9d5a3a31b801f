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
        Column::data("error"),
        Column::show("Error"),
        Column::new("without_trading", "Never trading"),
        Column::new("frictionless", "Free trades"),
        Column::data("trade_to"),
    ];
    let free = question.model.frictionless();
    let largest = solution.starts().iter().fold(0.0, |most, start| start.0.max(start.1).max(most));
    let largest = trades.iter().flatten().copied().fold(largest, f64::max);
    let table = Table::from_fn(columns, trades.len(), move |index| {
        let (surplus, position) = solution.starts()[index];
        let (best, idle) = (solution.values()[index], solution.without_trading()[index]);
        let error = best.error.max(idle.error);
        let advice = match trades[index] {
            Some(target) if target > position => {
                format!("buy up to {}", number::amount_beside(target, largest))
            }
            Some(target) => format!("sell down to {}", number::amount_beside(target, largest)),
            None => "hold".to_owned(),
        };
        [
            Cell::Amount(surplus),
            Cell::Amount(position),
            Cell::text(advice),
            Cell::Probability(best.value).with_error(error),
            Cell::Number(error),
            Cell::Error(100.0 * error),
            Cell::Probability(idle.value).with_error(error),
            Cell::Probability(free.survival(surplus)).with_error(error),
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
    let (best, idle) = (solution.values()[first], solution.without_trading()[first]);
    let chance = |value| Cell::Probability(value).with_error(best.error.max(idle.error));
    let headlines = Record::new()
        .show("Probability of survival", chance(best.value))
        .noting(from)
        .show("Never trading", chance(idle.value))
        .noting("keeping the position of that start")
        .show("If trades were free", chance(free.survival(surplus)))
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
        .noting(
            "The chance of survival under the best policy, with its error in percentage points, beside \
             the chances without trades and with trades that cost nothing.",
        )
        .only(Medium::Report, move || {
            Record::new().show("The policy and its effect", charts::charts(question, solution))
        })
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
