//! `lundberg value`: what a liability cash flow is worth.

mod cash_flow;
mod charts;
mod samples;
mod view;

use claims::{Measure, RiskMeasure};
use qmc_core::check::InvalidParameter;
use valuation::{
    CostOfCapital, Hedge, Lsm, Market, MarketValue, Method, Regulatory, RegulatoryFigures, Valuation, Yearly,
};

use cash_flow::Liability;
pub(super) use samples::SAMPLES;

use crate::{
    model::{Entry, FromEntry, Keys, LibraryError, ModelFlags},
    run::{Failure, Progress, Run},
};

#[derive(Debug, clap::Args)]
#[command(after_help = "\
Keys of the model file:
  risk, cost_of_capital, limited_liability    the terms on which capital is held
  interest                                    a rate, or a list of spot rates
  method                                      formula, exact or lsm
  [cash_flow]                                 required; its `model` is one of gaussian, autoregressive,
                                              compound, negative-multinomial, life, compound-poisson,
                                              tree and ar-garch, and each has a sample of that name
  [market]                                    shift, assets, hedge: market prices, for gaussian
  [lsm]                                       outer, inner, degree: the size of a simulation

Example:
  lundberg example life | lundberg value -")]
pub(crate) struct Flags {
    #[command(flatten)]
    model: ModelFlags,
}

const KEYS: &[&str] =
    &["risk", "cost_of_capital", "limited_liability", "interest", "method", "cash_flow", "market", "lsm"];

const METHODS: &[(&str, Method)] =
    &[("formula", Method::Formula), ("exact", Method::Exact), ("lsm", Method::Lsm)];

/// What the model file asks.
struct Question {
    liability: Liability,
    risk: RiskMeasure,
    cost_of_capital: f64,
    is_limited: bool,
    interest: Yearly,
    /// Nothing leaves the choice to the library.
    method: Option<Method>,
    lsm: Lsm,
    market: Option<Market>,
}

struct Answer {
    valuation: Valuation,
    formula_value: Option<f64>,
    market: Option<MarketValue>,
    regulatory: RegulatoryFigures,
}

pub(crate) fn run(flags: &Flags, run: &Run) -> Result<(), Failure> {
    let file = flags.model.read(run)?;
    let keys = file.keys(KEYS)?;
    let question = Question::read(&keys)?;
    let answer = keys.check(question.answer(run.seed()))?;
    let found = answer.valuation.warnings().iter().chain(answer.regulatory.warnings());
    let warnings = file.warnings().into_iter().chain(found.map(ToString::to_string));
    run.finish(
        &view::document(&question, &answer).with_inputs(keys.inputs()).with_warnings(warnings.collect()),
    )
}

impl Question {
    fn read(keys: &Keys<'_>) -> Result<Self, Failure> {
        let liability: Liability = keys.get("cash_flow")?;
        let method = keys.choice("method", METHODS)?.or(liability.only_method);
        let is_simulated = method == Some(Method::Lsm);
        keys.needs("lsm", is_simulated, "`method = \"lsm\"`")?;
        keys.needs("market", liability.gaussian.is_some(), "`model = \"gaussian\"`")?;
        keys.needs("market", !is_simulated, "`method = \"formula\"`, not `lsm`")?;
        let market: Option<Market> = keys.optional("market")?;
        if let (Some(rate), Some(_)) = (keys.find("cost_of_capital"), &market) {
            return Err(rate.refuse("cannot go with `[market]`, where the price of risk lies in the `shift`"));
        }
        Ok(Self {
            liability,
            risk: keys.get_or("risk", keys.check(RiskMeasure::value_at_risk(0.995))?)?,
            cost_of_capital: keys.get_or("cost_of_capital", 0.06)?,
            is_limited: keys.get_or("limited_liability", true)?,
            interest: keys.get_or("interest", 0.0.into())?,
            method,
            lsm: keys.get_or("lsm", Lsm::default())?,
            market,
        })
    }

    fn answer(&self, seed: u64) -> Result<Answer, valuation::Error> {
        let (cash_flow, terms) = (&*self.liability.cash_flow, self.terms());
        let priced = self.market.as_ref().zip(self.liability.gaussian.as_ref());
        let market = priced.map(|(market, gaussian)| market.value(&terms, gaussian)).transpose()?;
        let valuation =
            market.as_ref().map_or_else(|| self.value(seed), |market| Ok(market.valuation().clone()))?;
        let formula_value = match valuation.method() {
            Method::Formula => Some(valuation.value()),
            _ => terms.formula(cash_flow).ok().map(|limit| limit.value()),
        };
        let regulatory =
            Regulatory::default().with_seed(seed).with_progress(Progress::whole("Simulating totals"));
        Ok(Answer {
            regulatory: regulatory.figures(cash_flow, &valuation)?,
            valuation,
            formula_value,
            market,
        })
    }

    fn value(&self, seed: u64) -> Result<Valuation, valuation::Error> {
        let (cash_flow, terms, progress) =
            (&*self.liability.cash_flow, self.terms(), Progress::whole("Valuing"));
        match self.method {
            Some(Method::Lsm) => {
                self.lsm.clone().with_seed(seed).with_progress(progress).value(&terms, cash_flow)
            }
            Some(Method::Formula) => terms.formula(cash_flow),
            Some(_) => terms.with_progress(progress).exact(cash_flow),
            None => terms.with_progress(progress).value(cash_flow),
        }
    }

    fn terms(&self) -> CostOfCapital {
        CostOfCapital::default()
            .with_risk_measure(self.risk)
            .with_cost_of_capital(self.cost_of_capital)
            .with_limited_liability(self.is_limited)
            .with_interest(self.interest.clone())
    }

    fn measure(&self) -> &'static str {
        if self.risk.measure() == Measure::ValueAtRisk { "value at risk" } else { "expected shortfall" }
    }
}

impl LibraryError for valuation::Error {
    fn parameter(&self) -> Option<&InvalidParameter> {
        if let Self::Parameter(invalid) = self { Some(invalid) } else { None }
    }
}

impl FromEntry<'_> for Yearly {
    fn from_entry(entry: Entry<'_>) -> Result<Self, Failure> {
        Ok(if entry.is_list() { entry.read::<Vec<f64>>()?.into() } else { entry.read::<f64>()?.into() })
    }
}

impl FromEntry<'_> for Lsm {
    fn from_entry(entry: Entry<'_>) -> Result<Self, Failure> {
        let keys = entry.keys(&["outer", "inner", "degree"])?;
        let lsm = keys.optional("outer")?.into_iter().fold(Self::default(), Self::with_outer);
        let lsm = keys.optional("inner")?.into_iter().fold(lsm, Self::with_inner);
        Ok(keys.optional("degree")?.into_iter().fold(lsm, Self::with_degree))
    }
}

impl FromEntry<'_> for Market {
    fn from_entry(entry: Entry<'_>) -> Result<Self, Failure> {
        let keys = entry.keys(&["shift", "assets", "hedge"])?;
        let hedges = [
            ("terminal-value", Hedge::TerminalValue),
            ("cash-flow", Hedge::CashFlow),
            ("capital", Hedge::Capital),
        ];
        // The file counts rows from 1, and the library from 0.
        let row = |entry: &Entry<'_>| {
            entry.read::<usize>()?.checked_sub(1).ok_or_else(|| entry.must_be("a row, counted from 1"))
        };
        let assets: Vec<Vec<Entry<'_>>> = keys.get_or("assets", Vec::new())?;
        let assets = assets.iter().map(|rows| rows.iter().map(row).collect());
        Ok(Self::new(keys.get::<Vec<f64>>("shift")?)
            .with_assets(assets.collect::<Result<Vec<Vec<usize>>, Failure>>()?)
            .with_hedge(keys.choice("hedge", &hedges)?.unwrap_or_default()))
    }
}
