//! The charts of `lundberg combine`.

use copulas::{Combined, Copula, Error};
use ndarray::Array2;
use qmc_core::{PointSet, Sobol};

use super::Question;
use crate::{
    commands::bounds::heat_map,
    document::{Axis, Chart, Colour, Record, Series, Shape},
    print::number,
};

/// The most marginals that get a bar.
const MOST_BARS: usize = 12;
/// The squares along a side of the heat map.
const BINS: usize = 32;

pub(super) fn charts(question: &Question, sum: &Combined) -> Record<'static> {
    let mut charts = Record::new();
    if sum.expected_shortfall().is_some() {
        let which =
            if sum.marginals().len() > MOST_BARS { " Only the largest allocations are shown." } else { "" };
        charts = charts
            .show("Allocation of the expected shortfall", allocation(question, sum))
            .noting(format!("The distance from a bar to its dot is what diversification saves.{which}"));
    }
    let dependence = Record::new().show("The tail of the sum", tail(question, sum));
    let dependence = match squares(&question.dependence.copula) {
        Ok(squares) => dependence
            .show("The copula", heat_map(&squares, &question.marginals.names, [0.0, 1.0]))
            .noting("Where the first two marginals fall together. Darker is likelier."),
        Err(error) => dependence.paragraph(format!("The copula could not be drawn: {error}.")),
    };
    charts.show("The dependence", dependence)
}

fn allocation(question: &Question, sum: &Combined) -> Chart {
    let parts = sum.marginals().iter().zip(&question.marginals.names);
    let mut parts: Vec<_> = parts
        .filter_map(|(part, name)| Some((name, part.allocation?.value, part.expected_shortfall)))
        .collect();
    parts.sort_by(|a, b| b.1.total_cmp(&a.1));
    parts.truncate(MOST_BARS);
    let names = Axis::new("").with_categories(parts.iter().map(|part| part.0.clone()));
    let placed = || (0..).map(f64::from).zip(&parts);
    Chart::new(names, Axis::new("Expected shortfall").including_zero())
        .sideways()
        .with(Series::new(
            "Allocated",
            Colour::Main,
            Shape::Bars(placed().map(|(at, part)| (at, part.1)).collect()),
        ))
        .with(Series::new(
            "Standalone",
            Colour::Accent,
            Shape::Scatter(placed().map(|(at, part)| (at, part.2)).collect()),
        ))
}

/// The amount that is exceeded with each probability, from a half to a tenth of that at the level.
fn tail(question: &Question, sum: &Combined) -> Chart {
    let beyond = 1.0 - question.level;
    let (greatest, least) = (beyond.max(0.5), 0.1 * beyond);
    let chances = || (0..=100).map(|step| greatest * (least / greatest).powf(f64::from(step) / 100.0));
    let as_one = |chance: f64| question.marginals.laws.iter().map(|law| law.inverse_survival(chance)).sum();
    let curve = chances().map(|chance| (as_one(chance), chance.log10())).collect();
    let mut chart =
        Chart::new(Axis::new("Sum"), Axis::new("Chance of exceeding it").with_decades(least, greatest))
            .with(Series::new("Moving as one", Colour::Accent, Shape::Dashes(curve)));

    let mut falling = sum.sums().to_vec();
    falling.sort_unstable_by(|a, b| b.total_cmp(a));
    if !falling.is_empty() {
        let ranked = chances().map(|chance| ((chance * falling.len() as f64) as usize, chance.log10()));
        let seen = ranked
            .filter(|&(rank, _)| rank > 0)
            .filter_map(|(rank, height)| Some((*falling.get(rank)?, height)));
        chart = chart.with(Series::new("Under the copula", Colour::Main, Shape::Line(seen.collect())));
    }
    let label = format!("Value at risk at {}", number::percent(question.level));
    chart.with(Series::new(
        label,
        Colour::Ink,
        Shape::Scatter(vec![(sum.value_at_risk().value(), beyond.log10())]),
    ))
}

/// The number of draws of the first two coordinates in each square.
fn squares(copula: &Copula) -> Result<Array2<f64>, Error> {
    let pair = copula.pair(0, 1)?;
    let mut counts = Array2::zeros((BINS, BINS));
    for draw in pair.transform(&Sobol::new(pair.inputs())?.to_array(1 << 18)?)?.rows() {
        counts[[0, 1].map(|axis| ((draw[axis] * BINS as f64) as usize).min(BINS - 1))] += 1.0;
    }
    Ok(counts)
}
