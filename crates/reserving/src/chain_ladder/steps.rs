use super::line::LogLine;
use super::{Average, ChainLadder, SigmaFill};
use crate::{Error, Triangle, Warning};

/// A relative gap below this is rounding, not data.
pub(super) const ROUNDING: f64 = 1e-12;

/// The estimates for one step of development.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Step {
    pub(super) factor: f64,
    pub(super) sigma: Option<f64>,
    pub(super) se: Option<f64>,
}

impl Step {
    /// The development factor f.
    pub fn factor(&self) -> f64 {
        self.factor
    }

    /// The σ of the variance of an origin's development, unless the triangle allows no estimate.
    pub fn sigma(&self) -> Option<f64> {
        self.sigma
    }

    /// The standard error √u of the factor, unless the triangle allows no estimate.
    pub fn se(&self) -> Option<f64> {
        self.se
    }
}

/// The estimates for all steps, and last for the tail once it is appended.
#[derive(Debug, Clone)]
pub(super) struct Steps {
    pub(super) factors: Vec<f64>,
    /// All 0 unless `has_errors`, like `ses`.
    pub(super) sigmas: Vec<f64>,
    pub(super) ses: Vec<f64>,
    pub(super) has_errors: bool,
}

/// An origin's amounts at both ends of a step.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pair {
    pub(super) origin: usize,
    pub(super) from: f64,
    pub(super) to: f64,
}

/// The pairs that a method takes from a triangle.
pub(super) struct Selection<'a> {
    triangle: &'a Triangle,
    periods: usize,
    /// The origin and step of each pair that is left out, sorted.
    excluded: Vec<(usize, usize)>,
}

impl<'a> Selection<'a> {
    pub(super) fn new(method: &ChainLadder, triangle: &'a Triangle) -> Self {
        let mut excluded: Vec<_> =
            method.exclusions.iter().filter_map(|&(origin, age)| triangle.locate(origin, age)).collect();
        excluded.sort_unstable();
        Self { triangle, periods: method.periods.unwrap_or(usize::MAX), excluded }
    }

    /// Puts those of one step in `pairs`, in the origins' order.
    pub(super) fn pairs(&self, step: usize, pairs: &mut Vec<Pair>) {
        let all = self.triangle.rows().enumerate().map(|(origin, row)| Pair {
            origin,
            from: row[step],
            to: row[step + 1],
        });
        pairs.clear();
        pairs.extend(all.filter(|pair| !pair.from.is_nan() && !pair.to.is_nan()));
        pairs.drain(..pairs.len().saturating_sub(self.periods));
        pairs.retain(|pair| self.excluded.binary_search(&(pair.origin, step)).is_err());
    }
}

/// What one step's own pairs say.
struct Evidence {
    factor: f64,
    sigma: Sigma,
    /// √Σ|w| / |Σw|: the factor's standard error for each unit of σ.
    se_per_sigma: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Sigma {
    Estimated(f64),
    /// There is a single link ratio.
    ToFill,
    /// The weights add up to 0.
    Void,
}

impl Sigma {
    fn estimate(self) -> Option<f64> {
        if let Self::Estimated(sigma) = self { Some(sigma) } else { None }
    }
}

pub(super) fn estimate(
    method: &ChainLadder,
    triangle: &Triangle,
    warnings: &mut Vec<Warning>,
) -> Result<Steps, Error> {
    if let Some(&(origin, age)) =
        method.exclusions.iter().find(|&&(origin, age)| !triangle.has_pair(origin, age))
    {
        return Err(Error::NoSuchPair { origin, age });
    }
    let selection = Selection::new(method, triangle);
    let mut pairs = Vec::with_capacity(triangle.origins().len());
    let mut evidence = Vec::with_capacity(triangle.age_count());
    for step in 0..triangle.age_count() - 1 {
        selection.pairs(step, &mut pairs);
        if pairs.is_empty() {
            return Err(Error::NoLinkRatio { from: triangle.age(step), to: triangle.age(step + 1) });
        }
        if pairs.iter().any(|pair| pair.from == 0.0 && pair.to != 0.0) {
            warnings.push(Warning::GrowthFromZero);
        }
        evidence.push(weigh(&pairs, method.average));
    }
    if evidence.iter().any(|step| step.sigma == Sigma::Void) {
        warnings.push(Warning::ZeroWeight);
    }

    let filled = fill_sigmas(&evidence, method.sigma_fill);
    let has_errors = filled.is_some();
    if !has_errors {
        warnings.push(Warning::NoSigma);
    }
    let sigmas = filled.unwrap_or_else(|| vec![0.0; evidence.len()]);
    Ok(Steps {
        factors: evidence.iter().map(|step| step.factor).collect(),
        ses: evidence.iter().zip(&sigmas).map(|(step, sigma)| sigma * step.se_per_sigma).collect(),
        sigmas,
        has_errors,
    })
}

fn weigh(pairs: &[Pair], average: Average) -> Evidence {
    let ratios = || {
        pairs
            .iter()
            .filter(|pair| pair.from != 0.0)
            .map(|pair| (average.weight(pair.from), pair.to / pair.from))
    };
    let (count, weight, size) = ratios().fold((0, 0.0, 0.0), |(count, sum, size), (weight, _)| {
        (count + 1, sum + weight, size + weight.abs())
    });
    if weight.abs() <= ROUNDING * size {
        return Evidence { factor: 1.0, sigma: Sigma::Void, se_per_sigma: 0.0 };
    }
    let weighted: f64 = match average {
        Average::Volume => pairs.iter().map(|pair| pair.to).sum(),
        _ => ratios().map(|(weight, ratio)| weight * ratio).sum(),
    };
    let factor = weighted / weight;
    let squared_gap = |(weight, ratio): (f64, f64)| {
        let gap = ratio - factor;
        if gap.abs() <= ROUNDING * factor.abs() { 0.0 } else { weight.abs() * gap * gap }
    };
    let sigma = match count {
        1 => Sigma::ToFill,
        _ => Sigma::Estimated((ratios().map(squared_gap).sum::<f64>() / f64::from(count - 1)).sqrt()),
    };
    Evidence { factor, sigma, se_per_sigma: size.sqrt() / weight.abs() }
}

/// Every step's σ, or `None` if no step has an estimate to go by.
fn fill_sigmas(evidence: &[Evidence], fill: SigmaFill) -> Option<Vec<f64>> {
    let earliest = evidence.iter().find_map(|step| step.sigma.estimate())?;
    let line = match fill {
        SigmaFill::Mack => None,
        SigmaFill::LogLinear => {
            LogLine::by_step(evidence.iter().map(|step| step.sigma.estimate().unwrap_or(0.0)))
        }
    };
    let mut sigmas: Vec<f64> = Vec::with_capacity(evidence.len() + 1);
    for step in evidence {
        let sigma = match (step.sigma, line, &sigmas[..]) {
            (Sigma::Estimated(sigma), ..) => sigma,
            (Sigma::Void, ..) => 0.0,
            (Sigma::ToFill, Some(line), earlier) => line.at(earlier.len() as f64 + 1.0),
            (Sigma::ToFill, None, []) => earliest,
            (Sigma::ToFill, None, &[only]) => only,
            (Sigma::ToFill, None, [.., 0.0, _]) => 0.0,
            (Sigma::ToFill, None, &[.., older, newer]) => (newer * newer / older).min(older).min(newer),
        };
        sigmas.push(sigma);
    }
    Some(sigmas)
}
