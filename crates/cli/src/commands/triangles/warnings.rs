//! The segments' warnings, gathered into one line for each kind.

use std::collections::BTreeMap;

use reserving::{Portfolio, Warning};

use super::Outcome;
use crate::print::number;

/// So many segments are named in a warning; the rest are counted.
const NAMED: usize = 3;

pub(in crate::commands) fn gather<T>(portfolio: &Portfolio, outcomes: &[Outcome<'_, T>]) -> Vec<String> {
    let mut kinds: BTreeMap<Warning, Vec<&Outcome<'_, T>>> = BTreeMap::new();
    let (mut failed, mut not_simulated) = (Vec::new(), Vec::new());
    for outcome in outcomes {
        failed.extend(outcome.result.as_ref().err().map(|reason| (outcome, reason)));
        not_simulated.extend(outcome.no_bootstrap.as_ref().map(|reason| (outcome, reason)));
        outcome.warnings.iter().for_each(|&warning| kinds.entry(warning).or_default().push(outcome));
    }

    let has_keys = !portfolio.key_columns().is_empty();
    let with_reasons = |cases: &[(&Outcome<'_, T>, &String)]| {
        first_few(cases, |(outcome, reason)| format!("{} ({reason})", outcome.name(portfolio)))
    };
    let mut lines = Vec::new();
    if !failed.is_empty() {
        lines.push(format!("no result for {}", with_reasons(&failed)));
    }
    let of_file = portfolio.warnings().iter().map(ToString::to_string);
    lines.extend(of_file);
    for (warning, cases) in kinds {
        let line = match has_keys {
            true => format!("{warning} ({})", first_few(&cases, |outcome| outcome.name(portfolio))),
            false => warning.to_string(),
        };
        lines.push(line);
    }
    match not_simulated.first() {
        Some(_) if has_keys => lines.push(format!("no bootstrap for {}", with_reasons(&not_simulated))),
        Some((_, reason)) => lines.push(format!("no bootstrap: {reason}")),
        None => {}
    }
    lines
}

/// A segment's warnings in a word or two each, for a table.
pub(in crate::commands) fn in_brief<T>(outcome: &Outcome<'_, T>) -> String {
    let word = |warning| match warning {
        Warning::ZeroPadding | Warning::GrowthFromZero | Warning::ZeroWeight | Warning::ZeroLatest => "zeros",
        Warning::NegativeAmount => "negatives",
        Warning::Hole => "hole",
        Warning::NoSigma => "no sigma",
        Warning::NoTailFit | Warning::NoTailError | Warning::EndlessTail | Warning::FewerAges => "tail",
        Warning::NothingToPay => "settled",
        Warning::CalendarEffect => "calendar",
        Warning::Correlation => "correlation",
        Warning::UnstableBootstrap => "bootstrap",
        _ => "other",
    };
    let mut words: Vec<_> = outcome.warnings.iter().copied().map(word).collect();
    words.dedup();
    words.join(", ")
}

/// "5 segments: a; b; c; and 2 more".
fn first_few<T>(cases: &[T], name: impl Fn(&T) -> String) -> String {
    let mut names: Vec<_> = cases.iter().take(NAMED).map(name).collect();
    if cases.len() > NAMED {
        names.push(format!("and {} more", number::count((cases.len() - NAMED) as u64)));
    }
    format!("{}: {}", number::counted(cases.len(), "segment"), names.join("; "))
}
