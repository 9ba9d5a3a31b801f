//! The segments' warnings, gathered into one line for each kind.

use std::collections::BTreeMap;

use reserving::{Portfolio, Warning};

use super::Outcome;
use crate::print::number;

/// So many segments are named in a warning; the rest are counted.
const NAMED: usize = 3;

pub(super) fn gather(portfolio: &Portfolio, outcomes: &[Outcome<'_>]) -> Vec<String> {
    let mut kinds: BTreeMap<Warning, Vec<&Outcome<'_>>> = BTreeMap::new();
    let (mut failed, mut not_simulated) = (Vec::new(), Vec::new());
    for outcome in outcomes {
        match &outcome.result {
            Err(reason) => failed.push((outcome, reason)),
            Ok(reserved) => {
                if let Some(Err(reason)) = &reserved.bootstrap {
                    not_simulated.push((outcome, reason));
                }
            }
        }
        of_segment(outcome).into_iter().for_each(|warning| kinds.entry(warning).or_default().push(outcome));
    }

    let has_keys = !portfolio.key_columns().is_empty();
    let with_reasons = |cases: &[(&Outcome<'_>, &String)]| {
        first_few(cases, |(outcome, reason)| format!("{} ({reason})", outcome.name(portfolio)))
    };
    let mut lines = Vec::new();
    if !failed.is_empty() {
        lines.push(format!("no reserve for {}", with_reasons(&failed)));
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

/// Each kind of warning that reading, fitting or simulating a segment gave.
pub(super) fn of_segment(outcome: &Outcome<'_>) -> Vec<Warning> {
    let mut warnings = outcome.segment.warnings().to_vec();
    if let Ok(reserved) = &outcome.result {
        warnings.extend(reserved.fit.warnings());
        warnings.extend(reserved.simulated().iter().flat_map(|simulated| &simulated.warnings));
    }
    warnings.sort_unstable();
    warnings.dedup();
    warnings
}

/// A segment's warnings in a word or two each, for a table.
pub(super) fn in_brief(outcome: &Outcome<'_>) -> String {
    let word = |warning| match warning {
        Warning::ZeroPadding | Warning::GrowthFromZero | Warning::ZeroWeight | Warning::ZeroLatest => "zeros",
        Warning::NegativeAmount => "negatives",
        Warning::Hole => "hole",
        Warning::NoSigma => "no sigma",
        Warning::NoTailFit | Warning::NoTailError | Warning::EndlessTail | Warning::FewerAges => "tail",
        Warning::NothingToPay => "settled",
        Warning::UnstableBootstrap => "bootstrap",
        _ => "other",
    };
    let mut words: Vec<_> = of_segment(outcome).into_iter().map(word).collect();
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
