use std::convert::identity;

use super::line::LogLine;
use super::steps::Steps;
use super::{ChainLadder, Tail};
use crate::{Error, Warning};

/// A fitted curve is followed for this many steps.
const FITTED_STEPS: usize = 100;

/// Only factors above this say anything about how development dies away.
const LEAST_FACTOR: f64 = 1.00001;

/// Adds the tail as the last of `steps`.
pub(super) fn append(
    method: &ChainLadder,
    steps: &mut Steps,
    warnings: &mut Vec<Warning>,
) -> Result<(), Error> {
    let factor = match method.tail {
        Tail::Factor(factor) => factor,
        Tail::Exponential => extrapolate(&steps.factors, identity, warnings)?.0,
        Tail::InversePower => {
            let (factor, slope) = extrapolate(&steps.factors, f64::ln, warnings)?;
            if slope.is_some_and(|slope| slope >= -1.0) {
                warnings.push(Warning::EndlessTail);
            }
            factor
        }
    };

    let (mut sigma, mut se) = (0.0, 0.0);
    if steps.has_errors {
        let decay = if factor > 1.0 { decay(&steps.factors, identity) } else { None };
        let place = decay.filter(|line| line.slope < 0.0).map(|line| line.solve(factor - 1.0));
        let read = |values: &[f64]| {
            let place = place?;
            let largest = values.iter().copied().fold(0.0, f64::max);
            Some(LogLine::by_step(values.iter().copied())?.at(place).min(largest))
        };
        let found =
            (method.tail_sigma.or_else(|| read(&steps.sigmas)), method.tail_se.or_else(|| read(&steps.ses)));
        if factor != 1.0 && (found.0.is_none() || found.1.is_none()) {
            warnings.push(Warning::NoTailError);
        }
        (sigma, se) = (found.0.unwrap_or(0.0), found.1.unwrap_or(0.0));
    }
    steps.factors.push(factor);
    steps.sigmas.push(sigma);
    steps.ses.push(se);
    Ok(())
}

/// The line of ln(fₖ − 1) on `axis(k)`.
fn decay(factors: &[f64], axis: fn(f64) -> f64) -> Option<LogLine> {
    let developing = factors.iter().zip(1u32..).filter(|&(&factor, _)| factor > LEAST_FACTOR);
    LogLine::fit(developing.map(|(factor, step)| (axis(step.into()), factor - 1.0)))
}

/// The product of the next factors on the fitted curve, and the curve's slope if there is one.
fn extrapolate(
    factors: &[f64],
    axis: fn(f64) -> f64,
    warnings: &mut Vec<Warning>,
) -> Result<(f64, Option<f64>), Error> {
    let Some(line) = decay(factors, axis) else {
        warnings.push(Warning::NoTailFit);
        return Ok((1.0, None));
    };
    if line.slope >= 0.0 {
        return Err(Error::RisingTail);
    }
    let next = (factors.len() + 1..).take(FITTED_STEPS);
    Ok((next.map(|step| 1.0 + line.at(axis(step as f64))).product(), Some(line.slope)))
}
