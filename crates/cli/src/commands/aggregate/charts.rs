//! The charts of `lundberg aggregate`.

use claims::{Aggregate, Aggregation, Compound, Distribution};

use super::view::highest;
use crate::{
    document::{Axis, Chart, Colour, Record, Series, Shape},
    print::number,
};

const BINS: u32 = 60;
const STEPS: u32 = 400;

pub(super) fn charts(total: &Compound, found: &Aggregate) -> Record<'static> {
    // Solved apart, a little further out and only as well as the eye can tell.
    let tail = (0.5 * highest(found).map_or(0.01, |risk| 1.0 - risk.level)).clamp(1e-8, 0.005);
    let rough = Aggregation::default().with_levels([1.0 - tail]).with_tolerance(1e-3).run(total);
    let law = match rough.and_then(|rough| rough.distribution()) {
        Ok(law) => law,
        Err(error) => return Record::new().paragraph(format!("There are no charts: {error}.")),
    };
    let (low, high) = (law.quantile(1e-4), law.inverse_survival(tail));
    let low = if low < 0.2 * high { 0.0 } else { low };
    if low >= high {
        return Record::new();
    }

    let marked = |mut chart: Chart| {
        if (low..high).contains(&found.mean()) {
            chart = chart.with(Series::new("Mean", Colour::Ink, Shape::Mark(found.mean())));
        }
        highest(found).into_iter().fold(chart, |chart, risk| {
            let name = format!("Value at risk at {}", number::percent(risk.level));
            chart.with(Series::new(name, Colour::Accent, Shape::Mark(risk.value_at_risk.value)))
        })
    };
    let histogram = Chart::new(Axis::new("Total claims"), Axis::new("Probability (%)").including_zero())
        .with(Series::new("", Colour::Main, Shape::Histogram(bins(&law, low, high))));
    let amounts = (0..=STEPS).map(|step| low + (high - low) * f64::from(step) / f64::from(STEPS));
    let curve =
        amounts.map(|amount| (amount, (100.0 * law.survival(amount).max(0.1 * tail)).log10())).collect();
    let exceedance = Chart::new(
        Axis::new("Total claims"),
        Axis::new("Probability of more (%)").with_decades(100.0 * tail, 100.0),
    )
    .with(Series::new("", Colour::Main, Shape::Line(curve)));
    let nothing = match law.cdf(0.0) {
        share if share >= 0.001 => {
            format!("A total of 0, with a probability of about {:.1}%, is left out.", 100.0 * share)
        }
        _ => String::new(),
    };
    (Record::new().show("Distribution of the total", marked(histogram)).noting(nothing))
        .show("Chance of exceeding an amount", marked(exceedance))
}

/// Bins that each hold the same number of the lattice's points, so that no ripple shows.
fn bins(law: &Distribution, low: f64, high: f64) -> Vec<(f64, f64, f64)> {
    let gaps = law.atoms().windows(2).map(|pair| pair[1].value - pair[0].value);
    let step = gaps.fold(high - low, f64::min);
    let width = step * ((high - low) / f64::from(BINS) / step).ceil();
    let first = step * ((low / step).floor() + 0.5);
    let edges = (0..BINS).map(|bin| first + f64::from(bin) * width).take_while(|&left| left < high);
    edges.map(|left| (left, left + width, 100.0 * (law.cdf(left + width) - law.cdf(left)))).collect()
}
