//! The charts of `lundberg bounds`.

use claims::Measure;
use copulas::{Bound, Bounds};
use ndarray::Array2;

use super::{Question, Target, view};
use crate::document::{Axis, Chart, Colour, Record, Series, Shape};

/// The most squares along a side of a heat map.
const MOST_BINS: usize = 64;

pub(super) fn charts(question: &Question, bounds: &Bounds) -> Record<'static> {
    if bounds.minimum().value().is_infinite() {
        return Record::new();
    }
    let is_open = view::sides(bounds).iter().any(|side| (side.2.upper() - side.2.lower()).is_infinite());
    let open = if is_open { " It stops at the estimate where an end is missing." } else { "" };
    let level = match &question.target {
        Target::Risk(risk) if risk.measure() == Measure::ValueAtRisk => Some(risk.level()),
        _ => None,
    };
    let parts = level.map_or([[0.0, 1.0]; 2], |level| [[0.0, level], [level, 1.0]]);
    let shown = if level.is_some() { ", on the side of the level that matters" } else { "" };
    let mut copulas = Record::new().paragraph(format!(
        "Where the first two marginals fall together{shown}. Darker is likelier. Other copulas may do as well, so a \
         scatter can be arbitrary."
    ));
    for ((_, label, bound), part) in view::sides(bounds).into_iter().zip(parts) {
        let squares = bound
            .copula()
            .or(bound.tail_copula())
            .and_then(|copula| copula.projection(0, 1, bins(copula.grid())).ok());
        if let Some(squares) = squares {
            let title = format!("A copula that gives the {} value", label.to_lowercase());
            copulas = copulas.show(title, heat_map(&squares, &question.marginals.names, part));
        }
    }
    Record::new()
        .show("What the dependence can do", ranges(question, bounds))
        .noting(format!("A whisker is the range of a bound.{open}"))
        .show("The extreme dependence", copulas)
}

/// A number of squares that cuts no cell in two, if one is near enough to the most.
fn bins(grid: usize) -> usize {
    (MOST_BINS / 2..=MOST_BINS).rfind(|&bins| grid.is_multiple_of(bins)).unwrap_or(grid.min(MOST_BINS))
}

fn ranges(question: &Question, bounds: &Bounds) -> Chart {
    let sides = view::sides(bounds);
    let places = || [0.0, 1.0].into_iter().zip(sides.map(|side| side.2));
    let whisker = |(place, bound): (f64, &Bound)| {
        let shown = |end: f64| if end.is_finite() { end } else { bound.value() };
        (place, shown(bound.lower()), shown(bound.upper()))
    };
    let (least, greatest) = (bounds.minimum().value(), bounds.maximum().value());
    let between = Shape::Band(vec![(-0.5, least, greatest), (1.5, least, greatest)]);
    let quantity = view::quantity(question);
    let values = Axis::new(quantity[..1].to_uppercase() + &quantity[1..]);
    let mut chart = Chart::new(Axis::new("").with_categories(sides.map(|side| side.1.to_owned())), values)
        .sideways()
        .with(Series::new("Possible", Colour::Main, between));
    if let Some(together) = view::comonotone(question) {
        let line = Shape::Dashes(vec![(-0.5, together), (1.5, together)]);
        chart = chart.with(Series::new("Moving as one", Colour::Ink, line));
    }
    let estimates = places().map(|(place, bound)| (place, bound.value())).collect();
    chart
        .with(Series::new("Range", Colour::Accent, Shape::ErrorBars(places().map(whisker).collect())))
        .with(Series::new("Estimate", Colour::Ink, Shape::Scatter(estimates)))
}

/// The masses of the first two of the named marginals, on equal squares between two probabilities.
pub(crate) fn heat_map(squares: &Array2<f64>, names: &[String], [from, to]: [f64; 2]) -> Chart {
    let side = |bin: usize| {
        [bin, bin + 1].map(|edge| 100.0 * (from + (to - from) * edge as f64 / squares.nrows() as f64))
    };
    let heaviest = squares.iter().copied().fold(0.0, f64::max);
    // The root keeps light squares in sight beside a heavy corner.
    let tiles = squares
        .indexed_iter()
        .map(|((row, column), mass)| (side(row), side(column), (mass / heaviest).sqrt()));
    let axis = |name: &String| Axis::new(format!("{name}, percentile"));
    Chart::new(axis(&names[0]), axis(&names[1])).square().with(Series::new(
        "",
        Colour::Ramp(0.1),
        Shape::Heat(tiles.collect()),
    ))
}
