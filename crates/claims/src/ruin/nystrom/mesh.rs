//! The edges of the panels: a first choice from the model, and finer ones where the solution asks for them.

use std::iter::successors;

use super::breaks::{self, Break};
use super::domain::End;
use super::model::Model;

/// Panels up to an end.
#[derive(Clone)]
pub(super) struct Mesh {
    pub(super) end: End,
    /// Rising, from 0 to the end.
    pub(super) edges: Vec<f64>,
    /// Strongest first.
    breaks: Vec<Break>,
}

impl Mesh {
    pub(super) fn new(model: &Model<'_>, end: End) -> Self {
        let (process, size) = (&model.problem.process, model.claims.size);
        let breaks = breaks::find(model, end.place);
        // Polynomials of every degree smooth a staircase alike, so their gap would hide the steps that are left out.
        let (most, least) = if model.has_jumps() { (100, 0.0) } else { (24, 1e-6) };
        let mut edges: Vec<f64> =
            breaks.iter().take(most).filter(|it| it.strength > least).map(|it| it.place).collect();

        let first = 0.5 * size.min(end.place);
        let ratio = |edge: f64| if edge < 1e9 * size { 2.0 } else { 4.0 };
        let ladder = successors(Some(0.5 * size), |&edge| Some(ratio(edge) * edge));
        edges.extend(ladder.take_while(|&edge| edge < 0.9 * end.place));
        edges.extend(model.claims.fine_scales(first));
        // With interest, V has a pole at −c/r.
        let thirds = successors(Some(first / 3.0), |edge| Some(edge / 3.0)).take(20);
        edges.extend(thirds.take_while(|edge| edge * process.interest > process.premium));
        if process.barrier.is_some_and(|barrier| barrier == end.place || model.is_timeless()) {
            edges.extend(near_barrier(model, end.place));
        }
        edges.retain(|&edge| 0.0 < edge && edge < end.place * (1.0 - 1e-12));
        edges.extend([0.0, end.place]);
        edges.sort_by(f64::total_cmp);
        edges.dedup_by(|high, low| !are_apart(*low, *high));
        Self { end, edges, breaks }
    }

    pub(super) fn panels(&self) -> usize {
        self.edges.len() - 1
    }

    /// The two degrees to compare. Many breaks are better met by many panels of a low degree.
    ///
    /// They are even. On a panel far wider than a claim, the nodes barely see the top Legendre polynomial, and an odd
    /// one would shift V from that panel on.
    pub(super) fn degrees(&self) -> [usize; 2] {
        match self.panels() {
            _ if self.breaks.len() < 100 => [10, 14],
            ..=50 => [10, 14],
            51..=130 => [6, 10],
            131..=320 => [4, 6],
            _ => [2, 4],
        }
    }

    /// This mesh with the panels split whose score is at least `least`, and no more than `most` of them.
    pub(super) fn refined(&self, scores: &[f64], least: f64, most: usize) -> Self {
        let mut chosen: Vec<usize> = (0..scores.len()).filter(|&panel| scores[panel] >= least).collect();
        chosen.sort_by(|&a, &b| scores[b].total_cmp(&scores[a]));
        let mut edges = self.edges.clone();
        for &panel in chosen.iter().take(most) {
            let (low, high) = (self.edges[panel], self.edges[panel + 1]);
            let strongest = |from: f64, to: f64| {
                let mut places = self.breaks.iter().map(|it| it.place);
                places.find(|&place| are_apart(from, place) && are_apart(place, to))
            };
            let quarter = 0.25 * (high - low);
            let middle = strongest(low + quarter, high - quarter).unwrap_or(low.midpoint(high));
            edges.extend(strongest(low, high));
            if are_apart(low, middle) && are_apart(middle, high) {
                edges.push(middle);
            }
        }
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        Self { edges, ..self.clone() }
    }
}

fn are_apart(low: f64, high: f64) -> bool {
    high - low > 2e-12 * high
}

/// Edges for the layers that form below a barrier.
fn near_barrier(model: &Model<'_>, barrier: f64) -> Vec<f64> {
    let process = &model.problem.process;
    let speed = process.premium + process.interest * barrier;
    let layer = model.claims.size.min(speed * model.waits.size).min(0.5 * barrier).max(1e-9 * barrier);
    let gaps = successors(Some(layer), |gap| Some(3.0 * gap));
    let mut gaps: Vec<f64> = gaps.take_while(|&gap| gap < 0.6 * barrier).collect();
    if process.smoothing > 0.0 {
        let entry = barrier - process.smoothing;
        let halves = successors(Some(process.smoothing), |gap| Some(0.5 * gap)).take(10);
        gaps.extend(
            halves.take_while(|gap| model.flow.time(entry, barrier - gap) < 100.0 * model.waits.size),
        );
    } else {
        gaps.extend(model.waits.fine_scales(layer / speed).take(8).map(|time| speed * time));
    }
    let mut edges: Vec<f64> = gaps.into_iter().map(|gap| barrier - gap).collect();
    // The level of V rests on exp(−Rx) being followed all the way up.
    if let Some(decay) = model.adjustment_coefficient.filter(|_| model.is_timeless()) {
        edges.extend((2..80).map(|step| 3.0 * f64::from(step) / decay));
    }
    edges
}
