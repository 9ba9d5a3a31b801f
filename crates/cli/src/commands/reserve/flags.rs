//! The flags of `reserve`, and the library options that they stand for.

use std::path::PathBuf;

use clap::Args;
use reserving::{ChainLadder, Tail};

use crate::{
    commands::triangles::{MethodFlags, Parsed, finite, not_negative, present},
    run::{Failure, TableFlags, is_standard_input},
};

const EXAMPLE: &str = "Example:
  lundberg example taylor-ashe > paid.csv
  lundberg reserve paid.csv --rate 0.03 --simulations 100000 --report reserves.html";

#[derive(Debug, Args)]
#[command(after_help = EXAMPLE, allow_negative_numbers = true)]
pub(crate) struct Flags {
    /// A CSV file or workbook of triangles, long or wide, or - for standard input
    pub(super) file: PathBuf,
    #[command(flatten)]
    pub(super) method: MethodFlags,
    #[command(flatten)]
    pub(super) tail: TailFlags,
    #[command(flatten)]
    pub(super) value: ValueFlags,
    #[command(flatten)]
    pub(super) table: TableFlags,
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

impl Flags {
    /// Refuses the clashes that depend on a flag's value.
    pub(super) fn check(&self) -> Result<(), Failure> {
        if is_standard_input(&self.file) && self.value.curve.as_deref().is_some_and(is_standard_input) {
            return Err(Failure::input("the triangles and --curve cannot both come from standard input"));
        }
        Ok(())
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

    /// Words to follow the method's name, since a tail changes every figure.
    pub(super) fn qualifier(&self) -> String {
        match self.tail {
            None | Some(Tail::Factor(1.0)) => String::new(),
            Some(Tail::Factor(factor)) => format!(" with a tail of {factor}"),
            Some(Tail::Exponential) => " with an exponential tail".to_owned(),
            Some(_) => " with an inverse power tail".to_owned(),
        }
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
