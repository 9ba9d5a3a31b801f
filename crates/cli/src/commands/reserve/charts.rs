//! The charts of the report.

use reserving::{Reserve, Triangle};

use super::analysis::{LEVELS, Reserved, Simulated};
use crate::{
    document::{Axis, Chart, Colour, Record, Series, Shape},
    print::number,
};

/// At most this many origins get a development curve.
const MOST_CURVES: usize = 16;
/// At most this many segments get a bar.
const MOST_BARS: usize = 10;

/// The index of the last age at which an origin's amount is known.
pub(super) fn last_known(triangle: &Triangle, origin: usize) -> usize {
    (0..triangle.ages().len()).rfind(|&age| triangle.get(origin, age).is_some()).unwrap_or(0)
}

pub(super) fn development(reserved: &Reserved<'_>) -> Record<'static> {
    let (triangle, fit) = (reserved.triangle, &reserved.fit);
    let (origins, ages, square) = (triangle.origins(), triangle.ages(), fit.completed());
    let months = |age: usize| f64::from(ages[age]);
    let axis =
        Axis::new("Age (months)").with_ticks(ages.iter().map(|&age| (f64::from(age), age.to_string())));
    let known =
        |origin| (0..ages.len()).filter_map(move |age| Some((months(age), triangle.get(origin, age)?)));

    let stride = origins.len().div_ceil(MOST_CURVES).max(1);
    let mut curves = Chart::new(axis.clone(), Axis::new("Cumulative claims").including_zero());
    let mut shares = Vec::new();
    for origin in (0..origins.len()).rev().step_by(stride).rev() {
        let colour = Colour::Ramp(origin as f64 / (origins.len() - 1).max(1) as f64);
        let projected =
            (last_known(triangle, origin)..ages.len()).map(|age| (months(age), square[[origin, age]]));
        curves = curves
            .with(Series::new(origins[origin].label(), colour, Shape::Line(known(origin).collect())))
            .with(Series::new("", colour, Shape::Dashes(projected.collect())))
            .with(Series::new("", colour, Shape::Scatter(Vec::from_iter(known(origin).next_back()))));
        let ultimate = fit.origins()[origin].ultimate();
        shares.extend(known(origin).map(|(age, amount)| (age, 100.0 * amount / ultimate)));
    }
    let developed = |age: usize| 100.0 / (fit.factors()[age..].iter().product::<f64>() * fit.tail().factor());
    let pattern = (0..ages.len()).map(|age| (months(age), developed(age))).collect();
    let pattern = Chart::new(axis, Axis::new("Share of ultimate (%)").including_zero())
        .with(Series::new("Observed cells", Colour::Main, Shape::Scatter(shares)))
        .with(Series::new("Chain ladder pattern", Colour::Accent, Shape::Line(pattern)));

    let thinned = if stride > 1 { format!(" One origin in {stride} is drawn.") } else { String::new() };
    Record::new()
        .show("Development curves", curves)
        .noting(format!("Observed up to the dot, projected after it.{thinned}"))
        .show("Development pattern", pattern)
}

/// Whether a chart of these reserves would have anything in it.
fn has_bars<'r>(mut reserves: impl Iterator<Item = &'r Reserve>) -> bool {
    reserves.any(|reserve| reserve.reserve() != 0.0 || reserve.se().is_some_and(|se| se > 0.0))
}

/// A bar for each reserve, with a whisker of one standard error where there is one.
fn reserve_bars<'r>(axis: Axis, reserves: impl Iterator<Item = &'r Reserve> + Clone) -> Chart {
    let placed = reserves.enumerate().map(|(index, reserve)| (index as f64, reserve.reserve(), reserve.se()));
    let bars = placed.clone().map(|(x, reserve, _)| (x, reserve)).collect();
    let whiskers: Vec<_> =
        placed.filter_map(|(x, reserve, se)| Some((x, reserve - se?, reserve + se?))).collect();
    let chart =
        Chart::new(axis, Axis::new("Reserve")).with(Series::new("Reserve", Colour::Main, Shape::Bars(bars)));
    match whiskers.is_empty() {
        true => chart,
        false => chart.with(Series::new("± one standard error", Colour::Ink, Shape::ErrorBars(whiskers))),
    }
}

pub(super) fn reserves(reserved: &Reserved<'_>) -> Record<'static> {
    let reserves = reserved.fit.origins();
    let labels = reserved.triangle.origins().iter().map(|origin| origin.label().to_owned());
    let axis = Axis::new("Origin").with_categories(labels);
    let placed = || reserves.iter().enumerate().map(|(index, reserve)| (index as f64, reserve));
    let along =
        |figure: fn(&Reserve) -> f64| placed().map(|(x, reserve)| (x, figure(reserve))).collect::<Vec<_>>();
    let band: Vec<_> =
        placed().filter_map(|(x, r)| Some((x, r.ultimate() - r.se()?, r.ultimate() + r.se()?))).collect();

    let mut ultimates = Chart::new(axis.clone(), Axis::new("Cumulative claims"))
        .with(Series::new("Latest", Colour::Main, Shape::Bars(along(Reserve::latest))))
        .with(Series::new("Ultimate", Colour::Accent, Shape::Line(along(Reserve::ultimate))))
        .with(Series::new("", Colour::Accent, Shape::Scatter(along(Reserve::ultimate))));
    if !band.is_empty() {
        ultimates = ultimates.with(Series::new("± one standard error", Colour::Accent, Shape::Band(band)));
    }
    let mut charts = Record::new();
    if has_bars(reserves.iter()) {
        charts = charts.show("Reserve and its uncertainty", reserve_bars(axis, reserves.iter()));
    }
    charts.show("Latest and ultimate claims", ultimates)
}

fn has_payments(payments: &[f64]) -> bool {
    payments.iter().any(|&payment| payment != 0.0)
}

fn payment_bars(payments: &[f64]) -> Chart {
    let bars = payments.iter().enumerate().map(|(year, &payment)| (year as f64, payment)).collect();
    let years = Axis::new("Year after the valuation date")
        .with_categories((1..=payments.len()).map(|y| y.to_string()));
    Chart::new(years, Axis::new("Expected payment")).with(Series::new("", Colour::Main, Shape::Bars(bars)))
}

pub(super) fn run_off(reserved: &Reserved<'_>) -> Record<'static> {
    let run_off = reserved.fit.run_off();
    let (payments, years) = (run_off.payments(), 0..=run_off.payments().len());
    if !has_bars(reserved.fit.origins().iter()) && !has_payments(payments) {
        return Record::new();
    }
    let unpaid = |year: usize| payments[year..].iter().sum::<f64>();
    let axis = Axis::new("Years after the valuation date")
        .with_categories(years.clone().map(|year| year.to_string()));
    let line = years.clone().map(|year| (year as f64, unpaid(year))).collect();
    let mut remaining = Chart::new(axis, Axis::new("Reserve remaining").including_zero()).with(Series::new(
        "Expected reserve",
        Colour::Main,
        Shape::Line(line),
    ));
    if let Some(errors) = run_off.errors() {
        let span = |year: usize| {
            let error = errors[year..].iter().map(|error| error * error).sum::<f64>().sqrt();
            (year as f64, unpaid(year) - error, unpaid(year) + error)
        };
        let band = Shape::Band(years.map(span).collect());
        remaining = remaining.with(Series::new("± the standard error then left", Colour::Main, band));
    }
    Record::new().show("Payments by year", payment_bars(payments)).show("Reserve still to pay", remaining)
}

pub(super) fn bootstrap(reserved: &Reserved<'_>, simulated: &Simulated) -> Record<'static> {
    let (Some(level), Some(top), false) =
        (LEVELS.last(), simulated.quantiles.last(), simulated.histogram.is_empty())
    else {
        return Record::new();
    };
    let chart = Chart::new(Axis::new("Total reserve"), Axis::new("Share of simulations (%)"))
        .with(Series::new("", Colour::Main, Shape::Histogram(simulated.histogram.clone())))
        .with(Series::new("Chain ladder reserve", Colour::Ink, Shape::Mark(reserved.fit.total().reserve())))
        .with(Series::new(
            format!("{} quantile", number::percent(*level)),
            Colour::Accent,
            Shape::Mark(top.value),
        ));
    Record::new().show("Simulated reserves", chart).noting("The lowest and highest 0.1% are not drawn.")
}

/// Charts across segments, which come with their names, largest first.
pub(super) fn portfolio(segments: &[(String, &Reserved<'_>)]) -> Record<'static> {
    let largest = &segments[..segments.len().min(MOST_BARS)];
    let axis = Axis::new("Segment").with_categories(largest.iter().map(|(name, _)| name.clone()));
    let mut payments = Vec::new();
    for (_, reserved) in segments {
        let own = reserved.fit.run_off().payments();
        payments.resize(payments.len().max(own.len()), 0.0);
        payments.iter_mut().zip(own).for_each(|(total, payment)| *total += payment);
    }
    let totals = largest.iter().map(|(_, reserved)| reserved.fit.total());
    let mut charts = Record::new();
    if has_bars(totals.clone()) {
        charts = charts.show("Largest reserves", reserve_bars(axis, totals).sideways());
    }
    if has_payments(&payments) {
        charts = charts.show("Payments by year, all segments", payment_bars(&payments));
    }
    charts
}
