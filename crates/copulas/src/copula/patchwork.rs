//! Copulas whose mass lies in boxes: checkerboards, shuffles of Min and smoothed data.

use std::sync::Arc;

use qmc_core::Estimate;

use super::{Law, TailDependence};
use crate::{Error, concordance::concordance};

/// Boxes with their masses. On each axis, the sides of two boxes are the same or do not overlap.
#[derive(Debug)]
pub(super) struct Patchwork {
    patches: Vec<Patch>,
    /// The mass up to and including each patch.
    running: Vec<f64>,
}

#[derive(Debug)]
pub(super) struct Patch {
    pub(super) mass: f64,
    /// Where the box starts on each axis, and its width there.
    pub(super) sides: Vec<(f64, f64)>,
    pub(super) fill: Fill,
}

/// How the mass lies in its box. The two diagonals are for two dimensions.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Fill {
    Even,
    Rising,
    Falling,
}

impl Patchwork {
    /// From at least one box, each a mass with the start and width of its sides.
    pub(super) fn even(boxes: impl Iterator<Item = (f64, Vec<(f64, f64)>)>) -> Self {
        Self::new(boxes.map(|(mass, sides)| Patch { mass, sides, fill: Fill::Even }).collect())
    }

    pub(super) fn new(patches: Vec<Patch>) -> Self {
        let add = |total: &mut f64, patch: &Patch| {
            *total += patch.mass;
            Some(*total)
        };
        Self { running: patches.iter().scan(0.0, add).collect(), patches }
    }

    fn mean(&self, of: impl Fn(&Patch) -> f64) -> f64 {
        self.patches.iter().map(|patch| patch.mass * of(patch)).sum()
    }

    fn with_sides(&self, sides: impl Fn(&[(f64, f64)]) -> Vec<(f64, f64)>) -> Arc<dyn Law> {
        let moved = |patch: &Patch| Patch { sides: sides(&patch.sides), ..*patch };
        Arc::new(Self::new(self.patches.iter().map(moved).collect()))
    }
}

impl Patch {
    fn centre(&self, axis: usize) -> f64 {
        self.sides[axis].0 + 0.5 * self.sides[axis].1
    }

    /// The correlation of the first two coordinates within the box, which is also their τ.
    fn slope(&self) -> f64 {
        f64::from(self.fill == Fill::Rising) - f64::from(self.fill == Fill::Falling)
    }

    /// E |U + sign·V − offset| within the box.
    fn mean_distance(&self, sign: f64, offset: f64) -> f64 {
        let centre = (self.centre(0) + sign * self.centre(1) - offset).abs();
        let (across, up) = (self.sides[0].1, self.sides[1].1);
        // About its centre, the distance is the sum of two independent uniform variables of these widths.
        let (p, q) =
            if self.fill == Fill::Even { (across, up) } else { (across + sign * self.slope() * up, 0.0) };
        let reach = |width: f64, power| (0.5 * width - centre).max(0.0).powi(power);
        match (p, q) {
            (0.0, _) => centre,
            (_, 0.0) => centre + reach(p, 2) / p,
            _ => centre + (reach(p + q, 3) - reach((p - q).abs(), 3)) / (3.0 * p * q),
        }
    }
}

impl Law for Patchwork {
    fn dimensions(&self) -> usize {
        self.patches[0].sides.len()
    }

    fn cdf(&self, point: &[f64]) -> Result<Estimate, Error> {
        Ok(Estimate::exact(self.mean(|patch| {
            let shares =
                patch.sides.iter().zip(point).map(|((low, width), u)| ((u - low) / width).clamp(0.0, 1.0));
            match patch.fill {
                Fill::Even => shares.product(),
                Fill::Rising => shares.fold(1.0, f64::min),
                Fill::Falling => (shares.sum::<f64>() - 1.0).max(0.0),
            }
        })))
    }

    fn ln_density(&self, point: &[f64]) -> Option<f64> {
        // Both ends are moved alike, so that rounding puts a point on an edge in just one of the boxes that meet there.
        let is_within = |(&(low, width), u): (&(f64, f64), &f64)| {
            (low - 1e-14..low + width - 1e-14).contains(&u.min(1.0 - 1e-13))
        };
        let mut around = self.patches.iter().filter(|patch| patch.sides.iter().zip(point).all(is_within));
        let density = around.next().map_or(f64::NEG_INFINITY, |first| {
            let mass = first.mass + around.map(|patch| patch.mass).sum::<f64>();
            mass.ln() - first.sides.iter().map(|side| side.1.ln()).sum::<f64>()
        });
        (self.patches[0].fill == Fill::Even).then_some(density)
    }

    fn transform(&self, a: &[f64], _: &[f64], points: &mut [f64]) {
        for (draw, &chance) in a.iter().enumerate() {
            let chosen = self.running.partition_point(|&mass| mass < chance).min(self.patches.len() - 1);
            let patch = &self.patches[chosen];
            match patch.fill {
                Fill::Even => {}
                Fill::Rising => points[a.len() + draw] = points[draw],
                Fill::Falling => points[a.len() + draw] = 1.0 - points[draw],
            }
            for (value, (low, width)) in points[draw..].iter_mut().step_by(a.len()).zip(&patch.sides) {
                *value = low + width * *value;
            }
        }
    }

    fn pair(&self, first: usize, second: usize) -> Result<Arc<dyn Law>, Error> {
        Ok(self.with_sides(|sides| vec![sides[first], sides[second]]))
    }

    /// Two draws from boxes that share a side are as likely to be ordered alike as not.
    fn kendall_tau(&self) -> Result<f64, Error> {
        let centres = self.patches.iter().map(|patch| [patch.centre(0), patch.centre(1), patch.mass]);
        Ok(2.0 * concordance(centres.collect()) + self.mean(|patch| patch.mass * patch.slope()))
    }

    fn tail_dependence(&self) -> Result<TailDependence, Error> {
        let rises_into = |corner: f64| {
            let touches = |&(low, width): &(f64, f64)| (low + corner * width - corner).abs() < 1e-3 * width;
            f64::from(
                self.patches
                    .iter()
                    .any(|patch| patch.fill == Fill::Rising && patch.sides.iter().all(touches)),
            )
        };
        Ok(TailDependence { lower: rises_into(0.0), upper: rises_into(1.0) })
    }

    fn survival(&self) -> Option<Arc<dyn Law>> {
        Some(self.with_sides(|sides| sides.iter().map(|&(low, width)| (1.0 - low - width, width)).collect()))
    }

    fn mean_product(&self) -> Result<Estimate, Error> {
        Ok(Estimate::exact(self.mean(|patch| {
            let covariance = patch.slope() * patch.sides[0].1 * patch.sides[1].1 / 12.0;
            (0..patch.sides.len()).map(|axis| patch.centre(axis)).product::<f64>() + covariance
        })))
    }

    fn gini_gamma(&self) -> Result<Estimate, Error> {
        Ok(Estimate::exact(
            2.0 * self.mean(|patch| patch.mean_distance(1.0, 1.0) - patch.mean_distance(-1.0, 0.0)),
        ))
    }
}
