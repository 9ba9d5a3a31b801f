//! The outer paths, and the regressions from the last year back to today.

use ndarray::{Array2, s};
use qmc_core::check::InvalidParameter;
use qmc_core::{Chunks, Progress};

use super::chain::all_finite;
use super::inner::Doubts;
use super::polynomial::{Basis, MOST_FEATURES, Polynomial};
use super::simulated::ROUNDING;
use super::trial::{self, Fit};
use super::{Chain, GROUPS, Lsm, Plan, Purpose, Sampler, Simulated, Year};
use crate::step::Terms;
use crate::{Error, OneYear, Warning};

/// The states that one thread values with one set of buffers.
const CHUNK: u64 = 32;

/// The share of the capital from which the mean jump at the quantile earns a warning.
const LEAST_JUMP: f64 = 0.02;

impl Simulated {
    pub(crate) fn run(chain: &impl Chain, terms: &Terms<'_>, lsm: &Lsm) -> Result<Self, Error> {
        let (plan, years) = (lsm.plan(terms)?, terms.rates.len());
        let paths = outer_paths(chain, &plan, years)?;
        let degree = if chain.has_own_basis() { 1 } else { plan.degree };
        let basis = |time: usize| Basis::new(&features(chain, time, &paths[time])?, degree, plan.paths);
        let bases = (0..years).map(basis).collect::<Result<Vec<_>, Error>>()?;

        let (mut later, mut fits, mut means) = (Vec::new(), Vec::new(), Vec::new());
        let (mut today, mut rare, mut jump) = ([OneYear::new(0.0, 0.0); GROUPS], None, None);
        for (time, states) in paths.iter().enumerate().rev() {
            let (steps, doubts) = value_states(chain, terms, &plan, time, states, &later)?;
            if doubts.has_new_state {
                rare = Some(Warning::RareStates { year: time + 1 });
            }
            let features = features(chain, time, states)?;
            let variety = bases[time].variety(&features);
            let mut groups = Vec::with_capacity(GROUPS);
            for (group, steps) in steps.chunks(plan.paths).enumerate() {
                let members = features.slice(s![group * plan.paths..(group + 1) * plan.paths, ..]);
                if bases[time].variety(&members) < variety {
                    rare = Some(Warning::RareStates { year: time });
                }
                let regression = bases[time].regression(&members)?;
                let fit = |figure: fn(&OneYear) -> f64| regression.fit(steps.iter().map(figure));
                groups.push([fit(OneYear::value)?, fit(OneYear::capital)?, fit(OneYear::margin)?]);
                today[group] = OneYear::mean(steps);
            }
            let [value, capital, margin] = [0, 1, 2]
                .map(|figure| Polynomial::mean(&groups.iter().map(|fits| &fits[figure]).collect::<Vec<_>>()));
            fits.push(Fit { value, capital, margin });
            later = groups.into_iter().map(|[value, ..]| value).collect();
            let step = OneYear::mean(&steps);
            let least = LEAST_JUMP * step.capital().abs() + ROUNDING * step.requirement().abs();
            if doubts.jumps / steps.len() as f64 > least {
                jump = Some(Warning::JumpAtLevel { year: time + 1 });
            }
            means.push(Year { value: step.value(), step, outcomes: None });
        }
        fits.reverse();
        means.reverse();
        let years = if plan.has_diagnostics { trial::run(chain, &fits, terms, plan.streams)? } else { means };
        Ok(Self::new(today, years, rare.into_iter().chain(jump).collect()))
    }
}

/// The state of each path at each time from 0 to T − 1.
fn outer_paths<C: Chain>(chain: &C, plan: &Plan<'_>, years: usize) -> Result<Vec<Vec<C::State>>, Error> {
    let mut stream = Purpose::Outer.of(plan.streams).stream(0);
    let mut payments = vec![0.0; GROUPS * plan.paths];
    let mut paths = vec![vec![chain.start(); payments.len()]];
    for time in 1..years {
        let mut states = paths[time - 1].clone();
        for (states, payments) in states.chunks_mut(1024).zip(payments.chunks_mut(1024)) {
            chain.advance(time - 1, states, payments, &mut stream)?;
        }
        all_finite(&payments, time - 1)?;
        paths.push(states);
    }
    paths.truncate(years);
    Ok(paths)
}

/// A row for each state.
fn features<C: Chain>(chain: &C, time: usize, states: &[C::State]) -> Result<Array2<f64>, Error> {
    let of_state = |state| chain.features(time, state).into_iter().take(MOST_FEATURES + 1);
    let width = of_state(&states[0]).count();
    if let Some(other) = states.iter().map(|state| of_state(state).count()).find(|&count| count != width) {
        let found = format_args!("{width} for one and {other} for another");
        return Err(
            InvalidParameter::new("features", "equally many for all states of one time", found).into()
        );
    }
    let mut features = Array2::zeros((states.len(), width));
    features.iter_mut().zip(states.iter().flat_map(of_state)).for_each(|(entry, feature)| *entry = feature);
    all_finite(&features, time.saturating_sub(1))?;
    Ok(features)
}

/// The step from each state, given each group's fitted value of the next time. The last year has none.
fn value_states<C: Chain>(
    chain: &C,
    terms: &Terms<'_>,
    plan: &Plan<'_>,
    time: usize,
    states: &[C::State],
    later: &[Polynomial<'_>],
) -> Result<(Vec<OneYear>, Doubts), Error> {
    let transform = |dimension: usize, uniforms: &mut [f64]| chain.transform(time, dimension, uniforms);
    let sampler = Sampler::new(plan, terms, time, chain.dimensions(time), &transform)?;
    let (progress, years) = (plan.progress.clone(), terms.rates.len() as u64);
    let progress = Progress::new(move |done, total| {
        progress.report((years - 1 - time as u64) * total + done, years * total)
    });
    let chunks = Chunks::new(states.len() as u64, CHUNK).with_progress(progress).map(|chunk| {
        let mut inner = sampler.inner();
        let value_state = |path: u64| {
            inner.turn_to(path, later.get(path as usize / plan.paths));
            chain.branch(time, &states[path as usize], &mut inner)
        };
        (chunk.items().map(value_state).collect::<Result<Vec<_>, Error>>(), inner.doubts)
    });
    let (mut steps, mut all) = (Vec::with_capacity(states.len()), Doubts::default());
    for (chunk, doubts) in chunks {
        steps.extend(chunk?);
        all.jumps += doubts.jumps;
        all.has_new_state |= doubts.has_new_state;
    }
    Ok((steps, all))
}
