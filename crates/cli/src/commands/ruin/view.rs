//! The result of `lundberg ruin` as a document.

use claims::{Ruin, Sequence};

use super::{Method, Question, charts};
use crate::{
    document::{Cell, Column, Document, Medium, Record, Table},
    print::number,
};

pub(super) fn document<'a>(
    question: &'a Question,
    ruin: &'a Ruin,
    curve: Option<&'a charts::Curve>,
) -> Document<'a> {
    let kind: fn(f64) -> Cell<'a> = if question.is_probability { Cell::Probability } else { Cell::Number };
    let has_bound = ruin.lundberg_bound(0.0).is_some();
    let error = if question.method == Method::Nystrom { "Error" } else { "Standard error" };
    // A bare "%" would be read as a relative error.
    let (scale, unit) = (question.unit().0, if question.is_probability { " in % points" } else { "" });
    let columns = [
        Column::new("surplus", "Initial surplus"),
        Column::new("value", question.quantity()),
        Column::data("error"),
        Column::show(format!("{error}{unit}")),
        Column::new("lundberg_bound", if has_bound { "Lundberg's bound" } else { "" }),
    ];
    let table = Table::from_fn(columns, ruin.values().len(), move |index| {
        let (surplus, found) = (ruin.surpluses()[index], ruin.values()[index]);
        let bound = ruin.lundberg_bound(surplus).map_or(Cell::Null, Cell::Probability);
        [
            Cell::Amount(surplus),
            kind(found.value).with_error(found.error),
            Cell::Number(found.error),
            Cell::Error(scale * found.error),
            bound,
        ]
    });

    let coefficient = ruin.adjustment_coefficient().map(Cell::Number);
    let mut headlines = Record::new();
    let by_surplus = |a: &usize, b: &usize| ruin.surpluses()[*a].total_cmp(&ruin.surpluses()[*b]);
    let places = 0..ruin.surpluses().len();
    let mut ends: Vec<_> =
        places.clone().min_by(by_surplus).into_iter().chain(places.max_by(by_surplus)).collect();
    ends.dedup_by(|a, b| by_surplus(a, b).is_eq());
    for index in ends {
        let from = format!("from a surplus of {}", number::amount(ruin.surpluses()[index]));
        let found = ruin.values()[index];
        headlines =
            headlines.show(question.quantity(), kind(found.value).with_error(found.error)).noting(from);
    }
    let meaning = match (&coefficient, has_bound) {
        (None, _) => "this model has none",
        (Some(_), true) => "R in the bound exp(−R × surplus) on the probability of ruin",
        (Some(_), false) => "of the process without its barrier",
    };
    let body = Record::new()
        .headlines(headlines.show("Adjustment coefficient", coefficient.clone()).noting(meaning))
        .data("adjustment_coefficient", coefficient)
        .field("values", "By initial surplus", table.clone())
        .only(Medium::Report, move || {
            curve.map_or_else(Record::new, |curve| {
                Record::new().show("The whole curve", charts::charts(question, ruin, curve))
            })
        });

    let title =
        if question.is_probability { "Probability of ruin" } else { "Expected discounted penalty at ruin" };
    Document::new(title, body).with_subtitle(subtitle(question)).with_csv(table)
}

fn subtitle(question: &Question) -> String {
    let time = question
        .horizon
        .map_or("At any time".to_owned(), |end| format!("Up to time {}", number::amount(end)));
    let barrier =
        question.barrier.map(|level| format!(", under a dividend barrier at {}", number::amount(level)));
    let method = match question.method {
        Method::Nystrom => "Nyström's method",
        Method::Paths(Sequence::Halton) => "conditioned paths on Halton points",
        Method::Paths(_) => "conditioned paths on Sobol points",
    };
    format!("{time}{}, by {method}", barrier.unwrap_or_default())
}
