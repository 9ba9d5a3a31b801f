//! The charts of `lundberg dividends`.

use control::{DividendAction, DividendPolicy, DividendReplay, DividendSolution, PathPoint, Problem};

use super::Question;
use crate::{
    document::{Axis, Chart, Colour, Record, Series, Shape},
    print::number,
};

/// The steps along a curve.
const STEPS: u32 = 240;

/// The paths that are drawn, and the most points of each.
const PATHS: u32 = 3;
const POINTS: usize = 1500;

/// The strength of the shading of a paying region.
const SHADE: f64 = 0.16;

/// What the charts are drawn from.
struct Drawing<'a> {
    question: &'a Question,
    solution: &'a DividendSolution,
    /// The highest surplus that is drawn.
    end: f64,
}

pub(super) fn quantity(question: &Question) -> &'static str {
    if matches!(question.model.problem(), Problem::Consumption { .. }) { "Expected utility" } else { "Value" }
}

pub(super) fn charts(
    question: &Question,
    solution: &DividendSolution,
    replay: &DividendReplay,
) -> Record<'static> {
    let asked = solution.surpluses().iter().copied().fold(0.0, f64::max);
    // Far above the boundaries there is nothing to see.
    let end = match highest_boundary(solution.policy()) {
        Some(boundary) => rounded_up(asked.clamp(1.2 * boundary, 10.0 * boundary)),
        None if asked > 0.0 => asked,
        None => return Record::new(),
    };
    let drawing = Drawing { question, solution, end };
    let mut charts = Record::new().show(format!("{} by surplus", quantity(question)), drawing.value());
    if question.has_reinsurance {
        let chart = drawing.control("Retention (share kept)", |action| action.retention);
        charts = charts
            .show("Retention by surplus", chart)
            .noting("In a paying region, the retention after the payment.");
    }
    if solution.policy().pay_regions().is_empty() {
        charts =
            charts.show("Consumption by surplus", drawing.control("Rate of payment", |action| action.rate));
    }
    let volatilities = || solution.policy().volatility_cases().map(|case| number::amount(case.0));
    if let (Some(lowest), Some(highest)) = (volatilities().next(), volatilities().last()) {
        charts = charts.show("Paying regions by volatility", drawing.regions_by_volatility()).noting(
            format!("Solved for volatilities from {lowest} to {highest}. Others are too rare to matter."),
        );
    }
    Record::new().show("The value and the policy", charts).show("The policy at work", drawing.paths(replay))
}

impl Drawing<'_> {
    fn value(&self) -> Chart {
        let curve = self.curve(|surplus| Some(self.solution.value(surplus).ok()?.value));
        let rows = || self.solution.surpluses().iter().copied().enumerate().filter(|row| row.1 <= self.end);
        let table = rows().map(|(index, surplus)| (surplus, self.solution.values()[index].value)).collect();
        let mut chart = self.along_surplus(quantity(self.question), curve);
        if let Some(simulated) = self.solution.simulated() {
            let whisker = |(index, surplus): (usize, f64)| {
                let replayed = simulated[index];
                (surplus, replayed.value - 2.0 * replayed.error, replayed.value + 2.0 * replayed.error)
            };
            let whiskers = Shape::ErrorBars(rows().map(whisker).collect());
            chart = chart.with(Series::new("Replayed, ± 2 standard errors", Colour::Accent, whiskers));
        }
        chart.with(Series::new("In the table", Colour::Ink, Shape::Scatter(table)))
    }

    fn control(&self, label: &'static str, part: fn(DividendAction) -> f64) -> Chart {
        self.along_surplus(label, self.curve(|surplus| self.solution.policy().action(surplus).ok().map(part)))
    }

    fn curve(&self, height: impl Fn(f64) -> Option<f64>) -> Vec<(f64, f64)> {
        // The steps are shortest near 0, where the curves are steepest.
        let surpluses = (0..=STEPS).map(|step| self.end * (f64::from(step) / f64::from(STEPS)).powf(1.5));
        surpluses.filter_map(|surplus| Some((surplus, height(surplus)?))).collect()
    }

    /// A curve over the shaded paying regions.
    fn along_surplus(&self, label: &'static str, curve: Vec<(f64, f64)>) -> Chart {
        let top = rounded_up(curve.iter().map(|point| point.1).fold(0.0, f64::max));
        let tiles = spans(self.solution.policy(), self.end).map(|span| (span, [0.0, top], SHADE)).collect();
        let mut chart = shaded(
            Chart::new(Axis::new("Surplus").including_zero(), Axis::new(label).including_zero()),
            tiles,
        );
        if let Some(level) = self.distress_level() {
            chart = chart.with(Series::new("Distress level", Colour::Ink, Shape::Mark(level)));
        }
        chart.with(Series::new(label, Colour::Main, Shape::Line(curve)))
    }

    fn regions_by_volatility(&self) -> Chart {
        let cases: Vec<_> = self.solution.policy().volatility_cases().collect();
        let last_start =
            |policy: &DividendPolicy| policy.pay_regions().last().map_or(0.0, |region| region.start());
        let top = rounded_up(cases.iter().map(|case| 1.1 * last_start(case.1)).fold(0.0, f64::max));
        // Each case holds from halfway to the one below to halfway to the one above, in ratio.
        let border =
            |lower: usize, upper: usize| (cases[lower].0 * cases[upper.min(cases.len() - 1)].0).sqrt();
        let tiles = cases.iter().enumerate().flat_map(|(index, case)| {
            let stretch = [border(index.saturating_sub(1), index), border(index, index + 1)];
            spans(case.1, top).map(move |span| (stretch, span, SHADE))
        });
        let axes = Chart::new(Axis::new("Volatility").tight(), Axis::new("Surplus").including_zero());
        let mut chart = shaded(axes, tiles.collect());
        let targets: Vec<_> = cases.iter().filter_map(|case| Some((case.0, case.1.target()?))).collect();
        if !targets.is_empty() {
            chart = chart.with(Series::new("Target", Colour::Main, Shape::Line(targets)));
        }
        chart.with(Series::new("Today's volatility", Colour::Ink, Shape::Mark(self.question.volatility)))
    }

    /// A few paths, from a surplus at which the firm waits.
    fn paths(&self, replay: &DividendReplay) -> Record<'static> {
        let (policy, horizon) = (self.solution.policy(), 2.0 / self.question.discount);
        let start = match policy.pay_regions() {
            [.., lower, upper] => lower.end().midpoint(upper.start()),
            _ => 0.5 * highest_boundary(policy).unwrap_or(self.end),
        };
        let trace = |index: u32| replay.path(&self.question.model, policy, start, horizon, index.into());
        let paths: Vec<Vec<PathPoint>> = match (0..PATHS).map(trace).collect() {
            Ok(paths) => paths,
            Err(_) => {
                return Record::new().paragraph("No paths are drawn, as they would take too many steps.");
            }
        };
        let top = paths
            .iter()
            .flatten()
            .map(|point| point.surplus)
            .fold(1.15 * highest_boundary(policy).unwrap_or(0.0), f64::max);
        let top = rounded_up(top);
        // If every path ends early, the rest of the time would be blank.
        let horizon =
            rounded_up(paths.iter().flatten().map(|point| point.time).fold(0.1 * horizon, f64::max))
                .min(horizon);
        let axes = |label| {
            Chart::new(
                Axis::new("Time").including_zero().including(horizon),
                Axis::new(label).including_zero(),
            )
        };
        let is_fixed = policy.volatility_cases().len() == 0;
        let tiles = spans(policy, top).filter(|_| is_fixed).map(|span| ([0.0, horizon], span, SHADE));
        let mut surpluses = shaded(axes("Surplus"), tiles.collect());
        if let Some(level) = self.distress_level() {
            let line = Shape::Dashes(vec![(0.0, level), (horizon, level)]);
            surpluses = surpluses.with(Series::new("Distress level", Colour::Ink, line));
        }
        let draw = |chart: Chart, height: fn(&PathPoint) -> f64| {
            (0..PATHS).zip(&paths).fold(chart, |chart, (index, path)| {
                let points = path.iter().step_by(path.len().div_ceil(POINTS)).chain(path.last());
                let line = Shape::Line(points.map(|point| (point.time, height(point))).collect());
                chart.with(Series::new("", Colour::Ramp(0.25 * f64::from(index)), line))
            })
        };
        let closure =
            if self.question.distress_level.is_some() { " Closure in distress is not drawn." } else { "" };
        let regions = match (is_fixed, policy.target()) {
            (false, _) => " The paying region moves with each path's volatility, and is not drawn.",
            (true, Some(_)) => " A path may touch the region, and pay, between two of its points.",
            (true, None) => "",
        };
        Record::new()
            .show("Some controlled paths", draw(surpluses, |point| point.surplus))
            .noting(format!(
                "From a surplus of {}. A path that reaches 0 ends there.{regions}{closure}",
                number::amount(start)
            ))
            .show("What those paths pay", draw(axes("Total paid, before tax and costs"), |point| point.paid))
    }

    fn distress_level(&self) -> Option<f64> {
        self.question.distress_level.filter(|&level| level <= self.end)
    }
}

/// The next number at which an axis from 0 would end, so that a region without end is shaded to the edge.
fn rounded_up(value: f64) -> f64 {
    let power = 10_f64.powf(value.log10().floor());
    let ends =
        [1.0, 1.2, 1.4, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 5.0, 6.0, 7.0, 8.0, 10.0].map(|digits| digits * power);
    ends.into_iter().find(|&end| end >= value).unwrap_or(value)
}

/// The highest finite end of a region, unless that is 0.
fn highest_boundary(policy: &DividendPolicy) -> Option<f64> {
    let ends = policy.pay_regions().iter().flat_map(|region| [region.start(), region.end()]);
    ends.rev().find(|&end| 0.0 < end && end.is_finite())
}

/// The paying regions, as far as `end`.
fn spans(policy: &DividendPolicy, end: f64) -> impl Iterator<Item = [f64; 2]> {
    let regions = policy.pay_regions().iter().filter(move |region| region.start() < end);
    regions.map(move |region| [region.start(), region.end().min(end)])
}

fn shaded(chart: Chart, tiles: Vec<([f64; 2], [f64; 2], f64)>) -> Chart {
    if tiles.is_empty() {
        chart
    } else {
        chart.with(Series::new("Paying region", Colour::Accent, Shape::Heat(tiles)))
    }
}
