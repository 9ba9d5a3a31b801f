//! The charts of `lundberg ruin`.

use claims::Ruin;

use super::{Method, Question};
use crate::{
    document::{Axis, Chart, Colour, Record, Series, Shape},
    run::Run,
};

/// The function at evenly spaced surpluses, or why it could not be found there.
pub(super) type Curve = Result<Ruin, claims::Error>;

/// Solved apart, and only as well as the eye can tell, so that asking for a report changes no figure.
pub(super) fn curve(question: &Question, ruin: &Ruin, run: &Run) -> Curve {
    let highest = ruin.surpluses().iter().copied().chain(question.barrier).fold(0.0, f64::max);
    let end = if highest > 0.0 { highest } else { 10.0 * question.typical_claim };
    let (steps, tolerance) = if question.method == Method::Nystrom { (100, 1e-5) } else { (20, 2e-3) };
    let surpluses: Vec<_> = (0..=steps).map(|step| end * f64::from(step) / f64::from(steps)).collect();
    question.solve(&surpluses, Some(question.tolerance.unwrap_or(0.0).max(tolerance)), "Drawing", run)
}

pub(super) fn charts(question: &Question, ruin: &Ruin, curve: &Curve) -> Record<'static> {
    let (quantity, (scale, unit)) = (question.quantity(), question.unit());
    let axis = Axis::new(format!("{quantity}{unit}"));
    let note = curve.as_ref().err().map(|error| format!("There is no curve between the points: {error}."));
    let curve = curve.as_ref().unwrap_or(ruin);
    let bound =
        |&surplus: &f64| Some((surplus, ruin.lundberg_bound(surplus).filter(|_| question.is_probability)?));
    let bounds: Vec<_> = curve.surpluses().iter().filter_map(bound).collect();

    // `height` gives a value's place on the axis, or NaN to leave it out.
    let chart = |axis: Axis, height: &dyn Fn(f64, f64) -> f64| {
        let points = |ruin: &Ruin| -> Vec<_> {
            let heights = ruin.values().iter().map(|found| height(found.value, found.error));
            ruin.surpluses().iter().copied().zip(heights).collect()
        };
        let mut chart = Chart::new(Axis::new("Initial surplus").including_zero(), axis);
        if let Some(barrier) = question.barrier {
            chart = chart.with(Series::new("Dividend barrier", Colour::Accent, Shape::Mark(barrier)));
        }
        if note.is_none() {
            if !bounds.is_empty() {
                let bounds = bounds.iter().map(|&(surplus, bound)| (surplus, height(bound, 0.0))).collect();
                chart = chart.with(Series::new("Lundberg's bound", Colour::Accent, Shape::Dashes(bounds)));
            }
            chart = chart.with(Series::new(quantity, Colour::Main, Shape::Line(points(curve))));
        }
        chart.with(Series::new("In the table", Colour::Ink, Shape::Scatter(points(ruin))))
    };
    let charts = Record::new()
        .show(
            format!("{quantity} by surplus"),
            chart(axis.clone().including_zero(), &|value, _| scale * value),
        )
        .noting(note.clone().unwrap_or_default());

    let is_clear = |value: f64, error: f64| value > 5.0 * error;
    let clear = curve.values().iter().chain(ruin.values()).filter(|found| is_clear(found.value, found.error));
    let (least, greatest) = clear
        .fold((f64::INFINITY, 0.0_f64), |(low, high), found| (low.min(found.value), high.max(found.value)));
    if greatest < 10.0 * least {
        return charts;
    }
    let greatest = if bounds.is_empty() { greatest } else { 1.0 };
    let height = |value: f64, error: f64| {
        if is_clear(value, error) && value >= least { (scale * value).log10() } else { f64::NAN }
    };
    charts
        .show(
            "The same on a logarithmic scale",
            chart(axis.with_decades(scale * least, scale * greatest), &height),
        )
        .noting("A straight line is exponential decay. Values within five errors of 0 are left out.")
}
