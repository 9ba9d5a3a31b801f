//! Expectations by quadrature, for the laws that have no closed form.

use qmc_core::{Estimate, normal, quadrature::Adaptive};

use super::law::Law;
use crate::Error;

/// The normal score of a probability near 1e-290.
const FARTHEST: f64 = 36.4;

/// The cuts at which every quadrature starts, with their negatives.
const SCORES: [f64; 9] = [0.0, 1.5, 3.0, 5.0, 8.0, 12.0, 18.0, 26.0, FARTHEST];

pub(super) fn not_finite() -> Error {
    Error::NotFinite { what: "the expectation".into() }
}

/// ∫ f(Q(Φ(z)))·Φ′(z) dz. Unlike the density, this integrand is smooth and has a known width for every family.
pub(super) fn by_normal_scores(
    law: &(impl Law + ?Sized),
    f: &dyn Fn(f64) -> f64,
    breaks: &[f64],
) -> Result<Estimate, Error> {
    let value_at = |z: f64| {
        if z < 0.0 { law.quantile(normal::cdf(z)) } else { law.inverse_survival(normal::survival(z)) }
    };
    let integrand = |z: f64| f(value_at(z)) * normal::density(z);
    // A very heavy tail leaves the range of `f64` before the last score.
    let reach =
        |side: f64| SCORES.iter().rev().map(|z| side * z).find(|&z| value_at(z).is_finite()).unwrap_or(0.0);
    let (low, high) = (reach(-1.0), reach(1.0));

    let (least, greatest) = law.support();
    let mut cuts: Vec<f64> = SCORES.iter().flat_map(|&z| [-z, z]).collect();
    let atoms = law.atoms().iter().flat_map(|atom| [atom.value.next_down(), atom.value]);
    for x in breaks
        .iter()
        .copied()
        .chain(law.kinks())
        .chain(atoms)
        .filter(|&x| x.is_finite() && least <= x && x < greatest)
    {
        let below = law.cdf(x);
        cuts.push(if below < 0.5 { normal::quantile(below) } else { -normal::quantile(law.survival(x)) });
    }
    cuts.retain(|&z| low < z && z < high);

    // A rough ∫|f|, so that an expectation of 0 can be reached too.
    let size = (0..=290)
        .map(|step| integrand(low + (high - low) * f64::from(step) / 290.0).abs() / 4.0)
        .sum::<f64>();
    if !size.is_finite() {
        return Err(not_finite());
    }
    let quadrature = Adaptive::default()
        .with_breaks(cuts)
        .with_relative_tolerance(1e-11)
        .with_absolute_tolerance(1e-12 * size);
    let found = quadrature.integrate(integrand, low, high)?;
    let left_out = integrand(low).abs() + integrand(high).abs();
    if left_out <= 1e-9 * size.max(found.value.abs()) {
        Ok(Estimate::new(found.value, found.error + left_out))
    } else {
        Err(not_finite())
    }
}

/// ln E exp(tY), measured from the end of the support at which exp(tY) is greatest, if there is one.
pub(super) fn cumulant(law: &(impl Law + ?Sized), t: f64) -> Result<f64, Error> {
    let end = if t > 0.0 { law.support().1 } else { law.support().0 };
    let origin = if end.is_finite() && (t * end).abs() > 30.0 { end } else { 0.0 };
    let excess = law.expectation(&|y| (t * (y - origin)).exp_m1(), &[origin])?.value;
    if excess > -0.5 {
        return Ok(t * origin + excess.ln_1p());
    }
    Ok(t * origin + law.expectation(&|y| (t * (y - origin)).exp(), &[])?.value.ln())
}
