//! What a liability cash flow is worth, when capital must be held against it year after year.
//!
//! Each year a regulator demands enough assets to meet that year's payment and the value of what then remains.
//! An investor puts up the part that the liability's own value does not cover, and expects a return on it.
//! The value is the best estimate plus a margin that pays for this return until the last payment.
//!
//! ```
//! use valuation::{CostOfCapital, Life, Regulatory};
//!
//! // A thousand lives are insured for 100 each, for three years.
//! let policies = Life::new(1000, [0.003, 0.0032, 0.0035])?.with_death_benefit(100.0);
//!
//! // Assets are held to the 99.5% value at risk, and capital earns 6% above the interest of 2%.
//! let valued = CostOfCapital::new(0.995, 0.06)?.with_interest(0.02).value(&policies)?;
//! assert_eq!((valued.best_estimate().round(), valued.margin().round()), (929.0, 87.0));
//!
//! // The Solvency II risk margin is a shortcut to the same end, and here falls well short.
//! let reported = Regulatory::default().figures(&policies, &valued)?;
//! assert_eq!(reported.risk_margin().map(f64::round), Some(58.0));
//! # Ok::<(), valuation::Error>(())
//! ```
//!
//! [`CostOfCapital`] holds the terms and defines the value. It takes any [`CashFlow`]:
//!
//! | Cash flow | [`exact`](CostOfCapital::exact) | [`formula`](CostOfCapital::formula) | [`Lsm`] |
//! |---|---|---|---|
//! | [`Gaussian`], [`Autoregressive`] | closed form | the same | yes |
//! | [`Life`], [`NegativeMultinomial`] | recursion over the counts | large exposure | yes |
//! | [`DelayedPayments`] | if the count is Poisson | large exposure | if the count is Poisson |
//! | [`ReviewedClaims`] | any review interval | continuous review | yearly review |
//! | [`ScenarioTree`] | recursion over the scenarios | | the same, with diagnostics |
//! | [`ArGarch`], or a [`Markov`] model of your own | | | yes |
//!
//! | For | Use |
//! |---|---|
//! | a single year | [`CostOfCapital::one_year`] |
//! | spectral risk measures, and an investor who dislikes risk | [`Spectrum`] |
//! | market prices and replicating portfolios | [`Market`]; on a tree, [`ScenarioTree::optimal_stopping`] |
//! | Solvency II and IFRS 17 | [`Regulatory`], [`RiskMargin`] |
//!
//! [`Distribution`], [`Count`] and [`RiskMeasure`] are those of the crate `lundberg-claims`. For a claims triangle,
//! `lundberg-reserving` gives the two series that [`Gaussian::from_yearly_errors`] takes.
//!
//! # Features
//! - `transport`: `Wasserstein`, the distances between trees, which need a linear programming solver.

mod cash_flow;
mod checks;
mod cost_of_capital;
mod error;
mod lsm;
mod market;
mod models;
mod regulatory;
mod result;
mod step;
mod warning;
mod yearly;

pub use cash_flow::CashFlow;
pub use claims::{Count, DelayedPayments, Distribution, RiskMeasure};
pub use cost_of_capital::CostOfCapital;
pub use error::Error;
pub use lsm::{Lsm, Markov};
pub use market::{Hedge, Market, MarketValue};
#[cfg(feature = "transport")]
pub use models::Wasserstein;
pub use models::{
    ArGarch, Autoregressive, Garch, Gaussian, Life, NegativeMultinomial, Position, ReviewedClaims, Scenario,
    ScenarioTree, Stopping,
};
pub use qmc_core::{Estimate, check::InvalidParameter};
pub use regulatory::{Regulatory, RegulatoryFigures, RiskMargin};
pub use result::{Method, Period, Valuation};
pub use step::{OneYear, Spectrum};
pub use warning::Warning;
pub use yearly::Yearly;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
