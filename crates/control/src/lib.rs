//! The best way to run an insurer's surplus: when to pay it out, how much of the risk to keep, and how to invest it.
//!
//! ```
//! use control::{DividendModel, DividendSolver};
//!
//! // A profit of 1 a year with a volatility of 2, discounted at 10%. Each payment costs 0.5, and a fifth in tax.
//! let model = DividendModel::new(1.0, 2.0, 0.1)?.with_fixed_cost(0.5).with_tax(0.2).with_reinsurance(true);
//! let solution = DividendSolver::default().solve(&model, [2.0])?;
//! assert!((solution.values()[0].value - 4.359).abs() < 1e-3);
//!
//! // Near ruin, cede most of the business. From a surplus of 8.6, pay all but 2.8.
//! let policy = solution.policy();
//! assert!((policy.action(0.5)?.retention - 0.225).abs() < 0.01);
//! assert!((policy.pay_regions()[0].start() - 8.6).abs() < 0.1 && (policy.action(10.0)?.payment - 7.2).abs() < 0.1);
//! # Ok::<(), control::Error>(())
//! ```
//!
//! | For | Use |
//! |---|---|
//! | dividends, winding up or consumption | a [`DividendModel`] with its [`Problem`], solved by [`DividendSolver`] |
//! | what to do at each surplus | [`DividendPolicy`] |
//! | what any policy is worth, by simulation | [`DividendReplay`] |
//! | a path under a barrier | [`SkorokhodMap`] |
//! | reinsurance that keeps ruin away | a [`ReinsuranceModel`], solved by [`ReinsuranceSolver`] and checked by [`ReinsuranceReplay`] |
//! | a risky asset that is costly to trade | an [`InvestmentModel`], solved by [`InvestmentSolver`] and checked by [`InvestmentReplay`] |
//! | degrees of belief in place of probabilities | an [`UncertainModel`], with [`UncertainReserve`] and [`ForwardBackward`] |
//!
//! A solver chooses its own grid, and returns each value as an [`Estimate`] with its error. One that cannot meet its
//! tolerance returns an error instead.

mod checks;
mod dividends;
mod error;
mod interpolate;
mod investment;
mod iteration;
mod paths;
mod reinsurance;
mod uncertain;
mod warning;

pub use claims::Distribution;
pub use dividends::{
    DividendAction, DividendModel, DividendPolicy, DividendReplay, DividendSolution, DividendSolver,
    PathPoint, PayRegion, Payment, Problem, SkorokhodMap, StochasticVolatility,
};
pub use error::Error;
pub use investment::{
    Frictionless, InvestmentModel, InvestmentPolicy, InvestmentReplay, InvestmentSolution, InvestmentSolver,
    NoTradeBand,
};
pub use qmc_core::Estimate;
pub use qmc_core::check::InvalidParameter;
pub use reinsurance::{
    Asymptote, Principle, ReinsuranceModel, ReinsurancePolicy, ReinsuranceReplay, ReinsuranceSolution,
    ReinsuranceSolver, Treaty,
};
pub use uncertain::{
    BestBarrier, ForwardBackward, PaymentPlan, UncertainModel, UncertainProcess, UncertainReserve,
};
pub use warning::Warning;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
