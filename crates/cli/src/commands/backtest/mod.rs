//! `lundberg backtest`: forecasts from triangles that were cut at a date, against what then happened.

mod view;

use std::path::PathBuf;

use reserving::{Backtest, Portfolio, Score};

use super::example::Sample;
use super::triangles::{self, MethodFlags, Task, end_of, for_each_segment, reason, warnings};
use crate::{
    document::{Cell, Column, Document, Medium, Record, Table, Value},
    run::{Failure, Run, TableFlags},
};

const EXAMPLE: &str = "Example:
  lundberg example squares > squares.csv
  lundberg backtest squares.csv --by company --report backtest.html";

/// The levels of the central intervals whose coverage is counted.
const LEVELS: [f64; 5] = [0.5, 0.75, 0.9, 0.95, 0.99];

const SCORE_KEYS: [&str; 5] = ["latest", "reserve", "se", "actual", "percentile"];

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLE, allow_negative_numbers = true)]
#[command(mut_arg("as_of", |flag| flag.help("Forecast from the end of this period [default: the youngest origin's first age]")))]
pub(crate) struct Flags {
    /// A CSV file or workbook of completed triangles, long or wide, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    method: MethodFlags,
    #[command(flatten)]
    table: TableFlags,
}

type Outcome<'a> = triangles::Outcome<'a, Score>;

/// Everything that the document is made from.
#[derive(Clone, Copy)]
struct Results<'a> {
    portfolio: &'a Portfolio,
    outcomes: &'a [Outcome<'a>],
    summary: &'a Backtest,
    is_simulated: bool,
}

pub(super) const SAMPLES: &[Sample] = &[Sample {
    name: "squares",
    used_by: "backtest --by company",
    description: "30 completed triangles",
    source: "Simulated",
    contents: include_str!("../../../samples/squares.csv"),
}];

pub(crate) fn run(flags: &Flags, run: &Run) -> Result<(), Failure> {
    flags.method.check()?;
    let table = flags.table.read(&flags.file, run)?;
    let (cut, whole) = flags.method.reader().read_for_backtest(&table).map_err(Failure::input)?;
    let (method, simulations) = (flags.method.method(&cut, |method| method)?, flags.method.simulations);
    let score = |task: &mut Task<'_>| {
        let fit = method.fit(task.triangle)?;
        let score =
            Score::new(&fit, whole.segments()[task.index].triangle().map_err(reason)?).map_err(reason)?;
        task.warnings.extend(fit.warnings());
        Ok(match simulations {
            Some(_) => {
                score.with_simulations(task.simulate(&fit).as_ref().map(|simulated| simulated.sample()))
            }
            None => score,
        })
    };
    let outcomes = for_each_segment(&cut, simulations, run.seed(), score)?;
    let summary = Backtest::new(outcomes.iter().filter_map(|outcome| outcome.result.as_ref().ok().copied()));

    let mut warnings: Vec<String> = table.warnings().iter().map(ToString::to_string).collect();
    warnings.extend(flags.method.warnings(&cut).into_iter().chain(warnings::gather(&cut, &outcomes)));
    let results = Results {
        portfolio: &cut,
        outcomes: &outcomes,
        summary: &summary,
        is_simulated: simulations.is_some(),
    };
    let body = json(results)
        .only(Medium::Terminal, move || view::view(results, Medium::Terminal))
        .only(Medium::Report, move || view::view(results, Medium::Report));
    let document =
        Document::new(format!("Backtest of the reserves at the {}", end_of(cut.valuation_date())), body)
            .with_subtitle(flags.method.subtitle("", &flags.file, &cut))
            .with_csv(segments(results, SCORE_KEYS.map(Column::data), Column::data("failure")))
            .with_inputs(flags.method.describe(&flags.file, &flags.table, cut.valuation_date(), run))
            .with_warnings(warnings);
    run.finish(&document)
}

fn json(Results { portfolio, outcomes, summary, .. }: Results<'_>) -> Record<'_> {
    let segment = move |index: usize| {
        let outcome = &outcomes[index];
        let start = Record::new()
            .data("key", outcome.key(portfolio))
            .data("failure", outcome.result.as_ref().err().map(Cell::text));
        SCORE_KEYS
            .into_iter()
            .zip(score_cells(outcome))
            .fold(start, |record, (key, cell)| record.data(key, cell))
    };
    let count = summary.percentiles().len();
    let figures = Record::new()
        .data("count", Cell::Count(count as u64))
        .data("skipped", Cell::Count((outcomes.len() - count) as u64))
        .data("coverage", coverage(summary))
        .data("ks", summary.ks().map(Cell::Ratio))
        .data("ks_critical", summary.ks_critical().map(Cell::Ratio))
        .data("relative_error", summary.relative_error().map(Cell::Share));
    Record::new()
        .data("as_of", Cell::text(portfolio.valuation_date().to_string()))
        .data("segments", Value::list(outcomes.len(), segment))
        .data("summary", figures)
}

fn score_cells(outcome: &Outcome<'_>) -> [Cell<'static>; 5] {
    let Ok(score) = &outcome.result else { return [const { Cell::Null }; 5] };
    let [latest, reserve, actual] = [score.latest(), score.reserve(), score.actual()].map(Cell::Amount);
    [latest, reserve, Cell::amount(score.se()), actual, score.percentile().map_or(Cell::Null, Cell::Share)]
}

fn coverage(summary: &Backtest) -> Table<'_> {
    let columns = [Column::new("level", "Interval"), Column::new("share", "Outcomes within it")];
    Table::from_fn(columns, LEVELS.len(), |index| {
        [Cell::Probability(LEVELS[index]), summary.coverage(LEVELS[index]).map_or(Cell::Null, Cell::Share)]
    })
}

/// A row for each segment: its key, its score, and why it failed.
fn segments<'a>(
    Results { portfolio, outcomes, .. }: Results<'a>,
    scores: [Column<'a>; 5],
    failure: Column<'a>,
) -> Table<'a> {
    let keys = portfolio.key_columns().iter().map(|name| Column::new(name, name));
    Table::from_fn(keys.chain(scores).chain([failure]), outcomes.len(), move |index| {
        let outcome = &outcomes[index];
        let failure = outcome.result.as_ref().err().map_or(Cell::Null, Cell::text);
        outcome
            .segment
            .key()
            .iter()
            .map(Cell::text)
            .chain(score_cells(outcome))
            .chain([failure])
            .collect::<Vec<_>>()
    })
}
