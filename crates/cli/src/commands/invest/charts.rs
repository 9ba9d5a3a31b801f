//! The charts of `lundberg invest`.

use control::{Estimate, InvestmentPolicy, InvestmentSolution, InvestmentSolver};

use super::Question;
use crate::{
    document::{Axis, Chart, Colour, Record, Series, Shape},
    print::number,
};

/// The tiles along each side of the plane.
const TILES: u32 = 120;

pub(super) fn charts(question: &Question, solution: &InvestmentSolution) -> Record<'static> {
    let (free, position) = (question.model.frictionless(), question.positions[0]);
    let rate = solution.band().map_or(free.exponent, |band| band.exponent);
    let end = question.surpluses.iter().copied().fold(5.0 / rate, f64::max).min(12.0 / rate);
    let top = solution
        .band()
        .map_or(0.0, |band| 1.6 * band.sell_above)
        .clamp(2.0 * free.position, 20.0 * free.position);
    let charts = Record::new()
        .show("When to trade", plane(question, solution.policy(), [end, top].map(round_up)))
        .noting("In the white region, hold. An arrow ends where a trade lands, further left by its cost.");

    // Solved apart, and only as well as the eye can tell, so that asking for a report changes no figure.
    let surpluses: Vec<f64> = (0..=60).map(|step| end * f64::from(step) / 60.0).collect();
    let curve =
        match InvestmentSolver::default().with_tolerance(0.01).solve(&question.model, &surpluses, [position])
        {
            Ok(curve) => curve,
            Err(error) => return charts.paragraph(format!("There are no curves of survival: {error}.")),
        };
    let line = |values: &[Estimate]| {
        surpluses.iter().zip(values).map(|(&surplus, found)| (surplus, 100.0 * found.value)).collect()
    };
    let frictionless = surpluses.iter().map(|&surplus| (surplus, 100.0 * free.survival(surplus))).collect();
    let survival = Chart::new(Axis::new("Surplus"), Axis::new("Probability of survival (%)"))
        .with(Series::new("If trades were free", Colour::Ink, Shape::Dashes(frictionless)))
        .with(Series::new("Best policy", Colour::Main, Shape::Line(line(curve.values()))))
        .with(Series::new("Never trading", Colour::Accent, Shape::Line(line(curve.without_trading()))));
    charts.show(format!("Survival from a position of {}", number::amount(position)), survival)
}

/// A length at which an axis ends on a tick, so that no margin is left white as if to hold there.
fn round_up(length: f64) -> f64 {
    let power = 10_f64.powf(length.log10().floor());
    let multiple =
        [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0].into_iter().find(|multiple| multiple * power >= length);
    multiple.unwrap_or(10.0) * power * (1.0 - 1e-9)
}

fn plane(question: &Question, policy: &InvestmentPolicy, [end, top]: [f64; 2]) -> Chart {
    let target = |surplus: f64, position: f64| policy.trade_to(surplus, position).ok().flatten();
    let (width, height) = (end / f64::from(TILES), top / f64::from(TILES));
    let (mut buying, mut selling) = (Vec::new(), Vec::new());
    for left in (0..TILES).map(|column| f64::from(column) * width) {
        let buys =
            |bottom: f64| target(left + 0.5 * width, bottom + 0.5 * height).map(|target| target > bottom);
        let column: Vec<_> =
            (0..TILES).map(|row| f64::from(row) * height).map(|bottom| (bottom, buys(bottom))).collect();
        for run in column.chunk_by(|a, b| a.1 == b.1) {
            let tile = ([left, left + width], [run[0].0, run[run.len() - 1].0 + height], 0.3);
            run[0].1.into_iter().for_each(|buys| if buys { buying.push(tile) } else { selling.push(tile) });
        }
    }
    let best = question.model.frictionless().position;
    let mut chart = Chart::new(
        Axis::new("Surplus").including_zero().including(end),
        Axis::new("Position").including_zero().including(top),
    )
    .with(Series::new("Buy", Colour::Main, Shape::Heat(buying)))
    .with(Series::new("Sell", Colour::Accent, Shape::Heat(selling)))
    .with(Series::new(
        "Best position if trades were free",
        Colour::Ink,
        Shape::Dashes(vec![(0.0, best), (end, best)]),
    ));
    for (surplus, position) in
        [(0.45, 0.9), (0.5, 0.01), (0.7, 0.8), (0.85, 0.01)].map(|(x, y)| (x * end, y * top))
    {
        if let Some(target) = target(surplus, position) {
            let cost = question.fixed_cost + question.proportional_cost * (target - position).abs();
            let tip = (surplus - cost, target);
            chart = chart.with(Series::new(
                "",
                Colour::Ink,
                Shape::Line(arrow((surplus, position), tip, [end, top])),
            ));
        }
    }
    chart
}

/// A line with a head, on a chart that is about 1.6 times as wide as it is high.
fn arrow(tail: (f64, f64), tip: (f64, f64), [end, top]: [f64; 2]) -> Vec<(f64, f64)> {
    let angle = ((tail.1 - tip.1) / top).atan2(1.6 * (tail.0 - tip.0) / end);
    let barb = |turn: f64| {
        (tip.0 + 0.035 * end / 1.6 * (angle + turn).cos(), tip.1 + 0.035 * top * (angle + turn).sin())
    };
    vec![tail, tip, barb(0.45), tip, barb(-0.45)]
}
