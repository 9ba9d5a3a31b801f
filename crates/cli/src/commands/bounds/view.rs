//! The result of `lundberg bounds` as a document.

use claims::Measure;
use copulas::{Bound, Bounds, Checkerboard};

use super::{Method, Question, Target, charts};
use crate::{
    document::{Cell, Column, Document, Medium, Record, Table, Value},
    print::number,
};

pub(super) fn document<'a>(question: &'a Question, bounds: &'a Bounds) -> Document<'a> {
    let method = question.target.method();
    let (key, name) = match method {
        Method::LinearProgram => ("lp", "linear programming"),
        Method::Rearrangement => ("rearrangement", "rearrangement"),
    };
    let mut headlines = Record::new();
    for (_, label, bound) in sides(bounds) {
        headlines = headlines.show(label, estimate(bound)).noting(what_is_proven(bound));
    }
    if let Some(together) = comonotone(question) {
        headlines = headlines
            .show("Moving as one", Cell::Number(together).with_error(bounds.maximum().error()))
            .noting("the marginals' own figures, added up");
    }
    let body = Record::new()
        .headlines(headlines)
        .data("method", Cell::text(key))
        .data("grid", Cell::Count(bounds.grid() as u64))
        .data("min", side(bounds.minimum(), method))
        .data("max", side(bounds.maximum(), method))
        .show("Ranges", ranges(bounds))
        .noting("The true bound cannot lie beyond a proven end of its range.")
        .only(Medium::Report, move || charts::charts(question, bounds));

    let marginals = number::counted(question.marginals.laws.len(), "marginal");
    let subtitle = format!(
        "Over all copulas of {marginals}, by {name} on a grid of {}",
        number::count(bounds.grid() as u64)
    );
    Document::new(format!("Bounds on the {}", quantity(question)), body)
        .with_subtitle(subtitle)
        .with_csv(ranges(bounds))
}

/// Each side with its key and its label.
pub(super) fn sides(bounds: &Bounds) -> [(&'static str, &'static str, &Bound); 2] {
    [("min", "Least", bounds.minimum()), ("max", "Greatest", bounds.maximum())]
}

pub(super) fn quantity(question: &Question) -> String {
    match &question.target {
        Target::Formula(_) | Target::Convex(..) => "expected objective".to_owned(),
        Target::Swap(_) => "expected payout per unit of premium".to_owned(),
        Target::Risk(risk) => {
            let name =
                if risk.measure() == Measure::ValueAtRisk { "value at risk" } else { "expected shortfall" };
            format!("{name} at {}", number::percent(risk.level()))
        }
    }
}

/// The value at risk of the comonotone sum, which is often taken for the worst case.
pub(super) fn comonotone(question: &Question) -> Option<f64> {
    let Target::Risk(risk) = &question.target else { return None };
    (risk.measure() == Measure::ValueAtRisk)
        .then(|| question.marginals.laws.iter().map(|law| risk.of(law)).sum())
}

fn estimate(bound: &Bound) -> Cell<'static> {
    Cell::Number(bound.value()).with_error(bound.error())
}

fn ends(bound: &Bound) -> [String; 2] {
    number::range([bound.lower(), bound.upper()], bound.error())
}

fn what_is_proven(bound: &Bound) -> String {
    let [lower, upper] = ends(bound);
    match (bound.is_lower_proven(), bound.is_upper_proven()) {
        (true, true) if lower == upper => "proven".to_owned(),
        (true, true) => format!("proven to be between {lower} and {upper}"),
        (true, false) => format!("proven to be at least {lower}"),
        (false, true) => format!("proven to be at most {upper}"),
        (false, false) => "not proven".to_owned(),
    }
}

fn range(bound: &Bound) -> String {
    let [lower, upper] = ends(bound);
    match (bound.lower().is_finite(), bound.upper().is_finite()) {
        (true, true) => format!("{lower} to {upper}"),
        (true, false) => format!("{lower} or more"),
        (false, true) => format!("{upper} or less"),
        (false, false) => "unbounded".to_owned(),
    }
}

fn proven_ends(bound: &Bound) -> &'static str {
    match (bound.is_lower_proven(), bound.is_upper_proven()) {
        (true, true) => "both",
        (true, false) => "lower",
        (false, true) => "upper",
        (false, false) => "neither",
    }
}

fn ranges(bounds: &Bounds) -> Table<'_> {
    let columns = [
        Column::data("bound"),
        Column::show("Bound"),
        Column::data("lower"),
        Column::new("estimate", "Estimate"),
        Column::data("upper"),
        Column::new("error", "Error"),
        Column::data("lower_proven"),
        Column::data("upper_proven"),
        Column::show("Range"),
        Column::show("Proven end"),
    ];
    Table::from_fn(columns, 2, move |index| {
        let (key, label, bound) = sides(bounds)[index];
        [
            Cell::text(key),
            Cell::text(label),
            Cell::Number(bound.lower()),
            estimate(bound),
            Cell::Number(bound.upper()),
            Cell::Error(bound.error()),
            Cell::Switch(bound.is_lower_proven()),
            Cell::Switch(bound.is_upper_proven()),
            Cell::text(range(bound)),
            Cell::text(proven_ends(bound)),
        ]
    })
}

fn side(bound: &Bound, method: Method) -> Record<'_> {
    let record = Record::new()
        .data("lower", Cell::Number(bound.lower()))
        .data("estimate", Cell::Number(bound.value()))
        .data("upper", Cell::Number(bound.upper()))
        .data("error", Cell::Number(bound.error()))
        .data("lower_proven", Cell::Switch(bound.is_lower_proven()))
        .data("upper_proven", Cell::Switch(bound.is_upper_proven()));
    match bound.copula().filter(|_| method == Method::LinearProgram) {
        Some(copula) => record.data("copula", masses(copula)),
        None => record,
    }
}

fn masses(copula: &Checkerboard) -> Value<'static> {
    let cells: Vec<_> = copula.cells().collect();
    Value::list(cells.len(), move |index| {
        let (cell, mass) = &cells[index];
        let slices = cell.iter().map(|&slice| Cell::Count(slice as u64 + 1)).collect();
        Record::new().data("cell", Value::Cells(slices)).data("mass", Cell::Number(*mass))
    })
}
