//! What a step needs to know of one compound Poisson total.

use claims::{Aggregate, Aggregation, Atom, Compound, Distribution};
use qmc_core::Estimate;

use crate::Error;
use crate::step::{Atoms, Cover, Rule};

/// The error aimed for, as a share of the requirement's distance from the mean.
const TOLERANCE: f64 = 1e-5;

/// Runs an aggregation, and settles for up to a hundred times the tolerance where atoms keep it from doing better.
pub(super) fn answer(question: Aggregation, total: &Compound, tolerance: f64) -> Result<Aggregate, Error> {
    Ok(match question.clone().with_tolerance(tolerance).run(total) {
        Err(claims::Error::MissedTolerance { reached, .. }) if reached <= 100.0 * tolerance => {
            question.with_tolerance(1.01 * reached).run(total)?
        }
        outcome => outcome?,
    })
}

/// The tolerance relative to the requirement itself, most of which is the mean if the claims are many.
fn tolerance(total: &Compound) -> f64 {
    // Claims too rare to move the requirement are capped, so that the spread is finite.
    let cap = total.severity().inverse_survival((0.1 / total.count().mean()).min(0.01));
    let spread = total.layer(0.0, cap).map_or(1.0, |usual| usual.variance().sqrt() / total.mean());
    if spread > 0.0 { TOLERANCE * spread.clamp(1e-4, 1.0) } else { TOLERANCE }
}

fn at_level(total: &Compound, level: f64) -> Result<Aggregate, Error> {
    answer(Aggregation::default().with_levels([level]), total, tolerance(total))
}

pub(super) fn cover(total: &Compound, rule: &Rule) -> Result<Cover, Error> {
    let Some(level) = rule.requirement.level() else { return by_whole_law(total, rule, None) };
    let risk = at_level(total, level)?.levels()[0];
    let (quantile, shortfall) = (risk.value_at_risk, risk.expected_shortfall);
    let is_quantile = rule.requirement.quantile_level().is_some();
    let requirement = if is_quantile { quantile } else { shortfall };
    let option = if rule.utility.is_some() {
        return by_whole_law(total, rule, Some(requirement));
    } else if !rule.is_limited {
        Estimate::exact(0.0)
    } else if requirement.value == 0.0 {
        Estimate::exact(total.mean())
    } else if is_quantile {
        let tail = 1.0 - level;
        Estimate::new(tail * (shortfall.value - quantile.value), tail * (shortfall.error + quantile.error))
    } else {
        let question = Aggregation::default().with_levels([]).with_retentions([requirement.value]);
        // The premium is about (1 − level)·R, but its tolerance is relative to at least R/1000.
        answer(question, total, TOLERANCE * (1e3 * (1.0 - level)).clamp(1e-3, 1.0))?.premiums()[0]
    };
    Ok(Cover { mean: total.mean(), requirement, option })
}

/// The error is judged by a second law on coarser lattices, and by a third that ends sooner.
fn by_whole_law(total: &Compound, rule: &Rule, requirement: Option<Estimate>) -> Result<Cover, Error> {
    // No lattice can show that the tail makes the value infinite, but one claim's tail is the total's.
    if rule.has_unbounded_weight() && total.count().mean() > 0.0 {
        rule.cover_of(total.severity(), 1.0)?;
    }
    let lattices = lattices(total, 1e-6)?;
    let cover = |bands: &mut dyn Iterator<Item = (f64, &Distribution)>| {
        let mut atoms = spliced(bands);
        let loss = Atoms::sorting(&mut atoms);
        requirement.map_or_else(|| rule.cover(&loss), |known| rule.cover_at(known, &loss))
    };
    let fine = cover(&mut lattices.iter().map(|(tail, law)| (*tail, law)))?;
    let wider = |band: usize| (lattices[band].0, &lattices[(band + 2).min(lattices.len() - 1)].1);
    let coarse = cover(&mut (0..lattices.len()).map(wider))?;
    let short = cover(&mut lattices[..lattices.len() - 1].iter().map(|(tail, law)| (*tail, law)))?;
    let lost = (fine.mean - total.mean()).abs();
    let judged = |figure: fn(&Cover) -> Estimate| {
        let Estimate { value, error, .. } = figure(&fine);
        let changes = (value - figure(&coarse).value).abs() + (value - figure(&short).value).abs();
        Estimate::new(value, error + lost + 2.0 * changes)
    };
    let (requirement, option) = (judged(|cover| cover.requirement), judged(|cover| cover.option));
    Ok(Cover { mean: total.mean(), requirement, option })
}

/// A discrete law that follows the total's out to this tail probability, and keeps the mean of what lies beyond.
pub(super) fn law(total: &Compound, tail: f64) -> Result<Distribution, Error> {
    let atoms = spliced(&mut lattices(total, tail.max(1e-6))?.iter().map(|(tail, law)| (*tail, law)));
    let (values, probabilities): (Vec<_>, Vec<_>) =
        atoms.iter().map(|atom| (atom.value, atom.probability)).unzip();
    Ok(Distribution::discrete(values, probabilities)?)
}

/// The law on ever wider lattices, each with the tail probability that it reaches. One lattice that reached a heavy
/// tail would be too coarse for the body.
fn lattices(total: &Compound, last: f64) -> Result<Vec<(f64, Distribution)>, Error> {
    let positive = -(-total.count().mean() * total.severity().survival(0.0)).exp_m1();
    let tails = (1..=(-last.log10() - 1e-9).ceil().max(1.0) as i32)
        .map(|power| (positive * 0.1_f64.powi(power)).max(1e-12));
    let lattice = |tail: f64| {
        let found = answer(Aggregation::default().with_levels([1.0 - tail]), total, 10.0 * tolerance(total))?;
        Ok((tail, found.distribution()?))
    };
    tails.map(lattice).collect()
}

/// The law whose quantiles follow each band's law up to that band's tail probability, and the last law to its end.
fn spliced(bands: &mut dyn Iterator<Item = (f64, &Distribution)>) -> Vec<Atom> {
    let (mut bands, mut atoms, mut from) = (bands.peekable(), Vec::new(), 1.0);
    while let Some((tail, law)) = bands.next() {
        let (to, mut beyond) = (if bands.peek().is_some() { tail } else { 0.0 }, 0.0);
        for atom in law.atoms().iter().rev() {
            let within = f64::min(beyond + atom.probability, from) - f64::max(beyond, to);
            if within > 0.0 {
                atoms.push(Atom::new(atom.value, within));
            }
            beyond += atom.probability;
        }
        from = to;
    }
    atoms
}
