//! All segments, as people read them: a summary, then detail for a few.

use super::{
    Outcome, Results,
    analysis::{LEVELS, Reserved},
    charts, segment_view,
};
use crate::{
    commands::triangles::warnings,
    document::{Cell, Column, Medium, Record, Table},
    print::number,
};

/// Up to this many segments are all shown in detail. Of more, the report details this many of the largest.
const DETAILED: usize = 5;
/// The report's summary lists this many of the largest segments.
const SUMMARISED: usize = 20;

type Fitted<'a> = (&'a Outcome<'a>, &'a Reserved<'a>);

pub(super) fn view(results: Results<'_>, medium: Medium) -> Record<'_> {
    let outcomes = results.outcomes;
    let fitted: Vec<Fitted<'_>> =
        outcomes.iter().filter_map(|o| Some((o, o.result.as_ref().ok()?))).collect();
    match (fitted.as_slice(), results.portfolio.key_columns()) {
        ([(_, reserved)], []) => return segment_view::view(results, reserved, medium),
        // A summary of one segment would only repeat it.
        _ if outcomes.len() == 1 => return details(results, &fitted, medium),
        _ => {}
    }
    let view = Record::new().headlines(headlines(results, &fitted));
    view.append(match medium {
        Medium::Terminal => for_terminal(results, &fitted),
        Medium::Report => for_report(results, fitted),
    })
}

fn for_terminal<'a>(results: Results<'a>, fitted: &[Fitted<'a>]) -> Record<'a> {
    let table = summary(results, results.outcomes.iter().collect(), Medium::Terminal);
    let view = Record::new().show("Segments", table.with_footer(sums(results, "Total", fitted)));
    if results.outcomes.len() > DETAILED {
        let has_errors = fitted.iter().any(|(_, reserved)| reserved.fit.total().se().is_some());
        return view
            .noting(if has_errors { segment_view::ERRORS_IN_BRIEF } else { "" })
            .paragraph("For one segment's origins, factors and run-off, add --where COL=VALUE.");
    }
    view.append(details(results, fitted, Medium::Terminal))
}

fn for_report<'a>(results: Results<'a>, mut fitted: Vec<Fitted<'a>>) -> Record<'a> {
    let size = |(_, reserved): &Fitted<'_>| reserved.fit.total().reserve().abs();
    fitted.sort_by(|left, right| size(right).total_cmp(&size(left)));
    let (largest, others) = fitted.split_at(fitted.len().min(SUMMARISED));
    let detailed = &fitted[..fitted.len().min(DETAILED)];

    let mut table = summary(results, largest.iter().map(|&(outcome, _)| outcome).collect(), Medium::Report);
    if !others.is_empty() {
        table = table.with_footer(sums(results, &number::counted(others.len(), "other"), others));
    }
    let mut section = Record::new().show("", table.with_footer(sums(results, "Total", &fitted)));
    if fitted.len() > 1 {
        let name = |outcome: &Outcome<'_>| outcome.segment.key().join(" ");
        let named: Vec<_> = fitted.iter().map(|&(outcome, reserved)| (name(outcome), reserved)).collect();
        section = section.append(charts::portfolio(&named));
    }
    if largest.len() < results.outcomes.len() {
        section = section
            .show("Every segment", summary(results, results.outcomes.iter().collect(), Medium::Report));
    }
    let mut note = "Largest reserve first, whatever its sign. Errors are not totalled, because their total depends on how the \
                    segments move together."
        .to_owned();
    if detailed.len() < fitted.len() {
        note += &format!(" The {DETAILED} largest segments follow in detail.");
    }
    Record::new().show("Segments", section).noting(note).append(details(results, detailed, Medium::Report))
}

fn details<'a>(results: Results<'a>, fitted: &[Fitted<'a>], medium: Medium) -> Record<'a> {
    fitted.iter().fold(Record::new(), |view, (outcome, reserved)| {
        let view = view.show(outcome.name(results.portfolio), segment_view::view(results, reserved, medium));
        let cautions: Vec<_> = outcome.warnings.iter().map(ToString::to_string).collect();
        match medium == Medium::Report && !cautions.is_empty() {
            true => view.noting(format!("Warning: {}.", cautions.join(". Also, "))),
            false => view,
        }
    })
}

/// The sum of a figure, if every segment has it.
fn sum(fitted: &[Fitted<'_>], figure: impl Fn(&Reserved<'_>) -> Option<f64>) -> Cell<'static> {
    Cell::amount(fitted.iter().map(|(_, reserved)| figure(reserved)).sum())
}

fn headlines<'a>(results: Results<'a>, fitted: &[Fitted<'_>]) -> Record<'a> {
    let counted = number::counted(fitted.len(), "segment");
    let scope = match results.outcomes.len() - fitted.len() {
        0 => format!("sum of {counted}"),
        failed => format!("sum of {counted}; {} failed", number::count(failed as u64)),
    };
    let with_margin: Vec<_> =
        fitted.iter().copied().filter(|(_, reserved)| reserved.margin.is_some()).collect();
    let (margin_note, value_note) = match (with_margin.len(), fitted.len() - with_margin.len()) {
        (_, 0) => {
            ("sum, with no credit for diversification".to_owned(), "best estimate plus margin".to_owned())
        }
        (0, _) => ("it needs errors, and there are none".to_owned(), String::new()),
        (with, without) => (
            format!("sum of {} only", number::counted(with, "segment")),
            format!("no margin for {}", number::counted(without, "segment")),
        ),
    };
    Record::new()
        .show("Reserve", sum(fitted, |reserved| Some(reserved.fit.total().reserve())))
        .noting(scope)
        .show("Best estimate", sum(fitted, |reserved| Some(reserved.best_estimate)))
        .noting(segment_view::discounting(results))
        .show("Risk margin", (!with_margin.is_empty()).then(|| sum(&with_margin, |reserved| reserved.margin)))
        .noting(margin_note)
        .show("Value", sum(fitted, |reserved| reserved.value))
        .noting(value_note)
}

/// A row for each of `outcomes`.
fn summary<'a>(results: Results<'a>, outcomes: Vec<&'a Outcome<'a>>, medium: Medium) -> Table<'a> {
    let in_report = |label| if medium == Medium::Report { label } else { "" };
    let top_level = format!("Bootstrap {}", number::percent(LEVELS[LEVELS.len() - 1]));
    let labels = ["Latest", in_report("Ultimate"), "Reserve", "Std error", "CV", "One-year", "Value"];
    let columns = (results.portfolio.key_columns().iter().map(Column::show))
        .chain(labels.map(Column::show))
        .chain([Column::show(top_level), Column::show("Warnings")]);
    Table::from_fn(columns, outcomes.len(), move |index| {
        let outcome = outcomes[index];
        let mut row = Vec::with_capacity(outcome.segment.key().len() + labels.len() + 2);
        row.extend(outcome.segment.key().iter().map(Cell::text));
        match &outcome.result {
            Ok(reserved) => {
                let total = reserved.fit.total();
                row.extend([
                    Cell::Amount(total.latest()),
                    Cell::Amount(total.ultimate()),
                    Cell::Amount(total.reserve()),
                    Cell::amount(total.se()),
                    segment_view::relative(total.se(), total.reserve()).map_or(Cell::Null, Cell::Share),
                    Cell::amount(total.one_year_se()),
                    Cell::amount(reserved.value),
                    Cell::amount(
                        reserved.simulated().and_then(|simulated| Some(simulated.quantiles.last()?.value)),
                    ),
                ]);
                if medium == Medium::Report {
                    row.extend(
                        Some(warnings::in_brief(outcome)).filter(|words| !words.is_empty()).map(Cell::text),
                    );
                }
            }
            Err(reason) => {
                row.resize(row.len() + labels.len() + 1, Cell::Null);
                row.push(Cell::text(if medium == Medium::Report { reason } else { "failed" }));
            }
        }
        row
    })
}

/// A closing row for [`summary`], with the figures that add up.
fn sums(results: Results<'_>, label: &str, fitted: &[Fitted<'_>]) -> Vec<Cell<'static>> {
    let mut row = vec![Cell::text(label.to_owned())];
    row.resize(results.portfolio.key_columns().len(), Cell::Null);
    row.extend([
        sum(fitted, |reserved| Some(reserved.fit.total().latest())),
        sum(fitted, |reserved| Some(reserved.fit.total().ultimate())),
        sum(fitted, |reserved| Some(reserved.fit.total().reserve())),
        Cell::Null,
        Cell::Null,
        Cell::Null,
        sum(fitted, |reserved| reserved.value),
    ]);
    row
}
