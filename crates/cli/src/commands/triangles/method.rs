//! From the flags to a fit.

use std::path::Path;

use clap::{Args, ValueEnum};
use reserving::{ChainLadder, ExposureMethod, Fit, Month, Portfolio, Triangle, TriangleReader};

use super::{end_of, factors::FactorFlags, not_negative, present, reading::TriangleFlags, reason};
use crate::{
    print::number,
    run::{Failure, Run, TableFlags, input_name},
};

#[derive(Debug, Args)]
pub(in crate::commands) struct MethodFlags {
    #[command(flatten)]
    triangles: TriangleFlags,
    #[command(flatten)]
    factors: FactorFlags,
    /// How reserves follow from the factors
    #[arg(long, value_enum, default_value = "chain-ladder", ignore_case = true, help_heading = "Method")]
    method: Kind,
    /// The column of premiums or other volumes, which all methods but the chain ladder need
    #[arg(long, value_name = "COL", help_heading = "Method")]
    exposure: Option<String>,
    /// The expected claims per unit of exposure, such as 0.7
    #[arg(long, value_name = "X", value_parser = not_negative, help_heading = "Method")]
    loss_ratio: Option<f64>,
    /// Simulate the reserve by the over-dispersed Poisson bootstrap, 100 to 100000000 times
    #[arg(long, value_name = "N", help_heading = "Method", conflicts_with_all = ["periods", "exclude"])]
    #[arg(value_parser = clap::value_parser!(u64).range(100..=100_000_000))]
    pub(in crate::commands) simulations: Option<u64>,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
enum Kind {
    ChainLadder,
    BornhuetterFerguson,
    CapeCod,
    Benktander,
}

/// The library's methods that the flags stand for, in one portfolio.
pub(in crate::commands) struct Method {
    chain_ladder: ChainLadder,
    exclusions: Vec<(Month, u32)>,
    exposure_method: Option<ExposureMethod>,
}

impl MethodFlags {
    /// Refuses flags that clash or lack a partner.
    pub(in crate::commands) fn check(&self) -> Result<(), Failure> {
        let method =
            self.method.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default();
        let problem = match (self.method, self.loss_ratio) {
            _ if self.simulations.is_some() && !self.factors.is_by_volume() => {
                "--simulations needs --average volume, on which the bootstrap rests".into()
            }
            (Kind::ChainLadder, None) => return Ok(()),
            (Kind::ChainLadder, Some(_)) => {
                "--loss-ratio needs --method bornhuetter-ferguson or benktander".into()
            }
            _ if self.simulations.is_some() => {
                format!(
                    "--simulations clashes with --method {method}, as the bootstrap is of the chain ladder"
                )
            }
            _ if self.exposure.is_none() => {
                format!("--method {method} needs --exposure, the column of premiums")
            }
            (Kind::BornhuetterFerguson, None) => {
                format!("--method {method} needs --loss-ratio; --method cape-cod estimates one")
            }
            (Kind::CapeCod, Some(_)) => {
                format!(
                    "--loss-ratio clashes with --method {method}, which estimates it; try bornhuetter-ferguson"
                )
            }
            _ => return Ok(()),
        };
        Err(Failure::Input(problem))
    }

    /// What the user should know of the flags themselves.
    pub(in crate::commands) fn warnings(&self, portfolio: &Portfolio) -> Vec<String> {
        let is_idle = self.exposure.is_some() && self.method == Kind::ChainLadder;
        let idle = is_idle
            .then_some("the chain ladder makes no use of --exposure; choose another --method for that");
        self.triangles.warning(portfolio).into_iter().chain(idle).map(str::to_owned).collect()
    }

    pub(in crate::commands) fn reader(&self) -> TriangleReader {
        self.exposure.iter().fold(self.triangles.reader(), TriangleReader::with_exposure)
    }

    /// `with_tail` adds what these flags do not cover.
    pub(in crate::commands) fn method(
        &self,
        portfolio: &Portfolio,
        with_tail: impl FnOnce(ChainLadder) -> ChainLadder,
    ) -> Result<Method, Failure> {
        let chain_ladder = with_tail(self.factors.chain_ladder());
        chain_ladder.check().map_err(Failure::input)?;
        let exposure_method = match self.method {
            Kind::ChainLadder => None,
            Kind::BornhuetterFerguson => self.loss_ratio.map(ExposureMethod::bornhuetter_ferguson),
            Kind::CapeCod => Some(ExposureMethod::cape_cod()),
            Kind::Benktander => Some(ExposureMethod::benktander(self.loss_ratio)),
        };
        Ok(Method { chain_ladder, exclusions: self.exclusions(portfolio)?, exposure_method })
    }

    /// The origin and age of each `--exclude`, which must start a pair in some segment.
    fn exclusions(&self, portfolio: &Portfolio) -> Result<Vec<(Month, u32)>, Failure> {
        let triangles = || portfolio.segments().iter().filter_map(|segment| segment.triangle().ok());
        if triangles().next().is_none() {
            // Why no segment could be read is the more useful message.
            return Ok(Vec::new());
        }
        let find = |text: &String| {
            // A label may hold colons itself, as a date with a time does.
            (text.match_indices(':'))
                .filter_map(|(at, _)| portfolio.locate(text[..at].trim(), text[at + 1..].trim()))
                .find(|&(origin, age)| triangles().any(|triangle| triangle.has_pair(origin, age)))
                .ok_or_else(|| {
                    Failure::input(format!(
                        "--exclude `{text}` matches no link ratio; give the origin and development of the \
                         cell that the ratio starts from, labelled as in the file"
                    ))
                })
        };
        self.factors.exclude.iter().map(find).collect()
    }

    fn name(&self) -> &'static str {
        match self.method {
            Kind::ChainLadder => "Chain ladder",
            Kind::BornhuetterFerguson => "Bornhuetter-Ferguson",
            Kind::CapeCod => "Cape Cod",
            Kind::Benktander => "Benktander",
        }
    }

    /// `qualifier` follows the method's name.
    pub(in crate::commands) fn subtitle(
        &self,
        qualifier: &str,
        file: &Path,
        portfolio: &Portfolio,
    ) -> String {
        let file = input_name(file.file_name().map_or(file, |name| name.as_ref()));
        let mut parts = vec![format!("{}{qualifier} on {file}", self.name())];
        parts.extend(self.triangles.filters.iter().map(|(column, value)| format!("{column}={value}")));
        if !self.triangles.by.is_empty() {
            parts.push(number::counted(portfolio.segments().len(), "segment"));
        }
        parts.join(", ")
    }

    /// The file and the settings, as a report lists them.
    pub(in crate::commands) fn describe(
        &self,
        file: &Path,
        table: &TableFlags,
        date: Month,
        run: &Run,
    ) -> Vec<(&'static str, String)> {
        let bootstrap = |count| format!("{} simulations, seed {}", number::count(count), run.seed());
        let source = present([
            ("File", Some(input_name(file))),
            ("Worksheet", table.sheet().map(str::to_owned)),
            ("Valuation date", Some(end_of(date))),
        ]);
        let method = present([
            ("Method", Some(self.name().to_owned())),
            ("Exposure column", self.exposure.clone()),
            ("Loss ratio", self.loss_ratio.map(|ratio| ratio.to_string())),
            ("Bootstrap", self.simulations.map(bootstrap)),
        ]);
        [source, self.triangles.describe(), method, self.factors.describe()].concat()
    }
}

impl Method {
    /// The fit, or the reason why there is none.
    pub(in crate::commands) fn fit(&self, triangle: &Triangle) -> Result<Fit, String> {
        let fit = (self.exclusions.iter().filter(|&&(origin, age)| triangle.has_pair(origin, age)))
            .fold(self.chain_ladder.clone(), |method, &(origin, age)| method.with_exclusion(origin, age))
            .fit(triangle);
        match &self.exposure_method {
            Some(method) => fit.and_then(|fit| method.apply(&fit)),
            None => fit,
        }
        .map_err(reason)
    }
}
