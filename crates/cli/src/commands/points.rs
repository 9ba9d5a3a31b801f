//! `lundberg points`: Sobol and Halton points, made as they are printed.

use std::{iter, ops::Range};

use qmc_core::{Halton, PointSet, Scramble, Sobol};

use crate::{
    document::{Axis, Cell, Chart, Colour, Column, Document, Flow, Medium, Record, Series, Shape, Table},
    print::number,
    run::{Failure, Progress, Run},
};

/// About this many coordinates are made at a time.
const BATCH: usize = 1 << 14;
/// The most points in a scatter plot.
const PLOTTED: u64 = 4096;

// The numbers are wide and signed so that one out of range is refused with its limit.
#[derive(Debug, clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Example:\n  lundberg points --dimensions 2 --count 1024 --format csv > points.csv"
)]
pub(crate) struct Flags {
    /// The coordinates of each point, from 1 to 21201
    #[arg(long, value_name = "D")]
    dimensions: i128,
    /// The number of points; Sobol's are most even in a power of two
    #[arg(long, value_name = "N")]
    count: i128,
    /// The low-discrepancy sequence
    #[arg(long, value_enum, default_value = "sobol", ignore_case = true)]
    sequence: Sequence,
    /// The index of the first point; K + N may be up to 2^32
    #[arg(long, value_name = "K", default_value_t = 0)]
    skip: i128,
    /// How --seed randomises the points: not at all, by nested scrambling or by a digital shift
    #[arg(long, value_enum, default_value = "owen", ignore_case = true)]
    scramble: Scrambling,
}

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
enum Sequence {
    Sobol,
    Halton,
}

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum Scrambling {
    None,
    Owen,
    Shift,
}

pub(crate) fn run(flags: &Flags, run: &Run) -> Result<(), Failure> {
    let (dimensions, indices) = (flags.dimensions()?, flags.indices()?);
    let (scramble, scrambling) = match flags.scramble {
        Scrambling::None => (Scramble::None, "not scrambled".to_owned()),
        Scrambling::Owen => (Scramble::Owen, format!("Owen-scrambled with seed {}", run.seed())),
        Scrambling::Shift => (Scramble::Shift, format!("digitally shifted with seed {}", run.seed())),
    };
    let (name, (body, table)) = match flags.sequence {
        Sequence::Sobol => {
            let set = Sobol::new(dimensions).map_err(Failure::input)?;
            ("Sobol", contents(set.with_scramble(scramble).with_seed(run.seed()), &indices))
        }
        Sequence::Halton => {
            let set = Halton::new(dimensions).map_err(Failure::input)?;
            ("Halton", contents(set.with_scramble(scramble).with_seed(run.seed()), &indices))
        }
    };
    let count = indices.end - indices.start;
    let size = format!(
        "{} in {}",
        number::counted(count as usize, "point"),
        number::counted(dimensions, "dimension")
    );
    let inputs = vec![
        ("Sequence", format!("{name}, {scrambling}")),
        ("Dimensions", number::count(dimensions as u64)),
        ("Indices", format!("{} to {}", number::count(indices.start), number::count(indices.end - 1))),
    ];
    let warning = imbalance(indices.start, count).filter(|_| flags.sequence == Sequence::Sobol);
    let document = Document::new(format!("{name} points"), body)
        .with_subtitle(format!("{size}, {scrambling}"))
        .with_csv(table)
        .with_inputs(inputs)
        .with_warnings(warning.into_iter().collect());
    run.finish(&document)
}

impl Flags {
    fn dimensions(&self) -> Result<usize, Failure> {
        match self.dimensions {
            dimensions @ 1..=21_201 => Ok(dimensions as usize),
            other => Err(Failure::input(format!("--dimensions must be from 1 to 21201, but is {other}"))),
        }
    }

    fn indices(&self) -> Result<Range<u64>, Failure> {
        let Self { skip, count, .. } = *self;
        Err(Failure::input(match skip.saturating_add(count) {
            _ if count < 1 => format!("--count must be at least 1, but is {count}"),
            _ if skip < 0 => format!("--skip must be at least 0, but is {skip}"),
            end if end <= 1 << 32 => return Ok(skip as u64..end as u64),
            _ => format!("--skip plus --count must be at most 2^32 = 4294967296, but is {skip} + {count}"),
        }))
    }
}

/// A warning, unless these Sobol points are a run that is even by itself.
fn imbalance(skip: u64, count: u64) -> Option<String> {
    let below = 1_u64 << count.ilog2();
    let advice = match skip % count {
        _ if below < count => format!("take {below} or {} in place of {count}", 2 * below),
        0 => return None,
        excess => format!("skip {} in place of {skip}", skip - excess),
    };
    Some(format!("Sobol points are most even when --count is a power of two that divides --skip; {advice}"))
}

/// The document's body, and the table in it.
fn contents(set: impl PointSet + 'static, indices: &Range<u64>) -> (Record<'static>, Table<'static>) {
    let (table, indices) = (table(set.clone(), indices.clone()), indices.clone());
    let listed = table.clone();
    let body = Record::new()
        .data("points", table.clone())
        .only(Medium::Report, move || plots(&set, &indices).show("Points", listed.clone()));
    let listed = table.clone();
    (body.only(Medium::Terminal, move || Record::new().show("", listed.clone())), table)
}

fn table(set: impl PointSet + 'static, indices: Range<u64>) -> Table<'static> {
    let dimensions = set.dimensions();
    let index = Column::show("Index").with_width(number::count(indices.end - 1).len());
    let coordinates = (1..=dimensions).map(|dimension| Column::new(name(dimension), name(dimension)));
    let table = Table::new(iter::once(index).chain(coordinates), move |emit| {
        let batch = (BATCH / dimensions).max(16);
        let (mut points, mut row) = (Vec::new(), Vec::new());
        let progress = Progress::of_output("Writing", indices.end - indices.start);
        for first in indices.clone().step_by(batch) {
            points.resize((indices.end - first).min(batch as u64) as usize * dimensions, 0.0);
            set.fill(first, &mut points).expect("the flags were checked");
            for (point, index) in points.chunks_exact(dimensions).zip(first..) {
                row.clear();
                row.extend(iter::once(Cell::Count(index)).chain(point.iter().copied().map(Cell::Coordinate)));
                emit(&row)?;
            }
            progress.advance((points.len() / dimensions) as u64);
        }
        Flow::Continue(())
    });
    table.with_rows_as_lists()
}

/// The name of a coordinate, counted from 1.
fn name(dimension: usize) -> String {
    format!("x{dimension}")
}

/// The first two coordinates against each other, and the last two, which are apt to be less even.
fn plots(set: &impl PointSet, indices: &Range<u64>) -> Record<'static> {
    let (last, count) = (set.dimensions(), indices.end - indices.start);
    let shown = count.min(PLOTTED);
    let coordinate = |dimension: usize| {
        let mut values = vec![0.0; shown as usize];
        set.fill_coordinate(dimension - 1, indices.start, &mut values).expect("the flags were checked");
        (Axis::new(name(dimension)).including_zero().including(1.0), values)
    };
    let plot =
        |plots: Record<'static>, title: String, (x, across): (Axis, Vec<f64>), (y, up): (Axis, Vec<f64>)| {
            let dots = Series::new("", Colour::Main, Shape::Scatter(across.into_iter().zip(up).collect()));
            let note = format!("The first {} of {} points.", number::count(shown), number::count(count));
            plots.show(title, Chart::new(x, y).square().with(dots)).noting(if shown < count {
                note
            } else {
                String::new()
            })
        };
    if last == 1 {
        let places = (Axis::new("Points before it"), (0..shown).map(|place| place as f64).collect());
        return plot(Record::new(), "The points in order".to_owned(), places, coordinate(1));
    }
    iter::once(2).chain((last > 2).then_some(last)).fold(Record::new(), |plots, second| {
        let title = format!("Dimensions {} and {second}", second - 1);
        plot(plots, title, coordinate(second - 1), coordinate(second))
    })
}
