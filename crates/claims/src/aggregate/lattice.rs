//! The law of the sum on one lattice, and what can be read from it.

use super::cells::{Cells, snapped};
use super::window::{Fit, Frame, Model};
use super::{Convolution, fft, panjer};

/// One thing that is asked about the sum. Each has two answers, of which only a level uses the second.
#[derive(Debug, Clone, Copy)]
pub(super) enum Question {
    /// The value at risk and the expected shortfall at this level.
    Level(f64),
    /// The stop-loss premium above this retention.
    Premium(f64),
    /// The probability of at most this amount.
    Probability(f64),
}

/// A figure from one lattice, with the two errors that extrapolation does not see.
#[derive(Clone, Copy, Default)]
pub(super) struct Reading {
    pub(super) value: f64,
    /// That of interpolating a law that is not smooth here.
    pub(super) roughness: f64,
    /// That of rounding and wrapping round, which no finer lattice removes.
    pub(super) noise: f64,
}

/// The probability above 0, cumulated over the points, in two parts.
#[derive(Debug, Clone)]
pub(super) struct Lattice {
    pub(super) frame: Frame,
    pub(super) method: Convolution,
    /// That of sums of atoms alone, which truly sits on the points.
    atoms: Cumulated,
    /// The rest. Up to a point, it stands for the true probability up to half a step further.
    smooth: Cumulated,
    /// The rounding error of a cumulated probability.
    rounding: f64,
}

#[derive(Debug, Clone)]
struct Cumulated {
    /// At k, the mass up to and with point k.
    mass: Vec<f64>,
    /// At k, the sum of `mass` before k.
    integral: Vec<f64>,
}

impl Lattice {
    /// Nothing, if the recursion would take too long.
    pub(super) fn new(model: &Model<'_>, frame: Frame, fit: Fit, mut method: Convolution) -> Option<Self> {
        // From 0, a claim beyond the points that are read may as well be capped there.
        let count = if frame.offset == 0.0 { frame.read } else { frame.points };
        let mut masses_of = |cells: Cells| {
            if method == Convolution::Fft {
                return Some(fft::masses(model, &cells, &frame));
            }
            let recursed = panjer::masses(model, &cells, &frame)?;
            if model.count.size > 0.0 {
                return Some(recursed);
            }
            let transformed = fft::masses(model, &cells, &frame);
            if recursed.iter().zip(&transformed).map(|(a, b)| (a - b).abs()).sum::<f64>() <= 3e-9 {
                return Some(recursed);
            }
            method = Convolution::Fft;
            Some(transformed)
        };

        let (claim, none) = (model.claim, || vec![0.0; frame.read]);
        let mut smooth =
            masses_of(Cells::of(claim, frame.step, count, 1e-20 * model.positive / model.count.mean))?;
        let in_atoms: f64 =
            claim.atoms().iter().filter(|atom| atom.value > 0.0).map(|atom| atom.probability).sum();
        let spread = (claim.survival(0.0) - in_atoms).max(0.0);
        let atoms = match fit {
            Fit::Exact => std::mem::replace(&mut smooth, none()),
            Fit::Aligned if model.count.real(-spread) > -40.0 => {
                let atoms = masses_of(Cells::of_atoms(claim.atoms(), frame.step, count, spread))?;
                smooth.iter_mut().zip(&atoms).for_each(|(all, atom)| *all -= atom);
                atoms
            }
            _ => none(),
        };
        let growth = match method {
            Convolution::Fft => 200.0 + 8.0 * model.count.mean.sqrt(),
            Convolution::Panjer => 64.0 + 4.0 * model.count.mean,
        };
        let rounding = f64::EPSILON * growth * model.positive;
        Some(Self { frame, method, atoms: Cumulated::new(atoms), smooth: Cumulated::new(smooth), rounding })
    }

    /// Nothing, if a quantile lies beyond the points.
    pub(super) fn read(&self, model: &Model<'_>, question: Question) -> Option<[Reading; 2]> {
        let place = |amount: f64| (snapped(amount / self.frame.step) - self.frame.offset).max(0.0);
        Some(match question {
            Question::Premium(retention) => [self.premium(model, place(retention)), Reading::default()],
            Question::Probability(amount) => [self.probability(model, place(amount)), Reading::default()],
            Question::Level(level) => {
                let tail = 1.0 - level;
                let quantile = self.quantile(model, tail)?;
                let premium = self.premium(model, place(quantile.value));
                let (roughness, noise) = (premium.roughness / tail, premium.noise / tail);
                [quantile, Reading { value: quantile.value + premium.value / tail, roughness, noise }]
            }
        })
    }

    /// Each point with its probability, which leaves out that of no claim above 0.
    pub(super) fn masses(&self) -> impl Iterator<Item = (f64, f64)> {
        (0..self.frame.read)
            .map(|point| (self.amount(point as f64), self.atoms.at(point) + self.smooth.at(point)))
    }

    fn amount(&self, place: f64) -> f64 {
        (self.frame.offset + place) * self.frame.step
    }

    /// The error of a cumulated probability, where `beyond` is that of a greater sum.
    fn noise(&self, beyond: f64) -> f64 {
        self.rounding + (-fft::TILT).exp() * beyond.max(0.0)
    }

    fn smooth_up_to(&self, place: f64) -> f64 {
        if place < 0.5 { 2.0 * place * self.smooth.mass[0] } else { cubic(&self.smooth.mass, place - 0.5) }
    }

    fn probability(&self, model: &Model<'_>, place: f64) -> Reading {
        let beyond = model.positive - self.atoms.mass[place as usize] - self.smooth_up_to(place);
        let (bend, _) = self.smooth.bend(place);
        Reading { value: 1.0 - beyond, roughness: bend, noise: self.noise(beyond) + f64::EPSILON }
    }

    fn premium(&self, model: &Model<'_>, place: f64) -> Reading {
        let (point, amount, step) = (place as usize, self.amount(place), self.frame.step);
        let atoms = self.atoms.integral[point] + place.fract() * self.atoms.mass[point];
        let value =
            model.mean - (model.positive * amount - step * (atoms + cubic(&self.smooth.integral, place)));
        let noise = self.rounding * place * step + 8.0 * f64::EPSILON * model.mean + self.noise(value)
            - self.rounding;
        Reading { value, roughness: step * self.smooth.bend(place).0, noise }
    }

    fn quantile(&self, model: &Model<'_>, tail: f64) -> Option<Reading> {
        let (wanted, noise, step) = (model.positive - tail, self.noise(tail), self.frame.step);
        let reached = |point: usize| self.atoms.mass[point] + self.smooth_up_to(point as f64);
        let (mut below, mut point) = (0, self.frame.read - 3);
        if reached(point) < wanted - noise {
            return None;
        }
        while point - below > 1 {
            let middle = below.midpoint(point);
            if reached(middle) < wanted - noise { below = middle } else { point = middle }
        }

        let (bend, mass) = self.smooth.bend(point as f64);
        let (short, over) = (wanted - reached(point) + self.atoms.at(point), reached(point) - wanted);
        if short > 0.0 && self.atoms.at(point) > 4.0 * noise {
            // On an atom, unless a little more or less of the smooth mass would move it off.
            let is_sure = mass <= 0.0 || short.min(over) > 2.0 * mass;
            return Some(Reading {
                value: self.amount(point as f64),
                roughness: if is_sure { 0.0 } else { step },
                noise: 0.0,
            });
        }
        let (mut low, mut high) = (below as f64, point as f64);
        for _ in 0..44 {
            let middle = low.midpoint(high);
            if self.atoms.mass[below] + self.smooth_up_to(middle) < wanted {
                low = middle
            } else {
                high = middle
            }
        }
        let cells = |probability: f64| probability / mass.max(self.atoms.at(point)).max(f64::MIN_POSITIVE);
        Some(Reading {
            value: self.amount(high),
            roughness: 2.0 * step * cells(bend).min(1.0),
            noise: step * cells(noise),
        })
    }
}

impl Cumulated {
    fn new(mut mass: Vec<f64>) -> Self {
        cumulate(&mut mass);
        let mut integral = [&[0.0], &mass[..mass.len() - 1]].concat();
        cumulate(&mut integral);
        Self { mass, integral }
    }

    fn at(&self, point: usize) -> f64 {
        self.mass[point] - point.checked_sub(1).map_or(0.0, |before| self.mass[before])
    }

    /// The greatest second difference of the masses near a place, and the greatest of those masses.
    fn bend(&self, place: f64) -> (f64, f64) {
        let first = (place as usize).saturating_sub(2).min(self.mass.len() - 6);
        let masses: [f64; 6] = std::array::from_fn(|index| self.at(first + index));
        let bends = masses.windows(3).map(|three| (three[0] - 2.0 * three[1] + three[2]).abs());
        (bends.fold(0.0, f64::max), masses.into_iter().fold(0.0, f64::max))
    }
}

/// Running sums, with Kahan's compensation.
fn cumulate(values: &mut [f64]) {
    let (mut sum, mut lost) = (0.0, 0.0);
    for value in values {
        let term = *value - lost;
        *value = sum + term;
        (sum, lost) = (*value, (*value - sum) - term);
    }
}

/// The cubic through the four values nearest to a place. A straight line's error would depend on the place in the cell,
/// and spoil the extrapolation.
fn cubic(values: &[f64], place: f64) -> f64 {
    let first = (place as usize).saturating_sub(1).min(values.len() - 4);
    let (t, v) = (place - first as f64, &values[first..]);
    let steps = [v[1] - v[0], v[2] - v[1], v[3] - v[2]];
    let (second, third) = (steps[1] - steps[0], steps[2] - 2.0 * steps[1] + steps[0]);
    v[0] + t * (steps[0] + (t - 1.0) / 2.0 * (second + (t - 2.0) / 3.0 * third))
}
