//! The flags that say how the development factors and their variances are estimated.

use clap::{Args, ValueEnum};
use reserving::{Average, ChainLadder, SigmaFill};

use super::parse::{exclusion, listed, present};
use crate::print::number;

#[derive(Debug, Args)]
#[command(next_help_heading = "Factors")]
pub(super) struct FactorFlags {
    /// How link ratios are averaged
    #[arg(long, value_enum, value_name = "KIND", default_value = "volume", ignore_case = true)]
    average: AverageFlag,
    /// Use only the N latest origins at each step [default: all]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    periods: Option<u32>,
    /// Drop the link ratios that start at these cells, labelled as in the file
    #[arg(long, value_name = "ORIGIN:DEV,...", value_delimiter = ',', value_parser = exclusion)]
    pub(super) exclude: Vec<String>,
    /// How to fill a sigma that cannot be estimated
    #[arg(long, value_enum, value_name = "RULE", default_value = "mack", ignore_case = true)]
    sigma: SigmaFlag,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
enum AverageFlag {
    Volume,
    Simple,
    Regression,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum SigmaFlag {
    Mack,
    LogLinear,
}

impl FactorFlags {
    pub(super) fn is_by_volume(&self) -> bool {
        self.average == AverageFlag::Volume
    }

    /// The method without its exclusions, which differ by segment.
    pub(super) fn chain_ladder(&self) -> ChainLadder {
        let method = ChainLadder::default()
            .with_average(match self.average {
                AverageFlag::Volume => Average::Volume,
                AverageFlag::Simple => Average::Simple,
                AverageFlag::Regression => Average::Regression,
            })
            .with_sigma_fill(match self.sigma {
                SigmaFlag::Mack => SigmaFill::Mack,
                SigmaFlag::LogLinear => SigmaFill::LogLinear,
            });
        match self.periods {
            Some(periods) => method.with_periods(periods as usize),
            None => method,
        }
    }

    pub(super) fn describe(&self) -> Vec<(&'static str, String)> {
        let average = match self.average {
            AverageFlag::Volume => "volume-weighted average",
            AverageFlag::Simple => "simple average",
            AverageFlag::Regression => "regression through zero",
        };
        let origins = self.periods.map_or("all origins".to_owned(), |periods| {
            format!("the latest {}", number::counted(periods as usize, "origin"))
        });
        let sigma = match self.sigma {
            SigmaFlag::Mack => "filled by Mack's rule",
            SigmaFlag::LogLinear => "filled log-linearly",
        };
        present([
            ("Factors", Some(format!("{average} over {origins}"))),
            ("Link ratios excluded", listed(&self.exclude)),
            ("Missing sigmas", Some(sigma.to_owned())),
        ])
    }
}
