//! The flags that say how a table is cut into triangles.

use clap::{Args, ValueEnum};
use reserving::{Lag, Portfolio, TriangleReader};

use super::parse::{filter, listed, present};

/// So many segments are enough to tell what kind of amounts a file holds.
const SAMPLED: usize = 100;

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

#[derive(Debug, Clone, Copy, ValueEnum)]
enum LagFlag {
    Month,
    Quarter,
    Half,
    Year,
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

    /// A warning if `--incremental` seems to have been forgotten.
    pub(super) fn warning(&self, portfolio: &Portfolio) -> Option<&'static str> {
        (!self.incremental && falls_with_age(portfolio)).then_some(
            "the amounts fall steeply with age, as cumulative claims seldom do; if they are per period, add \
             --incremental",
        )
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

/// Whether the older half of the origins have, between them, lost over half of their greatest amounts.
fn falls_with_age(portfolio: &Portfolio) -> bool {
    let (mut latest, mut greatest) = (0.0, 0.0);
    for triangle in portfolio.segments().iter().filter_map(|segment| segment.triangle().ok()).take(SAMPLED) {
        for origin in 0..triangle.origins().len().div_ceil(2) {
            let sizes = (0..triangle.ages().len()).filter_map(|age| triangle.get(origin, age)).map(f64::abs);
            let (last, peak) = sizes.fold((0.0, 0.0), |(_, peak), size| (size, size.max(peak)));
            (latest, greatest) = (latest + last, greatest + peak);
        }
    }
    latest < 0.5 * greatest
}
