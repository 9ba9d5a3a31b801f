//! The result of `lundberg value` as a document.

use valuation::{MarketValue, Method, RegulatoryFigures, Valuation};

use super::{Answer, METHODS, Question, charts};
use crate::{
    document::{Cell, Column, Document, Medium, Record, Table, Value},
    print::number,
};

pub(super) fn document<'a>(question: &Question, answer: &'a Answer) -> Document<'a> {
    let Answer { valuation, regulatory, .. } = answer;
    let method =
        METHODS.iter().find(|(_, method)| *method == valuation.method()).map(|(name, _)| Cell::text(*name));
    let (periods, confidence) = (periods(valuation), regulatory.confidence_level());
    let diagnostics = match valuation.method() {
        Method::Lsm => " Defaults and the capital's return test the fit.",
        _ => "",
    };
    let mut body = Record::new()
        .headlines(headlines(valuation))
        .data("method", method)
        .data("value", Cell::Amount(valuation.value()))
        .data("error", Cell::Number(valuation.error()))
        .data("best_estimate", Cell::Amount(valuation.best_estimate()))
        .data("margin", Cell::Amount(valuation.margin()))
        .data("capital", Cell::Amount(valuation.capital()))
        .data("formula_value", Cell::amount(answer.formula_value))
        .only(Medium::Report, || charts::run_off(answer))
        .field("periods", "Run-off", periods.clone())
        .noting(format!("Expected amounts at the start of each year, in today's money.{diagnostics}"));
    if let Some(value) = comparison(answer) {
        body = body.show("For comparison", by_formula(question, valuation, value));
    }
    if let Some(market) = &answer.market {
        body = body.field("market", "At market prices", at_market_prices(market));
    }
    let ifrs_17 = Record::new()
        .data("confidence_level", Cell::Probability(confidence.value))
        .data("error", Cell::Number(confidence.error))
        .show("Confidence level", Cell::Share(confidence.value))
        .noting("the chance that the value covers all payments");
    let body = body
        .field("solvency_ii", "Solvency II", solvency_ii(regulatory, largest(valuation)))
        .only(Medium::Report, move || charts::margins(answer))
        .field("ifrs_17", "IFRS 17", ifrs_17);
    Document::new(format!("Value of {}", question.liability.title), body)
        .with_subtitle(subtitle(question, valuation))
        .with_csv(periods)
}

fn headlines(valuation: &Valuation) -> Record<'static> {
    let share = valuation.margin() / valuation.best_estimate();
    let is_telling = valuation.best_estimate() > 0.0 && share.abs() < 100.0;
    let estimate = |amount| Cell::Amount(amount).with_error(valuation.error());
    let value = Record::new().show("Value", estimate(valuation.value())).noting("best estimate plus margin");
    let error = Cell::Error(valuation.error());
    let with_error = match valuation.method() {
        Method::Lsm => value.show("Standard error", error).noting("without the bias of the regression"),
        _ if has_error(valuation) => value.show("Error", error).noting("of the value and the margin"),
        _ => value,
    };
    with_error
        .show("Best estimate", Cell::Amount(valuation.best_estimate()))
        .noting("mean of the discounted payments")
        .show("Risk margin", estimate(valuation.margin()))
        .noting(if is_telling {
            format!("{} of the best estimate", number::share(share))
        } else {
            String::new()
        })
        .show("Capital", Cell::Amount(valuation.capital()))
        .noting("what the investor puts up today")
}

fn periods(valuation: &Valuation) -> Table<'_> {
    let mut columns = vec![
        Column::new("time", "Time"),
        Column::new("payment", "Next payment"),
        Column::new("best_estimate", "Best estimate"),
        Column::new("value", "Value"),
        Column::new("capital", "Capital"),
    ];
    if valuation.method() == Method::Lsm {
        columns.extend([
            Column::new("default_probability", "Defaults"),
            Column::new("return_on_capital", "Return"),
        ]);
    }
    let width = columns.len();
    Table::from_fn(columns, valuation.periods().len(), move |time| {
        let period = valuation.periods()[time];
        let amounts = [
            Cell::Amount(period.payment()),
            Cell::Amount(period.best_estimate()),
            Cell::Amount(period.value()).with_error(valuation.error()),
            Cell::Amount(period.capital()),
        ];
        let defaults = period.default_probability().map_or(Cell::Null, frequency);
        let diagnostics = [defaults, period.return_on_capital().map_or(Cell::Null, Cell::Share)];
        [Cell::Count(time as u64)]
            .into_iter()
            .chain(amounts)
            .chain(diagnostics)
            .take(width)
            .collect::<Vec<_>>()
    })
}

/// A share of the paths on which a fit is tried, rounded by its binomial standard error.
fn frequency(share: f64) -> Cell<'static> {
    const TRIAL_PATHS: f64 = 262_144.0;
    Cell::Probability(share).with_error((share * (1.0 - share) / TRIAL_PATHS).sqrt())
}

/// The value by the formula, unless that is the value itself.
pub(super) fn comparison(answer: &Answer) -> Option<f64> {
    answer.formula_value.filter(|_| answer.valuation.method() != Method::Formula)
}

/// Whether the error is more than rounding.
fn has_error(valuation: &Valuation) -> bool {
    valuation.error() > 1e-9 * valuation.capital().abs()
}

/// The largest of the headline amounts, which sets the decimals of the others.
fn largest(valuation: &Valuation) -> f64 {
    let amounts = [valuation.value(), valuation.best_estimate(), valuation.margin(), valuation.capital()];
    amounts.into_iter().map(f64::abs).fold(0.0, f64::max)
}

fn by_formula(question: &Question, valuation: &Valuation, value: f64) -> Record<'static> {
    let amount = |amount| Cell::amount_beside(amount, largest(valuation));
    Record::new()
        .show(format!("Value by the {}", question.liability.formula), amount(value))
        .show("Its risk margin", amount(value - valuation.best_estimate()))
}

fn at_market_prices(market: &MarketValue) -> Record<'static> {
    let holdings = if market.weights().is_empty() { "" } else { "Holding of each asset" };
    Record::new()
        .field("weights", holdings, Value::numbers(market.weights(), Cell::Number))
        .field("expected", "Price of the payments", Cell::Amount(market.expected()))
        .field("default_option", "Option to default", Cell::Amount(market.default_option()))
        .noting("the price less the value")
        .field("max_capital", "Greatest capital", Cell::Amount(market.max_capital()))
}

fn solvency_ii(figures: &RegulatoryFigures, largest: f64) -> Record<'static> {
    let amount = |amount| Cell::amount_beside(amount, largest);
    Record::new()
        .field("scr", "Capital requirement", amount(figures.scr().value).with_error(figures.scr().error))
        .noting("99.5% over one year")
        .data("scr_error", Cell::Number(figures.scr().error))
        .field("risk_margin", "Risk margin", figures.risk_margin().map(amount))
        .noting("at 6%")
        .field("risk_margin_2027", "Risk margin from 2027", figures.risk_margin_2027().map(amount))
        .noting("at 4.75%, tapered; check this rule against the regulation")
}

fn subtitle(question: &Question, valuation: &Valuation) -> String {
    let method = match valuation.method() {
        Method::Formula => format!("By the {}", question.liability.formula),
        Method::Lsm => "By least-squares Monte Carlo".to_owned(),
        _ => "Exact".to_owned(),
    };
    let price = match question.market {
        Some(_) => "market prices".to_owned(),
        None => format!("a cost of capital of {}", number::percent(question.cost_of_capital)),
    };
    let liability = if question.is_limited { "" } else { ", with unlimited liability" };
    format!(
        "{method}, at {} {} and {price}{liability}",
        number::percent(question.risk.level()),
        question.measure()
    )
}
