//! The charts of `lundberg reinsure`.

use control::{Estimate, ReinsuranceSolution, ReinsuranceSolver, Treaty};

use super::Question;
use crate::document::{Axis, Chart, Colour, Record, Series, Shape};

const STEPS: u32 = 80;

pub(super) fn charts(question: &Question, solution: &ReinsuranceSolution) -> Record<'static> {
    let highest = solution.surpluses().iter().copied().fold(0.0, f64::max);
    let end = if highest > 0.0 { highest } else { 5.0 * question.mean_claim };
    let surpluses: Vec<f64> = (0..=STEPS).map(|step| end * f64::from(step) / f64::from(STEPS)).collect();
    // Solved apart, and only as well as the eye can tell, so that asking for a report changes no figure.
    let curve = ReinsuranceSolver::default().with_tolerance(0.02).solve(&question.model, &surpluses);
    let note = match question.model.treaty() {
        Treaty::Proportional => "A gap is a jump.",
        _ => "A gap is a jump. Where there is no line, nothing is ceded.",
    };
    (Record::new().show("The best retention", retentions(question, solution, &surpluses)).noting(note)).show(
        format!("{} by surplus", question.quantity()),
        values(question, curve.as_ref().unwrap_or(solution)),
    )
}

fn retentions(question: &Question, solution: &ReinsuranceSolution, surpluses: &[f64]) -> Chart {
    let (policy, end) = (solution.policy(), surpluses[surpluses.len() - 1]);
    let mut lines: Vec<Vec<(f64, f64)>> = Vec::new();
    for stretch in policy.stretches() {
        let shown: Vec<_> =
            stretch.iter().copied().filter(|point| point.0 <= end && point.1.is_finite()).collect();
        let every = shown.len().div_ceil(200).max(1);
        lines.push(shown.iter().step_by(every).chain(shown.last()).copied().collect());
    }
    let last = policy.stretches().flatten().last().map_or(0.0, |point| point.0);
    lines.push(
        surpluses
            .iter()
            .filter(|&&surplus| surplus > last)
            .filter_map(|&surplus| Some((surplus, policy.retention(surplus).ok()?)))
            .collect(),
    );
    let top = lines
        .iter()
        .flatten()
        .map(|point| point.1)
        .filter(|retention| retention.is_finite())
        .fold(0.0, f64::max);

    let mut chart = Chart::new(
        Axis::new("Surplus").including_zero().including(end),
        Axis::new(format!("Retention ({})", question.retention())).including_zero(),
    );
    let is_losing = |pair: &&[f64]| {
        let premium = policy
            .retention(pair[0].midpoint(pair[1]))
            .and_then(|retention| question.model.premium(retention));
        premium.is_ok_and(|premium| premium < 0.0)
    };
    let losing: Vec<_> =
        surpluses.windows(2).filter(is_losing).map(|pair| ([pair[0], pair[1]], [0.0, top], 0.18)).collect();
    if !losing.is_empty() {
        chart = chart.with(Series::new("Negative net premium", Colour::Accent, Shape::Heat(losing)));
    }
    if let Some(far) = solution.asymptote().filter(|far| far.retention.is_finite()) {
        chart = chart.with(Series::new(
            "Limit far from ruin",
            Colour::Ink,
            Shape::Dashes(vec![(0.0, far.retention), (end, far.retention)]),
        ));
    }
    let names = std::iter::once("Best retention").chain(std::iter::repeat(""));
    let lines = lines.into_iter().filter(|line| !line.is_empty()).zip(names);
    lines.fold(chart, |chart, (line, name)| chart.with(Series::new(name, Colour::Main, Shape::Line(line))))
}

fn values(question: &Question, curve: &ReinsuranceSolution) -> Chart {
    let (scale, unit) = if question.is_probability { (100.0, " (%)") } else { (1.0, "") };
    let points = |values: &[Estimate]| -> Vec<_> {
        let pairs = curve
            .surpluses()
            .iter()
            .zip(values)
            .filter(|(_, found)| found.value > 5.0 * found.error && found.value.is_finite());
        pairs.map(|(&surplus, found)| (surplus, (scale * found.value).log10())).collect()
    };
    let (best, bare) = (points(curve.values()), points(curve.without_reinsurance()));
    let heights = || best.iter().chain(&bare).map(|point| 10_f64.powf(point.1));
    let axis = Axis::new(format!("{}{unit}", question.quantity()))
        .with_decades(heights().reduce(f64::min).unwrap_or(0.1), heights().reduce(f64::max).unwrap_or(1.0));
    Chart::new(Axis::new("Surplus").including_zero(), axis)
        .with(Series::new("Without reinsurance", Colour::Accent, Shape::Dashes(bare)))
        .with(Series::new("With the best reinsurance", Colour::Main, Shape::Line(best)))
}
