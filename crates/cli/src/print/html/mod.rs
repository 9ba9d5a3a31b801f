//! The report: one page that needs no script and fetches nothing.

mod chart;
mod diagram;
mod scale;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::{
    layout::{self, Layout},
    number,
    terminal::clean,
};
use crate::document::{Cell, Document, Field, Medium, Record, Table, Value};

/// A table is cut after about this many cells, which keeps the page small enough to mail.
const MOST_CELLS: usize = 20_000;
/// A table with more rows than this is folded away under its heading.
const FOLD_ABOVE: usize = 100;
/// A table with more columns than this is set in smaller type.
const DENSE_ABOVE: usize = 9;
/// A table with fewer columns than this is not stretched across the page.
const NARROW_BELOW: usize = 6;

pub(crate) fn page(document: &Document<'_>) -> String {
    let warnings = &document.warnings;
    let markup = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { (clean(&document.title)) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                header {
                    h1 { (clean(&document.title)) }
                    p { (clean(&document.subtitle)) }
                    @if !warnings.is_empty() {
                        a.caution href="#warnings" { "Read with " (number::counted(warnings.len(), "warning")) }
                    }
                }
                main {
                    (record(&document.body, 2))
                    @if !document.inputs.is_empty() {
                        section.whole {
                            h2 { "Inputs" }
                            dl.inputs { @for (label, text) in &document.inputs { dt { (label) } dd { (clean(text)) } } }
                        }
                    }
                    section.whole #warnings {
                        h2 { "Warnings" }
                        @if warnings.is_empty() { p { "None." } } @else {
                            ul.warnings { @for warning in warnings { li { (clean(warning)) } } }
                        }
                    }
                }
                footer { "Made with Lundberg " (env!("CARGO_PKG_VERSION")) }
            }
        }
    };
    markup.into_string()
}

/// The fields of `record`, with headings of the given level.
fn record(record: &Record<'_>, level: usize) -> Markup {
    let is_chart = |field: &Field<'_>| matches!(field.value, Value::Chart(_));
    let fields = record.shown();
    html! {
        @for run in layout::runs(&fields, |left, right| is_chart(left) && is_chart(right)) {
            @let field = run[0];
            @match &field.value {
                Value::Cell(_) | Value::Cells(_) => (figures(run)),
                Value::Headlines(figures) => (headlines(figures)),
                Value::Record(inner) => section { (heading(field, level)) (self::record(inner, level + 1)) },
                Value::List(length, item) => section {
                    (heading(field, level))
                    @for index in 0..*length { (self::record(&item.make(index), level + 1)) }
                },
                Value::Table(inner) => div.block { (heading(field, level)) (table(inner)) },
                Value::Paragraph(text) => p { (clean(text)) },
                Value::Chart(_) => div.charts.lone[is_wide(run)] { @for field in run { (figure(field, is_wide(run))) } },
                Value::Diagram(inner) => div.block { (heading(field, level)) (diagram::draw(inner, &clean(&field.label))) },
                Value::Only(Medium::Report, fields) => (self::record(&fields.make(()), level)),
                Value::Only(Medium::Terminal, _) => {},
            }
        }
    }
}

fn heading(field: &Field<'_>, level: usize) -> Markup {
    let label = clean(&field.label);
    html! {
        @if !label.is_empty() {
            @match level { 2 => h2 { (label) }, 3 => h3 { (label) }, _ => h4 { (label) } }
        }
        @if !field.note.is_empty() { p.note { (clean(&field.note)) } }
    }
}

fn headlines(record: &Record<'_>) -> Markup {
    html! {
        dl.headlines {
            @for figure in layout::figures(&record.shown()) {
                div {
                    dt { (clean(figure.label)) }
                    dd { strong { (clean(&figure.text)) } span { (clean(figure.note)) } }
                }
            }
        }
    }
}

fn figures(fields: &[&Field<'_>]) -> Markup {
    html! {
        table.figures {
            @for figure in layout::figures(fields) {
                tr { th.text scope="row" { (clean(figure.label)) } td { (clean(&figure.text)) } td.text.note { (clean(figure.note)) } }
            }
        }
    }
}

/// Whether a row has one chart, which may take the width of the page.
fn is_wide(row: &[&Field<'_>]) -> bool {
    matches!(row, [Field { value: Value::Chart(chart), .. }] if !chart.is_square)
}

fn figure(field: &Field<'_>, is_wide: bool) -> Markup {
    html! {
        @if let Value::Chart(inner) = &field.value {
            figure {
                figcaption { (clean(&field.label)) }
                (chart::draw(inner, &clean(&field.label), is_wide))
                @if !field.note.is_empty() { p.note { (clean(&field.note)) } }
            }
        }
    }
}

fn table(table: &Table<'_>) -> Markup {
    let layout = Layout::new(table, MOST_CELLS);
    let row = |row: &[Cell<'_>]| {
        html! {
            tr {
                @for column in &layout.columns {
                    @let class = match column.cell(row) {
                        Cell::Projected(_) => Some("projected"),
                        _ => column.is_text.then_some("text"),
                    };
                    td class=[class] { (clean(&column.format(row))) }
                }
            }
        }
    };
    let rows = number::counted(layout.rows.len(), "row");
    let markup = html! {
        div.scroll.narrow[layout.columns.len() < NARROW_BELOW] tabindex="0" {
            table.dense[layout.columns.len() > DENSE_ABOVE] {
                thead { tr { @for column in &layout.columns { th.text[column.is_text] scope="col" { (clean(column.label)) } } } }
                tbody { @for cells in &layout.rows { (row(cells)) } }
                @if !table.footer.is_empty() { tbody.total { @for cells in &table.footer { (row(cells)) } } }
            }
        }
        @if layout.is_cut { p.note { "The table is cut after " (rows) "." } }
    };
    html! {
        @if layout.rows.len() > FOLD_ABOVE { details { summary { @if layout.is_cut { "The first " } (rows) } (markup) } } @else { (markup) }
    }
}
