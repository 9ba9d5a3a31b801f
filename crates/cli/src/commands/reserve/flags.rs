//! The flags of `reserve`, and the library options that they stand for.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use reserving::{Average, ChainLadder, Lag, SigmaFill, Tail, TriangleReader};

use crate::{
    print::number,
    run::{Failure, TableFlags, is_standard_input},
};

const EXAMPLE: &str = "Example:
  lundberg example taylor-ashe > paid.csv
  lundberg reserve paid.csv --rate 0.03 --simulations 100000 --report reserves.html";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLE, allow_negative_numbers = true)]
pub(crate) struct Flags {
    /// A CSV file or workbook of triangles, long or wide; `-` reads standard input
    pub(super) file: PathBuf,
    #[command(flatten)]
    pub(super) triangles: TriangleFlags,
    #[command(flatten)]
    pub(super) factors: FactorFlags,
    #[command(flatten)]
    pub(super) tail: TailFlags,
    /// Simulate the reserve by the over-dispersed Poisson bootstrap, 100 to 100000000 times
    #[arg(long, value_name = "N", help_heading = "Bootstrap", conflicts_with_all = ["periods", "exclude"])]
    #[arg(value_parser = clap::value_parser!(u64).range(100..=100_000_000))]
    pub(super) simulations: Option<u64>,
    #[command(flatten)]
    pub(super) value: ValueFlags,
    #[command(flatten)]
    pub(super) table: TableFlags,
}

/// How a table is cut into triangles.
#[derive(Debug, Args)]
#[command(next_help_heading = "Triangles")]
pub(super) struct TriangleFlags {
    /// The column of origin periods [default: detected]
    #[arg(long, value_name = "COL")]
    origin: Option<String>,
    /// The column of lags or valuation dates [default: detected]
    #[arg(long, value_name = "COL")]
    development: Option<String>,
    /// The column of amounts [default: detected]
    #[arg(long, value_name = "COL")]
    values: Option<String>,
    /// Make one segment for each combination of these columns
    #[arg(long, value_name = "COL,COL", value_delimiter = ',')]
    pub(super) by: Vec<String>,
    /// Keep only such rows; may be repeated
    #[arg(long = "where", value_name = "COL=VALUE", value_parser = filter)]
    pub(super) filters: Vec<(String, String)>,
    /// The amounts are per period, not cumulative
    #[arg(long)]
    incremental: bool,
    /// What one unit of a numbered development counts [default: detected]
    #[arg(long, value_enum, value_name = "UNIT", ignore_case = true)]
    lag: Option<LagFlag>,
    /// Ignore cells after the end of this period, such as 2023 or 2023Q3
    #[arg(long, value_name = "PERIOD")]
    as_of: Option<String>,
}

/// How the development factors and their variances are estimated.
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

#[derive(Debug, Args)]
#[command(next_help_heading = "Tail")]
pub(super) struct TailFlags {
    /// Development after the last age: a factor, `exponential` or `inverse-power` [default: 1]
    #[arg(long, value_name = "X", value_parser = tail)]
    tail: Option<Tail>,
    /// The tail's sigma [default: estimated]
    #[arg(long, value_name = "X", value_parser = not_negative)]
    tail_sigma: Option<f64>,
    /// The standard error of the tail factor [default: estimated]
    #[arg(long, value_name = "X", value_parser = not_negative)]
    tail_se: Option<f64>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Value")]
pub(super) struct ValueFlags {
    /// Discount at this yearly effective rate, such as 0.03 [default: 0]
    #[arg(long, value_name = "X", conflicts_with = "curve", value_parser = rate)]
    pub(super) rate: Option<f64>,
    /// Discount on spot rates from a table with the columns `term` (years) and `rate`
    #[arg(long, value_name = "FILE")]
    pub(super) curve: Option<PathBuf>,
    /// The level of the one-year value at risk that sets the capital
    #[arg(long, value_name = "P", default_value_t = 0.995, value_parser = level)]
    pub(super) level: f64,
    /// The yearly return expected on that capital
    #[arg(long, value_name = "X", default_value_t = 0.06, value_parser = not_negative)]
    pub(super) cost_of_capital: f64,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum LagFlag {
    Month,
    Quarter,
    Half,
    Year,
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

impl Flags {
    /// Refuses the clashes that depend on a flag's value.
    pub(super) fn check(&self) -> Result<(), Failure> {
        if self.simulations.is_some() && self.factors.average != AverageFlag::Volume {
            return Err(Failure::input("--simulations needs --average volume, on which the bootstrap rests"));
        }
        if is_standard_input(&self.file) && self.value.curve.as_deref().is_some_and(is_standard_input) {
            return Err(Failure::input("the triangles and --curve cannot both come from standard input"));
        }
        Ok(())
    }
}

impl TriangleFlags {
    pub(super) fn reader(&self) -> TriangleReader {
        let mut reader = TriangleReader::default().with_by(&self.by).with_incremental(self.incremental);
        if let Some(column) = &self.origin {
            reader = reader.with_origin(column);
        }
        if let Some(column) = &self.development {
            reader = reader.with_development(column);
        }
        if let Some(column) = &self.values {
            reader = reader.with_values(column);
        }
        if let Some(period) = &self.as_of {
            reader = reader.with_as_of(period);
        }
        if let Some(lag) = self.lag {
            reader = reader.with_lag(match lag {
                LagFlag::Month => Lag::Month,
                LagFlag::Quarter => Lag::Quarter,
                LagFlag::Half => Lag::Half,
                LagFlag::Year => Lag::Year,
            });
        }
        self.filters.iter().fold(reader, |reader, (column, value)| reader.with_filter(column, value))
    }

    pub(super) fn describe(&self) -> Vec<(&'static str, String)> {
        let filters: Vec<_> =
            self.filters.iter().map(|(column, value)| format!("{column}={value}")).collect();
        present([
            ("Origin column", self.origin.clone()),
            ("Development column", self.development.clone()),
            ("Amount column", self.values.clone()),
            ("Amounts", Some(if self.incremental { "incremental" } else { "cumulative" }.to_owned())),
            ("Unit of lag", self.lag.and_then(|lag| Some(lag.to_possible_value()?.get_name().to_owned()))),
            ("Rows kept", listed(&filters)),
            ("Segments by", listed(&self.by)),
        ])
    }
}

impl FactorFlags {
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

impl TailFlags {
    pub(super) fn apply(&self, mut method: ChainLadder) -> ChainLadder {
        if let Some(tail) = self.tail {
            method = method.with_tail(tail);
        }
        if let Some(sigma) = self.tail_sigma {
            method = method.with_tail_sigma(sigma);
        }
        if let Some(se) = self.tail_se {
            method = method.with_tail_se(se);
        }
        method
    }

    pub(super) fn describe(&self) -> Vec<(&'static str, String)> {
        let tail = match self.tail {
            None => "none".to_owned(),
            Some(Tail::Factor(factor)) => format!("a factor of {factor}"),
            Some(Tail::Exponential) => "an exponential curve fitted to the factors".to_owned(),
            Some(_) => "an inverse power curve fitted to the factors".to_owned(),
        };
        present([
            ("Tail", Some(tail)),
            ("Tail sigma", self.tail_sigma.map(|sigma| sigma.to_string())),
            ("Tail standard error", self.tail_se.map(|se| se.to_string())),
        ])
    }
}

fn present<const N: usize>(settings: [(&'static str, Option<String>); N]) -> Vec<(&'static str, String)> {
    settings.into_iter().filter_map(|(label, text)| Some((label, text?))).collect()
}

fn listed(items: &[String]) -> Option<String> {
    (!items.is_empty()).then(|| items.join(", "))
}

type Parsed<T> = Result<T, &'static str>;

fn finite(text: &str, is_good: impl Fn(f64) -> bool, advice: &'static str) -> Parsed<f64> {
    text.trim().parse().ok().filter(|&value: &f64| value.is_finite() && is_good(value)).ok_or(advice)
}

fn not_negative(text: &str) -> Parsed<f64> {
    finite(text, |value| value >= 0.0, "give a number that is 0 or more")
}

fn rate(text: &str) -> Parsed<f64> {
    finite(text, |rate| rate > -1.0, "give a number above -1, such as 0.03 for 3%")
}

fn level(text: &str) -> Parsed<f64> {
    finite(text, |level| 0.5 < level && level < 1.0, "give a number above 0.5 and below 1, such as 0.995")
}

fn tail(text: &str) -> Parsed<Tail> {
    match text.to_ascii_lowercase().as_str() {
        "exponential" => Ok(Tail::Exponential),
        "inverse-power" => Ok(Tail::InversePower),
        _ => finite(text, |factor| factor > 0.0, "give a factor above 0, `exponential` or `inverse-power`")
            .map(Tail::Factor),
    }
}

fn filter(text: &str) -> Parsed<(String, String)> {
    let (column, value) = text.split_once('=').ok_or("give a column and a value, such as line=motor")?;
    Ok((column.to_owned(), value.to_owned()))
}

fn exclusion(text: &str) -> Parsed<String> {
    text.contains(':')
        .then(|| text.trim().to_owned())
        .ok_or("give an origin and a development, such as 2019:2")
}
