//! A backtest, as people read it.

use reserving::Backtest;

use super::{Results, coverage, segments};
use crate::{
    document::{Axis, Cell, Chart, Colour, Column, Medium, Record, Series, Shape},
    print::number,
};

/// The terminal lists the segments only if there are at most this many.
const MOST_LISTED: usize = 50;
/// Fewer percentiles than this say too little for a verdict or a chart.
const LEAST_JUDGED: usize = 10;
/// At most about this many percentiles are drawn in the p-p plot.
const MOST_POINTS: usize = 1000;

pub(super) fn view(results: Results<'_>, medium: Medium) -> Record<'_> {
    let Results { summary, outcomes, .. } = results;
    let mut view = Record::new().headlines(headlines(results));
    if summary.percentiles().len() >= LEAST_JUDGED {
        let mut section = Record::new().paragraph(verdict(summary)).show("", coverage(summary));
        if medium == Medium::Report {
            section = section
                .show("Percentiles of the outcomes", histogram(summary.percentiles()))
                .noting("High bars at both ends show errors that are too small; at one end, a bias.")
                .show("P-P plot", p_p_plot(summary))
                .noting("A right method stays within the band nineteen times in twenty.");
        }
        view = view.show("Did the intervals hold?", section);
    }
    if medium == Medium::Terminal && outcomes.len() > MOST_LISTED {
        return view.paragraph("For each segment's score, add --format csv or --report FILE.html.");
    }
    let scores = ["Latest", "Reserve", "Std error", "Actual", "Percentile"].map(Column::show);
    let failure = Column::show(if medium == Medium::Report { "Failure" } else { "" });
    view.show("Segments", segments(results, scores, failure))
        .noting("Actual is what was paid after the cut. The percentile is the forecast chance of paying at most that.")
}

fn headlines(Results { summary, outcomes, is_simulated, .. }: Results<'_>) -> Record<'static> {
    let count = summary.percentiles().len();
    let mut figures = Record::new();
    if count >= LEAST_JUDGED {
        figures = figures
            .show("Within the 90% interval", summary.coverage(0.9).map(Cell::Share))
            .noting(if is_simulated { "of the bootstrap" } else { "of Mack's error" });
    }
    figures
        .show("Relative error", summary.relative_error().map(Cell::Share))
        .noting("the reserves' misses, over what was paid")
        .show("Segments with a percentile", Cell::Count(count as u64))
        .noting(format!("out of {}", number::count(outcomes.len() as u64)))
}

/// Two tests at 5%. The misses are counted apart, as the Kolmogorov-Smirnov gap is slow to notice the tails.
fn verdict(summary: &Backtest) -> String {
    let count = summary.percentiles().len() as f64;
    let misses = (count * (1.0 - summary.coverage(0.9).unwrap_or(0.9))).round();
    // The binomial law by its normal limit, with a correction for whole numbers.
    let (expected, reach) = (0.1 * count, 1.96 * (0.09 * count).sqrt() + 0.5);
    let (gap, critical) = summary.ks().zip(summary.ks_critical()).unwrap_or_default();
    let finding = match misses - expected {
        excess if excess > reach => "Too many outcomes fall outside the intervals.",
        excess if excess < -reach => "The intervals are wider than they need be.",
        _ if gap > critical => "The outcomes are not spread as forecast.",
        _ => "The outcomes are spread much as forecast.",
    };
    format!(
        "{finding} The 90% interval missed {} of {}, where about {} would be expected. The Kolmogorov-Smirnov \
         gap is {gap:.3}, {} the 5% critical value of {critical:.3}.",
        number::fixed(misses, 0),
        number::fixed(count, 0),
        number::fixed(expected, 0),
        if gap > critical { "above" } else { "within" },
    )
}

fn histogram(percentiles: &[f64]) -> Chart {
    let mut shares = [0.0; 10];
    for percentile in percentiles {
        shares[((10.0 * percentile) as usize).min(9)] += 100.0 / percentiles.len() as f64;
    }
    let bins = (0..10).map(|bin| (10.0 * bin as f64, 10.0 * (bin + 1) as f64, shares[bin]));
    Chart::new(Axis::new("Percentile of the outcome (%)"), Axis::new("Share of segments (%)"))
        .with(Series::new("Observed", Colour::Main, Shape::Histogram(bins.collect())))
        .with(Series::new("Expected", Colour::Accent, Shape::Dashes(vec![(0.0, 10.0), (100.0, 10.0)])))
}

fn p_p_plot(summary: &Backtest) -> Chart {
    let (percentiles, reach) = (summary.percentiles(), 100.0 * summary.ks_critical().unwrap_or(0.0));
    let point = |(rank, percentile): (usize, &f64)| {
        (100.0 * (rank as f64 + 0.5) / percentiles.len() as f64, 100.0 * percentile)
    };
    let points = percentiles.iter().enumerate().step_by(percentiles.len().div_ceil(MOST_POINTS)).map(point);
    let band =
        [0.0, reach, 100.0 - reach, 100.0].map(|x: f64| (x, (x - reach).max(0.0), (x + reach).min(100.0)));
    Chart::new(Axis::new("Expected percentile (%)"), Axis::new("Observed percentile (%)"))
        .square()
        .with(Series::new("Kolmogorov-Smirnov band", Colour::Accent, Shape::Band(band.into())))
        .with(Series::new("", Colour::Accent, Shape::Dashes(vec![(0.0, 0.0), (100.0, 100.0)])))
        .with(Series::new("Segments", Colour::Main, Shape::Scatter(points.collect())))
}
