//! What programs read: the keys of the JSON and the columns of the CSV. These names never change.

use reserving::{Reserve, Test};

use super::{
    Outcome, Results,
    analysis::{LEVELS, Reserved, Simulated},
};
use crate::document::{Cell, Column, Flow, Record, Table, Value};

const RESERVE_KEYS: [&str; 7] =
    ["latest", "ultimate", "reserve", "se", "process_se", "parameter_se", "one_year_se"];

fn reserve_cells(reserve: &Reserve) -> [Cell<'static>; 7] {
    [
        Cell::Amount(reserve.latest()),
        Cell::Amount(reserve.ultimate()),
        Cell::Amount(reserve.reserve()),
        Cell::amount(reserve.se()),
        Cell::amount(reserve.process_se()),
        Cell::amount(reserve.parameter_se()),
        Cell::amount(reserve.one_year_se()),
    ]
}

pub(super) fn json(results: Results<'_>) -> Record<'_> {
    let Results { portfolio, outcomes, .. } = results;
    Record::new()
        .data("as_of", Cell::text(portfolio.valuation_date().to_string()))
        .data("segments", Value::list(outcomes.len(), move |index| segment(results, &outcomes[index])))
}

fn segment<'a>(results: Results<'a>, outcome: &'a Outcome<'a>) -> Record<'a> {
    let reserved = outcome.result.as_ref().ok();
    let fit = reserved.map(|reserved| &reserved.fit);
    let ages = |reserved: &Reserved<'_>| {
        reserved.triangle.ages().iter().map(|&age| Cell::Count(age.into())).collect()
    };
    Record::new()
        .data("key", outcome.key(results.portfolio))
        .data("failure", outcome.result.as_ref().err().map(Cell::text))
        .data("ages", reserved.map(ages).map(Value::Cells))
        .data("factors", fit.map(|fit| Value::numbers(fit.factors(), Cell::Ratio)))
        .data("sigmas", fit.and_then(|fit| Some(Value::numbers(fit.sigmas()?, Cell::Number))))
        .data("factor_ses", fit.and_then(|fit| Some(Value::numbers(fit.factor_ses()?, Cell::Ratio))))
        .data("tail", reserved.map(tail))
        .data("loss_ratio", fit.and_then(|fit| fit.loss_ratio()).map(Cell::Ratio))
        .data("origins", reserved.map(origins))
        .data("total", reserved.map(total))
        .data("run_off", reserved.map(run_off))
        .data("value", reserved.map(value))
        .data("tests", reserved.map(tests))
        .data("bootstrap", reserved.and_then(Reserved::simulated).map(bootstrap))
}

fn tail(reserved: &Reserved<'_>) -> Record<'static> {
    let tail = reserved.fit.tail();
    Record::new()
        .data("factor", Cell::Ratio(tail.factor()))
        .data("sigma", tail.sigma().map(Cell::Number))
        .data("se", tail.se().map(Cell::Ratio))
}

fn origins<'a>(reserved: &'a Reserved<'a>) -> Table<'a> {
    let (origins, reserves) = (reserved.triangle.origins(), reserved.fit.origins());
    Table::from_fn(
        ["origin"].into_iter().chain(RESERVE_KEYS).map(Column::data),
        origins.len(),
        move |index| {
            let [latest, ultimate, reserve, se, process, parameter, one_year] =
                reserve_cells(&reserves[index]);
            [Cell::text(origins[index].label()), latest, ultimate, reserve, se, process, parameter, one_year]
        },
    )
}

fn total(reserved: &Reserved<'_>) -> Record<'static> {
    let fields = RESERVE_KEYS.into_iter().zip(reserve_cells(reserved.fit.total()));
    fields.fold(Record::new(), |total, (key, cell)| total.data(key, cell))
}

fn run_off<'a>(reserved: &'a Reserved<'a>) -> Table<'a> {
    let (nominal, discounted) = (reserved.fit.run_off(), reserved.discounted());
    let columns = ["period", "payment", "se", "discounted_payment", "discounted_se"].map(Column::data);
    Table::from_fn(columns, nominal.payments().len(), move |year| {
        [
            Cell::Count(year as u64 + 1),
            Cell::Amount(nominal.payments()[year]),
            Cell::amount(nominal.errors().map(|errors| errors[year])),
            Cell::Amount(discounted.payments()[year]),
            Cell::amount(discounted.errors().map(|errors| errors[year])),
        ]
    })
}

fn value(reserved: &Reserved<'_>) -> Record<'static> {
    Record::new()
        .data("best_estimate", Cell::Amount(reserved.best_estimate))
        .data("margin", Cell::amount(reserved.margin))
        .data("value", Cell::amount(reserved.value))
}

fn tests(reserved: &Reserved<'_>) -> Record<'static> {
    let record = |test: Test| {
        Record::new()
            .data("statistic", Cell::Number(test.statistic()))
            .data("mean", Cell::Number(test.mean()))
            .data("variance", Cell::Number(test.variance()))
            .data("p_value", Cell::Probability(test.p_value()))
    };
    Record::new()
        .data("calendar", reserved.calendar.map(record))
        .data("correlation", reserved.correlation.map(record))
}

fn bootstrap(simulated: &Simulated) -> Record<'_> {
    Record::new()
        .data("scale", Cell::Number(simulated.scale))
        .data("mean", Cell::Amount(simulated.mean.value))
        .data("sd", Cell::Amount(simulated.sd))
        .data("error", Cell::Amount(simulated.mean.error))
        .data("quantiles", quantiles(simulated))
}

pub(super) fn quantiles(simulated: &Simulated) -> Table<'_> {
    let columns = [
        Column::new("level", "Level"),
        Column::new("value", "Reserve"),
        Column::new("error", "Simulation error"),
    ];
    Table::from_fn(columns, LEVELS.len(), |index| {
        let quantile = simulated.quantiles[index];
        [
            Cell::Probability(LEVELS[index]),
            Cell::Amount(quantile.value).with_error(quantile.error),
            Cell::Error(quantile.error),
        ]
    })
}

/// A row for each segment and origin. A segment that failed has one row, with the reason.
pub(super) fn csv(Results { portfolio, outcomes, .. }: Results<'_>) -> Table<'_> {
    let keys = portfolio.key_columns().iter().map(String::as_str);
    let columns = keys.chain(["origin"]).chain(RESERVE_KEYS).chain(["failure"]).map(Column::data);
    Table::new(columns, move |emit| {
        let mut row = Vec::new();
        for outcome in outcomes {
            row.clear();
            row.extend(outcome.segment.key().iter().map(Cell::text));
            let key_length = row.len();
            match &outcome.result {
                Ok(reserved) => {
                    for (origin, reserve) in reserved.triangle.origins().iter().zip(reserved.fit.origins()) {
                        row.truncate(key_length);
                        row.push(Cell::text(origin.label()));
                        row.extend(reserve_cells(reserve));
                        row.push(Cell::Null);
                        emit(&row)?;
                    }
                }
                Err(reason) => {
                    row.resize(key_length + 1 + RESERVE_KEYS.len(), Cell::Null);
                    row.push(Cell::text(reason));
                    emit(&row)?;
                }
            }
        }
        Flow::Continue(())
    })
}
