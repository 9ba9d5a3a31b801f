//! The expected penalty of the next claim: ω(z) = E[w(z, Y − z); Y > z].

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use qmc_core::quadrature::Adaptive;
use rayon::prelude::*;

use super::grid::Node;
use super::kernel::Kernel;
use super::model::Model;
use crate::{Error, GerberShiu};

/// Finds ω by adaptive quadrature, and remembers it, since a refined mesh keeps most of its nodes.
pub(super) struct Penalty {
    /// |w(m, m)|.
    pub(super) scale: f64,
    /// A size of w that is above 0 even where w(m, m) is not.
    size: f64,
    accuracy: f64,
    known: Mutex<HashMap<[u64; 2], Found>>,
}

/// An integral with the accuracy that it met, as a share of itself or of the penalty's size times its probability.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub(super) value: f64,
    pub(super) accuracy: f64,
}

fn not_finite() -> Error {
    Error::NotFinite { what: "the expected `penalty`".into() }
}

impl Penalty {
    pub(super) fn new(problem: &GerberShiu<'_>, claims: &Kernel<'_>, tolerance: f64) -> Result<Self, Error> {
        let (scale, accuracy) = (problem.penalty_scale(), (0.01 * tolerance).clamp(1e-13, 1e-9));
        let mut penalty = Self { scale, size: scale, accuracy, known: Mutex::default() };
        if scale == 0.0 {
            let place = 0.01 * claims.size;
            penalty.size = 1e-3 * penalty.at(problem, claims, Node { place, probe: place })?.value.abs();
        }
        Ok(penalty)
    }

    /// ω at each node.
    pub(super) fn at_nodes(&self, model: &Model<'_>, nodes: &[Node]) -> Result<Vec<Found>, Error> {
        let key = |node: &Node| [node.place.to_bits(), node.probe.to_bits()];
        let known = std::mem::take(&mut *self.known.lock().unwrap_or_else(PoisonError::into_inner));
        let find = |node: &Node| match known.get(&key(node)) {
            Some(found) => Ok(*found),
            None => self.at(model.problem, &model.claims, *node),
        };
        let found: Vec<Result<Found, Error>> = nodes.par_iter().map(find).collect();
        let (found, mut known) = (found.into_iter().collect::<Result<Vec<_>, _>>()?, known);
        known.extend(nodes.iter().map(key).zip(found.iter().copied()));
        *self.known.lock().unwrap_or_else(PoisonError::into_inner) = known;
        Ok(found)
    }

    /// ∫ ω from `place` on, to within a small share of the tolerance times `income`.
    pub(super) fn beyond(&self, model: &Model<'_>, place: f64, income: f64) -> Result<Found, Error> {
        let (problem, claims) = (model.problem, &model.claims);
        if problem.has_unit_penalty() {
            return Ok(Found { value: claims.law.stop_loss(place), accuracy: 0.0 });
        }
        let at = |place| {
            self.at(problem, claims, Node { place, probe: place }).map_or(f64::NAN, |found| found.value)
        };
        let quadrature = Adaptive::default().with_scale(place).with_max_evaluations(4000);
        self.settle(quadrature, self.size * income, at, (place, f64::INFINITY))
    }

    fn at(&self, problem: &GerberShiu<'_>, claims: &Kernel<'_>, node: Node) -> Result<Found, Error> {
        let (law, probability) = (claims.law, node.ruin_probability(claims));
        if problem.has_unit_penalty() {
            return Ok(Found { value: probability, accuracy: 0.0 });
        }
        // The probe keeps w off a pole at 0, and on the right side of a jump.
        let (place, penalty) = (node.place, |claim: f64| problem.penalty(node.probe, claim - node.place));
        let atoms = law.atoms()[claims.atoms_up_to(node.probe)..].iter();
        let of_atoms: f64 =
            atoms.map(|atom| atom.probability * problem.penalty(node.probe, atom.value - node.probe)).sum();
        let (least, greatest) = law.support();
        let mut found = Found { value: 0.0, accuracy: 0.0 };
        if !law.is_discrete() && probability > 1e-250 && greatest - place > 1e-13 * place {
            let mut breaks = law.kinks();
            let matters = |&cut: &f64| law.survival(cut) > 1e-10 * probability;
            breaks.extend(claims.cuts().step_by(2).filter(|&cut| cut > 1.001 * place).take_while(matters));
            // Far out in a heavy tail, w may vary on a much shorter scale than the density.
            let deficits = std::iter::successors(Some(claims.size), |deficit| Some(16.0 * deficit));
            let deficits = deficits.take_while(|&deficit| deficit < place);
            breaks.extend(deficits.filter(|&deficit| deficit > 1e-9 * place).map(|deficit| place + deficit));
            let last = breaks.iter().copied().fold(place.max(claims.size), f64::max);
            let quadrature = Adaptive::default().with_breaks(breaks).with_scale(last);
            // Numbers lie too thinly around a pole of the density, so the penalty there is taken out and added exactly.
            let pole = law.kinks().into_iter().rfind(|&kink| kink > place && law.density(kink).is_infinite());
            let at_pole = pole.map(penalty).filter(|value| value.is_finite()).unwrap_or(0.0);
            let integrand = |claim: f64| match law.density(claim) {
                0.0 | f64::INFINITY => 0.0,
                density => density * (penalty(claim) - at_pole),
            };
            let range = (place.max(least), greatest);
            found = self.settle(quadrature, self.size * probability, integrand, range)?;
            found.value += at_pole * claims.mass(place, f64::INFINITY);
        }
        found.value += of_atoms;
        if found.value.is_finite() { Ok(found) } else { Err(not_finite()) }
    }

    /// Integrates as accurately as the integrand allows. One that not even four digits fit is taken to diverge.
    fn settle(
        &self,
        quadrature: Adaptive,
        size: f64,
        integrand: impl Fn(f64) -> f64,
        (low, high): (f64, f64),
    ) -> Result<Found, Error> {
        let accuracies = std::iter::successors(Some(self.accuracy), |accuracy| Some(10.0 * accuracy));
        for accuracy in accuracies.take_while(|&accuracy| accuracy < 2e-4) {
            let quadrature =
                quadrature.clone().with_relative_tolerance(accuracy).with_absolute_tolerance(accuracy * size);
            match quadrature.integrate(&integrand, low, high) {
                Ok(found) => return Ok(Found { value: found.value, accuracy }),
                Err(qmc_core::Error::NotConverged { .. }) => {}
                Err(_) => break,
            }
        }
        Err(not_finite())
    }
}
