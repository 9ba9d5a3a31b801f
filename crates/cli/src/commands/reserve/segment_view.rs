//! One segment, as people read it.

use reserving::Reserve;

use super::{
    Results,
    analysis::{Reserved, Simulated},
    charts, data, diagnostics,
};
use crate::{
    document::{Cell, Column, Medium, Record, Table},
    print::number,
};

/// The completed triangle is split into tables of at most this many ages, so that each fits a printed page.
const AGES_ACROSS: usize = 12;
/// A triangle with more cells than this is shown at some of its ages only.
const MOST_TRIANGLE_CELLS: usize = 4_000;

/// What the terminal says under a table of reserves.
pub(super) const ERRORS_IN_BRIEF: &str = "Std error (Mack's) covers the whole run-off, and CV is its share of the \
    reserve. One-year is the part that should come to light in the next twelve months.";
const YEARLY_ERRORS: &str = "A year's error measures how far that year's news may move the estimate of the \
    total cost. These errors add up as squares.";

pub(super) fn view<'a>(results: Results<'a>, reserved: &'a Reserved<'a>, medium: Medium) -> Record<'a> {
    let view = Record::new().headlines(headlines(results, reserved));
    match medium {
        Medium::Terminal => view.append(for_terminal(results, reserved)),
        Medium::Report => view.append(for_report(results, reserved)),
    }
}

fn for_terminal<'a>(results: Results<'a>, reserved: &'a Reserved<'a>) -> Record<'a> {
    let if_errors = |note| if reserved.fit.total().se().is_some() { note } else { "" };
    let mut view = (Record::new().show("Reserves by origin", origins(reserved, Medium::Terminal)))
        .noting(if_errors(ERRORS_IN_BRIEF));
    if has_steps(reserved) {
        view = view.show("Development factors", factors(reserved));
    }
    if has_run_off(reserved) {
        view = view.show("Run-off", run_off(results, reserved)).noting(if_errors(YEARLY_ERRORS));
    }
    view = view.append(diagnostics::view(reserved, Medium::Terminal));
    if let Some(simulated) = reserved.simulated() {
        view = view.show(bootstrap_title(results), data::quantiles(simulated)).append(moments(simulated));
    }
    view
}

fn for_report<'a>(results: Results<'a>, reserved: &'a Reserved<'a>) -> Record<'a> {
    let has_errors = reserved.fit.total().se().is_some();
    let section = charts::reserves(reserved).show("", origins(reserved, Medium::Report));
    let mut view = Record::new().show("Reserves by origin", section);
    if has_errors {
        view = view.noting(
            "The standard error (Mack's) covers the whole run-off. It joins chance in the claims (process) \
             with doubt about the factors (parameter), but not doubt about the method. The one-year error is \
             the part that should come to light in the next twelve months. CV is the standard error as a share \
             of the reserve.",
        );
    }
    view = view
        .show("Completed triangle", completed(reserved))
        .noting("Cumulative claims by age in months. Shaded cells in italics are projected.");
    if has_steps(reserved) {
        let section = charts::development(reserved).show("", factors(reserved));
        view = view.show("Development", section).noting(
            "A factor takes cumulative claims from one age to the next. To ultimate is the product of that factor \
             and all later ones.",
        );
    }
    if has_run_off(reserved) {
        let section = charts::run_off(reserved).show("", run_off(results, reserved));
        let errors = if has_errors { YEARLY_ERRORS } else { "" };
        view = view
            .show("Run-off", section)
            .noting(format!("When the reserve is expected to be paid. {errors}"));
    }
    if let Some(simulated) = reserved.simulated() {
        let section = charts::bootstrap(reserved, simulated).show("", data::quantiles(simulated));
        view = view.show(bootstrap_title(results), section.append(moments(simulated))).noting(
            "The undiscounted reserve under the over-dispersed Poisson model. At each level, that share of \
             the simulations costs no more than the amount shown.",
        );
    }
    view.append(diagnostics::view(reserved, Medium::Report))
}

fn has_tail(reserved: &Reserved<'_>) -> bool {
    let tail = reserved.fit.tail();
    tail.factor() != 1.0 || [tail.sigma(), tail.se()].into_iter().flatten().any(|error| error > 0.0)
}

fn has_steps(reserved: &Reserved<'_>) -> bool {
    !reserved.fit.factors().is_empty() || has_tail(reserved)
}

fn has_run_off(reserved: &Reserved<'_>) -> bool {
    !reserved.fit.run_off().payments().is_empty()
}

/// An error as a share of its reserve, if that is positive.
pub(super) fn relative(error: Option<f64>, reserve: f64) -> Option<f64> {
    error.filter(|_| reserve > 0.0).map(|error| error / reserve).filter(|share| share.is_finite())
}

/// How the best estimate was discounted.
pub(super) fn discounting(Results { flags, discount, .. }: Results<'_>) -> String {
    match (&discount.curve, &flags.value.curve) {
        (None, _) => "not discounted".to_owned(),
        (Some(_), Some(_)) => "discounted on the curve".to_owned(),
        (Some(_), None) => format!("discounted {}", discount.description),
    }
}

fn headlines<'a>(results: Results<'a>, reserved: &Reserved<'_>) -> Record<'a> {
    let (total, terms) = (reserved.fit.total(), &results.flags.value);
    let of_reserve = |error| {
        let share = relative(error, total.reserve());
        share.map(|share| format!("{} of the reserve", number::share(share))).unwrap_or_default()
    };
    let figures = Record::new().show("Reserve", Cell::Amount(total.reserve())).noting("ultimate less latest");
    if let Some(loss_ratio) = reserved.fit.loss_ratio() {
        return figures
            .show("Loss ratio", Cell::Ratio(loss_ratio))
            .noting("expected claims per unit of exposure")
            .show("Best estimate", Cell::Amount(reserved.best_estimate))
            .noting(format!("{}; this method has no errors or margin", discounting(results)));
    }
    figures
        .show("Standard error", Cell::amount(total.se()))
        .noting(of_reserve(total.se()))
        .show("One-year error", Cell::amount(total.one_year_se()))
        .noting(of_reserve(total.one_year_se()))
        .show("Best estimate", Cell::Amount(reserved.best_estimate))
        .noting(discounting(results))
        .show("Risk margin", Cell::amount(reserved.margin))
        .noting(format!(
            "{} cost of capital at {}",
            number::percent(terms.cost_of_capital),
            number::percent(terms.level)
        ))
        .show("Value", Cell::amount(reserved.value))
        .noting("best estimate plus margin")
}

fn origins<'a>(reserved: &'a Reserved<'a>, medium: Medium) -> Table<'a> {
    // The terminal leaves out the parts of the error, to stay within 80 columns.
    let part = |label| if medium == Medium::Report { label } else { "" };
    let labels = [
        "Origin",
        "Latest",
        "Ultimate",
        "Reserve",
        "Std error",
        "CV",
        part("Process"),
        part("Parameter"),
        "One-year",
    ];
    let row = |label: &'a str, reserve: &Reserve| {
        [
            Cell::text(label),
            Cell::Amount(reserve.latest()),
            Cell::Amount(reserve.ultimate()),
            Cell::Amount(reserve.reserve()),
            Cell::amount(reserve.se()),
            relative(reserve.se(), reserve.reserve()).map_or(Cell::Null, Cell::Share),
            Cell::amount(reserve.process_se()),
            Cell::amount(reserve.parameter_se()),
            Cell::amount(reserve.one_year_se()),
        ]
    };
    let (origins, fit) = (reserved.triangle.origins(), &reserved.fit);
    Table::from_fn(labels.map(Column::show), origins.len(), move |at| {
        row(origins[at].label(), &fit.origins()[at])
    })
    .with_footer(row("Total", fit.total()))
}

fn factors<'a>(reserved: &'a Reserved<'a>) -> Table<'a> {
    let (ages, fit) = (reserved.triangle.ages(), &reserved.fit);
    let (steps, tail) = (fit.factors().len(), fit.tail());
    let columns = ["Months", "Factor", "To ultimate", "Std error", "Sigma"].map(Column::show);
    Table::from_fn(columns, steps + usize::from(has_tail(reserved)), move |step| {
        let (label, factor, se, sigma) = match fit.factors().get(step) {
            Some(&factor) => {
                let label = format!("{}-{}", ages[step], ages[step + 1]);
                (
                    label,
                    factor,
                    fit.factor_ses().map(|ses| ses[step]),
                    fit.sigmas().map(|sigmas| sigmas[step]),
                )
            }
            None => ("Tail".to_owned(), tail.factor(), tail.se(), tail.sigma()),
        };
        [
            Cell::text(label),
            Cell::Ratio(factor),
            Cell::Ratio(fit.factors()[step..].iter().product::<f64>() * tail.factor()),
            se.map_or(Cell::Null, Cell::Ratio),
            sigma.map_or(Cell::Null, Cell::Number),
        ]
    })
}

fn run_off<'a>(results: Results<'a>, reserved: &'a Reserved<'a>) -> Table<'a> {
    let (nominal, discounted, total) = (reserved.fit.run_off(), reserved.discounted(), reserved.fit.total());
    let if_discounted = |label| if results.discount.curve.is_some() { label } else { "" };
    let labels =
        ["Year", "Payment", "Std error", if_discounted("Discounted"), if_discounted("Discounted error")];
    Table::from_fn(labels.map(Column::show), nominal.payments().len(), move |year| {
        [
            Cell::text((year + 1).to_string()),
            Cell::Amount(nominal.payments()[year]),
            Cell::amount(nominal.errors().map(|errors| errors[year])),
            Cell::Amount(discounted.payments()[year]),
            Cell::amount(discounted.errors().map(|errors| errors[year])),
        ]
    })
    .with_footer([
        Cell::text("Total"),
        Cell::Amount(total.reserve()),
        Cell::amount(total.se()),
        Cell::Amount(reserved.best_estimate),
    ])
}

fn completed<'a>(reserved: &'a Reserved<'a>) -> Record<'a> {
    let (triangle, fit) = (reserved.triangle, &reserved.fit);
    let (origins, ages) = (triangle.origins(), triangle.ages());
    let square = std::rc::Rc::new(fit.completed());
    let stride = (origins.len() * ages.len()).div_ceil(MOST_TRIANGLE_CELLS).max(1);
    let shown: Vec<usize> = (0..ages.len()).rev().step_by(stride).rev().collect();

    let mut view = Record::new();
    if stride > 1 {
        view = view.paragraph(format!("The triangle is large, so one age in {stride} is shown."));
    }
    for part in shown.chunks(shown.len().div_ceil(shown.len().div_ceil(AGES_ACROSS).max(1)).max(1)) {
        let ends_in_tail = has_tail(reserved) && part.last() == shown.last();
        let columns = (["Origin".to_owned()].into_iter())
            .chain(part.iter().map(|&age| ages[age].to_string()))
            .chain(ends_in_tail.then(|| "Ultimate".to_owned()))
            .map(Column::show);
        let (indices, square) = (part.to_vec(), square.clone());
        let row = move |origin: usize| {
            let last_known = charts::last_known(triangle, origin);
            let cell = |&age: &usize| match age > last_known {
                true => Cell::Projected(square[[origin, age]]),
                false => Cell::amount(triangle.get(origin, age)),
            };
            ([Cell::text(origins[origin].label())].into_iter())
                .chain(indices.iter().map(cell))
                .chain(ends_in_tail.then(|| Cell::Projected(fit.origins()[origin].ultimate())))
                .collect::<Vec<_>>()
        };
        view = view.show("", Table::from_fn(columns, origins.len(), row));
    }
    view
}

fn bootstrap_title(results: Results<'_>) -> String {
    format!("Bootstrap of {} simulations", number::count(results.flags.method.simulations.unwrap_or(0)))
}

fn moments(simulated: &Simulated) -> Record<'static> {
    Record::new()
        .show("Mean", Cell::Amount(simulated.mean.value).with_error(simulated.mean.error))
        .noting(format!("simulation error {}", number::error(simulated.mean.error)))
        .show("Standard deviation", Cell::Amount(simulated.sd).with_error(simulated.mean.error))
        .show("Scale parameter", Cell::Amount(simulated.scale))
}
