//! The charts of `lundberg value`.

use valuation::Period;

use super::{Answer, view::comparison};
use crate::document::{Axis, Chart, Colour, Record, Series, Shape};

pub(super) fn run_off(answer: &Answer) -> Record<'static> {
    let valuation = &answer.valuation;
    let years = valuation.periods().len();
    let by_time = |figure: fn(&Period) -> f64| -> Vec<(f64, f64)> {
        let figures = valuation.periods().iter().map(figure).chain([0.0]);
        figures.enumerate().map(|(time, figure)| (time as f64, figure)).collect()
    };
    let chart = || {
        let times = Axis::new("Years from today");
        let times =
            if years <= 12 { times.with_categories((0..=years).map(|time| time.to_string())) } else { times };
        Chart::new(times, Axis::new("In today's money").including_zero())
    };
    let assets = valuation.periods().iter().map(|period| (period.value(), period.value() + period.capital()));
    let capital =
        assets.chain([(0.0, 0.0)]).enumerate().map(|(time, (value, assets))| (time as f64, value, assets));
    let whole = chart()
        .with(Series::new("Capital", Colour::Accent, Shape::Band(capital.collect())))
        .with(Series::new("Value", Colour::Main, Shape::Line(by_time(Period::value))))
        .with(Series::new("Best estimate", Colour::Ink, Shape::Dashes(by_time(Period::best_estimate))));
    let held =
        |(time, period): (usize, &Period)| [time, time + 1].map(|end| (end as f64, 0.0, period.capital()));
    let alone = valuation.periods().iter().enumerate().flat_map(held);
    let risk = chart()
        .with(Series::new("Capital", Colour::Accent, Shape::Band(alone.collect())))
        .with(Series::new("Risk margin", Colour::Main, Shape::Line(by_time(Period::margin))));
    Record::new()
        .show("Best estimate, value and capital", whole)
        .noting(
            "The capital lies on top of the value. Together they are the assets that the regulator demands.",
        )
        .show("Capital and risk margin", risk)
        .noting(match answer.market {
            Some(_) => "The capital is for the hedged payments. The margin is the price of risk less the default option.",
            None => "Capital is held for a year at a time. The margin pays for all that is still to be held.",
        })
}

pub(super) fn margins(answer: &Answer) -> Record<'static> {
    let margins = [
        ("This valuation", Some(answer.valuation.margin())),
        ("By the formula", comparison(answer).map(|value| value - answer.valuation.best_estimate())),
        ("Solvency II", answer.regulatory.risk_margin()),
        ("Solvency II, 2027", answer.regulatory.risk_margin_2027()),
    ];
    let (names, margins): (Vec<_>, Vec<_>) =
        margins.into_iter().filter_map(|(name, margin)| Some((name.to_owned(), margin?))).unzip();
    if margins.len() < 2 {
        return Record::new();
    }
    let bars = margins.into_iter().enumerate().map(|(place, margin)| (place as f64, margin)).collect();
    let chart = Chart::new(Axis::new("").with_categories(names), Axis::new("Risk margin").including_zero());
    let chart = chart.sideways().with(Series::new("", Colour::Main, Shape::Bars(bars)));
    Record::new().show("Margins compared", Record::new().show("The risk margin by each method", chart))
}
