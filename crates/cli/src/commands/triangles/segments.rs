//! Running over the segments, so that a bad one does not sink the others.

use rayon::prelude::*;
use reserving::{Bootstrap, Fit, Portfolio, ReserveDistribution, Segment, Triangle, Warning};

use crate::{
    document::{Cell, Record},
    run::{Failure, Progress},
};

/// Above this many simulations, segments take turns on all threads, so that one sample is held at a time.
const MOST_SIMULATIONS_SIDE_BY_SIDE: u64 = 100_000;

/// What became of one segment.
pub(in crate::commands) struct Outcome<'a, T> {
    pub(in crate::commands) segment: &'a Segment,
    /// The results, or the reason why there are none.
    pub(in crate::commands) result: Result<T, String>,
    /// Each kind once.
    pub(in crate::commands) warnings: Vec<Warning>,
    /// Why a bootstrap that was asked for could not run.
    pub(super) no_bootstrap: Option<String>,
}

/// The work on one segment.
pub(in crate::commands) struct Task<'a> {
    /// The segment's place in the portfolio.
    pub(in crate::commands) index: usize,
    pub(in crate::commands) triangle: &'a Triangle,
    pub(in crate::commands) warnings: Vec<Warning>,
    bootstrap: Option<Bootstrap>,
    no_bootstrap: Option<String>,
}

impl Task<'_> {
    /// The bootstrap, if it was asked for and can run.
    pub(in crate::commands) fn simulate(&mut self, fit: &Fit) -> Option<ReserveDistribution> {
        let outcome = self.bootstrap.as_ref()?.run(fit);
        self.no_bootstrap = outcome.as_ref().err().map(reason);
        outcome.ok().inspect(|simulated| self.warnings.extend(simulated.warnings()))
    }
}

impl<T> Outcome<'_, T> {
    /// The segment's key in words, such as `line=motor, company=7`.
    pub(in crate::commands) fn name(&self, portfolio: &Portfolio) -> String {
        let pairs = portfolio.key_columns().iter().zip(self.segment.key());
        pairs.map(|(column, value)| format!("{column}={value}")).collect::<Vec<_>>().join(", ")
    }

    /// The segment's key, for programs.
    pub(in crate::commands) fn key<'r>(&'r self, portfolio: &'r Portfolio) -> Record<'r> {
        let pairs = portfolio.key_columns().iter().zip(self.segment.key());
        pairs.fold(Record::new(), |key, (column, value)| key.data(column, Cell::text(value)))
    }
}

/// The outcome of every segment, in order. Fails only if they all do.
pub(in crate::commands) fn for_each_segment<'a, T: Send>(
    portfolio: &'a Portfolio,
    simulations: Option<u64>,
    seed: u64,
    work: impl Fn(&mut Task<'a>) -> Result<T, String> + Sync,
) -> Result<Vec<Outcome<'a, T>>, Failure> {
    let (segments, units) = (portfolio.segments(), simulations.unwrap_or(1));
    let progress = Progress::new(
        if simulations.is_some() { "Simulating" } else { "Fitting" },
        segments.len() as u64 * units,
    );
    let outcome = |(index, segment): (usize, &'a Segment)| {
        let part = std::sync::Arc::new(progress.part(units));
        let bootstrap = simulations.map(|simulations| {
            let listener = part.clone();
            Bootstrap::default()
                .with_simulations(simulations)
                .with_seed(seed)
                .with_progress(move |done, total| listener(done, total))
        });
        let (mut warnings, mut no_bootstrap) = (Vec::new(), None);
        let result = segment.triangle().map_err(reason).and_then(|triangle| {
            let mut task = Task {
                index,
                triangle,
                warnings: segment.warnings().to_vec(),
                bootstrap,
                no_bootstrap: None,
            };
            let result = work(&mut task)?;
            (warnings, no_bootstrap) = (task.warnings, task.no_bootstrap);
            Ok(result)
        });
        part(1, 1);
        warnings.sort_unstable();
        warnings.dedup();
        Outcome { segment, result, warnings, no_bootstrap }
    };
    let outcomes: Vec<_> = match units > MOST_SIMULATIONS_SIDE_BY_SIDE {
        true => segments.iter().enumerate().map(outcome).collect(),
        false => segments.par_iter().enumerate().map(outcome).collect(),
    };
    match outcomes.first() {
        Some(first @ Outcome { result: Err(reason), .. }) if outcomes.iter().all(|o| o.result.is_err()) => {
            Err(Failure::Input(match first.segment.key() {
                [] => reason.clone(),
                _ => format!("every segment failed; {}: {reason}", first.name(portfolio)),
            }))
        }
        _ => Ok(outcomes),
    }
}

pub(in crate::commands) fn reason(error: impl ToString) -> String {
    error.to_string()
}
